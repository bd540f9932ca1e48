"""A driver with little memory."""

import scene
from injection import Allocations, Queries
from injection.enums import D16, DEPTH
from OpenGL import GL

from .difference import Desktop, Difference, conformant


@conformant("es", "clear/writes-at-every-size/*2049*")
class LargeImagesRunOutOfMemory(Allocations, Difference):
    """2.3.1 lets any command give GL_OUT_OF_MEMORY, even within the size limits."""

    most_pixels = 2048 * 2048
    _is_exhausted = False

    def allocate(self, function, arguments):
        if arguments["width"] * arguments.get("height", 1) > self.most_pixels:
            self._is_exhausted = True
        else:
            super().allocate(function, arguments)

    def glGetError(self):
        was_exhausted, self._is_exhausted = self._is_exhausted, False
        return int(GL.GL_OUT_OF_MEMORY) if was_exhausted else self.gl.glGetError()

    def witness(self, gl):
        scene.small_target(gl, D16)
        gl.glRenderbufferStorage(GL.GL_RENDERBUFFER, D16, 2049, 2048)
        return gl.glGetError() == GL.GL_OUT_OF_MEMORY


@conformant("core", "clear/writes-at-every-size/*2049*")
class MemoryRunsOutOnFirstUse(LargeImagesRunOutOfMemory):
    """2.3.1 again, on a driver that finds memory for an image only when something is written to it."""

    _is_large = False

    def allocate(self, function, arguments):
        self._is_large = arguments["width"] * arguments.get("height", 1) > self.most_pixels
        Allocations.allocate(self, function, arguments)

    def glClear(self, bits):
        if self._is_large:
            self._is_exhausted = True
        else:
            self.gl.glClear(bits)

    def witness(self, gl):
        scene.small_target(gl, D16)
        gl.glRenderbufferStorage(GL.GL_RENDERBUFFER, D16, 2049, 2048)
        before = gl.glGetError()
        gl.glClear(DEPTH)
        return not before and gl.glGetError() == GL.GL_OUT_OF_MEMORY


@conformant("core", "clear/writes-at-every-size/*2049*")
class StateIsLostWithTheMemory(LargeImagesRunOutOfMemory, Desktop):
    """2.3.1 leaves the results of GL undefined afterwards. Here the context draws no more colour."""

    ids = ("core/test/always-writes/d16",)

    def allocate(self, function, arguments):
        super().allocate(function, arguments)
        if self._is_exhausted:
            self.gl.glEnable(GL.GL_COLOR_LOGIC_OP)
            self.gl.glLogicOp(GL.GL_NOOP)

    def witness(self, gl):
        return super().witness(gl) and Queries(gl).get(GL.GL_COLOR_LOGIC_OP)
