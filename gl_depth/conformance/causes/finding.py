"""Groups a run's failures by cause.

The simplest failure that nothing explains yet is shrunk to a form. Another failure belongs to that form if it
has the same symptom and the form's trigger, on a target where the form fails, and if taking the trigger out
of it makes the wrong value go. What no experiment ties to a form is left out.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from gl_depth._driver.features import APIS, Api
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.verdicts.results import FAILURES, Cause, Result
from gl_depth.conformance.verdicts.symptoms import Likeness, same_values, symptom_of

from .bench import Attempt, Bench, Specimen, share
from .events import Event, events, with_implied
from .examining import AFTER_OTHERS, Form, examine, examine_history, with_its_past
from .foretelling import could_show
from .spelling import as_calls
from .triggers import Trigger, played, without

# Writes the program for a specimen, given the sentence that heads it.
Writer = Callable[[Specimen, str], str]

# What shrinking may cost, in small cases: this much, or more in a long run.
_LEAST_BUDGET, _BUDGET_PER_CASE = 3000, 0.8
_MOST_VAIN_TRIES = 30
_FAILURES_PER_SPARE = 150  # fewer are done before another process has started
_EXAMPLE = re.compile(r"\([^()]* is right[^()]*\)")
_PIXELS = ("depth", "color", "stencil", "comparison", "count")


@dataclass(eq=False)
class _Failed:
    result: Result
    form: Form | None = None
    is_examined: bool = False
    suspects: list[Form] = field(default_factory=list)

    @cached_property
    def specimen(self) -> Specimen:
        case = catalog.find(self.result.shortest_id or self.result.id)
        if self.result.failure and len(case.steps) != len(self.result.steps):  # the driver lacked some
            case = replace(case, steps=tuple(x for x in case.steps if str(x) in self.result.steps))
        return Specimen(case, self.result)

    @cached_property
    def events(self) -> list[Event]:
        return list(with_implied(events(played(self.specimen))))

    @property
    def twins(self) -> tuple[object, ...]:
        """What it shares with the same case on another API, if that fails in just the same way."""
        found = self.result.difference
        wrong = found and (found.where, f"{found.seen:.4g}")
        return self.result.steps, self.specimen.case.target, self.result.last_step, wrong

    @property
    def effort(self) -> tuple[int, ...]:
        """How long it would take to shrink."""
        case = self.specimen.case
        length = (self.result.last_step or len(case.steps)) + 4 * case.needs_own_context
        return case.target.is_large, length, case.api != "core"


def find_causes(
    results: Sequence[Result], attempt: Attempt, write: Writer, spares: Sequence[Attempt] = ()
) -> list[Cause]:
    """The causes that experiments found for the results that count as failures, largest first.

    `spares` attempt cases in other processes, which share the work where there are many failures.
    """
    failures = [_Failed(x) for x in results if x.unexpected and x.status in FAILURES]
    _Inquiry(failures, results, Bench(attempt), list(map(Bench, spares))).run()
    members: dict[Form, list[str]] = {}
    first_to_say: dict[str, Form] = {}  # forms that differ only in their example are one cause
    for failed in failures:
        if failed.form:
            form = first_to_say.setdefault(_EXAMPLE.sub("", failed.form.summary), failed.form)
            members.setdefault(form, []).append(failed.result.id)
    return sorted((_cause(*x, write) for x in members.items()), key=lambda cause: -len(cause.ids))


def shortest_form(failure: Specimen, attempt: Attempt) -> tuple[Specimen, str]:
    """One failure shrunk, and the sentence that explains it."""
    if not (form := examine(failure, bench := Bench(attempt))):
        return failure, f"{failure.result.message} It did not fail when it was tried again."
    return form.specimen, form.studied(bench).summary


def _cause(form: Form, ids: list[str], write: Writer) -> Cause:
    case, result = form.specimen.case, form.specimen.result
    setting = " ".join(filter(None, (case.api, case.target.label)))
    steps, program = tuple(map(as_calls, case.steps)), write(form.specimen, form.summary)
    return Cause(form.summary, ids, steps, program, setting, case.id, result.evidence)


class _Inquiry:
    def __init__(
        self, failures: list[_Failed], results: Sequence[Result], bench: Bench, spares: list[Bench]
    ) -> None:
        self._results, self._bench, self._spares, self._failures = results, bench, spares, failures
        self._budget = max(_LEAST_BUDGET, _BUDGET_PER_CASE * len(results))
        self._forms: list[Form] = []
        self._cured: dict[tuple[object, ...], bool] = {}
        self._has_history_tried: set[Likeness] = set()
        self._kinds: dict[Likeness, list[_Failed]] = {}
        for failed in sorted(failures, key=lambda x: x.effort):
            self._kinds.setdefault(symptom_of(failed.result), []).append(failed)

    def run(self) -> None:
        for api in APIS:
            self._ask_if_anything_renders(api)
        while (waiting := self._largest_unexplained()) and self._budget > 0:
            first, spent = waiting[0], self._bench.spent
            form = self._form_for(first)
            first.is_examined, first.form = True, form
            self._budget -= self._bench.spent - spent
            if form and form not in self._forms:
                self._forms.append(form)
                self._tie_all(form)
        self._merge()
        self._settle_doubts()
        for failed in self._failures:
            if failed.form and not failed.form.preface:
                failed.form.conditions.take_in(failed.specimen.case)

    def _largest_unexplained(self) -> list[_Failed]:
        kinds = ([x for x in kind if not x.form and not x.is_examined] for kind in self._kinds.values())
        return max(kinds, key=len, default=[])

    def _form_for(self, failed: _Failed) -> Form | None:
        specimen, bench = failed.specimen, self._bench
        for warily in (False, True):
            if not (form := examine(specimen, bench, warily)):
                if specimen.symptom in self._has_history_tried:
                    return None
                self._has_history_tried.add(specimen.symptom)
                if (joined := with_its_past(specimen, bench, self._results)) and (
                    form := examine(joined, bench)
                ):
                    return self._known(form, specimen) or form.studied(bench)
                return examine_history(specimen, bench, self._results)
            is_own = form.trigger.is_in(failed.events) and self._is_cured(failed, [form], bench)
            if not (is_own or warily or specimen.result.fault):
                continue  # shrinking has slid into another fault
            if known := self._known(form, specimen):
                return known
            if form.studied(bench).conditions.admit(specimen.case):
                return form
        return None

    def _known(self, form: Form, origin: Specimen) -> Form | None:
        same = (
            x
            for x in self._forms
            if (x.trigger.key, x.specimen.symptom) == (form.trigger.key, origin.symptom)
        )
        return next(
            (x for x in same if all(x.conditions.admit(y.case) for y in (origin, form.specimen))), None
        )

    def _tie_all(self, form: Form) -> None:
        """A case stays on one bench with its twins, so that the outcome does not depend on timing."""
        groups: dict[object, list[_Failed]] = {}
        for failed in self._kinds[form.specimen.symptom]:
            if not failed.form:
                groups.setdefault(failed.twins, []).append(failed)
        benches = [self._bench, *self._spares[: len(groups) // _FAILURES_PER_SPARE]]

        def tie(group: list[_Failed], bench: Bench) -> None:
            for failed in group:
                failed.form = self._tie(failed, form, bench)

        share(list(groups.values()), benches, tie)

    def _tie(self, failed: _Failed, form: Form, bench: Bench) -> Form | None:
        if failed.result.fault:  # whose entry has foretold the very values that were seen
            return form
        if form.preface == AFTER_OTHERS:
            passes = bench.run_once(failed.specimen.case, in_new_context=True).status == "pass"
            return form if passes else None
        if not (form.trigger.is_in(failed.events) and form.shows_on(failed.specimen, bench)):
            return None
        if self._is_cured(failed, [form], bench):
            return form
        # Two faults may each be enough for the same wrong value, so that only taking out both helps.
        failed.suspects.append(form)
        return form if failed.suspects[1:] and self._is_cured(failed, failed.suspects, bench) else None

    def _is_cured(self, failed: _Failed, forms: list[Form], bench: Bench) -> bool:
        triggers = [x.trigger for x in forms]
        if not any(x.rarest for x in triggers):  # its target alone is enough, which has been tried
            return same_values(failed.result, forms[0].specimen.result)
        if (key := (failed.twins, *(x.key for x in triggers))) not in self._cured:
            case = without(triggers, failed.specimen, failed.events)
            result = bench.run(case) if case else failed.result
            self._cured[key] = result.status != "skip" and not same_values(result, failed.result)
        return self._cured[key]

    def _settle_doubts(self) -> None:
        """Taking out every clear, say, cures anything. A cure that could have failed counts for more."""
        forms = dict.fromkeys(x.form for x in self._failures)
        forms_with_steps = [x for x in forms if x and x.trigger.rarest and not (x.trigger.look or x.preface)]
        in_vain: Counter[tuple[Form, Form]] = Counter()
        for failed in self._failures:
            if not (own := failed.form) or own not in forms_with_steps or failed.result.fault:
                continue
            rivals = (x for x in forms_with_steps if x is not own and in_vain[own, x] < _MOST_VAIN_TRIES)
            for rival in (x for x in rivals if x.trigger.is_in(failed.events)):
                in_vain[own, rival] += 1
                is_doubtful = without(
                    [own.trigger], failed.specimen, failed.events
                ) and not self._telling_cure(failed, own)
                if is_doubtful and self._passes_without(failed, rival):
                    failed.form, in_vain[own, rival] = rival, 0
                    break

    def _telling_cure(self, failed: _Failed, form: Form) -> Case | None:
        """The case less the form's trigger, unless that could not show the wrong value."""
        case = without([form.trigger], failed.specimen, failed.events)
        return case if case and could_show(failed.specimen, case) else None

    def _passes_without(self, failed: _Failed, form: Form) -> bool:
        case = self._telling_cure(failed, form)
        return bool(
            case and form.shows_on(failed.specimen, self._bench) and self._bench.run(case).status == "pass"
        )

    def _merge(self) -> None:
        """One fault has several symptoms, as when wrong depth lets the wrong colour through."""
        for form in self._forms[:]:
            if form.part and (root := self._form_of(form.part)) and root is not form:
                for failed in (x for x in self._failures if x.form is form):
                    failed.form = root if root.conditions.admit(failed.specimen.case) else form
        origins = {form: self._form_of(form.upstream) for form in self._forms[:] if form.upstream}
        forms = [x for x in self._forms if not x.preface and x.specimen.result.breaks_the_rules]
        forms.sort(key=lambda x: (bool(x.upstream), x.trigger.size))
        for place, form in reversed(list(enumerate(forms))):
            for root in (x for x in forms[:place] if x is origins.get(form) or self._follows_from(form, x)):
                for failed in (x for x in self._failures if x.form is form):
                    if root.trigger.is_in(failed.events) and root.shows_on(failed.specimen, self._bench):
                        failed.form = root

    def _form_of(self, failure: Specimen) -> Form | None:
        if not (form := examine(failure, self._bench)) or (known := self._known(form, form.specimen)):
            return form and known
        self._forms.append(form.studied(self._bench))
        return form

    def _follows_from(self, form: Form, root: Form) -> bool:
        """Whether the form's own steps, up to the trigger of `root`, show the symptom of `root`."""
        steps, rarest = form.specimen.case.steps, root.trigger.rarest
        happened = list(events(steps))
        if not rarest or root.trigger.look or not root.trigger.is_in(happened):
            return False
        mine, theirs = form.specimen.result.difference, root.specimen.result.difference
        if mine and theirs and form.specimen.symptom.wrongness == "inexact" and mine.seen == theirs.seen:
            return True  # the same wrong value, where the right one happens to lie near it
        look = root.specimen.case.steps[-1:] if root.specimen.result.difference else ()
        ends = {x.place + 1 for x in happened if x.is_a(rarest)}
        return any(
            self._bench.alike(root.specimen, form.specimen.with_steps(*steps[:x], *look)) for x in ends
        )

    def _ask_if_anything_renders(self, api: Api) -> None:
        """On such a driver every read is wrong, and no case can tell more than the simplest."""
        failures = [x for x in self._failures if symptom_of(x.result).check in _PIXELS]
        failures = [x for x in failures if catalog.api_of(x.result.id) == api]
        if not failures or not failures[0].result.breaks_the_rules:
            return
        first = failures[0].specimen.case
        target = Target(storage="window") if first.target.storage == "window" else Target()
        tries: list[tuple[s.Step, ...]] = [
            (s.Draw(0.5), s.ExpectColor()),
            (s.ClearColor(s.GREEN), s.Clear(s.COLOR), s.ExpectColor()),
            (s.ClearDepth(0.25), s.Clear(s.DEPTH), s.ExpectDepth()),
        ]
        for steps in tries:
            case = replace(first, target=target, steps=steps, audited=False, untouched=False)
            if not (result := self._bench.run_once(case, in_new_context=True)).breaks_the_rules:
                return
        text = (
            "The driver renders nothing: not even a plain clear or draw leaves colour or depth to read back"
        )
        form = Form(Specimen(case, result), Trigger(()), text)
        for failed in failures:
            failed.form = form
