"""One format, stored in more than one way."""

import scene
from injection import Allocations, Queries, ask
from injection.enums import D16, D24, D32, DEPTH, DRAW, READ
from injection.pixels import extent
from OpenGL import GL

from .difference import Desktop, conformant


@conformant("core", "read/*/d16*4x*", "test/*/d16*4x*", "precision/whole-clear/busy-d16-4x")
class MultisampledD16In24Bits(Allocations, Desktop):
    """9.2.4 and 8.5 let the resolution vary with any argument of the allocation, so with the sample count.

    A blit between two images of one format must still work, and so converts.
    """

    alike = (D16, D24)

    def allocate(self, function, arguments):
        is_widened = arguments.get("samples") and arguments["format"] == D16
        super().allocate(function, arguments | ({"format": D24} if is_widened else {}))

    def glBlitFramebuffer(self, *arguments):
        *corners, bits, filter = arguments
        source, destination = self.true_format(READ), self.true_format(DRAW)
        if not bits & DEPTH or {source, destination} != set(self.alike):
            return self.gl.glBlitFramebuffer(*arguments)
        self.gl.glBlitFramebuffer(*corners, bits & ~DEPTH, filter)
        depth = self.read_copy(source, extent(corners))
        return self.blit_from_array(destination, corners, DEPTH, depth.astype(float))

    def witness(self, gl):
        scene.small_target(gl, D16, 4)
        return Queries(gl).bits() == 24


@conformant("core", "read/*/d32-4x", "clear/writes-the-value/d32-4x")
class D32TexturesIn24Bits(MultisampledD16In24Bits):
    """Textures (8.5) and renderbuffers (9.2.4) get their resolutions apart, and table 8.13 promises nothing
    of this format. So a GPU may draw into 32 bits and yet have only 24 to sample."""

    alike = (D24, D32)

    def allocate(self, function, arguments):
        is_narrowed = arguments["format"] == D32 and arguments["target"] != GL.GL_RENDERBUFFER
        Allocations.allocate(self, function, arguments | ({"format": D24} if is_narrowed else {}))

    def witness(self, gl):
        scene.texture(gl, D32)
        bits = Queries(gl).level(GL.GL_TEXTURE_2D, 0, "DEPTH_SIZE")
        return (bits, scene.reported(gl, D32)[0]) == (24, 32)


@conformant("core")
class ResolutionFollowsTheData(Allocations, Desktop):
    """8.5 lets it vary with the type of the data too, and table 8.13 promises nothing of this format.

    This covers 2D textures of one level, and no copy between them.
    """

    ids = ("core/search/0-44565",)

    def allocate(self, function, arguments):
        is_short = arguments.get("type") in (GL.GL_UNSIGNED_SHORT, GL.GL_SHORT, GL.GL_UNSIGNED_BYTE)
        if is_short and (arguments["format"], arguments["target"]) == (D32, GL.GL_TEXTURE_2D):
            has_mipmaps = self.level(GL.GL_TEXTURE_2D, 1, "WIDTH")
            arguments["format"] = D32 if has_mipmaps else D16
        super().allocate(function, arguments)

    def witness(self, gl):
        scene.mutable(gl)
        gl.glTexImage2D(GL.GL_TEXTURE_2D, 0, D32, 1, 1, 0, GL.GL_DEPTH_COMPONENT, GL.GL_SHORT, None)
        return ask(gl.glGetTexLevelParameteriv, GL.GL_TEXTURE_2D, 0, GL.GL_TEXTURE_DEPTH_SIZE) == 16
