"""Changes of framebuffer and storage."""

from __future__ import annotations

from ctypes import c_uint

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.case_context import CaseContext, send

from .transfers import reading_source


@send.register
def bind(step: s.Bind, ctx: CaseContext) -> None:
    point = GL.READ_FRAMEBUFFER if step.read_only else GL.FRAMEBUFFER
    ctx.gl.glBindFramebuffer(point, ctx.framebuffers.names[step.framebuffer])


@send.register
def swap(step: s.SwapAttachments, ctx: CaseContext) -> None:
    ctx.framebuffers.swap()
    ctx.rebind()


@send.register
def resize(step: s.Resize, ctx: CaseContext) -> None:
    ctx.framebuffers.resize(ctx.model.bound, step.size)


@send.register
def invalidate(step: s.Invalidate, ctx: CaseContext) -> None:
    points = [GL.COLOR_ATTACHMENT0, GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT]
    if ctx.model.image.storage == "window":
        points = [GL.COLOR, GL.DEPTH, GL.STENCIL]
    unneeded = points[:1] if step.color else points[2:] if step.stencil_only else points[1:]
    binding = GL.DRAW_FRAMEBUFFER
    if isinstance(step, s.InvalidateDepth):
        binding, unneeded = GL.FRAMEBUFFER, points if step.with_the_rest else points[1:2]
        if step.with_the_rest and ctx.model.image.storage != "window":
            unneeded = [GL.COLOR_ATTACHMENT0, GL.DEPTH_STENCIL_ATTACHMENT]
    arguments = (binding, len(unneeded), (c_uint * len(unneeded))(*unneeded))
    if step.rect:
        ctx.gl.glInvalidateSubFramebuffer(*arguments, *step.rect)
    else:
        ctx.gl.glInvalidateFramebuffer(*arguments)


@send.register
def invalidate_source(step: s.InvalidateSource, ctx: CaseContext) -> None:
    points = (c_uint * 3)(GL.COLOR_ATTACHMENT0, GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT)
    with reading_source(ctx):
        ctx.gl.glInvalidateFramebuffer(GL.READ_FRAMEBUFFER, len(points), points)
