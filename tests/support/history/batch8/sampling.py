"""Faults in lookups."""

from OpenGL import GL

from ..batch3.shaders import Rewriting
from ..closed import scene
from ..closed.base import Lookups
from .shaders import with_lookups


def shadow_array(gl, kind):
    """Level 0 holds 0.25, and level 1 holds 0.75."""
    name = scene.mutable(gl, kind)
    if kind == GL.GL_TEXTURE_1D_ARRAY:
        gl.glTexStorage2D(kind, 2, scene.D32F, 2, 6)
    else:
        gl.glTexStorage3D(kind, 2, scene.D32F, 2, 2, 6)
    for level, depth in enumerate((0.25, 0.75)):
        gl.glClearTexImage(name, level, *scene.FLOATS, scene.floats(depth))
    gl.glTexParameteri(kind, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
    gl.glTexParameteri(kind, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)


class ArrayShadowLevelBiased(Rewriting):
    """A comparison in a depth array with an explicit level of detail uses a higher one."""

    fix = "SPIRV-Cross: pull request 2103, sample_dref_lod_array_as_grad (Apple)"

    def rewrite(self, source):
        def biased(name, arguments):
            arguments[-2 if name.endswith("Offset") else -1] += " + 1.0"
            return f"{name}({','.join(arguments)})"

        return with_lookups(source, "textureLod|textureLodOffset", r"sampler\w+ArrayShadow", biased)

    @staticmethod
    def witness(gl):
        shadow_array(gl, GL.GL_TEXTURE_1D_ARRAY)
        scene.sample(gl, "textureLod(t, vec3(0.5, 1, 0.5), 0.0)", "sampler1DArrayShadow")
        return scene.differs(gl, 0)


class CubeArrayShadowBiasIgnored(Rewriting):
    """A comparison in a mipmapped depth cube map array ignores its bias."""

    fix = "ANGLE: expectation 480069042, ShadowSamplerFunctionTextureCubeArrayTest TextureBias (Pixel 10)"

    def rewrite(self, source):
        return with_lookups(
            source, "texture", "samplerCubeArrayShadow", lambda f, x: f"{f}({','.join(x[:3])})"
        )

    @staticmethod
    def witness(gl):
        shadow_array(gl, GL.GL_TEXTURE_CUBE_MAP_ARRAY)
        head = "#extension GL_EXT_texture_shadow_lod : require\nuniform samplerCubeArrayShadow t;"
        scene.shade(gl, "gl_FragDepth = texture(t, vec4(1, gl_FragCoord.xy / 64.0, 0), 0.5, 12.0);", head)
        scene.quad(gl, 0)
        return scene.differs(gl, 1)


class NegativeFetchPositionGivesZero(Rewriting):
    """texelFetchOffset gives zero for a negative position, although the offset brings it inside."""

    fix = "ANGLE: pre_add_texel_fetch_offsets (Intel)"

    def rewrite(self, source):
        def guarded(name, arguments):
            negative = f"any(lessThan(ivec2({arguments[1]}), ivec2(0)))"
            return f"({negative} ? vec4(0.0) : {name}({','.join(arguments)}))"

        return with_lookups(source, "texelFetchOffset", r"sampler[12]D\w*", guarded)

    @staticmethod
    def witness(gl):
        scene.filled(gl, scene.D32F, 0.5)
        scene.sample(gl, "texelFetchOffset(t, ivec2(-1, 0), 0, ivec2(2, 0)).r")
        return scene.differs(gl, 0.5)


class ArrayComparisonsFail(Lookups):
    """Comparisons in a 2D depth array give wrong results."""

    fix = "wgpu-rs: report 81, the shadow example's 2D array with depth comparison (macOS)"

    def parameters(self, target, key, bits):
        wrong = target == GL.GL_TEXTURE_2D_ARRAY and self.compares(target)
        return {GL.GL_TEXTURE_COMPARE_FUNC: GL.GL_NEVER} if wrong else {}

    @staticmethod
    def witness(gl):
        shadow_array(gl, GL.GL_TEXTURE_2D_ARRAY)
        scene.sample(gl, "texture(t, vec4(0.5, 0.5, 1, 0.125))", "sampler2DArrayShadow")
        return scene.differs(gl, 1)


class PackedShadowMissesNearestLevel(Lookups):
    """Ordered comparisons in a GL_DEPTH24_STENCIL8 texture miss the nearest mipmap level."""

    fix = "ANGLE: expectation 42265034, texture.shadow mipmap_nearest depth24_stencil8 (AMD on macOS)"

    def parameters(self, target, key, bits):
        filters = {
            GL.GL_TEXTURE_2D: (GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR_MIPMAP_NEAREST),
            GL.GL_TEXTURE_2D_ARRAY: (GL.GL_NEAREST_MIPMAP_NEAREST,),
        }.get(target)
        if not filters or bits != 24 or not self.base(target, "STENCIL_SIZE") or not self.compares(target):
            return {}
        ordered = GL.GL_LESS, GL.GL_LEQUAL, GL.GL_GREATER, GL.GL_GEQUAL
        wrong = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC) in ordered
        return (
            self.ending(target)
            if wrong and self.parameter(target, GL.GL_TEXTURE_MIN_FILTER) in filters
            else {}
        )

    @staticmethod
    def witness(gl):
        name, _ = scene.packed(gl, depth=0.25, levels=2)
        scene.attach(gl, name, level=1)
        scene.clear(gl, 0.75)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
        scene.compare(gl, "textureLod(t, vec3(0.5), 1.0)")
        return scene.differs(gl, 1)
