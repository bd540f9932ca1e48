"""`gl-depth compare`."""

from __future__ import annotations

from argparse import Namespace

from ..conformance.reports import compare as comparison
from ..conformance.reports import json_report
from ..conformance.reports.terminal import Terminal
from ..conformance.user_input import UsageError, printable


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
