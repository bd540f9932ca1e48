"""Prints a known fault's bug report, as the driver in use shows it: python ci/bug_report.py FAULT

Exits 3 if the fault's example does not show it. The report's own commands make the output that it quotes.
"""

import gzip
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import textwrap
from contextlib import closing
from pathlib import Path

from citations import cited
from driver_table import DRIVERS
from report_reproducer import report_reproducer

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes.finding import shortest_case
from gl_depth.conformance.causes.runner import FailingCase
from gl_depth.conformance.playback.repro.destination import Destination
from gl_depth.conformance.running.worker import Worker, WorkerOptions
from gl_depth.conformance.verdicts import known

NOT_SHOWN = 3
_SPOILT = "3.396151365e+38"  # a float of 0x7F bytes
_RUNS = 5  # some faults come and go
# The driver that shows a fault, by the first word of the fault's name.
SHOWN_ON = {"mesa": "llvmpipe"} | {name: name for name, driver in DRIVERS.items() if driver.by_hand}
_SHARED = (
    "The bug is in code that Mesa's drivers share. The program asks for llvmpipe; "
    "`./a.out --any-driver` tries another."
)
BUILD = "cc x.c -lEGL -lOpenGL -lm"
_CHOICE = ("LIBGL_ALWAYS_SOFTWARE", "GALLIUM_DRIVER", "MESA_LOADER_DRIVER_OVERRIDE", "VTEST_SOCKET_NAME")
_EXTENSIONS = {
    "GL_EXT_direct_state_access": r"\bgl\w*(Texture|MultiTex|Named)\w+EXT\(",
    "GL_OES_texture_view": r"\bglTextureViewOES\(",
}
PAGE = """\
# {component}: {title}

{more}- **Expected:** {expected}
- **Seen:** {seen}
- **Specification:** {citation}
- **Confirmed on:** {confirmed}
- **Releases:** {releases}

## To reproduce

{note}

```sh
{commands}
```

It prints:

```text
{output}
```

## Program

```c
{source}```
"""


def shrunk_and_whole(fault: known.Fault) -> list[FailingCase]:
    case = catalog.find(fault.example)
    with closing(Worker(WorkerOptions())) as worker:
        driver = worker.probe((case.api,)).drivers[0]
        for _ in range(_RUNS):
            result = worker.attempt(case, in_new_context=True)
            if result.fault == fault.name:
                whole = FailingCase(case, result)
                shrunk = shortest_case(whole, worker.attempt)[0]
                return [shrunk, whole] if shrunk.result.fault == fault.name else [whole]
    print(
        f"{case.id}: {result.status} on {driver.version}. {result.fault or result.message}", file=sys.stderr
    )
    sys.exit(NOT_SHOWN)


def _unpacked_root() -> Path:
    """The tree that ci/on-driver took Mesa from."""
    folder = os.environ.get("LIBGL_DRIVERS_PATH")
    return Path(folder).parents[3] if folder else Path("/")


def run(source: str, commands: str) -> list[tuple[int, str]]:
    """The status and output of each run of the program, with the driver chosen by the commands alone."""
    environment = {name: value for name, value in os.environ.items() if name not in _CHOICE}
    environment["PATH"] = f"{_unpacked_root() / 'usr/bin'}{os.pathsep}{environment['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "x.c").write_text(source)
        # An unpacked Mesa comes with a C library that the system's linker does not use.
        subprocess.run([*BUILD.split(), "-Wl,--allow-shlib-undefined"], cwd=folder, check=True)
        loop = rf"for n in $(seq {_RUNS}); do \1 timeout 60 ./a.out >output$n; echo $? >status$n; done"
        script = re.sub(r"(?m)^(.*) \./a\.out$", loop, commands)
        subprocess.run(["bash", "-c", script], cwd=folder, env=environment, stdout=subprocess.DEVNULL)
        return [
            (int(Path(folder, f"status{n}").read_text()), Path(folder, f"output{n}").read_text().strip())
            for n in range(1, _RUNS + 1)
        ]


def _citation(fault: known.Fault, api: str, source: str) -> str:
    name, titles = cited(fault, api)
    sections = " and ".join(f"section {number} ({title})" for number, title in titles.items())
    used = [f", with {x}" for x, calls in _EXTENSIONS.items() if re.search(calls, source)]
    return f"{name}, {sections}{''.join(used)}"


def _confirmed(driver: str, output: str) -> str:
    release = re.findall(r"Mesa \d+\.\d+\.\d+", output)[0]
    if driver != "virgl":
        return f"{release}, {driver}, {platform.machine()}"
    changes = _unpacked_root() / "usr/share/doc/libvirglrenderer1/changelog.Debian.gz"
    server = re.findall(r"\(([\d.]+)", gzip.decompress(changes.read_bytes()).decode())[0]
    return f"{release}, virgl with virglrenderer {server}, {platform.machine()}"


def _values(failing: FailingCase, what: str, expected: str, seen: str) -> tuple[str, str]:
    if what == "glGetError" and (failure := failing.result.failure):
        expected, seen = (repr(GL(int(x, 16))) if int(x, 16) else "GL_NO_ERROR" for x in (expected, seen))
        return f"`{expected}`", f"`{seen}`" + f", from {failure.raised_by}" * bool(failure.raised_by)
    unwritten = ", which is what the program filled the memory with before the read" * (seen == _SPOILT)
    return f"`{expected}` ({what})", f"`{seen}`{unwritten}"


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, 100 if indent else 116, subsequent_indent=indent, break_on_hyphens=False)


def page(fault: known.Fault) -> str:
    component = fault.name.partition("-")[0]
    by_hand, failing_cases = DRIVERS[SHOWN_ON[component]].by_hand, shrunk_and_whole(fault)
    assert by_hand
    note = _SHARED if component == "mesa" else by_hand.note
    where = Destination("egl", renderer=by_hand.renderer, commands=f"{BUILD}\n{by_hand.commands}")
    # A shrunk case may lean on what its worker left in memory that it no longer clears.
    for failing in failing_cases:
        source = report_reproducer(failing.case, failing.result, [fault.headline], where)
        runs = run(source, by_hand.commands)
        status, output = max(runs)
        if status:
            break
    if status == 1 and (wrong := re.search(r"(?m)^(.*): expected (.*), saw (.*)$", output)):
        expected, seen = _values(failing, *wrong.groups())
    elif status > 128 and failing.result.status == "crash":
        expected, seen = "the program runs to its end", f"it is killed by {signal.Signals(status - 128).name}"
    else:
        sys.exit(f"The suite sees {fault.name}, but its program exits {status}:\n{output}")
    # What gl_depth does about a fault is of no use to a driver's maintainer.
    sentences = re.split(r"(?<=\.) (?=[A-Za-z])", fault.reason.removeprefix(fault.headline).strip())
    more = " ".join(x for x in sentences if not re.match("gl_depth|The suite", x))
    confirmed, absent_in, _ = fault.releases
    absent = " Absent from Mesa {}.{}.".format(*absent_in) if absent_in else ""
    confirmed = _confirmed(SHOWN_ON[component], output)
    return PAGE.format(
        component=component,
        title=fault.headline.rstrip("."),
        more=more and f"{_filled(more)}\n\n",
        expected=expected,
        seen=seen,
        citation=_filled(_citation(fault, failing.case.api, source), "  "),
        confirmed=f"{confirmed}, in {sum(x == status for x, _ in runs)} of {_RUNS} runs",
        releases=f"Seen on {confirmed}.{absent}",
        note=_filled(f"Save the program below as `x.c`. It needs no GPU and no display. {note}"),
        commands=where.commands,
        output=output if status == 1 else f"{output}\n{signal.strsignal(status - 128)}",
        source=source,
    )


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in known.FAULTS or sys.argv[1].partition("-")[0] not in SHOWN_ON:
        sys.exit(f"Give the name of one known fault that starts with {', '.join(SHOWN_ON)}.")
    print(page(known.FAULTS[sys.argv[1]]), end="")
