"""What it takes to set a fault off, and the experiment that links another failure to it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.verdicts.results import Query

from .clauses import SAME_CLEAR_VALUE, TEST_OFF, Clause, clauses_of, in_force
from .events import READ, Event, events, occur_in
from .reads import fixed_path, other_paths, sound_path, with_its_path
from .runner import FailingCase, Runner
from .shrinking import final_checks

_COMMON = (s.Clear, s.Draw, READ)


@dataclass(frozen=True)
class Trigger:
    """The events that a shrunk case cannot do without. `check` is its last read, unless any read will do."""

    events: tuple[Event, ...]
    check: Event | None = None

    @cached_property
    def key(self) -> tuple[object, ...]:
        return tuple(x.key for x in self.whole)

    @property
    def whole(self) -> tuple[Event, ...]:
        return *self.essentials, *filter(None, [self.check])

    @property
    def last(self) -> Event | None:
        return next((x for x in reversed(self.whole) if x.kind is not s.Bind), None)

    @cached_property
    def rarest(self) -> Event | None:
        """The one that the fewest other faults will need too, and so the one to take out."""

        def rarity(event: Event) -> tuple[bool, bool, int]:
            is_action = not event.step.sets()
            return is_action, event.kind not in _COMMON, is_action * len(event.traits | event.clauses)

        return self.check or max(reversed(self.essentials), key=rarity, default=None)

    @cached_property
    def essentials(self) -> tuple[Event, ...]:
        """Less a first, plain clear, if that only gives a later step something to work on."""
        first, *rest = self.events or [None]
        is_used = self.check or any(not x.step.sets() for x in rest if x)
        return (
            self.events[1:]
            if first and first.kind is s.Clear and not first.clauses and is_used
            else self.events
        )

    def is_in(self, whole: Sequence[Event]) -> bool:
        return (not self.check or whole[-1].is_a(self.check)) and occur_in(self.essentials, whole)


def played(failing: FailingCase) -> s.Steps:
    """Its steps up to the check that failed, with that check spelled out if it is in the closing audit."""
    failure, steps = failing.result.failure, list(failing.case.steps[: failing.result.last_step])
    if failure and not failure.number:
        is_query = failure.difference and isinstance(failure.difference.subject, Query)
        steps += final_checks(failure, failing.case)[1 if is_query else 0]
    return [*steps[:-1], *(with_its_path(x, failing) for x in steps[-1:])]


def without(trigger: Trigger, failing: FailingCase, happened: Sequence[Event]) -> Case | None:
    """The case less every step that is the rarest event of the trigger, or None if it has no such step."""
    case, last = failing.case, failing.result.last_step
    places = {x.place for x in happened if trigger.rarest and not trigger.check and x.is_a(trigger.rarest)}
    steps = [step for place, step in enumerate(case.steps[:last]) if place not in places or place + 1 == last]
    if failing.result.status != "fail" and last and last - 1 in places:
        steps.pop()  # the step that hung
    if trigger.check:
        check = happened[-1].step
        plain: s.Step = s.ExpectStencil() if isinstance(check, s.ExpectStencil) else s.ExpectDepth()
        if fixed_path(check):
            plain = next(other_paths(check, failing), s.ExpectError(None))
        elif isinstance(check, s.ExpectState):
            plain = s.ExpectState(check.name, getter="Boolean" if check.getter == "Float" else "Float")
        return replace(case, steps=(*(steps[:-1] if last else steps), plain), audited=False)
    is_same = len(steps) == len(case.steps[:last])
    return None if is_same else replace(case, steps=tuple(steps), audited=case.audited and not last)


def up_to(trigger: Trigger, failing: FailingCase, happened: Sequence[Event], cured: Case) -> Case | None:
    """The case as far as the trigger, if the `cured` one has lost every clear and so could hardly fail."""
    cleared = [any(isinstance(x, s.Clear) for x in case.every_step()) for case in (failing.case, cured)]
    if trigger.check or not failing.read or cleared != [True, False]:
        return None
    end = max(x.place for x in happened if any(map(x.is_a, trigger.essentials)))
    return failing.with_steps(*failing.case.steps[: end + 1])


def find_trigger(shrunk: FailingCase, runner: Runner) -> Trigger:
    """Shrinking has shown that each step is needed. This finds which of them needs which state."""
    steps, found = shrunk.case.steps, shrunk.result.difference
    every = list(events(steps))
    last = every.pop() if every and found and isinstance(every[-1].step, s.Expectation) else None
    actions = [x for x in every if not x.step.sets()]
    sees_calls = bool(found and (isinstance(found.subject, Query) or found.subject == "error"))
    needed = [
        x if x.step.sets() else x._replace(clauses=_needed_clauses(x, shrunk, runner))
        for x in every
        if not x.step.sets() or sees_calls or not _only_leaves_state(x, actions, shrunk, runner)
    ]
    if last and not isinstance(last.step, s.ExpectState):
        earlier = frozenset().union(*(x.clauses for x in needed))
        last = last._replace(
            clauses=_needed_clauses(last._replace(clauses=last.clauses - earlier), shrunk, runner)
        )
        last = last._replace(traits=last.traits - _irrelevant_traits(last.step, shrunk, runner))
        # The only way to read a buffer is no more of a suspect than a plain read.
        is_read = fixed_path(last.step) or type(last.step) is s.ExpectDepth
        is_only_way = is_read and shrunk.read and not sound_path(shrunk, runner)
        return Trigger(tuple(needed), last if last.clauses or (last.traits and not is_only_way) else None)
    is_typed = last and isinstance(last.step, s.ExpectState) and last.step.getter != "Float"
    return Trigger(tuple(needed), last._replace(clauses=frozenset()) if last and is_typed else None)


def _irrelevant_traits(check: s.Step, shrunk: FailingCase, runner: Runner) -> set[object]:
    """A texture must have some format and shape, so shrinking cannot show that they play no part."""
    if not isinstance(check, s.ExpectUnattachedTexture):
        return set()

    def fails(other: s.Step) -> bool:
        case = shrunk.with_steps(*shrunk.case.steps[:-1], other)
        return runner.run(case).status == "skip" or bool(runner.alike(shrunk, case))

    others = {
        ("format", check.format): [replace(check, format=x) for x in FORMATS],
        ("shape", check.shape): [check.reshaped(x) for x in ("2D", "2DArray", "Cube")],
    }
    return {trait for trait, steps in others.items() if all(map(fails, steps))}


def _only_leaves_state(event: Event, actions: list[Event], shrunk: FailingCase, runner: Runner) -> bool:
    """Whether only the state that a call leaves for a later step matters, and not the call itself."""
    steps, call, place = shrunk.case.steps, event.step, event.place
    assert isinstance(call, s.Call)
    later = [x for x in actions if x.place >= place]
    if not later or call.is_alias:
        return False
    is_used = not isinstance(call, s.DepthFunc) or any(x.step.is_depth_tested for x in later)
    if not event.clauses and not (call.is_operand and is_used):  # it leaves nothing unusual
        return False
    # The calls between two other steps may come in any order, unless one of them disturbs another.
    start = max((x.place + 1 for x in actions if x.place < place), default=0)
    run = steps[start : later[0].place]
    if any(x is not call and x.sets().keys() & call.sets().keys() for x in run):
        return False
    return bool(runner.alike(shrunk, shrunk.with_steps(*steps[:start], *run[::-1], *steps[later[0].place :])))


def _needed_clauses(event: Event, shrunk: FailingCase, runner: Runner) -> frozenset[Clause]:
    """Those without which, for the length of this one step, the symptom goes."""
    steps, needed = shrunk.case.steps, set()
    before, step, after = steps[: event.place], steps[event.place], steps[event.place + 1 :]
    for call in in_force(before).values():
        if isinstance(call, s.ClearDepth) and not isinstance(event.step, s.Clear):
            continue
        repeated = {SAME_CLEAR_VALUE: (s.ClearDepth(0.375),)} if isinstance(call, s.ClearDepth) else {}
        for clause, others in (clauses_of(call) | repeated).items():
            tries = (
                shrunk.with_steps(*before, other, step, *[call] * bool(after), *after) for other in others
            )
            if clause in event.clauses and not any(runner.alike(shrunk, case) for case in tries):
                needed.add(clause)
    if TEST_OFF in event.clauses:
        calls = in_force(before)
        func, mask = calls.get(GL.DEPTH_FUNC, s.DepthFunc(GL.LESS)), calls.get(GL.DEPTH_WRITEMASK)
        tested = (s.Enable(GL.DEPTH_TEST), s.DepthFunc(GL.ALWAYS), s.DepthMask(False), step)
        back = (s.Disable(GL.DEPTH_TEST), func, mask or s.DepthMask(True))
        if not runner.alike(shrunk, shrunk.with_steps(*before, *tested, *back, *after)):
            needed.add(TEST_OFF)
    return frozenset(needed)
