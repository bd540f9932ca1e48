"""What a context is, and what its version and extensions let it do."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass
from enum import Enum
from typing import Literal

Api = Literal["compat", "core", "es"]
APIS: tuple[Api, ...] = ("compat", "core", "es")
_DESKTOP: tuple[Api, ...] = ("compat", "core")
Version = tuple[int, int]

_SOFTWARE = re.compile(
    r"llvmpipe|softpipe|lavapipe|swrast|swiftshader|software|offscreen|\bswr\b|\bwarp\b"
    r"|gdi generic|basic render|mesa x11",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class _Availability:
    title: str
    gl: Version | None = None
    es: Version | None = None
    extensions: str = ""
    apis: tuple[Api, ...] = APIS
    core: Version | None = None  # where that profile has it later than `gl`


class Feature(Enum):
    """Something that a context has from a GL version, an ES version or one of some extensions."""

    COMPATIBILITY = _Availability("the compatibility profile", (1, 0), apis=("compat",))
    DESKTOP = _Availability("desktop GL", (1, 0), apis=_DESKTOP)
    ATTACHMENTS = _Availability(
        "framebuffer objects", (3, 0), (2, 0), "ARB_framebuffer_object EXT_framebuffer_object"
    )
    FRAMEBUFFERS = _Availability(
        "framebuffer objects as in GL 3 and ES 3", (3, 0), (3, 0), "ARB_framebuffer_object"
    )
    DEPTH_TEXTURES = _Availability("depth textures (OES_depth_texture)", (2, 0), (3, 0), "OES_depth_texture")
    DEPTH24 = _Availability("24-bit depth buffers (OES_depth24)", (1, 0), (3, 0), "OES_depth24")
    PACKED_DEPTH_STENCIL = _Availability(
        "packed depth and stencil",
        (3, 0),
        (3, 0),
        "ARB_framebuffer_object EXT_packed_depth_stencil OES_packed_depth_stencil",
    )
    RGBA8 = _Availability("RGBA8 renderbuffers (OES_rgb8_rgba8)", (1, 0), (3, 0), "OES_rgb8_rgba8")
    GL3 = _Availability("OpenGL 3", (3, 0), (3, 0))
    SHADERS = _Availability("GLSL 1.20", (2, 1), (2, 0))
    FRAG_DEPTH = _Availability("gl_FragDepth", (2, 1), (3, 0), "EXT_frag_depth")
    OCCLUSION_QUERIES = _Availability("occlusion queries", (1, 5), (3, 0))
    GLSL_130 = _Availability("GLSL 1.30 or GLSL ES 3.00", (3, 0), (3, 0))
    PRECISE_FRAG_COORD = _Availability("a highp gl_FragCoord", (2, 1), (3, 0))
    SHADOW_SAMPLERS = _Availability("shadow samplers", (2, 1), (3, 0))
    CLEAR_BUFFER = _Availability("glClearBuffer", (3, 0), (3, 0))
    ARRAY_TEXTURES = _Availability("array textures", (3, 0), (3, 0), "EXT_texture_array")
    DEPTH_CUBES = _Availability("cube maps of depth", (3, 0), (3, 0), "EXT_gpu_shader4")
    DRAW_BUFFERS = _Availability("a promise of four draw buffers", (3, 0), (3, 0))
    RASTERIZER_DISCARD = _Availability("GL_RASTERIZER_DISCARD", (3, 0), (3, 0), "EXT_transform_feedback")
    CONDITIONAL_RENDER = _Availability("conditional rendering", (3, 0), apis=_DESKTOP)
    SAMPLE_COVERAGE = _Availability("sample coverage", (1, 3), (2, 0))
    BLEND_MAX = _Availability("GL_MAX blending", (1, 4), (3, 0))
    ROW_LENGTH = _Availability("GL_UNPACK_ROW_LENGTH", (1, 0), (3, 0))
    IMAGE_HEIGHT = _Availability("GL_UNPACK_IMAGE_HEIGHT", (1, 2), (3, 0))
    WINDOW_POSITION = _Availability("glWindowPos", (1, 4), apis=("compat",))
    STENCIL_WRAP = _Availability("GL_INCR_WRAP", (1, 4), (2, 0))
    PACK_BUFFERS = _Availability("pixel buffers", (2, 1), (3, 0), "ARB_pixel_buffer_object")
    FLOAT_DEPTH = _Availability("float depth buffers", (3, 0), (3, 0), "ARB_depth_buffer_float")
    FLOAT_SETTERS = _Availability("glClearDepthf and glDepthRangef", (4, 1), (2, 0), "ARB_ES2_compatibility")
    SHADER_BITS = _Availability("floatBitsToUint", (3, 3), (3, 0))
    INTEGER64 = _Availability("glGetInteger64v", (3, 2), (3, 0), "ARB_sync")
    INSTANCING = _Availability("instanced draws", (3, 1), (3, 0))
    LAYERED = _Availability("layered attachments", (3, 2), (3, 2))
    MULTISAMPLE_TEXTURES = _Availability("multisample textures", (3, 2), (3, 1))
    STENCIL_TEXTURES = _Availability("stencil sampling", (4, 3), (3, 1))
    EARLY_TESTS = _Availability("early fragment tests", (4, 2), (3, 1))
    # No ES has it (GLSL ES 3.10 section 4.4.1). ES stays in `apis` so that stored ids still exist.
    EARLY_DEPTH_OUTPUT = _Availability("gl_FragDepth under early tests, which GLSL ES forbids", (4, 2))
    # Until 4.2, section 2.11 of the core profile makes the whole draw undefined.
    NO_FRAGMENT_SHADER = _Availability(
        "defined draws with no fragment shader", (2, 0), apis=_DESKTOP, core=(4, 2)
    )
    DEPTH_CLAMP = _Availability("depth clamp", (3, 2), None, "ARB_depth_clamp EXT_depth_clamp")
    CLIP_CONTROL = _Availability("clip control", (4, 5), None, "ARB_clip_control EXT_clip_control")
    INVALIDATE = _Availability("glInvalidateFramebuffer", (4, 3), (3, 0), "ARB_invalidate_subdata")
    NAMED_FRAMEBUFFERS = _Availability(
        "direct state access", (4, 5), None, "ARB_direct_state_access", _DESKTOP
    )
    VIEWPORT_ARRAY = _Availability("viewport arrays", (4, 1), None, "ARB_viewport_array", _DESKTOP)
    VIEWPORT_INDEX = _Availability("gl_ViewportIndex", (4, 1), apis=_DESKTOP)
    SAMPLE_SHADING = _Availability("sample shading", (4, 0), (3, 2))
    TESSELLATION = _Availability("tessellation", (4, 0), (3, 2))
    INDIRECT = _Availability("indirect draws", (4, 0), (3, 1))
    GATHER = _Availability("textureGather", (4, 0), (3, 1))
    CONSERVATIVE_DEPTH = _Availability("conservative depth", (4, 2), apis=_DESKTOP)
    OFFSET_CLAMP = _Availability("polygon offset clamp", (4, 6), None, "ARB_polygon_offset_clamp", _DESKTOP)
    IMMUTABLE_TEXTURES = _Availability("glTexStorage", (4, 2), (3, 0), "ARB_texture_storage")
    COPY_IMAGE = _Availability("glCopyImageSubData", (4, 3), (3, 2), "ARB_copy_image")
    CLEAR_TEXTURE = _Availability("glClearTexImage", (4, 4), None, "ARB_clear_texture", _DESKTOP)
    TWO_SOURCES = _Availability("dual-source blending", (3, 3), apis=_DESKTOP)
    CUBE_ARRAYS = _Availability("cube map arrays", (4, 0), (3, 2))
    RECTANGLES = _Availability("rectangle textures", (3, 1), apis=_DESKTOP)
    READ_ONLY_DEPTH = _Availability("sampling an attached texture", (4, 5), apis=_DESKTOP)
    INCOMPLETE_SHADOWS = _Availability("shadow lookups in incomplete textures", (4, 2), (3, 0))
    ABSENT_BUFFERS = _Availability("draw and read buffers that have no image", (4, 1), (3, 0))
    IMMUTABLE_SAMPLES = _Availability("immutable multisample textures", (4, 3), (3, 1))
    TEXTURE_VIEWS = _Availability("texture views", (4, 3), apis=_DESKTOP)
    FACES_AS_LAYERS = _Availability("cube faces attached as layers", (4, 5), apis=_DESKTOP)
    BOUNDED_READS = _Availability("glReadnPixels", (4, 5), (3, 2))
    SUB_IMAGE_READS = _Availability("glGetTextureSubImage", (4, 5), apis=_DESKTOP)
    PURE_PARAMETERS = _Availability("glTexParameterIiv", (3, 0), (3, 2))
    BASE_VERTEX = _Availability("draws with a base vertex", (3, 2), (3, 2))
    MULTI_BASE_VERTEX = _Availability("glMultiDrawElementsBaseVertex", (3, 2), apis=_DESKTOP)
    BASE_INSTANCE = _Availability("draws with a base instance", (4, 2), apis=_DESKTOP)
    MULTI_INDIRECT = _Availability("multiple indirect draws", (4, 3), apis=_DESKTOP)
    INDIRECT_COUNT = _Availability("draws whose count is in a buffer", (4, 6), apis=_DESKTOP)
    GATHER_OFFSETS = _Availability("textureGatherOffsets", (4, 0), (3, 2))
    ARRAY_SHADOW_OFFSET = _Availability("textureOffset on a sampler2DArrayShadow", (4, 3), apis=_DESKTOP)
    UNMASKED_BLITS = _Availability("blits that are specified to ignore masks", (4, 2), (3, 0))

    __hash__ = object.__hash__  # Enum's own is slow, and these are looked up on every call

    def __str__(self) -> str:
        return self.value.title


FEATURE_EXTENSIONS = frozenset(f"GL_{name}" for x in Feature for name in x.value.extensions.split())


def with_ext_suffix(code: str) -> str:
    """The code, or the name, with each function of EXT_framebuffer_object spelled as it is there."""
    verbs, rest = (
        "Bind|Check|Delete|Gen|Get|Is",
        "s|Status|Storage|Renderbuffer|Texture(2D|Layer)|[A-Za-z]*Parameteriv",
    )
    return re.sub(rf"\bgl({verbs})?(Frame|Render)buffer({rest})?(?![A-Za-z])", r"\g<0>EXT", code)


@dataclass(frozen=True)
class Driver:
    """The identity of a context, none of which changes during its life."""

    api: Api
    vendor: str
    renderer: str
    version: str
    number: Version
    extensions: frozenset[str]

    @property
    def software(self) -> bool:
        return bool(_SOFTWARE.search(self.renderer))

    @property
    def is_es2(self) -> bool:
        return self.api == "es" and self.number < (3, 0)

    @functools.cached_property
    def features(self) -> frozenset[Feature]:
        def offered(source: _Availability) -> bool:
            since = {"compat": source.gl, "core": source.core or source.gl, "es": source.es}[self.api]
            in_version = since is not None and self.number >= since
            return self.api in source.apis and (in_version or self.has_extension(*source.extensions.split()))

        return frozenset(feature for feature in Feature if offered(feature.value))

    def has(self, feature: Feature) -> bool:
        return feature in self.features

    @property
    def viewport_array_suffix(self) -> str | None:
        """How the functions that set one viewport of several end, or None if there is only one."""
        if self.api == "es":
            return next((x for x in ("OES", "NV") if self.has_extension(f"{x}_viewport_array")), None)
        return "" if self.has(Feature.VIEWPORT_ARRAY) else None

    @property
    def has_only_ext_framebuffers(self) -> bool:
        """Whether its framebuffer functions all need `with_ext_suffix`."""
        return self.api != "es" and self.has(Feature.ATTACHMENTS) and not self.has(Feature.FRAMEBUFFERS)

    def has_extension(self, *names: str) -> bool:
        return any(f"GL_{name}" in self.extensions for name in names)
