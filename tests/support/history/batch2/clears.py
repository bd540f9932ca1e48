"""Faults in clears."""

import ctypes
from contextlib import ExitStack

from OpenGL import GL

from . import scene
from .hooks import DEPTH, STENCIL, Clears
from .state import DRAW, MAX24, answer, delete, generate, link_program

WHOLE_VIEWPORT = "void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }"
GIVEN_DEPTH = "uniform highp float depth; void main() { gl_FragDepth = depth; }"


class ClearValueReadAsFloat(Clears):
    """An unscissored clear stores about 0: the 24-bit clear value is taken for the bits of a float."""

    fix = "broadcom/vc5: Fix depth and stencil clear values."

    def clear(self, undo, bits, depth):
        if bits & DEPTH and not self.on(GL.GL_SCISSOR_TEST):
            undo.callback(self.fill, 0)

    @staticmethod
    def witness(gl):
        scene.start(gl, 0.5)
        return scene.differs(gl, 0.5)


class StencilClearWritesDepth(Clears):
    """Clearing only the stencil of a packed 24-bit buffer clears its depth too."""

    fix = "freedreno/a6xx: Fix partial z/s clears with sysmem."

    def clear(self, undo, bits, depth):
        whole = self.integer(GL.GL_STENCIL_WRITEMASK) & 255 == 255 and not self.on(GL.GL_SCISSOR_TEST)
        if bits == STENCIL and whole and (buffer := self.buffer()).stencil and buffer.bits == 24:
            undo.callback(self.fill, depth)

    @staticmethod
    def witness(gl):
        scene.start(gl)
        scene.cover(gl, 0.5)
        gl.glClear(STENCIL)
        return scene.differs(gl, 0.5)


class OnlyFirstSampleCleared(Clears):
    """An unscissored clear of a multisample depth buffer reaches sample 0 alone."""

    fix = "llvmpipe/rast: fix tile clearing for multisample color and depth tiles"

    def clear(self, undo, bits, depth):
        if (
            bits & DEPTH
            and self.integer(GL.GL_SAMPLES) > 1
            and not (self.on(GL.GL_SCISSOR_TEST) or self.buffer().layered or self.counting or self.doomed())
        ):
            self.paint_first_sample(depth)
            self.allow_writes(undo, False)

    def doomed(self):
        """Whether the current program would be deleted by using another."""
        program = self.integer(GL.GL_CURRENT_PROGRAM)
        return program and answer(self.gl.glGetProgramiv, program, GL.GL_DELETE_STATUS)

    def paint_first_sample(self, depth):
        gl, version = self.gl, "#version 300 es\n" if self.es else "#version 140\n"
        off = [GL.GL_CULL_FACE, GL.GL_STENCIL_TEST, GL.GL_SAMPLE_COVERAGE, GL.GL_SAMPLE_ALPHA_TO_COVERAGE]
        with ExitStack() as undo:
            program = link_program(gl, version + WHOLE_VIEWPORT, version + GIVEN_DEPTH)
            undo.callback(gl.glDeleteProgram, program)
            undo.callback(delete, gl.glDeleteVertexArrays, array := generate(gl.glGenVertexArrays))
            self.change(undo, gl.glUseProgram, GL.GL_CURRENT_PROGRAM, program)
            self.change(undo, gl.glBindVertexArray, GL.GL_VERTEX_ARRAY_BINDING, array)
            gl.glUniform1f(gl.glGetUniformLocation(program, b"depth"), depth)
            viewport = self.get(GL.GL_VIEWPORT, 4)
            if self.es:
                undo.callback(gl.glViewport, *map(int, viewport))
                gl.glViewport(0, 0, 4096, 4096)
            else:
                undo.callback(gl.glViewportIndexedf, 0, *viewport)
                gl.glViewportIndexedf(0, 0, 0, 4096, 4096)
                self.switch(undo, GL.GL_MULTISAMPLE, True)
                off += [GL.GL_DEPTH_CLAMP, *range(GL.GL_CLIP_DISTANCE0, GL.GL_CLIP_DISTANCE0 + 8)]
                front, back = map(int, self.get(GL.GL_POLYGON_MODE, 2))
                if self.compat:
                    off += [GL.GL_ALPHA_TEST, GL.GL_POLYGON_STIPPLE]
                    undo.callback(gl.glPolygonMode, GL.GL_BACK, back)
                undo.callback(gl.glPolygonMode, GL.GL_FRONT_AND_BACK, front)
                gl.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_FILL)
            for capability in off:
                self.switch(undo, capability, False)
            self.switch(undo, GL.GL_DEPTH_TEST, True)
            self.switch(undo, GL.GL_SAMPLE_MASK, True)
            undo.callback(gl.glSampleMaski, 0, answer(gl.glGetIntegeri_v, GL.GL_SAMPLE_MASK_VALUE, 0))
            gl.glSampleMaski(0, 1)
            self.compare(undo, GL.GL_ALWAYS)
            self.mask_colours(undo)
            gl.glDrawArrays(GL.GL_TRIANGLES, 0, 3)

    @staticmethod
    def witness(gl):
        scene.multisample_layers(gl)
        gl.glDepthFunc(GL.GL_ALWAYS)
        scene.cover(gl, 0.25)
        scene.start(gl)
        gl.glBeginQuery(GL.GL_SAMPLES_PASSED, query := generate(gl.glGenQueries))
        scene.cover(gl, 0.5)
        gl.glEndQuery(GL.GL_SAMPLES_PASSED)
        return answer(gl.glGetQueryObjectiv, query, GL.GL_QUERY_RESULT) != 64 * 64 * 4


class DepthClearLosesLowByte(Clears):
    """Clearing only the depth of a packed 24-bit buffer zeroes the low eight bits of the value."""

    fix = "i915g: Fix depth/stencil glClear"

    def clear(self, undo, bits, depth):
        buffer = self.buffer()
        if bits == DEPTH and buffer.stencil and buffer.bits == 24 and not self.on(GL.GL_SCISSOR_TEST):
            undo.callback(self.fill, (round(min(1, max(0, depth)) * MAX24) & ~255) / MAX24)

    @staticmethod
    def witness(gl):
        gl.glClear(DEPTH)
        return scene.differs(gl, 1, tolerance=1e-6)


class OnlyFirstLayerCleared(Clears):
    """A clear of a layered depth attachment reaches its first layer alone."""

    fix = "nv50: add space checks to clear functions, and respect depth"

    def clear(self, undo, bits, depth):
        gl, buffer = self.gl, self.buffer()
        if not (bits & DEPTH and buffer.layered and gl.glIsTexture(buffer.texture)):
            return
        with ExitStack() as inner:
            inner.callback(delete, gl.glDeleteFramebuffers, framebuffer := generate(gl.glGenFramebuffers))
            self.bind(inner, DRAW, framebuffer)
            gl.glFramebufferTextureLayer(DRAW, GL.GL_DEPTH_ATTACHMENT, buffer.texture, buffer.level, 0)
            self.fill(depth)
        self.allow_writes(undo, False)

    @staticmethod
    def witness(gl):
        texture = scene.new_texture(gl, target := GL.GL_TEXTURE_2D_ARRAY)
        data = (ctypes.c_float * 2)()
        gl.glTexImage3D(
            target, 0, GL.GL_DEPTH_COMPONENT24, 1, 1, 2, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, data
        )
        scene.new_framebuffer(gl, texture)
        gl.glClear(DEPTH)
        gl.glGetTexImage(target, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, data)
        return data[1] != 1
