"""Work and state that have nothing to do with depth, but which drivers serve with draws of their own."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image

from .base import Step

# The words for each, and what it needs besides OpenGL 3.
BYSTANDERS: dict[str, tuple[str, list[Feature]]] = {
    "color-blit": ("a scaling blit of colour between two other framebuffers", []),
    "color-mipmaps": ("glGenerateMipmap of a colour texture", []),
    "color-upload": ("an upload of colour from a buffer object", []),
    "color-copy": ("glCopyTexImage2D of colour", []),
    "color-read": ("glReadPixels of colour into a buffer object", []),
    "relink": ("glLinkProgram of the program in use", []),
    "bound-texture": (
        "the attached texture bound to another unit, and set to compare",
        [Feature.SHADER_BITS],
    ),
    "any-samples": ("a GL_ANY_SAMPLES_PASSED query", [Feature.SHADER_BITS]),
    "timer": ("a GL_TIME_ELAPSED query", [Feature.DESKTOP, Feature.SHADER_BITS]),
    "primitives": ("a GL_PRIMITIVES_GENERATED query", [Feature.DESKTOP]),
    "met-condition": ("conditional rendering on a query that passed", [Feature.DESKTOP]),
    "restart": ("GL_PRIMITIVE_RESTART on", [Feature.DESKTOP, Feature.INSTANCING]),
    "srgb": ("GL_FRAMEBUFFER_SRGB on", [Feature.DESKTOP]),
    "no-multisample": ("GL_MULTISAMPLE off", [Feature.DESKTOP]),
    "no-dither": ("GL_DITHER off", []),
}


@dataclass(frozen=True)
class Meanwhile(Step):
    """Clear and draw straight after, or under, a bystander that must make no difference to them."""

    bystander: str
    steps: tuple[Step, ...]

    def parts(self) -> tuple[Step, ...]:
        return self, *self.steps

    def needs(self) -> set[Feature]:
        return {Feature.GL3, *BYSTANDERS[self.bystander][1]}

    def applies(self, bound: Image, source: Image) -> bool:
        if self.bystander in ("color-copy", "color-read", "bound-texture"):
            return bound.storage == "texture" and bound.is_texture and not bound.samples
        return True

    def words(self) -> str:
        return BYSTANDERS[self.bystander][0]
