"""Drivers that really crash and hang."""

import json
import re
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from helpers import COMMAND, cli, environment, listed, results

from gl_depth.conformance.cases.catalog import find

RAW = "core/mask/raw-byte-lets-clears-write"
VICTIM = f"{RAW}/128-d24s8"


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize(
    ("fault", "status", "words"), [("crash", "crash", "SIGSEGV"), ("hang", "timeout", "2 s")]
)
def test_it_costs_one_case(tmp_path, broken_driver, fault, status, words, jobs):
    report = tmp_path / "r.json"
    options = "--jobs", jobs, "--timeout", 2, "--json", report
    as_for_users = (fault, jobs) == ("crash", 1)  # the others fork their many workers, which is quicker
    done = cli("check", RAW, "es/errors", *options, env=broken_driver(fault), own_process=as_for_users)
    assert done.returncode == 1
    found = results(report)
    assert list(found) == listed(RAW, "es/errors")
    victim = found.pop(VICTIM)
    assert (victim["status"], {result["status"] for result in found.values()}) == (status, {"pass"})
    assert words in victim["message"]
    assert "last words" in victim["stderr"]
    assert "last words" in done.stdout
    assert ("new process" in victim["message"]) == ("Backtrace:" in done.stdout) == (fault == "crash")
    if fault == "crash":
        (frame,) = victim["backtrace"]
        assert re.fullmatch(r"/.*/libbroken_driver.so\+0x\w+ in glDepthMask", frame)
        assert victim["crashed_in"] == "glDepthMask"


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("crash-in-a-thread", r"\(SIGABRT\)\. It crashed again .* alone, in glDepthMask\(128\), at step"),
        (
            "crash-after-2",
            rf"\(SIGBUS\)\. .* only after earlier cases \(1, from {RAW}/2-d24s8\), in glDepthMask",
        ),
        ("crash-once", r"\(SIGSEGV\)\. In a new process it did not crash"),
    ],
)
def test_a_crash_is_tried_again(tmp_path, worker_on, fault, words):
    (tmp_path / "pid").touch()
    worker = worker_on(fault, PID_FILE=str(tmp_path / "pid"))
    before, crash, after = worker.run_each([f"{RAW}/2-d24s8", VICTIM, "core/mask/starts-on"])
    assert (before.status, crash.status, after.status) == ("pass", "crash", "pass")
    assert re.search(words, crash.message)
    assert any("libbroken_driver.so+" in x for x in crash.backtrace) == (fault != "crash-once")


def test_a_crash_is_excused_only_by_a_baseline_that_says_crash(tmp_path, broken_driver):
    path, known, env = tmp_path / "b.csv", "core/mask/raw-byte-reads-as-true/128", broken_driver("crash")
    assert cli("check", known, env=env).returncode == 1
    for status, code in (("Fail", 1), ("Crash", 0)):
        path.write_text(f"{known},{status}\n")
        assert cli("check", known, "--baseline", path, env=env).returncode == code


@pytest.mark.parametrize(("weaker", "code", "later"), [(9, 2, set()), (2, 1, {"pass"})])
def test_a_run_does_not_go_on_with_a_weaker_driver(tmp_path, broken_driver, weaker, code, later):
    report, baseline = tmp_path / "r.json", tmp_path / "b.csv"
    (tmp_path / "weaker").write_bytes(bytes(weaker))
    env = broken_driver("crash", WEAKER=str(tmp_path / "weaker"), PID_FILE=str(tmp_path / "pid"))
    options = "--jobs", 1, "--json", report, "--write-baseline", baseline, "--no-causes"
    done = cli("check", VICTIM, "core/random/0-1", *options, env=env)
    found = {name: x["status"] for name, x in results(report).items()}
    assert (done.returncode, found.pop(VICTIM), set(found.values())) == (code, "crash", later)
    has_stopped = code == 2
    for text in (done.stderr, report.read_text()):
        assert ("core driver changed during the run" in text and "3.3 (Core Profile)" in text) == has_stopped
    assert baseline.exists() != has_stopped


def test_a_crash_at_start(broken_driver):
    done = cli("check", env=broken_driver("crash-at-start"), own_process=True)
    assert done.returncode == 2
    assert "SIGSEGV" in done.stderr


def hung_run(tmp_path, broken_driver, *options):
    """The command, and the process id of its worker, once that has hung."""
    command, pid_file = [*COMMAND, "check", RAW, "--jobs", "1", *options], tmp_path / "pid"
    env = environment(broken_driver("hang", PID_FILE=str(pid_file)))
    command = ["env", "--default-signal=HUP", *command]  # the tests themselves may run under nohup
    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    while process.poll() is None and not (pid_file.exists() and pid_file.read_text()):
        time.sleep(0.05)
    time.sleep(0.3)
    return process, int(pid_file.read_text())


def is_running(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    return False


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_interrupt_stops_workers_and_keeps_results(tmp_path, broken_driver, number):
    report, baseline = tmp_path / "r.json", tmp_path / "b.csv"
    baseline.write_text("# precious\n")
    process, worker = hung_run(tmp_path, broken_driver, "--json", report, "--write-baseline", baseline)
    process.send_signal(number)
    output = process.communicate(timeout=30)[0]
    assert (process.returncode, "Traceback" in output) == (130, False)
    assert [result["status"] for result in results(report).values()] == ["pass"] * 3
    assert json.loads(report.read_text())["interrupted"] is True
    assert baseline.read_text() == "# precious\n"
    assert not is_running(worker)


def test_a_hung_worker_does_not_outlive_a_killed_command(tmp_path, broken_driver):
    process, worker = hung_run(tmp_path, broken_driver)
    assert is_running(worker)
    process.kill()
    process.communicate()
    deadline = time.monotonic() + 20
    while is_running(worker) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(worker)


@pytest.mark.parametrize(("renderer", "processes"), [("Apple M1", 2), ("Other", 1)])
def test_a_process_is_not_kept_after_a_fault_that_corrupts_it(worker_on, renderer, processes):
    worker = worker_on("none", RENDERER=renderer)
    ids = [VICTIM, "core/combined/transfer/d24s8-layer-layers-cleared", f"{RAW}/2-d24s8"]
    seen = [(x.id, x.status, worker.start().popen.pid) for x in worker.run_each(ids)]
    attempted = [(worker.attempt(find(x)).status, worker.start().popen.pid) for x in ids]
    assert [x[:2] for x in seen] == [(x, "pass") for x in ids]
    assert len({x[2] for x in seen}) == len(set(attempted)) == processes
