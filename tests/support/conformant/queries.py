"""What an occlusion query need not do."""

import scene
from injection import ask, at
from injection.enums import D32F
from OpenGL import GL

from .difference import Desktop, conformant


@conformant("core", "*unmet*", "test/query-*")
class QueriesCountNothing(Desktop):
    """4.2.3 allows a counter of no bits, whose result means nothing. Here it is always 1."""

    def glGetQueryiv(self, target, name, address):
        self.gl.glGetQueryiv(target, name, address)
        if name == GL.GL_QUERY_COUNTER_BITS:
            at(address)[0] = 0

    def glGetQueryObjectuiv(self, query, name, address):
        at(address)[0] = 1

    def glBeginConditionalRender(self, query, mode):
        pass

    def glEndConditionalRender(self):
        pass

    def witness(self, gl):
        scene.cleared(gl, D32F, 1.0)
        gl.glBeginQuery(GL.GL_SAMPLES_PASSED, query := scene.generate(gl.glGenQueries))
        gl.glEndQuery(GL.GL_SAMPLES_PASSED)
        gl.glBeginConditionalRender(query, GL.GL_QUERY_WAIT)
        scene.band(gl, 0.5)
        gl.glEndConditionalRender()
        bits = ask(gl.glGetQueryiv, GL.GL_SAMPLES_PASSED, GL.GL_QUERY_COUNTER_BITS)
        return not bits and scene.depths(gl)[0, 0] == 0.5
