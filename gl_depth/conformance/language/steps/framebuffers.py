"""Changes of framebuffer, storage and context."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature
from gl_depth._driver.formats import Size

from .base import Step


@dataclass(frozen=True)
class Bind(Step):
    """Bind one of the target's framebuffers, for drawing and reading or for reading alone."""

    framebuffer: int
    read_only: bool = False


@dataclass(frozen=True)
class SwapAttachments(Step):
    """Framebuffers 0 and 1 exchange their images."""


@dataclass(frozen=True)
class Resize(Step):
    """Give the bound framebuffer's images new storage while they stay attached."""

    size: Size


@dataclass(frozen=True)
class Invalidate(Step):
    """Declare the bound depth and stencil contents unneeded, or else the colour."""

    color: bool = False

    def needs(self) -> set[Feature]:
        return {Feature.INVALIDATE}


@dataclass(frozen=True)
class SwitchContext(Step):
    """Make context 0 or 1 current. Each has its own state and framebuffers."""

    context: int
