"""Geometry."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from gl_depth._driver.enums import Mode as Mode
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect, Target

from .base import GREEN, PLAIN_DRAW, Color, Group, Step, Steps, phrase, small_parts

Primitive = Literal[
    "triangles",
    "strip",
    "fan",
    "back-facing",
    "indexed",
    "instanced",
    "indirect",
    "points",
    "wide-points",
    "lines",
    "wide-lines",
    "polygon-points",
    "polygon-lines",
    "immediate",
    "bitmap",
    "pixels",
    "placed-pixels",
]
# Where a fragment's depth comes from.
Shader = Literal[
    "plain",
    "fixed-function",
    "no-output",
    "absent",
    "two-sources",
    "discards",
    "tests-early-then-discards",
    "tests-early-writes-depth",
    "writes-depth",
    "depth-stripes",
    "depth-per-sample",
    "reads-range",
    "copies-depth",
    "inverts-depth",
    "depth-greater",
    "depth-less",
    "depth-over-w",
]
# How some of a draw's fragments die and not others. A stripe is every fourth column, from column 1.
Kill = Literal["none", "discard-stripes", "alpha-stripes", "stipple", "odd-samples", "clip-left"]
# The last stage before the rasteriser. A geometry shader may also pick layer 1, or viewport 1.
Via = Literal["vertex", "geometry", "tessellation", "layer", "viewport"]
# Window x and y, depth under the default range, and clip-space w.
Corner = tuple[int, int, float, float]

# These ignore the rasterised depth, and work from the draw's `z`.
OWN_DEPTH: tuple[Shader, ...] = ("writes-depth", "depth-stripes", "depth-per-sample", "reads-range")
NO_COLOR: tuple[Shader, ...] = ("no-output", "absent")
# What depth-greater adds to gl_FragCoord.z, and depth-less takes away.
CONSERVATIVE_STEP = 1 / 16
# The clip-space w of a rectangle that depth-over-w draws, and so what it multiplies gl_FragCoord.z by.
RECTANGLE_W = 0.5
SECOND_VIEWPORT_RANGE = (0.75, 0.125)

_NEEDS: dict[str, Feature] = {
    "instanced": Feature.INSTANCING,
    "indirect": Feature.INDIRECT,
    "wide-lines": Feature.COMPATIBILITY,
    "polygon-points": Feature.DESKTOP,
    "polygon-lines": Feature.DESKTOP,
    "immediate": Feature.COMPATIBILITY,
    "bitmap": Feature.COMPATIBILITY,
    "pixels": Feature.COMPATIBILITY,
    "placed-pixels": Feature.COMPATIBILITY,
    "absent": Feature.NO_FRAGMENT_SHADER,
    "two-sources": Feature.TWO_SOURCES,
    "fixed-function": Feature.COMPATIBILITY,
    "tests-early-then-discards": Feature.EARLY_TESTS,
    "tests-early-writes-depth": Feature.EARLY_DEPTH_OUTPUT,
    "depth-per-sample": Feature.SAMPLE_SHADING,
    "depth-greater": Feature.CONSERVATIVE_DEPTH,
    "depth-less": Feature.CONSERVATIVE_DEPTH,
    "stipple": Feature.COMPATIBILITY,
    "odd-samples": Feature.SAMPLE_SHADING,
    "clip-left": Feature.DESKTOP,
    "geometry": Feature.LAYERED,
    "layer": Feature.LAYERED,
    "tessellation": Feature.TESSELLATION,
    "viewport": Feature.VIEWPORT_INDEX,
}
_FUNCTIONS = {
    "indexed": "glDrawElements",
    "instanced": "glDrawArraysInstanced",
    "indirect": "glDrawArraysIndirect",
    "immediate": "glBegin",
    "bitmap": "glBitmap",
    "pixels": "glDrawPixels",
    "placed-pixels": "glDrawPixels",
}
_WORDS = {
    "immediate": "of GL_QUADS",
    "pixels": "of colour",
    "placed-pixels": "of colour after glRasterPos",
    "fixed-function": "with no program",
    "no-output": "whose shader writes no colour",
    "absent": "with no fragment shader",
    "two-sources": "with two blend sources",
    "discards": "whose shader discards",
    "tests-early-then-discards": "whose shader tests early and discards",
    "tests-early-writes-depth": "whose shader tests early and writes gl_FragDepth",
    "writes-depth": "whose shader writes gl_FragDepth",
    "depth-stripes": "whose gl_FragDepth varies by pixel",
    "depth-per-sample": "whose gl_FragDepth varies with gl_SampleID",
    "reads-range": "whose gl_FragDepth comes from gl_DepthRange",
    "copies-depth": "whose shader copies gl_FragCoord.z to gl_FragDepth",
    "inverts-depth": "whose shader writes 1 - gl_FragCoord.z to gl_FragDepth",
    "depth-greater": "whose shader adds to gl_FragCoord.z under layout(depth_greater)",
    "depth-less": "whose shader subtracts from gl_FragCoord.z under layout(depth_less)",
    "depth-over-w": "whose shader writes gl_FragCoord.z / gl_FragCoord.w to gl_FragDepth",
    "discard-stripes": "that discards some fragments",
    "alpha-stripes": "with an alpha of 0 in places",
    "stipple": "with polygon stipple",
    "odd-samples": "that writes gl_SampleMask",
    "clip-left": "with a clip plane",
    "geometry": "through a geometry shader",
    "tessellation": "through tessellation",
    "layer": "that sets gl_Layer",
    "viewport": "that sets gl_ViewportIndex",
}
# The next simpler member of a value's family.
_SIMPLER: dict[str, str] = {
    **dict.fromkeys((*OWN_DEPTH[1:], "copies-depth"), "writes-depth"),
    **dict.fromkeys(("inverts-depth", "depth-greater", "depth-less", "depth-over-w"), "copies-depth"),
    **dict.fromkeys(("wide-lines", "polygon-lines"), "lines"),
    **dict.fromkeys(("wide-points", "polygon-points"), "points"),
    **dict.fromkeys(("layer", "viewport"), "geometry"),
}


def _simpler(value: str) -> list[str]:
    return [*_simpler(_SIMPLER[value]), _SIMPLER[value]] if value in _SIMPLER else []


@dataclass(frozen=True)
class Draw(Step):
    """Cover `rect`, or the whole framebuffer, at the depth that `z` has under the default range.

    `slope` is added for each pixel to the right. With `corners` it is one triangle instead, in perspective.
    A `counted` draw is made inside an occlusion query. Points that are `sized_by_shader` take gl_PointSize
    on desktop GL too.
    """

    z: float
    rect: Rect | None = None
    color: Color = GREEN
    primitive: Primitive = "triangles"
    shader: Shader = "plain"
    slope: float = 0.0
    kill: Kill = "none"
    via: Via = "vertex"
    corners: tuple[Corner, Corner, Corner] | None = None
    counted: bool = False
    sized_by_shader: bool = False
    is_depth_tested = True

    @property
    def source(self) -> str:
        """The name of its fragment shader's text."""
        return self.shader

    @property
    def is_fixed_function(self) -> bool:
        return self.shader == "fixed-function" or self.primitive == "immediate" or self.is_image

    @property
    def is_image(self) -> bool:
        """At the raster position, which glRasterPos gives to placed pixels, and glWindowPos to the others."""
        return self.primitive in ("bitmap", "pixels", "placed-pixels")

    @property
    def is_filled(self) -> bool:
        return not self.primitive.endswith(("points", "lines")) and not self.is_image

    @property
    def is_possible(self) -> bool:
        if self.is_fixed_function:
            shaderless = self.shader in ("plain", "fixed-function") and self.via == "vertex"
            has_calls = self.primitive not in ("indexed", "instanced", "indirect")
            if not (shaderless and has_calls and self.kill in ("none", "stipple", "clip-left")):
                return False
        return not (
            (self.shader == "absent" and self.kill not in ("none", "clip-left"))
            or (self.via == "tessellation" and self.primitive not in ("triangles", "back-facing"))
            or (self.via != "vertex" and self.primitive == "wide-points")
            or (self.corners and self.primitive not in ("triangles", "immediate"))
            or (self.kill == "stipple" and not self.is_filled)
            or (
                self.kill == "clip-left"
                and self.primitive.startswith(("wide", "polygon", "bitmap", "pixels", "placed"))
            )
            or (self.kill == "alpha-stripes" and self.shader in NO_COLOR)
        )

    def needs(self) -> set[Feature]:
        parts = (self.primitive, self.shader, self.kill, self.via)
        needed = {_NEEDS[part] for part in parts if part in _NEEDS}
        if self.counted or parts not in ((x, "plain", "none", "vertex") for x in ("triangles", "immediate")):
            needed.add(Feature.GL3)
        return needed

    @property
    def function(self) -> str:
        return _FUNCTIONS.get(self.primitive, PLAIN_DRAW)

    def words(self) -> str:
        is_named = self.primitive == "triangles" or self.primitive in _FUNCTIONS
        return phrase(
            _WORDS.get(self.primitive) if is_named else f"of {self.primitive.replace('-', ' ')}",
            "in perspective" * bool(self.corners),
            "with a slope" * bool(self.slope),
            *map(_WORDS.get, (self.shader, self.kill, self.via)),
            "in an occlusion query" * self.counted,
        )

    def _relatives(self) -> dict[str, list[str]]:
        return {name: _simpler(getattr(self, name)) for name in ("primitive", "shader", "via")}

    def traits(self) -> set[object]:
        return super().traits() | {(name, x) for name, values in self._relatives().items() for x in values}

    def simpler(self) -> list[Steps]:
        return [[replace(self, z=self.corners[0][2], corners=None)]] if self.corners else []

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        values = super().simpler_values(target)
        values |= {name: values[name] + more for name, more in self._relatives().items()}
        return values if self.is_filled else values | {"rect": small_parts(self.rect or target.whole)}


@dataclass(frozen=True)
class ConditionFails(Group):
    """Draws and clears under a condition that is not met, so that they do nothing."""

    steps: tuple[Step, ...]
    function = "glBeginConditionalRender"
    requires = (Feature.DESKTOP, Feature.GL3)

    def words(self) -> str:
        return "on a query that counted nothing"


# Other GLSL for what a shader does: that shader, and the words for the difference.
PHRASINGS: dict[str, tuple[Shader, str]] = {
    "branches": ("writes-depth", "in branches and functions, and before an early return"),
    "loops": ("writes-depth", "from loops, arrays and structures"),
    "built-ins": ("writes-depth", "from built-in functions"),
    "varying": ("writes-depth", "from an output of the vertex shader"),
    "either": ("copies-depth", "as a uniform decides, with mediump as the default"),
    "unchanged": ("copies-depth", "under layout(depth_unchanged)"),
    "second-source": ("copies-depth", "beside a second source for blending"),
}


@dataclass(frozen=True)
class RephrasedDraw(Draw):
    """Its shader gives the same depth in other GLSL, which takes other paths through a compiler."""

    phrasing: str = "branches"

    @property
    def source(self) -> str:
        return self.phrasing if PHRASINGS[self.phrasing][0] == self.shader else self.shader

    @property
    def is_possible(self) -> bool:
        return super().is_possible and self.via == "vertex"

    def needs(self) -> set[Feature]:
        more = {"unchanged": Feature.CONSERVATIVE_DEPTH, "second-source": Feature.TWO_SOURCES}
        return super().needs() | {more.get(self.source, Feature.GL3)}

    def words(self) -> str:
        return f"that writes gl_FragDepth {PHRASINGS[self.phrasing][1]}"


Blend = Literal["add", "alpha", "multiply", "max"]


@dataclass(frozen=True)
class Blended(Group):
    """Draws that blend with the colour that is there. Each channel still comes out as 0 or 1."""

    how: Blend
    steps: tuple[Draw, ...]

    def needs(self) -> set[Feature]:
        return {Feature.GL3} if self.how == "max" else set()

    def words(self) -> str:
        return f"{self.how} blending"


@dataclass(frozen=True)
class Counted(Group):
    """Draws and clears inside one occlusion query, which counts the draws alone."""

    steps: tuple[Step, ...]
    requires = (Feature.GL3,)

    def words(self) -> str:
        return "one occlusion query"
