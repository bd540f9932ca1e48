"""Runs a cause's program, to see that it fails as the sentence says.

A program has a case's steps, but not all of the suite's set-up and queries. If it passes, those are put back
from a recording, and then dropped again for as long as the failure stays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import chain

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases.sequences import fewest
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.playback.repro import (
    Insertion,
    calls_in,
    code_of,
    failure_reproducer,
)
from gl_depth.conformance.verdicts.results import Cause, cause_key, ending_of
from gl_depth.conformance.verdicts.symptoms import same_symptom, same_values

from .programs import Ending, Launcher
from .runner import FailingCase
from .wording import PLANES, contrast_of, listed

_TRIES = 3  # for a fault that comes and goes
# For each kind of failure that no value shows, the checks of a program that find it. Else it is its name.
_CHECKS = {
    **dict.fromkeys(("incomplete", "sample counts", "unbound"), ("the framebuffer's status",)),
    "too few bits": ("depth bits", "the type of depth", "stencil bits"),
    "UnsupportedError": ("GL_LINK_STATUS",),
}


def confirmed(cause: Cause, launcher: Launcher, language: str = "c") -> Cause:
    """The cause with its program, and with another sentence if another call turns out to be to blame."""
    if not cause.shown_by:
        return cause
    try:
        trial = _Trial(FailingCase(*cause.shown_by), launcher)
        cause = trial.judged(cause)
        about = f"Unconfirmed: {cause.summary} {cause.reason}" if cause.reason else cause.summary
        source = failure_reproducer(*trial.shown_by, about, language, launcher.where, trial.added)
    except Exception as error:  # which must cost no other cause
        return replace(cause, confirmed=False, reason=f"gl_depth itself raised {error!r} over its program.")
    return replace(cause, reproducer=source)


class _Trial:
    def __init__(self, failing: FailingCase, launcher: Launcher) -> None:
        self._failing, self._result, self._launcher = failing, failing.result, launcher
        failure = failing.result.failure  # shrinking may have led to an API that the run left out
        self._renderers = [failure.driver.renderer] if failure else [x.renderer for x in launcher.drivers]
        self._last = Ending()
        self.shown_by = failing.case, failing.result
        self.added: list[Insertion] = []

    def judged(self, cause: Cause) -> Cause:
        if not self._fails([]):
            first = self._last
            if first.renderer not in self._renderers:
                return replace(cause, reason="Its program got no context on this driver.")
            if (added := self._missing_calls()) is None:
                outcome = "passed" if first.code == 0 else "failed in another way"
                return replace(cause, reason=f"Its program {outcome} in a new process.")
            self.added = added
        steps = (*(code_of(x) for _, x in self.added), *cause.steps)
        if self._result.culprit:
            return replace(cause, confirmed=True, steps=steps)
        failure, found, call = self._result.failure, self._result.difference, self._last.call
        named = failure.raised_by if failure else self._result.hung_in
        if found and found.subject == "error" and found.seen:
            call = self._launcher.run(self._failing, self.added, asks_after_calls=True).raised_by
        if not self.added and named not in ("", call):
            return replace(cause, reason=f"Its program failed in {call or 'another call'}, not in {named}.")
        functions = list(dict.fromkeys(x.function for _, x in self.added))
        if functions and not self._result.fault and not functions == [named] == [call]:
            key = cause_key("set-up", functions, self._failing.symptom.check)
            cause = replace(cause, summary=self._sentence(functions, call), key=key)
        return replace(cause, confirmed=True, steps=steps)

    def _fails(self, added: Sequence[Insertion]) -> bool:
        """Whether the program, with these calls added, fails as the case did and on the same driver."""
        result, found = self._result, self._result.difference
        self._last = ending = self._launcher.run(self._failing, added)
        if ending.renderer not in self._renderers:
            return False
        if result.status == "timeout":
            return (ending.hung or ending.code is None) and result.hung_in in ("", ending.call)
        if result.status == "crash":
            return not ending.ended and ending_of(ending.code) == result.problem.kind
        if ending.check and (culprit := result.culprit):
            if ending.last_call == culprit.function and not (found and found.subject == "error"):
                return True  # its own answer is wrong, or it is missing
            return [*culprit[:2]] in self._launcher.run(self._failing, added, asks_after_calls=True).culprits
        if not (found and result.failure):
            return ending.check.startswith(_CHECKS.get(result.problem.kind, result.problem.kind or ()))
        if isinstance(found.subject, Read) and found.subject.by_quads:  # which show no value
            return bool(ending.check)
        again = replace(result, failure=replace(result.failure, difference=found._replace(seen=ending.seen)))
        # An answer that was never written may be other junk in another process.
        is_pixel = isinstance(found.subject, Read) and (
            found.subject.plane != "depth" or 0 <= found.seen <= 1
        )
        return bool(ending.check) and (same_values if is_pixel else same_symptom)(again, result)

    def _missing_calls(self) -> list[Insertion] | None:
        """The fewest of the calls that only the suite made with which the program fails, if it ever does."""
        sent = self._launcher.calls_sent(self._failing)
        alignment = SequenceMatcher(
            None, calls_in(*self.shown_by), [x.function for x in sent], autojunk=False
        )
        edits = (x for x in alignment.get_opcodes() if x[0] != "equal")
        runs = [[(place, x) for x in sent[start:end]] for _, place, _, start, end in edits]
        added = self._fewest(runs) if self._fails([*chain(*runs)]) else []
        if any(self._fails([]) for _ in range(_TRIES)):  # so that chance blames no call
            return []
        return added if added and all(self._fails(added) for _ in range(_TRIES)) else None

    def _fewest(self, runs: list[list[Insertion]]) -> list[Insertion]:
        """Only a query is dropped by itself. Without any other call, its neighbours might rightly fail."""
        calls = [*chain(*fewest(runs, lambda kept: self._fails([*chain(*kept)])))]

        def keeping(queries: Sequence[int]) -> list[Insertion]:
            return [x for index, x in enumerate(calls) if index in queries or not x[1].is_query]

        queries = [index for index, (_, x) in enumerate(calls) if x.is_query]
        return keeping(fewest(queries, lambda kept: self._fails(keeping(kept))))

    def _sentence(self, functions: list[str], call: str) -> str:
        """`call` is the one that raised the error, crashed or hung, if any did."""
        found, check = self._result.difference, self._failing.symptom.check
        names = {x: code_of(self.added[0][1]) if len(self.added) == 1 else x for x in functions}
        call = names.pop(call, call)
        if call and found:
            text = f"{call} raises {GL(int(found.seen))!r}" if found.seen in set(GL) else f"{call} fails"
        elif found:
            text = f"{'the ' * (check.islower())}{PLANES.get(check, check)} is wrong ({contrast_of(found)})"
        elif self._result.status == "fail":
            text = self._result.problem.text.rstrip(".")
        else:
            text = f"the driver {'hangs' if self._last.hung else 'crashes'}" + f" in {call}" * bool(call)
        text = f"after {listed(list(names.values()))}, {text}." if names else f"{text}."
        return text if text.startswith("gl") else text[0].upper() + text[1:]
