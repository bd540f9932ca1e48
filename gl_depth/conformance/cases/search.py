"""The random topic that draws on every step.

An id names its sequence in every release, so what is drawn here must never change, and no list of options
may come from elsewhere. Give new kinds of step a new topic.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Api
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import fill
from gl_depth.conformance.language.target import Rect, Target

from .basic import BasicGenerator

_STORAGES: list[Any] = 3 * ["renderbuffer", "texture"] + [
    "immutable",
    "mip",
    "layer",
    "mip-layer",
    "face",
    "layered",
    "window",
]
_PRIMITIVES: list[Any] = (  # noqa: SIM905
    "triangles triangles triangles strip fan back-facing indexed instanced indirect points wide-points lines "
    "wide-lines polygon-points polygon-lines immediate bitmap"
).split()
_SHADERS: list[Any] = (  # noqa: SIM905
    "fixed-function no-output discards tests-early-then-discards tests-early-writes-depth writes-depth "
    "depth-stripes depth-per-sample reads-range copies-depth inverts-depth depth-greater depth-less"
).split()
_KILLS = ["discard-stripes", "alpha-stripes", "stipple", "odd-samples", "clip-left"]
_VIAS = ["geometry", "tessellation", "layer", "viewport"]
_MODE_WORDS: list[s.TransferMode] = ["direct", "direct", "buffer", "padded", "swapped", "scaled"]
_KINDS = [GL.FLOAT, GL.UNSIGNED_INT, GL.UNSIGNED_SHORT, GL.UNSIGNED_BYTE, GL.INT, GL.SHORT]
_PACKED = [GL.UNSIGNED_INT_24_8, GL.FLOAT_32_UNSIGNED_INT_24_8_REV]
_SWITCHES = (
    GL.DEPTH_CLAMP,
    GL.POLYGON_OFFSET_FILL,
    GL.POLYGON_OFFSET_LINE,
    GL.POLYGON_OFFSET_POINT,
    GL.BLEND,
    GL.ALPHA_TEST,
    GL.SAMPLE_ALPHA_TO_COVERAGE,
    GL.SAMPLE_COVERAGE,
    GL.SAMPLE_MASK,
    GL.SAMPLE_SHADING,
)


class SearchGenerator(BasicGenerator):
    """It avoids no known fault. Steps that a driver lacks are left out when it runs."""

    def __init__(self, api: Api, seed: str) -> None:
        super().__init__(api, f"search {seed}")
        format, storage, (width, height) = self.target.format, self.pick(_STORAGES), self.target.size
        if storage == "window":
            format, width, height = (
                self.pick(["d24s8", "d24s8", "d24", "d16"]),
                min(width, 64),
                min(height, 64),
            )
        separate = storage in ("renderbuffer", "texture")
        samples = 4 if (separate or storage == "window") and self.chance(0.3) else 0
        self.target = Target(
            format,
            storage,
            (width, width if storage == "face" else height),
            samples,
            color=storage == "window" or (storage != "layered" and self.chance(0.85)),
            other=format if separate or storage == "immutable" else None,
            other_samples=4 - samples if separate and api != "es" and self.chance(0.2) else None,
            stencil=storage == "window" or format not in ("d24s8", "d32fs8") or self.chance(0.85),
        )
        self.depths += [self.random(), self.random(), self.random() / 1024]
        self.made: list[s.Draw] = []

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def sometimes(self, probability: float, options: list[Any], otherwise: Any) -> Any:
        return self.pick(options) if self.chance(probability) else otherwise

    def triangle(self) -> tuple[s.Corner, s.Corner, s.Corner] | None:
        width, height = self.target.size
        depths = [*self.depths, -0.25, 1.25]
        a, b, c = (
            (
                self.pick(range(-8, width + 9)),
                self.pick(range(-8, height + 9)),
                self.pick(depths),
                self.pick([1.0, 1.0, 0.5, 3.0, 8.0]),
            )
            for _ in "abc"
        )
        return (a, b, c) if abs((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) >= 16 else None

    def draw(self) -> s.Step:
        color = self.pick([s.GREEN, s.RED, s.BLUE])
        if self.made and self.chance(0.15):  # a repeat has exactly the same depth
            return replace(self.pick(self.made), color=color)
        while True:
            corners = self.triangle() if self.chance(0.35) else None
            primitive = "triangles" if corners else self.pick(_PRIMITIVES)
            rect = self.rect()
            draw = s.Draw(
                self.sometimes(0.05, [-0.25, 1.25], self.depth()),
                None
                if corners
                else rect.intersect(Rect(*rect[:2], 12, 12))
                if "points" in primitive
                else rect,
                color,
                primitive,
                self.sometimes(0.4, _SHADERS, "plain"),
                0.0
                if corners or primitive == "bitmap"
                else self.sometimes(0.3, [1 / 256, -1 / 64, 1 / 16], 0.0),
                self.sometimes(0.25, _KILLS, "none"),
                self.sometimes(0.12, _VIAS, "vertex"),
                corners,
                self.chance(0.1),
            )
            if draw.is_possible:
                self.made.append(draw)
                return draw

    def pipeline_state(self) -> s.Step:
        ops = [GL.KEEP, GL.REPLACE, GL.INVERT, GL.INCR_WRAP]
        factor, units = self.pick([0.0, 1.0, -2.0]), self.pick([0.0, 8.0, -8.0, 512.0])
        return self.pick(
            [
                *(self.switch(self.pick(_SWITCHES), 0.65) for _ in range(4)),
                s.PolygonOffset(factor, units),
                s.PolygonOffsetClamp(factor, units, self.pick([1 / 512, -1 / 512])),
                s.ClipControl(
                    self.pick([GL.ZERO_TO_ONE, GL.NEGATIVE_ONE_TO_ONE]),
                    self.pick([GL.LOWER_LEFT, GL.UPPER_LEFT]),
                ),
                s.AlphaFunc(self.pick([GL.GREATER, GL.ALWAYS])),
                s.SampleCoverage(self.pick([0.0, 1.0]), self.chance(0.5)),
                s.SampleMaski(self.pick([0x55555555, 0xAAAAAAAA, 0xFFFFFFFF])),
                s.MinSampleShading(self.pick([0.0, 1.0])),
                s.StencilOp(self.pick(ops), self.pick(ops), self.pick(ops)),
                s.StencilFunc(self.pick([GL.NOTEQUAL, GL.NEVER, GL.ALWAYS]), 0x5A),
                s.CullFace(self.pick([GL.FRONT, GL.BACK])),
                s.Viewport(self.rect()),
            ]
        )

    def transfer(self) -> s.Step:
        rect, shift = self.rect(), (self.pick([0, 0, 1, -3]), self.pick([0, 0, 2]))
        small, mode = rect.intersect(Rect(*rect[:2], 9, 7)), self.pick(_MODE_WORDS)
        turned = (self.pick([1, 1, 2]), self.chance(0.3), self.chance(0.3))
        stencil = self.sometimes(0.3, [0x11], None)
        return self.pick(
            [
                s.Blit(
                    rect, shift, self.pick([s.DEPTH, s.DEPTH | s.STENCIL, s.STENCIL, s.EVERYTHING]), *turned
                ),
                s.Blit(rect, bits=self.pick([s.DEPTH, s.DEPTH | s.STENCIL])),
                s.CopyTexture(rect, shift),
                s.CopyImage(rect, shift),
                s.Upload(
                    self.depth(),
                    self.sometimes(0.8, [small], None),
                    self.sometimes(0.5, _KINDS + _PACKED, None),
                    mode,
                    True,
                ),
                s.ClearTexture(self.depth(), self.pick([rect, None])),
                s.DrawPixels(
                    self.depth(),
                    small,
                    stencil,
                    self.pick(_PACKED if stencil else _KINDS),
                    mode,
                    True,
                    turned[0],
                ),
                s.CopyPixels(small, (self.pick([9, -9, 0]), 7)),
            ]
        )

    def framebuffer(self) -> s.Step:
        return self.pick(
            [
                *[s.Bind(self.pick([0, 0, 1]), read_only=self.chance(0.2))] * 5,
                s.SwapAttachments(),
                s.Invalidate(self.chance(0.5), self.pick([None, self.rect()]), self.chance(0.5)),
                s.ConditionFails(
                    (self.pick([s.Clear(s.DEPTH), s.ClearBuffer(self.depth()), s.Draw(self.depth())]),)
                ),
            ]
        )

    def look(self) -> s.Step:
        rect = self.pick([None, self.rect()])
        return self.pick(
            [
                s.ExpectDepth(rect=rect),
                s.ExpectDepth(sampled=True),
                s.ExpectLookup(lookup=self.pick(["nearest", "gather", "shadow"]), reference=self.random()),
                s.ExpectTransfer(
                    None, rect, False, self.pick(_KINDS + _PACKED), self.pick(_MODE_WORDS), self.chance(0.4)
                ),
                s.ExpectCount(),
            ]
        )

    def steps(self) -> s.Steps:
        bits = [s.DEPTH, s.DEPTH, s.DEPTH | s.STENCIL, s.EVERYTHING, s.STENCIL, s.COLOR]
        menu: list[Callable[[], s.Step]] = [
            *[self.draw] * 10,
            *[self.setter] * 6,
            *[self.other_state] * 3,
            *[self.pipeline_state] * 4,
            *[self.transfer] * 3,
            *[lambda: s.Clear(self.pick(bits))] * 2,
            lambda: s.ClearBuffer(self.depth(), self.pick([None, 0x11])),
            lambda: s.Scissor(self.rect()),
            lambda: self.switch(GL.SCISSOR_TEST, 0.6),
            self.framebuffer,
            self.legacy,
        ]
        if self.chance(0.5):  # the other half read only at the end, so that nothing flushes the driver
            menu += [self.look] * 4
        body = [self.pick(menu)() for _ in range(self.pick(range(15, 50)))]
        body = [x for x in body if self.api in s.apis_of(x.needs_on(self.target))]
        return [*fill(self.target), self.switch(GL.DEPTH_TEST, 0.95), *body]
