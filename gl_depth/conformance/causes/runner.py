"""Tries variations of a failing case on the driver, and counts what they cost."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeVar

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Rect, Target
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.results import FAILURES, Difference, Result
from gl_depth.conformance.verdicts.symptoms import Symptom, symptom_of

# Runs a case, in a new context if asked.
Attempt = Callable[[Case, bool], Result]
_Job = TypeVar("_Job")

# What an attempt costs, in those of a small case in a shared context.
_NEW_CONTEXT, _DEATH, _STEPS_PER_UNIT, _PIXELS_PER_UNIT = 6, 100, 15, 20_000


@dataclass(frozen=True)
class FailingCase:
    """A case, and the failure that it gave."""

    case: Case
    result: Result

    @property
    def symptom(self) -> Symptom:
        return symptom_of(self.result)

    @property
    def found(self) -> Difference:
        """For a failure that is known to have a wrong value."""
        assert self.result.difference
        return self.result.difference

    @property
    def read(self) -> Read | None:
        """The read of the one wrong pixel, if that is how it failed."""
        found = self.result.difference
        if not found or not isinstance(found.subject, Read):
            return None
        return found.subject._replace(rect=Rect(found.where[0], found.where[1], 1, 1))

    @property
    def failing_target(self) -> Target:
        """The case's target, or one like the other framebuffer in which the wrong pixel lies."""
        read, target = self.read, self.case.target
        if not read or not read.framebuffer:
            return target
        image = target.images[read.framebuffer]
        storage = "texture" if (image.storage, image.level) == ("mip", 0) else image.storage
        return Target(image.format, storage, image.size, image.samples, target.color, stencil=image.stencil)

    def with_steps(self, *steps: s.Step) -> Case:
        return replace(self.case, steps=steps)


def needs_framebuffer(case: Case) -> bool:
    return any(x.needs_framebuffer for x in case.every_step())


class Runner:
    """It counts attempts, not seconds, so that a busy machine finds the same causes.

    With `tries`, a case passes only if it does so that many times, as a fault that comes and goes needs.
    """

    def __init__(self, attempt: Attempt, tries: int = 1, in_new_contexts: bool = False) -> None:
        self.attempt, self._tries, self._in_new_contexts = attempt, tries, in_new_contexts
        self._seen: dict[object, Result] = {}
        self.spent = 0

    def run_once(self, case: Case, in_new_context: bool = False) -> Result:
        if case.api not in case.apis or (not case.target.images and needs_framebuffer(case)):
            return Result(case.id, case.rule.slug, "skip")
        result = self.attempt(case, in_new_context)
        width, height = case.target.size
        self.spent += 1 + len(case.steps) // _STEPS_PER_UNIT + width * height // _PIXELS_PER_UNIT
        self.spent += _NEW_CONTEXT * (in_new_context or case.needs_own_context)
        self.spent += _DEATH * (result.status in ("crash", "timeout"))
        return result

    def run(self, case: Case) -> Result:
        key = case.api, case.target, case.steps, case.audited, case.untouched, case.strict
        if key not in self._seen:
            for _ in range(self._tries):
                self._seen[key] = self.run_once(case, self._in_new_contexts)
                if self._seen[key].status in FAILURES:
                    break
        return self._seen[key]

    def passes(self, case: Case, control: FailingCase) -> bool:
        """Whether it passes both before and after `control` has failed again, so that it is not by chance."""
        if self.run(case).status != "pass":
            return False
        fails_again = symptom_of(self.run_once(control.case, self._in_new_contexts)) == control.symptom
        return fails_again and self.run_once(case, self._in_new_contexts).status == "pass"

    def alike(self, failing: FailingCase, case: Case) -> FailingCase | None:
        """`case` with its result, if it has the symptom of `failing`."""
        other = FailingCase(case, self.run(case))
        return other if other.symptom == failing.symptom else None


def share(jobs: Sequence[_Job], runners: Sequence[Runner], do: Callable[[_Job, Runner], None]) -> None:
    """Deal the jobs out in turn. The first runner works in this thread, where a context may be current."""
    stopped = Event()

    def work(place: int) -> None:
        for job in jobs[place :: len(runners)]:
            if not stopped.is_set():
                do(job, runners[place])

    threads = ThreadPoolExecutor(len(runners))
    try:
        others = [threads.submit(work, place) for place in range(1, len(runners))]
        work(0)
        for other in others:
            other.result()
    finally:
        stopped.set()
        threads.shutdown(wait=False)  # after Ctrl-C, a hung attempt ends when its worker is closed
