"""What a kind of context leaves out."""

from injection import Queries
from OpenGL import GL

from .difference import Answers, conformant


@conformant("core", "*wide-lines*", "mask/*/*lines*")  # no core case may use them
class ForwardCompatibleRefusesWideLines(Answers):
    """E.2.1 removes them from a forward-compatible context, whatever range it reports. macOS has no other."""

    apis = ("core",)

    def answer(self, name, value):
        is_flags = name == GL.GL_CONTEXT_FLAGS
        return int(value) | GL.GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT if is_flags else value

    def glLineWidth(self, width):
        self.gl.glLineWidth(-1 if width > 1 else width)  # the same GL_INVALID_VALUE

    def witness(self, gl):
        gl.glLineWidth(2)
        return gl.glGetError() == GL.GL_INVALID_VALUE and Queries(gl).integer(GL.GL_CONTEXT_FLAGS) & 1
