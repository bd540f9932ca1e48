"""deqp-runner's results.csv, which is also a valid baseline."""

from __future__ import annotations

from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Report

from .wording import OUTCOMES


def render(report: Report) -> str:
    return "".join(
        f"{printable(x.id)},{OUTCOMES[x.outcome].deqp_status},{x.seconds:.4f}\n" for x in report.results
    )
