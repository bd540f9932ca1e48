"""Tries variations of a failing case on the driver, within a budget."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from gl_depth.conformance.language.case import Case
from gl_depth.conformance.verdicts.results import Result

# Runs a case, in a new context if asked.
Attempt = Callable[[Case, bool], Result]

# What an attempt costs, in those of a small case in a shared context.
_NEW_CONTEXT, _CRASH, _STEPS_PER_UNIT = 4, 40, 30


@dataclass(frozen=True)
class Specimen:
    """A case, and the failure that it gave."""

    case: Case
    result: Result

    @property
    def symptom(self) -> tuple[object, ...]:
        return symptom_of(self.result)


def symptom_of(result: Result) -> tuple[object, ...]:
    """Failures that differ in this have different causes, so shrinking must not turn one into another."""
    found = result.difference
    kind = "other" if not found else "error" if found.subject == "error" else "value"
    return result.status, result.fault, result.advisory, kind


class Bench:
    """The budget counts attempts, not seconds, so that a busy machine finds the same causes."""

    def __init__(self, attempt: Attempt, budget: int) -> None:
        self._attempt, self.budget = attempt, budget

    def run(self, case: Case, in_new_context: bool = False) -> Result:
        result = self._attempt(case, in_new_context)
        self.budget -= (
            1 + len(case.steps) // _STEPS_PER_UNIT + _NEW_CONTEXT * (in_new_context or case.needs_own_context)
        )
        self.budget -= (
            _CRASH if result.status == "crash" else self.budget if result.status == "timeout" else 0
        )
        return result

    def alike(self, specimen: Specimen, case: Case, in_new_context: bool = False) -> Specimen | None:
        """`case` with its result, if it fails as `specimen` does."""
        if case.api not in case.apis:
            return None
        result = self.run(case, in_new_context)
        return Specimen(case, result) if symptom_of(result) == specimen.symptom else None
