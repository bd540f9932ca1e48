"""`gl-depth compare`."""

from __future__ import annotations

from argparse import Namespace
from textwrap import TextWrapper

from rich.text import Text

from ..conformance.reports import compare as comparison
from ..conformance.reports import json_report
from ..conformance.reports.terminal import Terminal
from ..conformance.user_input import UsageError, printable

_UNEXPECTED_CELL = rf"(?<=  )(?:{'|'.join(comparison.UNEXPECTED)})(?=  |$)"


def compare(options: Namespace) -> int:
    if len(options.reports) < 2:
        raise UsageError("compare needs two or more reports. Make each with `gl-depth check --json FILE`.")
    reports = [json_report.read(path) for path in options.reports]
    labels = [path.stem for path in options.reports]
    if len(set(labels)) < len(labels):
        labels = [str(path) for path in options.reports]
    terminal, fold = Terminal(), not options.all
    width = terminal.console.width
    # Each further line is marked, since a CI system takes one that starts with `::` for a command.
    wrapper = TextWrapper(width, subsequent_indent="  | ", break_on_hyphens=False)

    def say_wrapped(text: str, indent: str = "") -> None:
        wrapper.initial_indent = indent
        terminal.say(wrapper.fill(printable(text)))

    for number, (label, report) in enumerate(zip(labels, reports, strict=True), 1):
        driver = next((f"{x.renderer}, {x.version}" for x in report.drivers), "no driver")
        say_wrapped(f"[{number}] {label}: {driver}")
    rows = comparison.differences(reports)
    terminal.say()
    for line in comparison.table(reports, rows, fold, width):
        text = Text(line)
        text.highlight_regex(_UNEXPECTED_CELL, "red")
        terminal.console.print(text)
    for number, (label, report) in enumerate(zip(labels, reports, strict=True), 1):
        if causes := comparison.causes(report, rows, fold):
            terminal.say()
            say_wrapped(f"In [{number}] {label}:")
            for cause in causes:
                say_wrapped(cause, "  ")
    verdicts_differ = len({report.verdict for report in reports}) > 1
    terminal.say()
    if rows:
        say_wrapped(f"Cases that differ: {len(rows)}. A dash is one that the run did not have.")
    else:
        say_wrapped("No case differs, but the verdicts do." if verdicts_differ else "No differences.")
    return int(options.exit_code and (bool(rows) or verdicts_differ))
