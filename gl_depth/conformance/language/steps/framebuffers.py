"""Changes of framebuffer, storage and context."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature
from gl_depth._driver.formats import Size
from gl_depth.conformance.language.target import Image, Rect, Target

from .base import Step


@dataclass(frozen=True)
class Bind(Step):
    """Bind one of the target's framebuffers, for drawing and reading or for reading alone."""

    framebuffer: int
    read_only: bool = False
    function = "glBindFramebuffer"
    writes_pixels = False

    def needs(self) -> set[Feature]:
        return {Feature.FRAMEBUFFERS if self.read_only else Feature.ATTACHMENTS}

    def fits(self, target: Target) -> bool:
        return self.framebuffer < len(target.images)

    def code(self) -> str:
        return f"{self.function}(GL_{'READ_' * self.read_only}FRAMEBUFFER, framebuffer {self.framebuffer})"


@dataclass(frozen=True)
class SwapAttachments(Step):
    """Framebuffers 0 and 1 exchange their images."""

    binds_framebuffer = True
    wording = "attaching other images"

    def applies(self, bound: Image, source: Image) -> bool:
        return all(x.format and x.storage in ("renderbuffer", "texture") for x in (bound, source)) and (
            bound is not source and bound.is_packed == source.is_packed
        )


@dataclass(frozen=True)
class Resize(Step):
    """Give the bound framebuffer's images new storage while they stay attached."""

    size: Size
    resizes = True
    wording = "new storage for the attachments"

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.is_alone and bound.format is not None


@dataclass(frozen=True)
class Invalidate(Step):
    """Declare the bound depth and stencil contents unneeded, or else the colour, in `rect` or everywhere."""

    color: bool = False
    rect: Rect | None = None
    stencil_only: bool = False
    function = "glInvalidateFramebuffer"
    requires = (Feature.FRAMEBUFFERS, Feature.INVALIDATE)


@dataclass(frozen=True)
class InvalidateDepth(Invalidate):
    """Name depth and not stencil, or else colour and GL_DEPTH_STENCIL_ATTACHMENT in one call."""

    with_the_rest: bool = False

    def words(self) -> str:
        return f"of {'every attachment' if self.with_the_rest else 'depth alone'}"


@dataclass(frozen=True)
class InvalidateSource(Step):
    """Declare all of the next framebuffer unneeded while it is bound for reading, as after a resolve."""

    function = "glInvalidateFramebuffer"
    requires = (Feature.FRAMEBUFFERS, Feature.INVALIDATE)
    wording = "of GL_READ_FRAMEBUFFER"

    def applies(self, bound: Image, source: Image) -> bool:
        return source.storage not in ("window", "layered") and source is not bound


@dataclass(frozen=True)
class SwitchContext(Step):
    """Make context 0 or 1 current. Each has its own state and framebuffers."""

    context: int
    needs_framebuffer = writes_pixels = False
    wording = "a switch of context"

    def code(self) -> str:
        return f"a switch to context {self.context}"
