"""Depth that changes a little on its way into a buffer, out of it, or into a query."""

import ctypes

import numpy as np
import scene
from injection import Allocations, Queries, at
from injection.enums import D16, D24, DEPTH, DRAW, READ
from injection.pixels import SIZES, extent
from OpenGL import GL

from .arithmetic import ConvertedClears
from .difference import Answers, Difference, conformant

_SHORT_OF_ONE = 1 - 2.0**-24
_WITH_ONES = ("clear/first-clear", "clear/*clamped*", "precision/*near-ends-d24*", "precision/sampler-*")


@conformant("core", *_WITH_ONES)
class OneReadsShort(Difference):
    """2.3.4.1 lets the division of equation 2.1 be inexact, as one by 2^24 in place of 2^24 - 1 is."""

    advised = "core/precision/whole-clear/near-ends-d24"

    def glReadPixels(self, x, y, width, height, layout, kind, address):
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        if (layout, kind) != (GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT) or self.integer(GL.GL_PACK_ROW_LENGTH):
            return
        if self.bits(READ) == 24 and not self.is_buffered("PACK"):
            pixels = np.frombuffer(at(address, ctypes.c_float, width * height), "f4")
            pixels[pixels == 1] = _SHORT_OF_ONE

    def witness(self, gl):
        return scene.cleared(gl, D24, 1.0) == _SHORT_OF_ONE


@conformant("es", "sampling/shadow-*d24*")
class OneComparesShort(Difference):
    """The same division in a sampler, whose 1 is then less than a reference of 1 (8.23.1)."""

    # What each function comes to against such a reference, when every depth is less than it.
    _OUTCOMES = {func: GL.GL_ALWAYS if func & 4 else GL.GL_NEVER for func in range(0x200, 0x208)}
    witness_api = "core"

    def glDrawArrays(self, *arguments):
        gl, target, program = self.gl, GL.GL_TEXTURE_2D, self.integer(GL.GL_CURRENT_PROGRAM)
        reference = (ctypes.c_float * 1)()
        if program and (location := gl.glGetUniformLocation(program, b"reference")) >= 0:
            gl.glGetUniformfv(program, location, reference)
        if reference[0] < 1 or self.level(target, 0, "DEPTH_SIZE") != 24:
            return gl.glDrawArrays(*arguments)
        func = self.ask("glGetTexParameteriv", target, GL.GL_TEXTURE_COMPARE_FUNC)
        gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_FUNC, self._OUTCOMES[func])
        gl.glDrawArrays(*arguments)
        return gl.glTexParameteri(target, GL.GL_TEXTURE_COMPARE_FUNC, func)

    def witness(self, gl):
        scene.filled(gl, D24, 1)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
        scene.small_target(gl, D16)
        fragment = """uniform sampler2DShadow image; uniform float reference = 1;
            void main() { gl_FragDepth = texture(image, vec3(0, 0, reference)); }"""
        scene.band(gl, 0.5, fragment=fragment)
        return scene.depths(gl)[0, 0] == 0


@conformant("es", *_WITH_ONES)
class OneBlitsShort(Allocations, Difference):
    """The same division in a blit that samples and draws. 18.3.1 does not make a blit a copy of bits."""

    advised = "es/precision/whole-clear/near-ends-d24"
    witness_api = "core"

    def glBlitFramebuffer(self, *arguments):
        self.gl.glBlitFramebuffer(*arguments)
        *corners, bits, _ = arguments
        format, size = self.true_format(DRAW), extent(corners)
        if not bits & DEPTH or SIZES.get(format, [0])[0] != 24 or self.get(GL.GL_SAMPLE_BUFFERS):
            return
        words = self.read_copy(format, size, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT)
        self.blit_from_array(format, corners, DEPTH, np.minimum(words >> 8, 0xFFFFFC) / 0xFFFFFF)

    def witness(self, gl):
        scene.cleared(gl, D24, 1.0)
        return 0 < 1 - scene.resolved(gl, D24)[0, 0] < 1e-6


@conformant("core", "precision/*clear*d24*", "precision/test-*")
class ClearsAreDrawn(ConvertedClears):
    """Mesa's st_cb_clear.c and ANGLE's renderer/vulkan/UtilsVk.cpp draw the clears that a GPU cannot do.

    A whole one passes through clip space in single precision. A scissored one is three steps of 24 bits off.
    """

    advised = "core/precision/partial-clear/clear-d24"

    def convert(self, value):
        if not (0 < value < 1 and self.fixed_point_bits() == 24):
            return value
        if self.get(GL.GL_SCISSOR_TEST):
            return max(value - 3 / 0xFFFFFF, 0)
        return float(np.float32(2 * np.float32(value) - 1) / 2 + np.float32(0.5))

    def witness(self, gl):
        scene.scissor(gl, 0, 0, 1, scene.SMALL)
        return round(scene.cleared(gl, D24, 100 / 0xFFFFFF) * 0xFFFFFF) == 97


@conformant("compat", "*reported*", "precision/queried-*", "clear/*clamped*", "random")
class ClearValueInFixedPoint(Answers):
    """Section 4.2.3 of OpenGL 2.1 has glClearDepth itself convert its value to the buffer's bits."""

    advised = "compat/precision/queried-value/double"
    apis = ("compat",)
    environment = {"MESA_GL_VERSION_OVERRIDE": "2.1"}

    def answer(self, name, value):
        is_rounded = name == GL.GL_DEPTH_CLEAR_VALUE and 0 < value < 1
        return round(value * 0xFFFFFF) / 0xFFFFFF if is_rounded else value

    def witness(self, gl):
        gl.glClearDepth(1e-10)
        return Queries(gl).version().startswith("2.1") and Queries(gl).get(GL.GL_DEPTH_CLEAR_VALUE) == 0
