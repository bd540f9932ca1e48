"""`gl-depth repro`."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import closing

from ..conformance.cases import catalog
from ..conformance.causes.bench import Specimen
from ..conformance.causes.finding import shortest_form
from ..conformance.causes.programs import program
from ..conformance.language.case import Case
from ..conformance.playback.repro import reproducer
from ..conformance.running.worker import DriverChoice, Worker
from ..conformance.user_input import UsageError, printable
from ..conformance.verdicts.results import FAILURES


def repro(options: Namespace) -> int:
    case = catalog.find(options.case_id)
    if getattr(options, "minimal", False):
        print(_minimal(case, options), end="")
    else:
        backend = options.backend or ("glfw" if sys.platform in ("win32", "darwin") else "egl")
        print(reproducer(case, options.language, backend, options.device or 0), end="")
    return 0


def _minimal(case: Case, options: Namespace) -> str:
    choice = DriverChoice(options.backend or "auto", options.device, options.library_dir, options.timeout)
    with closing(Worker(choice)) as worker:
        probe = worker.probe((case.api,))
        result = worker.attempt(case, in_new_context=True)
        if result.status not in FAILURES:
            outcome = "passes" if result.status == "pass" else f"is skipped ({result.message})"
            raise UsageError(
                f"{case.id} {outcome} on {printable(probe.drivers[0].renderer)}, "
                "so there is nothing to shrink. Choose the driver that fails it, or drop --minimal."
            )
        specimen, summary = shortest_form(Specimen(case, result), worker.attempt)
    return program(specimen, summary, probe.source, options.language, options.backend)
