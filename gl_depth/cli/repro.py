"""`gl-depth repro`."""

from __future__ import annotations

import os
from argparse import Namespace
from contextlib import closing, suppress
from pathlib import Path

from .._driver import loader
from .._driver.features import Driver, Feature
from ..conformance.cases import catalog
from ..conformance.causes.confirming import confirmed
from ..conformance.causes.finding import shortest_case
from ..conformance.causes.programs import Launcher
from ..conformance.causes.runner import FailingCase
from ..conformance.language.case import Case
from ..conformance.playback.repro import Destination, reproducer
from ..conformance.reports.streams import complain
from ..conformance.running.probe import Probe
from ..conformance.running.worker import Worker, WorkerOptions
from ..conformance.user_input import UsageError, printable
from ..conformance.verdicts.results import FAILURES, Cause
from ..errors import GLDepthError
from .options import chosen_driver


def repro(options: Namespace) -> int:
    case = catalog.find(options.case_id)
    if getattr(options, "minimal", False):
        print(_minimal(case, options), end="")
    else:
        folder = _folder(options)
        backend = _usual_backend(options, folder) if options.backend == "auto" else options.backend
        old = _old_driver(case, options)
        print(reproducer(case, options.language, backend, options.device or 0, folder, old), end="")
    return 0


def _old_driver(case: Case, options: Namespace) -> Driver | None:
    """The driver that `check` would use, if it predates GL 3 or ES 3 and can run the case."""
    with suppress(GLDepthError), closing(Worker(chosen_driver(options))) as worker:
        driver = worker.probe((case.api,)).in_full[case.api]
        if not driver.has(Feature.GL3):
            if (result := worker.attempt(case)).status != "skip":
                return driver
            complain(f"check skips this case ({printable(result.message)}), so its program may fail here.")
    return None


def _folder(options: Namespace) -> str | None:
    """Where `check` would take the driver from, if not from the system."""
    folder = WorkerOptions(library_dir=options.library_dir).library_dir or os.environ.get(
        loader.FOLDER_VARIABLE
    )
    if (
        not folder
        and options.backend in ("auto", "egl")
        and options.device is None
        and (egl := loader.unversioned_egl())
    ):
        folder = Path(egl).parent
    return str(Path(folder).resolve()) if folder else None


def _usual_backend(options: Namespace, folder: str | None) -> str:
    if options.device is not None or (folder and loader.files_in(folder, "egl")):
        return "egl"
    if folder and loader.files_in(folder, "osmesa") and not loader.files_in(folder, "gl"):
        return "osmesa"
    return "egl" if loader.SYSTEM == "unix" else "glfw"


def _minimal(case: Case, options: Namespace) -> str:
    with closing(Worker(chosen_driver(options))) as worker:
        probe = worker.probe((case.api,))
        result = worker.attempt(case, in_new_context=True)
        if result.status not in FAILURES:
            outcome = "passes" if result.status == "pass" else f"is skipped ({result.message})"
            raise UsageError(
                f"{case.id} {outcome} on {printable(probe.drivers[0].renderer)}, "
                "so there is nothing to shrink. Choose the driver that fails it, or drop --minimal."
            )
        failing, summary = shortest_case(FailingCase(case, result), worker.attempt)
        cause = Cause(summary, [case.id], shown_by=(failing.case, failing.result))
        cause = confirmed(cause, launcher_for(worker, probe), options.language)
    if not cause.reproducer:
        raise UsageError(f"{cause.reason} Drop --minimal.")
    if not cause.confirmed:
        complain(f"The failure is unconfirmed. {cause.reason}")
    return cause.reproducer


def launcher_for(worker: Worker, probe: Probe) -> Launcher:
    where, choice = Destination(probe.backend, probe.device or 0, probe.folder), worker.choice
    return Launcher(where, probe.drivers, choice.environment(), choice.timeout, worker.record)
