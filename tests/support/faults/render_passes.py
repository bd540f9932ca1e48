"""Depth that is loaded, stored or cleared wrongly at the ends of a render pass."""

import numpy as np
import scene
from injection import Clears, Draws, Passes, WholeClears, afterwards, intercepts
from injection.enums import D24, DEPTH, FRAMEBUFFER, MAX24, POINTS_AND_LINES, STENCIL
from injection.framebuffers import ATTACHES, BLITS, FLUSHES
from injection.transfers import DOWNLOADS, TEXTURE_CLEARS
from OpenGL import GL

from .registry import from_closed, from_mesa


class Remembers(Draws, Clears):
    """`memory` is about the depth buffer, and goes when that is cleared or may have been replaced."""

    @intercepts(
        ATTACHES,
        BLITS,
        TEXTURE_CLEARS,
        "glBindFramebuffer glRenderbufferStorage glNamedRenderbufferStorage",
        "glTexImage2D glTexSubImage2D glTextureSubImage2D glCopyImageSubData",
    )
    def forget(self, *call):
        self.memory.clear()
        return self.call(*call)

    def delete(self, *call):
        self.forget(*call)

    def clearing(self, clear):
        if clear.bits & DEPTH:
            self.memory.clear()


TILE = 64


@from_mesa("llvmpipe: Don't reset the bin when there's a zsbuf bound.")
class OpaqueTileDropsEarlierDepth(Remembers):
    """An opaque draw with no depth test undoes the unflushed depth writes of each tile that it fills."""

    @intercepts(FLUSHES, DOWNLOADS, "glFenceSync")
    def flush(self, *call):
        return self.forget(*call)

    def drawing(self, mode):
        memory = self.memory
        if self.writes_depth() and "flushed" not in memory:
            memory["flushed"] = self.load()
        flushed = memory.get("flushed")
        if flushed is None or mode in POINTS_AND_LINES or not self.is_opaque():
            return
        if (true := self.load(flushed.shape)) is not None:
            self.store(np.full(true.shape, 0.987))
            yield afterwards(self.drop, flushed, true, self.load(true.shape))
            yield from (self.switched(GL.GL_DEPTH_TEST, True), self.compared(GL.GL_ALWAYS), self.mask(True))

    def is_opaque(self):
        tests = GL.GL_DEPTH_TEST, GL.GL_STENCIL_TEST, GL.GL_BLEND, GL.GL_SCISSOR_TEST
        return not (any(map(self.get, tests)) or self.tests_alpha()) and all(
            self.get(GL.GL_COLOR_WRITEMASK, 4)
        )

    def drop(self, flushed, true, marker):
        covered = self.load(true.shape) != marker
        for y in range(0, true.shape[0] - TILE + 1, TILE):
            for x in range(0, true.shape[1] - TILE + 1, TILE):
                if covered[tile := np.s_[y : y + TILE, x : x + TILE]].all():
                    true[tile] = flushed[tile]
        self.store(true)

    def witness(self, gl):
        scene.start(gl)
        scene.cover(gl, 0.5)
        gl.glDisable(GL.GL_DEPTH_TEST)
        scene.cover(gl, 0.25)
        return scene.differs(gl, 0.5)


@from_mesa("freedreno/a3xx: fix depth/stencil restore format")
class ReloadSwapsBytes(Remembers):
    """A tested draw after a flush, with no clear between, finds the outer bytes of 24-bit depth swapped."""

    @intercepts(FLUSHES, "glFenceSync")
    def flush(self, *call):
        self.memory["flushed"] = True
        return self.call(*call)

    def drawing(self, mode):
        is_reloaded = self.get(GL.GL_DEPTH_TEST) and self.memory.pop("flushed", False)
        if is_reloaded and self.bits() == 24 and (depths := self.load()) is not None:
            z = np.rint(depths * MAX24).astype(np.uint32)
            self.store((z >> 16 | z & 0xFF00 | (z & 0xFF) << 16) / MAX24)

    def witness(self, gl):
        scene.start(gl, 0x400010 / MAX24)
        gl.glFinish()
        scene.cover(gl, 0.75)
        return scene.differs(gl, 0.25)


@from_mesa("freedreno/a3xx: fix depth/stencil gmem restore")
class DepthNotRestored(Draws, WholeClears):
    """Depth is lost when drawing resumes without a clear, after a flush or a draw to another buffer."""

    @intercepts(FLUSHES)
    def flush(self, *call):
        self.memory.pop("last", None)
        self.call(*call)

    def cleared(self, _):
        self.memory["last"] = self.image()

    def drawing(self, mode):
        if self.tests_depth():
            if self.memory.get("last") != self.image():
                with self.scissored(None):
                    self.fill(0)
            self.memory["last"] = self.image()

    def witness(self, gl):
        scene.clear(gl, 1)
        gl.glFlush()
        scene.quad(gl, 0.5, GL.GL_LESS)
        return scene.differs(gl, 0.5)


@from_closed("GLideN64: pull requests 1069 and 1728, the extra masked depth clear for PowerVR")
class FirstClearOnReturnLost(Draws, Clears):
    """On coming back to a framebuffer object that holds drawn depth, the first clear of depth is lost."""

    def drawing(self, mode):
        if (framebuffer := self.framebuffer()) and self.tests_depth():
            self.memory[FRAMEBUFFER, framebuffer] = "drawn"

    @intercepts("glBindFramebuffer")
    def bind(self, *call):
        before = self.framebuffer()
        self.call(*call)
        if self.framebuffer() != before and (FRAMEBUFFER, before) in self.memory:
            self.memory[FRAMEBUFFER, before] = "left"

    def clearing(self, clear):
        if self.memory.pop((FRAMEBUFFER, self.framebuffer()), None) == "left":
            yield self.mask(False)

    def witness(self, gl):
        framebuffer = scene.target(gl, D24)
        scene.quad(gl, 0.25)
        scene.window(gl)
        gl.glBindFramebuffer(FRAMEBUFFER, framebuffer)
        return scene.clear_is_wrong(gl)


@from_closed("ANGLE: prefer_draw_clear_over_vkCmdClearAttachments (Qualcomm)")
class ClearInMidPassLost(Passes):
    """A clear of depth that follows a draw in the same pass is lost."""

    def clearing(self, clear):
        if "drawn" in self.current:
            yield self.mask(False)

    def witness(self, gl):
        scene.quad(gl, 0.25)
        return scene.clear_is_wrong(gl)


@from_closed("WebRender: clear_caches_with_quads (Intel)")
class ScissoredClearOvertakesDraw(Passes):
    """A scissored clear of depth also wipes out what the next draw writes."""

    def clearing(self, clear):
        self.current.clear()
        if clear.bits & DEPTH and not clear.is_whole:
            self.current["late"] = self.box(), clear.depth

    def drawing(self, mode):
        if late := self.current.pop("late", None):
            yield afterwards(self.spoil, *late)

    def witness(self, gl):
        scene.scissor(gl, 0, 0, 8, 8)
        scene.clear(gl, 1)
        return scene.draw_is_wrong(gl)


class Openings(Passes):
    """`opening(bits)` yields the changes for each whole clear of a packed buffer before a pass's draws."""

    planes = DEPTH | STENCIL

    def clearing(self, clear):
        is_opening = clear.bits and clear.is_whole and self.is_packed() and "drawn" not in self.current
        return is_opening and self.opening(clear.bits)


@from_closed("Dawn: report 430338408, use_d3d12_render_pass turned off (Intel)")
class OpeningStencilClearLost(Openings):
    """The whole clear that starts a pass leaves the stencil of a depth-stencil buffer as it was."""

    def opening(self, bits):
        if bits & STENCIL:
            yield self.stencil_mask(0)

    def witness(self, gl):
        scene.packed(gl, stencil=5)
        return scene.byte(gl, GL.GL_STENCIL_INDEX) != 5


@from_closed("PPSSPP: pull request 12978, Ensure depth/stencil load match on Mali")
class OpeningClearSpoilsOtherAspect(Openings):
    """A pass that starts by clearing only the depth or stencil of a packed buffer loses the other."""

    def opening(self, bits):
        cleared = self.current["cleared"] = self.current.get("cleared", 0) | bits
        if cleared != DEPTH | STENCIL:
            yield afterwards(self.spoil_stencil if cleared == DEPTH else self.spoil)

    def witness(self, gl):
        scene.packed(gl, depth=0.5)
        gl.glFinish()
        gl.glClear(STENCIL)
        return scene.differs(gl, 0.5)


@from_closed("ANGLE: disallow_mixed_depth_stencil_load_op_none_and_load (ARM)")
class UnusedAspectLost(Passes):
    """A pass that tests only a packed buffer's depth or stencil, and clears neither, loses the other."""

    planes = DEPTH | STENCIL

    def clear(self, *call):
        self.in_pass = self.framebuffer()
        super().clear(*call)

    def clearing(self, clear):
        if self.framebuffer() == self.in_pass:
            self.current["used"] = DEPTH | STENCIL

    def drawing(self, mode):
        used = DEPTH * self.integer(GL.GL_DEPTH_TEST) | STENCIL * self.integer(GL.GL_STENCIL_TEST)
        self.current["used"] = self.current.get("used", 0) | used

    def finish(self):
        used = self.current.get("used")
        if used in (DEPTH, STENCIL) and self.is_complete() and self.is_packed():
            (self.spoil if used == STENCIL else self.spoil_stencil)()
        super().finish()

    def witness(self, gl):
        scene.packed(gl)
        gl.glFinish()
        gl.glEnable(GL.GL_STENCIL_TEST)
        scene.quad(gl, 0.5, None)
        return scene.differs(gl, 1)
