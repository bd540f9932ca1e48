"""The record of one frame, as plain data, and a pixel's history read from it. Row 0 is at the top."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .call_sites import described, lines, relative
from .records import Box, Image


@dataclass
class Event:
    """A clear, a copy or a draw. Its images have one shape, and cover only the pixels that it aimed at."""

    call: str
    where: str
    draw: int | None  # its number among the frame's draws, from 1
    framebuffer: int
    size: Box  # that framebuffer's width and height
    corner: Box  # the column and row at which the images begin
    fates: list[tuple[str, str]]  # outcomes and sentences, with gaps for {depth}, {before}, {after}, {writer}
    fate: Image  # uint8: 0 where it did not aim, and otherwise 1 + an index into `fates`
    depth: Image  # float32, and NaN where there is none, like the next two
    before: Image
    after: Image
    writer: Image  # uint16: 1 + the index of the event that wrote `before`, or 0 if none of this frame did

    def facts(self) -> dict[str, Any]:
        places = {"where": (stack := lines(self.where))[0], "stack": list(stack)}
        return {"call": self.call, **places, "draw": self.draw, "framebuffer": self.framebuffer}

    def own(self, axis: int, at: Any, shown: int) -> Any:
        """Its column or row at the same relative place as `at`, of a framebuffer with `shown` of those."""
        return (2 * at + 1) * self.size[axis] // (2 * shown) - self.corner[axis]


@dataclass
class Frame:
    """`color` (RGBA) and `depth` are what the framebuffer that is shown held at the end."""

    number: int
    pixels: Sequence[Box] = ()  # those that were asked for
    framebuffer: int = 0
    size: Box = (0, 0)
    color: Image | None = None
    depth: Image | None = None
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was left out
    room: int = 50_000_000  # pixels of events

    def has(self, x: int, y: int) -> bool:
        return x < self.size[0] and y < self.size[1]

    def add(self, event: Event) -> None:
        self.room -= max(event.fate.size, 1000)
        if self.room >= 0:
            self.events.append(event)
            return
        self.notes = self.notes or [f"has no room after event {len(self.events)}, but for pixels asked for."]
        for row, column in filter(None, {self._place(event, *x) for x in self.pixels}):
            images = {k: v[[row]][:, [column]] for k, v in vars(event).items() if hasattr(v, "shape")}
            corner = event.corner[0] + column, event.corner[1] + row
            self.events.append(replace(event, corner=corner, **images))

    def _place(self, event: Event, x: int, y: int) -> Box | None:
        column, row = event.own(0, x, self.size[0]), event.own(1, y, self.size[1])
        return (row, column) if 0 <= row < event.fate.shape[0] and 0 <= column < event.fate.shape[1] else None

    @cached_property
    def _events_by_line(self) -> Counter[str]:
        return Counter(lines(x.where)[0] for x in self.events)

    def name(self, event: Event) -> str:
        """Its line, and its number and caller if other events share that line."""
        return (described if self._events_by_line[lines(event.where)[0]] > 1 else relative)(event.where)

    def history(self, x: int, y: int) -> dict[str, Any]:
        events, rows = [], []
        for event in self.events if self.has(x, y) else ():
            if not (place := self._place(event, x, y)) or not (fate := event.fate[place]):
                continue
            outcome, sentence = event.fates[fate - 1]
            values = {k: float(getattr(event, k)[place]) for k in ("depth", "before", "after")}
            by = event.writer[place]
            writer = self.name(self.events[by - 1]) if by else "something before this frame"
            text = sentence.format(writer=writer, **digits(values))
            entry = event.facts() | {k: None if math.isnan(v) else v for k, v in values.items()}
            events.append({**entry, "outcome": outcome, "text": text})
            lead = f"in framebuffer {event.framebuffer}, " * (event.framebuffer != self.framebuffer)
            rows.append((self.name(event), event.call, lead + f"{outcome}: " * (outcome != "cleared") + text))
        title = f"framebuffer {self.framebuffer}" if self.framebuffer else "the window"
        wide = [max((len(row[i]) for row in rows), default=0) for i in (0, 1)]
        table = "".join(f"\n  {name:{wide[0]}}  {call:{wide[1]}}  {text}" for name, call, text in rows)
        text = f"Pixel {x},{y} of {title}, frame {self.number}{table or ': nothing was aimed at it'}"
        return {"x": x, "y": y, "frame": self.number, "events": events, "text": text}


def parse_pixel(given: object) -> Box:
    text = ",".join(map(str, given)) if isinstance(given, (tuple, list)) else str(given)
    if not re.fullmatch(r"\d{1,9}, ?\d{1,9}", text):
        raise ValueError(f"{given!r} is no pixel. Give two whole numbers from the top left, such as 42,103.")
    return tuple(map(int, text.split(",")))


def digits(values: dict[str, float]) -> dict[str, str]:
    """Five significant digits, or nine if five would make unequal values look equal."""
    known = {x for x in values.values() if not math.isnan(x)}
    count = 5 if len({f"{x:.5g}" for x in known}) == len(known) else 9
    return {k: "unknown" if math.isnan(v) else f"{v:.{count}g}" for k, v in values.items()}
