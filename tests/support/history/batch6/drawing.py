"""Faults in draws and shaders."""

import ctypes
import re

from OpenGL import GL

from ..batch3.base import DEPTH, Linking, context
from ..batch3.shaders import MAIN, Rewriting
from ..closed import scene
from ..closed.base import (
    Closed,
    Draws,
    Targets,
    hooks,
)


class DisabledTestStillWrites(Targets):
    """Draws overwrite depth although the depth test is off."""

    fix = "Habitat-Sim: pull request 1181, depth cannot be visualized due to macOS GL driver bugs"

    def changes(self):
        if self.bits() and not self.tests_depth():
            yield self.switched(GL.GL_DEPTH_TEST, True)
            yield self.compared(GL.GL_ALWAYS)

    @staticmethod
    def witness(gl):
        scene.clear(gl, 1)
        scene.quad(gl, 0.5, None)
        return scene.differs(gl, 1)


class NoFragmentShaderNoDepth(Linking, Closed):
    """A program or pipeline that has no fragment shader writes no depth."""

    fix = "Dawn: use_placeholder_fragment_in_vertex_only_pipeline (Intel)"

    def changes(self):
        program = self.program()
        staged = not program and self.integer(GL.GL_PROGRAM_PIPELINE_BINDING)
        if staged or self.sources.get((context(), program)) == "":
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        scene.clear(gl, 1)
        scene.use(gl, GL.GL_VERTEX_SHADER, "void main() { gl_Position = gl_Vertex; }")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class FarPlaneVertexCorruptsDepth(Rewriting):
    """Primitives get wrong depths where a vertex shader gives a z that equals w."""

    fix = "PPSSPP: EQUAL_WZ_CORRUPTS_DEPTH"

    def rewrite(self, source):
        if not MAIN.search(source) or not re.search(r"\bgl_Position\s*=", source):
            return None
        main = "void main() { inner_main(); if (gl_Position.z == gl_Position.w) gl_Position.z *= 0.5; }"
        return f"{MAIN.sub('void inner_main()', source)}\n{main}\n"

    def glShaderSource(self, shader, count, strings, lengths):
        kind = self.gl.glIsShader(shader) and self.ask("glGetShaderiv", shader, GL.GL_SHADER_TYPE)
        if kind == GL.GL_VERTEX_SHADER and (new := self.rewritten(count, strings, lengths)):
            count, strings, lengths = 1, new, None
        self.gl.glShaderSource(shader, count, strings, lengths)

    def glCreateShaderProgramv(self, kind, count, strings):
        if kind == GL.GL_VERTEX_SHADER and (new := self.rewritten(count, strings)):
            count, strings = 1, new
        return self.gl.glCreateShaderProgramv(kind, count, strings)

    @staticmethod
    def witness(gl):
        scene.clear(gl, 0)
        scene.use(gl, GL.GL_VERTEX_SHADER, "void main() { gl_Position = gl_Vertex.xyww; }")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 1)


class OutlinesNotOffset(Draws):
    """Polygons drawn as lines get no polygon offset."""

    fix = "ANGLE: expectation 369540617, PolygonModeTest.DrawLinesWithDepthOffset (AMD on macOS)"

    def changes(self):
        if not self.is_es():
            yield self.switched(GL.GL_POLYGON_OFFSET_LINE, False)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D16)
        gl.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
        gl.glEnable(GL.GL_POLYGON_OFFSET_LINE)
        gl.glPolygonOffset(0, 4096)
        gl.glEnable(GL.GL_DEPTH_TEST)
        gl.glRectf(-61 / 64, -61 / 64, 0.5, 0.5)
        return scene.read(gl, 8, 1) < 0.51


class ReadOnlyWrittenDepthFails(Linking, Targets):
    """With depth writes off, a shader that sets gl_FragDepth always fails the depth test."""

    fix = "Flycast: pull request 752, workaround for Intel driver bug when depth write is disabled"

    def changes(self):
        if not self.integer(GL.GL_DEPTH_WRITEMASK) and "gl_FragDepth" in self.source():
            yield self.compared(GL.GL_NEVER)

    @staticmethod
    def witness(gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT | DEPTH)
        scene.shade(gl, "gl_FragColor = vec4(1); gl_FragDepth = 0.5;")
        gl.glDepthMask(False)
        scene.quad(gl, 0.5, GL.GL_LESS)
        return not scene.byte(gl, GL.GL_RED)


@hooks("glBeginQuery glBeginQueryEXT", "start")
@hooks("glGetQueryObjectuivEXT", "result")
@hooks("glGetQueryObjectiv glGetQueryObjectuiv glGetQueryObjecti64v glGetQueryObjectui64v", "result")
class AnySamplesIgnoresDepthTest(Draws):
    """A query for any samples says yes although every fragment failed the depth test."""

    fix = "Dawn: report 1870, the occlusion predicate does not work (Intel)"

    def start(self, name, target, query):
        self.memory.pop(("query", query), None)
        self.call(name, target, query)

    def changes(self):
        tests = self.tests_depth() and not self.gl.glIsEnabled(GL.GL_RASTERIZER_DISCARD)
        if tests and (query := self.ask("glGetQueryiv", GL.GL_ANY_SAMPLES_PASSED, GL.GL_CURRENT_QUERY)):
            self.memory["query", query] = True
        return ()

    def result(self, name, query, question, address):
        self.call(name, query, question, address)
        wrong = question == GL.GL_QUERY_RESULT and ("query", query) in self.memory
        if wrong and address and (self.is_es() or not self.integer(GL.GL_QUERY_BUFFER_BINDING)):
            (ctypes.c_int64 if "64" in name else ctypes.c_int).from_address(address).value = 1

    @staticmethod
    def witness(gl):
        scene.clear(gl, 0.25)
        gl.glBeginQuery(GL.GL_ANY_SAMPLES_PASSED, query := scene.generate(gl.glGenQueries))
        scene.quad(gl, 0.5, GL.GL_LESS)
        gl.glEndQuery(GL.GL_ANY_SAMPLES_PASSED)
        gl.glGetQueryObjectuiv(query, GL.GL_QUERY_RESULT, passed := (ctypes.c_uint * 1)())
        return passed[0]


class DiscardWritesStencil(Targets, Rewriting):
    """Discarded fragments update the stencil when the draw writes no depth."""

    # A second draw lets through the discarded fragments alone, so glBegin and glEnd are not affected.
    fix = "PPSSPP: NO_DEPTH_CANNOT_DISCARD_STENCIL_ADRENO"
    function = re.compile(r"(\b(high|medium|low)p\s+)?\b\w+\s+\w+\s*\([^;{}()]*\)\s*\{")

    def rewrite(self, source):
        new, count = re.subn(r"\bdiscard\s*;", "{ if (!second_draw) discard; was_discarded = true; }", source)
        if not count or not MAIN.search(new) or re.search("gl_FragDepth|early_fragment_tests", new):
            return None
        new = self.function.sub(r"uniform bool second_draw; bool was_discarded = false; \g<0>", new, 1)
        main = "void main() { inner_main(); if (second_draw && !was_discarded) discard; }"
        return f"{MAIN.sub('void inner_main()', new)}\n{main}\n"

    def draw(self, *call):
        self.call(*call)
        program = self.program()
        writes = self.tests_depth() and self.integer(GL.GL_DEPTH_WRITEMASK)
        if writes or not self.gl.glIsEnabled(GL.GL_STENCIL_TEST) or not self.is_complete():
            return
        captures = self.integer(GL.GL_TRANSFORM_FEEDBACK_ACTIVE)
        linked = program and not captures and self.ask("glGetProgramiv", program, GL.GL_LINK_STATUS)
        if linked and (location := self.gl.glGetUniformLocation(program, b"second_draw")) >= 0:
            self.gl.glProgramUniform1i(program, location, 1)
            with self.coloured(lambda mask: [0] * 4):
                self.call(*call)
            self.gl.glProgramUniform1i(program, location, 0)

    @staticmethod
    def witness(gl):
        scene.packed(gl)
        scene.shade(gl, "if (gl_FragCoord.x < 32.0) discard;")
        gl.glEnable(GL.GL_STENCIL_TEST)
        gl.glStencilOp(GL.GL_INCR, GL.GL_INCR, GL.GL_INCR)
        gl.glRectf(-1, -1, 1, 1)
        return scene.byte(gl, GL.GL_STENCIL_INDEX)
