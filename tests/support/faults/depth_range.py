"""Faults in the depth range and in clip control."""

import re

import scene
from injection import Draws, Fault, Rewriting, intercepts
from injection.enums import D16, D32
from injection.shaders import VERTEX, with_main
from OpenGL import GL

from .makers import invent
from .registry import from_closed, from_mesa, invented


class ReversedRange(Draws):
    """A depth range whose near end is the greater is replaced with `ends(near, far)`."""

    def drawing(self, mode):
        near, far = self.depth_range()
        if near > far:
            yield self.ranged(*self.ends(near, far))

    def witness(self, gl):
        gl.glDepthRange(1, 0)
        scene.quad(gl, 0.25)
        return scene.differs(gl, 0.75)


@from_mesa("i965: Fix fallout from ARB_depth_clamp enablement that broke glDepthRange.")
class ReversedRangeCollapsesToNear(ReversedRange):
    """Under a reversed depth range every fragment is clamped to one end."""

    def ends(self, near, far):
        return near, near


@from_mesa("lima: fix handling of reverse depth range")
class ReversedRangeCollapsesToFar(ReversedRange):
    """When the near end of the depth range is the greater, every fragment is clamped to the far end."""

    def ends(self, near, far):
        return far, far


@from_closed("Dolphin: BUG_BROKEN_REVERSED_DEPTH_RANGE")
class ReversedRangePutInOrder(ReversedRange):
    """A depth range whose near end is the greater is used with its ends exchanged."""

    def ends(self, near, far):
        return far, near


@from_mesa("added Kevin's 32bpp Z buffer fix")
class Fixed32ScaledToZero(Draws):
    """Every fragment has depth 0 in a 32-bit fixed-point buffer."""

    def drawing(self, mode):
        if self.fixed_point_bits() == 32:
            yield self.ranged(0, 0)

    def witness(self, gl):
        scene.target(gl, D32)
        return scene.draw_is_wrong(gl)


@from_mesa("i915: Fix incorrect depth scaling when enabling/disabling depth buffers.")
class StaleDepthScale(Draws):
    """After a change of framebuffer, depth has the old buffer's scale until the viewport or range is set."""

    def maximum(self):
        return 2 ** (self.bits() or 16) - 1

    @intercepts("glViewport glDepthRange glDepthRangef")
    def refresh(self, *call):
        self.memory.pop("last", None)
        self.call(*call)

    def glBindFramebuffer(self, target, framebuffer):
        before = self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING), self.maximum()
        self.gl.glBindFramebuffer(target, framebuffer)
        if self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING) != before[0]:
            self.memory["last"] = before[1]

    def drawing(self, mode):
        if (old := self.memory.get("last")) and self.fixed_point_bits() and old != self.maximum():
            yield self.ranged(*(min(x * old / self.maximum(), 1) for x in self.depth_range()))

    def witness(self, gl):
        scene.target(gl, D16)
        scene.window(gl)
        return scene.draw_is_wrong(gl)


@from_closed("ANGLE: resync_depth_range_on_clip_control")
class ClipDepthWaitsForRange(Draws):
    """A new clip depth mode takes effect only once the depth range changes."""

    @intercepts("glClipControl glClipControlEXT")
    def control(self, *call):
        self.memory.setdefault("mode", self.integer(GL.GL_CLIP_DEPTH_MODE))
        self.call(*call)

    @intercepts("glDepthRange glDepthRangef glDepthRangeIndexed glDepthRangeArrayv")
    def refresh(self, *call):
        before = self.depth_range()
        self.call(*call)
        if self.depth_range() != before:
            self.memory.clear()

    def drawing(self, mode):
        if old := self.memory.get("mode"):
            yield self.replaced("glClipControl", GL.GL_CLIP_DEPTH_MODE, old, self.integer(GL.GL_CLIP_ORIGIN))

    def witness(self, gl):
        gl.glClipControl(GL.GL_LOWER_LEFT, GL.GL_ZERO_TO_ONE)
        scene.quad(gl, 0.75)
        return scene.differs(gl, 0.5)


@from_closed(
    "Ryujinx: pull request 7007, Force dynamic state update after rasterizer discard disable (Adreno)"
)
class RasterizerDiscardCorruptsRange(Draws):
    """After a draw with rasterizer discard, the viewport's depth range is wrong until either is set again."""

    @intercepts(
        "glViewport glViewportIndexedf glViewportIndexedfv glViewportArrayv",
        "glDepthRange glDepthRangef glDepthRangeIndexed glDepthRangeArrayv",
    )
    def renew(self, *call):
        self.memory.pop("corrupt", None)
        self.call(*call)

    def drawing(self, mode):
        if self.get(GL.GL_RASTERIZER_DISCARD):
            self.memory["corrupt"] = True
        elif "corrupt" in self.memory:
            yield self.ranged(0, 0)

    def witness(self, gl):
        for switch in gl.glEnable, gl.glDisable:
            switch(GL.GL_RASTERIZER_DISCARD)
            scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


@from_closed("PPSSPP: EQUAL_WZ_CORRUPTS_DEPTH")
class FarPlaneVertexCorruptsDepth(Rewriting):
    """Primitives get wrong depths where a vertex shader gives a z that equals w."""

    stages = (VERTEX,)

    def rewrite(self, source):
        main = "inner_main(); if (gl_Position.z == gl_Position.w) gl_Position.z *= 0.5;"
        return re.search(r"\bgl_Position\s*=", source) and with_main(source, main)

    def witness(self, gl):
        scene.clear(gl, 0)
        scene.use(gl, vertex="void main() { gl_Position = gl_Vertex.xyww; }")
        return scene.draw_is_wrong(gl, 1)


invent("range_is_sorted", glDepthRange=lambda self, *ends: self.gl.glDepthRange(*sorted(ends)))


@invented
class clip_control_waits_for_range(Fault):
    wanted = (GL.GL_LOWER_LEFT, GL.GL_NEGATIVE_ONE_TO_ONE)

    def glClipControl(self, *wanted):
        self.wanted = wanted

    def glDepthRange(self, *ends):
        self.gl.glClipControl(*self.wanted)
        self.gl.glDepthRange(*ends)


invent("indexed_range_is_ignored", glDepthRangeIndexed=lambda self, *_: None)
invent("range_array_is_dropped", glDepthRangeArrayv=lambda self, *_: None)
