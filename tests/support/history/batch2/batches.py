"""Faults that depend on what was drawn earlier."""

import numpy as np
from OpenGL import GL

from . import scene
from .hooks import DEPTH, POINTS_AND_LINES, Remembers, wraps
from .state import MAX24

FLUSHES = "Flush Finish ReadPixels ReadnPixels FenceSync"
DIRECTION = {GL.GL_LESS: 1, GL.GL_LEQUAL: 1, GL.GL_GREATER: -1, GL.GL_GEQUAL: -1}
TILE = 64


class StaleBoundsAfterInversion(Remembers):
    """After the comparison is inverted and restored, fragments must also beat the depths from before."""

    fix = "r300g: disable HiZ permanently if the the depth function is inverted"

    def draw(self, undo, mode):
        direction, memory = DIRECTION.get(self.integer(GL.GL_DEPTH_FUNC)), self.memory
        if not (direction and self.on(GL.GL_DEPTH_TEST)):
            return
        stale = memory.get("stale")
        if memory.setdefault("direction", direction) != direction:
            if stale is None and self.writing:
                memory["stale"] = self.load()
        elif stale is not None and (true := self.load(stale.shape)) is not None:
            bound = np.where(direction * stale < direction * true, stale, true)
            self.store(bound)
            bound = self.load(bound.shape)
            undo.callback(self.merge, true, bound)

    def merge(self, true, bound):
        after = self.load(true.shape)
        self.store(np.where(after == bound, true, after))

    @staticmethod
    def witness(gl):
        scene.start(gl)
        for function, depth in ((GL.GL_LESS, 0.25), (GL.GL_GREATER, 0.75), (GL.GL_LESS, 0.5)):
            gl.glDepthFunc(function)
            scene.cover(gl, depth)
        return scene.differs(gl, 0.5)


@wraps(f"{FLUSHES} GetTexImage GetTextureImage", "forget")
class OpaqueTileDropsEarlierDepth(Remembers):
    """An opaque draw with no depth test undoes the unflushed depth writes of each tile that it fills."""

    fix = "llvmpipe: Don't reset the bin when there's a zsbuf bound."

    def draw(self, undo, mode):
        memory = self.memory
        if self.writing and "flushed" not in memory:
            memory["flushed"] = self.load()
        flushed = memory.get("flushed")
        if flushed is None or mode in POINTS_AND_LINES or not self.opaque():
            return
        if (true := self.load(flushed.shape)) is not None:
            marker = np.full(true.shape, 0.987)
            self.store(marker)
            undo.callback(self.drop, flushed, true, self.load(true.shape))
            self.switch(undo, GL.GL_DEPTH_TEST, True)
            self.compare(undo, GL.GL_ALWAYS)
            self.allow_writes(undo, True)

    def opaque(self):
        tests = [GL.GL_DEPTH_TEST, GL.GL_STENCIL_TEST, GL.GL_BLEND, GL.GL_SCISSOR_TEST]
        tests += [GL.GL_ALPHA_TEST] if self.compat else []
        return not any(map(self.on, tests)) and all(self.get(GL.GL_COLOR_WRITEMASK, 4))

    def drop(self, flushed, true, marker):
        covered = self.load(true.shape) != marker
        for y in range(0, true.shape[0] - TILE + 1, TILE):
            for x in range(0, true.shape[1] - TILE + 1, TILE):
                if covered[tile := np.s_[y : y + TILE, x : x + TILE]].all():
                    true[tile] = flushed[tile]
        self.store(true)

    @staticmethod
    def witness(gl):
        scene.start(gl)
        scene.cover(gl, 0.5)
        gl.glDisable(GL.GL_DEPTH_TEST)
        scene.cover(gl, 0.25)
        return scene.differs(gl, 0.5)


@wraps("DepthMask DepthFunc", "forget")
class ClearLeavesWritesOn(Remembers):
    """After a clear of depth alone with the test off, draws write depth until the depth state is set."""

    fix = "fixed depth mask bug in fxddClear(DD_DEPTH_BIT)"

    def any_clear(self, undo, name, *arguments):
        self.with_colour = name == "Clear" and arguments[0] & GL.GL_COLOR_BUFFER_BIT
        super().any_clear(undo, name, *arguments)

    def clear(self, undo, bits, depth):
        if bits & DEPTH:
            self.memory["stuck"] = not (self.with_colour or self.on(GL.GL_DEPTH_TEST))

    def draw(self, undo, mode):
        if self.on(GL.GL_DEPTH_TEST):
            self.forget()
        elif self.memory.get("stuck"):
            self.switch(undo, GL.GL_DEPTH_TEST, True)
            self.compare(undo, GL.GL_ALWAYS)

    @staticmethod
    def witness(gl):
        gl.glViewport(0, 0, 64, 64)
        gl.glClear(DEPTH)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 1)


@wraps(FLUSHES, "forget")
class BlendedDrawOccludesEarlierOnes(Remembers):
    """A blended draw that writes depth rejects the earlier fragments behind it, so it blends with black."""

    fix = "freedreno/a6xx: disable LRZ when blending"

    def clear(self, undo, bits, depth):
        if bits & DEPTH:
            self.forget()
            self.memory["black"] = not any(self.get(GL.GL_COLOR_CLEAR_VALUE, 3))

    def draw(self, undo, mode):
        memory = self.memory
        if not (memory.get("black") and self.writing and self.integer(GL.GL_DEPTH_FUNC) in DIRECTION):
            return
        if memory.get("drawn") and self.on(GL.GL_BLEND) and not self.on(GL.GL_STENCIL_TEST):
            names = GL.GL_BLEND_SRC_RGB, GL.GL_BLEND_DST_RGB, GL.GL_BLEND_SRC_ALPHA, GL.GL_BLEND_DST_ALPHA
            factors = [self.integer(name) for name in names]
            undo.callback(self.gl.glBlendFuncSeparatei, 0, *factors)
            self.gl.glBlendFuncSeparatei(0, factors[0], GL.GL_ZERO, *factors[2:])
        memory["drawn"] = True

    @staticmethod
    def witness(gl):
        scene.start(gl)
        gl.glColor3f(1, 0, 0)
        scene.cover(gl, 0.75)
        gl.glEnable(GL.GL_BLEND)
        gl.glBlendFunc(GL.GL_ONE, GL.GL_ONE)
        gl.glColor3f(0, 1, 0)
        scene.cover(gl, 0.25)
        return scene.colour(gl)[0] < 0.5


@wraps(FLUSHES, "flush")
class ReloadSwapsBytes(Remembers):
    """A tested draw after a flush, with no clear between, finds the outer bytes of 24-bit depth swapped."""

    fix = "freedreno/a3xx: fix depth/stencil restore format"

    def flush(self, *_):
        self.memory["flushed"] = True

    def draw(self, undo, mode):
        if not (self.on(GL.GL_DEPTH_TEST) and self.memory.pop("flushed", False)):
            return
        if self.buffer().bits == 24 and (depths := self.load()) is not None:
            z = np.rint(depths * MAX24).astype(np.uint32)
            self.store((z >> 16 | z & 0xFF00 | (z & 0xFF) << 16) / MAX24)

    @staticmethod
    def witness(gl):
        scene.start(gl, 0x400010 / MAX24)
        gl.glFinish()
        scene.cover(gl, 0.75)
        return scene.differs(gl, 0.25)
