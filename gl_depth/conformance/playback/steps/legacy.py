"""What only the compatibility profile has."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.case_context import DISPLAY_LIST, CaseContext, send
from gl_depth.conformance.playback.pixel_data import defined, layout_of, pixel_store

from .transfers import pixels_of, unpacking


@send.register
def draw_pixels(step: s.DrawPixels, ctx: CaseContext) -> None:
    gl, kind, size = ctx.gl, step.data_kind, (step.rect.width // step.zoom, step.rect.height // step.zoom)
    if not all(size):
        return
    ctx.painter.raster_position(step.rect.x, step.rect.y, 0.0, s.GREEN)
    data = pixels_of(step, size, step.stencil or 0, kind)
    with _zoomed(ctx, step.zoom), unpacking(ctx, data, defined(step.mode, kind), size) as pointer:
        gl.glDrawPixels(*size, layout_of(kind), kind, pointer)


@send.register
def copy_pixels(step: s.CopyPixels, ctx: CaseContext) -> None:
    ctx.painter.raster_position(*step.destination[:2], 0.0, s.GREEN)
    with (
        _zoomed(ctx, step.zoom),
        pixel_store(ctx.gl, "UNPACK", "scaled" if step.scaled else "direct", (0, 0)),
    ):
        ctx.gl.glCopyPixels(*step.rect, GL.DEPTH_STENCIL if step.with_stencil else GL.DEPTH)


@contextmanager
def _zoomed(ctx: CaseContext, zoom: int) -> Iterator[None]:
    if zoom != 1:
        ctx.gl.glPixelZoom(zoom, zoom)
    yield
    if zoom != 1:
        ctx.gl.glPixelZoom(1, 1)


@send.register(s.Block)
@send.register(s.CallList)
def block(step: s.Block | s.CallList, ctx: CaseContext) -> None:
    ctx.painter.use(0)
    if isinstance(step, s.CallList):
        ctx.gl.glCallList(DISPLAY_LIST)
        return
    if isinstance(step, s.NewList):
        ctx.gl.glNewList(DISPLAY_LIST, step.mode)
    else:
        ctx.gl.glBegin(s.Mode.POINTS)
    ctx.send_inner(step)
    (ctx.gl.glEndList if isinstance(step, s.NewList) else ctx.gl.glEnd)()
