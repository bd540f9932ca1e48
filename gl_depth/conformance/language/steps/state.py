"""Calls that only set state."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import Call, Color, State


def _clamped(*values: float) -> tuple[float, ...]:
    return tuple(min(max(value, 0.0), 1.0) for value in values)  # NaN stays, and means unspecified


@dataclass(frozen=True)
class DepthMask(Call):
    """A bool goes through gl_depth's own glDepthMask; an int goes to the driver as a raw byte."""

    flag: bool | int

    def sets(self) -> State:
        return {GL.DEPTH_WRITEMASK: (self.flag,)}


@dataclass(frozen=True)
class ClearDepth(Call):
    """glClearDepthf on ES."""

    depth: float

    def sets(self) -> State:
        return {GL.DEPTH_CLEAR_VALUE: _clamped(self.depth)}


@dataclass(frozen=True)
class ClearDepthf(ClearDepth):
    def needs(self) -> set[Feature]:
        return {Feature.FLOAT_SETTERS}


@dataclass(frozen=True)
class DepthRange(Call):
    """glDepthRangef on ES."""

    near: float
    far: float

    def sets(self) -> State:
        return {GL.DEPTH_RANGE: _clamped(self.near, self.far)}


@dataclass(frozen=True)
class DepthRangef(DepthRange):
    def needs(self) -> set[Feature]:
        return {Feature.FLOAT_SETTERS}


@dataclass(frozen=True)
class DepthRangeIndexed(DepthRange):
    """For viewport 0."""

    def arguments(self) -> tuple[Any, ...]:
        return 0, self.near, self.far

    def needs(self) -> set[Feature]:
        return {Feature.VIEWPORT_ARRAY}


@dataclass(frozen=True)
class DepthFunc(Call):
    func: GL

    def sets(self) -> State:
        return {GL.DEPTH_FUNC: (self.func,)}


@dataclass(frozen=True)
class Enable(Call):
    capability: GL

    def sets(self) -> State:
        return {self.capability: (True,)}

    def needs(self) -> set[Feature]:
        newer = {GL.DEPTH_CLAMP: {Feature.DEPTH_CLAMP}, GL.RASTERIZER_DISCARD: {Feature.GL3}}
        return newer.get(self.capability, set())


@dataclass(frozen=True)
class Disable(Enable):
    def sets(self) -> State:
        return {self.capability: (False,)}


@dataclass(frozen=True)
class Scissor(Call):
    box: Rect

    def sets(self) -> State:
        return {GL.SCISSOR_BOX: self.box}


@dataclass(frozen=True)
class Viewport(Call):
    box: Rect

    def sets(self) -> State:
        return {GL.VIEWPORT: self.box}


@dataclass(frozen=True)
class ColorMask(Call):
    channels: Color

    def sets(self) -> State:
        return {GL.COLOR_WRITEMASK: self.channels}


@dataclass(frozen=True)
class ClearColor(Call):
    color: Color

    def sets(self) -> State:
        return {GL.COLOR_CLEAR_VALUE: self.color}


@dataclass(frozen=True)
class StencilMask(Call):
    mask: int

    def sets(self) -> State:
        return {GL.STENCIL_WRITEMASK: (self.mask,)}


@dataclass(frozen=True)
class ClearStencil(Call):
    value: int

    def sets(self) -> State:
        return {GL.STENCIL_CLEAR_VALUE: (self.value,)}


@dataclass(frozen=True)
class StencilFunc(Call):
    """GL_ALWAYS, GL_NEVER or GL_EQUAL."""

    func: GL
    reference: int
    mask: int = 0xFF

    def sets(self) -> State:
        return {GL.STENCIL_FUNC: (self.func,), GL.STENCIL_REF: (self.reference,)}


@dataclass(frozen=True)
class StencilOp(Call):
    """Each is GL_KEEP or GL_REPLACE."""

    stencil_fails: GL
    depth_fails: GL
    depth_passes: GL

    def sets(self) -> State:
        names = (GL.STENCIL_FAIL, GL.STENCIL_PASS_DEPTH_FAIL, GL.STENCIL_PASS_DEPTH_PASS)
        return {name: (op,) for name, op in zip(names, self.arguments(), strict=True)}


@dataclass(frozen=True)
class IndexMask(Call):
    mask: int

    def sets(self) -> State:
        return {GL.INDEX_WRITEMASK: (self.mask,)}

    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY}


@dataclass(frozen=True)
class PolygonOffset(Call):
    factor: float
    units: float

    def sets(self) -> State:
        return {GL.POLYGON_OFFSET_FACTOR: (self.factor,), GL.POLYGON_OFFSET_UNITS: (self.units,)}


@dataclass(frozen=True)
class ClipControl(Call):
    depth_mode: GL

    def arguments(self) -> tuple[Any, ...]:
        return GL.LOWER_LEFT, self.depth_mode

    def sets(self) -> State:
        return {GL.CLIP_DEPTH_MODE: (self.depth_mode,)}

    def needs(self) -> set[Feature]:
        return {Feature.CLIP_CONTROL}


@dataclass(frozen=True)
class Flush(Call):
    pass


@dataclass(frozen=True)
class Finish(Call):
    pass
