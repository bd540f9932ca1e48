"""Writes bug reports from runs on the newest Mesa: python ci/write_bug_reports.py [FAULT...]

By default it writes those in docs/bug-reports again. Any other goes to build/bug-reports.
"""

import subprocess
import sys
from pathlib import Path

from bug_report import NOT_SHOWN, SHOWN_ON

from gl_depth.conformance.verdicts import known
from gl_depth.conformance.verdicts.known.withdrawn import NO_DRIVER

CI = Path(__file__).parent
DOCS, ON_DEMAND = CI.parent / "docs/bug-reports", CI.parent / "build/bug-reports"
KEPT = sorted(x.stem for x in DOCS.glob("*-*.md"))


def is_open(fault: known.Fault) -> bool:
    return (
        fault.name.partition("-")[0] in SHOWN_ON
        and not fault.releases.fixed_in
        and fault.drivers != NO_DRIVER
    )


def write(name: str) -> bool:
    driver = SHOWN_ON[name.partition("-")[0]]
    command = [str(CI / "on-driver"), f"{driver}-newest", sys.executable, str(CI / "bug_report.py"), name]
    done = subprocess.run(command, stdout=subprocess.PIPE, encoding="utf-8")
    if done.returncode == NOT_SHOWN:
        remedy = f" Put another report in its place in {DOCS}." if name in KEPT else ""
        print(f"The newest Mesa does not show {name}.{remedy}", file=sys.stderr)
    elif done.returncode == 0:
        path = (DOCS if name in KEPT else ON_DEMAND) / f"{name}.md"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(done.stdout, "utf-8")
        print(f"Wrote {path}", flush=True)
    return done.returncode == 0


def main(names: list[str]) -> None:
    if others := [x for x in names if x not in known.FAULTS or not is_open(known.FAULTS[x])]:
        sys.exit(f"{others[0]} is not an open fault of Mesa. docs/known-faults.md lists the names.")
    if failed := [name for name in names or KEPT if not write(name)]:
        sys.exit(f"Not written: {', '.join(failed)}")


if __name__ == "__main__":
    main(sys.argv[1:])
