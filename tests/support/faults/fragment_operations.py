"""Faults where depth meets alpha, stencil, coverage, blending and queries."""

import ctypes
import re

import scene
from injection import Draws, Fault, Programs, intercepts
from injection.enums import D24, DEPTH, DIRECTIONS, MASK
from injection.framebuffers import FLUSHES
from OpenGL import GL

from .makers import invent, masked_when, skipped
from .registry import from_closed, from_mesa, invented
from .render_passes import Remembers


@from_mesa("freedreno: Disable LRZ write when alpha-to-coverage is enabled")
class UncoveredSamplesOcclude(Draws):
    """Samples that alpha-to-coverage drops still hide what is drawn behind them."""

    samples = 4

    def drawing(self, mode):
        needed = GL.GL_SAMPLE_ALPHA_TO_COVERAGE, GL.GL_SAMPLE_BUFFERS, GL.GL_DEPTH_TEST, MASK
        unwanted = GL.GL_BLEND, GL.GL_STENCIL_TEST, GL.GL_TRANSFORM_FEEDBACK_ACTIVE
        is_ordered = self.integer(GL.GL_DEPTH_FUNC) in DIRECTIONS
        if is_ordered and all(map(self.get, needed)) and not any(map(self.get, unwanted)):
            yield self.repeated((self.switched(GL.GL_SAMPLE_ALPHA_TO_COVERAGE, False), self.color_mask()))

    def witness(self, gl):
        scene.start(gl)
        gl.glEnable(GL.GL_SAMPLE_ALPHA_TO_COVERAGE)
        gl.glColor4f(0, 0, 0, 0)
        gl.glRectf(-1, -1, 1, 1)
        gl.glColor4f(1, 1, 1, 1)
        scene.cover(gl, 0.75)
        return not scene.byte(gl)


@from_mesa("r600g: fix alpha-test with HyperZ enabled, fixing L4D2 tree corruption")
class LateAlphaTestWritesDepth(Draws):
    """An alpha test turned on with no change of shader lets the fragments that it rejects write depth."""

    def drawing(self, mode):
        program, alpha = self.program(), self.tests_alpha()
        if self.memory.get("program") != program:
            self.memory.update(program=program, alpha=alpha)
        is_stale = alpha and not self.memory["alpha"] and self.tests_depth()
        if is_stale and not self.integer(GL.GL_TRANSFORM_FEEDBACK_ACTIVE):
            yield self.repeated(
                (self.switched(GL.GL_ALPHA_TEST, False), self.color_mask(), self.stencil_mask(0))
            )

    def witness(self, gl):
        scene.quad(gl, 0.75)
        gl.glEnable(GL.GL_ALPHA_TEST)
        gl.glAlphaFunc(GL.GL_LESS, 0.5)
        scene.quad(gl, 0.25)
        return scene.differs(gl, 0.75)


@from_mesa("llvmpipe: fix depth+stencil logic error")
class FailedDepthWrittenUnderStencil(Draws):
    """With the stencil test on, fragments that fail the depth test still write their depth."""

    def drawing(self, mode):
        is_hit = self.get(GL.GL_STENCIL_TEST) and self.writes_depth() and self.is_packed()
        if is_hit and not self.is_counting():
            yield self.repeated((self.compared(GL.GL_ALWAYS), self.color_mask(), self.stencil_mask(0)))

    def witness(self, gl):
        scene.start(gl, 0.25)
        gl.glEnable(GL.GL_STENCIL_TEST)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.25)


@from_mesa("llvmpipe: Fix depth-stencil regression.")
class StencilWriteWipesDepth(Draws):
    """With the depth test off, a draw that may write stencil zeroes the depth packed beside it."""

    def drawing(self, mode):
        writes = self.get(GL.GL_STENCIL_TEST) and self.integer(GL.GL_STENCIL_WRITEMASK) & 0xFF
        if writes and not self.get(GL.GL_DEPTH_TEST) and self.is_packed():
            yield from (self.switched(GL.GL_DEPTH_TEST, True), self.mask(True))
            yield from (self.ranged(0, 0), self.compared(GL.GL_ALWAYS))

    def witness(self, gl):
        scene.clear(gl, 0.5)
        gl.glEnable(GL.GL_STENCIL_TEST)
        gl.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_INCR)
        scene.quad(gl, 0.25, None)
        return scene.differs(gl, 0.5)


@from_closed("PPSSPP: COLORWRITEMASK_BROKEN_WITH_DEPTHTEST")
class DepthTestLiftsColorMask(Draws):
    """With the depth test on, a mask that turns off red, green and blue does not keep them."""

    def drawing(self, mode):
        if self.tests_depth():
            yield self.color_mask(lambda mask: mask if any(mask[:3]) else [1] * 4)

    def witness(self, gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        gl.glColorMask(0, 0, 0, 0)
        scene.quad(gl, 0.5)
        return scene.byte(gl)


@from_mesa("freedreno/a6xx: disable LRZ when blending")
class BlendedDrawOccludesEarlierOnes(Remembers):
    """A blended draw that writes depth rejects the earlier fragments behind it, so it blends with black."""

    @intercepts(FLUSHES, "glFenceSync")
    def flush(self, *call):
        return self.forget(*call)

    def clearing(self, clear):
        if clear.bits & DEPTH:
            self.memory.update(drawn=False, black=not any(self.get(GL.GL_COLOR_CLEAR_VALUE, 3)))

    def drawing(self, mode):
        memory = self.memory
        if not (memory.get("black") and self.writes_depth() and self.integer(GL.GL_DEPTH_FUNC) in DIRECTIONS):
            return
        if memory["drawn"] and self.get(GL.GL_BLEND) and not self.get(GL.GL_STENCIL_TEST):
            names = GL.GL_BLEND_SRC_RGB, GL.GL_BLEND_DST_RGB, GL.GL_BLEND_SRC_ALPHA, GL.GL_BLEND_DST_ALPHA
            factors = [self.integer(name) for name in names]
            yield self.changed("glBlendFuncSeparatei", factors, (factors[0], GL.GL_ZERO, *factors[2:]), 0)
        memory["drawn"] = True

    def witness(self, gl):
        scene.start(gl)
        gl.glColor3f(1, 0, 0)
        scene.cover(gl, 0.75)
        gl.glEnable(GL.GL_BLEND)
        gl.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        gl.glColor3f(0, 1, 0)
        scene.cover(gl, 0.25)
        return not scene.byte(gl)


@from_closed("Dawn: report 1870, the occlusion predicate does not work (Intel)")
class AnySamplesIgnoresDepthTest(Draws):
    """A query for any samples says yes although every fragment failed the depth test."""

    @intercepts("glBeginQuery glBeginQueryEXT")
    def start(self, name, target, query):
        self.memory.pop(("query", query), None)
        self.call(name, target, query)

    def drawing(self, mode):
        tests = self.tests_depth() and not self.get(GL.GL_RASTERIZER_DISCARD)
        if tests and (query := self.query(GL.GL_ANY_SAMPLES_PASSED)):
            self.memory["query", query] = True

    @intercepts(
        "glGetQueryObjectuivEXT",
        "glGetQueryObjectiv glGetQueryObjectuiv glGetQueryObjecti64v glGetQueryObjectui64v",
    )
    def result(self, name, query, question, address):
        self.call(name, query, question, address)
        wrong = question == GL.GL_QUERY_RESULT and ("query", query) in self.memory
        if wrong and address and (self.is_es() or not self.integer(GL.GL_QUERY_BUFFER_BINDING)):
            (ctypes.c_int64 if "64" in name else ctypes.c_int).from_address(address).value = 1

    def witness(self, gl):
        scene.clear(gl, 0.25)
        return scene.samples_passed(gl, scene.quad, 0.5, GL.GL_LESS, kind=GL.GL_ANY_SAMPLES_PASSED)


@from_closed("Skia: fNeverDisableColorWrites (PowerVR)")
class SampleMaskWithoutColorDropsAll(Programs):
    """With colour writes off, a shader that sets the sample mask loses every fragment."""

    def drawing(self, mode):
        if re.search(r"\bgl_SampleMask\b", self.source()) and not any(self.get(GL.GL_COLOR_WRITEMASK, 4)):
            yield self.switched(GL.GL_RASTERIZER_DISCARD, True)

    def witness(self, gl):
        scene.target(gl, D24, samples=4)
        gl.glColorMask(0, 0, 0, 0)
        scene.shade(gl, "gl_SampleMask[0] = 1;")
        scene.quad(gl, 0.5)
        return scene.lookup_is_wrong(gl, 0.5, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")


@invented
class alpha_test_comes_after_the_write(Fault):
    def glDrawArrays(self, *arguments):
        self.gl.glDrawArrays(*arguments)
        if self.get(GL.GL_ALPHA_TEST):
            with self.color_mask(), self.switched(GL.GL_ALPHA_TEST, False):
                self.gl.glDrawArrays(*arguments)


invent(
    "alpha_blending_writes_no_depth",
    **masked_when(lambda self: self.get(GL.GL_BLEND_SRC_RGB) == GL.GL_SRC_ALPHA),
)


def _clear_by_drawing(self, bits):
    self.gl.glClear(bits)
    if self.query(GL.GL_SAMPLES_PASSED) and self.get(GL.GL_CURRENT_PROGRAM):
        with self.mask(False), self.switched(GL.GL_DEPTH_TEST, False):
            self.gl.glDrawArrays(GL.GL_TRIANGLES, 0, 3)


invent("query_counts_clears", glClear=_clear_by_drawing)


def _writes_stencil_alone(self):
    is_masked = not (self.get(MASK) or any(self.get(GL.GL_COLOR_WRITEMASK, 4)))
    is_tested = is_masked and self.get(GL.GL_STENCIL_TEST)
    return is_tested and self.get(GL.GL_STENCIL_PASS_DEPTH_PASS) == GL.GL_REPLACE


invent("draw_of_stencil_alone_is_lost", **skipped("glDrawArrays", _writes_stencil_alone))
