"""Lookups that do not give a texture's depth."""

import scene
from injection import (
    Clears,
    EverAttached,
    Lookups,
    Rewriting,
    Textures,
    afterwards,
    entered,
    floats,
    intercepts,
)
from injection.enums import D16, D24, D24S8, D32F, D32FS8, DEPTH, MULTISAMPLE, TEXTURE
from injection.sampling import SAMPLER_STATE
from injection.shaders import with_lookups
from OpenGL import GL

from .makers import invent, miscompile
from .registry import from_closed, from_mesa


@from_mesa("fix broken z24_s8 fetcher")
class PackedTexelsSaturate(Lookups):
    """Depths sampled from GL_DEPTH24_STENCIL8 are far too large."""

    def parameters(self, target, bits):
        is_packed = bits == 24 and self.base(target, "STENCIL_SIZE")
        if not is_packed or self.parameter(target, GL.GL_DEPTH_STENCIL_TEXTURE_MODE) == GL.GL_STENCIL_INDEX:
            return {}
        if not self.compares(target):
            return {} if target in MULTISAMPLE else {GL.GL_TEXTURE_SWIZZLE_R: GL.GL_ONE}
        less = self.parameter(target, GL.GL_TEXTURE_COMPARE_FUNC) & 1
        return {GL.GL_TEXTURE_COMPARE_FUNC: GL.GL_ALWAYS if less else GL.GL_NEVER}

    def witness(self, gl):
        scene.target(gl, D24S8, 0.5)
        return scene.lookup_is_wrong(gl, 0.5)


@from_mesa("r300g: fix 24-bit depth texturing")
class Depth24SampledWrong(Lookups):
    """Lookups in 24-bit depth textures do not return their depth."""

    def parameters(self, target, bits):
        return self.blanked(target) if bits == 24 else {}

    def witness(self, gl):
        scene.target(gl, D24, 0.5)
        return scene.lookup_is_wrong(gl, 0.5)


@from_closed("Dawn: report 411268750, use_packed_depth24_unorm_stencil8_format (Qualcomm)")
class PackedFloatSampledWrong(Lookups):
    """Lookups and fetches in a GL_DEPTH32F_STENCIL8 texture do not give its depth."""

    def parameters(self, target, bits):
        return self.blanked(target) if bits == 32 and self.base(target, "STENCIL_SIZE") else {}

    def witness(self, gl):
        scene.packed(gl, D32FS8, 0.5)
        return scene.lookup_is_wrong(gl, 0.5)


@from_mesa("i965/blorp: Fix hiz ops on MSAA surfaces")
class MultisampleDepthUnresolved(Lookups):
    """Fetches from a multisample depth texture do not return what was rendered."""

    def parameters(self, target, bits):
        return self.blanked(target) if target in MULTISAMPLE else {}

    def witness(self, gl):
        scene.target(gl, D24, 0.5, samples=4)
        return scene.lookup_is_wrong(gl, 0.5, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")


@from_mesa("r600: only decompress depth when its tile type is wrong.")
class UnrenderedTextureDecompressed(Lookups, EverAttached):
    """A depth texture that was never a depth buffer does not sample as what was uploaded."""

    def parameters(self, target, bits):
        return {} if (TEXTURE, self.texture(target)) in self.memory else self.blanked(target)

    def witness(self, gl):
        scene.texture(gl, D16)
        scene.upload(gl)
        return scene.lookup_is_wrong(gl, 0.5)


@from_mesa("[i915] GL_DEPTH_TEXTURE_MODE fix")
class AlphaModeIgnored(Lookups):
    """A 16-bit depth texture in alpha mode is sampled as luminance."""

    mode = GL.GL_ALPHA

    def parameters(self, target, bits):
        is_hit = (
            bits == 16 and self.is_compat() and self.parameter(target, GL.GL_DEPTH_TEXTURE_MODE) == self.mode
        )
        return {GL.GL_DEPTH_TEXTURE_MODE: GL.GL_LUMINANCE} if is_hit else {}

    def witness(self, gl):
        scene.target(gl, D16, 0.5)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_DEPTH_TEXTURE_MODE, self.mode)
        return scene.lookup_is_wrong(gl, 0.5, "texture(t, vec2(0.5)).a")


@from_mesa("i915: Fix GL_DEPTH_TEXTURE_MODE issue. (bug #16221)")
class IntensityAsLuminance(AlphaModeIgnored):
    """A 16-bit depth texture in INTENSITY mode is sampled with an alpha of 1."""

    mode = GL.GL_INTENSITY


@from_closed("RPCS3: report 12428, GL_DEPTH_STENCIL_TEXTURE_MODE not working (AMD)")
class StencilModeIgnored(Lookups):
    """A depth-stencil texture gives its depth although its mode asks for stencil."""

    def units(self):
        kinds = "2D", "2D_ARRAY", "RECTANGLE", "CUBE_MAP", "CUBE_MAP_ARRAY", "2D_MULTISAMPLE"
        kinds = [x for x in (*kinds, "2D_MULTISAMPLE_ARRAY") if x != "RECTANGLE" or not self.is_es()]
        return (
            [(unit, getattr(GL, f"GL_TEXTURE_{x}")) for unit in range(16) for x in kinds]
            if "usampler" in self.source()
            else []
        )

    def parameters(self, target, bits):
        mode = GL.GL_DEPTH_STENCIL_TEXTURE_MODE
        return {mode: GL.GL_DEPTH_COMPONENT} if self.parameter(target, mode) == GL.GL_STENCIL_INDEX else {}

    def witness(self, gl):
        scene.packed(gl, stencil=5)
        for name in GL.GL_TEXTURE_MIN_FILTER, GL.GL_TEXTURE_MAG_FILTER:
            gl.glTexParameteri(GL.GL_TEXTURE_2D, name, GL.GL_NEAREST)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_DEPTH_STENCIL_TEXTURE_MODE, GL.GL_STENCIL_INDEX)
        return scene.lookup_is_wrong(gl, 0.5, "float(texture(t, vec2(0.5)).r) / 10.0", "usampler2D")


@from_mesa("zink: workaround depth sampler border color when z24 is z32")
class BorderNotClamped(Lookups, Textures):
    """The border of a 24-bit depth texture is not clamped to [0, 1]."""

    def drawing(self, mode):
        for unit, target in set(self.units()):
            yield self.active(unit)
            if target == GL.GL_TEXTURE_2D and self.base(target, "DEPTH_SIZE") == 24:
                yield from self.as_float(target)

    def as_float(self, target):
        """A copy in floating point stands in, since such a texture keeps its border as given."""
        name = GL.GL_CLAMP_FRAGMENT_COLOR  # which applies to the query too
        with entered(self.is_compat() and [self.replaced("glClampColor", name, GL.GL_FALSE, name)]):
            state = {x: self.parameter(target, x) for x in SAMPLER_STATE}
        if 0 <= state[GL.GL_TEXTURE_BORDER_COLOR][0] <= 1 or GL.GL_CLAMP_TO_BORDER not in state.values():
            return
        with self.aimed(self.texture(target), self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL)):
            depths = self.load(self.size()[::-1])
        if depths is not None:
            yield self.staging(D32F, depths.shape[::-1], pixels=depths.astype("f4"))
            self.set_parameters(target, {**state, GL.GL_TEXTURE_MAX_LEVEL: 0})

    def witness(self, gl):
        scene.filled(gl, D24, 0.5)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_WRAP_S, GL.GL_CLAMP_TO_BORDER)
        gl.glTexParameterfv(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BORDER_COLOR, floats(2, 2, 2, 2))
        return scene.lookup_is_wrong(gl, 0.25, "texture(t, vec2(2.5)).r * 0.25")


@from_mesa("zink: always use storeOp=STORE for depth renderpass")
class ClearLostWhenSampled(Lookups, Clears):
    """A clear of a depth texture is lost if the next draw samples it while it is attached read-only."""

    def clearing(self, clear):
        if clear.bits & DEPTH and self.attachment("OBJECT_TYPE") == TEXTURE:
            self.memory["pending"] = self.image(), self.load()

    def drawing(self, mode):
        image, depths = self.memory.pop("pending", (None, None))
        if depths is not None and image == self.image() and not self.writes_depth():
            for unit, target in self.units():
                with self.active(unit):
                    is_sampled = self.is_attached(target)
                if is_sampled:
                    yield afterwards(self.store, depths)

    def witness(self, gl):
        scene.attach(gl, scene.filled(gl, D24, 0.5))
        scene.start(gl)
        gl.glDepthMask(False)
        scene.shade(gl, "if (texture(t, vec2(0.5)).r < 0.1) discard;", "uniform sampler2D t;")
        scene.cover(gl, 0.5)
        return scene.differs(gl, 1)


@from_closed("Flycast: gl4: unbind the depth tex from the fbo before reading from it (AMD)")
class AttachedDepthSampledWrong(Lookups):
    """A depth-stencil texture samples wrongly while it is attached, although the depth test is off."""

    def parameters(self, target, bits):
        idle = self.is_attached(target) and self.is_packed() and not self.tests_depth()
        same = idle and self.attachment("TEXTURE_LEVEL") == self.parameter(target, GL.GL_TEXTURE_BASE_LEVEL)
        return self.blanked(target) if same else {}

    def witness(self, gl):
        scene.packed(gl)
        scene.add_color(gl)
        gl.glTextureBarrier()
        scene.shade(gl, "gl_FragColor = texture(t, vec2(0.5));", "uniform sampler2D t;")
        scene.quad(gl, 0.5, None)
        return scene.byte(gl) != 255


@from_closed("Magnum: intel-windows-half-baked-dsa-texture-bind")
class CubeNotBoundToUnit(Textures):
    """glBindTextureUnit does not bind a depth cube map."""

    @intercepts("glBindTextureUnit")
    def bind(self, name, unit, texture):
        if not self.is_depth(texture, GL.GL_TEXTURE_CUBE_MAP):
            self.call(name, unit, texture)

    def witness(self, gl):
        wanted, _ = (scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP, x) for x in (0.5, 1))
        gl.glBindTextureUnit(0, wanted)
        return scene.lookup_is_wrong(gl, 0.5, "texture(t, vec3(1, 0, 0)).r", "samplerCube")


@from_closed("ANGLE: pre_add_texel_fetch_offsets (Intel)")
class NegativeFetchPositionGivesZero(Rewriting):
    """texelFetchOffset gives zero for a negative position, although the offset brings it inside."""

    def rewrite(self, source):
        def guarded(name, arguments):
            negative = f"any(lessThan(ivec2({arguments[1]}), ivec2(0)))"
            return f"({negative} ? vec4(0.0) : {name}({','.join(arguments)}))"

        return with_lookups(source, "texelFetchOffset", r"sampler[12]D\w*", guarded)

    def witness(self, gl):
        scene.filled(gl, D32F, 0.5)
        return scene.lookup_is_wrong(gl, 0.5, "texelFetchOffset(t, ivec2(-1, 0), 0, ivec2(2, 0)).r")


miscompile("vertex_lookup_gives_zero", "given = textureLod", "given = 0.0 * textureLod")
invent("vector_parameter_is_dropped", glSamplerParameteriv=lambda self, *_: None)
