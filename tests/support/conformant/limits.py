"""Smaller limits, older versions and missing extensions."""

import scene
from injection import Allocations, Queries
from injection.enums import D16
from OpenGL import GL

from .difference import Answers, Difference, conformant

_SIZES = ("TEXTURE_SIZE", "CUBE_MAP_TEXTURE_SIZE", "RENDERBUFFER_SIZE", "VIEWPORT_DIMS")
_OPTIONAL = (
    "range",
    "test/early-*",
    "clear/*unbound*",
    "clear/ignores-draw-setting",
    "blit/ignores-mask",
    "random",
)


@conformant("es", "*every-size*", "*grows*", "precision/*reads*")
class SmallestSizeLimits(Allocations, Answers):
    """The least of ES 3.0's section 6.2, of the CTS's es3fImplementationLimitTests.cpp and of ANGLE's
    Caps.cpp."""

    apis = ("es",)
    limit = 2048

    def answer(self, name, value):
        return self.limit if name in [getattr(GL, f"GL_MAX_{x}") for x in _SIZES] else value

    def allocate(self, function, arguments):
        if max(arguments["width"], arguments.get("height", 1)) > self.limit:
            arguments["width"] = -1  # the same GL_INVALID_VALUE
        super().allocate(function, arguments)

    def glViewport(self, x, y, width, height):
        self.gl.glViewport(x, y, min(width, self.limit), min(height, self.limit))

    def witness(self, gl):
        scene.small_target(gl, D16)
        gl.glRenderbufferStorage(GL.GL_RENDERBUFFER, D16, self.limit + 1, 1)
        refused = gl.glGetError() == GL.GL_INVALID_VALUE
        return refused and Queries(gl).integer(GL.GL_MAX_RENDERBUFFER_SIZE) == self.limit


def _without(version, *extensions):
    """Hiding one of the extensions that Mesa always has makes it warn, and hide all of those."""
    variable = "MESA_GLES_VERSION_OVERRIDE" if version.startswith("ES") else "MESA_GL_VERSION_OVERRIDE"
    hidden = " ".join(f"-GL_{name}" for name in extensions)
    return {variable: version.removeprefix("ES "), "MESA_EXTENSION_OVERRIDE": hidden}


class Older(Difference):
    def witness(self, gl):
        version, hidden = self.environment.values()
        named = Queries(gl).version().removeprefix("OpenGL ES ").startswith(version)
        return named and not Queries(gl).extensions() & set(hidden.replace("-", "").split())


@conformant("core", *_OPTIONAL)
class OpenGL41(Older):
    """Appendices F to I list what 4.2 to 4.5 added. Before then each was an extension, which a driver may
    lack."""

    apis = ("core",)
    environment = _without(
        "4.1",
        *("ARB_clip_control", "ARB_direct_state_access", "ARB_invalidate_subdata"),
        *("ARB_shader_image_load_store", "ARB_stencil_texturing"),
    )


@conformant("core", *_OPTIONAL)
class OpenGL33(Older):
    """As OpenGL41, and without the float setters and viewport arrays, which came with 4.1."""

    apis = ("core",)
    environment = _without(
        "3.3",
        *("ARB_clip_control", "ARB_direct_state_access", "ARB_invalidate_subdata"),
        *("ARB_ES2_compatibility", "ARB_viewport_array", "ARB_sample_shading", "ARB_texture_storage"),
    )


@conformant("es", *_OPTIONAL)
class PlainES30(Older):
    """ES 3.0 requires no extension (its section 6.1.6). ANGLE's renderer/vulkan/vk_caps_utils.cpp offers
    depth clamp only where the GPU has it."""

    apis = ("es",)
    environment = _without(
        "ES 3.0",
        *("EXT_clip_control", "EXT_depth_clamp", "OES_viewport_array"),
        *("NV_read_depth", "NV_read_stencil", "NV_read_depth_stencil"),
    )
