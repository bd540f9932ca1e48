"""Invalidation that takes more than it names."""

import ctypes

import scene
from injection import Draws, Fault, Invalidations, at
from injection.enums import D24, DEPTH, DEPTH_POINTS, FRAMEBUFFER, READ
from OpenGL import GL

from .makers import WRITES, invent, lost_after
from .registry import from_closed, invented


@from_closed("Magnum: nv-framebuffer-invalidation-wants-draw-binding")
class InvalidationHitsDrawFramebuffer(Invalidations):
    """Invalidating the depth of the read framebuffer destroys that of the draw framebuffer."""

    def invalidated(self, framebuffer, box):
        is_read = framebuffer and framebuffer == self.framebuffer(READ)
        if is_read and self.framebuffer() not in (0, framebuffer):
            self.spoil(box)

    def witness(self, gl):
        other, kept = scene.target(gl, D24), scene.target(gl, D24, 0.5)
        gl.glBindFramebuffer(READ, other)
        gl.glInvalidateFramebuffer(READ, 1, (ctypes.c_uint * 1)(GL.GL_DEPTH_ATTACHMENT))
        gl.glBindFramebuffer(READ, kept)
        return scene.differs(gl, 0.5)


@from_closed("Chromium: entry 103, disable_discard_framebuffer (Adreno 420)")
class DrawAfterInvalidationDropped(Invalidations, Draws):
    """The first draw to a framebuffer object after its depth is invalidated is dropped."""

    def invalidated(self, framebuffer, box):
        if framebuffer:
            self.memory[FRAMEBUFFER, framebuffer] = True

    def drawing(self, mode):
        if self.memory.pop((FRAMEBUFFER, self.framebuffer()), None):
            yield self.switched(GL.GL_RASTERIZER_DISCARD, True)

    def witness(self, gl):
        scene.target(gl, D24)
        gl.glInvalidateFramebuffer(FRAMEBUFFER, 1, (ctypes.c_uint * 1)(GL.GL_DEPTH_ATTACHMENT))
        return scene.draw_is_wrong(gl)


def _names_depth(self, target, count, points):
    return any(x in (*DEPTH_POINTS, GL.GL_DEPTH) for x in at(points, count=count)[:])


for name, write in WRITES.items():
    invent(f"{name}_after_invalidation_is_lost", **lost_after("glInvalidateFramebuffer", write, _names_depth))
invent("clear_after_partial_invalidation_is_lost", **lost_after("glInvalidateSubFramebuffer", "glClear"))


@invented
class invalidating_depth_loses_stencil(Fault):
    def glInvalidateFramebuffer(self, target, count, points):
        if at(points, count=count)[:] == [GL.GL_DEPTH_ATTACHMENT]:
            self.gl.glClearBufferiv(GL.GL_STENCIL, 0, (ctypes.c_int * 1)(0))


@invented
class invalidating_the_read_framebuffer_hits_the_draw_one(Fault):
    def glInvalidateFramebuffer(self, target, count, points):
        if target == READ:
            self.clear_to(DEPTH, lambda _: 0.0)


@invented
class discarding_color_takes_depth(Fault):
    def glDiscardFramebufferEXT(self, *arguments):
        self.gl.glClearBufferfv(GL.GL_DEPTH, 0, (ctypes.c_float * 1)())
