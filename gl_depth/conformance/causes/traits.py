"""What a case does, in terms coarse enough to tell whether it contains a shrunk one."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import fields
from typing import NamedTuple

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.oracle.model import INITIAL_STATE, SWITCHES

# The state that can be a condition of a fault. Values and boxes differ from case to case.
CONDITIONS = (
    *SWITCHES,
    GL.DEPTH_WRITEMASK,
    GL.DEPTH_RANGE,
    GL.COLOR_WRITEMASK,
    GL.STENCIL_WRITEMASK,
    GL.CLIP_DEPTH_MODE,
    GL.CLIP_ORIGIN,
)
_INCIDENTAL = ("z", "depth", "rect", "color", "value", "count", "box", "shift", "steps", "reference", "error")
_IMPLIED = (s.ExpectColor, s.ExpectStencil, s.ExpectState, s.ExpectError, s.ExpectEverything, s.DepthFunc)


class Event(NamedTuple):
    """A kind of step, and what is unusual about it and about the state that it meets."""

    kind: str
    marks: frozenset[object]


def acts(step: s.Step) -> bool:
    """Whether it does more than set state or look."""
    return not isinstance(step, s.Expectation) and not (isinstance(step, s.Call) and step.sets())


@functools.lru_cache(maxsize=4096)
def _own_event(step: s.Step) -> Event:
    marks: set[object] = set()
    for field in fields(step):
        value = getattr(step, field.name)
        if isinstance(value, s.Bits):
            marks |= set(value.members)
        elif isinstance(value, (str, GL, s.Distraction)) and value != field.default:
            marks.add((field.name, value))
        elif field.name not in _INCIDENTAL and value != field.default and not isinstance(step, s.Call):
            marks.add(field.name)
    return Event("Blit" if isinstance(step, s.Blit) else type(step).__name__, frozenset(marks))


def events(case: Case, last_step: int | None = None) -> Iterator[Event]:
    unusual: frozenset[object] = frozenset()
    for outer in case.steps[:last_step]:
        for step in outer.parts():
            event = _own_event(step)
            if isinstance(step, s.Call):
                for name, value in step.sets().items():
                    if name in CONDITIONS:
                        unusual = unusual - {name} if value == INITIAL_STATE[name] else unusual | {name}
            if acts(step):
                yield Event(event.kind, event.marks | unusual)
            elif not isinstance(step, _IMPLIED) and event != ("ExpectDepth", frozenset()):
                yield event


def contains(whole: frozenset[Event], part: frozenset[Event]) -> bool:
    return all(any(x.kind == y.kind and x.marks >= y.marks for x in whole) for y in part)
