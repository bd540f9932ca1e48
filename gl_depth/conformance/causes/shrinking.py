"""Cuts a failing case down: fewer steps, then one check, a plainer target and plainer values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import MISSING, fields, replace
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases.sequences import fewest
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import START_DEPTH, Case
from gl_depth.conformance.language.target import DEFAULT_SIZE, Rect, Target
from gl_depth.conformance.oracle.model import DEPTH_DEFAULTS
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.results import Query

from .bench import Bench, Specimen

_PLAIN_DEPTHS = (0.25, 0.75, 0.5)
_LITERALS = ("depth", "color", "value", "count")
# Steps that only a framebuffer gives a meaning to.
_STATE_ONLY = (s.Call, s.ExpectState, s.ExpectError, s.SwitchContext)


def shrink(specimen: Specimen, bench: Bench, in_new_contexts: bool = False) -> Specimen:
    """It stops early, with what it has, when the bench's budget is spent."""
    return _Shrinker(specimen, bench, in_new_contexts).run()


class _Shrinker:
    def __init__(self, specimen: Specimen, bench: Bench, in_new_contexts: bool) -> None:
        self.best, self._bench, self._in_new_contexts = specimen, bench, in_new_contexts

    @property
    def case(self) -> Case:
        return self.best.case

    def accepts(self, **changes: Any) -> bool:
        case = replace(self.case, **changes)
        if self._bench.budget <= 0 or not (
            found := self._bench.alike(self.best, case, self._in_new_contexts)
        ):
            return False
        self.best = found
        return True

    def accepts_steps(self, steps: Sequence[s.Step], **changes: Any) -> bool:
        return self.accepts(steps=tuple(steps), **changes)

    def run(self) -> Specimen:
        if last := self.best.result.last_step:
            self.accepts_steps(self.case.steps[:last])
        if self.case.untouched:
            self.accepts(untouched=False)
        self._plainer_target()
        fewest(self.case.steps, self.accepts_steps)
        self._keep_one_check()
        for _ in range(2):
            before = self.case
            self._plainer_steps()
            self._plainer_target()
            fewest(self.case.steps, self.accepts_steps)
            if self.case is before:
                break
        self._define_the_start()
        return self.best

    def _define_the_start(self) -> None:
        """If what was seen is only what new storage held, clear that first. It may differ on the next run."""
        bare, found = self.best, self.best.result.difference
        if found and isinstance(found.subject, Read) and found.subject.plane == "depth":
            start, steps = [s.ClearDepth(START_DEPTH), s.Clear(s.DEPTH)], self.case.steps
            sets_value = any(isinstance(x, s.ClearDepth) for x in steps) or s.Clear not in map(type, steps)
            self.accepts_steps([*start, *[s.ClearDepth(1.0)] * (not sets_value), *steps])
            now = self.best.result.difference
            if not now or abs(now.seen - START_DEPTH) > 1e-3 or now.seen == found.seen:
                self.best = bare

    def _keep_one_check(self) -> None:
        """Spell out the part of the closing audit that failed, so that the rest can go."""
        failure, steps = self.best.result.failure, self.case.steps
        if not failure or failure.number or not failure.difference:
            self.accepts_steps(steps[: self.best.result.last_step], audited=False)
            return
        subject = failure.difference.subject
        switch = (
            [s.SwitchContext(failure.context)] if any(isinstance(x, s.SwitchContext) for x in steps) else []
        )
        endings: list[list[s.Step]] = [[s.ExpectError(None)], [s.ExpectEverything(), s.ExpectError(None)]]
        if isinstance(subject, Query):
            endings = [[*resets, s.ExpectState(subject.name)] for resets in ((), DEPTH_DEFAULTS)]
        elif isinstance(subject, Read):
            depth = s.ExpectDepth(sampled=subject.sample is not None)
            look = {"depth": depth, "color": s.ExpectColor(), "stencil": s.ExpectStencil()}[subject.plane]
            endings = [[look], [s.Bind(subject.framebuffer), look], [s.ExpectEverything()]]
        any(self.accepts_steps([*steps, *switch, *ending], audited=False) for ending in endings)

    def _plainer_target(self) -> None:
        if self.case.api != "core":
            self.accepts(api="core")
        if self.case.target.images and all(
            isinstance(x, _STATE_ONLY) and not isinstance(x, s.Clear) for x in self.case.every_step()
        ):
            self.accepts(target=Target(storage="none"))
        plain = Target()
        for name in (
            "size",
            "colors",
            "other_samples",
            "other",
            "samples",
            "storage",
            "color",
            "stencil",
            "format",
        ):
            target = self.case.target
            if not target.images or getattr(target, name) == getattr(plain, name):
                continue
            changed = replace(target, **{name: getattr(plain, name)})
            if name == "size" and target.storage == "face":
                changed = replace(target, size=(DEFAULT_SIZE[0],) * 2)
            elif name == "format" and target.other == target.format:
                changed = replace(changed, other=plain.format)
            if (
                changed != target
                and not self.accepts(target=changed)
                and name == "storage"
                and target.storage != "texture"
            ):
                self.accepts(target=replace(target, storage="texture"))

    def _plainer_steps(self) -> None:
        for index in reversed(range(len(self.case.steps))):
            tried: list[Sequence[s.Step]] = []
            while options := [
                x for x in _plainer(self.case.steps[index], self.case.target) if x not in tried
            ]:
                tried.append(options[0])
                steps = self.case.steps
                if (
                    self.accepts_steps([*steps[:index], *options[0], *steps[index + 1 :]])
                    and len(options[0]) != 1
                ):
                    break


def _plainer(step: s.Step, target: Target) -> Iterator[Sequence[s.Step]]:
    """What could stand in for a step, the plainest first."""
    values = vars(step)
    if inner := values.get("steps"):
        yield inner
        yield from (
            [_with(step, steps=inner[:i] + inner[i + 1 :])] for i in range(len(inner)) if len(inner) > 1
        )
    if isinstance(step, s.READS):  # it may matter only for the framebuffer that it binds
        yield [s.Bind(0)]
    match step:
        case s.ExpectLookup() | s.ExpectTransfer():
            yield [s.ExpectDepth()]
            yield from [[s.ExpectDepth(sampled=True)]] if step.sampled else ()
        case s.ClearDepthf(depth):
            yield [s.ClearDepth(depth)]
        case s.ClearBuffer(depth):
            yield [s.ClearDepth(depth), s.Clear(s.DEPTH)]
        case s.Clear(bits):
            yield from ([s.Clear(s.Bits(bits & ~bit))] for bit in bits.members[::-1] if bits & ~bit)
        case s.DepthFunc(func) if func is not GL.ALWAYS:
            yield [s.DepthFunc(GL.ALWAYS)]
        case s.Draw(corners=(first, *_)) if flat := s.Draw(first[2], color=step.color):
            yield [flat]
    for field in fields(step):
        value = values[field.name]
        options: list[Any]
        if isinstance(step, s.Expectation) and field.name in _LITERALS and field.default is None:
            options = [None]
        elif field.name in ("z", "depth"):
            options = [] if value in (0, 1, *_PLAIN_DEPTHS) else list(_PLAIN_DEPTHS)
        else:
            options = [] if field.default is MISSING or field.name == "lookup" else [field.default]
        has_much_data = isinstance(step, (s.Upload, s.DrawPixels)) or not getattr(step, "is_filled", True)
        if field.name == "rect" and has_much_data:  # and each pixel of it would be in the program
            whole = value or target.whole
            options = [
                whole.within(Rect(whole.x, whole.y, side, side))
                for side in (1, 3, 6)
                if side < max(whole[2:])
            ]
        for option in options:
            changed = _with(step, **{field.name: option})
            if option != value and getattr(changed, "is_possible", True):
                yield [changed]


def _with(step: s.Step, **changes: Any) -> s.Step:
    return replace(step, **changes)
