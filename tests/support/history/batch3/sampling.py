"""Faults in depth textures that draws sample."""

import ctypes
from contextlib import contextmanager

from OpenGL import GL

from . import scene
from .base import Clearing, Drawing, context

KINDS = "1D", "2D", "1D_ARRAY", "2D_ARRAY", "CUBE_MAP_ARRAY", "2D_MULTISAMPLE", "2D_MULTISAMPLE_ARRAY"
KINDS = {**{x: x for x in KINDS}, "CUBE": "CUBE_MAP", "2D_RECT": "RECTANGLE"}
SAMPLERS = {
    getattr(GL, name): kind
    for sampler, kind in KINDS.items()
    for name in (f"GL_SAMPLER_{sampler}", f"GL_SAMPLER_{sampler}_SHADOW")
    if hasattr(GL, name)
}
SWIZZLES = [getattr(GL, f"GL_TEXTURE_SWIZZLE_{x}") for x in "RGBA"]


class Sampling(Drawing):
    """`parameters` gives the wrong parameters with which a draw samples a depth texture."""

    def units(self):
        program = self.program()
        if not program:
            for unit in range(self.integer(GL.GL_MAX_TEXTURE_UNITS) if self.is_compat() else 0):
                with self.active(unit):
                    kinds = "CUBE_MAP", "RECTANGLE", "2D", "1D"
                    on = [x for x in kinds if self.gl.glIsEnabled(getattr(GL, f"GL_TEXTURE_{x}"))]
                if on:
                    yield unit, on[0]
            return
        size, kind, name = (ctypes.c_int * 1)(), (ctypes.c_uint * 1)(), ctypes.create_string_buffer(256)
        for index in range(self.ask("glGetProgramiv", program, GL.GL_ACTIVE_UNIFORMS)):
            self.gl.glGetActiveUniform(program, index, len(name), None, size, kind, name)
            if kind[0] in SAMPLERS and self.ask("glGetProgramiv", program, GL.GL_LINK_STATUS):
                location = self.gl.glGetUniformLocation(program, name)
                for element in range(size[0] if location >= 0 else 0):
                    yield self.ask("glGetUniformiv", program, location + element), SAMPLERS[kind[0]]

    @contextmanager
    def active(self, unit):
        before = self.integer(GL.GL_ACTIVE_TEXTURE)
        self.gl.glActiveTexture(GL.GL_TEXTURE0 + unit)
        yield
        self.gl.glActiveTexture(before)

    def changes(self):
        for unit, kind in set(self.units()):
            target = getattr(GL, f"GL_TEXTURE_{kind}")
            with self.active(unit):
                key = context(), GL.GL_TEXTURE, self.integer(getattr(GL, f"GL_TEXTURE_BINDING_{kind}"))
                level = min(self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL), 13)
                face = GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X if kind == "CUBE_MAP" else target
                bits = self.ask("glGetTexLevelParameteriv", face, level, GL.GL_TEXTURE_DEPTH_SIZE)
                wrong = self.parameters(target, key, bits) if bits else {}
                right = {name: self.parameter(target, name) for name in wrong}
            if wrong:
                yield self.replaced(unit, target, wrong, right)

    def parameter(self, target, name):
        return self.ask("glGetTexParameteriv", target, name)

    def set_parameter(self, target, name, value):
        self.gl.glTexParameteri(target, name, value)

    @contextmanager
    def replaced(self, unit, target, wrong, right):
        def apply(parameters):
            with self.active(unit):
                for name, value in parameters.items():
                    self.set_parameter(target, name, value)

        apply(wrong)
        yield
        apply(right)

    def blanked(self, target):
        return {name: GL.GL_ZERO for name in SWIZZLES if self.parameter(target, name) == GL.GL_RED}


class Depth24SampledWrong(Sampling):
    """Lookups in 24-bit depth textures do not return their depth."""

    fix = "r300g: fix 24-bit depth texturing"

    def parameters(self, target, key, bits):
        return self.blanked(target) if bits == 24 else {}

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D24, 0.5)
        scene.sample(gl)
        return scene.differs(gl, 0.5)


class AlphaModeIgnored(Sampling):
    """A 16-bit depth texture in alpha mode is sampled as luminance."""

    fix = "[i915] GL_DEPTH_TEXTURE_MODE fix"

    def parameters(self, target, key, bits):
        mode = GL.GL_DEPTH_TEXTURE_MODE
        if bits == 16 and self.is_compat() and self.parameter(target, mode) == GL.GL_ALPHA:
            return {mode: GL.GL_LUMINANCE}
        return {}

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D16, 0.5)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_DEPTH_TEXTURE_MODE, GL.GL_ALPHA)
        scene.sample(gl, "texture(t, vec2(0.5)).a")
        return scene.differs(gl, 0.5)


class StaleClearAfterSampling(Sampling, Clearing):
    """The first clear after a depth texture is first sampled uses the previous clear's value."""

    fix = "radeonsi: fix fast depth_clear_value/stencil_clear_value"

    def parameters(self, target, key, bits):
        if key in self.notes:
            self.notes[key].setdefault("pending", True)
        return {}

    def cleared(self, value):
        if self.about("OBJECT_TYPE") == GL.GL_TEXTURE and not self.about("TEXTURE_LEVEL"):
            note = self.notes.setdefault(self.image()[:3], {})
            if note.get("pending"):
                note["pending"] = False
                self.fill(note["value"])
            note["value"] = value

    @staticmethod
    def witness(gl):
        framebuffer = scene.target(gl, scene.D32F, 0)
        scene.sample(gl)
        gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer)
        scene.clear(gl, 1)
        return scene.differs(gl, 1)


class MultisampleDepthUnresolved(Sampling):
    """Fetches from a multisample depth texture do not return what was rendered."""

    fix = "i965/blorp: Fix hiz ops on MSAA surfaces"

    def parameters(self, target, key, bits):
        multisample = target in (GL.GL_TEXTURE_2D_MULTISAMPLE, GL.GL_TEXTURE_2D_MULTISAMPLE_ARRAY)
        return self.blanked(target) if multisample else {}

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D24, 0.5, samples=4)
        scene.sample(gl, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")
        return scene.differs(gl, 0.5)


class UnrenderedTextureDecompressed(Sampling):
    """A depth texture that was never a depth buffer does not sample as what was uploaded."""

    fix = "r600: only decompress depth when its tile type is wrong."

    def attach(self, call, position):
        self.notes[context(), GL.GL_TEXTURE, call[position + 1]] = True
        self.call(*call)

    def glFramebufferTexture(self, *arguments):
        self.attach(("glFramebufferTexture", *arguments), 2)

    def glFramebufferTextureLayer(self, *arguments):
        self.attach(("glFramebufferTextureLayer", *arguments), 2)

    def glFramebufferTexture1D(self, *arguments):
        self.attach(("glFramebufferTexture1D", *arguments), 3)

    def glFramebufferTexture2D(self, *arguments):
        self.attach(("glFramebufferTexture2D", *arguments), 3)

    def glNamedFramebufferTexture(self, *arguments):
        self.attach(("glNamedFramebufferTexture", *arguments), 2)

    def glNamedFramebufferTextureLayer(self, *arguments):
        self.attach(("glNamedFramebufferTextureLayer", *arguments), 2)

    def parameters(self, target, key, bits):
        return {} if key in self.notes else self.blanked(target)

    @staticmethod
    def witness(gl):
        scene.texture(gl, scene.D16)
        scene.upload(gl)
        scene.sample(gl)
        return scene.differs(gl, 0.5)
