"""Clears that take another path than llvmpipe's."""

import scene
from injection import Queries, floats, intercepts
from injection.enums import D24S8, D32F, STENCIL
from OpenGL import GL

from .arithmetic import ConvertedClears
from .difference import Difference, conformant


@conformant("core", "clear/writes-the-value/d24s8", "precision/whole-clear/*-d24s8")
class ClearsThatSpareStencilAreDrawn(ConvertedClears):
    """Where depth and stencil share a word, a clear of depth alone is a masked write, which a GPU may have
    to draw. As in ClearsAreDrawn it is three steps off, within 2.3.4.1 and the 32 depths that the CTS's
    es3fDepthStencilClearTests.cpp tells apart."""

    _spares_stencil = False

    def glClear(self, bits):
        self._spares_stencil = not bits & STENCIL
        super().glClear(bits)

    def clear(self, function, *arguments):
        self._spares_stencil = function.endswith("fv")
        super().clear(function, *arguments)

    def convert(self, value):
        is_packed = self.fixed_point_bits() == 24 and self.is_packed()
        return max(value - 3 / 0xFFFFFF, 0) if 0 < value < 1 and is_packed and self._spares_stencil else value

    def witness(self, gl):
        return round(scene.cleared(gl, D24S8, 100 / 0xFFFFFF) * 0xFFFFFF) == 97


@conformant("compat", "clear/obeys-rasterizer-discard")
class OldestBufferClearsIgnoreDiscard(Difference):
    """Section 3.1 of OpenGL 3.0 lists the commands that rasterizer discard stops, without ClearBuffer."""

    apis = ("compat",)
    environment = {"MESA_GL_VERSION_OVERRIDE": "3.0"}

    @intercepts("glClearBufferfv", "glClearBufferfi")
    def clear(self, function, *arguments):
        if self.integer(GL.GL_LIST_INDEX):
            return self.call(function, *arguments)
        with self.switched(GL.GL_RASTERIZER_DISCARD, False):
            return self.call(function, *arguments)

    def witness(self, gl):
        scene.cleared(gl, D32F, 1.0)
        gl.glEnable(GL.GL_RASTERIZER_DISCARD)
        gl.glClearBufferfv(GL.GL_DEPTH, 0, floats(0.5))
        return Queries(gl).version().startswith("3.0") and scene.depths(gl)[0, 0] == 0.5
