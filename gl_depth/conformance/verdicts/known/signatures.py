"""The kind of entry that is recognised by how a case failed, since the oracle cannot play it."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.results import Result

from .faults import Fault, affecting


class SignatureFault(Fault):
    """Its function says whether a failure is this one. It is given the target, the step and the result.

    The step is the one that failed, or None if that was the suite's own.
    """


def fault_by_signature(case: Case, result: Result, driver: Driver) -> str:
    """The name of the listed fault that explains this failure, if there is one."""
    step = case.steps[result.last_step - 1] if result.last_step else None
    listed = (x for x in affecting(driver.renderer, driver.version) if isinstance(x, SignatureFault))
    return next((x.name for x in listed if x.function(case.target, step, result)), "")


def raised(result: Result, error: GL, function: str) -> bool:
    found = result.difference
    return bool(result.failure and result.failure.raised_by == function and found and found.seen == error)


def read_that_gave(result: Result, depth: float, within: float = 0.0) -> Read | None:
    """The read that failed, if its first wrong pixel has this depth."""
    found = result.difference
    if found and isinstance(found.subject, Read) and found.subject.plane == "depth":
        return found.subject if abs(found.seen - depth) <= within else None
    return None
