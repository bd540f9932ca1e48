"""A user's list of expected failures, in deqp-runner's `id,Fail` format."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from pathlib import Path

from gl_depth.conformance.user_input import UsageError, printable, read_text

from .known import FAULTS
from .results import FAILURES, Report, Result, Status

_STATUSES: dict[str, Status] = {
    "fail": "fail",
    "expectedfail": "fail",
    "crash": "crash",
    "timeout": "timeout",
}
_ID = re.compile(r"[A-Za-z0-9_.@:/+-]+")
_HEADING = "# gl_depth baseline"


@dataclass(frozen=True)
class Entry:
    status: Status
    comment: str = ""


Baseline = dict[str, Entry]


def parse(text: str, name: str) -> Baseline:
    """An entry's comment is the one on its own line, or else the block above its group of lines."""
    entries: Baseline = {}
    block: list[str] = []
    after_entry = False
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        content, _, comment = (part.strip() for part in line.partition("#"))
        if content.strip('", \t'):
            case_id, status = _parse_entry(content, f"{name}, line {number}")
            if entries.get(case_id, Entry(status)).status != status:
                raise UsageError(f"{name}, line {number}: {case_id} is listed with two statuses. Keep one.")
            entries[case_id] = Entry(status, comment or "\n".join(block))
            after_entry = True
        elif "#" not in line or line.strip().startswith(_HEADING):
            block = []
        else:
            block, after_entry = [*([] if after_entry else block), comment], False
    return entries


def _parse_entry(content: str, place: str) -> tuple[str, Status]:
    try:
        fields = [field.strip() for field in next(csv.reader([content], skipinitialspace=True))]
    except csv.Error:
        fields = []
    # deqp-runner's results have a duration as a third column.
    extras_are_harmless = all(re.fullmatch(r"[0-9.e-]*", extra) for extra in fields[2:])
    if len(fields) < 2 or not extras_are_harmless or not _ID.fullmatch(fields[0]):
        raise UsageError(f"{place}: {content[:80]!r} is not `id,Status`. Correct it, or start it with #.")
    if fields[1].lower() not in _STATUSES:
        raise UsageError(f"{place}: {fields[1][:80]!r} is not a status. Use Fail, Crash or Timeout.")
    return fields[0], _STATUSES[fields[1].lower()]


def read(path: Path) -> Baseline:
    return parse(read_text(path, "baseline"), str(path))


def judge(result: Result, baseline: Baseline | None, strict: bool = False) -> None:
    """A listed case must fail as listed; any other must not fail. With no baseline, known faults may."""
    if result.fault:
        fault = FAULTS[result.fault]
        result.reason = f"{fault.name}: {fault.reason} Confirmed on {fault.confirmed}."
    entry = (baseline or {}).get(result.id)
    result.known = entry is not None or bool(result.fault and baseline is None and not strict)
    if entry is None:
        result.unexpected = result.status in FAILURES and not result.known and (strict or not result.advisory)
        return
    result.reason = entry.comment or "Listed in the baseline."
    result.unexpected = result.status not in (entry.status, "skip")
    if result.unexpected:
        remedy = "Remove it from" if result.status == "pass" else "Update"
        note = f"The baseline expects {entry.status.title()}. {remedy} the baseline."
        result.message = f"{result.message} {note}".strip()


def render(report: Report, previous: Baseline) -> str:
    """The report's failures, with what `previous` says of cases that did not run."""
    entries = dict(previous)
    for result in report.results:
        if result.status in FAILURES and result.outcome != "advisory":
            before = previous.get(result.id)
            entries[result.id] = Entry(result.status, before.comment if before else result.reason)
        elif result.status == "pass":
            entries.pop(result.id, None)
    renderers = "; ".join(dict.fromkeys(driver.renderer for driver in report.drivers))
    lines = [f"{_HEADING} for {printable(renderers)}"]
    for comment in sorted({entry.comment for entry in entries.values()}):
        lines += ["", *(f"# {printable(line)}".rstrip() for line in comment.split("\n") if comment)]
        lines += [f"{name},{x.status.title()}" for name, x in sorted(entries.items()) if x.comment == comment]
    return "\n".join(lines) + "\n"
