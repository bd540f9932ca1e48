"""Where reports differ, as one table."""

from __future__ import annotations

from rich import box
from rich.table import Table
from rich.text import Text

from gl_depth.conformance.cases.sequences import TOPICS
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import FAILURES, Report

Row = tuple[str, ...]
_ABSENT = "-"
_MOST_LISTED = 3
_TOTALS = {
    "passed": ("pass", "unexpected pass"),
    "known": ("known", "flaky"),
    "advisory": ("advisory",),
    "failed": FAILURES,
    "skipped": ("skip", "missing"),
}


def differences(reports: list[Report]) -> dict[str, Row]:
    """Each case whose status is not the same in every report."""
    statuses = [{result.id: result.status for result in report.results} for report in reports]
    rows = {name: tuple(x.get(name, _ABSENT) for x in statuses) for each in statuses for name in each}
    return {name: row for name, row in rows.items() if len(set(row)) > 1}


def _family(case_id: str) -> str:
    """What a case's variants have in common. Random sequences have only their topic."""
    topic, name, *_ = *case_id.split("/")[1:3], "", ""
    return topic if topic in TOPICS else f"{topic}/{name}"


def _folded(rows: dict[str, Row]) -> list[tuple[str, Row]]:
    """Failures first, each case's variants on one line. Mere gaps in coverage share a line."""
    groups: dict[tuple[bool, str, Row], list[str]] = {}
    for name, row in rows.items():
        only_coverage = not set(row) & set(FAILURES)
        groups.setdefault((only_coverage, "" if only_coverage else _family(name), row), []).append(name)
    lines = []
    for (_, _, row), names in sorted(groups.items()):
        shown = names if len(names) <= _MOST_LISTED else [f"{names[0]} and {len(names) - 1} more"]
        lines += [(name, row) for name in shown]
    return lines


def table(labels: list[str], reports: list[Report], rows: dict[str, Row], fold: bool) -> Table:
    headers = [Text(printable(label)) for label in ("", *labels)]
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        grid.add_column(header, no_wrap=True)
    counts = [report.counts for report in reports]
    for title, outcomes in _TOTALS.items():
        grid.add_row(title, *(str(sum(count[x] for x in outcomes)) for count in counts))
    grid.add_section()
    for name, row in _folded(rows) if fold else rows.items():
        grid.add_row(Text(printable(name)), *(Text(x, "red" if x in FAILURES else "") for x in row))
    return grid
