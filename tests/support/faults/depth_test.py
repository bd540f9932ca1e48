"""Faults in the depth test, and in what draws cover."""

import ctypes

import numpy as np
import scene
from injection import Draws, Fault, afterwards, entered
from injection.enums import D16, DEPTH, DIRECTIONS, POINTS_AND_LINES
from OpenGL import GL

from .makers import followed_by, invent, under, without
from .registry import from_closed, from_mesa, invented
from .render_passes import Remembers


@from_mesa("fixed typo in depth_test_pixels(), should fix reported VTK failures")
class PointsTestedOnDiagonal(Draws):
    """The fragment of a point or line at (x, y) tests and writes the depth at (x, x)."""

    def drawing(self, mode):
        if mode <= GL.GL_LINE_STRIP and self.tests_depth() and (before := self.load()) is not None:
            seen, side = before.copy(), min(before.shape)
            seen[:, :side] = before.diagonal()
            self.store(seen)
            yield afterwards(self.finish, before, self.load(), side)

    def finish(self, before, seen, side):
        after = self.load()
        y, x = np.nonzero((after != seen)[:, :side])
        before[x, x] = after[y, x]
        self.store(before)

    def witness(self, gl):
        scene.start(gl)
        scene.dot(gl, 8, 20)
        return scene.differs(gl, 0.5, 8, 20)


@from_mesa("swrast: fix Z testing of points/lines for 16-bit depth buffers")
class PointsAndLinesAlwaysNearer(Draws):
    """On a 16-bit buffer, points and lines compare as nearer than what is stored."""

    def drawing(self, mode):
        if mode in POINTS_AND_LINES and self.tests_depth() == 16:
            yield self.compared(GL.GL_ALWAYS if self.integer(GL.GL_DEPTH_FUNC) & 1 else GL.GL_NEVER)

    def witness(self, gl):
        scene.target(gl, D16)
        scene.start(gl, 0.25)
        scene.dot(gl, 1, 1)
        return scene.differs(gl, 0.25)


@from_mesa("llvmpipe: Fix depth mask computation.")
class EmptyMaskOf24Bits(Draws):
    """In a 24-bit buffer all depths compare as equal, and none is written."""

    def drawing(self, mode):
        if self.tests_depth() == 24:
            yield self.compared(GL.GL_ALWAYS if self.integer(GL.GL_DEPTH_FUNC) & 2 else GL.GL_NEVER)
            yield self.mask(False)

    def witness(self, gl):
        scene.start(gl)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.5)


@from_mesa("i915: Disable the depth test whenever we don't have a depth buffer.")
class TestedWithoutBuffer(Draws):
    """The depth test runs against zeros in a framebuffer that has no depth buffer."""

    def drawing(self, mode):
        if self.get(GL.GL_DEPTH_TEST) and not self.integer(GL.GL_DEPTH_FUNC) & 4 and not self.bits():
            yield self.scissored((0, 0, 0, 0))

    def witness(self, gl):
        scene.attach(gl, 0)
        scene.add_color(gl)
        scene.start(gl)
        scene.cover(gl, 0.5)
        return not scene.byte(gl)


@from_mesa("r300g: disable HiZ permanently if the the depth function is inverted")
class StaleBoundsAfterInversion(Remembers):
    """After the comparison is inverted and restored, fragments must also beat the depths from before."""

    def drawing(self, mode):
        direction, memory = DIRECTIONS.get(self.integer(GL.GL_DEPTH_FUNC)), self.memory
        if not (direction and self.tests_depth()):
            return
        stale = memory.get("stale")
        if memory.setdefault("direction", direction) != direction:
            if stale is None and self.writes_depth():
                memory["stale"] = self.load()
        elif stale is not None and (true := self.load(stale.shape)) is not None:
            self.store(np.where(direction * stale < direction * true, stale, true))
            yield afterwards(self.merge, true, self.load(true.shape))

    def merge(self, true, bound):
        after = self.load(true.shape)
        self.store(np.where(after == bound, true, after))

    def witness(self, gl):
        scene.start(gl)
        for function, depth in ((GL.GL_LESS, 0.25), (GL.GL_GREATER, 0.75), (GL.GL_LESS, 0.5)):
            gl.glDepthFunc(function)
            scene.cover(gl, depth)
        return scene.differs(gl, 0.5)


@from_closed("Habitat-Sim: pull request 1181, depth cannot be visualized due to macOS GL driver bugs")
class DisabledTestStillWrites(Draws):
    """Draws overwrite depth although the depth test is off."""

    def drawing(self, mode):
        if self.bits() and not self.tests_depth():
            yield self.switched(GL.GL_DEPTH_TEST, True)
            yield self.compared(GL.GL_ALWAYS)

    def witness(self, gl):
        scene.clear(gl, 1)
        scene.quad(gl, 0.5, None)
        return scene.differs(gl, 1)


invent(
    "mask_off_disables_test",
    **followed_by("glDepthMask", lambda self, on: on or self.gl.glDisable(GL.GL_DEPTH_TEST)),
)
invent("draw_ignores_scissor", **without(GL.GL_SCISSOR_TEST, "glDrawArrays"))


def comparing(choose):
    def change(self, *_):
        function = choose(self.integer(GL.GL_DEPTH_FUNC), self.get(GL.GL_DEPTH_TEST))
        return entered((self.compared(function), self.switched(GL.GL_DEPTH_TEST, True)))

    return under("glDrawArrays", change)


invent("disabled_test_still_writes", **comparing(lambda func, enabled: func if enabled else GL.GL_ALWAYS))
invent("less_is_lequal", **comparing(lambda func, _: GL.GL_LEQUAL if func == GL.GL_LESS else func))


@invented
class gequal_is_greater_in_24_bits(Fault):
    def glDepthFunc(self, func):
        is_hit = func == GL.GL_GEQUAL and self.framebuffer() and self.bits() == 24
        self.gl.glDepthFunc(GL.GL_GREATER if is_hit else func)


@invented
class greater_leaves_a_stale_bound(Fault):
    """The bound is the cleared depth. Until the next read, GL_LESS rejects a draw that lies beyond it."""

    limit = depth = None
    is_stale = False

    def glClear(self, bits):
        if bits & DEPTH:
            self.limit, self.is_stale = self.get(GL.GL_DEPTH_CLEAR_VALUE), False
        self.gl.glClear(bits)

    def glReadPixels(self, *arguments):
        self.limit = None
        self.gl.glReadPixels(*arguments)

    def glBufferData(self, target, size, address, usage):
        self.depth = address and (ctypes.c_float.from_address(address + 8).value + 1) / 2
        self.gl.glBufferData(target, size, address, usage)

    def glDrawArrays(self, *arguments):
        func = self.get(GL.GL_DEPTH_TEST) and self.get(GL.GL_DEPTH_FUNC)
        self.is_stale |= func == GL.GL_GREATER
        if not (self.is_stale and self.limit and func == GL.GL_LESS and self.depth > self.limit):
            self.gl.glDrawArrays(*arguments)


invent("range_draw_is_untested", **without(GL.GL_DEPTH_TEST, "glDrawRangeElements"))
invent(
    "viewport_is_never_negative",
    glViewport=lambda self, x, y, *size: self.gl.glViewport(max(x, 0), max(y, 0), *size),
)
