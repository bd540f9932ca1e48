"""A run as it happens: a progress bar on a terminal, and plain lines in a log."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from textwrap import indent
from typing import Any, TextIO

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Identity, Report, Result

from .streams import complain, discard, is_closed_pipe
from .wording import VERDICTS, account, backtrace_lines, count_of, heading, known_failures, tally

_FAILURES_SHOWN, _CAUSES_IN_FULL, _REASONS_SHOWN = 3, 3, 3


class _Console(Console):
    def on_broken_pipe(self) -> None:
        discard(self.file)  # and the command keeps its own exit code


class _Log:
    """A stream that may be closed, full or hung up. The run must still write its reports."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            discard(self._stream)
            if not is_closed_pipe(error):  # as in `check | head`
                complain(f"Cannot write the log: {error.strerror}. The run goes on without it.")


class Terminal:
    """With `is_log`, what it shows is not the command's product, and a failure to show it is no error."""

    def __init__(self, stream: TextIO | None = None, is_log: bool = False) -> None:
        file: Any = _Log(stream or sys.stdout) if is_log else stream
        colors: Any = None if os.environ.get("NO_COLOR") else "auto"
        self.console = _Console(
            file=file, markup=False, emoji=False, highlight=False, soft_wrap=True, color_system=colors
        )
        self._unexpected = 0

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(Text(printable(text, keep="\n"), style))

    def drivers(self, drivers: list[Identity], unavailable: dict[str, str]) -> None:
        for driver in drivers:
            name = printable(f"{driver.api:7}{driver.renderer}, {driver.version}")
            self.say(f"{name}{' (software)' * driver.software}")
        for api, why in unavailable.items():
            self.say(printable(f"{api:7}not offered: {why}"), "dim")

    def notes(self, notes: list[str]) -> None:
        for note in notes:
            self.say(f"Note: {printable(note)}", "yellow")

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[Result], None]]:
        animated = self.console.is_terminal and not self.console.is_dumb_terminal
        columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        bar = Progress(*columns, console=self.console, transient=True, refresh_per_second=4)
        task, done = bar.add_task("", total=total), 0

        def advance(result: Result) -> None:
            nonlocal done
            done += 1
            if result.unexpected:
                self._unexpected_result(result)
            if animated:
                bar.advance(task)
            elif done % max(total // 4 + 1, 500) == 0:
                self.say(f"{done}/{total} cases")

        with bar if animated else nullcontext():
            yield advance

    def _unexpected_result(self, result: Result) -> None:
        self._unexpected += 1
        if self._unexpected <= _FAILURES_SHOWN:
            self.say(f"{result.outcome.upper()} {result.id}: {printable(result.message)}", "red")
        elif self._unexpected == _FAILURES_SHOWN + 1:
            self.say(
                "More results are unexpected. A summary comes at the end, and the reports list them all."
            )

    def summary(self, report: Report, seconds: float, lists_known: bool = False) -> None:
        self.say()
        known = known_failures(report)
        for reason, results in known.items() if lists_known else ():
            self.say(f"Known driver fault ({count_of(len(results), 'case')}): {reason}", "yellow")
        if known and not lists_known:
            cases, faults = count_of(report.counts["known"], "case"), count_of(len(known), "fault")
            self.say(f"Known driver faults: {faults} in {cases}. Add --known-faults to list them.", "yellow")
        if flakes := [x.id for x in report.results if x.outcome == "flaky"]:
            self.say(f"{len(flakes)} listed as flaky failed, such as {printable(flakes[0])}.", "yellow")
        if advice := [x.id for x in report.results if x.outcome == "advisory"]:
            self.say(
                f"{len(advice)} advisory (conformant, but inexact), such as {printable(min(advice, key=len))}"
            )
        skips = Counter(x.message for x in report.results if x.outcome == "skip").most_common()
        for why, count in skips[:_REASONS_SHOWN]:
            self.say(f"Skipped: {printable(why)} ({count})", "dim")
        if others := sum(count for _, count in skips[_REASONS_SHOWN:]):
            self.say(f"Skipped: {others} more, for reasons that the reports give", "dim")
        if report.skips_over_a_third:
            share = f"{report.counts['skip']} of {len(report.results)}"
            self.say(f"More than a third of the cases were skipped ({share}), so much is untested.", "yellow")
        self._causes(report)
        style = "bold green" if report.verdict == "pass" else "bold red"
        self.say(f"{VERDICTS[report.verdict]}: {tally(report)} in {seconds:.1f} s", style)

    def _causes(self, report: Report) -> None:
        by_id = {result.id: result for result in report.results}
        for number, cause in enumerate(report.causes, 1):
            results = [by_id[x] for x in (cause.shrunk_from, *cause.ids) if x in by_id]
            if not cause.explained:
                self.say(f"\n{heading(cause, number)}", "bold yellow")
                self._examples(results)
            elif number > _CAUSES_IN_FULL:
                self.say(heading(cause, number), "red" if cause.confirmed else "yellow")
            else:
                self.say(f"\n{heading(cause, number)}", "bold red" if cause.confirmed else "bold yellow")
                if results:
                    text = account(cause, results[0], {x.rule for x in results}, report.driver_options)
                    self.say(indent(text, "  "))
        if report.causes:
            self.say()

    def _examples(self, results: list[Result]) -> None:
        for result in results[:_FAILURES_SHOWN]:
            self.say(printable(f"  Case {result.id}: {result.message}"))
            for line in backtrace_lines(result, 6):
                self.say(printable(f"  {line}"))
        if len(results) > _FAILURES_SHOWN:
            self.say(f"  ... and {len(results) - _FAILURES_SHOWN} more, which the reports list.")
