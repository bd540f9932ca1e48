"""Holds a report to more than its exit code: confirm_report.py REPORT VERSION_REGEX [--no-pixels]

The version must be the one intended, at least 100 cases must have passed, and each known fault that
was seen must show in its stand-alone reproducer too, unless the driver draws nothing.
"""

import re
import subprocess
import sys
from pathlib import Path

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes.programs import backend_of
from gl_depth.conformance.playback.repro import reproducer
from gl_depth.conformance.reports import json_report
from gl_depth.conformance.verdicts import known
from gl_depth.conformance.verdicts.results import Result

path, version, *flags = sys.argv[1:]
report = json_report.read(Path(path))
if not all(re.search(version, driver.version) for driver in report.drivers):
    sys.exit(f"{path}: the version does not match {version}")
if report.counts["pass"] < 100:
    sys.exit(f"{path}: fewer than 100 cases passed")
if "--no-pixels" in flags:
    print("No reproducer was run: where nothing is drawn, one fails with or without its fault")
    sys.exit()


def shows(case_id: str, status: str) -> bool:
    chosen = dict(zip(report.driver_options[::2], report.driver_options[1::2], strict=True))
    backend, device = backend_of(report.drivers[0].source), int(chosen.get("--device", 0))
    program = reproducer(catalog.find(case_id), "python", backend, device, chosen.get("--library-dir"))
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


seen: dict[str, list[Result]] = {}
for result in report.results:
    if result.outcome == "known":
        seen.setdefault(result.fault, []).append(result)
for fault, results in seen.items():
    # The example needs no earlier case to show its fault, if this driver can run it. Others may.
    example = known.FAULTS[fault].example.partition("/")[2]
    ranked = sorted(results, key=lambda x: (not x.id.endswith(f"/{example}"), len(x.steps)))
    tries = {x.id: x.status for x in ranked[:4]}
    if catalog.look_up(unrun := f"{catalog.api_of(results[0].id)}/{example}"):  # a shard may lack it
        tries.setdefault(unrun, results[0].status)
    if not any(shows(*x) for x in tries.items()):
        sys.exit(f"{fault} does not show in the reproducer of {' or '.join(tries)}")
print(f"Confirmed by reproducer: {', '.join(seen) or 'nothing to confirm'}")
