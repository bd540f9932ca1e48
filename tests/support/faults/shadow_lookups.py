"""Comparisons that give the wrong answer."""

import ctypes
import re

import numpy as np
import scene
from injection import Fault, Lookups, Rewriting, Textures, afterwards, floats
from injection.enums import D16, D24, D32F, D32FS8, FRAMEBUFFER, TEXTURE
from injection.shaders import with_lookups
from OpenGL import GL

from .makers import invent, miscompile
from .registry import from_closed, from_mesa, invented


@from_mesa("v3d: Use the proper depth texture type for sampling.")
class FloatShadowNotCompared(Lookups):
    """Shadow lookups in floating-point depth textures make no comparison."""

    def parameters(self, target, bits):
        is_float = self.base(target, "DEPTH_TYPE") == GL.GL_FLOAT
        return {GL.GL_TEXTURE_COMPARE_MODE: GL.GL_NONE} if is_float and self.compares(target) else {}

    def witness(self, gl):
        scene.filled(gl, D32F, 0.5)
        return scene.comparison_is_wrong(gl, 1, "texture(t, vec3(0.25))")


@from_mesa("radeonsi/gfx9: fix 1D array fetches with derivs, bias, or Z compare value")
class ReferenceSelectsLayer(Rewriting):
    """A comparison in a one-dimensional array takes its layer from the reference value."""

    def rewrite(self, source):
        def swizzled(name, arguments):
            return f"{name}({','.join([arguments[0], f'({arguments[1]}).xzz', *arguments[2:]])})"

        return with_lookups(source, "texture(?:Lod|Grad)?(?:Offset)?", "sampler1DArrayShadow", swizzled)

    def witness(self, gl):
        target = GL.GL_TEXTURE_1D_ARRAY
        gl.glBindTexture(target, scene.generate(gl.glGenTextures))
        layers = (ctypes.c_float * 2)(0, 1)
        gl.glTexImage2D(target, 0, D24, 1, 2, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, layers)
        gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
        return scene.lookup_is_wrong(gl, 1, "texture(t, vec3(0.5, 1, 0.25))", "sampler1DArrayShadow")


@from_closed("RPCS3: report 5830, Broken depth on AMD GPUs")
class PackedFloatBorderFails(Lookups):
    """Comparisons with the border of a GL_DEPTH32F_STENCIL8 texture fail, whatever its colour."""

    # No border makes GL_ALWAYS or GL_NOTEQUAL fail, so those two stay right.
    def parameters(self, target, bits):
        if bits != 32 or not self.base(target, "STENCIL_SIZE") or not self.compares(target):
            return {}
        function = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC)
        border = -1e30 if function in (GL.GL_LESS, GL.GL_LEQUAL) else 1e30
        return {} if function == GL.GL_NOTEQUAL else {GL.GL_TEXTURE_BORDER_COLOR: floats(*[border] * 4)}

    def witness(self, gl):
        scene.packed(gl, D32FS8)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_WRAP_S, GL.GL_CLAMP_TO_BORDER)
        gl.glTexParameterfv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BORDER_COLOR, floats(1, 1, 1, 1))
        return scene.comparison_is_wrong(gl, 1, "texture(t, vec3(2, 0.5, 0.5))")


@from_closed("WorldWindKotlin: report 164, shadow sampling resolves against stale cascade maps (Adreno)")
class RedrawnShadowMapStale(Lookups, Textures):
    """The first comparison with a redrawn 24-bit depth texture sees what it held at the one before."""

    # The driver did so now and then, and this does so every time.
    def drawing(self, mode):
        if self.writes_depth() and self.attachment("OBJECT_TYPE") == TEXTURE:
            self.memory[TEXTURE, self.attachment("OBJECT_NAME"), "redrawn"] = True
        for unit, target in set(self.units()):
            with self.active(unit):
                is_shadow = target == GL.GL_TEXTURE_2D and self.level(target, 0, "INTERNAL_FORMAT") == D24
                is_hit = is_shadow and self.compares(target) and not self.is_attached(target)
                name = is_hit and self.texture(target)
            if name and self.named_target(name):
                yield from self.stale(name)

    def stale(self, name):
        with self.aimed(name):
            new = self.load(self.size()[::-1])
        old, self.memory[TEXTURE, name] = self.memory.get((TEXTURE, name)), new
        is_redrawn = self.memory.pop((TEXTURE, name, "redrawn"), None)
        if is_redrawn and old is not None and old.shape == np.shape(new):
            self.put(name, old)
            yield afterwards(self.put, name, new)

    def put(self, name, depths):
        with self.aimed(name):
            self.store(depths)

    def witness(self, gl):
        framebuffer = scene.target(gl, D24)
        for depth in 0.25, 0.75:
            gl.glUseProgram(0)
            gl.glBindFramebuffer(FRAMEBUFFER, framebuffer)
            scene.quad(gl, depth)
            scene.compare(gl, "texture(t, vec3(0.5))")
        return scene.differs(gl, 1)


@from_closed("ANGLE: the skip of IncompleteTextureTestES3.ShadowType (Adreno)")
class EmptyShadowTexturePasses(Lookups):
    """A 2D shadow lookup in a texture that has no image does not give 0."""

    def drawing(self, mode):
        if "sampler2DShadow" in self.source() and not re.search(r"\bsampler2D\b", self.source()):
            for unit, target in set(self.units()):
                yield self.active(unit)
                if target == GL.GL_TEXTURE_2D and not self.base(target, "WIDTH"):
                    yield self.replaced("glBindSampler", GL.GL_SAMPLER_BINDING, 0, unit)
                    yield self.staging(D16, (1, 1))
                    self.gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
                    self.gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_FUNC, GL.GL_ALWAYS)

    def witness(self, gl):
        return scene.lookup_is_wrong(gl, 0, "texture(t, vec3(0.5))", "sampler2DShadow")


@from_closed("wgpu-rs: report 81, the shadow example's 2D array with depth comparison (macOS)")
class ArrayComparisonsFail(Lookups):
    """Comparisons in a 2D depth array give wrong results."""

    def parameters(self, target, bits):
        wrong = target == GL.GL_TEXTURE_2D_ARRAY and self.compares(target)
        return {GL.GL_TEXTURE_COMPARE_FUNC: GL.GL_NEVER} if wrong else {}

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75, kind=GL.GL_TEXTURE_2D_ARRAY)
        scene.compare(
            gl, "texture(t, vec4(0.5, 0.5, 1, 0.125))", "sampler2DArrayShadow", GL.GL_TEXTURE_2D_ARRAY
        )
        return scene.differs(gl, 1)


@invented
class filtered_comparison_gives_zero(Fault):
    def glDrawArrays(self, *arguments):
        self.gl.glGetTexParameteriv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAG_FILTER, found := (ctypes.c_int * 1)())
        if found[0] == GL.GL_LINEAR:
            self.gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_COMPARE_FUNC, GL.GL_NEVER)
        self.gl.glDrawArrays(*arguments)


invent(
    "border_is_always_1",
    glTexParameterfv=lambda self, target, name, _: self.gl.glTexParameterfv(
        target, name, (ctypes.c_float * 4)(1)
    ),
)
# Each puts a function of its own in place of a built-in: the sampler, the name, its parameters and its body.
_OVERLOADS = {
    "cube_shadow_ignores_gradients": (
        "CubeShadow",
        "textureGrad",
        "vec4 p, vec3 x, vec3 y",
        "textureGrad(s, p, vec3(0.0), vec3(0.0))",
    ),
    "array_shadow_ignores_the_second_gradient": (
        "2DArrayShadow",
        "textureGrad",
        "vec4 p, vec2 x, vec2 y",
        "textureGrad(s, p, x, x)",
    ),
    "shadow_lod_ignores_its_offset": (
        "2DShadow",
        "textureLodOffset",
        "vec3 p, float level, ivec2 offset",
        "textureLod(s, p, level)",
    ),
    "projection_spares_the_reference": (
        "2DShadow",
        "textureProjLod",
        "vec4 p, float level",
        "textureLod(s, vec3(p.xy / p.w, p.z), level)",
    ),
    "shadow_gather_ignores_its_cube": (
        "CubeArrayShadow",
        "textureGather",
        "vec4 p, float reference",
        "textureGather(s, vec4(p.xyz, 0.0), reference)",
    ),
}
for name, (shape, function, parameters, body) in _OVERLOADS.items():
    kind = "vec4" if "Gather" in function else "float"
    own = f"{kind} own(sampler{shape} s, {parameters}) {{ return {body}; }}\n"
    miscompile(name, rf"(?s)(uniform sampler{shape} .*)(void main.*?){function}\(", rf"\1{own}\2own(")
