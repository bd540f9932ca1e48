"""Phrases that every report shares."""

from __future__ import annotations

from gl_depth.conformance.language.rules import RULES
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Report, Result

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
