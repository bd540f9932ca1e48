"""Holds a report to more than its exit code: confirm_report.py REPORT [BASELINE]

At least 100 cases must have passed. Each known fault that was seen, and each bug in the baseline, must show
in a stand-alone reproducer too, unless the driver draws nothing.
"""

import subprocess
import sys
from pathlib import Path

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.playback.repro import reproducer
from gl_depth.conformance.reports import json_report
from gl_depth.conformance.verdicts import baseline, known
from gl_depth.conformance.verdicts.results import Result

path, *baselines = sys.argv[1:]
report = json_report.read(Path(path))
if report.counts["pass"] < 100:
    sys.exit(f"{path}: fewer than 100 cases passed")
if report.selection and report.selection.no_pixels:
    print("No reproducer was run: where nothing is drawn, one fails with or without its fault")
    sys.exit()


def backend_of(source: str) -> str:
    """The backend in the name of a source of contexts, as a report gives it."""
    return next((x for x in ("egl", "osmesa", "wgl", "cgl") if x in source.lower().split()[:2]), "glfw")


def repro(*arguments: str) -> str:
    command = [sys.executable, "-m", "gl_depth", "repro", *arguments, *report.driver_options]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout


def whole_program(case_id: str) -> str:
    if any(x.version.removeprefix("OpenGL ES ") < "3" for x in report.drivers):
        return repro(case_id, "--backend", backend_of(report.drivers[0].source))  # which asks the driver
    chosen = dict(zip(report.driver_options[::2], report.driver_options[1::2], strict=True))
    backend, device = backend_of(report.drivers[0].source), int(chosen.get("--device", 0))
    return reproducer(catalog.find(case_id), "python", backend, device, chosen.get("--library-dir"))


def minimal_program(case_id: str) -> str:
    """Empty if the case passes. A whole program may fail even then, if the driver's usual read is broken."""
    return repro(case_id, "--minimal")


def fails(program: str, status: str) -> bool:
    seconds = 15 if status == "timeout" else 60
    try:
        done = subprocess.run(
            [sys.executable, "-u", "-"], input=program, capture_output=True, text=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        return status == "timeout"
    if status == "crash":
        return done.returncode < 0
    # A program goes on past its first wrong value, which a faulty driver may not survive.
    return ": expected " in done.stdout and (done.returncode < 0 or "\nFAIL on" in done.stdout)


listed = baseline.read(*map(Path, baselines))
if skipped := [x.id for x in report.results if x.id in listed and x.status == "skip"]:
    sys.exit(f"The baseline lists cases that are now skipped. Remove them: {', '.join(skipped)}")
examples: dict[str, str] = {}  # each bug's first case
for case_id, entry in listed.items():
    is_first = examples.setdefault(entry.comment, case_id) == case_id
    if is_first and not fails(minimal_program(case_id), entry.status):
        sys.exit(f"The reproducer of {case_id} does not show its bug: {entry.comment}")

seen: dict[str, list[Result]] = {}
for result in report.results:
    if result.outcome == "known" and result.id not in listed:
        seen.setdefault(result.fault, []).append(result)
for fault, results in seen.items():
    # The example needs no earlier case to show its fault, if this driver can run it. Others may.
    example = known.FAULTS[fault].example.partition("/")[2]
    ranked = sorted(results, key=lambda x: (not x.id.endswith(f"/{example}"), len(x.steps)))
    tries = {x.id: x.status for x in ranked[:4]}
    if catalog.look_up(unrun := f"{catalog.api_of(results[0].id)}/{example}"):  # --quick may lack it
        tries.setdefault(unrun, getattr(known.FAULTS[fault], "status", results[0].status))
    if not any(fails(whole_program(x), status) for x, status in tries.items()):
        sys.exit(f"{fault} does not show in the reproducer of {' or '.join(tries)}")
print(f"Confirmed by reproducer: {', '.join([*seen, *examples.values()]) or 'nothing to confirm'}")
