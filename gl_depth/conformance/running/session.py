"""Runs cases in this process, on one source of contexts."""

from __future__ import annotations

import time
from dataclasses import replace

from gl_depth._driver.features import Api, Driver, Feature
from gl_depth.conformance.cases.sequences import shrink
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.oracle.forecast import Moment
from gl_depth.conformance.playback.driver_receiver import DriverReceiver, Unrunnable
from gl_depth.conformance.playback.player import play
from gl_depth.conformance.playback.stage import Stage
from gl_depth.conformance.verdicts.comparison import Mismatch
from gl_depth.conformance.verdicts.known import Fault
from gl_depth.conformance.verdicts.results import Result
from gl_depth.context.base import Source, Surface
from gl_depth.errors import GLDepthError
from gl_depth.scoped import DepthState

# A software driver keeps every shader variant that a context has used, so contexts are renewed.
_SEQUENCES_PER_CONTEXT = 100


class Session:
    """Cases share a context, which is reset after each, unless they ask for an untouched one."""

    def __init__(self, source: Source, shrink_seconds: float = 5.0, judges_pixels: bool = True) -> None:
        self._source, self._shrink_seconds = source, shrink_seconds
        self._judges_pixels = judges_pixels
        self._shared: DriverReceiver | None = None
        self._sequences = 0

    def close(self) -> None:
        if self._shared:
            self._shared.close()
        self._shared, self._sequences = None, 0

    def receiver(self, api: Api) -> DriverReceiver:
        if self._shared and (self._shared.driver.api != api or self._sequences >= _SEQUENCES_PER_CONTEXT):
            self.close()
        self._shared = self._shared or DriverReceiver(self._source, api, Surface(), self._judges_pixels)
        return self._shared

    def run(self, case: Case) -> Result:
        started = time.perf_counter()
        result = self._attempt(case)
        if case.rule is Rule.SEQUENCES_MATCH_MODEL:
            self._sequences += 1
            if result.breaks_the_rules:
                shortest = shrink(case, lambda x: self._attempt(x).breaks_the_rules, self._shrink_seconds)
                if (shorter := self._attempt(shortest)).breaks_the_rules:
                    result = replace(shorter, id=case.id, shortest_id=shortest.id)
        result.seconds = time.perf_counter() - started
        return result

    def _attempt(self, case: Case) -> Result:
        result = Result(case.id, case.rule.slug, "pass")
        receiver = shared = self.receiver(case.api)
        stages: list[Stage] = []
        try:
            _require_features(case, receiver.driver)
            receiver.require_room(case.target.images, case.target.samples)
            if case.needs_own_context or _trips_over_deleted_images(case, receiver.driver):
                samples = case.target.samples if case.target.storage == "window" else 0
                receiver = self._own_receiver(case.api, Surface(samples=samples))
            play(case, receiver, stages)
        except Unrunnable as reason:
            result.status, result.message = "skip", str(reason)
        except (Mismatch, GLDepthError) as error:
            _fail(result, case, _last_moment(stages), error)
        else:
            assert receiver.judge
            if receiver.judge.excused:
                _fail(result, case, *receiver.judge.excused)
                symptoms = receiver.judge.allowance.symptoms
                result.fault = next((x.name for x in symptoms if isinstance(x, Fault)), "")
                result.advisory = not symptoms
        if receiver is not shared:
            receiver.close()
        elif stages:
            stages[0].close()
            receiver.take_errors()
            if result.status == "fail" and not _is_at_defaults():
                self.close()  # the driver is stuck, and would take later cases down with it
        return result

    def _own_receiver(self, api: Api, surface: Surface) -> DriverReceiver:
        try:
            return DriverReceiver(self._source, api, surface, self._judges_pixels)
        except GLDepthError as error:
            if surface.samples:
                raise Unrunnable(f"no multisampled window starts: {error}") from None
            raise


def _last_moment(stages: list[Stage]) -> Moment | None:
    return max((x.moment for x in stages if x.moment), key=lambda moment: moment.index, default=None)


def _fail(result: Result, case: Case, moment: Moment | None, error: Exception) -> None:
    result.status, result.message = "fail", f"At {moment.place if moment else 'set-up'}: {error}"
    result.steps, result.evidence = case.describe(), getattr(error, "evidence", None)


def _require_features(case: Case, driver: Driver) -> None:
    needed = case.needs()
    for feature in Feature:  # the most basic first
        if feature in needed and not driver.has(feature):
            raise Unrunnable(f"the context lacks {feature}")
    if driver.number == (4, 2):
        setters = [x for x in case.every_step() if isinstance(x, (s.ClearDepth, s.DepthRange))]
        if any(not 0 <= value <= 1 for setter in setters for value in setter.arguments()):
            raise Unrunnable("OpenGL 4.2 alone does not clamp depth values when they are set")


def _trips_over_deleted_images(case: Case, driver: Driver) -> bool:
    """Under ANGLE, lavapipe can crash in a blit because of what an earlier case deleted.

    No one case could be blamed or reproduce it: see docs/reproducers/angle-lavapipe-blit-crash.c.
    """
    blits = case.target.samples > 0 or any(isinstance(step, s.Blit) for step in case.steps)
    return blits and "ANGLE" in driver.renderer and "llvmpipe" in driver.renderer


def _is_at_defaults() -> bool:
    try:
        return DepthState.current() == DepthState()
    except (GLDepthError, ValueError):  # a lost context, or answers that are no depth state at all
        return False
