"""State that may change a fragment's depth a little."""

import scene
from injection.enums import D32F
from OpenGL import GL

from .arithmetic import ViewportTransformTwoMillionthsLow
from .difference import Desktop, conformant


@conformant("core", "test/second-pass-*", "combined/draw/*-equal-*")
class DepthVariesWithEnables(ViewportTransformTwoMillionthsLow):
    """Rule 2 of A.3 leaves out the enables, so a driver may take another path while one of these is on."""

    ids = ("core/search/0-12",)

    def drawing(self, mode):
        if any(map(self.get, (GL.GL_BLEND, GL.GL_STENCIL_TEST, GL.GL_SCISSOR_TEST))):
            yield from super().drawing(mode)

    def witness(self, gl):
        plain = scene.drawn(gl, D32F, 0.75)
        gl.glEnable(GL.GL_BLEND)
        return scene.drawn(gl, D32F, 0.75) < plain == 0.75


@conformant("core", "combined/draw/*-equal-*counted*", "test/query-*")
class DepthVariesInQueries(ViewportTransformTwoMillionthsLow, Desktop):
    """Rule 2 of A.3 leaves out queries too, and a GPU that must count samples may give up its early test."""

    def drawing(self, mode):
        if self.query(GL.GL_SAMPLES_PASSED):
            yield from super().drawing(mode)

    def witness(self, gl):
        plain = scene.drawn(gl, D32F, 0.75)
        gl.glBeginQuery(GL.GL_SAMPLES_PASSED, scene.generate(gl.glGenQueries))
        counted = scene.drawn(gl, D32F, 0.75)
        gl.glEndQuery(GL.GL_SAMPLES_PASSED)
        return counted < plain == 0.75
