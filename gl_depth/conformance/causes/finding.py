"""Groups a run's failures by cause.

The simplest failure that nothing explains yet is shrunk, and starts a bucket. Another failure belongs there
if it has the same symptom and the bucket's trigger, on a target where the shrunk case fails, and if taking
the trigger out of it makes the wrong value go. What no experiment links to a bucket is left out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.verdicts.results import FAILURES, Cause, Result
from gl_depth.conformance.verdicts.symptoms import Symptom, same_values, symptom_of

from .events import Event, events, with_implied
from .examining import Bucket, Recurrence, examine, examine_culprit, examine_history, with_earlier_case
from .joining import complexity, is_same_bug
from .runner import Attempt, FailingCase, Runner, share
from .shrinking import TooLong
from .triggers import played, up_to, without

# What shrinking may cost, in small cases: this much, or more in a long run.
_LEAST_BUDGET, _BUDGET_PER_CASE = 3000, 0.8
_FAILURES_PER_SPARE = 150  # fewer are done before another process has started
_NOT_EXAMINED = "The search ran out of experiments before it reached some: run `check` on these cases alone."
_ELUSIVE = "Some did not fail reliably in a new context, and may depend on the cases that ran before them."


@dataclass(eq=False)
class _Failed:
    result: Result
    bucket: Bucket | None = None
    is_examined: bool = False
    is_elusive: bool = False
    tried: set[Bucket] = field(default_factory=set)

    @cached_property
    def failing(self) -> FailingCase:
        case = catalog.find(self.result.shortest_id or self.result.id)
        if self.result.failure and len(case.steps) != len(self.result.steps):  # the driver lacked some
            case = replace(case, steps=tuple(x for x in case.steps if str(x) in self.result.steps))
        return FailingCase(case, self.result)

    @cached_property
    def events(self) -> list[Event]:
        return list(with_implied(events(played(self.failing))))

    @property
    def signature(self) -> tuple[object, ...]:
        """What it shares with the same case on another API, if that fails in just the same way."""
        found = self.result.difference
        wrong = found and (found.where, f"{found.seen:.4g}")
        return self.result.steps, self.failing.case.target, self.result.last_step, wrong

    @property
    def effort(self) -> tuple[int, ...]:
        """How long it would take to shrink."""
        case = self.failing.case
        length = (self.result.last_step or len(case.steps)) + 4 * case.needs_own_context
        return case.target.is_large, length, case.api != "core"


def find_causes(results: Sequence[Result], attempt: Attempt, spares: Sequence[Attempt] = ()) -> list[Cause]:
    """The causes that experiments found for the results that count as failures, largest first.

    `spares` attempt cases in other processes, which share the work where there are many failures.
    A last entry that is not `explained` says why some have none, if that is known.
    """
    failures = [_Failed(x) for x in results if x.unexpected and x.status in FAILURES and not x.is_own_error]
    triage = _Triage(failures, results, Runner(attempt), list(map(Runner, spares)))
    triage.run()
    members: dict[Bucket, list[str]] = {}
    first_with: dict[str, Bucket] = {}
    for failed in failures:
        if failed.bucket:
            bucket = first_with.setdefault(failed.bucket.key, failed.bucket)
            members.setdefault(bucket, []).append(failed.result.id)
    causes = []
    for bucket, ids in sorted(members.items(), key=lambda x: -len(x[1])):
        with triage.guarded(ids[0]):
            causes.append(_cause(bucket, ids))
    left = [x for x in failures if not x.bucket]
    reasons = triage.obstacles[:3]
    reasons += [_NOT_EXAMINED] * any(not x.is_examined for x in left)
    reasons += [_ELUSIVE] * any(x.is_elusive for x in left)
    return [*causes, Cause("", [], explained=False, reason=" ".join(reasons))] if reasons else causes


def shortest_case(failure: FailingCase, attempt: Attempt) -> tuple[FailingCase, str]:
    """One failure shrunk, and the sentence that explains it."""
    runner = Runner(attempt)
    try:
        bucket = (examine_culprit if failure.result.culprit else examine)(failure, runner)
    except TooLong as error:
        return failure, f"{failure.result.message} {error}"
    if not bucket:
        return failure, f"{failure.result.message} It did not fail when it was tried again."
    return bucket.failing, bucket.explained(runner).summary


def _cause(bucket: Bucket, ids: list[str]) -> Cause:
    case, result = bucket.failing.case, bucket.failing.result
    setting = " ".join(filter(None, (case.api, case.target.label)))
    steps = tuple(x.code() for x in case.steps)
    cause = Cause(bucket.summary, ids, steps, "", setting, case.id, result.evidence, key=bucket.key)
    return replace(cause, shown_by=(case, result))


class _Triage:
    def __init__(
        self, failures: list[_Failed], results: Sequence[Result], runner: Runner, spares: list[Runner]
    ) -> None:
        self._results, self._runner, self._spares = results, runner, spares
        self._budget = max(_LEAST_BUDGET, _BUDGET_PER_CASE * len(results))
        self.obstacles: list[str] = []
        self._buckets: list[Bucket] = []
        self._gone: dict[tuple[object, ...], bool] = {}
        self._has_history_tried: set[Symptom] = set()
        self._kinds: dict[Symptom, list[_Failed]] = {}
        culprits: dict[object, Bucket] = {}
        for failed in sorted(failures, key=lambda x: x.effort):
            if (culprit := failed.result.culprit) and not failed.result.fault:
                with self.guarded(failed.result.id):
                    if culprit[:2] not in culprits:
                        culprits[culprit[:2]] = examine_culprit(failed.failing, runner)
                    failed.bucket = culprits[culprit[:2]]
        self._failures = [x for x in failures if not x.bucket]
        for failed in sorted(self._failures, key=lambda x: x.effort):
            self._kinds.setdefault(symptom_of(failed.result), []).append(failed)

    @contextmanager
    def guarded(self, subject: str) -> Iterator[None]:
        """A broken driver can answer anything. An answer that trips the search must not lose the rest."""
        try:
            yield
        except TooLong as error:
            self.obstacles.append(str(error))
        except Exception as error:
            self.obstacles.append(f"gl_depth itself raised {error!r} as it sought the cause of {subject}.")

    def run(self) -> None:
        while (first := self._next_to_examine()) and self._budget > 0:
            first.is_examined, spent = True, self._runner.spent
            with self.guarded(first.result.id):
                first.bucket = self._bucket_for(first)
            self._budget -= self._runner.spent - spent
            if bucket := first.bucket:
                self._buckets += [bucket] * (bucket not in self._buckets)
                self._assign_all(bucket)
        self._join()

    def _next_to_examine(self) -> _Failed | None:
        """The simplest of the largest kind. A kind that yields nothing must not use up the others' budget."""

        def promise(kind: list[_Failed]) -> tuple[int, int]:
            left = [x.is_examined for x in kind if not x.bucket]
            return -left.count(True), len(left)

        kinds = sorted(self._kinds.values(), key=promise, reverse=True)
        return next((x for kind in kinds for x in kind if not x.bucket and not x.is_examined), None)

    def _bucket_for(self, failed: _Failed) -> Bucket | None:
        failing, runner = failed.failing, self._runner
        for keeps_value in (False, True):
            if not (bucket := examine(failing, runner, keeps_value)):
                failed.is_elusive = True
                if failing.symptom in self._has_history_tried:
                    return None
                self._has_history_tried.add(failing.symptom)
                if (joined := with_earlier_case(failing, runner, self._results)) and (
                    bucket := examine(joined, runner)
                ):
                    return self._known(bucket, failing) or bucket.explained(runner)
                return examine_history(failing, runner, self._results)
            is_own = bucket.trigger.is_in(failed.events) and self._goes_without(failed, bucket, runner)
            if not (is_own or keeps_value or failing.result.fault):
                continue  # shrinking has slid into another fault
            if known := self._known(bucket, failing):
                return known
            if bucket.explained(runner).conditions.allow(failing.case):
                return bucket
        return None

    def _known(self, bucket: Bucket, origin: FailingCase) -> Bucket | None:
        same = (
            x
            for x in self._buckets
            if (x.trigger.key, x.failing.symptom) == (bucket.trigger.key, origin.symptom)
            and (not x.is_unreadable or x.hides(bucket.failing, self._runner))
        )
        return next(
            (x for x in same if all(x.conditions.allow(y.case) for y in (origin, bucket.failing))), None
        )

    def _assign_all(self, bucket: Bucket) -> None:
        """Cases with one signature go to one runner, so that the outcome does not depend on timing."""
        groups: dict[object, list[_Failed]] = {}
        for failed in self._failures if bucket.is_unreadable else self._kinds[bucket.failing.symptom]:
            if not failed.bucket and bucket not in failed.tried:
                failed.tried.add(bucket)
                groups.setdefault(failed.signature, []).append(failed)
        runners = [self._runner, *self._spares[: len(groups) // _FAILURES_PER_SPARE]]

        def assign(group: list[_Failed], runner: Runner) -> None:
            for failed in group:
                with self.guarded(failed.result.id):
                    failed.bucket = self._assign(failed, bucket, runner)

        share(list(groups.values()), runners, assign)

    def _assign(self, failed: _Failed, bucket: Bucket, runner: Runner) -> Bucket | None:
        if failed.result.fault:  # whose entry has predicted the very values that were seen
            return bucket if failed.result.fault == bucket.failing.result.fault else None
        if bucket.call_refused:
            return bucket
        if bucket.is_unreadable:
            return bucket if bucket.hides(failed.failing, runner) else None
        if bucket.recurrence is Recurrence.AFTER_OTHERS:
            passes = runner.run_once(failed.failing.case, in_new_context=True).status == "pass"
            return bucket if passes else None
        is_possible = bucket.trigger.is_in(failed.events) and bucket.shows_on(failed.failing, runner)
        return bucket if is_possible and self._goes_without(failed, bucket, runner) else None

    def _goes_without(self, failed: _Failed, bucket: Bucket, runner: Runner) -> bool:
        if not bucket.trigger.rarest:  # its target alone is enough, which has been tried
            return same_values(failed.result, bucket.failing.result)
        if (key := (failed.signature, bucket.trigger.key)) not in self._gone:
            case = without(bucket.trigger, failed.failing, failed.events)
            if case and (start := up_to(bucket.trigger, failed.failing, failed.events, case)):
                self._gone[key] = runner.run(start).is_unexcused
            else:
                result = runner.run(case) if case else failed.result
                self._gone[key] = result.status != "skip" and not same_values(result, failed.result)
        return self._gone[key]

    def _join(self) -> None:
        """Each bucket goes to the first one that explains it, the simplest and largest first."""
        origins: dict[Bucket, Bucket] = {}
        for bucket in self._buckets[:]:
            with self.guarded(bucket.failing.case.id):
                origin = self._bucket_of(bucket.origin) if bucket.origin else None
                if origin and origin is not bucket and origin.conditions.allow(bucket.failing.case):
                    origins[bucket] = origin
        sizes = Counter(x.bucket for x in self._failures)
        buckets = [x for x in self._buckets if x.is_steady and x.failing.result.is_unexcused]
        buckets.sort(key=lambda x: (x in origins, complexity(x), -sizes[x]))
        roots: dict[Bucket, Bucket] = {}
        for bucket in buckets:
            with self.guarded(bucket.failing.case.id):
                same = (x for x in roots if x is origins.get(bucket) or is_same_bug(x, bucket, self._runner))
                roots[bucket] = root = roots.get(next(same, bucket), bucket)
                if root is not bucket:
                    root.take_in(bucket)
        for failed in self._failures:
            failed.bucket = failed.bucket and roots.get(failed.bucket, failed.bucket)

    def _bucket_of(self, failure: FailingCase) -> Bucket | None:
        if not (bucket := examine(failure, self._runner)) or (known := self._known(bucket, bucket.failing)):
            return bucket and known
        self._buckets.append(bucket.explained(self._runner))
        return bucket
