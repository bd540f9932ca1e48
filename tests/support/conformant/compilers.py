"""Compilers and linkers that hold to the letter of the specification, where Mesa's are lenient."""

import scene
from injection import ask, intercepts
from injection.shaders import shaders_of
from judges import glslang
from OpenGL import GL

from .difference import Difference, conformant

_VERTEX = "invariant gl_Position;\nvoid main() { gl_Position = vec4(0.0); }"


def _links(gl, version, **stages):
    return ask(gl.glGetProgramiv, scene.link(gl, version, vertex=_VERTEX, **stages), GL.GL_LINK_STATUS)


class StrictLinker(Difference):
    """Fails to link whatever the GLSL text forbids."""

    def glLinkProgram(self, program):
        if any(glslang.forbidden([*shaders_of(self, program)])):
            # A shader that was never compiled stops the link.
            self.gl.glAttachShader(program, self.gl.glCreateShader(GL.GL_COMPUTE_SHADER))
        self.gl.glLinkProgram(program)


@conformant("es", "*early-writes*", "test/early-*", "search")
class NoDepthOutputUnderEarlyTests(StrictLinker):
    """GLSL ES 3.10 section 4.4.1."""

    def witness(self, gl):
        fragment = "layout(early_fragment_tests) in;\nvoid main() { gl_FragDepth = 0.5; }"
        return not _links(gl, "310 es", fragment=fragment)


@conformant("core", "sampling/unattached*", "sampling/lookup*/*-d16-texture")
class NoPrecisionOnSamplers(StrictLinker):
    """GLSL 3.30 section 4.5.2 gives it to floats and integers alone."""

    def witness(self, gl):
        return not _links(gl, "330", fragment="uniform highp sampler2D image;\nvoid main() {}")


@conformant("core", "d16-*via-geometry*", "d16-*via-tessellation*")
class InvarianceMustMatch(StrictLinker):
    """GLSL 1.50 to 4.10, section 4.6.1."""

    def witness(self, gl):
        geometry = "layout(points) in;\nlayout(points, max_vertices = 1) out;\nvoid main() {}"
        return not _links(gl, "150", geometry=geometry)


@conformant("core", "*-absent*")
class DrawsNeedAFragmentShader(Difference):
    """Section 2.11 of OpenGL 4.1 core leaves a draw without one undefined. macOS is reported to refuse it."""

    apis = ("core",)
    environment = {"MESA_GL_VERSION_OVERRIDE": "4.1"}

    @intercepts("glDrawArrays", "glDrawArraysInstanced", "glDrawArraysIndirect", "glDrawElements")
    def draw(self, name, *arguments):
        if GL.GL_FRAGMENT_SHADER in dict(shaders_of(self, self.integer(GL.GL_CURRENT_PROGRAM))):
            self.call(name, *arguments)
        else:
            self.gl.glEndQuery(GL.GL_TIME_ELAPSED)  # for its GL_INVALID_OPERATION

    def witness(self, gl):
        scene.small_target(gl, GL.GL_DEPTH_COMPONENT16)
        scene.use(gl, 150, vertex=_VERTEX)
        gl.glBindVertexArray(scene.generate(gl.glGenVertexArrays))
        gl.glDrawArrays(GL.GL_POINTS, 0, 1)
        return gl.glGetError() == GL.GL_INVALID_OPERATION
