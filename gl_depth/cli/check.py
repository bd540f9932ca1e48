"""`gl-depth check`."""

from __future__ import annotations

import signal
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ..conformance.cases import catalog
from ..conformance.reports.files import check_writeable, write_atomically
from ..conformance.reports.terminal import Terminal
from ..conformance.running.pool import run_cases, started_workers
from ..conformance.running.worker import Worker
from ..conformance.user_input import UsageError
from ..conformance.verdicts import baseline
from ..conformance.verdicts.results import Cause, Report
from .options import chosen_apis, chosen_driver, chosen_ids

_EXIT_CODES = {"pass": 0, "fail": 1, "interrupted": 130}
_REPORT_MODULES = {"json": "json_report", "junit": "junit", "html": "html"}


def check(options: Namespace) -> int:
    started = time.perf_counter()
    ids, outputs = chosen_ids(options), _checked_outputs(options)
    expected = baseline.read(options.baseline) if options.baseline else None
    terminal = Terminal()
    choice = chosen_driver(options)
    with _on_signals(signal.default_int_handler), started_workers(choice, options.jobs, len(ids)) as workers:
        probe = workers[0].probe(chosen_apis(options))
        report = Report(probe.drivers, unavailable=probe.unavailable)
        terminal.drivers(report.drivers, report.unavailable)
        _require_driver(options, report)
        _mention_strangers(terminal, expected or {})
        ids = [case_id for case_id in ids if catalog.api_of(case_id) not in report.unavailable]
        try:
            with (
                terminal.progress(len(ids)) as advance,
                closing(run_cases(ids, workers, probe.source)) as results,
            ):
                for result in results:
                    baseline.judge(result, expected, options.strict)
                    report.results.append(result)
                    advance(result)
        except KeyboardInterrupt:
            report.interrupted = True
        order = {case_id: index for index, case_id in enumerate(ids)}
        report.results.sort(key=lambda result: order[result.id])
        if report.verdict == "fail":
            with suppress(KeyboardInterrupt):  # the results are complete, so they are still reported
                report.causes = _causes(report, Worker(choice, probe.source))
    with _on_signals(signal.SIG_IGN):  # a second Ctrl-C must not lose what the first one kept
        try:
            _write(outputs, report, expected or {}, terminal)
        finally:
            terminal.summary(report, time.perf_counter() - started)
    if report.verdict == "nothing ran":
        why = (
            "every chosen case was skipped" if ids else "none of the chosen cases is for this driver or shard"
        )
        raise UsageError(f"No case ran: {why}. Choose more cases, or another driver.")
    return _EXIT_CODES[report.verdict]


def _causes(report: Report, worker: Worker) -> list[Cause]:
    # Imported only now, so that a clean run pays nothing for them.
    from ..conformance.causes.finding import find_causes
    from ..conformance.causes.programs import program

    with closing(worker):
        try:
            return find_causes(report.results, worker.attempt, partial(program, source=worker.source))
        except Exception as error:  # a broken driver can answer anything, and the results matter more
            failed = [result.id for result in report.results if result.unexpected]
            return [Cause(f"These could not be told apart, since the analysis failed ({error!r}).", failed)]


@contextmanager
def _on_signals(handler: Any) -> Iterator[None]:
    """CI systems cancel a job with SIGTERM, so it is treated like Ctrl-C."""
    before = {number: signal.signal(number, handler) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


def _checked_outputs(options: Namespace) -> dict[str, Path]:
    outputs = {
        name: path for name in (*_REPORT_MODULES, "write_baseline") if (path := getattr(options, name))
    }
    for path in outputs.values():
        check_writeable(path)
    paths = [path.resolve() for path in outputs.values()]
    reports = [outputs[name].resolve() for name in _REPORT_MODULES if name in outputs]
    if len(set(paths)) < len(paths) or (options.baseline and options.baseline.resolve() in reports):
        raise UsageError(
            "Two options name the same file, so one would overwrite the other. Give each its own."
        )
    return outputs


def _require_driver(options: Namespace, report: Report) -> None:
    if options.api and report.unavailable:
        api, why = next(iter(report.unavailable.items()))
        raise UsageError(f"This driver has no {api} context: {why}. Drop that --api, or use another driver.")
    for driver in report.drivers:
        if options.require_hardware and driver.software:
            raise UsageError(
                f"--require-hardware was given, but {driver.renderer} renders in software. "
                "Check that the GPU's driver is installed and that `gl-depth info` lists its device."
            )
        if options.expect_renderer and not options.expect_renderer.search(driver.renderer):
            raise UsageError(
                f"The renderer is {driver.renderer}, which does not match --expect-renderer "
                f"{options.expect_renderer.pattern!r}. Choose another --device from `gl-depth info`."
            )


def _mention_strangers(terminal: Terminal, expected: baseline.Baseline) -> None:
    if strangers := [x for x in expected if not catalog.look_up(x)]:
        terminal.say(
            f"The baseline has {len(strangers)} ids that name no case, such as {strangers[0]}.", "yellow"
        )


def _write(outputs: dict[str, Path], report: Report, expected: baseline.Baseline, terminal: Terminal) -> None:
    problems = []
    for name, path in outputs.items():
        if name in _REPORT_MODULES:
            text = import_module(f"gl_depth.conformance.reports.{_REPORT_MODULES[name]}").render(report)
        elif report.verdict in ("pass", "fail"):
            text = baseline.render(report, expected)
        else:
            terminal.say(f"{path} was left as it was, since the run is not complete.", "yellow")
            continue
        try:
            write_atomically(path, text)
        except UsageError as problem:  # the other reports may still fit
            problems.append(str(problem))
    if problems:
        raise UsageError("\n".join(problems))
