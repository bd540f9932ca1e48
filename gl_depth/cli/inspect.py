"""The commands that run no case: `info`, `list`, `repro` and `compare`."""

from __future__ import annotations

from argparse import Namespace
from contextlib import closing

from .._driver.formats import FORMATS, DepthBuffer
from ..conformance.cases import catalog
from ..conformance.reports import compare as comparison
from ..conformance.reports import json_report
from ..conformance.reports.terminal import Terminal
from ..conformance.running.worker import Worker
from ..conformance.user_input import UsageError, printable
from .options import chosen_apis, chosen_driver, chosen_ids


def _describe_format(name: str, buffer: DepthBuffer) -> str:
    if any(name == nominal and buffer == format.buffer for nominal, format in FORMATS.items()):
        return name
    return (
        f"{name} ({buffer.bits}-bit {'float' if buffer.is_float else 'fixed'}, {buffer.stencil_bits} stencil)"
    )


def info(options: Namespace) -> int:
    say = Terminal().say
    with closing(Worker(chosen_driver(options))) as worker:
        devices = worker.devices()
        say("EGL devices" + "".join(f"\n  {device}" for device in devices or ["none"]))
        probe = worker.probe(chosen_apis(options), with_formats=True)
    for driver in probe.drivers:
        say(f"\n{driver.api}", "bold")
        for title, value in {
            "context": driver.source,
            "library": driver.library,
            "vendor": driver.vendor,
            "renderer": driver.renderer,
            "version": driver.version,
            "rendering": "software" if driver.software else "hardware",
            "depth formats": ", ".join(_describe_format(*x) for x in probe.formats[driver.api].items()),
        }.items():
            say(f"  {title:15}{printable(value)}")
    for api, why in probe.unavailable.items():
        say(f"\n{api}", "bold")
        say(f"  not offered: {why}")
    return 0


def list_cases(options: Namespace) -> int:
    ids = chosen_ids(options)
    width = max(map(len, ids), default=0)
    for case_id in ids:
        print(f"{case_id:{width}}  {catalog.rule_of(case_id).slug}")
    return 0


def repro(options: Namespace) -> int:
    from ..conformance.playback.repro import reproducer

    print(
        reproducer(catalog.find(options.case_id), options.language, options.backend, options.device), end=""
    )
    return 0


def compare(options: Namespace) -> int:
    if len(options.reports) < 2:
        raise UsageError("compare needs two or more reports. Make each with `gl-depth check --json FILE`.")
    reports = [json_report.read(path) for path in options.reports]
    labels = [path.stem for path in options.reports]
    if len(set(labels)) < len(labels):
        labels = [str(path) for path in options.reports]
    terminal = Terminal()
    for label, report in zip(labels, reports, strict=True):
        driver = next((f"{x.renderer}, {x.version}" for x in report.drivers), "no driver")
        terminal.say(f"{label}: {printable(driver)}{' (interrupted)' * report.interrupted}")
    rows = comparison.differences(reports)
    terminal.say()
    terminal.console.width = 10_000  # an id that is cut or wrapped cannot be pasted
    terminal.console.print(comparison.table(labels, reports, rows, fold=not options.all))
    terminal.say(
        f"\nCases that differ: {len(rows)}. A dash is one that the run did not have."
        if rows
        else "\nNo differences."
    )
    return int(options.exit_code and bool(rows))
