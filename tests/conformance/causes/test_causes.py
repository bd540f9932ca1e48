"""From failures to causes, with faults injected over the real driver."""

import json
import sys

import pytest
from finding_causes import both, compiled, explained_under, search
from helpers import causes, cli, run

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes import examining, finding
from gl_depth.conformance.language.steps import Blit
from gl_depth.conformance.verdicts.expectations import completed
from gl_depth.conformance.verdicts.results import Result

TWO_FAULTS = both("glClearBufferfv_ignores_mask", "blit_ignores_scissor")


def test_two_faults_stay_apart(session):
    ids = catalog.select(["core/mask/every-clear-is-blocked", "core/blit"])
    summaries = [cause.summary for cause in explained_under(session, TWO_FAULTS, ids)]
    assert sorted(("glBlitFramebuffer" in x, "glClearBufferfv" in x) for x in summaries) == [
        (False, True),
        (True, False),
    ]


@pytest.mark.parametrize(
    ("module", "stage"), [(examining, "shrink"), (examining, "explain"), (finding, "_cause")]
)
def test_an_exception_of_ours_costs_one_cause(module, stage, session, monkeypatch):
    def trips_on_blits(first, *rest):
        if any(isinstance(x, Blit) for x in getattr(first, "failing", first).case.steps):
            raise KeyError("ours")
        return sound(first, *rest)

    sound = getattr(module, stage)
    monkeypatch.setattr(module, stage, trips_on_blits)
    blit = "core/blit/obeys-scissor/d16"
    _, found = search(session, TWO_FAULTS, [blit, "core/mask/every-clear-is-blocked/fv-d16"])
    cause, rest = completed(found, [Result(blit, "", "fail", unexpected=True)])
    assert "glClearBufferfv" in cause.summary
    assert rest.ids == [blit]
    assert f"gl_depth itself raised KeyError('ours') as it sought the cause of {blit}" in rest.summary


def test_the_log_ends_with_the_cause_and_its_program_shows_the_fault(broken_driver, tmp_path):
    env = broken_driver("scissor-defeats-mask", RENDERER='GPU */ "\\ ??/\n#error')
    done = cli("check", "mask", "context", "--json", tmp_path / "r.json", env=env)
    (cause,) = json.loads((tmp_path / "r.json").read_text())["causes"]
    assert len(cause["ids"]) > 200
    assert cause["confirmed"]
    assert len(done.stdout.splitlines()) <= 40
    assert f"Cause 1 ({len(cause['ids'])} cases): {cause['summary']}" in done.stdout
    executable = compiled(cause["reproducer"], tmp_path)
    assert run(executable).returncode == 0
    assert run(executable, env=env | {"LD_PRELOAD": env["GL_DEPTH_LIBRARY"]}).returncode == 1


def test_a_crash_is_shrunk_too(broken_driver):
    (cause,) = causes("core/mask/raw-byte-lets-clears-write", env=broken_driver("crash"))
    assert cause["summary"].startswith("After glDepthMask(128), the driver crashes")
    assert "The fault crashes this program" in cause["reproducer"]
    assert "glDepthMask(128)" in cause["steps"]
    assert len(cause["steps"]) < 5


def test_strict_gives_each_known_fault_one_cause():
    patterns = "raw-byte*", "partial-clear-near-zero", "draw-obeys-scissor"
    report = json.loads(cli("check", *patterns, "--strict", "--json", "-").stdout)
    names = {x["id"]: x.get("fault") for x in report["results"]}
    found = [{names[x] for x in cause["ids"]} for cause in report["causes"]]
    assert all(len(x) == 1 for x in found)
    listed = [name for (name,) in found if name]
    assert len(listed) == len(set(listed)) >= 2


@pytest.mark.parametrize("language", ["c", "python"])
def test_minimal_reproducer_of_a_real_fault(language, tmp_path):
    done = cli("repro", "es/precision/partial-clear-near-zero/d32f", "--minimal", "--language", language)
    assert done.stdout.count("glClear(") == 1
    if language == "c":
        assert run(compiled(done.stdout, tmp_path)).returncode == 1
    else:
        assert run(sys.executable, "-I", "-S", "-", input=done.stdout).returncode == 1


def test_minimal_needs_a_failure():
    done = cli("repro", "core/mask/starts-on", "--minimal")
    assert (done.returncode, done.stdout) == (2, "")
    assert "nothing to shrink" in done.stderr
