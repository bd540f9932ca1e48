"""Calls that only set state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import Call, Color, LabelledCall, State, Steps

_NEWER_SWITCHES = {
    GL.DEPTH_CLAMP: Feature.DEPTH_CLAMP,
    GL.RASTERIZER_DISCARD: Feature.RASTERIZER_DISCARD,
    GL.ALPHA_TEST: Feature.COMPATIBILITY,
    GL.POLYGON_OFFSET_LINE: Feature.DESKTOP,
    GL.POLYGON_OFFSET_POINT: Feature.DESKTOP,
    GL.SAMPLE_ALPHA_TO_COVERAGE: Feature.SAMPLE_COVERAGE,
    GL.SAMPLE_COVERAGE: Feature.SAMPLE_COVERAGE,
    GL.SAMPLE_MASK: Feature.MULTISAMPLE_TEXTURES,
    GL.SAMPLE_SHADING: Feature.SAMPLE_SHADING,
}
EVEN_SAMPLES, EVERY_SAMPLE = 0x55555555, 0xFFFFFFFF


def _clamped(*values: float) -> tuple[float, ...]:
    return tuple(min(max(value, 0.0), 1.0) for value in values)  # NaN stays, and means unspecified


@dataclass(frozen=True)
class DepthMask(LabelledCall):
    """A bool goes through gl_depth's own glDepthMask; an int goes to the driver as a raw byte."""

    flag: bool | int
    reported_as = (GL.DEPTH_WRITEMASK,)


@dataclass(frozen=True)
class ClearDepth(Call):
    """glClearDepthf on ES."""

    depth: float
    is_operand = True

    def sets(self) -> State:
        return {GL.DEPTH_CLEAR_VALUE: _clamped(self.depth)}


@dataclass(frozen=True)
class ClearDepthf(ClearDepth):
    is_alias = True
    requires = (Feature.FLOAT_SETTERS,)

    def simpler(self) -> list[Steps]:
        return [[ClearDepth(self.depth)]]


@dataclass(frozen=True)
class DepthRange(Call):
    """glDepthRangef on ES."""

    near: float
    far: float

    def sets(self) -> State:
        return {GL.DEPTH_RANGE: _clamped(self.near, self.far)}

    def simpler(self) -> list[Steps]:
        return [[x] for x in PLAIN_RANGES if self not in PLAIN_RANGES]


PLAIN_RANGES = (DepthRange(0.25, 0.75), DepthRange(0.375, 0.5))


@dataclass(frozen=True)
class DepthRangef(DepthRange):
    is_alias = True
    requires = (Feature.FLOAT_SETTERS,)


@dataclass(frozen=True)
class DepthRangeIndexed(DepthRange):
    """For viewport 0."""

    is_alias = True
    requires = (Feature.VIEWPORT_ARRAY,)

    def arguments(self) -> tuple[Any, ...]:
        return 0, self.near, self.far


@dataclass(frozen=True)
class DepthFunc(Call):
    func: GL
    is_operand = True
    reported_as = (GL.DEPTH_FUNC,)

    def simpler(self) -> list[Steps]:
        return [] if self.func is GL.ALWAYS else [[DepthFunc(GL.ALWAYS)]]


@dataclass(frozen=True)
class Enable(LabelledCall):
    capability: GL

    def sets(self) -> State:
        return {self.capability: (True,)}

    def traits(self) -> set[object]:
        return {self.capability}

    def needs(self) -> set[Feature]:
        return {_NEWER_SWITCHES[self.capability]} if self.capability in _NEWER_SWITCHES else set()


@dataclass(frozen=True)
class Disable(Enable):
    def sets(self) -> State:
        return {self.capability: (False,)}


@dataclass(frozen=True)
class Scissor(Call):
    box: Rect
    is_operand = True
    reported_as = (GL.SCISSOR_BOX,)


@dataclass(frozen=True)
class Viewport(Call):
    box: Rect
    reported_as = (GL.VIEWPORT,)


@dataclass(frozen=True)
class ColorMask(Call):
    channels: Color
    reported_as = (GL.COLOR_WRITEMASK,)


@dataclass(frozen=True)
class ClearColor(Call):
    color: Color
    is_operand = True
    reported_as = (GL.COLOR_CLEAR_VALUE,)


@dataclass(frozen=True)
class StencilMask(Call):
    mask: int
    reported_as = (GL.STENCIL_WRITEMASK,)


@dataclass(frozen=True)
class ClearStencil(Call):
    value: int
    is_operand = True
    reported_as = (GL.STENCIL_CLEAR_VALUE,)


@dataclass(frozen=True)
class StencilFunc(Call):
    """GL_ALWAYS, GL_NEVER, GL_EQUAL or GL_NOTEQUAL."""

    func: GL
    reference: int
    mask: int = 0xFF
    reported_as = (GL.STENCIL_FUNC, GL.STENCIL_REF)


@dataclass(frozen=True)
class StencilOp(Call):
    """Each is GL_KEEP, GL_REPLACE, GL_INVERT or GL_INCR_WRAP."""

    stencil_fails: GL
    depth_fails: GL
    depth_passes: GL
    reported_as = (GL.STENCIL_FAIL, GL.STENCIL_PASS_DEPTH_FAIL, GL.STENCIL_PASS_DEPTH_PASS)

    def needs(self) -> set[Feature]:
        return {Feature.STENCIL_WRAP} if GL.INCR_WRAP in self.arguments() else set()


@dataclass(frozen=True)
class IndexMask(Call):
    mask: int
    reported_as = (GL.INDEX_WRITEMASK,)
    requires = (Feature.COMPATIBILITY,)


@dataclass(frozen=True)
class PolygonOffset(Call):
    factor: float
    units: float

    def sets(self) -> State:
        names = GL.POLYGON_OFFSET_FACTOR, GL.POLYGON_OFFSET_UNITS, GL.POLYGON_OFFSET_CLAMP
        return {name: (value,) for name, value in zip(names, (*self.arguments(), 0.0), strict=False)}


@dataclass(frozen=True)
class PolygonOffsetClamp(PolygonOffset):
    clamp: float
    requires = (Feature.OFFSET_CLAMP,)

    def simpler(self) -> list[Steps]:
        return [[PolygonOffset(self.factor, self.units)]]


@dataclass(frozen=True)
class CullFace(Call):
    faces: GL
    reported_as = (GL.CULL_FACE_MODE,)


@dataclass(frozen=True)
class AlphaFunc(Call):
    """GL_ALWAYS, or GL_GREATER to kill the fragments whose alpha is 0."""

    func: GL
    reference: float = 0.5
    reported_as = (GL.ALPHA_TEST_FUNC,)
    requires = (Feature.COMPATIBILITY,)


@dataclass(frozen=True)
class SampleCoverage(Call):
    """0 or 1, since which samples a fraction covers is the driver's choice."""

    value: float
    invert: bool = False
    reported_as = (GL.SAMPLE_COVERAGE_VALUE, GL.SAMPLE_COVERAGE_INVERT)
    requires = (Feature.SAMPLE_COVERAGE,)


@dataclass(frozen=True)
class SampleMaski(Call):
    """The model tells even samples from odd ones, so the mask repeats every two bits."""

    mask: int
    reported_as = (GL.SAMPLE_MASK_VALUE,)
    requires = (Feature.MULTISAMPLE_TEXTURES,)

    def arguments(self) -> tuple[Any, ...]:
        return 0, self.mask


@dataclass(frozen=True)
class MinSampleShading(Call):
    fraction: float
    reported_as = (GL.MIN_SAMPLE_SHADING_VALUE,)
    requires = (Feature.SAMPLE_SHADING,)


@dataclass(frozen=True)
class ClipControl(Call):
    depth_mode: GL
    origin: GL = GL.LOWER_LEFT
    reported_as = (GL.CLIP_DEPTH_MODE, GL.CLIP_ORIGIN)
    requires = (Feature.CLIP_CONTROL,)

    def arguments(self) -> tuple[Any, ...]:
        return self.origin, self.depth_mode


@dataclass(frozen=True)
class Flush(Call):
    pass


@dataclass(frozen=True)
class Finish(Call):
    pass
