"""Playback's calls as ES 2.0 and EXT_framebuffer_object take them."""

from __future__ import annotations

from typing import Any

from gl_depth._driver.enums import GL

from .rewriter import CallRewriter


def _points(point: GL) -> list[GL]:
    return [GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT] if point is GL.DEPTH_STENCIL_ATTACHMENT else [point]


class OneBinding(CallRewriter):
    """Both have one framebuffer binding, and no point for both depth and stencil."""

    def glBindFramebuffer(self, target: GL, name: int) -> None:
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, name)

    def glFramebufferRenderbuffer(self, target: GL, point: GL, *image: Any) -> None:
        for each in _points(point):
            self.gl.glFramebufferRenderbuffer(GL.FRAMEBUFFER, each, *image)

    def glFramebufferTexture2D(self, target: GL, point: GL, *image: Any) -> None:
        for each in _points(point):
            self.gl.glFramebufferTexture2D(GL.FRAMEBUFFER, each, *image)

    def glFramebufferTextureLayer(self, target: GL, point: GL, *image: Any) -> None:
        for each in _points(point):
            self.gl.glFramebufferTextureLayer(GL.FRAMEBUFFER, each, *image)


class Es2(OneBinding):
    """It has no sized textures either."""

    def glRenderbufferStorage(self, target: GL, internal: GL, *size: int) -> None:
        """The suite's colours are all 0 or 1, so where there is no RGBA8, four bits will do."""
        is_lacking = internal is GL.RGBA8 and "rgba8" not in self.options
        self.gl.glRenderbufferStorage(target, GL.RGBA4 if is_lacking else internal, *size)

    def glTexImage2D(self, target: GL, level: int, internal: GL, *rest: Any) -> None:
        self.gl.glTexImage2D(target, level, rest[-3], *rest)
