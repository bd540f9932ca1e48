"""A run as it happens: a progress bar on a terminal, and plain lines in a log."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from textwrap import indent

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.text import Text

from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Identity, Report, Result

from .wording import VERDICTS, explain, tally

_MOST_EXPLAINED = 25


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True  # `check | head` must still write its reports and give its own exit code
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


def make_console() -> Console:
    color_system = None if os.environ.get("NO_COLOR") else "auto"
    return _Console(markup=False, emoji=False, highlight=False, soft_wrap=True, color_system=color_system)  # type: ignore[arg-type]


class Terminal:
    def __init__(self) -> None:
        self.console = make_console()
        self._unexpected = 0

    def say(self, text: str = "", style: str = "") -> None:
        self.console.print(Text(printable(text, keep="\n"), style))

    def drivers(self, drivers: list[Identity], unavailable: dict[str, str]) -> None:
        for driver in drivers:
            name = printable(f"{driver.renderer}, {driver.version}")
            self.say(f"{driver.api:7}{name}{' (software)' * driver.software}")
        for api, why in unavailable.items():
            self.say(f"{api:7}not offered: {why}", "dim")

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
            elif done % max(total // 5, 500) == 0:
                self.say(f"{done}/{total} cases")

        if not animated:
            yield advance
            return
        with bar:
            yield advance

    def _unexpected_result(self, result: Result) -> None:
        self._unexpected += 1
        if self._unexpected == _MOST_EXPLAINED + 1:
            self.say("Further failures get one line each; --html FILE explains them all.")
        if self._unexpected > _MOST_EXPLAINED:
            self.say(f"{result.outcome.upper()} {result.id} ({result.rule}) {result.message}", "red")
        else:
            self.say(f"{result.outcome.upper()} {result.id}", "bold red")
            self.say(indent(explain(result), "  "))

    def summary(self, report: Report, seconds: float) -> None:
        known: dict[str, list[str]] = {}
        for result in report.results:
            if result.outcome == "known":
                known.setdefault(result.reason, []).append(result.id)
        for reason, ids in known.items():
            self.say(
                f"\nKnown driver fault: {ids[0]}{f' and {len(ids) - 1} more' * (len(ids) > 1)}", "yellow"
            )
            self.say(indent(reason, "  "))
        self.say()
        if advice := [x.id for x in report.results if x.outcome == "advisory"]:
            self.say(f"{len(advice)} advisory, such as {advice[0]}: lawful, but less exact than it could be.")
        for why, count in Counter(x.message for x in report.results if x.status == "skip").most_common():
            self.say(f"{count} skipped: {why}", "dim")
        style = "bold green" if report.verdict == "pass" else "bold red"
        self.say(f"{VERDICTS[report.verdict]}: {tally(report)} in {seconds:.1f} s", style)
