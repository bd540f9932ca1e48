"""Faults in lookups."""

import ctypes
import re
from contextlib import contextmanager

from OpenGL import GL

from ..closed import scene
from ..closed.base import (
    FRAMEBUFFER,
    MULTISAMPLE,
    Lookups,
)


class EmptyShadowTexturePasses(Lookups):
    """A 2D shadow lookup in a texture that has no image does not give 0."""

    fix = "ANGLE: the skip of IncompleteTextureTestES3.ShadowType (Adreno)"

    def changes(self):
        if "sampler2DShadow" in self.source() and not re.search(r"\bsampler2D\b", self.source()):
            for unit in {unit for unit, kind in self.units() if kind == "2D"}:
                with self.active(unit):
                    empty = not self.base(GL.GL_TEXTURE_2D, "WIDTH")
                if empty:
                    yield self.passing(unit, GL.GL_TEXTURE_2D)

    @contextmanager
    def passing(self, unit, target):
        with self.active(unit):
            before, sampler = self.texture(target), self.integer(GL.GL_SAMPLER_BINDING)
            spare = scene.texture(self.gl, scene.D16)
            self.gl.glBindSampler(unit, 0)
            self.gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
            self.gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_FUNC, GL.GL_ALWAYS)
        yield
        with self.active(unit):
            self.gl.glBindTexture(target, before)
            self.gl.glBindSampler(unit, sampler)
        self.gl.glDeleteTextures(1, (ctypes.c_uint * 1)(spare))

    @staticmethod
    def witness(gl):
        scene.sample(gl, "texture(t, vec3(0.5))", "sampler2DShadow")
        return scene.differs(gl, 0)


class UnevenMipmapsMisplaced(Lookups):
    """Lookups miss the smaller levels of a depth texture whose size is not a power of two."""

    fix = "Dawn: vulkan_disallow_npot_depth_stencil_mipmaps (PowerVR)"

    def parameters(self, target, key, bits):
        sizes = "WIDTH", "WIDTH" if target == GL.GL_TEXTURE_1D_ARRAY else "HEIGHT"
        uneven = any(self.base(target, x).bit_count() > 1 for x in sizes)
        return self.ending(target) if uneven and self.base(target, "WIDTH", 1) else {}

    @staticmethod
    def witness(gl):
        scene.mutable(gl)
        scene.define(gl, 3, 0.25)
        scene.define(gl, 1, 0.75, level=1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
        scene.sample(gl, "textureLod(t, vec2(0.5), 1.0).r")
        return scene.differs(gl, 0.75)


class StencilModeIgnored(Lookups):
    """A depth-stencil texture gives its depth although its mode asks for stencil."""

    fix = "RPCS3: report 12428, GL_DEPTH_STENCIL_TEXTURE_MODE not working (AMD)"

    def units(self):
        kinds = "2D", "2D_ARRAY", "RECTANGLE", "CUBE_MAP", "CUBE_MAP_ARRAY", "2D_MULTISAMPLE"
        kinds = [x for x in (*kinds, "2D_MULTISAMPLE_ARRAY") if x != "RECTANGLE" or not self.is_es()]
        return [(unit, x) for unit in range(16) for x in kinds] if "usampler" in self.source() else []

    def parameters(self, target, key, bits):
        mode = GL.GL_DEPTH_STENCIL_TEXTURE_MODE
        return {mode: GL.GL_DEPTH_COMPONENT} if self.parameter(target, mode) == GL.GL_STENCIL_INDEX else {}

    @staticmethod
    def witness(gl):
        scene.packed(gl, stencil=5)
        for name in GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER:
            gl.glTexParameteri(GL.GL_TEXTURE_2D, name, GL.GL_NEAREST)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_STENCIL_INDEX)
        scene.sample(gl, "float(texture(t, vec2(0.5)).r) / 10.0", "usampler2D")
        return scene.differs(gl, 0.5)


class LevelUnreadableWhileAnotherIsDrawn(Lookups):
    """A depth texture samples wrongly while a level outside those that are sampled is being drawn to."""

    fix = "Filament: disable_feedback_loops"

    def parameters(self, target, key, bits):
        first, last = (self.parameter(target, x) for x in (GL.GL_TEXTURE_BASE_LEVEL, GL.GL_TEXTURE_MAX_LEVEL))
        if not self.is_attached(key) or target in MULTISAMPLE:
            return {}
        if self.parameter(target, GL.GL_TEXTURE_MIN_FILTER) in (GL.GL_NEAREST, GL.GL_LINEAR):
            last = first
        return {} if first <= self.about("TEXTURE_LEVEL") <= last else self.blanked(target)

    @staticmethod
    def witness(gl):
        scene.attach(gl, scene.filled(gl, scene.D32F, 0.25, levels=2), level=1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAX_LEVEL, 0)
        scene.shade(gl, "gl_FragDepth = 2.0 * texture(t, vec2(0.5)).r;", "uniform sampler2D t;")
        scene.quad(gl, 0)
        return scene.differs(gl, 0.5)


class GradientShadowLeavesBase(Lookups):
    """A shadow lookup with gradients picks a smaller level although the filter uses no mipmaps."""

    fix = "ANGLE: expectation 365066518, TextureGrad_NonMipmapped and its kin (Pixel 6)"

    def parameters(self, target, key, bits):
        if not re.search(r"\btexture(Proj)?Grad", self.source()) or not self.compares(target):
            return {}
        filters = {GL.GL_NEAREST: GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR: GL.GL_LINEAR_MIPMAP_NEAREST}
        mipmapped = filters.get(self.parameter(target, GL.GL_TEXTURE_MIN_FILTER))
        width, above = self.base(target, "WIDTH"), 0
        while width >> above + 1 and self.base(target, "WIDTH", above + 1) == width >> above + 1:
            above += 1
        return (
            {GL.GL_TEXTURE_MIN_FILTER: mipmapped, **self.ending(target, above)} if mipmapped and above else {}
        )

    @staticmethod
    def witness(gl):
        scene.two_levels(gl)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
        scene.compare(gl, "textureGrad(t, vec3(0.5), vec2(0.1, 0), vec2(0, 0.1))")
        return scene.differs(gl, 0)


class TinyPackedLevelsSampledWrong(Lookups):
    """The 2 x 2 and 1 x 1 levels of a depth-stencil texture are not sampled correctly."""

    fix = "ANGLE: emulate_tiny_stencil_textures"

    def parameters(self, target, key, bits):
        if not self.base(target, "STENCIL_SIZE"):
            return {}
        for above in range(14):
            if 0 < max(self.base(target, x, above) for x in ("WIDTH", "HEIGHT")) <= 2:
                return self.ending(target, above - 1) if above else self.blanked(target)
        return {}

    @staticmethod
    def witness(gl):
        scene.packed(gl, depth=0.5, levels=6, level=5)
        scene.sample(gl, "textureLod(t, vec2(0.5), 5.0).r")
        return scene.differs(gl, 0.5)


class AttachedDepthSampledWrong(Lookups):
    """A depth-stencil texture samples wrongly while it is attached, although the depth test is off."""

    fix = "Flycast: gl4: unbind the depth tex from the fbo before reading from it (AMD)"

    def parameters(self, target, key, bits):
        idle = self.is_attached(key) and self.is_packed() and not self.tests_depth()
        same = idle and self.about("TEXTURE_LEVEL") == self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL)
        return self.blanked(target) if same else {}

    @staticmethod
    def witness(gl):
        colour = scene.texture(gl, GL.GL_RGBA8)
        scene.packed(gl)
        gl.glFramebufferTexture(FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, colour, 0)
        gl.glDrawBuffer(GL.GL_COLOR_ATTACHMENT0)
        gl.glReadBuffer(GL.GL_COLOR_ATTACHMENT0)
        gl.glTextureBarrier()
        scene.shade(gl, "gl_FragColor = texture(t, vec2(0.5));", "uniform sampler2D t;")
        scene.quad(gl, 0.5, None)
        return scene.byte(gl, GL.GL_RED) != 255
