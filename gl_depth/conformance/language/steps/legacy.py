"""What only the compatibility profile has."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import Bits, Call, Step


@dataclass(frozen=True)
class LegacyStep(Step):
    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY}


@dataclass(frozen=True)
class PushAttrib(LegacyStep, Call):
    bits: Bits


@dataclass(frozen=True)
class PopAttrib(LegacyStep, Call):
    pass


@dataclass(frozen=True)
class Block(LegacyStep):
    steps: tuple[Step, ...]

    def parts(self) -> tuple[Step, ...]:
        return self, *self.steps


@dataclass(frozen=True)
class BetweenBeginEnd(Block):
    pass


@dataclass(frozen=True)
class NewList(Block):
    """Compile the case's one display list. Its draws must be immediate."""

    mode: GL = GL.COMPILE


@dataclass(frozen=True)
class CallList(LegacyStep):
    pass


@dataclass(frozen=True)
class DrawPixels(LegacyStep):
    """GL_DEPTH_COMPONENT data, or GL_DEPTH_STENCIL with a stencil value."""

    depth: float
    rect: Rect
    stencil: int | None = None

    def needs(self) -> set[Feature]:
        return super().needs() | (set() if self.stencil is None else {Feature.FLOAT_DEPTH})


@dataclass(frozen=True)
class CopyPixels(LegacyStep):
    """Copy the depth of `rect` to a place that does not overlap it."""

    rect: Rect
    shift: tuple[int, int]
