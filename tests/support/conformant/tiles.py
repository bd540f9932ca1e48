"""A GPU that draws in memory of its own, and writes the buffer out when a pass ends."""

import numpy as np
import scene
from injection import intercepts
from injection.enums import D16, D32F, DRAW
from OpenGL import GL

from .difference import conformant
from .storage import Backed


@conformant("core", "test/compares/*-d16", "test/second-pass-*/*-d16", "range/decal-*/*d16")
class TilesKeepFloatDepth(Backed):
    """13.8.1 lets window z be a float over a fixed-point buffer, and 17.3.4 compares it with no conversion.

    Here it is rounded to 16 bits when a read or a flush ends the pass.
    """

    apis = ("core",)
    advised = "core/test/compares/equal-d16"
    storage = {D16: D32F}
    reports = {D16: 16}

    @intercepts("glReadPixels", "glFlush", "glFinish")
    def end_pass(self, function, *arguments):
        is_renderbuffer = self.attachment("OBJECT_TYPE") == GL.GL_RENDERBUFFER
        if (
            is_renderbuffer
            and self.asked_of(DRAW) == D16
            and self.is_complete()
            and not self.get(GL.GL_SAMPLE_BUFFERS)
        ):
            self._round()
        self.call(function, *arguments)

    def _round(self):
        name = self.attachment("OBJECT_NAME")
        size = [
            self.ask("glGetNamedRenderbufferParameteriv", name, side)
            for side in (GL.GL_RENDERBUFFER_WIDTH, GL.GL_RENDERBUFFER_HEIGHT)
        ]
        self.store(np.rint(self.load(size[::-1]) * 0xFFFF) / 0xFFFF)

    def witness(self, gl):
        """A draw that is nearer by less than a step wins, and is then rounded."""
        scene.small_target(gl, D16)
        gl.glClearDepth(100.3 / 0xFFFF)
        passed = scene.samples_passed(gl, scene.band, 100.1 / 0xFFFF)
        return passed and abs(scene.depths(gl)[0, 0] * 0xFFFF - 100) < 0.01
