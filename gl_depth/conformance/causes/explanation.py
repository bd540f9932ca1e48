"""Says what goes wrong in a shrunk case, in words that its experiments bear out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.entry_points import PLAIN
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.playback.repro import functions_of
from gl_depth.conformance.verdicts.results import Query

from .clauses import TEST_ON
from .effects import WRONG_VALUES, Blame, Effect, Effects
from .events import Event
from .reads import fixed_path, path_of, sound_path
from .runner import FailingCase, Runner
from .triggers import Trigger
from .wording import PLANES, after, contrast_of, listed, named, phrase, run_of, when


class Explanation(NamedTuple):
    """`text` has no full stop. `effect` is that of the step which it blames, if it blames one."""

    text: str
    effect: Effect | None = None


def explain(
    shrunk: FailingCase, trigger: Trigger, runner: Runner, is_consequence: bool, is_unreadable: bool
) -> Explanation:
    """No step is blamed where the failure only follows from another, or shows whatever was written."""
    found, essentials, effect = shrunk.result.difference, trigger.essentials, None
    if any(x.step.is_copy for x in essentials):  # which cannot do without binds
        essentials = tuple(x for x in essentials if x.kind is not s.Bind)
    if not found:
        text = _without_a_value(shrunk, essentials)
    elif not isinstance(found.subject, Read):
        text = _wrong_answer(shrunk, trigger, essentials)
    elif is_unreadable and not sound_path(shrunk, runner):
        reading = _reading(shrunk.case.steps[-1], found.subject, shrunk, trigger)
        text = f"{PLANES[found.subject.plane]} is wrong ({contrast_of(found)}) after a plain clear, and after"
        text += f" a plain draw too, as found by {reading}"
    else:
        text, effect = _wrong_pixel(shrunk, trigger, essentials, runner, is_consequence)
    is_identifier = text.startswith(("gl", "tex"))
    return Explanation(text if is_identifier else text[0].upper() + text[1:], effect)


def outline(failure: FailingCase) -> str:
    """For a case that could not be shrunk, so that no step is known to matter."""
    if not (found := failure.result.difference) or found.subject == "error":
        return failure.result.message.rstrip(".")
    check = PLANES.get(failure.symptom.check, failure.symptom.check)
    return f"{check} is wrong ({contrast_of(found)}), though the same cases pass in a new context"


def _without_a_value(shrunk: FailingCase, essentials: tuple[Event, ...]) -> str:
    result, call = shrunk.result, shrunk.result.hung_in
    if result.status == "crash":
        return f"{after(essentials)}the driver crashes ({result.message.rstrip('.')})"
    if result.status != "timeout":
        return after(essentials) + result.problem.text.rstrip(".")
    if essentials and call and essentials[-1].step.function == call:
        return f"{after(essentials[:-1])}the driver hangs in {phrase(essentials[-1], call)}"
    return f"{after(essentials)}the driver hangs" + f" in {call}" * bool(call)


def _wrong_answer(shrunk: FailingCase, trigger: Trigger, essentials: tuple[Event, ...]) -> str:
    found = shrunk.found
    if isinstance(found.subject, Query):
        query = s.ExpectState(found.subject.name, getter=found.subject.getter).label()
        return f"{after(trigger.events) or 'from the start, '}{query} is wrong ({contrast_of(found)})"
    if found.subject == "count":
        query = "GL_ANY_SAMPLES_PASSED" if shrunk.case.api == "es" else "GL_SAMPLES_PASSED"
        return f"{after(essentials)}a query of {query} is wrong ({contrast_of(found)})"
    assert shrunk.result.failure
    seen, right = (repr(GL(int(x))) if x in set(GL) else f"{int(x):#x}" for x in (found.seen, found.first))
    if not (call := shrunk.result.failure.raised_by):
        expected_vs_seen = f" where {right} is right" * bool(found.first)
        return f"{after(essentials)}glGetError gives {seen if found.seen else 'nothing'}{expected_vs_seen}"
    if trigger.check and not isinstance(trigger.check.step, s.ExpectError):
        return f"{after(essentials)}{when(trigger.check)}{call} raises {seen} in {trigger.check.step.label()}"
    if essentials and essentials[-1].step.function == call:
        return f"{after(essentials[:-1])}{when(essentials[-1])}{named(essentials[-1], call)} raises {seen}"
    return f"{after(essentials)}{call} raises {seen}"


def _wrong_pixel(
    shrunk: FailingCase, trigger: Trigger, essentials: tuple[Event, ...], runner: Runner, is_consequence: bool
) -> Explanation:
    found = shrunk.found
    read, check = found.subject, shrunk.case.steps[-1] if shrunk.case.steps else s.ExpectEverything()
    assert isinstance(read, Read)
    example = contrast_of(found) + _whereabouts(read, shrunk.case.target)
    plane = "result" if read.comparison else PLANES[read.plane]
    reading = when(trigger.check) + _reading(check, read, shrunk, trigger)
    misread = f"{reading} gives the wrong {plane} ({example})"
    if read.given:
        return Explanation(after(essentials) + misread)
    if path := sound_path(shrunk, runner):
        sound = "a plain " * (path == "direct") + s.path_words(path)
        expected_vs_seen = f"though {sound} finds the right {PLANES[read.plane]} in the buffer"
        return Explanation(f"{after(essentials)}{misread}, {expected_vs_seen}")
    if trigger.check:
        return Explanation(after(trigger.events) + misread)
    if is_consequence or not (blame := Effects(shrunk, runner).blame()):
        return Explanation(f"{after(trigger.events)}{plane} is wrong ({example})")
    before = after([x for x in essentials if x.place < blame.place])
    return Explanation(f"{before}{_blamed(blame, read, shrunk.case, trigger)} ({example})", blame.effect)


def _blamed(blame: Blame, read: Read, case: Case, trigger: Trigger) -> str:
    culprit, *inner = (x for x in trigger.events if x.place == blame.place)
    later = [x for x in trigger.events if x.place > blame.place]
    is_named_after_inner = isinstance(culprit.step, s.Group) and culprit.step.preposition
    is_tested = isinstance(culprit.step, s.Draw) and TEST_ON in culprit.clauses
    is_depth = read.plane == "depth" and not read.comparison
    return when(culprit, blame.clause) + s.phrase(
        named(culprit, _variant_function(case, blame.place)),
        inner and not is_named_after_inner and f"around {listed(list(map(phrase, inner)))}",
        is_tested and not is_depth and blame.effect in WRONG_VALUES and "under the depth test",
        blame.effect.value.format(plane=PLANES[read.plane], clause=blame.clause, detail=blame.detail),
        later and f"if it is followed by {run_of(later)}",
    )


def _variant_function(case: Case, place: int) -> str:
    """The function that the case's entry-point variant calls for this step, if it is not the usual one."""
    if case.target.entry_points == PLAIN:
        return ""
    usual = functions_of(replace(case, target=replace(case.target, entry_points=PLAIN)), place)
    own = [x for x in functions_of(case, place) if x not in usual and not x.startswith(("glBind", "glGen"))]
    return own[-1] if own else ""


def _whereabouts(read: Read, target: Target) -> str:
    image = target.images[read.framebuffer]
    if read.sample:
        return f", in sample {read.sample}"
    part = {"mip": f"level {image.level}", "face": f"face {image.layer}", "layer": f"layer {image.layer}"}
    return f", in {part[image.storage]}" if read.framebuffer and image.storage in part else ""


def _reading(check: s.Step, read: Read, shrunk: FailingCase, trigger: Trigger) -> str:
    """The calls that gave the wrong value."""
    if isinstance(check, s.ExpectUnattachedTexture):
        matters = trigger.check and ("format", check.format) in trigger.check.traits
        return check.lookup_in(read.rect.x, check.format if matters else "depth")
    is_plain = isinstance(check, s.Expectation) and check.is_plain_read
    path = path_of(shrunk) if is_plain else fixed_path(check)
    return s.path_words(path, shrunk.case.api == "es") if path else check.label()
