"""What only the compatibility profile has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image, Rect, Target

from .base import Bit, Bits, Call, Group, LabelledCall, State, Step, Steps, phrase, small_parts
from .transfers import TransferMode, data_words, kind_needs, mode_needs

# The Attribute column of the state tables in chapter 23, for all the state that steps set.
# GL_RASTERIZER_DISCARD and the sample mask are in no group.
_GROUPS = {
    Bit.DEPTH_BUFFER_BIT: "DEPTH_TEST DEPTH_FUNC DEPTH_WRITEMASK DEPTH_CLEAR_VALUE",
    Bit.VIEWPORT_BIT: "VIEWPORT DEPTH_RANGE",
    Bit.TRANSFORM_BIT: "DEPTH_CLAMP CLIP_DEPTH_MODE CLIP_ORIGIN",
    Bit.POLYGON_BIT: """CULL_FACE CULL_FACE_MODE POLYGON_OFFSET_FILL POLYGON_OFFSET_LINE POLYGON_OFFSET_POINT
        POLYGON_OFFSET_FACTOR POLYGON_OFFSET_UNITS POLYGON_OFFSET_CLAMP""",
    Bit.MULTISAMPLE_BIT: """SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE SAMPLE_COVERAGE_VALUE
        SAMPLE_COVERAGE_INVERT SAMPLE_SHADING MIN_SAMPLE_SHADING_VALUE""",
    Bit.SCISSOR_BIT: "SCISSOR_TEST SCISSOR_BOX",
    Bit.STENCIL_BUFFER_BIT: """STENCIL_TEST STENCIL_FUNC STENCIL_REF STENCIL_FAIL STENCIL_PASS_DEPTH_FAIL
        STENCIL_PASS_DEPTH_PASS STENCIL_WRITEMASK STENCIL_CLEAR_VALUE""",
    Bit.COLOR_BUFFER_BIT: """ALPHA_TEST ALPHA_TEST_FUNC BLEND COLOR_WRITEMASK INDEX_WRITEMASK
        COLOR_CLEAR_VALUE""",
    Bit.PIXEL_MODE_BIT: "DEPTH_SCALE DEPTH_BIAS",
    Bit.ENABLE_BIT: """DEPTH_TEST DEPTH_CLAMP CULL_FACE POLYGON_OFFSET_FILL POLYGON_OFFSET_LINE
        POLYGON_OFFSET_POINT SAMPLE_ALPHA_TO_COVERAGE SAMPLE_COVERAGE SAMPLE_SHADING SCISSOR_TEST STENCIL_TEST
        ALPHA_TEST BLEND""",
}
ATTRIBUTE_GROUPS = {bit: tuple(GL[x] for x in names.split()) for bit, names in _GROUPS.items()}


@dataclass(frozen=True)
class LegacyStep(Step):
    requires = (Feature.COMPATIBILITY,)


@dataclass(frozen=True)
class PushAttrib(LegacyStep, LabelledCall):
    bits: Bits

    def saves(self, name: GL) -> bool:
        return any(self.bits & bit and name in names for bit, names in ATTRIBUTE_GROUPS.items())

    def simpler(self) -> list[Steps]:
        return [[PushAttrib(Bits(x))] for x in ATTRIBUTE_GROUPS if self.bits & x and self.bits & ~x]


@dataclass(frozen=True)
class PopAttrib(LegacyStep, Call):
    pass


@dataclass(frozen=True)
class PixelTransferf(LegacyStep, Call):
    """Only for queries, since a transfer sets the scale and bias that its `mode` asks for."""

    name: GL
    value: float

    def sets(self) -> State:
        return {self.name: (self.value,)}


@dataclass(frozen=True)
class Block(LegacyStep, Group):
    steps: tuple[Step, ...]
    needs_framebuffer = False


@dataclass(frozen=True)
class BetweenBeginEnd(Block):
    function = "glBegin"


@dataclass(frozen=True)
class NewList(Block):
    """Compile the case's one display list. Its draws must be immediate."""

    mode: GL = GL.COMPILE
    function = "glNewList"
    wording = "with {mode!r}"


@dataclass(frozen=True)
class CallList(LegacyStep):
    function = "glCallList"
    needs_framebuffer, is_depth_tested = False, True


@dataclass(frozen=True)
class DrawPixels(LegacyStep):
    """GL_DEPTH_COMPONENT data, or GL_DEPTH_STENCIL with a stencil value. `zoom` enlarges it to `rect`."""

    depth: float
    rect: Rect
    stencil: int | None = None
    kind: GL | None = None
    mode: TransferMode = "direct"
    marked: bool = False
    zoom: int = 1
    function = "glDrawPixels"
    is_depth_tested = True

    @property
    def data_kind(self) -> GL:
        return self.kind or (GL.FLOAT if self.stencil is None else GL.FLOAT_32_UNSIGNED_INT_24_8_REV)

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.format is not None and (bound.has_stencil or self.stencil is None)

    def needs(self) -> set[Feature]:
        return (
            super().needs() | {Feature.WINDOW_POSITION} | kind_needs(self.data_kind) | mode_needs(self.mode)
        )

    def words(self) -> str:
        return _pixel_words(self.stencil is not None, data_words(self.kind, self.mode), self.zoom)

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"rect": small_parts(self.rect)}


@dataclass(frozen=True)
class CopyPixels(LegacyStep):
    """Copy the depth of `rect` to a place that does not overlap it."""

    rect: Rect
    shift: tuple[int, int]
    with_stencil: bool = False
    zoom: int = 1
    scaled: bool = False
    function = "glCopyPixels"
    is_depth_tested = True

    @property
    def destination(self) -> Rect:
        return self.rect.moved(*self.shift)._replace(
            width=self.rect.width * self.zoom, height=self.rect.height * self.zoom
        )

    def applies(self, bound: Image, source: Image) -> bool:
        inside = (
            self.rect.intersect(Rect(0, 0, *bound.size)) == self.rect
            and self.destination.intersect(self.rect).is_empty
        )
        return (
            inside
            and (bound.has_stencil or not self.with_stencil)
            and bound.format is not None
            and not bound.samples
        )

    def needs(self) -> set[Feature]:
        return super().needs() | {Feature.WINDOW_POSITION, *[Feature.FRAMEBUFFERS] * self.with_stencil}

    def words(self) -> str:
        return _pixel_words(self.with_stencil, data_words(None, "scaled") * self.scaled, self.zoom)


def _pixel_words(with_stencil: bool, data: str, zoom: int) -> str:
    return phrase("of depth", "and stencil" * with_stencil, data, "zoomed" * (zoom != 1))
