"""Turns one failure into a bucket: a short case that fails by itself, its trigger, and a sentence."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.model import DEFAULTS
from gl_depth.conformance.playback.calls import error_name
from gl_depth.conformance.verdicts.known import FAULTS
from gl_depth.conformance.verdicts.results import Result, cause_key
from gl_depth.conformance.verdicts.symptoms import symptom_of

from .clauses import in_force
from .conditions import Conditions, conditions_of
from .events import Event, events, with_implied
from .explanation import Explanation, explain, outline
from .reads import is_unreadable, parts_of
from .runner import FailingCase, Runner
from .shrinking import shrink
from .triggers import Trigger, find_trigger
from .wording import listed, phrase

_TRIES, _EARLIER_CASES = 8, 30


class Recurrence(Enum):
    """When a failure comes again, with the words that its sentence starts with."""

    ALWAYS = ""
    SOMETIMES = "Only sometimes: "
    AFTER_OTHERS = "Only after earlier cases in the same context: "


@dataclass(eq=False)
class Bucket:
    failing: FailingCase
    trigger: Trigger
    explanation: Explanation | None = None
    recurrence: Recurrence = Recurrence.ALWAYS
    conditions: Conditions = field(default_factory=Conditions)
    # A failure of a call that is hidden in its steps, or of the state that they leave.
    origin: FailingCase | None = None
    is_unreadable: bool = False  # its framebuffer is wrong whatever wrote to it
    others: list[str] = field(default_factory=list)  # the steps of the short cases that were joined to it

    @property
    def is_steady(self) -> bool:
        return self.recurrence is Recurrence.ALWAYS

    @property
    def call_refused(self) -> str:
        """The call that was seen to raise an error. It is part of the symptom, and so says enough."""
        return failure.raised_by if (failure := self.failing.result.failure) else ""

    def explained(self, runner: Runner) -> Bucket:
        """With its sentence, which is put off until the bucket is known to be new."""
        if fault := FAULTS.get(self.failing.result.fault):
            self.explanation = Explanation(fault.headline.rstrip("."))
        elif culprit := self.failing.result.culprit:
            self.explanation = Explanation(str(culprit))
        if self.explanation:
            return self
        if self.is_steady:
            parts = (FailingCase(x, runner.run(x)) for x in parts_of(self.failing))
            self.origin = next((x for x in parts if x.result.is_unexcused), None)
            if (read := self.failing.read) and not read.given and not self.trigger.essentials[1:]:
                self.is_unreadable = is_unreadable(self.failing, read.plane, runner)
        self.explanation = explain(self.failing, self.trigger, runner, bool(self.origin), self.is_unreadable)
        if self.failing.result.status == "fail" and self.is_steady:  # a death takes a process each time
            self.conditions = conditions_of(self.failing, runner, self.is_unreadable)
        return self

    def shows_on(self, other: FailingCase, runner: Runner) -> bool:
        """Whether the short case fails on the API and the framebuffers that `other` has."""
        case, own = other.case, self.failing.case
        if (read := other.read) and read.given and self.trigger.check:
            case = replace(case, target=Target(read.given[0], "texture"))
        if not self.conditions.allow(case):
            return False
        targets = dict.fromkeys((case.target, other.failing_target)) if own.target.images else [own.target]
        moved = (replace(own, api=case.api, target=x) for x in targets)
        return not self.is_steady or any(runner.alike(self.failing, x) for x in moved)

    def hides(self, other: FailingCase, runner: Runner) -> bool:
        """Whether `other` has a framebuffer that is unreadable in the same way, and so can tell no more."""
        if not (read := self.failing.read) or not self.is_unreadable:
            return False
        is_enough = self.failing.symptom.manner != "inexact" or other.symptom == self.failing.symptom
        return is_enough and self.shows_on(other, runner) and is_unreadable(other, read.plane, runner)

    def take_in(self, other: Bucket) -> None:
        """The sentence must name any other step, state or framebuffer that sets the bug off."""
        if not (last := other.trigger.last) or self.is_unreadable:
            return
        if not self.conditions.allow(case := other.failing.case):
            self.others.append(f"{phrase(last)} on {case.api} {case.target.label}".strip())
        elif not self.trigger.is_in(other.happened) and phrase(last) not in map(phrase, self.trigger.whole):
            self.others.append(phrase(last))

    @property
    def happened(self) -> list[Event]:
        return list(with_implied(events(self.failing.case.steps)))

    @property
    def key(self) -> str:
        """The same for each run that finds this cause, whatever case it shrank and values it saw."""
        symptom = self.failing.symptom
        if symptom.fault:
            return cause_key("known fault", symptom.fault)
        if culprit := self.failing.result.culprit:
            return cause_key(*culprit[:2])
        if self.call_refused and (found := self.failing.result.difference):  # as if the suite had made it
            return cause_key(self.call_refused, f"raises {error_name(int(found.seen))}")
        assert self.explanation
        if symptom.check != "error":  # one fault gives values that are wrong in several ways
            symptom = symptom._replace(manner="")
        effect = self.explanation.effect and self.explanation.effect.name
        return cause_key(*symptom, self.trigger.key, effect, self.conditions.key, self.recurrence.name)

    @property
    def summary(self) -> str:
        result = self.failing.result
        tag = (
            f" (known as {result.fault})"
            if result.fault
            else ", which is conformant but inexact" * result.advisory
        )
        assert self.explanation
        text = ", ".join(filter(None, (self.explanation.text, str(self.conditions))))
        others = f" It also shows with {listed([*dict.fromkeys(self.others)][:3])}." if self.others else ""
        return f"{self.recurrence.value}{text}{tag}.{others}"


def _repeats(failing: FailingCase, runner: Runner, times: int) -> Iterator[FailingCase | None]:
    for _ in range(times):
        again = FailingCase(failing.case, runner.run_once(failing.case, in_new_context=True))
        yield again if again.symptom == failing.symptom else None


def examine(failure: FailingCase, runner: Runner, keeps_value: bool = False) -> Bucket | None:
    """None if it does not fail in a new context."""
    if not (alone := next(filter(None, _repeats(failure, runner, _TRIES // 2)), None)):
        return None
    shrunk = shrink(alone, runner, keeps_value)
    if all(_repeats(shrunk, runner, 2 if failure.result.status == "fail" else 1)):
        return Bucket(shrunk, find_trigger(shrunk, runner))
    # It comes and goes, or it was leaning on what earlier attempts had left in the context.
    is_steady = all(_repeats(alone, runner, _TRIES))
    careful = Runner(runner.attempt, 1 if is_steady else _TRIES, in_new_contexts=is_steady)
    shrunk = shrink(alone, careful, keeps_value)
    outcomes = set(map(bool, _repeats(shrunk, careful, 2 * _TRIES)))
    recurrence = Recurrence.SOMETIMES if False in outcomes else Recurrence.ALWAYS
    bucket = Bucket(shrunk, find_trigger(shrunk, careful), recurrence=recurrence).explained(careful)
    runner.spent += careful.spent
    return bucket if True in outcomes else None


def examine_culprit(failure: FailingCase, runner: Runner) -> Bucket:
    """For one that a call of the suite's own is known to cause. A shorter case must name the same call."""
    culprit, shrunk = failure.result.culprit, shrink(failure, runner, False)
    is_same = culprit and shrunk.result.culprit and shrunk.result.culprit[:2] == culprit[:2]
    return Bucket(shrunk if is_same else failure, Trigger(())).explained(runner)


def _earlier_cases(failure: FailingCase, results: Sequence[Result]) -> list[Case]:
    ran = [x.id for x in results if catalog.api_of(x.id) == failure.case.api and x.status in ("pass", "fail")]
    end = ran.index(failure.result.id) if failure.result.id in ran else 0
    return list(map(catalog.find, ran[max(end - _EARLIER_CASES, 0) : end]))


def with_earlier_case(failure: FailingCase, runner: Runner, results: Sequence[Result]) -> FailingCase | None:
    """For one that passes in a new context: the same failure, with an earlier case's steps put in front."""
    case = failure.case
    for earlier in reversed(_earlier_cases(failure, results)):
        steps = [x for x in earlier.steps if not isinstance(x, s.Expectation)]
        changed = in_force(steps).keys()
        back = [x for x in DEFAULTS if changed & x.sets().keys()]
        joined = replace(case, steps=(*steps, s.Bind(0), *back, *case.steps))
        found = FailingCase(joined, runner.run_once(joined, in_new_context=True))
        if found.symptom == failure.symptom:
            return found
    return None


def examine_history(failure: FailingCase, runner: Runner, results: Sequence[Result]) -> Bucket | None:
    """For one that passes in a new context: whether it fails each time after the cases that came before."""
    if runner.run_once(failure.case, in_new_context=True).status != "pass":
        return None  # it fails there in another way, as it does when the wrong value is junk
    for _ in range(2):
        for earlier in _earlier_cases(failure, results):
            runner.run_once(earlier)
        if symptom_of(runner.run_once(failure.case)) != failure.symptom:
            return None
    return Bucket(failure, Trigger(()), Explanation(outline(failure)), Recurrence.AFTER_OTHERS)
