"""Writes docs/bug-reports for the known faults of the current driver, each from a run of its program.

for name in llvmpipe softpipe zink virgl; do ci/on-driver $name-newest python ci/write_bug_reports.py; done
"""

import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes.bench import Specimen
from gl_depth.conformance.causes.finding import shortest_form
from gl_depth.conformance.causes.programs import program
from gl_depth.conformance.running.worker import DriverChoice, Worker
from gl_depth.conformance.verdicts import known

FOLDER = Path(__file__).parents[1] / "docs/bug-reports"
BUILD = "cc x.c -lEGL -lOpenGL -lm"
PAGE = """\
# {component}: {title}

{more}This breaks section {fault.section} of the OpenGL 4.6 specification. Seen on {fault.confirmed}.

Saved as `x.c` and built with `{build}`, the program below ends like this:

```text
{output}
```

```c
{source}```
"""


def output_of(source: str) -> str | None:
    """What the program prints, if it shows a fault."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.c").write_text(source)
        subprocess.run(BUILD.split(), cwd=folder, check=True)
        done = subprocess.run(["./a.out"], cwd=folder, capture_output=True, text=True)
    if done.returncode < 0:
        return f"{done.stdout}Killed by signal {-done.returncode}"
    return done.stdout.strip() if done.returncode == 1 else None


def write(fault: known.Fault, worker: Worker) -> bool:
    case = catalog.find(fault.example)
    result = worker.attempt(case, in_new_context=True)
    if result.fault != fault.name:
        return False
    source = program(*shortest_form(Specimen(case, result), worker.attempt), worker.source)
    if not (output := output_of(source)):
        return False
    more = fault.reason.removeprefix(fault.headline).strip()
    page = PAGE.format(
        component=fault.name.partition("-")[0],
        title=fault.headline.rstrip("."),
        more=more and f"{more}\n\n",
        fault=fault,
        build=BUILD,
        output=output,
        source=source,
    )
    (FOLDER / f"{fault.name}.md").write_text(page, "utf-8")
    return True


FOLDER.mkdir(exist_ok=True)
with closing(Worker(DriverChoice())) as worker:
    driver = worker.probe().drivers[0]
    for fault in known.affecting(driver.renderer, driver.version):
        # Faults in shared code are reported as llvmpipe shows them.
        if fault.name.replace("mesa-", "llvmpipe-").startswith(driver.renderer.split()[0]) and (
            fault.name in sys.argv[1:] or not sys.argv[1:]
        ):
            print(f"{fault.name}: {'written' if write(fault, worker) else 'does not show'}")
