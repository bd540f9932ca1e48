"""Phrases that every report shares."""

from __future__ import annotations

import shlex
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

from gl_depth.conformance.language.rules import RULES
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.known import FAULTS
from gl_depth.conformance.verdicts.results import Cause, Report, Result

_STEPS_SHOWN = 12


class Outcome(NamedTuple):
    """How the reports show one. The worst has the lowest `rank`, and `total` is its row in a comparison."""

    rank: int
    counted: str
    total: str
    junit_tag: str | None
    deqp_status: str


# In JUnit a known fault or an advisory is a skip, as pytest reports an expected failure.
OUTCOMES = {
    "pass": Outcome(9, "passed", "passed", None, "Pass"),
    "fail": Outcome(2, "failed", "failed", "failure", "Fail"),
    "crash": Outcome(0, "crashed", "failed", "error", "Crash"),
    "timeout": Outcome(1, "timed out", "failed", "error", "Timeout"),
    "unexpected pass": Outcome(4, "passed unexpectedly", "passed", "failure", "UnexpectedImprovement(Pass)"),
    "missing": Outcome(3, "missing", "skipped", "error", "Missing"),
    "known": Outcome(6, "known", "known", "skipped", "ExpectedFail"),
    "flaky": Outcome(5, "flaky", "known", "skipped", "Flake"),
    "advisory": Outcome(7, "advisory", "advisory", "skipped", "Warn"),
    "skip": Outcome(8, "skipped", "skipped", "skipped", "Skip"),
}
ADVISORY = "Advisory: the specification allows this, but a more exact driver does better."
VERDICTS = {
    "pass": "Nothing unexpected",
    "fail": "Unexpected results",
    "interrupted": "Interrupted",
    "nothing ran": "No case ran",
}


def tally(report: Report) -> str:
    counts = report.counts
    parts = [f"{counts[x]} {OUTCOMES[x].counted}" for x in OUTCOMES if counts[x] or x in ("pass", "fail")]
    return ", ".join(parts) + ", then stopped by --fail-fast" * report.stopped_early


def repro_command(result: Result, driver_options: Sequence[str] = ()) -> str:
    return command_line(["repro", result.shortest_id or result.id, *driver_options])


def _rule_line(result: Result) -> list[str]:
    rule = RULES.get(result.rule)
    return [f"Rule {rule.slug}: {rule.text} ({rule.citation})"] if rule else []


def _quoted(title: str, lines: Sequence[str]) -> list[str]:
    """Each line is marked, since a CI system takes one that starts with `::` for a command."""
    return [title, *(f"  | {line}" for line in lines)] if lines else []


def backtrace_lines(result: Result, most: int) -> list[str]:
    return _quoted("Backtrace:", result.backtrace[:most])


def explain(result: Result, driver_options: Sequence[str] = ()) -> str:
    """Which rule broke, what was expected and seen, and how to see it again."""
    lines = [*_rule_line(result), result.message]
    if result.advisory:
        lines.append(ADVISORY)
    if result.shortest_id:
        lines.append(f"Shortest form: {', '.join(result.steps)}")
    lines += _quoted("The driver printed:", result.stderr.splitlines()[-20:])
    lines += backtrace_lines(result, 20)
    if result.status != "pass":
        lines.append(f"Reproduce: {repro_command(result, driver_options)}")
    return "\n".join(map(printable, lines))


def count_of(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def known_as(result: Result) -> str:
    """Why a failure was expected, in one line."""
    if fault := FAULTS.get(result.fault):
        return f"{fault.name}: {fault.headline}"
    return printable(result.reason.replace("\n", " "))


def known_failures(report: Report) -> dict[str, list[Result]]:
    """By what `known_as` says of them, the commonest first."""
    known: dict[str, list[Result]] = {}
    for result in report.results:
        if result.outcome == "known":
            known.setdefault(known_as(result), []).append(result)
    return dict(sorted(known.items(), key=lambda item: -len(item[1])))


def command_line(words: Sequence[str]) -> str:
    return (subprocess.list2cmdline if sys.platform == "win32" else shlex.join)(["gl-depth", *words])


def heading(cause: Cause, number: int) -> str:
    title = f"Cause {number}" if cause.explained else "Unexplained"
    doubt = ", unconfirmed" * (cause.explained and not cause.confirmed)
    return f"{title} ({count_of(len(cause.ids), 'case')}{doubt}): {printable(cause.summary)}"


def fewest_steps(cause: Cause) -> list[str]:
    steps = list(cause.steps)
    if len(steps) > _STEPS_SHOWN:
        steps[_STEPS_SHOWN // 2 : -_STEPS_SHOWN // 2] = [f"... {len(steps) - _STEPS_SHOWN} more"]
    return [f"On {cause.setting}:", *(f"  {step}" for step in steps)] if steps else []


def account(cause: Cause, example: Result, rules: set[str], driver_options: Sequence[str] = ()) -> str:
    """A cause's steps, one case that it explains, and the rule if all its cases have the same."""
    lines = [*filter(None, [cause.reason]), *fewest_steps(cause)]
    lines.append(f"As in {example.id}: {example.message}")
    if len(rules) == 1:
        lines += _rule_line(example)
    lines += _quoted("The driver printed:", example.stderr.splitlines()[-6:])
    lines += backtrace_lines(example, 6)
    if cause.reproducer:
        lines.append(f"Reproduce: {repro_command(example, driver_options)} --minimal --language c")
    return "\n".join(map(printable, lines))
