"""Geometry."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from gl_depth._driver.enums import Mode as Mode
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect, Target

from .base import GREEN, PLAIN_DRAW, Color, Group, Step, Steps, phrase, small_parts


class Option(NamedTuple):
    """A value of one of a draw's fields. `simpler` is the next simpler member of its family."""

    words: str = ""
    needs: Feature | None = None
    simpler: str = ""
    function: str = PLAIN_DRAW


PRIMITIVES = {
    "triangles": Option(),
    "strip": Option("of strip"),
    "fan": Option("of fan"),
    "back-facing": Option("of back facing"),
    "indexed": Option(needs=Feature.SHADERS, function="glDrawElements"),
    "instanced": Option(needs=Feature.INSTANCING, function="glDrawArraysInstanced"),
    "indirect": Option(needs=Feature.INDIRECT, function="glDrawArraysIndirect"),
    "points": Option("of points"),
    "wide-points": Option("of wide points", simpler="points"),
    "lines": Option("of lines"),
    "wide-lines": Option("of wide lines", Feature.COMPATIBILITY, simpler="lines"),
    "polygon-points": Option("of polygon points", Feature.DESKTOP, simpler="points"),
    "polygon-lines": Option("of polygon lines", Feature.DESKTOP, simpler="lines"),
    "immediate": Option("of GL_QUADS", Feature.COMPATIBILITY, function="glBegin"),
    "bitmap": Option(needs=Feature.WINDOW_POSITION, function="glBitmap"),
    "pixels": Option("of colour", Feature.WINDOW_POSITION, function="glDrawPixels"),
    "placed-pixels": Option("of colour after glRasterPos", Feature.COMPATIBILITY, function="glDrawPixels"),
}
# Where a fragment's depth comes from.
SHADERS = {
    "plain": Option(),
    "fixed-function": Option("with no program", Feature.COMPATIBILITY),
    "no-output": Option("whose shader writes no colour"),
    "absent": Option("with no fragment shader", Feature.NO_FRAGMENT_SHADER),
    "two-sources": Option("with two blend sources", Feature.TWO_SOURCES),
    "discards": Option("whose shader discards"),
    "tests-early-then-discards": Option("whose shader tests early and discards", Feature.EARLY_TESTS),
    "tests-early-writes-depth": Option(
        "whose shader tests early and writes gl_FragDepth", Feature.EARLY_DEPTH_OUTPUT
    ),
    "writes-depth": Option("whose shader writes gl_FragDepth", Feature.FRAG_DEPTH),
    "depth-stripes": Option("whose gl_FragDepth varies by pixel", Feature.FRAG_DEPTH, "writes-depth"),
    "depth-per-sample": Option(
        "whose gl_FragDepth varies with gl_SampleID", Feature.SAMPLE_SHADING, simpler="writes-depth"
    ),
    "reads-range": Option("whose gl_FragDepth comes from gl_DepthRange", Feature.FRAG_DEPTH, "writes-depth"),
    "copies-depth": Option(
        "whose shader copies gl_FragCoord.z to gl_FragDepth",
        Feature.PRECISE_FRAG_COORD,
        simpler="writes-depth",
    ),
    "inverts-depth": Option(
        "whose shader writes 1 - gl_FragCoord.z to gl_FragDepth",
        Feature.PRECISE_FRAG_COORD,
        simpler="copies-depth",
    ),
    "depth-greater": Option(
        "whose shader adds to gl_FragCoord.z under layout(depth_greater)",
        Feature.CONSERVATIVE_DEPTH,
        simpler="copies-depth",
    ),
    "depth-less": Option(
        "whose shader subtracts from gl_FragCoord.z under layout(depth_less)",
        Feature.CONSERVATIVE_DEPTH,
        simpler="copies-depth",
    ),
    "depth-over-w": Option(
        "whose shader writes gl_FragCoord.z / gl_FragCoord.w to gl_FragDepth",
        Feature.PRECISE_FRAG_COORD,
        simpler="copies-depth",
    ),
}
# How some of a draw's fragments die and not others. A stripe is every fourth column, from column 1.
KILLS = {
    "none": Option(),
    "discard-stripes": Option("that discards some fragments"),
    "alpha-stripes": Option("with an alpha of 0 in places"),
    "stipple": Option("with polygon stipple", Feature.COMPATIBILITY),
    "odd-samples": Option("that writes gl_SampleMask", Feature.SAMPLE_SHADING),
    "clip-left": Option("with a clip plane", Feature.DESKTOP),
}
# The last stage before the rasteriser. A geometry shader may also pick layer 1, or viewport 1.
VIAS = {
    "vertex": Option(),
    "geometry": Option("through a geometry shader", Feature.LAYERED),
    "tessellation": Option("through tessellation", Feature.TESSELLATION),
    "layer": Option("that sets gl_Layer", Feature.LAYERED, simpler="geometry"),
    "viewport": Option("that sets gl_ViewportIndex", Feature.VIEWPORT_INDEX, simpler="geometry"),
}
_OPTIONS = PRIMITIVES | SHADERS | KILLS | VIAS
# Window x and y, depth under the default range, and clip-space w.
Corner = tuple[int, int, float, float]

# These ignore the rasterised depth, and work from the draw's `z`.
OWN_DEPTH = ("writes-depth", "depth-stripes", "depth-per-sample", "reads-range")
NO_COLOR = ("no-output", "absent")
# What depth-greater adds to gl_FragCoord.z, and depth-less takes away.
CONSERVATIVE_STEP = 1 / 16
# The clip-space w of a rectangle that depth-over-w draws, and so what it multiplies gl_FragCoord.z by.
RECTANGLE_W = 0.5
SECOND_VIEWPORT_RANGE = (0.75, 0.125)


def _simpler(value: str) -> list[str]:
    return [*_simpler(simpler), simpler] if (simpler := _OPTIONS[value].simpler) else []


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
    primitive: str = "triangles"
    shader: str = "plain"
    slope: float = 0.0
    kill: str = "none"
    via: str = "vertex"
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
        needed = {feature for part in parts if (feature := _OPTIONS[part].needs)}
        if self.sized_by_shader or not (self.is_fixed_function or parts[1:] == ("plain", "none", "vertex")):
            needed.add(Feature.SHADERS)
        if self.counted:
            needed.add(Feature.OCCLUSION_QUERIES)
        return needed

    @property
    def function(self) -> str:
        return PRIMITIVES[self.primitive].function

    def words(self) -> str:
        return phrase(
            PRIMITIVES[self.primitive].words,
            "in perspective" * bool(self.corners),
            "with a slope" * bool(self.slope),
            *(_OPTIONS[x].words for x in (self.shader, self.kill, self.via)),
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
    requires = (Feature.CONDITIONAL_RENDER,)
    wording = "on a query that counted nothing"


# Other GLSL for what a shader does: that shader, and the words for the difference.
PHRASINGS: dict[str, tuple[str, str]] = {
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
        return super().needs() | {more.get(self.source, Feature.GLSL_130)}

    def words(self) -> str:
        return f"that writes gl_FragDepth {PHRASINGS[self.phrasing][1]}"


Blend = Literal["add", "alpha", "multiply", "max"]


@dataclass(frozen=True)
class Blended(Group):
    """Draws that blend with the colour that is there. Each channel still comes out as 0 or 1."""

    how: Blend
    steps: tuple[Draw, ...]
    wording = "{how} blending"

    def needs(self) -> set[Feature]:
        return {Feature.BLEND_MAX} if self.how == "max" else set()


@dataclass(frozen=True)
class Counted(Group):
    """Draws and clears inside one occlusion query, which counts the draws alone."""

    steps: tuple[Step, ...]
    requires = (Feature.OCCLUSION_QUERIES,)
    wording = "one occlusion query"
