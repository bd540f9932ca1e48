"""`gl-depth check`, `info` and `list`, as users run them."""

import json
import os
import pty
import subprocess
from xml.etree import ElementTree

import pytest
from helpers import COMMAND, NO_DRIVER, OPENGL_1_1, cli, environment, listed, results

ONE_CASE = "core/mask/starts-on"
RAW = "core/mask/raw-byte*"
KNOWN = "core/mask/raw-byte-lets-draws-write/2-d24s8"


@pytest.fixture(scope="module")
def faulty(broken_driver):
    """Shows the known mask fault on any release of Mesa."""
    return broken_driver("even-is-off")


def test_a_known_fault_is_explained_and_strict_counts_it(tmp_path, faulty):
    done = cli("check", RAW, "--json", tmp_path / "r.json", env=faulty)
    assert done.returncode == 0
    (line,) = [x for x in done.stdout.splitlines() if x.startswith("Known driver fault")]
    assert "1 fault in" in line
    assert (
        "a clear writes depth but a draw does not" in cli("check", RAW, "--known-faults", env=faulty).stdout
    )
    assert results(tmp_path / "r.json")[KNOWN].items() >= {"status": "fail", "known": True}.items()
    assert cli("check", RAW, "--strict", env=faulty).returncode == 1


def test_corrupted_memory_excuses_wrong_pixels_only_in_the_cases_that_corrupt_it(broken_driver, tmp_path):
    corrupting = "core/spelling/texture-commands-find-the-image/d32fs8-mip-layer-128x128-stored"
    other = "core/clear/writes-the-value/d16"
    env = broken_driver("clear-is-lost", RENDERER="zink (llvmpipe)", VERSION="4.5 (Core Profile) Mesa 25.0.7")
    cli("check", corrupting, other, "--api", "core", "--json", tmp_path / "r.json", env=env)
    found = results(tmp_path / "r.json")
    assert (found[corrupting]["status"], found[corrupting]["fault"]) == (
        "fail",
        "zink-level-clear-corrupts-memory",
    )
    assert found[other]["unexpected"]


def test_a_fault_in_shared_code_is_known_on_every_mesa_driver(broken_driver, faulty):
    assert "Known" not in cli("check", RAW, env=broken_driver("fixed")).stdout
    assert cli("check", RAW, env=faulty | {"RENDERER": "AMD Radeon RX 6800"}).returncode == 0
    assert cli("check", RAW, env=faulty | {"VERSION": "4.5.0 NVIDIA 580.1"}).returncode == 1


def test_an_advisory_result_counts_only_under_strict(tmp_path, broken_driver):
    case, path, env = "core/mask/raw-byte-reads-as-true/3", tmp_path / "r.json", broken_driver("none")
    done = cli("check", case, "--json", path, "--write-baseline", tmp_path / "b.csv", env=env)
    assert (done.returncode, "1 advisory" in done.stdout) == (0, True)
    assert results(path)[case].items() >= {"status": "fail", "advisory": True, "unexpected": False}.items()
    assert case not in (tmp_path / "b.csv").read_text()
    assert cli("check", case, "--baseline", tmp_path / "b.csv", env=env).returncode == 0
    assert cli("check", case, "--strict", "--json", path, env=env).returncode == 1
    assert results(path)[case].items() >= {"advisory": True, "unexpected": True}.items()


def test_no_pixels_still_judges_state(broken_driver):
    stuck = broken_driver("clear-is-lost")
    assert cli("check", "core/clear/writes-the-value/d16", env=stuck).returncode == 1
    assert cli("check", "core/clear/writes-the-value/d16", "--no-pixels", env=stuck).returncode == 0
    done = cli("check", "core/mask/is-reported/float", "--no-pixels", env=broken_driver("mask-stuck-on"))
    assert done.returncode == 1


def test_a_broken_mask_fails_with_rule_expected_and_seen(broken_driver):
    done = cli("check", "core/mask/clear-is-blocked/d32f", env=broken_driver("mask-stuck-on"))
    assert done.returncode == 1
    for words in (
        "clear-obeys-mask",
        "17.4.3",
        "expected 0.2499",
        "gl-depth repro core/mask/clear-is-blocked/d32f",
    ):
        assert words in done.stdout


@pytest.mark.parametrize("command", [["check", ONE_CASE], ["info"]])
@pytest.mark.parametrize("env", [NO_DRIVER, {"GL_DEPTH_LIBRARY": "/no/libGL.so"}])
def test_no_driver(command, env):
    done = cli(*command, env=env, own_process=True)
    assert done.returncode == 2
    assert "apt-get install" in done.stderr


def test_every_attempt_is_listed():
    tried = cli("check", ONE_CASE, env=NO_DRIVER).stderr
    assert "EGL default display: egl" in tried
    assert "hidden glfw window: " in tried
    assert "DISPLAY" in tried


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--require-hardware"], "renders in software"),
        ([ONE_CASE, "--expect-renderer", "Radeon"], "does not match"),
        (["--expect-renderer", "("], "regular expression"),
        (["--shard", "0/3"], "from 1"),
        (["--shard", "4/3"], "from 1"),
        ([ONE_CASE, "--shard", "2/2"], "No case ran"),
        (["--jobs", "0"], "1 to 256"),
        (["--jobs", "9999"], "1 to 256"),
        (["--sequences", "9999999"], "0 to 100000"),
        (["--timeout", "nan"], "seconds"),
        (["--api", "vulkan"], "compat, core, es"),
        (["mask/starts-on", "--api", "es", "--backend", "osmesa"], "no OpenGL ES"),
        ([ONE_CASE, "--device", "40"], "no EGL device 40"),
        ([ONE_CASE, "--device", "0", "--backend", "glfw"], "Only EGL"),
        ([ONE_CASE, "--library-dir", "/etc"], "not a folder with a GL driver"),
        ([ONE_CASE, "--baseline", "/no/such.csv"], "Cannot read"),
        (["--quick", "--seed", "1"], "Drop it, or --seed"),
        (["--quick", "--sequences", "99"], "Drop it, or --seed"),
        (["--quick", "core/random/77-1"], "--quick has none"),
        (["--quick", "core/mask/clear-is-blockd"], "Did you mean"),
        (["core/mask/clear-is-blockd"], "Did you mean core/mask/clear-is-blocked"),
        (["--json", "/no/r.json"], "Cannot write"),
        (["--html", "."], "folder"),
        (["--json", "r", "--junit", "r"], "same file"),
    ],
)
def test_refusals(arguments, words, tmp_path):
    done = cli("check", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert words in done.stderr
    assert " passed" not in done.stdout or words == "No case ran"
    assert not list(tmp_path.iterdir())


def test_hardware_and_renderer_can_be_met(egl_vendor):
    env = egl_vendor("HAS_GPU") | {"force_gl_renderer": "AMD Radeon RX 7600"}
    assert (
        cli(
            "check", "--require-hardware", ONE_CASE, "--expect-renderer", "Radeon", "es/errors", env=env
        ).returncode
        == 0
    )


def test_a_run_of_skips_is_no_pass():
    done = cli("check", "compat/blit", env=OPENGL_1_1)
    assert done.returncode == 2
    assert "lacks framebuffer objects" in done.stdout


def test_shards_cover_each_case_once(tmp_path):
    def run(name, *more):
        paths = tmp_path / f"{name}.json", tmp_path / f"{name}.xml"
        cli(
            "check", "errors", "random", RAW, "--sequences", 3, "--json", paths[0], "--junit", paths[1], *more
        )
        ids = list(results(paths[0]))
        assert [case.get("name") for case in ElementTree.parse(paths[1]).iter("testcase")] == ids
        return ids

    assert sorted(x for n in (1, 2, 3) for x in run(n, "--shard", f"{n}/3")) == sorted(run("whole"))


def test_baselines(tmp_path, broken_driver):
    path, case, stuck = tmp_path / "b.csv", "core/mask/clear-is-blocked/d16", broken_driver("mask-stuck-on")
    assert cli("check", case, "--write-baseline", path, env=stuck).returncode == 1
    assert cli("check", case, "--baseline", path, env=stuck).returncode == 0
    assert cli("check", case, KNOWN, "--baseline", path, env=broken_driver("even-is-off")).returncode == 1
    now_passes = cli("check", case, "--baseline", path)
    assert now_passes.returncode == 1
    assert "Remove it from the baseline" in now_passes.stdout
    cli("check", ONE_CASE, "--baseline", path, "--write-baseline", path)
    assert f"{case},Fail" in path.read_text()


def test_list():
    assert cli("list", "core/mask/clear-is-blocked/d24").stdout.split() == [
        "core/mask/clear-is-blocked/d24",
        "clear-obeys-mask",
    ]
    assert listed("random", "--api", "es", "--seed", 9, "--sequences", 2) == [
        "es/random/9-0",
        "es/random/9-1",
    ]
    assert cli("list", "core/random/77-12345", env=NO_DRIVER).stdout.startswith("core/random/77-12345 ")


def test_a_closed_pipe_loses_no_report(tmp_path):
    for arguments in (["list"], ["check", ONE_CASE, "--json", tmp_path / "r.json"]):
        with subprocess.Popen(
            [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as process:
            process.stdout.close()
            assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert json.loads((tmp_path / "r.json").read_text())["verdict"] == "pass"


def test_info():
    text = cli("info").stdout
    for words in (
        "EGL devices\n  0: ",
        "libGL.so.1",
        "llvmpipe",
        "software",
        "d16, d24, d32, d32f, d24s8, d32fs8",
    ):
        assert words in text


@pytest.mark.parametrize("no_color", ["", "1"])
def test_on_a_terminal(no_color):
    reader, writer = pty.openpty()
    env = environment({"NO_COLOR": no_color, "TERM": "xterm"})
    process = subprocess.Popen([*COMMAND, "check", ONE_CASE], stdout=writer, env=env)
    os.close(writer)
    shown = b""
    with os.fdopen(reader, "rb", buffering=0) as terminal, pytest.raises(OSError, match="Input/output"):  # noqa: PT012
        while True:
            shown += terminal.read(4096)
    assert process.wait() == 0
    assert b"1/1" in shown
    assert (b"32m" in shown) == (not no_color)
