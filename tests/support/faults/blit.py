"""Faults in blits."""

from injection import Fault, fault
from OpenGL import GL

from .makers import (
    DEPTH,
    MASK,
    family,
    without,
)

family("blit_ignores_scissor", "core/blit", **without(GL.GL_SCISSOR_TEST, "glBlitFramebuffer"))


@fault("core/blit")
class blit_obeys_mask(Fault):
    def glBlitFramebuffer(self, *arguments):
        *corners, bits, how = arguments
        self.gl.glBlitFramebuffer(*corners, bits if self.get(MASK) else bits & ~DEPTH, how)


@fault("core/blit")
class blit_ignores_flip(Fault):
    def glBlitFramebuffer(self, left, first, right, last, *rest):
        self.gl.glBlitFramebuffer(left, min(first, last), right, max(first, last), *rest)
