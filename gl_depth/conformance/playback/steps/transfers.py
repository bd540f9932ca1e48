"""Depth that is copied or uploaded."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import Size
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback import pixel_data
from gl_depth.conformance.playback.attachments import Attachments
from gl_depth.conformance.playback.case_context import CaseContext, send


@contextmanager
def reading_source(ctx: CaseContext) -> Iterator[None]:
    names = ctx.framebuffers.names
    ctx.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[ctx.model.source])
    yield
    ctx.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, names[ctx.model.bound_for_reading])


def _bound_texture(ctx: CaseContext) -> Attachments:
    ctx.gl.glBindTexture(ctx.attached.binding, ctx.attached.depth)
    return ctx.attached


@send.register
def blit(step: s.Blit, ctx: CaseContext) -> None:
    source = step.rect if isinstance(step, s.OverhangingBlit) else ctx.model.source_rect(step)
    moved = step.destination(source)
    left, right = (source.right, source.x) if step.mirrored else (source.x, source.right)
    bottom, top = (source.top, source.y) if step.flipped else (source.y, source.top)
    with reading_source(ctx):
        corners = (left, bottom, right, top, moved.x, moved.y, moved.right, moved.top)
        ctx.gl.glBlitFramebuffer(*corners, step.bits, GL.NEAREST)


@send.register
def copy_texture(step: s.CopyTexture, ctx: CaseContext) -> None:
    if (rect := ctx.model.source_rect(step)).is_empty:
        return
    attached = _bound_texture(ctx)
    place = (attached.image_target, attached.image.level, *rect.moved(*step.shift)[:2])
    with reading_source(ctx):
        if isinstance(step, s.CopyNewTexture):
            ctx.gl.glCopyTexImage2D(*place[:2], attached.format.internal, *rect, 0)
        elif attached.is_array:
            ctx.gl.glCopyTexSubImage3D(*place, attached.image.layer, *rect)
        else:
            ctx.gl.glCopyTexSubImage2D(*place, *rect)


@send.register
def copy_image(step: s.CopyImage, ctx: CaseContext) -> None:
    if (rect := ctx.model.source_rect(step)).is_empty:
        return
    arguments: list[int] = []
    for attached, (x, y, *_) in ((ctx.source, rect), (ctx.attached, rect.moved(*step.shift))):
        arguments += attached.depth, attached.binding, attached.image.level, x, y, attached.image.layer
    ctx.gl.glCopyImageSubData(*arguments, rect.width, rect.height, 1)


@contextmanager
def unpacking(
    ctx: CaseContext, data: Any, mode: s.TransferMode, size: Size, layers: int = 1
) -> Iterator[Any]:
    """Give the pointer to send `data` by."""
    gl, objects = ctx.gl, ctx.objects
    with pixel_data.pixel_store(gl, "UNPACK", mode, size, layers):
        if not mode.endswith("buffer"):
            yield ctx.pixel_data(data)
            return
        objects.buffer(GL.PIXEL_UNPACK_BUFFER, memoryview(data).nbytes, data)
        yield pixel_data.pointer_into_buffer(mode)
        gl.glBindBuffer(GL.PIXEL_UNPACK_BUFFER, 0)


def pixels_of(step: s.Upload | s.DrawPixels, size: Size, stencil: int, kind: GL, layers: int = 1) -> Any:
    depths = np.stack([np.full(size[::-1], s.in_layer(step.depth, layer)) for layer in range(layers)])
    if step.marked:
        depths[:, : size[1] // 2, : size[0] // 2] /= 2
    return pixel_data.encoded(depths, stencil, kind, step.mode)


def _layers(step: s.Upload | s.ClearTexture, ctx: CaseContext) -> tuple[int, int]:
    """The first, and how many."""
    return (0, ctx.target.layers) if step.every_layer else (ctx.model.image.layer, 1)


@send.register
def upload(step: s.Upload, ctx: CaseContext) -> None:
    gl, whole, kind = ctx.gl, ctx.model.grid.whole, step.kind or ctx.attached.format.transfer_type
    if (rect := (step.rect or whole).intersect(whole)).is_empty:
        return
    attached, (x, y, width, height) = _bound_texture(ctx), rect
    first, layers = _layers(step, ctx)
    data = pixels_of(step, (width, height), s.UPLOADED_STENCIL, kind, layers)
    size, corner = (
        ((width, height, layers), (x, y, first)) if attached.is_array else ((width, height), (x, y))
    )
    level = attached.image_target, attached.image.level
    with unpacking(ctx, data, pixel_data.defined(step.mode, kind), (width, height), layers) as pointer:
        source = (pixel_data.layout_of(kind), kind, pointer)
        if step.rect is None:
            getattr(gl, f"glTexImage{len(size)}D")(*level, attached.format.internal, *size, 0, *source)
        else:
            getattr(gl, f"glTexSubImage{len(size)}D")(*level, *corner, *size, *source)
    if step.rect is None and kind != attached.format.transfer_type:
        ctx.receiver.require_same_resolution(attached.image, ctx.model.grid.buffer)


@send.register
def clear_texture(step: s.ClearTexture, ctx: CaseContext) -> None:
    attached, whole, kind = ctx.attached, ctx.model.grid.whole, ctx.attached.format.transfer_type
    data = pixel_data.encoded(np.full((1, 1), step.depth), s.UPLOADED_STENCIL, kind, "direct")
    level, texel = (attached.depth, attached.image.level), (attached.format.layout, kind, data)
    x, y, width, height = rect = (step.rect or whole).intersect(whole)
    first, layers = _layers(step, ctx)
    if not step.rect and (step.every_layer or not (attached.is_array or attached.image.storage == "face")):
        ctx.gl.glClearTexImage(*level, *texel)
    elif not rect.is_empty:
        ctx.gl.glClearTexSubImage(*level, x, y, first, width, height, layers, *texel)


@send.register
def generate_mipmap(step: s.GenerateMipmap, ctx: CaseContext) -> None:
    if step.named:
        ctx.gl.glGenerateTextureMipmap(ctx.attached.depth)
    else:
        ctx.gl.glBindTexture(GL.TEXTURE_2D, ctx.attached.depth)
        ctx.gl.glGenerateMipmap(GL.TEXTURE_2D)
