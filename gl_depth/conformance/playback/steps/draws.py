"""Geometry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from gl_depth._driver.enums import GL, Factor
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.case_context import CaseContext, send

_FACTORS = {
    "alpha": (Factor.SRC_ALPHA, Factor.ONE_MINUS_SRC_ALPHA),
    "multiply": (Factor.DST_COLOR, Factor.ZERO),
}


@contextmanager
def _counting(ctx: CaseContext) -> Iterator[None]:
    counter = GL.ANY_SAMPLES_PASSED if ctx.is_es else GL.SAMPLES_PASSED
    ctx.query = ctx.objects.generate("Query")
    ctx.gl.glBeginQuery(counter, ctx.query)
    yield
    ctx.gl.glEndQuery(counter)


@send.register
def draw(step: s.Draw, ctx: CaseContext) -> None:
    model, rect = ctx.model, ctx.model.drawn_rect(step)
    with _counting(ctx) if step.counted else nullcontext():
        if not rect.is_empty:
            upside_down = model.state[GL.CLIP_ORIGIN][0] == GL.UPPER_LEFT
            ctx.painter.draw(step, rect, model.box(GL.VIEWPORT), upside_down)


@send.register
def counted(step: s.Counted, ctx: CaseContext) -> None:
    with _counting(ctx):
        ctx.send_inner(step)


@send.register
def blended(step: s.Blended, ctx: CaseContext) -> None:
    gl = ctx.gl
    gl.glBlendFunc(*_FACTORS.get(step.how, (Factor.ONE, Factor.ONE)))
    if step.how == "max":
        gl.glBlendEquation(GL.MAX)
    with ctx.override_state(s.Enable(GL.BLEND)):
        ctx.send_inner(step)
    if step.how == "max":
        gl.glBlendEquation(GL.FUNC_ADD)
    gl.glBlendFunc(Factor.ONE, Factor.ZERO)


@send.register
def unmet(step: s.ConditionFails, ctx: CaseContext) -> None:
    gl, query = ctx.gl, ctx.objects.generate("Query")
    gl.glBeginQuery(GL.SAMPLES_PASSED, query)
    gl.glEndQuery(GL.SAMPLES_PASSED)
    gl.glBeginConditionalRender(query, GL.QUERY_WAIT)
    ctx.send_inner(step)
    gl.glEndConditionalRender()
