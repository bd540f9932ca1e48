"""Geometry."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gl_depth._driver.enums import Named
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import GREEN, Color, Step

Primitive = Literal[
    "triangles",
    "strip",
    "fan",
    "back-facing",
    "indexed",
    "instanced",
    "points",
    "lines",
    "immediate",
    "bitmap",
]
Shader = Literal["plain", "writes-depth", "discards", "tests-early-then-discards"]


class Mode(Named):
    POINTS = 0
    LINES = 1
    TRIANGLES = 4
    TRIANGLE_STRIP = 5
    TRIANGLE_FAN = 6
    QUADS = 7


@dataclass(frozen=True)
class Draw(Step):
    """Cover `rect`, or the whole framebuffer, at the depth that `z` has under the default range.

    `slope` is added for each pixel to the right. The writes-depth shader puts `z` in gl_FragDepth.
    """

    z: float
    rect: Rect | None = None
    color: Color = GREEN
    primitive: Primitive = "triangles"
    shader: Shader = "plain"
    slope: float = 0.0

    def needs(self) -> set[Feature]:
        return {
            feature
            for feature, needed in (
                (Feature.COMPATIBILITY, self.primitive in ("immediate", "bitmap")),
                (Feature.GL3, self.shader != "plain" or self.primitive not in ("triangles", "immediate")),
                (Feature.INSTANCING, self.primitive == "instanced"),
                (Feature.EARLY_TESTS, self.shader == "tests-early-then-discards"),
            )
            if needed
        }
