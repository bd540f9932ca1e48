"""The random topic of masks, clears and plain draws.

An id names its sequence in every release, so what is drawn here must never change.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import TypeVar

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Api
from gl_depth._driver.formats import FormatName
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import fill
from gl_depth.conformance.language.target import Rect, Storage, Target

T = TypeVar("T")
_FUNCS = (GL.NEVER, GL.LESS, GL.EQUAL, GL.LEQUAL, GL.GREATER, GL.NOTEQUAL, GL.GEQUAL, GL.ALWAYS)


class BasicGenerator:
    """Any subset of its steps is a valid case, which is what lets shrinking drop them freely."""

    def __init__(self, api: Api, seed: str) -> None:
        self.api = api
        self.random = random.Random(seed).random  # the one method whose stream Python promises to keep
        formats: list[FormatName] = ["d16", "d24", "d32f", "d24s8", "d24s8", "d32fs8"]
        storages: tuple[Storage, ...] = ("renderbuffer",) * 4 + ("texture",) * 3 + ("mip", "layer", "face")
        format, storage = self.pick(formats if api == "es" else [*formats, "d32"]), self.pick(storages)
        width, height = (self.pick([1, 2, 7, 8, 16, 33, 64, 65, 130]) for _ in "wh")
        separate = storage in ("renderbuffer", "texture")
        self.target = Target(
            format,
            storage,
            (width, width if storage == "face" else height),
            samples=4 if separate and self.random() < 0.2 else 0,
            color=self.random() < 0.85,
            other=format if separate else None,
        )
        # Few, so that they repeat, and exact in clip space, since rounding there is a named case's subject.
        self.depths = [0.0, 1.0, *(self.pick(range(1, 1024)) / 1024 for _ in range(5))]

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random() * len(options))]

    def depth(self) -> float:
        return self.pick(self.depths)

    def rect(self) -> Rect:
        width, height = self.target.size
        x, y = self.pick(range(width)), self.pick(range(height))
        part = Rect(x, y, self.pick(range(1, width - x + 1)), self.pick(range(1, height - y + 1)))
        return part if self.random() < 0.8 else self.target.whole

    def switch(self, capability: GL, chance_on: float) -> s.Step:
        return (s.Enable if self.random() < chance_on else s.Disable)(capability)

    def setter(self) -> s.Step:
        return self.pick(
            [
                s.DepthMask(True),
                s.DepthMask(True),
                s.DepthMask(False),
                s.ClearDepth(self.depth()),
                s.ClearDepth(self.pick([-0.5, 2.0, *self.depths])),
                s.DepthFunc(self.pick([*_FUNCS, GL.ALWAYS, GL.LESS])),
            ]
        )

    def draw(self) -> s.Step:
        polygons = ["triangles", "triangles", "strip", "back-facing", "indexed"]
        thin = [] if self.target.samples else ["points", "lines"]
        shaders = ("plain",) * 5 + ("writes-depth",) * 2 + ("discards",)
        primitive, rect = self.pick(polygons + thin), self.rect()
        if primitive == "points":
            rect = rect.intersect(Rect(rect.x, rect.y, 9, 9))
        return s.Draw(self.depth(), rect, self.pick([s.GREEN, s.RED, s.BLUE]), primitive, self.pick(shaders))

    def blit(self) -> s.Step:
        if self.target.samples and self.api == "es":  # which cannot blit to a multisampled framebuffer
            return s.Flush()
        shift = (0, 0) if self.target.samples else (self.pick([0, 0, 1, -3]), self.pick([0, 0, 2]))
        return s.Blit(self.rect(), shift, self.pick([s.DEPTH, s.DEPTH | s.STENCIL]))

    def other_state(self) -> s.Step:
        replace_or_keep = [GL.KEEP, GL.REPLACE]
        return self.pick(
            [
                self.switch(GL.DEPTH_TEST, 0.6),
                self.switch(GL.STENCIL_TEST, 0.7),
                self.switch(GL.RASTERIZER_DISCARD, 0.2),
                self.switch(GL.CULL_FACE, 0.5),
                s.DepthRange(self.depth(), self.depth()),
                s.ColorMask(self.pick([(1, 1, 1, 1), (0, 0, 0, 0), (1, 0, 1, 0)])),
                s.StencilMask(self.pick([0, 0x0F, 0xFF])),
                s.StencilFunc(self.pick([GL.ALWAYS, GL.EQUAL]), self.pick([0x5A, 0xC3, 0x11])),
                s.StencilOp(GL.KEEP, self.pick(replace_or_keep), self.pick(replace_or_keep)),
                s.Flush(),
            ]
        )

    def legacy(self) -> s.Step:
        compiled = (self.setter(), self.pick([s.Clear(s.DEPTH), self.setter()]))
        return self.pick(
            [
                s.PushAttrib(self.pick([s.DEPTH, s.DEPTH | s.Bit.VIEWPORT_BIT])),
                s.PopAttrib(),
                s.NewList(compiled, self.pick([GL.COMPILE, GL.COMPILE_AND_EXECUTE])),
                s.CallList(),
                s.BetweenBeginEnd((self.setter(),)),
            ]
        )

    def steps(self) -> s.Steps:
        menu: list[Callable[[], s.Step]] = [
            *[self.setter] * 7,
            *[self.draw] * 5,
            *[self.other_state] * 4,
            *[lambda: s.Clear(self.pick([s.DEPTH, s.DEPTH, s.DEPTH | s.STENCIL, s.EVERYTHING, s.STENCIL]))]
            * 3,
            lambda: s.ClearBuffer(self.depth(), self.pick([None, 0x11])),
            lambda: s.Scissor(self.rect()),
            lambda: s.Scissor(self.rect()),
            # Scissored multisampling is left to the search topic.
            lambda: self.switch(GL.SCISSOR_TEST, 0 if self.target.samples else 0.75),
            lambda: s.Bind(self.pick([0, 0, 1]), read_only=self.random() < 0.2),
            self.blit,
        ]
        if self.api == "compat":
            menu += [self.legacy] * 3
        if self.random() < 0.5:  # the other half read only at the end, so that nothing flushes the driver
            menu += [s.ExpectDepth] * 3
        body = [self.pick(menu)() for _ in range(self.pick(range(10, 40)))]
        return [*fill(self.target), self.switch(GL.DEPTH_TEST, 0.9), *body]
