"""Lookups that take the wrong level."""

import re

import scene
from injection import Lookups, Rewriting
from injection.enums import D24, D32F, DIRECTIONS, MULTISAMPLE
from injection.shaders import with_lookups
from OpenGL import GL

from .makers import miscompile
from .registry import from_closed, from_mesa


@from_mesa("swrast: fix choose_depth_texture_level() to respect mipmap filtering state")
class MipmapsWithoutMipFilter(Lookups):
    """A minified depth texture is sampled at a smaller level although its filter uses no mipmaps."""

    def parameters(self, target, bits):
        filters = {GL.GL_NEAREST: GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR: GL.GL_LINEAR_MIPMAP_NEAREST}
        width, above = self.base(target, "WIDTH"), 0
        while width >> above + 1 and self.base(target, "WIDTH", above + 1) == width >> above + 1:
            above += 1
        mipmapped = above and filters.get(self.parameter(target, GL.GL_TEXTURE_MIN_FILTER))
        return {GL.GL_TEXTURE_MIN_FILTER: mipmapped, **self.ending(target, above)} if mipmapped else {}

    def witness(self, gl):
        scene.filled(gl, D24, 1, 0)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
        return scene.lookup_is_wrong(gl, 1, "texture(t, gl_FragCoord.xy * 4.0).r")


@from_closed("ANGLE: expectation 365066518, TextureGrad_NonMipmapped and its kin (Pixel 6)")
class GradientShadowLeavesBase(MipmapsWithoutMipFilter):
    """A shadow lookup with gradients picks a smaller level although the filter uses no mipmaps."""

    def parameters(self, target, bits):
        is_hit = re.search(r"\btexture(Proj)?Grad", self.source()) and self.compares(target)
        return super().parameters(target, bits) if is_hit else {}

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
        return scene.comparison_is_wrong(gl, 0, "textureGrad(t, vec3(0.5), vec2(0.1, 0), vec2(0, 0.1))")


@from_closed("ANGLE: the skip of Texture2DTestES3.DepthTexturesWithMipmaps (Intel on Windows)")
class DepthMipmapsNotSampled(Lookups):
    """Plain lookups in an immutable 24-bit 2D depth texture never leave its base level."""

    def parameters(self, target, bits):
        plain = target == GL.GL_TEXTURE_2D and not self.parameter(target, GL.GL_TEXTURE_COMPARE_MODE)
        if plain and bits == 24 and self.parameter(target, GL.GL_TEXTURE_IMMUTABLE_FORMAT):
            return self.ending(target)
        return {}

    def witness(self, gl):
        scene.filled(gl, D24, 0.25, 0.75)
        return scene.lookup_is_wrong(gl, 0.75, "textureLod(t, vec2(0.5), 1.0).r")


@from_closed(
    "ANGLE: expectation 42266807, DepthRenderableAfterColorRenderableBelowBaseLevel (Intel on Windows)"
)
class ColorBelowBaseHidesDepth(Lookups):
    """A texture whose base level is depth samples as zero if its unused level 0 is colour."""

    def parameters(self, target, bits):
        mixed = target == GL.GL_TEXTURE_2D and self.level(target, 0, "RED_SIZE")
        return self.blanked(target) if mixed else {}

    def witness(self, gl):
        scene.mutable(gl)
        gl.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGBA8, 2, 2, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, None)
        scene.define(gl, 1, 0.5, level=1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BASE_LEVEL, 1)
        return scene.lookup_is_wrong(gl, 0.5)


@from_closed("Dawn: vulkan_disallow_npot_depth_stencil_mipmaps (PowerVR)")
class UnevenMipmapsMisplaced(Lookups):
    """Lookups miss the smaller levels of a depth texture whose size is not a power of two."""

    def parameters(self, target, bits):
        sizes = "WIDTH", "WIDTH" if target == GL.GL_TEXTURE_1D_ARRAY else "HEIGHT"
        uneven = any(self.base(target, x).bit_count() > 1 for x in sizes)
        return self.ending(target) if uneven and self.base(target, "WIDTH", 1) else {}

    def witness(self, gl):
        scene.mutable(gl)
        scene.define(gl, 3, 0.25)
        scene.define(gl, 1, 0.75, level=1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
        return scene.lookup_is_wrong(gl, 0.75, "textureLod(t, vec2(0.5), 1.0).r")


@from_closed("ANGLE: emulate_tiny_stencil_textures")
class TinyPackedLevelsSampledWrong(Lookups):
    """The 2 x 2 and 1 x 1 levels of a depth-stencil texture are not sampled correctly."""

    def parameters(self, target, bits):
        if not self.base(target, "STENCIL_SIZE"):
            return {}
        for above in range(14):
            if 0 < max(self.base(target, x, above) for x in ("WIDTH", "HEIGHT")) <= 2:
                return self.ending(target, above - 1) if above else self.blanked(target)
        return {}

    def witness(self, gl):
        scene.packed(gl, depth=0.5, levels=6, level=5)
        return scene.lookup_is_wrong(gl, 0.5, "textureLod(t, vec2(0.5), 5.0).r")


@from_closed("Filament: disable_feedback_loops")
class LevelUnreadableWhileAnotherIsDrawn(Lookups):
    """A depth texture samples wrongly while a level outside those that are sampled is being drawn to."""

    def parameters(self, target, bits):
        first, last = (self.parameter(target, x) for x in (GL.GL_TEXTURE_BASE_LEVEL, GL.GL_TEXTURE_MAX_LEVEL))
        if not self.is_attached(target) or target in MULTISAMPLE:
            return {}
        if self.parameter(target, GL.GL_TEXTURE_MIN_FILTER) in (GL.GL_NEAREST, GL.GL_LINEAR):
            last = first
        return {} if first <= self.attachment("TEXTURE_LEVEL") <= last else self.blanked(target)

    def witness(self, gl):
        scene.attach(gl, scene.filled(gl, D32F, 0.25, 0.25), level=1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAX_LEVEL, 0)
        scene.shade(gl, "gl_FragDepth = 2.0 * texture(t, vec2(0.5)).r;", "uniform sampler2D t;")
        scene.quad(gl, 0)
        return scene.differs(gl, 0.5)


@from_closed("ANGLE: pre_transform_texture_cube_grad_derivatives (Apple)")
class CubeGradientsMisread(Lookups):
    """A lookup with gradients in a depth cube map does not use the level that they select."""

    def parameters(self, target, bits):
        cube = target in (GL.GL_TEXTURE_CUBE_MAP, GL.GL_TEXTURE_CUBE_MAP_ARRAY)
        return self.ending(target) if cube and re.search(r"\btexture(Cube)?Grad", self.source()) else {}

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75, kind=GL.GL_TEXTURE_CUBE_MAP)
        scene.sample(gl, "textureGrad(t, vec3(1, 0, 0), vec3(0, 0.5, 0), vec3(0, 0, 0.5)).r", "samplerCube")
        return scene.differs(gl, 0.75)


@from_closed("ANGLE: expectation 365066518, TextureProjGrad[Offset]_Mipmapped (Pixel 4)")
class ProjectedGradientShadowUsesBase(Lookups):
    """textureProjGrad and its offset form compare with the base level of a mipmapped 2D shadow texture."""

    lookup = re.compile("textureProjGrad")

    def parameters(self, target, bits):
        is_shadow = target == GL.GL_TEXTURE_2D and "sampler2DShadow" in self.source()
        return self.ending(target) if is_shadow and self.lookup.search(self.source()) else {}

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75)
        scene.compare(gl, "textureProjGrad(t, vec4(0.5, 0.5, 0.5, 1), vec2(0.1, 0), vec2(0, 0.1))")
        return scene.differs(gl, 1)


@from_closed(
    "ANGLE: expectation 365066518, TextureLodOffset_Mipmapped and TextureOffsetBias_Mipmapped (Pixel 4)"
)
class OffsetShadowUsesBase(ProjectedGradientShadowUsesBase):
    """A 2D shadow lookup with an offset and a level or a bias compares with the base level."""

    lookup = re.compile(r"\btextureLodOffset\b|\btextureOffset\s*\([^;]*ivec2\s*\([^()]*\)\s*,")

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75)
        return scene.comparison_is_wrong(gl, 1, "textureLodOffset(t, vec3(0.5), 1.0, ivec2(1, 0))")


@from_closed("SPIRV-Cross: pull request 2103, sample_dref_lod_array_as_grad (Apple)")
class ArrayShadowLevelBiased(Rewriting):
    """A comparison in a depth array with an explicit level of detail uses a higher one."""

    def rewrite(self, source):
        def biased(name, arguments):
            arguments[-2 if name.endswith("Offset") else -1] += " + 1.0"
            return f"{name}({','.join(arguments)})"

        return with_lookups(source, "textureLod|textureLodOffset", r"sampler\w+ArrayShadow", biased)

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75, kind=GL.GL_TEXTURE_1D_ARRAY)
        scene.compare(
            gl, "textureLod(t, vec3(0.5, 1, 0.5), 0.0)", "sampler1DArrayShadow", GL.GL_TEXTURE_1D_ARRAY
        )
        return scene.differs(gl, 0)


@from_closed("ANGLE: expectation 480069042, ShadowSamplerFunctionTextureCubeArrayTest TextureBias (Pixel 10)")
class CubeArrayShadowBiasIgnored(Rewriting):
    """A comparison in a mipmapped depth cube map array ignores its bias."""

    def rewrite(self, source):
        return with_lookups(
            source, "texture", "samplerCubeArrayShadow", lambda f, x: f"{f}({','.join(x[:3])})"
        )

    def witness(self, gl):
        scene.filled(gl, D32F, 0.25, 0.75, kind=(kind := GL.GL_TEXTURE_CUBE_MAP_ARRAY))
        gl.glTexParameteri(kind, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
        head = "#extension GL_EXT_texture_shadow_lod : require\nuniform samplerCubeArrayShadow t;"
        scene.shade(gl, "gl_FragDepth = texture(t, vec4(1, gl_FragCoord.xy / 2048.0, 0), 0.5, 12.0);", head)
        scene.quad(gl, 0)
        return scene.differs(gl, 1)


@from_closed("ANGLE: expectation 42265034, texture.shadow mipmap_nearest depth24_stencil8 (AMD on macOS)")
class PackedShadowMissesNearestLevel(Lookups):
    """Ordered comparisons in a GL_DEPTH24_STENCIL8 texture miss the nearest mipmap level."""

    def parameters(self, target, bits):
        filters = {
            GL.GL_TEXTURE_2D: (GL.GL_NEAREST_MIPMAP_NEAREST, GL.GL_LINEAR_MIPMAP_NEAREST),
            GL.GL_TEXTURE_2D_ARRAY: (GL.GL_NEAREST_MIPMAP_NEAREST,),
        }.get(target)
        if not filters or bits != 24 or not self.base(target, "STENCIL_SIZE") or not self.compares(target):
            return {}
        wrong = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC) in DIRECTIONS
        return (
            self.ending(target)
            if wrong and self.parameter(target, GL.GL_TEXTURE_MIN_FILTER) in filters
            else {}
        )

    def witness(self, gl):
        name, _ = scene.packed(gl, depth=0.25, levels=2)
        scene.attach(gl, name, level=1)
        scene.clear(gl, 0.75)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
        return scene.comparison_is_wrong(gl, 1, "textureLod(t, vec3(0.5), 1.0)")


miscompile("shadow_lookup_ignores_its_bias", r"reference\), 1\.0\)", "reference))")
