"""Groups a run's failures by cause.

The simplest failure that nothing explains yet is shrunk. Every other case that contains what is left of it,
on a target where it shows, is put down to the same cause without being run.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.known import FAULTS
from gl_depth.conformance.verdicts.results import FAILURES, Cause, Result

from .bench import Attempt, Bench, Specimen, symptom_of
from .conditions import Conditions, conditions_of
from .explanation import Explanation, explain
from .shrinking import shrink
from .traits import Event, acts, contains, events

# Writes the program for a specimen, given the sentence that heads it.
Writer = Callable[[Specimen, str], str]

_BUDGET, _BUDGET_FOR_EACH_KIND = 1500, 400
# How many of the failures that seem explained are shrunk anyway, in case a second fault hides among them.
_SPOT_CHECKS = 4
_RETRIES = 3


@dataclass
class _Failed:
    result: Result

    @cached_property
    def case(self) -> Case:
        return catalog.find(self.result.shortest_id or self.result.id)

    @cached_property
    def events(self) -> frozenset[Event]:
        return frozenset(events(self.case, self.result.last_step))

    @property
    def effort(self) -> tuple[int, ...]:
        """How long it would take to shrink."""
        target = self.case.target
        length = self.result.last_step or len(self.case.steps)
        return (
            target.size[0] * target.size[1] > 20_000,
            length + 4 * self.case.needs_own_context,
            self.case.api != "core",
        )


@dataclass
class _Group:
    specimen: Specimen
    explanation: Explanation
    conditions: Conditions = field(default_factory=Conditions)
    forms: list[frozenset[Event]] = field(default_factory=list)
    members: list[_Failed] = field(default_factory=list)
    preface: str = ""

    def explains(self, failed: _Failed) -> bool:
        return any(contains(failed.events, form) for form in self.forms) and self.conditions.admit(
            failed.case
        )

    def takes_in(self, other: _Group) -> bool:
        """Whether two shrunk cases show one fault: the same kind of step does the same wrong thing."""
        if self.preface or other.preface:
            return self.preface == other.preface
        if self.explains(_as_failed(other.specimen)):
            return True
        mine, theirs = self.explanation, other.explanation
        if mine.effect != theirs.effect or type(mine.culprit) is not type(theirs.culprit):
            return False
        first, second = self._culprit_marks, other._culprit_marks
        return first <= second or second <= first or mine.effect == "misread"

    @property
    def _culprit_marks(self) -> frozenset[object]:
        steps, culprit = self.specimen.case.steps, self.explanation.culprit
        if culprit is None or not acts(culprit):
            return frozenset()
        last = max(index for index, step in enumerate(steps) if step is culprit)
        return [*events(self.specimen.case, last + 1)][-len(culprit.parts())].marks

    @property
    def summary(self) -> str:
        result = self.specimen.result
        text = FAULTS[result.fault].headline.rstrip(".") if result.fault else self.explanation.text
        where = "" if result.fault else str(self.conditions)
        tag = (
            f" (known as {result.fault})"
            if result.fault
            else ", which is lawful but inexact" * result.advisory
        )
        return f"{self.preface}{', '.join(filter(None, (text, where)))}{tag}."


def _as_failed(specimen: Specimen) -> _Failed:
    failed = _Failed(specimen.result)
    failed.case = specimen.case
    return failed


def find_causes(results: Sequence[Result], attempt: Attempt, write: Writer) -> list[Cause]:
    """The causes of the results that count as failures, largest first."""
    kinds: dict[tuple[object, ...], list[_Failed]] = {}
    for result in results:
        if result.unexpected and result.status in FAILURES:
            kinds.setdefault(symptom_of(result), []).append(_Failed(result))
    groups: list[_Group] = []
    for failures in kinds.values():
        bench = Bench(attempt, max(_BUDGET // len(kinds), _BUDGET_FOR_EACH_KIND))
        groups += _grouped(sorted(failures, key=lambda x: x.effort), bench, results)
    order = {result.id: index for index, result in enumerate(results)}
    return sorted((_cause(group, order, write) for group in groups), key=lambda cause: -len(cause.ids))


def _cause(group: _Group, order: dict[str, int], write: Writer) -> Cause:
    specimen, summary = group.specimen, group.summary
    ids = sorted((x.result.id for x in group.members), key=order.__getitem__)
    setting = " ".join(filter(None, (specimen.case.api, specimen.case.target.label)))
    return Cause(
        summary,
        ids,
        specimen.case.describe(),
        write(specimen, summary),
        setting,
        specimen.case.id,
        specimen.result.evidence,
    )


def _grouped(failures: list[_Failed], bench: Bench, results: Sequence[Result]) -> list[_Group]:
    if blank := _renders_nothing(failures, bench):
        return [blank]
    groups: list[_Group] = []
    waiting = list(failures)
    while waiting and (bench.budget > 0 or not groups):
        first, *waiting = waiting
        group = _merged(groups, examine(Specimen(first.case, first.result), bench, results), bench)
        group.members.append(first)
        everything = bool(first.result.fault)  # its symptom has named the cause already
        explained = [everything or group.explains(x) for x in waiting]
        group.members += [x for x, yes in zip(waiting, explained, strict=True) if yes]
        waiting = [x for x, yes in zip(waiting, explained, strict=True) if not yes]
    for failed in waiting:  # the budget is spent, so they go to the cause that they most resemble
        max(groups, key=lambda x: (_resemblance(x, failed), len(x.members))).members.append(failed)
    if failures[0].result.breaks_the_rules and failures[0].result.status == "fail":
        _spot_check(groups, bench, results)
    return groups


def _resemblance(group: _Group, failed: _Failed) -> float:
    return max(
        (
            sum(contains(failed.events, frozenset([x])) for x in form) / len(form)
            for form in group.forms
            if form
        ),
        default=0,
    )


def _merged(groups: list[_Group], new: _Group, bench: Bench) -> _Group:
    for group in groups:
        if group.takes_in(new):
            group.forms += new.forms
            group.conditions.widen(new.specimen.case)
            return group
    if not new.preface and new.specimen.result.status != "timeout":
        new.conditions = conditions_of(new.specimen, bench)
    groups.append(new)
    return new


def _spot_check(groups: list[_Group], bench: Bench, results: Sequence[Result]) -> None:
    for group in list(groups):
        # One of each name, since a name's variants tend to fail alike.
        names = list(
            {x.result.id.split("/")[2]: x for x in group.members[:0:-1] if x.effort[:2] < (1, 60)}.values()
        )
        for failed in names[:: max(len(names) // _SPOT_CHECKS, 1)][:_SPOT_CHECKS]:
            if bench.budget < 150 or failed not in group.members:
                break
            new = examine(Specimen(failed.case, failed.result), bench, results)
            if not new.preface and not any(x.takes_in(new) for x in groups):
                _merged(groups, new, bench)
                new.members = [x for x in group.members[1:] if x is failed or new.explains(x)]
                group.members = [x for x in group.members if all(x is not y for y in new.members)]


def shortest_form(failure: Specimen, attempt: Attempt) -> tuple[Specimen, str]:
    """One failure shrunk, and the sentence that explains it."""
    bench = Bench(attempt, _BUDGET)
    group = _merged([], examine(failure, bench), bench)
    return group.specimen, group.summary


def examine(original: Specimen, bench: Bench, results: Sequence[Result] = ()) -> _Group:
    """Shrink one failure, and make sure that what is left fails by itself in a new context."""
    if original.result.status == "timeout":  # each attempt would cost the whole time-out
        return _Group(original, explain(original, bench), forms=[frozenset()])
    preface, misses = "", 0
    while not (alone := bench.alike(original, original.case, in_new_context=True)) and misses < _RETRIES:
        misses += 1
    if not alone:
        return _Group(original, explain(original, bench), preface=_why_not_alone(original, bench, results))
    shrunk = shrink(alone, bench)
    confirmed = bench.alike(shrunk, shrunk.case, in_new_context=True)
    if not confirmed and not misses:  # it was leaning on what earlier attempts had left in the context
        confirmed = shrink(alone, bench, in_new_contexts=True)
    if misses or (
        alone.result.status == "fail"
        and not all(bench.alike(alone, (confirmed or alone).case, True) for _ in range(2))
    ):
        preface = "Only sometimes: "
    best = confirmed or alone
    return _Group(best, explain(best, bench), forms=[frozenset(events(best.case))], preface=preface)


def _why_not_alone(specimen: Specimen, bench: Bench, results: Sequence[Result]) -> str:
    """It passed in new contexts. If it fails again after the cases before it, it needs them."""
    ids = [
        x.id for x in results if catalog.api_of(x.id) == specimen.case.api and x.status in ("pass", "fail")
    ]
    end = next((index for index, x in enumerate(ids) if x == specimen.result.id), 0)
    failures = 0
    for _ in range(2):
        for earlier in ids[max(end - 30, 0) : end]:
            bench.run(catalog.find(earlier))
        failures += bool(bench.alike(specimen, specimen.case))
    if failures == 2:
        return "Only after earlier cases in the same context: "
    return (
        "Only sometimes: "
        if failures
        else "Only sometimes or after many other cases, and not when tried again: "
    )


def _renders_nothing(failures: list[_Failed], bench: Bench) -> _Group | None:
    first = failures[0]
    found = first.result.difference
    if (
        not first.result.breaks_the_rules
        or not found
        or not all(_is_about_pixels(x.result) for x in failures)
    ):
        return None
    target = Target(storage="window") if first.case.target.storage == "window" else Target()
    tries: list[tuple[s.Step, ...]] = [
        (s.ClearDepth(0.25), s.Clear(s.DEPTH), s.ExpectDepth()),
        (s.Draw(0.5), s.ExpectColor()),
        (s.ClearColor(s.GREEN), s.Clear(s.COLOR), s.ExpectColor()),
    ]
    specimen: Specimen | None = Specimen(first.case, first.result)
    for steps in tries:
        case = replace(first.case, target=target, steps=steps, audited=False, untouched=False)
        if not (specimen := specimen and bench.alike(specimen, case, in_new_context=True)):
            return None
    assert specimen
    text = "The driver renders nothing: not even a plain clear or draw leaves colour or depth to read back"
    return _Group(specimen, Explanation(text), members=failures)


def _is_about_pixels(result: Result) -> bool:
    found = result.difference
    return bool(found and (isinstance(found.subject, Read) or found.subject == "count"))
