"""Reproducers are compiled and run, and must agree with the suite."""

import sys

import pytest
from helpers import NO_DRIVER, cli, run

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.playback.repro import reproducer
from gl_depth.conformance.verdicts import known


def cases_with_every_kind_of_step():
    seen, chosen = set(), []
    cases = map(catalog.find, catalog.select(sequences=0))
    for case in sorted(
        (x for x in cases if len(x.steps) < 80), key=lambda case: -len(set(map(type, case.steps)))
    ):
        fields = (
            "primitive",
            "shader",
            "kill",
            "via",
            "getter",
            "sampled",
            "setting",
            "lookup",
            "sampling",
            "kind",
            "passage",
        )
        kinds = {(type(x), name, getattr(x, name, None)) for x in case.every_step() for name in fields}
        kinds |= {
            case.target.storage,
            case.target.colors,
            (case.api, case.target.samples > 0, case.target.storage == "window"),
        }
        if kinds - seen and case.target.samples <= 4 and max(case.target.size) < 200:
            seen |= kinds
            chosen.append(case.id)
    return [*chosen, "core/errors/survives/nan-d32f", "core/errors/survives/minus-inf-d16", "es/random/0-1"]


def build(source, language, folder, library="-lEGL"):
    path = folder / {"python": "repro.py", "c": "repro.c"}[language]
    path.write_text(source)
    if language == "python":
        return [
            sys.executable,
            *(["-I", "-S"] if library == "-lEGL" else []),
            path,
        ]  # with no packages at all
    compiled = run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", path, "-o", folder / "repro", library)
    assert compiled.returncode == 0, compiled.stderr
    return [folder / "repro"]


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize(
    "case_id",
    cases_with_every_kind_of_step() + [x.example for x in known.affecting("llvmpipe", "Mesa 22.3.6")],
)
def test_it_agrees_with_the_suite(case_id, language, session, tmp_path):
    case = catalog.find(case_id)
    done = run(*build(reproducer(case, language, "egl"), language, tmp_path))
    verdict = (done.returncode, done.stdout.splitlines()[-1][:4])
    assert verdict == {"pass": (0, "PASS"), "fail": (1, "FAIL")}[session.run(case).status], done.stdout


@pytest.mark.parametrize("language", ["python", "c"])
def test_the_command_with_glfw_and_without_a_driver(language, tmp_path):
    arguments = ("repro", "core/context/contexts-keep-their-own-state/d16", "--language", language)
    with_glfw = build(cli(*arguments, "--backend", "glfw").stdout, language, tmp_path, "-lglfw")
    assert run(*with_glfw, display=True).stdout.startswith("PASS")
    assert (
        run(*build(cli(*arguments, env=NO_DRIVER).stdout, language, tmp_path), env=NO_DRIVER).returncode == 2
    )


def test_an_unknown_id():
    done = cli("repro", 'core/mask/clear-is-blocked/d24s9"*/')
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean core/mask/clear-is-blocked/d24" in done.stderr
