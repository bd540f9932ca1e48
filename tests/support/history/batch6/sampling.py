"""Faults in lookups."""

import ctypes
import re
from contextlib import contextmanager

from OpenGL import GL

from ..batch3.base import DEPTH, DRAW, READ, context
from ..closed import scene
from ..closed.base import (
    FRAMEBUFFER,
    RENDERBUFFER,
    TEXTURE,
    Images,
    Lookups,
)


class PackedFloatBorderFails(Lookups):
    """Comparisons with the border of a GL_DEPTH32F_STENCIL8 texture fail, whatever its colour."""

    # No border makes GL_ALWAYS or GL_NOTEQUAL fail, so those two stay right.
    fix = "RPCS3: report 5830, Broken depth on AMD GPUs"

    def parameters(self, target, key, bits):
        if bits != 32 or not self.base(target, "STENCIL_SIZE") or not self.compares(target):
            return {}
        function = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC)
        border = -1e30 if function in (GL.GL_LESS, GL.GL_LEQUAL) else 1e30
        return {} if function == GL.GL_NOTEQUAL else {GL.GL_TEXTURE_BORDER_COLOR: scene.floats(*[border] * 4)}

    @staticmethod
    def witness(gl):
        scene.packed(gl, GL.GL_DEPTH32F_STENCIL8)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_WRAP_S, GL.GL_CLAMP_TO_BORDER)
        gl.glTexParameterfv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BORDER_COLOR, scene.floats(1, 1, 1, 1))
        scene.compare(gl, "texture(t, vec3(2, 0.5, 0.5))")
        return scene.differs(gl, 1)


class PackedFloatSampledWrong(Lookups):
    """Lookups and fetches in a GL_DEPTH32F_STENCIL8 texture do not give its depth."""

    fix = "Dawn: report 411268750, use_packed_depth24_unorm_stencil8_format (Qualcomm)"

    def parameters(self, target, key, bits):
        return self.blanked(target) if bits == 32 and self.base(target, "STENCIL_SIZE") else {}

    @staticmethod
    def witness(gl):
        scene.packed(gl, GL.GL_DEPTH32F_STENCIL8, 0.5)
        scene.sample(gl)
        return scene.differs(gl, 0.5)


class RedrawnShadowMapStale(Lookups, Images):
    """The first comparison with a redrawn 24-bit depth texture sees what it held at the one before."""

    # The driver did so now and then, and this does so every time.
    fix = "WorldWindKotlin: report 164, shadow sampling resolves against stale cascade maps (Adreno)"

    def changes(self):
        if (
            self.tests_depth()
            and self.about("OBJECT_TYPE") == TEXTURE
            and self.integer(GL.GL_DEPTH_WRITEMASK)
        ):
            self.memory[TEXTURE, self.about("OBJECT_NAME"), "redrawn"] = True
        target = GL.GL_TEXTURE_2D
        for unit in {unit for unit, kind in self.units() if kind == "2D"}:
            with self.active(unit):
                name, size = self.texture(target), [self.level(target, 0, x) for x in ("WIDTH", "HEIGHT")]
                shadow = self.level(target, 0, "INTERNAL_FORMAT") == scene.D24 and self.compares(target)
            if shadow and self.named_target(name) and not self.is_attached((context(), TEXTURE, name)):
                yield self.stale(name, size)

    def move(self, name, renderbuffer, size, saving):
        with (
            self.aimed(name) as texture,
            self.bound(READ, spare := scene.generate(self.gl.glGenFramebuffers)),
        ):
            self.gl.glFramebufferRenderbuffer(READ, GL.GL_DEPTH_ATTACHMENT, RENDERBUFFER, renderbuffer)
            if self.is_complete():
                self.gl.glBindFramebuffer(READ, texture if saving else spare)
                self.gl.glBindFramebuffer(DRAW, spare if saving else texture)
                with self.switched(GL.GL_SCISSOR_TEST, False):
                    self.gl.glBlitFramebuffer(0, 0, *size, 0, 0, *size, DEPTH, GL.GL_NEAREST)
        self.gl.glDeleteFramebuffers(1, (ctypes.c_uint * 1)(spare))

    @contextmanager
    def stale(self, name, size):
        memory, before = self.memory, self.integer(GL.GL_RENDERBUFFER_BINDING)
        self.gl.glBindRenderbuffer(RENDERBUFFER, new := scene.generate(self.gl.glGenRenderbuffers))
        self.gl.glRenderbufferStorage(RENDERBUFFER, scene.D24, *size)
        self.gl.glBindRenderbuffer(RENDERBUFFER, before)
        self.move(name, new, size, saving=True)
        (old, old_size), memory[TEXTURE, name] = memory.get((TEXTURE, name), (0, None)), (new, size)
        if swaps := memory.pop((TEXTURE, name, "redrawn"), None) and old_size == size:
            self.move(name, old, size, saving=False)
        yield
        if swaps:
            self.move(name, new, size, saving=False)
        self.gl.glDeleteRenderbuffers(1, (ctypes.c_uint * 1)(old))

    @staticmethod
    def witness(gl):
        framebuffer = scene.target(gl, scene.D24)
        for depth in 0.25, 0.75:
            gl.glUseProgram(0)
            gl.glBindFramebuffer(FRAMEBUFFER, framebuffer)
            scene.quad(gl, depth)
            scene.compare(gl, "texture(t, vec3(0.5))")
        return scene.differs(gl, 1)


class CubeGradientsMisread(Lookups):
    """A lookup with gradients in a depth cube map does not use the level that they select."""

    fix = "ANGLE: pre_transform_texture_cube_grad_derivatives (Apple)"

    def parameters(self, target, key, bits):
        cube = target in (GL.GL_TEXTURE_CUBE_MAP, GL.GL_TEXTURE_CUBE_MAP_ARRAY)
        return self.ending(target) if cube and re.search(r"\btexture(Cube)?Grad", self.source()) else {}

    @staticmethod
    def witness(gl):
        name = scene.mutable(gl, kind := GL.GL_TEXTURE_CUBE_MAP)
        gl.glTexStorage2D(kind, 2, scene.D32F, 64, 64)
        gl.glTexParameteri(kind, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
        for level, depth in enumerate((0.25, 0.75)):
            gl.glClearTexImage(name, level, *scene.FLOATS, scene.floats(depth))
        scene.sample(gl, "textureGrad(t, vec3(1, 0, 0), vec3(0, 0.5, 0), vec3(0, 0, 0.5)).r", "samplerCube")
        return scene.differs(gl, 0.75)
