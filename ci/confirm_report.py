"""Holds a report to more than its exit code: confirm_report.py REPORT VERSION_REGEX [--no-pixels]

The version must be the one intended, at least 100 cases must have passed, and each known fault that
was seen must show in its stand-alone reproducer too, unless the driver draws nothing.
"""

import re
import subprocess
import sys
from pathlib import Path

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.playback.repro import reproducer
from gl_depth.conformance.reports import json_report
from gl_depth.conformance.verdicts import known

path, version, *flags = sys.argv[1:]
report = json_report.read(Path(path))
if not all(re.search(version, driver.version) for driver in report.drivers):
    sys.exit(f"{path}: the version does not match {version}")
if report.counts["pass"] < 100:
    sys.exit(f"{path}: fewer than 100 cases passed")
if "--no-pixels" in flags:
    print("No reproducer was run: where nothing is drawn, one fails with or without its fault")
    sys.exit()

seen = {result.fault: result.id for result in report.results if result.outcome == "known"}
for fault, case_id in seen.items():
    # The example needs no earlier case to show its fault, if this driver can run it.
    path = known.FAULTS[fault].example.partition("/")[2]
    example = next((x.id for x in report.results if x.id.endswith(f"/{path}") and x.fault == fault), case_id)
    program = reproducer(catalog.find(example), "python", "glfw" if sys.platform == "win32" else "egl")
    done = subprocess.run([sys.executable, "-"], input=program, capture_output=True, text=True)
    if done.returncode != 1 or "\nFAIL on" not in done.stdout:
        sys.exit(f"{fault} does not show in the reproducer of {example}:\n{done.stdout}{done.stderr}")
print(f"Confirmed by reproducer: {', '.join(seen) or 'nothing to confirm'}")
