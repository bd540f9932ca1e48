"""Decides when two short cases show one bug, as a bug has many symptoms and many ways in."""

from __future__ import annotations

from collections.abc import Iterable

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.verdicts.results import Query

from .clauses import TEST_OFF, TEST_ON, Clause
from .events import Event, occur_in, special_depth
from .examining import Bucket
from .runner import Runner

_WRITERS = (s.Clear, s.Draw, s.Blit, s.Upload, s.CopyTexture, s.ClearTexture, s.DrawPixels, s.CopyPixels)
_USUAL_TARGETS = (Target().label, Target(storage="texture").label)
_OTHER_SIDE = {Clause(GL.DEPTH_CLEAR_VALUE, "below 0"): Clause(GL.DEPTH_CLEAR_VALUE, "above 1")}


def complexity(bucket: Bucket) -> tuple[int, ...]:
    """Of those that show one bug, the least complex stands for it."""
    whole = _loosely(bucket.trigger.whole)
    oddities = sum(len(x.traits | x.clauses) for x in whole)
    return not bucket.is_unreadable, len(whole), len(bucket.trigger.events), oddities


def is_same_bug(root: Bucket, other: Bucket, runner: Runner) -> bool:
    """Whether no experiment tells `other` from `root`."""
    if root.is_unreadable:
        return root.hides(other.failing, runner)
    mine, theirs = root.failing.result.difference, other.failing.result.difference
    is_same_value = bool(mine and theirs and mine.seen == theirs.seen)
    if root.failing.symptom == other.failing.symptom:
        is_state = mine and isinstance(mine.subject, Query)
        if (is_state and is_same_value) or _end_alike(root, other, is_same_value):
            return True
    is_gross = other.failing.symptom.check == "depth" and other.failing.symptom.manner != "inexact"
    if root.failing.symptom.manner == "inexact" and is_gross and not is_same_value:
        return False  # a slight error explains no gross one
    if _differs_in_writer(root, other) and root.conditions.allow(other.failing.case):
        return True
    has_its_limits = bool(limits := set(root.conditions.key)) and limits <= set(other.conditions.key)
    return _has_trigger_of(root, other) and (has_its_limits or root.shows_on(other.failing, runner))


def _end_alike(root: Bucket, other: Bucket, is_same_value: bool) -> bool:
    """Whatever comes first, both go wrong in a copy, in the same odd step, or under the same odd state."""
    if not ((mine := root.trigger.last) and (theirs := other.trigger.last)):
        return False
    is_odd_step = mine.traits - {*s.EVERYTHING.members} and theirs.is_a(mine._replace(clauses=frozenset()))
    if is_same_value and (is_odd_step or (mine.step.is_copy and theirs.step.is_copy)):
        return True
    is_odd_state = mine.clauses - {TEST_ON, TEST_OFF} and theirs.is_a(mine)
    return bool(is_odd_state) and root.conditions.allow(other.failing.case)


def _has_trigger_of(root: Bucket, other: Bucket) -> bool:
    """Every step of a short case is needed, so it cannot fail without setting `root` off."""
    wanted = root.trigger.whole
    is_general = not any(x.clauses or x.kind not in _WRITERS for x in wanted)
    if not wanted or (is_general and not (root.failing.read and other.failing.read)):
        return False
    if len(wanted) == len(other.trigger.whole) and occur_in(_loosely(wanted), _loosely(other.trigger.whole)):
        return True
    return root.trigger.is_in(other.happened)


def _differs_in_writer(root: Bucket, other: Bucket) -> bool:
    """Clears, draws and copies that go wrong in the same unusual circumstances are taken to share code."""

    def circumstances(bucket: Bucket) -> set[object]:
        happened, label = _loosely(bucket.trigger.whole), bucket.failing.case.target.label
        found: set[object] = {x.key for x in happened if not issubclass(x.kind, (*_WRITERS, s.Bind))}
        return found.union(*(x.clauses for x in happened), {label}.difference(_USUAL_TARGETS))

    found, limits = circumstances(root), root.conditions.key
    is_alike = root.failing.symptom.check == other.failing.symptom.check and found == circumstances(other)
    return is_alike and bool(found or (limits and limits == other.conditions.key))


def _loosely(happened: Iterable[Event]) -> list[Event]:
    """Less what seldom parts two bugs: the form of a clear or lookup, and which side of 0 to 1 a value is."""
    loose = []
    for event in happened:
        kind, step, traits, clauses = event.kind, event.step, set(event.traits), set(event.clauses)
        if isinstance(step, s.ClearBuffer):
            kind, traits = s.Clear, {*(s.DEPTH if step.stencil is None else s.DEPTH | s.STENCIL).members}
            clauses.add(Clause(GL.DEPTH_CLEAR_VALUE, special_depth(step)))
        if isinstance(step, s.ExpectUnattachedTexture):
            traits.add("sampled")
        kept = (_OTHER_SIDE.get(x, x) for x in clauses if x.value and x != TEST_ON)
        loose.append(event._replace(kind=kind, traits=frozenset(traits), clauses=frozenset(kept)))
    return loose
