"""Runs cases in this process, on one source of contexts."""

from __future__ import annotations

import math
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gl_depth._driver.enums import GL
from gl_depth._driver.features import FEATURE_EXTENSIONS, Api, Driver, Feature
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.cases.sequences import is_sequence, shrink
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.oracle.reference import Snapshot
from gl_depth.conformance.playback.calls import Raised
from gl_depth.conformance.playback.case_context import CaseContext
from gl_depth.conformance.playback.driver_receiver import DriverReceiver
from gl_depth.conformance.playback.limits import NotSupported, OutOfMemory
from gl_depth.conformance.playback.player import play
from gl_depth.conformance.playback.recording import recording
from gl_depth.conformance.playback.tracing import TracedCalls
from gl_depth.conformance.verdicts.comparison import Mismatch
from gl_depth.conformance.verdicts.known import Fault
from gl_depth.conformance.verdicts.known.precautions import is_kept_apart, reason_to_skip
from gl_depth.conformance.verdicts.known.signatures import fault_by_signature
from gl_depth.conformance.verdicts.results import Culprit, Failure, Problem, Result
from gl_depth.conformance.verdicts.symptoms import same_symptom, same_values
from gl_depth.context.base import Source, Surface
from gl_depth.errors import GLDepthError
from gl_depth.scoped import DepthState

from .driver_change import require_same
from .hangs import Stall
from .read_paths import ReadPathChecker, note_on

# A software driver keeps every shader variant that a context has used, so contexts are renewed.
_MOST_VARIANTS, _STEPS_PER_VARIANT = 120, 40
_MOST_SHARED_PIXELS = 4_000_000  # an idle context also holds on to the last images that it used
_MOST_CONTEXTS = 6
# Past this many failures, shrinking each sequence would slow the run and say what the causes say anyway.
_MOST_SHRUNK = 10
_USUAL_WINDOW = Surface()


class Session:
    """Cases share a context for each API and kind of window, which is reset after each."""

    def __init__(self, source: Source, shrink_seconds: float = 5.0, judges_pixels: bool = True) -> None:
        self.first_drivers: dict[Api, Driver] = {}  # what each new context must be
        self._source, self._shrink_seconds = source, shrink_seconds
        self._judges_pixels = judges_pixels
        self._shared: dict[tuple[Api, Surface], DriverReceiver] = {}  # the current one last
        self._variants = self._failures = 0
        self._read_paths = ReadPathChecker(self.attempt)
        self._playing: tuple[Case, Case, list[CaseContext]] | None = None  # as given, and as fitted
        self._between_plays = "set-up"
        self._worked_around: dict[tuple[str, str], Culprit] = {}
        self._has_traced_clean_up = False

    def whereabouts(self, asked: Case | None) -> Stall:
        """For another thread: how far the case that was asked for has got."""
        if not (playing := self._playing):
            return Stall(self._between_plays)
        given, fitted, contexts = playing
        snapshot = _last_snapshot(contexts)
        setting = type(snapshot.step).__name__ if snapshot else "", given.target.is_large
        if given is not asked:  # a read path's self-test, or a shrunk case
            return Stall(f"{_place(snapshot)} of {given.id}, which was run for this case", None, setting)
        if not (snapshot and snapshot.number):
            return Stall(_place(snapshot), None, setting)
        kept = set(map(id, fitted.steps))
        number = [n for n, step in enumerate(given.steps, 1) if id(step) in kept][snapshot.number - 1]
        return Stall(f"step {number}, {snapshot.step}", number, setting)

    def close(self) -> None:
        while self._shared:
            self._shared.popitem()[1].close()
        self._variants = 0

    def receiver(self, api: Api, surface: Surface = _USUAL_WINDOW) -> DriverReceiver:
        key = api, surface
        if key not in self._shared:
            if len(self._shared) == _MOST_CONTEXTS:
                self._shared.pop(next(iter(self._shared))).close()
            self._shared[key] = self._new_receiver(api, surface)
        elif key != next(reversed(self._shared)):
            self._shared[key] = self._shared.pop(key)
            self._shared[key].make_current()
        return self._shared[key]

    def run(self, case: Case) -> Result:
        started, self._between_plays = time.perf_counter(), "set-up"
        self._variants += _new_variants(case)
        if self._variants > _MOST_VARIANTS or math.prod(case.target.size) > _MOST_SHARED_PIXELS:
            self.close()
        result = self.attempt(case)
        self._failures += result.is_unexcused
        is_traced = result.culprit or (result.failure and result.failure.raised_by)
        if (
            result.is_unexcused
            and not is_traced
            and (culprit := self._play(case, False, traced=True).culprit)
        ):
            result.culprit, result.message = culprit, f"{culprit}. {result.message}"
        if is_sequence(case.id) and result.is_unexcused and not result.culprit:
            result = self._shortened(case, result)
        result.worked_around = tuple(self._worked_around.values())
        result.seconds = time.perf_counter() - started
        return result

    def _shortened(self, case: Case, whole: Result) -> Result:
        """Another fault may fail a shorter sequence too, so the symptom has to stay."""
        seconds = self._shrink_seconds * (self._failures <= _MOST_SHRUNK)
        # Fitted first, so that its id does not bring back steps that the driver lacks.
        shortest = _fitted(case, self.receiver(case.api).driver)
        for is_alike in (same_values, same_symptom):
            shortest = shrink(shortest, lambda x: is_alike(self.attempt(x), whole), seconds / 2)  # noqa: B023
        shorter = self.attempt(shortest)
        return (
            replace(shorter, id=case.id, shortest_id=shortest.id) if same_symptom(shorter, whole) else whole
        )

    def attempt(self, case: Case, in_new_context: bool = False) -> Result:
        result = self._play(case, in_new_context, traced=False)
        if (found := result.difference) and found.subject == "error" and found.seen and not result.culprit:
            again = self._play(case, in_new_context, traced=True)
            return again if again.failure and again.failure.raised_by else result
        return result

    def record(self, case: Case, failure: Failure | None, path: Path) -> None:
        with recording(path), suppress(NotSupported, Mismatch):
            receiver = self._new_receiver(case.api, _window_of(case))
            receiver.gl.takes_errors_early = False  # a program looks only where its case does
            receiver.broken = failure.broken if failure else frozenset()
            receiver.limits.check_support(case := _fitted(case, receiver.driver))
            play(case, receiver, [])

    def _play(self, case: Case, in_new_context: bool, traced: bool) -> Result:
        result, window = Result(case.id, case.rule.slug, "pass"), _window_of(case)
        given, self._between_plays = case, "set-up"
        try:
            receiver = self.receiver(case.api, window)
            case = _fitted(case, receiver.driver)
            if reason := reason_to_skip(case, receiver.driver):
                raise NotSupported(reason)
            receiver.limits.check_support(case)
            broken = self._read_paths.broken(case, receiver.driver)
            self._between_plays = "set-up"
            is_own = in_new_context or case.needs_own_context or is_kept_apart(case, receiver.driver.renderer)
            receiver = (self._new_receiver if is_own else self.receiver)(case.api, window)
        except NotSupported as reason:
            return replace(result, status="skip", message=str(reason))
        except Mismatch as error:  # with no working glGetError, not even a limit can be asked for
            return replace(result, status="fail", message=f"At set-up: {error}", culprit=error.culprit)
        calls, receiver.broken = receiver.gl, broken
        contexts: list[CaseContext] = []
        if traced:
            receiver.gl = TracedCalls(calls, receiver.driver, lambda: _whose(_last_snapshot(contexts)))
        self._playing = given, case, contexts
        calls.forgives = not case.strict  # a case about precision must know the true number of bits
        ran_out = _play_into(result, case, receiver, contexts)
        self._playing, self._between_plays = None, "the clean-up"
        if is_own:
            receiver.close()
        elif ran_out or (contexts and not self._clean_up(receiver, contexts[0], given, result)):
            self.close()  # GL's state is undefined from here on, or stuck, and would take later cases down
        receiver.gl, calls.forgives = calls, True
        for culprit in calls.worked_around:
            self._worked_around.setdefault(culprit[:2], culprit)
        calls.worked_around.clear()
        return result

    def _clean_up(self, receiver: DriverReceiver, ctx: CaseContext, case: Case, result: Result) -> bool:
        """Say whether the context is as new again."""
        gl, was_clean = receiver.gl, result.status == "pass" and case.audited
        try:
            ctx.close(trust_model=was_clean)
            errors = gl.take_errors()
        except Mismatch as error:
            gl.plain.worked_around += filter(None, [error.culprit])
            return False
        if errors and was_clean:
            gl.plain.worked_around += (x.culprit for x in gl.taken.values() if x.culprit)
            if not self._has_traced_clean_up:
                self._has_traced_clean_up = True
                self._play(case, False, traced=True)
        return GL.OUT_OF_MEMORY not in errors and (result.status != "fail" or _is_at_defaults())

    def _new_receiver(self, api: Api, surface: Surface) -> DriverReceiver:
        try:
            receiver = DriverReceiver(self._source, api, surface, self._judges_pixels)
        except GLDepthError as error:
            if surface != _USUAL_WINDOW:
                raise NotSupported(f"no such window starts: {error}") from None
            raise
        if surface == _USUAL_WINDOW:  # another pixel format may offer only older versions
            require_same(self.first_drivers.get(api, receiver.driver), receiver.driver)
        return receiver


def _window_of(case: Case) -> Surface:
    target = case.target
    if target.storage != "window" or not target.format:
        return _USUAL_WINDOW
    return Surface(buffer=FORMATS[target.format].buffer, samples=target.samples)


def _last_snapshot(contexts: list[CaseContext]) -> Snapshot | None:
    return max(
        (x.snapshot for x in contexts if x.snapshot), key=lambda snapshot: snapshot.index, default=None
    )


def _place(snapshot: Snapshot | None) -> str:
    return snapshot.place if snapshot else "set-up"


def _whose(snapshot: Snapshot | None) -> tuple[str, bool]:
    return _place(snapshot), not snapshot or isinstance(snapshot.step, s.Expectation)


def _play_into(result: Result, case: Case, receiver: DriverReceiver, contexts: list[CaseContext]) -> bool:
    """Give `result` the outcome, and say whether the driver ran out of memory."""
    try:
        play(case, receiver, contexts)
    except NotSupported as reason:
        result.status, result.message = "skip", str(reason)
        return isinstance(reason, OutOfMemory)
    except (Mismatch, GLDepthError) as error:
        _fail(result, case, receiver, _last_snapshot(contexts), error)
        result.fault = fault_by_signature(case, result, receiver.driver)
        return False
    result.message = note_on(receiver.broken, case.api)
    if receiver.judge.excused:
        _fail(result, case, receiver, *receiver.judge.excused)
        symptoms = receiver.judge.tolerance.symptoms
        result.fault = next((x.name for x in symptoms if isinstance(x, Fault)), "")
        result.advisory = not symptoms
    return False


def _fail(
    result: Result, case: Case, receiver: DriverReceiver, snapshot: Snapshot | None, error: Exception
) -> None:
    found, driver = getattr(error, "difference", None), receiver.driver
    gl, result.culprit = receiver.gl, getattr(error, "culprit", None)
    raised = gl.taken.get(found.seen, Raised()) if found and found.subject == "error" else Raised()
    call, where = raised.culprit.function if raised.culprit else "", raised.place
    if raised.is_own:
        result.culprit = raised.culprit
    if isinstance(gl, TracedCalls):
        strays = [x for code, x in gl.waiting.items() if not snapshot or code not in snapshot.model.errors]
        first = next(
            iter(gl.taken.values() if not snapshot and gl.taken else [raised] if call else strays), raised
        )
        result.culprit = gl.ignored or (first.culprit if first.is_own else result.culprit)
    result.status, result.message = "fail", f"At {_place(snapshot)}: {error}"
    result.problem = Problem(getattr(error, "kind", type(error).__name__), str(error))
    if call:
        result.message += f", raised by {call}" + f" at {where}" * (where != _place(snapshot))
    result.steps, result.evidence = case.describe(), getattr(error, "evidence", None)
    if snapshot:
        buffers = tuple(grid.buffer for grid in snapshot.model.grids)
        # Of the extensions, those that playback asks about. There are hundreds, and every failure is sent on.
        brief = replace(driver, extensions=driver.extensions & FEATURE_EXTENSIONS)
        place = snapshot.index, snapshot.number, snapshot.context
        result.failure = Failure(*place, found, brief, buffers, receiver.broken, call)


def _fitted(case: Case, driver: Driver) -> Case:
    """The case as this driver can run it. A search makes do without the steps that the driver lacks."""

    def lacks(step: s.Step) -> bool:
        return any(
            not x.needs_on(case.target) <= driver.features or _clamps_late(x, driver) for x in step.parts()
        )

    if case.rule is Rule.SEARCH_MATCHES_MODEL:
        case = replace(case, steps=tuple(step for step in case.steps if not lacks(step)))
    if missing := case.needs - driver.features:
        raise NotSupported(f"the context lacks {next(x for x in Feature if x in missing)}")  # the most basic
    if driver.number == (4, 2) and any(_clamps_late(step, driver) for step in case.every_step()):
        raise NotSupported("OpenGL 4.2 alone does not clamp depth values when they are set")
    return case


def _clamps_late(step: s.Step, driver: Driver) -> bool:
    is_setter = isinstance(step, (s.ClearDepth, s.DepthRange))
    return is_setter and driver.number == (4, 2) and any(not 0 <= value <= 1 for value in vars(step).values())


def _new_variants(case: Case) -> int:
    """A rough count of the shader variants that it needs and no earlier case did."""
    is_unusual = any(
        isinstance(x, (s.ExpectLookup, s.ExpectUnattachedTexture))
        or (isinstance(x, s.Draw) and (x.shader, x.kill, x.via) != ("plain", "none", "vertex"))
        for x in case.steps
    )
    return is_unusual + len(case.steps) // _STEPS_PER_VARIANT


def _is_at_defaults() -> bool:
    try:
        return DepthState.current() == DepthState()
    except (GLDepthError, ValueError):  # a lost context, or answers that are no depth state at all
        return False
