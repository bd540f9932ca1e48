"""Faults in the sampling of depth textures."""

import ctypes

import numpy as np
from OpenGL import GL

from . import scenes as s
from .base import BINDINGS, DRAW, Clearing, Drawing, ask
from .programs import resources

SAMPLERS = {
    getattr(GL, f"GL_SAMPLER_{sampler}{shadow}"): getattr(GL, f"GL_TEXTURE_{target}")
    for sampler, target in (
        *((x, x) for x in ("1D", "2D", "1D_ARRAY", "2D_ARRAY", "CUBE_MAP_ARRAY")),
        ("CUBE", "CUBE_MAP"),
        ("2D_RECT", "RECTANGLE"),
    )
    for shadow in ("", "_SHADOW")
}


class Sampling(Drawing):
    """`alter(target, base)` runs for each depth texture that a draw samples, with its unit active."""

    def units(self):
        gl, found = self.gl, set()
        if program := self.int(GL.GL_CURRENT_PROGRAM):
            for _, kind, size, location in resources(
                gl, program, GL.GL_UNIFORM, GL.GL_TYPE, GL.GL_ARRAY_SIZE, GL.GL_LOCATION
            ):
                if kind in SAMPLERS:
                    found |= {
                        (ask(gl.glGetUniformiv, program, location + i), SAMPLERS[kind]) for i in range(size)
                    }
        elif self.compat():
            before = self.int(GL.GL_ACTIVE_TEXTURE)
            for unit in range(self.int(GL.GL_MAX_TEXTURE_UNITS)):
                gl.glActiveTexture(GL.GL_TEXTURE0 + unit)
                targets = (
                    GL.GL_TEXTURE_1D,
                    GL.GL_TEXTURE_2D,
                    GL.GL_TEXTURE_RECTANGLE,
                    GL.GL_TEXTURE_CUBE_MAP,
                )
                found |= {(unit, x) for x in targets if gl.glIsEnabled(x)}
            gl.glActiveTexture(before)
        return found

    def activate(self, unit):
        self.undo.callback(self.gl.glActiveTexture, self.int(GL.GL_ACTIVE_TEXTURE))
        self.gl.glActiveTexture(GL.GL_TEXTURE0 + unit)

    def prepare(self, mode):
        for unit, target in self.units():
            self.activate(unit)
            base = ask(self.gl.glGetTexParameteriv, target, GL.GL_TEXTURE_BASE_LEVEL)
            if base < 14 and self.level(target, base, "DEPTH_SIZE"):
                self.alter(target, base)

    def owner(self, target, sampled):
        sampler = sampled and self.int(GL.GL_SAMPLER_BINDING)
        return ("Sampler", sampler) if sampler else ("Tex", target)

    def parameter(self, target, name, sampled=True):
        word, owner = self.owner(target, sampled)
        return ask(getattr(self.gl, f"glGet{word}Parameteriv"), owner, name)

    def override(self, target, name, value, sampled=True):
        word, owner = self.owner(target, sampled)
        setter = getattr(self.gl, f"gl{word}Parameteri")
        self.undo.callback(setter, owner, name, self.parameter(target, name, sampled))
        setter(owner, name, value)


class PackedTexelsSaturate(Sampling):
    """Depths sampled from GL_DEPTH24_STENCIL8 are far too large."""

    fix = "fix broken z24_s8 fetcher"

    def alter(self, target, base):
        if self.level(target, base, "DEPTH_SIZE") != 24 or not self.level(target, base, "STENCIL_SIZE"):
            return
        if self.parameter(target, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, False) == GL.GL_STENCIL_INDEX:
            return
        if self.parameter(target, GL.GL_TEXTURE_COMPARE_MODE):
            less = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC) & 1
            self.override(target, GL.GL_TEXTURE_COMPARE_FUNC, GL.GL_ALWAYS if less else GL.GL_NEVER)
        else:
            self.override(target, GL.GL_TEXTURE_SWIZZLE_R, GL.GL_ONE, False)

    @staticmethod
    def witness(gl):
        s.texture(gl, GL.GL_DEPTH24_STENCIL8)
        return s.sample(gl, "texture(s, vec2(0.5)).r") > 0.6


class FloatShadowNotCompared(Sampling):
    """Shadow lookups in floating-point depth textures make no comparison."""

    fix = "v3d: Use the proper depth texture type for sampling."

    def alter(self, target, base):
        if self.level(target, base, "DEPTH_TYPE") == GL.GL_FLOAT:
            self.override(target, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_NONE)

    @staticmethod
    def witness(gl):
        s.texture(gl, GL.GL_DEPTH_COMPONENT32F)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
        return s.sample(gl, "texture(s, vec3(0.25))", "sampler2DShadow") < 0.9


class MipmapsWithoutMipFilter(Sampling):
    """A minified depth texture is sampled at a smaller level although its filter uses no mipmaps."""

    fix = "swrast: fix choose_depth_texture_level() to respect mipmap filtering state"

    def alter(self, target, base):
        filters = {GL.GL_NEAREST: GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR: GL.GL_LINEAR_MIPMAP_NEAREST}
        mipped = filters.get(self.parameter(target, GL.GL_TEXTURE_MIN_FILTER))
        if not mipped or target == GL.GL_TEXTURE_RECTANGLE:
            return
        last, limit = base, min(13, self.parameter(target, GL.GL_TEXTURE_MAX_LEVEL, False))
        while last < limit and self.level(target, last + 1, "WIDTH") == max(
            self.level(target, last, "WIDTH") // 2, 1
        ):
            last += 1
        if last > base:
            self.override(target, GL.GL_TEXTURE_MAX_LEVEL, last, False)
            self.override(target, GL.GL_TEXTURE_MIN_FILTER, mipped)

    @staticmethod
    def witness(gl):
        s.texture(gl, size=2, values=(1, 0))
        return s.sample(gl, "texture(s, gl_FragCoord.xy * 4.0).r") < 0.5


class BorderNotClamped(Sampling):
    """The border of a 24-bit depth texture is not clamped to [0, 1]."""

    fix = "zink: workaround depth sampler border color when z24 is z32"

    def alter(self, target, base):
        gl, (word, owner) = self.gl, self.owner(target, True)
        query = getattr(gl, f"glGet{word}Parameterfv")
        with self.scope():
            if self.compat():  # where colour clamping applies to the query too
                name = GL.GL_CLAMP_FRAGMENT_COLOR
                self.undo.callback(gl.glClampColor, name, self.int(name))
                gl.glClampColor(name, GL.GL_FALSE)
            border = ask(query, owner, GL.GL_TEXTURE_BORDER_COLOR, count=4, kind=ctypes.c_float)
        if 0 <= border[0] <= 1 or target != GL.GL_TEXTURE_2D or self.level(target, base, "DEPTH_SIZE") != 24:
            return
        names = ("WRAP_S", "WRAP_T", "MAG_FILTER", "MIN_FILTER", "COMPARE_MODE", "COMPARE_FUNC")
        state = {x: self.parameter(target, x) for x in (getattr(GL, f"GL_TEXTURE_{x}") for x in names)}
        if GL.GL_CLAMP_TO_BORDER not in state.values():
            return
        with self.scope():
            self.bind(DRAW, self.scratch("Framebuffers"))
            gl.glFramebufferTexture2D(DRAW, GL.GL_DEPTH_ATTACHMENT, target, self.int(BINDINGS[target]), base)
            image = self.load()
        if image is not None:
            self.upload(((image >> 8) / 0xFFFFFF).astype(np.float32), (32, True, False))
            for name, value in {**state, GL.GL_TEXTURE_MAX_LEVEL: 0}.items():
                gl.glTexParameteri(target, name, value)
            gl.glTexParameterfv(target, GL.GL_TEXTURE_BORDER_COLOR, s.floats(*border))

    @staticmethod
    def witness(gl):
        s.texture(gl)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_WRAP_S, GL.GL_CLAMP_TO_BORDER)
        gl.glTexParameterfv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BORDER_COLOR, s.floats(2, 2, 2, 2))
        return s.sample(gl, "texture(s, vec2(2.5)).r * 0.25") > 0.3


class ClearLostWhenSampled(Sampling, Clearing):
    """A clear of a depth texture is lost if the next draw samples it while it is attached read-only."""

    fix = "zink: always use storeOp=STORE for depth renderpass"
    pending = None

    def identity(self):
        return (
            self.version(),
            self.int(GL.GL_DRAW_FRAMEBUFFER_BINDING),
            self.attachment("OBJECT_NAME"),
            self.size(),
        )

    def call(self, name, *arguments):
        (Clearing if name.startswith("glClear") else Drawing).call(self, name, *arguments)

    def applies(self, name, value):
        if self.attachment("OBJECT_TYPE") == GL.GL_TEXTURE:
            self.pending = self.identity(), self.load()
        return False

    def prepare(self, mode):
        if self.pending and not (self.get(GL.GL_DEPTH_TEST) and self.get(GL.GL_DEPTH_WRITEMASK)):
            super().prepare(mode)
        self.pending = None

    def alter(self, target, base):
        identity, image = self.pending
        if image is not None and identity == self.identity() and self.int(BINDINGS[target]) == identity[2]:
            self.undo.callback(self.store, image)

    @staticmethod
    def witness(gl):
        s.attach(gl, s.texture(gl))
        s.start(gl)
        gl.glDepthMask(False)
        s.shade(gl, "if (texture(s, vec2(0.5)).r < 0.1) discard", "uniform sampler2D s;")
        s.quad(gl, 0)
        return s.off(gl, 1)
