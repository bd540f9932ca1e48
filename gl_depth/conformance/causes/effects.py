"""Finds what a step does in place of what it should, by asking the oracle what else would give the pixel."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from typing import Any, NamedTuple

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import START_DEPTH
from gl_depth.conformance.verdicts.symptoms import CLOSE

from .clauses import TEST_ON, Clause, clauses_of, in_force, special
from .predicting import bounds, predicts
from .runner import FailingCase, Runner

_BITS = {"depth": s.DEPTH, "color": s.COLOR, "stencil": s.STENCIL}
_EQUAL_BIT = 2  # of GL's comparison enums
# Turns the steps of a case into those that the driver seems to have played.
Guess = Callable[[Sequence[s.Step]], Sequence[s.Step]]


class Effect(Enum):
    """What a step does wrong, with its words."""

    UNWRITTEN = "leaves {plane} unwritten"
    WRONG = "leaves the wrong {plane}"
    INEXACT = "leaves a slightly wrong {plane}"
    UNDUE = "changes {plane} that it must leave alone"
    IGNORES_CALL = "writes {plane} as if {detail} had not been called"
    IGNORES_STATE = "ignores that {clause}"
    UNBLOCKED = "writes {plane} though {clause}"
    UNSCISSORED = "writes {plane} outside the scissor box"
    CLEARS_MORE = "clears {plane} too"
    FAILS_TIES = "fails {detail!r} on equal depth"
    PASSES_TIES = "passes {detail!r} on equal depth"
    NOT_REJECTED = "is not rejected by {detail!r}"
    TESTS_WHILE_OFF = "is tested though the depth test is off"
    WRITES_WHILE_OFF = "writes depth though the depth test is off"
    SWAPS_RANGE = "writes depth as if near and far were swapped"
    CLAMPS = "writes depth as if GL_DEPTH_CLAMP were on"
    IGNORES_SHADER = "writes {plane} as a plain shader would"
    KEEPS_KILLED = "writes {plane} for fragments that are dropped"


# These say only that the value is wrong, and not why.
WRONG_VALUES = (Effect.UNWRITTEN, Effect.WRONG, Effect.INEXACT)


class Blame(NamedTuple):
    """The step at `place` has the `effect`, which may be about a `clause` or have a `detail`."""

    place: int
    effect: Effect
    clause: Clause | None = None
    detail: object = None


class Effects:
    """A guess stands only if it also predicts what the driver gives for other depths."""

    def __init__(self, shrunk: FailingCase, runner: Runner) -> None:
        self.steps = shrunk.case.steps
        moved = list(map(_moved, self.steps))
        others = (shrunk.with_steps(*start, *moved) for start in ([], [s.ClearDepth(START_DEPTH)]))
        self.variants = [shrunk, *filter(None, (runner.alike(shrunk, case) for case in others))]
        assert shrunk.read
        self.plane = shrunk.read.plane

    def blame(self) -> Blame | None:
        """Which step goes wrong, and how."""
        writes = [i for i, x in enumerate(self.steps) if x.writes_pixels]
        if not writes:
            return None
        at, shrunk = writes[-1], self.variants[0]
        found = shrunk.found
        is_due = bounds(shrunk, shrunk.with_steps(*_dropping(at)(self.steps))) != bounds(shrunk, shrunk.case)
        for guess, blame in self._guesses(at, is_due):
            if self.fits(guess):
                return blame
        for earlier in reversed(writes[:-1]):
            if self.fits(_dropping(earlier)):
                return Blame(earlier, Effect.UNWRITTEN)
        # A value of 0 is no sign of a default, since new storage often holds it too.
        for call in (i for i in reversed(range(at)) if self.steps[i].sets()):
            if isinstance(self.steps[call], s.ClearDepth) and not isinstance(self.steps[at], s.Clear):
                continue
            if found.seen and self.fits(_dropping(call)) and not self.fits(_putting_off(call, at)):
                return Blame(at, Effect.IGNORES_CALL, detail=self.steps[call].label())
        error = max(abs(found.seen - x) for x in (found.first, found.second))
        wrong = Effect.INEXACT if self.plane == "depth" and error < 2 * CLOSE else Effect.WRONG
        return Blame(at, wrong if is_due else Effect.UNDUE)

    def _guesses(self, at: int, is_due: bool) -> Iterator[tuple[Guess, Blame]]:
        step, calls = self.steps[at], in_force(self.steps[:at])
        func = calls.get(GL.DEPTH_FUNC, s.DepthFunc(GL.LESS)).arguments()[0]
        is_tested = isinstance(step, s.Draw) and calls.get(GL.DEPTH_TEST) == s.Enable(GL.DEPTH_TEST)
        if is_tested and func not in (GL.ALWAYS, GL.NEVER):
            effect = Effect.FAILS_TIES if func & _EQUAL_BIT else Effect.PASSES_TIES
            yield _under(at, s.DepthFunc(GL(func ^ _EQUAL_BIT))), Blame(at, effect, detail=func)
        if isinstance(step, s.Draw) and is_due and not is_tested:
            yield _under(at, s.Enable(GL.DEPTH_TEST)), Blame(at, Effect.TESTS_WHILE_OFF)
        yield _dropping(at), Blame(at, Effect.UNWRITTEN)
        for call in calls.values():
            for clause, (other, *more) in clauses_of(call).items():
                if not more and clause != TEST_ON:
                    undue = Effect.UNSCISSORED if clause.state is GL.SCISSOR_TEST else Effect.UNBLOCKED
                    yield _under(at, other), Blame(at, Effect.IGNORES_STATE if is_due else undue, clause)
            if isinstance(call, s.DepthRange) and call.near > call.far:
                yield _swapping_range(at), Blame(at, Effect.SWAPS_RANGE)
        if isinstance(step, s.Clear):
            yield _replacing(at, bits=step.bits | _BITS[self.plane]), Blame(at, Effect.CLEARS_MORE)
        if isinstance(step, s.Draw):
            always = _under(at, s.Enable(GL.DEPTH_TEST), s.DepthFunc(GL.ALWAYS))
            yield always, Blame(at, Effect.NOT_REJECTED if is_tested else Effect.WRITES_WHILE_OFF, None, func)
            yield _under(at, s.Enable(GL.DEPTH_CLAMP)), Blame(at, Effect.CLAMPS)
            if step.shader != "plain" and step.shader not in s.OWN_DEPTH:
                yield _replacing(at, shader="plain"), Blame(at, Effect.IGNORES_SHADER)
            if step.kill != "none":
                yield _replacing(at, kill="none"), Blame(at, Effect.KEEPS_KILLED)

    def fits(self, guess: Guess) -> bool:
        count = len(self.steps)  # a variant may have one more in front
        return any(x.case.steps != self.steps for x in self.variants) and all(
            predicts(x, x.with_steps(*x.case.steps[:-count], *guess(x.case.steps[-count:])))
            for x in self.variants
        )


def _moved(step: s.Step) -> s.Step:
    """The step with its ordinary depths changed, though not their order."""
    moved: dict[str, Any] = {name: x * 0.875 + 0.03125 for name, x in step.depths().items() if not special(x)}
    return replace(step, **moved)


def _dropping(at: int) -> Guess:
    return lambda steps: [*steps[:at], *steps[at + 1 :]]


def _putting_off(call: int, at: int) -> Guess:
    """Only the steps before `at` miss the call. If that fits, nothing shows that this one does."""
    return lambda steps: [*steps[:call], *steps[call + 1 : at], steps[call], *steps[at:]]


def _under(at: int, *calls: s.Call) -> Guess:
    return lambda steps: [*steps[:at], *calls, *steps[at:]]


def _replacing(at: int, **changes: Any) -> Guess:
    return lambda steps: [*steps[:at], replace(steps[at], **changes), *steps[at + 1 :]]


def _swapping_range(at: int) -> Guess:
    def guess(steps: Sequence[s.Step]) -> Sequence[s.Step]:
        near, far = in_force(steps[:at])[GL.DEPTH_RANGE].sets()[GL.DEPTH_RANGE]
        return _under(at, s.DepthRange(far, near))(steps)

    return guess
