"""Asks the driver whatever a case wants to look at."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import Plane
from gl_depth.conformance.playback.case_context import CaseContext, send
from gl_depth.conformance.playback.reader import Reader

# Queried after every case.
_AUDITED = (
    GL.DEPTH_WRITEMASK,
    GL.DEPTH_CLEAR_VALUE,
    GL.DEPTH_FUNC,
    GL.DEPTH_TEST,
    GL.DEPTH_RANGE,
    GL.COLOR_WRITEMASK,
    GL.COLOR_CLEAR_VALUE,
    GL.STENCIL_TEST,
    GL.SCISSOR_TEST,
    GL.SCISSOR_BOX,
    GL.VIEWPORT,
    GL.BLEND,
    GL.CULL_FACE,
    GL.POLYGON_OFFSET_FILL,
)


@send.register
def depth(step: s.ExpectDepth, ctx: CaseContext) -> None:
    reader = Reader(ctx, ctx.model.bound)
    if isinstance(step, s.ExpectLookup):
        reader.expect_lookup(step)
    elif isinstance(step, s.ExpectTransfer):
        reader.expect_transfer(step)
    elif step.sampled:
        reader.expect_sampled(step.rect)
    else:
        reader.expect(["depth"], step.rect, getattr(step, "path", None))


@send.register(s.ExpectColor)
@send.register(s.ExpectStencil)
def bits(step: s.ExpectColor | s.ExpectStencil, ctx: CaseContext) -> None:
    plane: Plane = "color" if isinstance(step, s.ExpectColor) else "stencil"
    if plane in ctx.model.grid.planes:
        Reader(ctx, ctx.model.bound).expect([plane], step.rect, getattr(step, "path", None))


@send.register
def unattached_texture(step: s.ExpectUnattachedTexture, ctx: CaseContext) -> None:
    Reader(ctx, ctx.model.bound).expect_unattached_texture(step)


@send.register
def state(step: s.ExpectState, ctx: CaseContext) -> None:
    ctx.receiver.expect_state(step.name, step.getter)


@send.register
def error(step: s.ExpectError, ctx: CaseContext) -> None:
    ctx.receiver.expect_error()


@send.register
def count(step: s.ExpectCount, ctx: CaseContext) -> None:
    if ctx.query is not None:
        ctx.receiver.expect_count(ctx.query)


@send.register
def everything(step: s.ExpectEverything, ctx: CaseContext) -> None:
    for name in _AUDITED:
        ctx.receiver.expect_state(name, "Float")
    if ctx.receiver.driver.has(Feature.RASTERIZER_DISCARD):
        ctx.receiver.expect_state(GL.RASTERIZER_DISCARD, "Float")
    if ctx.model.grids and ctx.model.grid.buffer.stencil_bits == 8:
        ctx.receiver.expect_state(GL.STENCIL_CLEAR_VALUE, "Float")
    for index, image in enumerate(ctx.model.images):
        reader = Reader(ctx, index)
        reader.expect([plane for plane in reader.grid.planes if (index, plane) not in ctx.just_read])
        if image.samples and image.is_sampled and reader.works("depth", "sampler"):
            reader.expect_sampled(None)
