"""Faults in clears."""

import math

from OpenGL import GL

from . import scenes as s
from .base import DRAW, Base, Clearing, ask, wraps


class OneOverflows32Bits(Clearing):
    """Clearing a 32-bit fixed-point buffer to 1 leaves 0."""

    fix = "fix precision problem in depth clearing (bug 4395)"

    def applies(self, name, value):
        return value >= 1 and self.layout()[:2] == (32, False)

    def clear(self, run, value):
        run(0)

    @staticmethod
    def witness(gl):
        s.attach(gl, s.texture(gl, GL.GL_DEPTH_COMPONENT32))
        s.start(gl)
        return s.off(gl, 1)


class PartialBlocksNotCleared(Clearing):
    """A whole clear of an attachment misses the partial 8 x 4 blocks at its edges."""

    fix = "i965: Use 8x4 aligned rectangles for HiZ operations on Broadwell."

    def applies(self, name, value):
        if self.get(GL.GL_SCISSOR_TEST) or not self.attachment("OBJECT_NAME"):
            return False
        width, height = self.size()
        return width % 8 or height % 4

    def clear(self, run, value):
        width, height = self.size()
        self.scissor(0, 0, width & ~7, height & ~3)
        run(value)

    @staticmethod
    def witness(gl):
        s.attach(gl, s.texture(gl, size=10))
        s.start(gl)
        return s.off(gl, 1, 9, 9)


class CombinedClearNotClamped(Clearing):
    """glClearBufferfi wraps a value outside [0, 1] in a fixed-point buffer."""

    fix = "mesa: Clamp some depth values in glClearBufferfi"

    def applies(self, name, value):
        return name.endswith("fi") and math.isfinite(value) and not 0 <= value <= 1 and not self.layout()[1]

    def clear(self, run, value):
        run(value % 1)

    @staticmethod
    def witness(gl):
        gl.glClearBufferfi(GL.GL_DEPTH_STENCIL, 0, 1.5, 0)
        return s.off(gl, 1)


class LayeredClearOfOneLayer(Clearing):
    """A whole clear of a layered attachment reaches only its first layer."""

    fix = "i965: Fix fast clear of depth buffers."

    def applies(self, name, value):
        return (
            not self.get(GL.GL_SCISSOR_TEST)
            and self.attachment("LAYERED")
            and self.gl.glIsTexture(self.attachment("OBJECT_NAME"))
        )

    def clear(self, run, value):
        gl, image = self.gl, (self.attachment("OBJECT_NAME"), self.attachment("TEXTURE_LEVEL"))
        self.bind(DRAW, self.scratch("Framebuffers"))
        gl.glFramebufferTextureLayer(DRAW, GL.GL_DEPTH_ATTACHMENT, *image, 0)
        run(value)

    @staticmethod
    def witness(gl):
        s.attach(gl, s.array(gl))
        s.start(gl)
        return s.texels(gl, GL.GL_TEXTURE_2D_ARRAY)[7] < 0.9


@wraps("glClearTexImage", "glClearTexSubImage")
class TextureClearOfOneLayer(Base):
    """Clearing several layers of a depth texture reaches only the first."""

    fix = "gallium/util: Fix util_blitter_clear_depth_stencil() for num_layers>1"

    def call(self, name, texture, level, *rest):
        gl = self.gl
        depth = rest[-3] in (GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL)
        if depth and not self.es() and gl.glIsTexture(texture) and 0 <= level < 14:
            sides = (GL.GL_TEXTURE_WIDTH, GL.GL_TEXTURE_HEIGHT, GL.GL_TEXTURE_DEPTH)
            size = [ask(gl.glGetTextureLevelParameteriv, texture, level, x) for x in sides]
            box = rest[:-3] or (0, 0, 0, *size)
            if box[5] > 1 and box[2] + box[5] <= size[2]:
                return gl.glClearTexSubImage(texture, level, *box[:5], 1, *rest[-3:])
        return getattr(gl, name)(texture, level, *rest)

    @staticmethod
    def witness(gl):
        gl.glClearTexImage(s.array(gl), 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, s.floats(1))
        return s.texels(gl, GL.GL_TEXTURE_2D_ARRAY)[7] < 0.9
