"""What only the compatibility profile has."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image, Rect, Target

from .base import Bits, Call, Group, LabelledCall, Step, phrase, small_parts
from .transfers import TransferMode, data_words, kind_needs, mode_needs


@dataclass(frozen=True)
class LegacyStep(Step):
    requires = (Feature.COMPATIBILITY,)


@dataclass(frozen=True)
class PushAttrib(LegacyStep, LabelledCall):
    bits: Bits


@dataclass(frozen=True)
class PopAttrib(LegacyStep, Call):
    pass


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
