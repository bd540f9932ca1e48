"""Changes of framebuffer and storage."""

from __future__ import annotations

from ctypes import c_uint

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import Stage, send


@send.register
def bind(step: s.Bind, stage: Stage) -> None:
    point = GL.READ_FRAMEBUFFER if step.read_only else GL.FRAMEBUFFER
    stage.gl.glBindFramebuffer(point, stage.framebuffers.names[step.framebuffer])


@send.register
def swap(step: s.SwapAttachments, stage: Stage) -> None:
    stage.framebuffers.swap()
    stage.rebind()


@send.register
def resize(step: s.Resize, stage: Stage) -> None:
    stage.framebuffers.resize(stage.model.bound, step.size)


@send.register
def invalidate(step: s.Invalidate, stage: Stage) -> None:
    unneeded = [GL.COLOR_ATTACHMENT0] if step.color else [GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT]
    stage.gl.glInvalidateFramebuffer(GL.FRAMEBUFFER, len(unneeded), (c_uint * len(unneeded))(*unneeded))
