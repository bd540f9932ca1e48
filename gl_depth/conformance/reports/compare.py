"""Where reports differ, and why."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from gl_depth.conformance.cases.sequences import TOPICS
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import FAILURES, Report, Result

from .wording import OUTCOMES, heading

Row = tuple[str, ...]
_ABSENT = "-"
_MOST_LISTED, _MOST_CAUSES = 3, 5
_GAP = "  "
_TOTALS = "passed", "known", "advisory", "failed", "skipped"
UNEXPECTED = {*FAILURES, "unexpected pass", "missing"}


def _cell(result: Result) -> str:
    if result.status not in FAILURES:
        return result.outcome
    is_excused = (result.known or result.flaky or result.advisory) and not result.unexpected
    return f"{result.outcome} {result.status}" if is_excused else result.status


def differences(reports: list[Report]) -> dict[str, Row]:
    """Each case that did not end the same way, or was not judged the same way, in every report."""
    cells = [{result.id: _cell(result) for result in report.results} for report in reports]
    rows = {name: tuple(x.get(name, _ABSENT) for x in cells) for each in cells for name in each}
    return {name: row for name, row in rows.items() if len(set(row)) > 1}


def _family(case_id: str) -> str:
    """What a case's variants have in common. Random sequences have only their topic."""
    topic, name, *_ = *case_id.split("/")[1:3], "", ""
    return topic if topic in TOPICS else f"{topic}/{name}"


def _folded(rows: dict[str, Row]) -> list[tuple[str, Row]]:
    """The unexpected first, each case's variants on one line. Mere gaps in coverage share a line."""
    groups: dict[tuple[bool, bool, str, Row], list[str]] = {}
    for name, row in rows.items():
        only_coverage = set(row) <= {"pass", "skip", _ABSENT}
        key = UNEXPECTED.isdisjoint(row), only_coverage, "" if only_coverage else _family(name), row
        groups.setdefault(key, []).append(name)
    lines = []
    for (*_, row), names in sorted(groups.items()):
        shown = names if len(names) <= _MOST_LISTED else [f"{names[0]} and {len(names) - 1} more"]
        lines += [(name, row) for name in shown]
    return lines


def table(reports: list[Report], rows: dict[str, Row], fold: bool, width: int) -> Iterator[str]:
    """Its columns are the reports, by number. An id is never cut, so that it can be pasted."""
    counts = [Counter(OUTCOMES[x.outcome].total for x in report.results) for report in reports]
    head: list[tuple[str, Row]] = [
        ("", tuple(f"[{number}]" for number, _ in enumerate(reports, 1))),
        ("verdict", tuple(report.verdict for report in reports)),
        *((x, tuple(str(count[x]) for count in counts)) for x in _TOTALS),
    ]
    body = [(printable(name), row) for name, row in (_folded(rows) if fold else rows.items())]
    widths = [max(map(len, column)) for column in zip(*(row for _, row in head + body), strict=True)]
    room = max(width - sum(widths) - len(_GAP) * len(widths), len("advisory"))
    first = min(max(len(name) for name, _ in head + body), room)
    for index, (name, row) in enumerate(head + body):
        if index == len(head):
            yield ""
        if len(name) > first:
            yield name
        cells = (name if len(name) <= first else "").ljust(first), *map(str.ljust, row, widths)
        yield _GAP.join(cells).rstrip()


def causes(report: Report, rows: dict[str, Row], fold: bool) -> list[str]:
    """Those of its causes that hold a case that differs."""
    found = [heading(x, number) for number, x in enumerate(report.causes, 1) if rows.keys() & x.ids]
    if fold and len(found) > _MOST_CAUSES + 1:  # the last may be what is unexplained
        found[_MOST_CAUSES - 1 : -1] = [f"... {len(found) - _MOST_CAUSES} more, which --all shows"]
    return found
