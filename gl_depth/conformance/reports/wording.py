"""Phrases that every report shares."""

from __future__ import annotations

from gl_depth.conformance.language.rules import RULES
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.known import FAULTS
from gl_depth.conformance.verdicts.results import Cause, Report, Result

_STEPS_SHOWN = 12
_COUNTED = {
    "pass": "passed",
    "fail": "failed",
    "crash": "crashed",
    "timeout": "timed out",
    "unexpected pass": "passed unexpectedly",
    "known": "known",
    "advisory": "advisory",
    "skip": "skipped",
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
    return ", ".join(
        f"{counts[x]} {word}" for x, word in _COUNTED.items() if counts[x] or x in ("pass", "fail")
    )


def repro_command(result: Result) -> str:
    return f"gl-depth repro {result.shortest_id or result.id}"


def explain(result: Result) -> str:
    """Which rule broke, what was expected and seen, and how to see it again."""
    rule = RULES[result.rule]
    lines = [f"Rule {rule.slug}: {rule.text} ({rule.citation})", result.message]
    if result.advisory:
        lines.append(ADVISORY)
    if result.shortest_id:
        lines.append(f"Shortest form: {', '.join(result.steps)}")
    if result.stderr:
        lines += ["The driver printed:", *(f"  {line}" for line in result.stderr.splitlines()[-20:])]
    if result.status != "pass":
        lines.append(f"Reproduce: {repro_command(result)}")
    return printable("\n".join(lines), keep="\n")


def count_of(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def known_as(result: Result) -> str:
    """Why a failure was expected, in one line."""
    if fault := FAULTS.get(result.fault):
        return f"{fault.name}: {fault.headline}"
    return printable(result.reason.replace("\n", " "))


def account(cause: Cause, example: Result, rules: set[str]) -> str:
    """A cause's steps, one case that it explains, and the rule if all its cases have the same."""
    steps = list(cause.steps)
    if len(steps) > _STEPS_SHOWN:
        steps[_STEPS_SHOWN // 2 : -_STEPS_SHOWN // 2] = [f"... {len(steps) - _STEPS_SHOWN} more"]
    lines = [f"On {cause.setting}:", *(f"  {step}" for step in steps)] if steps else []
    lines.append(f"As in {example.id}: {example.message}")
    if len(rules) == 1 and (rule := RULES.get(example.rule)):
        lines.append(f"Rule {rule.slug}: {rule.text} ({rule.citation})")
    if example.stderr:
        lines += ["The driver printed:", *(f"  {line}" for line in example.stderr.splitlines()[-6:])]
    if cause.reproducer:
        lines.append(f"Reproduce: {repro_command(example)} --minimal --language c")
    return "\n".join(map(printable, lines))
