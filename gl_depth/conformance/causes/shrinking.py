"""Cuts a failing case down: fewer steps, then one check, a plainer target and plainer values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from gl_depth.conformance.cases.sequences import fewest
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import START_COLOR, START_DEPTH, START_STENCIL, Case
from gl_depth.conformance.language.entry_points import ENTRY_POINT_VARIANTS
from gl_depth.conformance.language.target import DEFAULT_SIZE, Target
from gl_depth.conformance.oracle.model import DEPTH_DEFAULTS
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.results import Failure, Query
from gl_depth.conformance.verdicts.symptoms import same_values

from .clauses import clauses_of
from .events import binds
from .reads import other_paths, with_its_path
from .runner import FailingCase, Runner, needs_framebuffer

_MOST_SPENT, _MOST_STEPS = 2000, 100  # shrinking gives up on a case that is past both
_TARGET_FIELDS = (
    "entry_points",
    "size",
    "colors",
    "other_samples",
    "other",
    "samples",
    "storage",
    "color",
    "stencil",
    "format",
)
_CLEARS: dict[str, s.Steps] = {
    "depth": [s.ClearDepth(START_DEPTH), s.Clear(s.DEPTH), s.ClearDepth(1.0)],
    "color": [s.ClearColor(START_COLOR), s.Clear(s.COLOR), s.ClearColor((0, 0, 0, 0))],
    "stencil": [s.ClearStencil(START_STENCIL), s.Clear(s.STENCIL), s.ClearStencil(0)],
}


class TooLong(Exception):
    """If a failure needs hundreds of steps, as when a counter wraps, trying each one takes many minutes."""


def shrink(failing: FailingCase, runner: Runner, keeps_value: bool = False) -> FailingCase:
    """With several faults about, a shorter case may fail for another reason. So all that can go while the
    wrong value stays goes first, and only then may it change. With `keeps_value`, it never does,
    nor does the target.
    """
    shrinker = _Shrinker(failing, runner)
    shrinker.keep_one_check()
    shrinker.cut(with_target=not keeps_value)
    if not keeps_value:
        shrinker.exact = False
        shrinker.prefer_a_cleared_start()
        shrinker.cut(with_target=True)
        shrinker.name_the_read()
        shrinker.define_the_start()
    return shrinker.best


def final_checks(failure: Failure, case: Case) -> list[s.Steps]:
    """What may stand for the part of the closing audit that failed, the plainest first."""
    subject = failure.difference and failure.difference.subject
    options: list[s.Steps] = [[s.ExpectError(None)], [s.ExpectDepth()], [s.ExpectEverything()]]
    if isinstance(subject, Query):
        options = [[*resets, s.ExpectState(subject.name)] for resets in ((), DEPTH_DEFAULTS)]
    elif isinstance(subject, Read):
        depth = s.ExpectDepth(sampled=subject.sample is not None)
        check = {"depth": depth, "color": s.ExpectColor(), "stencil": s.ExpectStencil()}[subject.plane]
        options = [[check], [s.Bind(subject.framebuffer), check], [s.ExpectEverything()]]
    switches = any(isinstance(x, s.SwitchContext) for x in case.steps)
    return [[*[s.SwitchContext(failure.context)] * switches, *option] for option in options]


class _Shrinker:
    def __init__(self, failing: FailingCase, runner: Runner) -> None:
        self.best, self._runner, self.exact = failing, runner, True
        self._keeps_read = False
        self._limit = runner.spent + _MOST_SPENT

    @property
    def case(self) -> Case:
        return self.best.case

    def accepts(self, **changes: Any) -> bool:
        if self._runner.spent > self._limit and len(self.case.steps) > _MOST_STEPS:
            raise TooLong(f"{self.case.id} still had {len(self.case.steps)} steps when shrinking gave up.")
        found = self._runner.alike(self.best, replace(self.case, **changes))
        if not found or (self.exact and not same_values(found.result, self.best.result)):
            return False
        self.best = found
        return True

    def accepts_steps(self, steps: Sequence[s.Step], **changes: Any) -> bool:
        return self.accepts(steps=tuple(steps), **changes)

    def keep_one_check(self) -> None:
        failure, steps = self.best.result.failure, self.case.steps
        if failure and not failure.number:
            any(self.accepts_steps([*steps, *x], audited=False) for x in final_checks(failure, self.case))
        elif not self.accepts_steps(steps[: self.best.result.last_step], audited=False):
            self.accepts_steps([*steps, s.ExpectDepth()], audited=False)
        if self.case.untouched:
            self.accepts(untouched=False)

    def cut(self, with_target: bool) -> None:
        changes: list[Callable[[], object]] = [self._fewer_steps, self._plainer_steps]
        before = None
        while self.case is not before:
            before = self.case
            for change in [self._plainer_target] * with_target + changes:
                change()

    def _fewer_steps(self) -> None:
        """Earlier checks mostly play no part, and each is slow, so they are tried all at once."""
        *steps, last = self.case.steps or [s.ExpectError(None)]
        if len(unchecked := [x for x in steps if not isinstance(x, s.Expectation)]) < len(steps):
            self.accepts_steps([*unchecked, last])
        fewest(self.case.steps, self.accepts_steps)

    def prefer_a_cleared_start(self) -> None:
        """A draw or an upload that only gives the buffer contents would pass for a part of the fault."""
        if (clear := self._clear) and self.case.steps[1:2] != (clear[1],):
            self.accepts_steps([*clear, *self.case.steps])

    def name_the_read(self) -> None:
        """Unless a second read path agrees, the first is a suspect, and must stay on other targets."""
        *steps, check = self.case.steps or [s.ExpectError(None)]
        others = (self.best.with_steps(*steps, x) for x in other_paths(check, self.best))
        named = with_its_path(check, self.best)
        if named is not check and not any(self._runner.alike(self.best, x) for x in others):
            self._keeps_read = self.accepts_steps([*steps, named])
            self.cut(with_target=True)

    def define_the_start(self) -> None:
        """If what was seen is only what new storage held, clear that first. It may differ on the next run."""
        bare = self.best
        if (clear := self._clear) and self.accepts_steps([*clear, *self.case.steps]):
            if same_values(self.best.result, bare.result):
                self.best = bare
            else:
                self.exact = True
                self.accepts_steps([*clear[:2], *bare.case.steps])

    @property
    def _clear(self) -> s.Steps:
        return _CLEARS[read.plane] if (read := self.best.read) else []

    def _plainer_target(self) -> None:
        if self.case.api != "core":
            self.accepts(api="core")
        if self.case.target.images and not needs_framebuffer(self.case):
            self.accepts(target=Target(storage="none"))
        if (alone := self.best.failing_target) != self.case.target:
            self.accepts_steps([x for x in self.case.steps if not isinstance(x, s.Bind)], target=alone)
        plain = Target()
        if self.case.target.images and self.case.target != plain:
            self.accepts(target=plain)
        for name in _TARGET_FIELDS:
            target = self.case.target
            if not target.images or getattr(target, name) == getattr(plain, name):
                continue
            changed = replace(target, **{name: getattr(plain, name)})
            if name == "size" and target.storage in ("face", "cube-array"):
                changed = replace(target, size=(DEFAULT_SIZE[0],) * 2)
            elif name == "format" and target.other == target.format:
                changed = replace(changed, other=plain.format)
            is_kept = changed != target and not self.accepts(target=changed)
            if is_kept and name == "storage" and target.storage != "texture":
                self.accepts(target=replace(target, storage="texture"))
            elif is_kept and name == "entry_points":
                changes = set(ENTRY_POINT_VARIANTS[target.entry_points].changes)
                simpler = (label for label, x in ENTRY_POINT_VARIANTS.items() if set(x.changes) < changes)
                any(self.accepts(target=replace(target, entry_points=x)) for x in simpler)

    def _plainer_steps(self) -> None:
        for index in reversed(range(len(self.case.steps) - self._keeps_read)):
            tried: list[Sequence[s.Step]] = []
            while options := [x for x in _plainer(self.case.steps[index], self.case) if x not in tried]:
                tried.append(options[0])
                steps = self.case.steps
                # A wider rectangle can cover the wrong pixel with another wrong value, and hide what it was.
                was_exact = self.exact
                self.exact |= _is_moved(steps[index], options[0][0])
                is_taken = self.accepts_steps([*steps[:index], *options[0], *steps[index + 1 :]])
                self.exact = was_exact
                if is_taken and len(options[0]) != 1:
                    break


def _is_moved(step: s.Step, other: s.Step) -> bool:
    return isinstance(step, s.Draw) and isinstance(other, s.Draw) and step.rect != other.rect


def _plainer(step: s.Step, case: Case) -> Iterator[Sequence[s.Step]]:
    """What could stand in for a step, the plainest first."""
    if isinstance(step, s.READS) and step is case.steps[-1]:
        yield [s.ExpectError(None)]
    elif binds(step):
        yield [s.Bind(0)]
    yield from step.simpler()
    if isinstance(step, s.ExpectTransfer):  # a plain read avoids glReadPixels where that is broken
        yield [s.ExpectDepthBy(path="direct")]
    if isinstance(step, s.Call) and len(step.sets()) > 1:
        yield from ([others[0]] for others in clauses_of(step).values())
    for name, values in step.simpler_values(case.target).items():
        changed = (replace(step, **{name: value}) for value in values)
        yield from ([x] for x in changed if x != step and x.is_possible)
