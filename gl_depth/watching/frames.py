"""Counts the app's frames, and chooses the one to record."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from .._driver.attachments import smallest_size
from .._driver.bindings import bind
from .._driver.enums import GL
from .._driver.features import Driver
from .._driver.overrides import Overrides
from .._driver.queries import integers
from . import probes
from .history import Frame
from .recorder import Recorder
from .records import Box
from .targets import image_key


class Frames:
    """`show` gets the record of the last frame of `wanted` that the app draws."""

    def __init__(
        self, show: Callable[[Frame], None] = print, wanted: range = range(0), pixels: Sequence[Box] = ()
    ) -> None:
        self.show, self.wanted, self.pixels, self.number, self.has_swaps = show, wanted, pixels, 0, False
        self.frame: Frame | None = None  # the one that is being recorded
        self.last: Frame | None = None
        self._next()

    def _next(self) -> None:
        self.last = self.frame if self.frame and self.frame.events else self.last
        if self.last and self.number + 1 == self.wanted.stop:
            self.show(self.last)
        self.number, self.draws = self.number + 1, 0
        self.is_counted = True  # none of its draws has gone straight to the driver
        self.frame = Frame(self.number, self.pixels) if self.number in self.wanted else None
        self.recorders: dict[object, Recorder] = {}
        self._clears: dict[object, dict[str, int]] = {}

    def swapped(self) -> None:
        if not self.has_swaps and self.number > 1:  # what clears seemed to divide was all one frame
            self.number, self.frame, self.last = 1, None, None
        self.has_swaps = True
        self._next()

    def clearing(self, what: object, where: str, *, is_whole: bool) -> None:
        """With no swaps, a frame begins when a line repeats its clear, or at a second whole clear."""
        earlier = self._clears.get(what, {})
        if where in earlier or (is_whole and any(draws < self.draws for draws in earlier.values())):
            self._next()
        self._clears.setdefault(what, {})[where] = self.draws

    def want_next(self) -> None:
        self.wanted = range(self.number + 1, self.number + 2)

    def finish(self) -> None:
        """End a short run. What follows the last swap was never shown."""
        is_over = self.last and (self.has_swaps or not self.draws)
        last = self.frame if self.frame and self.frame.events and not is_over else self.last
        if last and self.number < self.wanted.stop:
            self.show(last)

    def recorder(self, frame: Frame, driver: Driver, context: int, name: int) -> Recorder | None:
        """For an event that is about to happen in this framebuffer."""
        with probes.hiding_errors(driver), Overrides(driver) as overrides:
            bind(overrides, GL.DRAW_FRAMEBUFFER, name)
            bind(overrides, GL.READ_FRAMEBUFFER, name)
            if not (buffer := probes.describe_framebuffer(driver, name).buffer):
                return None
            x, y, width, height = integers(GL.VIEWPORT, 4)
            size = smallest_size(driver) or (max(x + width, 1), max(y + height, 1))
            key = context, driver, image_key(driver, name), size
            recorder = self.recorders[key] = self.recorders.get(key) or Recorder(frame, driver, size)
            recorder.name, recorder.buffer, upload, recorder.upload = name, buffer, recorder.upload, None
            if buffer.bits and math.isnan(recorder.depth[0, 0]):
                recorder.depth[:] = recorder.read(recorder.whole)
            elif upload:
                outcome = "unknown" if upload[1].draw else "copied"
                recorder.add(upload[0], (0, 0, 0, 0), outcome, "depth becomes {after}", upload[1])
        return recorder
