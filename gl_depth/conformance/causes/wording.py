"""Events and numbers as a person would write them."""

from __future__ import annotations

from collections.abc import Sequence

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.comparison import rgba
from gl_depth.conformance.verdicts.results import Difference, Query

from .clauses import OTHER_RANGE, TEST_OFF, TEST_ON, Clause
from .events import Event, special_depth

PLANES = {"depth": "depth", "color": "colour", "stencil": "stencil"}
_MOST_NAMED = 5
_COLORS = {0xFF: "red", 0xFF00FF00: "green", 0xFFFF0000: "blue", 0xFFFFFFFF: "white", 0: "black"}


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def named(event: Event, function: str = "") -> str:
    depth = special_depth(event.step)
    return event.step.label(function) + f" with a depth that is {depth}" * bool(depth)


def _notable(event: Event, used: Clause | None = None) -> list[str]:
    """Its clauses, less those that go without saying."""
    clauses = set(event.clauses) - {used, TEST_OFF}
    if isinstance(event.step, s.Draw):
        clauses.discard(TEST_ON)  # as it must be for any draw to write depth
    if any(x.state is GL.DEPTH_RANGE for x in clauses - {OTHER_RANGE}):
        clauses.discard(OTHER_RANGE)
    return sorted(map(str, clauses))


def when(event: Event | None, used: Clause | None = None) -> str:
    return f"when {listed(clauses)}, " if event and (clauses := _notable(event, used)) else ""


def phrase(event: Event, function: str = "") -> str:
    is_evident = isinstance(event.step, s.LabelledCall) and event.step.sets()
    if is_evident or not (clauses := _notable(event)):
        return named(event, function)
    return f"{named(event, function)} {'so that' if event.step.sets() else 'while'} {listed(clauses)}"


def run_of(events: Sequence[Event]) -> str:
    """What one event has just set is not said again of the next."""
    said: frozenset[Clause] = frozenset()
    phrases: list[str] = []
    follows_bind = False
    for event in events:
        news = event._replace(clauses=event.clauses - said)
        is_bind = event.kind is s.Bind and not _notable(news)
        if is_bind and follows_bind:
            phrases[-1] += " to another framebuffer and back"
        else:
            phrases.append(phrase(news))
        follows_bind = is_bind and not follows_bind
        said = event.clauses if event.step.sets() else frozenset()
    if len(phrases) > _MOST_NAMED:
        return f"{len(phrases)} calls that end with {phrases[-1]}"
    return listed(phrases, "and then")


def after(events: Sequence[Event]) -> str:
    return f"after {run_of(events)}, " if events else ""


def _shortest(low: float, high: float) -> str:
    middle = (low + high) / 2
    if middle > 2:  # a count, or an integer query
        return str(round(middle))
    rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 11))
    return f"{next((x for x in rounded if low <= x <= high), middle):.10g}"


def contrast_of(found: Difference) -> str:
    """The value that was seen and the right one, in as few digits as tell them apart."""
    subject, low, high, seen = found.subject, found.first, found.second, found.seen
    if isinstance(subject, Read) and subject.plane == "color":
        given, right = (_COLORS.get(int(x), f"RGBA {rgba(x)}") for x in (seen, low))
    elif isinstance(subject, Read) and subject.plane == "stencil":
        given, right = f"{int(seen) & int(high):#04x}", f"{int(low):#04x}"
    elif isinstance(subject, Query) and subject.name is GL.DEPTH_WRITEMASK:
        given, right = f"{seen:g}", f"{low:g}"
    elif isinstance(subject, Query) and subject.name is GL.DEPTH_FUNC and seen in set(GL):
        given, right = repr(GL(int(seen))), repr(GL(int(low)))
    else:
        error = min(abs(seen - low), abs(seen - high))
        given = (
            _shortest(seen - min(error / 8, 1e-4), seen + min(error / 8, 1e-4))
            if error < 1e6
            else f"{seen:.3g}"
        )
        right = _shortest(low, high) if high - low < max(error, 1e-3) else f"{low:.6g} to {high:.6g}"
    return f"{given} where {right} is right"
