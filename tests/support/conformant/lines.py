"""How wide and how long a line may be."""

import numpy as np
import scene
from injection.enums import D32F
from OpenGL import GL

from .difference import Desktop, conformant


@conformant("core", "mask/*/*lines*", "range/offset-spares/lines-*", "combined/draw/d16*-lines-*")
class LinesDrawTheirLastPixel(Desktop):
    """Rule 2 of 14.5.1 allows one fragment more. This covers lines whose ends come from the bound buffer."""

    def glDrawArrays(self, mode, first, count):
        is_thin = mode == GL.GL_LINES and self.get(GL.GL_LINE_WIDTH) == 1
        if is_thin and self.integer(GL.GL_ARRAY_BUFFER_BINDING) and not self.get(GL.GL_SAMPLE_BUFFERS):
            ends = np.empty((count // 2, 2, 4), "f4")
            whole = GL.GL_ARRAY_BUFFER, 0, ends.nbytes, ends.ctypes.data
            self.gl.glGetBufferSubData(*whole)
            along = ends[:, 1] - ends[:, 0]
            pixels = abs(along[:, :2] * self.get(GL.GL_VIEWPORT, 4)[2:] / 2).max(1, keepdims=True)
            ends[:, 1] += along / pixels
            self.gl.glBufferSubData(*whole)
        self.gl.glDrawArrays(mode, first, count)

    def witness(self, gl):
        scene.small_target(gl, D32F)
        scene.from_buffer(gl, GL.GL_LINES, -0.4375, 0.125, 0, 1, 0.3125, 0.125, 0, 1)
        return (scene.depths(gl) < 1).sum() == 4
