"""What one pass of a frame takes from another."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image, Rect

from .base import GREEN, PLAIN_DRAW, Color, Step

LIT_DEPTH = 0.75


@dataclass(frozen=True)
class DrawLit(Step):
    """Draw `rect` at LIT_DEPTH, but only where `reference` is no farther than the next framebuffer's depth.

    The texture does the comparing, or else the shader does. It stays bound afterwards, as in an engine.
    """

    reference: float
    rect: Rect
    color: Color = GREEN
    in_shader: bool = False
    function = PLAIN_DRAW
    requires = (Feature.SHADOW_SAMPLERS,)

    def applies(self, bound: Image, source: Image) -> bool:
        return source.is_texture and source.is_alone and source is not bound and source.size == bound.size

    def words(self) -> str:
        return f"that reads an earlier pass's depth through a sampler2D{'Shadow' * (not self.in_shader)}"


@dataclass(frozen=True)
class DrawLitAsBound(DrawLit):
    """The first of these binds the texture and a sampler object to a unit, and the rest leave both alone."""

    requires = (Feature.SHADER_BITS,)

    def words(self) -> str:
        return f"{super().words()} that is bound only once"


ROUTES = {
    "fetch": "by texelFetch",
    "vertex": "in its vertex shader",
    "parameter": "through an array of samplers, a structure and a parameter, on another unit",
    "two-samplers": "on one unit, and compares it through a sampler object on another",
}


@dataclass(frozen=True)
class DrawCopy(Step):
    """Draw all of the next framebuffer's depth through gl_FragDepth, halved in size if it is a larger level.

    That needs a source that is alike in each block of 2 x 2. A vertex shader takes the first texel alone.
    """

    route: str = "fetch"
    function = PLAIN_DRAW
    requires = (Feature.SHADER_BITS,)

    def applies(self, bound: Image, source: Image) -> bool:
        is_flat = source.is_texture and source.storage in ("texture", "mip") and not source.samples
        return is_flat and source is not bound and not source.level

    def words(self) -> str:
        return f"that writes the depth that it reads from a texture {ROUTES[self.route]}"
