"""The reports in docs/bug-reports are fit to file."""

import re
import sys

import pytest
from helpers import ROOT, run

from gl_depth.conformance.verdicts.known import FAULTS

FOLDER = ROOT / "docs/bug-reports"
REPORTS = sorted(FOLDER.glob("*-*.md"))
PROFILES = {
    "Core Profile": "OpenGL 4.6 core profile",
    "Compatibility Profile": "OpenGL 4.6 compatibility profile",
    "OpenGL ES": "OpenGL ES 3.2",
}


def block(text, language):
    return re.search(rf"```{language}\n(.*?)```", text, re.DOTALL)[1]


def check_wording(name, text):
    source, output = block(text, "c"), block(text, "text")
    driver = {"mesa": "llvmpipe"}.get(family := name.partition("-")[0], family)
    assert f"GALLIUM_DRIVER={driver.replace('virgl', 'virpipe')} " in block(text, "sh")
    assert ("virgl_test_server" in block(text, "sh")) == (driver == "virgl")
    assert f'fnmatch("{driver}*' in source
    assert output.startswith(f"Driver: {driver}")
    assert max(map(len, source.splitlines())) <= 120

    facts = dict(re.findall(r"(?m)^- \*\*(.*):\*\* (.*)", text))
    assert facts["Expected"] != facts["Seen"]
    assert re.match(r"Mesa [\d.]+", facts["Confirmed on"])[0] in output
    profile = next(title for words, title in PROFILES.items() if words in output)
    assert facts["Specification"].startswith(f"{profile}, section ") or "_OES_" in text
    for colours in re.findall(r"(?m)^color.*: expected (.*), saw (.*)", output):
        assert all(re.fullmatch("RGBA #[0-9a-f]{8}", x) for x in colours)


@pytest.mark.parametrize("page", REPORTS, ids=lambda page: page.stem)
def test_a_stored_report(page):
    fault, text = FAULTS[page.stem], page.read_text()
    assert not fault.releases.fixed_in
    assert fault.headline.rstrip(".") in text.splitlines()[0], "run ci/write_bug_reports.py"
    check_wording(page.stem, text)
    built = run("cc", "-Wall", "-Werror", "-fsyntax-only", "-xc", "-", input=block(text, "c"))
    assert built.returncode == 0, built.stderr


def test_the_index_builds_as_the_reports_do_and_lists_each_report_once():
    text = (FOLDER / "README.md").read_text()
    assert block(text, "sh") in block(REPORTS[0].read_text(), "sh")
    assert sorted(re.findall(r"\]\(([\w-]+\.md)\)", text)) == sorted(x.name for x in REPORTS)
    assert len(re.findall(r"(?m)^\d+\. ", text)) == 10


def test_a_new_report_runs_on_its_own_driver_alone(tmp_path):
    name = "softpipe-shader-depth-unclamped"
    on_softpipe = {"LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "softpipe"}
    text = run(sys.executable, ROOT / "ci/bug_report.py", name, env=on_softpipe).stdout
    check_wording(name, text)
    (tmp_path / "x.c").write_text(block(text, "c"))
    done = run("bash", "-c", block(text, "sh"), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, block(text, "text"))

    on_llvmpipe = on_softpipe | {"GALLIUM_DRIVER": "llvmpipe"}
    done = run(tmp_path / "a.out", env=on_llvmpipe)
    assert done.returncode == 2
    assert re.fullmatch(r"Driver: llvmpipe.*\nWrong driver: .*softpipe.*\n", done.stdout)
    done = run(tmp_path / "a.out", "--any-driver", env=on_llvmpipe)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "PASS")


def test_no_report_comes_from_a_driver_without_the_fault():
    done = run(sys.executable, ROOT / "ci/bug_report.py", "softpipe-shader-depth-unclamped")
    assert (done.returncode, done.stdout) == (3, "")


@pytest.mark.parametrize("name", ["no-such-fault", next(x for x in FAULTS if FAULTS[x].releases.fixed_in)])
def test_only_an_open_fault_of_mesa_gets_a_report(name):
    done = run(sys.executable, ROOT / "ci/write_bug_reports.py", name)
    assert done.returncode == 1
    assert done.stderr.startswith(f"{name} is not an open fault of Mesa.")
