"""Depth that is copied or uploaded."""

from __future__ import annotations

from ctypes import c_float, c_uint

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import Stage, send


@send.register
def blit(step: s.Blit, stage: Stage) -> None:
    gl, names = stage.gl, stage.framebuffers.names
    index, source = stage.model.blit_source(step)
    moved = step.destination(source)
    first, last = (source.top, source.y) if step.flipped else (source.y, source.top)
    gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[index])
    corners = (source.x, first, source.right, last, moved.x, moved.y, moved.right, moved.top)
    gl.glBlitFramebuffer(*corners, step.bits, GL.NEAREST)
    gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[stage.model.bound_for_reading])


@send.register
def upload(step: s.Upload, stage: Stage) -> None:
    held, count = stage.framebuffers.attachments[stage.model.bound], step.rect.width * step.rect.height
    data: object
    if held.image.format == "d32f":
        kind, data = GL.FLOAT, (c_float * count)(*[step.depth] * count)
    else:
        kind, data = GL.UNSIGNED_INT, (c_uint * count)(*[round(step.depth * 0xFFFFFFFF)] * count)
    stage.gl.glBindTexture(GL.TEXTURE_2D, held.depth)
    stage.gl.glTexSubImage2D(GL.TEXTURE_2D, 0, *step.rect, GL.DEPTH_COMPONENT, kind, data)
