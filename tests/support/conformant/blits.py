"""Other readings of what a blit refuses, of what it obeys, and of which texel it takes."""

import scene
from injection import Allocations
from injection.enums import COLOR, D24S8, D32F, DEPTH, DRAW, READ, STENCIL
from OpenGL import GL

from .difference import Desktop, Difference, conformant

_WHOLE = (0, 0, scene.SMALL, scene.SMALL) * 2


@conformant("es", "combined/*/d24s8-no-stencil-*")
class BlitsCompareBothPlanes(Difference):
    """18.3.1 refuses a blit of either plane unless the depth and stencil formats match.

    Here a stencil buffer does not match the lack of one.
    """

    witness_api = "core"

    def glBlitFramebuffer(self, *arguments):
        *corners, bits, filter = arguments
        has_depth = all(self.bits(x) for x in (READ, DRAW))
        stencils = {self.attachment("STENCIL_SIZE", x, stencil=True) for x in (READ, DRAW)}
        is_refused = bits & DEPTH and has_depth and len(stencils) > 1
        self.gl.glBlitFramebuffer(*corners, bits, GL.GL_LINEAR if is_refused else filter)  # the same error

    def witness(self, gl):
        source = scene.small_target(gl, D24S8)
        gl.glFramebufferRenderbuffer(DRAW, GL.GL_STENCIL_ATTACHMENT, GL.GL_RENDERBUFFER, 0)
        scene.copy(gl, source, scene.small_target(gl, D24S8), _WHOLE)
        return gl.glGetError() == GL.GL_INVALID_OPERATION


@conformant("core", "blit/copies-named-*")
class OlderBlitsObeyColorMask(Desktop):
    """Only from OpenGL 4.2 does 4.3.2 say that a blit ignores masks. This covers a mask of all off."""

    environment = {"MESA_GL_VERSION_OVERRIDE": "4.1"}
    ids = ("core/search/0-1286",)

    def glBlitFramebuffer(self, *arguments):
        *corners, bits, filter = arguments
        allowed = DEPTH | STENCIL | COLOR * any(self.get(GL.GL_COLOR_WRITEMASK, 4))
        self.gl.glBlitFramebuffer(*corners, bits & allowed, filter)

    def witness(self, gl):
        names = []
        for level in (1, 0):
            names.append(scene.small_target(gl, GL.GL_RGBA8))
            gl.glClearColor(*[level] * 4)
            gl.glClear(COLOR)
        gl.glColorMask(0, 0, 0, 0)
        scene.copy(gl, *names, _WHOLE, COLOR)
        return not scene.byte(gl)


@conformant("core", "blit/shrinks-*")
class HalvingBlitsTakeTheOtherTexel(Allocations, Desktop):
    """In 18.3.1 each centre then falls between two texels. BlitNearestFilterConsistencyCase, in the CTS's
    es3fFramebufferBlitTests.cpp, takes either. This covers depth alone."""

    def glBlitFramebuffer(self, *arguments):
        x, y, right, top, *to, bits, _ = arguments
        width, height = to[2] - to[0], to[3] - to[1]
        if bits != DEPTH or min(width, height) <= 0 or (right - x, top - y) != (2 * width, 2 * height):
            return self.gl.glBlitFramebuffer(*arguments)
        depth = self.read_pixels((2 * width, 2 * height), corner=(x, y))
        corners = (0, 0, width, height, *to)
        return self.blit_from_array(self.true_format(DRAW), corners, DEPTH, depth[::2, ::2].astype(float))

    def witness(self, gl):
        source = scene.small_target(gl, D32F)
        scene.band(gl, 0.5, left=3)
        scene.copy(gl, source, scene.small_target(gl, D32F), (0, 0, 8, 8, 0, 0, 4, 4))
        return list(scene.depths(gl)[0, :3]) == [1, 1, 0.5]
