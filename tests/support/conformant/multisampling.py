"""Freedoms that rasterisation has only with several samples."""

import ctypes

import scene
from injection import Draws, Queries, at
from injection.enums import D32F
from OpenGL import GL

from .difference import Desktop, conformant


@conformant("core", "test/slope-*/*4x*", "combined/draw/*-4x-*sloped*", "combined/draw/d16-4x-perspective*")
class SamplesOutsideThePixel(Draws, Desktop):
    """14.3.1 lets a sample lie outside its pixel's square. Here two of the four are to the left of it."""

    def drawing(self, mode):
        if self.get(GL.GL_SAMPLE_BUFFERS):
            yield self.shifted(0.5, 0)

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        scene.band(gl, 0.5, left=2, right=4)
        return list((scene.resolved(gl, D32F)[0] < 1).nonzero()[0]) == [3, 4]


@conformant("compat", "*x-*wide-lines*")
class MultisampledLinesAreThin(Draws, Desktop):
    """In the compatibility profile 14.5.4 gives them the antialiased widths, and 14.5.2.3 asks only for 1."""

    def drawing(self, mode):
        if self.get(GL.GL_SAMPLE_BUFFERS):
            yield self.changed("glLineWidth", [self.get(GL.GL_LINE_WIDTH)], [1])

    def glGetFloatv(self, name, address):
        self.gl.glGetFloatv(name, address)
        if name == GL.GL_SMOOTH_LINE_WIDTH_RANGE:
            at(address, ctypes.c_float, 2)[:] = 1, 1

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        gl.glLineWidth(2)
        scene.primitives(gl, GL.GL_LINES, (0, 4, 0.5), (8, 4, 0.5))
        rows = (scene.resolved(gl, D32F)[:, 4] < 1).sum()
        return rows == 1 and Queries(gl).get(GL.GL_SMOOTH_LINE_WIDTH_RANGE, 2) == [1, 1]


@conformant("core", "test/*4x*")
class EverySampleIsShaded(Draws, Desktop):
    """14.3.1 sets only the least number of times that a fragment is shaded."""

    def drawing(self, mode):
        if self.get(GL.GL_SAMPLE_BUFFERS):
            yield self.switched(GL.GL_SAMPLE_SHADING, True)
            yield self.changed("glMinSampleShading", [self.get(GL.GL_MIN_SAMPLE_SHADING_VALUE)], [1])

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        fragment = "void main() { gl_FragDepth = fract(gl_FragCoord.x); }"
        scene.band(gl, 0.5, fragment=fragment)
        return scene.resolved(gl, D32F)[0, 0] != 0.5
