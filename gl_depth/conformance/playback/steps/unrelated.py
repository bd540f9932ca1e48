"""Work and state that have nothing to do with depth."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.model import SWITCHES
from gl_depth.conformance.playback.case_context import CaseContext, send

_SIDE = 8
_COLOR = (GL.RGBA, GL.UNSIGNED_BYTE, None)
_QUERIES = {
    "any-samples": GL.ANY_SAMPLES_PASSED,
    "timer": GL.TIME_ELAPSED,
    "primitives": GL.PRIMITIVES_GENERATED,
}


def _make(calls: list[tuple[Any, ...]], ctx: CaseContext) -> None:
    for function, *arguments in calls:
        getattr(ctx.gl, function)(*arguments)


def _work_on_color(what: str, ctx: CaseContext, undo: ExitStack) -> None:
    gl, spares = ctx.gl, ctx.new_objects()
    undo.callback(spares.delete)
    if what == "color-blit":
        for binding in (GL.FRAMEBUFFER, GL.DRAW_FRAMEBUFFER):
            spares.framebuffer(binding)
            spares.attach(GL.COLOR_ATTACHMENT0, spares.renderbuffer(GL.RGBA8, (_SIDE, _SIDE)))
        gl.glBlitFramebuffer(0, 0, 3, 3, 0, 0, _SIDE, _SIDE, s.COLOR, GL.LINEAR)
        ctx.rebind()
        return
    if what in ("color-upload", "color-read"):
        binding = GL.PIXEL_PACK_BUFFER if what == "color-read" else GL.PIXEL_UNPACK_BUFFER
        spares.buffer(binding, 4 * _SIDE**2)
    spares.texture(GL.TEXTURE_2D)
    if what == "color-read":
        gl.glReadPixels(0, 0, _SIDE, _SIDE, *_COLOR)
    elif what == "color-copy":
        gl.glCopyTexImage2D(GL.TEXTURE_2D, 0, GL.RGBA8, 0, 0, _SIDE, _SIDE, 0)
    else:
        gl.glTexImage2D(GL.TEXTURE_2D, 0, GL.RGBA8, _SIDE, _SIDE, 0, *_COLOR)
    if what == "color-mipmaps":
        gl.glGenerateMipmap(GL.TEXTURE_2D)


def _bind_own_texture(ctx: CaseContext, undo: ExitStack) -> None:
    """No shader samples it, so this is no feedback loop."""
    gl = ctx.gl
    gl.glActiveTexture(GL.TEXTURE3)
    undo.callback(gl.glActiveTexture, GL.TEXTURE0)
    gl.glBindTexture(GL.TEXTURE_2D, ctx.attached.depth)
    for name, value, before in (
        (GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE, GL.NONE),
        (GL.TEXTURE_MAG_FILTER, GL.LINEAR, GL.NEAREST),
        (GL.TEXTURE_SWIZZLE_R, GL.ALPHA, GL.RED),
    ):
        gl.glTexParameteri(GL.TEXTURE_2D, name, value)
        undo.callback(gl.glTexParameteri, GL.TEXTURE_2D, name, before)


def _meet_condition(ctx: CaseContext, undo: ExitStack) -> None:
    gl, query, whole = ctx.gl, ctx.objects.generate("Query"), ctx.model.grid.whole
    with ctx.override_state(*map(s.Disable, SWITCHES), s.ColorMask((0, 0, 0, 0))):
        gl.glBeginQuery(GL.SAMPLES_PASSED, query)
        ctx.painter.draw(s.Draw(0.75), whole, whole, False)
        gl.glEndQuery(GL.SAMPLES_PASSED)
    gl.glBeginConditionalRender(query, GL.QUERY_WAIT)
    undo.callback(gl.glEndConditionalRender)


@send.register
def despite(step: s.Despite, ctx: CaseContext) -> None:
    gl, what, entry = ctx.gl, step.unrelated, s.UNRELATED[step.unrelated]
    with ExitStack() as undo:
        if entry.before:
            _make(entry.before, ctx)
            undo.callback(_make, entry.after, ctx)
        elif what in _QUERIES:
            gl.glBeginQuery(_QUERIES[what], ctx.objects.generate("Query"))
            undo.callback(gl.glEndQuery, _QUERIES[what])
        elif what == "relink":
            ctx.painter.relink()
        elif what == "bound-texture":
            _bind_own_texture(ctx, undo)
        elif what == "met-condition":
            _meet_condition(ctx, undo)
        else:
            _work_on_color(what, ctx, undo)
        ctx.send_inner(step)
