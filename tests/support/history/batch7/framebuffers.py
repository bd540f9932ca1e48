"""Faults in attachments, clears and blits."""

import ctypes
from contextlib import contextmanager

from OpenGL import GL

from ..batch3.base import DEPTH, READ
from ..closed import scene
from ..closed.base import (
    STENCIL,
    Blits,
    Openings,
    Passes,
)


class ScissoredClearOvertakesDraw(Passes):
    """A scissored clear of depth also wipes out what the next draw writes."""

    fix = "WebRender: clear_caches_with_quads (Intel)"

    def clear(self, name, *arguments):
        self.arguments = arguments
        super().clear(name, *arguments)

    def clearing(self, name):
        self.current.clear()
        writes = self.integer(GL.GL_DEPTH_WRITEMASK) and not self.gl.glIsEnabled(GL.GL_RASTERIZER_DISCARD)
        if writes and self.gl.glIsEnabled(GL.GL_SCISSOR_TEST):
            if name.endswith("v"):
                depth = ctypes.c_float.from_address(self.arguments[-1]).value
            else:
                depth = self.get(GL.GL_DEPTH_CLEAR_VALUE) if name == "glClear" else self.arguments[-2]
            self.current["late"] = self.box(), depth
        return ()

    def box(self):
        self.gl.glGetIntegerv(GL.GL_SCISSOR_BOX, box := (ctypes.c_int * 4)())
        return box

    def changes(self):
        if late := self.current.pop("late", None):
            yield self.followed(*late)

    @contextmanager
    def followed(self, box, depth):
        yield
        before = self.box()
        with self.switched(GL.GL_SCISSOR_TEST, True):
            self.gl.glScissor(*box)
            self.fill(depth)
            self.gl.glScissor(*before)

    @staticmethod
    def witness(gl):
        gl.glScissor(0, 0, 8, 8)
        gl.glEnable(GL.GL_SCISSOR_TEST)
        scene.clear(gl, 1)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class BlitAwayFromCornerLost(Blits):
    """A depth blit fails unless its source starts at the corner of the buffer."""

    fix = "VTK: the depth blit that vtkOrderIndependentTranslucentPass avoids (NVIDIA on macOS)"

    def corners(self, source, destination):
        return None if min(source[::2]) > 0 or min(source[1::2]) > 0 else source + destination

    @staticmethod
    def witness(gl):
        source, destination = scene.target(gl, scene.D24, 0.5), scene.target(gl, scene.D24)
        gl.glBlitNamedFramebuffer(source, destination, 32, 0, 64, 64, 0, 0, 32, 64, DEPTH, GL.GL_NEAREST)
        return scene.differs(gl, 0.5)


class ResolveIntoLevelLost(Blits):
    """Depth resolved from a depth-stencil buffer into a texture level above 0 does not arrive."""

    fix = "ANGLE: expectation 42267061, DepthStencilResolveThenDrawWithoutResolve (Pixel 4)"

    def corners(self, source, destination):
        resolves = self.sample_count(READ) and self.is_packed(READ)
        return None if resolves and self.about("TEXTURE_LEVEL") else source + destination

    @staticmethod
    def witness(gl):
        source = scene.target(gl, scene.D24S8, 0.5, samples=4)
        _, destination = scene.packed(gl, levels=3, level=2)
        gl.glBlitNamedFramebuffer(source, destination, 0, 0, 16, 16, 0, 0, 16, 16, DEPTH, GL.GL_NEAREST)
        return scene.differs(gl, 0.5)


class OpeningStencilClearLost(Openings):
    """The whole clear that starts a pass leaves the stencil of a depth-stencil buffer as it was."""

    fix = "Dawn: report 430338408, use_d3d12_render_pass turned off (Intel)"

    def opening(self, bits, name, *arguments):
        if not bits & STENCIL:
            self.call(name, *arguments)
        elif name == "glClear":
            self.gl.glClear(arguments[0] & ~STENCIL)
        elif name.endswith("fi"):
            self.gl.glClearBufferfv(GL.GL_DEPTH, arguments[-3], scene.floats(arguments[-2]))

    @staticmethod
    def witness(gl):
        scene.packed(gl, stencil=5)
        return scene.byte(gl, GL.GL_STENCIL_INDEX) != 5


class OpeningClearSpoilsOtherAspect(Openings):
    """A pass that starts by clearing only the depth or stencil of a packed buffer loses the other."""

    fix = "PPSSPP: pull request 12978, Ensure depth/stencil load match on Mali"

    def opening(self, bits, *call):
        self.call(*call)
        cleared = self.current["cleared"] = self.current.get("cleared", 0) | bits
        if cleared == DEPTH:
            self.gl.glClearBufferiv(GL.GL_STENCIL, 0, (ctypes.c_int * 1)(0x5A))
        elif cleared == STENCIL:
            self.spoil()

    @staticmethod
    def witness(gl):
        scene.packed(gl, depth=0.5)
        gl.glFinish()
        gl.glClear(STENCIL)
        return scene.differs(gl, 0.5)
