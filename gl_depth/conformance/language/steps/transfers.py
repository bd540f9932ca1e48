"""Depth that is copied or uploaded."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import DEPTH, Bits, Step


@dataclass(frozen=True)
class Blit(Step):
    """Copy `rect` of the next framebuffer into the bound one, moved by `shift`, enlarged or upside down."""

    rect: Rect
    shift: tuple[int, int] = (0, 0)
    bits: Bits = DEPTH
    zoom: int = 1
    flipped: bool = False

    def destination(self, source: Rect) -> Rect:
        x, y, width, height = source
        return Rect(x + self.shift[0], y + self.shift[1], width * self.zoom, height * self.zoom)


@dataclass(frozen=True)
class UnmaskedBlit(Blit):
    """A blit whose case is skipped, not left unchecked, where the specification is silent on masks."""

    def needs(self) -> set[Feature]:
        return {Feature.UNMASKED_BLITS}


@dataclass(frozen=True)
class Upload(Step):
    """glTexSubImage2D into the bound depth-only texture."""

    depth: float
    rect: Rect
