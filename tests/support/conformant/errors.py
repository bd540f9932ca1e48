"""Error flags."""

from injection import intercepts
from OpenGL import GL

from .difference import Difference, conformant


@conformant("compat", "errors", "legacy/*refused*")
class SeveralErrorFlags(Difference):
    """2.3.1 allows several flags, which come back in any order. Here the latest comes first."""

    ids = ("compat/random/0-11",)

    def __init__(self, gl):
        super().__init__(gl)
        self.flags, self.begun = [], False

    @intercepts("glDepthFunc", "glClear", "glPopAttrib", "glCallList", "glEnd")
    def flag(self, function, *arguments):
        self.call(function, *arguments)
        self.begun &= function != "glEnd"
        if not self.begun and (error := self.gl.glGetError()):
            self.flags.append(error)

    def glBegin(self, mode):
        self.begun = True
        self.gl.glBegin(mode)

    def glGetError(self):
        return self.gl.glGetError() or (self.flags.pop() if self.flags else 0)

    def witness(self, gl):
        gl.glDepthFunc(0)
        gl.glClear(1)
        return [gl.glGetError() for _ in "12"] == [GL.GL_INVALID_VALUE, GL.GL_INVALID_ENUM]
