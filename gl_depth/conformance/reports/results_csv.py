"""deqp-runner's results.csv, which is also a valid baseline."""

from __future__ import annotations

from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Report

_STATUSES = {
    "known": "ExpectedFail",
    "advisory": "Warn",
    "flaky": "Flake",
    "unexpected pass": "UnexpectedImprovement(Pass)",
}


def render(report: Report) -> str:
    return "".join(
        f"{printable(x.id)},{_STATUSES.get(x.outcome, x.outcome.title())},{x.seconds:.4f}\n"
        for x in report.results
    )
