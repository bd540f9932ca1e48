"""Takes the bound framebuffer apart, and puts it together again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_uint
from dataclasses import replace

from gl_depth._driver.enums import GL

from .case_context import CaseContext


class Editor:
    def __init__(self, ctx: CaseContext) -> None:
        self.ctx, self.gl, self.index = ctx, ctx.gl, ctx.model.bound
        self.spares = ctx.new_objects()  # which last for one step
        self.attach, self.image, self.point = self.spares.attach, ctx.attached.image, ctx.attached.point

    def bind(self) -> None:
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self.ctx.framebuffers.names[self.index])

    def attach_depth(self, point: GL | None = None) -> None:
        self.ctx.attached.attach_depth(self.gl, GL.DRAW_FRAMEBUFFER, point)

    def detach_depth(self) -> None:
        if self.image.is_texture:
            self.gl.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, self.point, GL.TEXTURE_2D, 0, 0)
        else:
            self.attach(self.point, 0)

    def attach_color(self) -> None:
        self.attach(GL.COLOR_ATTACHMENT0, self.ctx.attached.color)

    def attach_spare(self, point: GL, internal: GL) -> None:
        self.attach(point, self.spares.renderbuffer(internal, self.image.size, self.image.samples))

    def draw_to(self, *buffers: GL) -> None:
        self.gl.glDrawBuffers(len(buffers), (c_uint * max(len(buffers), 1))(*buffers))

    def use_buffer(self, buffer: GL) -> None:
        self.draw_to(buffer)
        self.gl.glReadBuffer(buffer)

    def use_own_buffer(self) -> None:
        self.use_buffer(GL.COLOR_ATTACHMENT0 if self.ctx.attached.color else GL.NONE)

    def replace_depth(self) -> None:
        """Delete the depth object, and make one with no storage, which many drivers give the same name."""
        objects = self.ctx.objects
        if self.image.is_texture:
            objects.delete_one("Texture", self.ctx.attached.depth)
            name = objects.texture(GL.TEXTURE_2D)
        else:
            objects.delete_one("Renderbuffer", self.ctx.attached.depth)
            self.gl.glBindRenderbuffer(GL.RENDERBUFFER, name := objects.generate("Renderbuffer"))
        self.ctx.framebuffers.attachments[self.index] = replace(self.ctx.attached, depth=name)


@contextmanager
def editing(ctx: CaseContext) -> Iterator[Editor]:
    """It binds only where it has to, since a bind has the driver look at the framebuffer afresh."""
    editor, reads_elsewhere = Editor(ctx), ctx.model.bound_for_reading != ctx.model.bound
    if reads_elsewhere:
        editor.bind()
    try:
        yield editor
    finally:
        editor.spares.delete()
    if reads_elsewhere:
        ctx.rebind()
