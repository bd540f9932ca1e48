"""Geometry."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.painter import Factor
from gl_depth.conformance.playback.stage import Stage, send

_FACTORS = {
    "alpha": (Factor.SRC_ALPHA, Factor.ONE_MINUS_SRC_ALPHA),
    "multiply": (Factor.DST_COLOR, Factor.ZERO),
}


@contextmanager
def _counting(stage: Stage) -> Iterator[None]:
    counter = GL.ANY_SAMPLES_PASSED if stage.receiver.driver.api == "es" else GL.SAMPLES_PASSED
    stage.query = stage.objects.generate("Query")
    stage.gl.glBeginQuery(counter, stage.query)
    yield
    stage.gl.glEndQuery(counter)


@send.register
def draw(step: s.Draw, stage: Stage) -> None:
    model, rect = stage.model, stage.model.drawn_rect(step)
    with _counting(stage) if step.counted else nullcontext():
        if not rect.is_empty:
            upside_down = model.state[GL.CLIP_ORIGIN][0] == GL.UPPER_LEFT
            stage.painter.draw(step, rect, model.box(GL.VIEWPORT), upside_down)


@send.register
def counted(step: s.Counted, stage: Stage) -> None:
    with _counting(stage):
        for inner in step.steps:
            send(inner, stage)


@send.register
def blended(step: s.Blended, stage: Stage) -> None:
    gl = stage.gl
    gl.glBlendFunc(*_FACTORS.get(step.how, (Factor.ONE, Factor.ONE)))
    if step.how == "max":
        gl.glBlendEquation(GL.MAX)
    with stage.under(s.Enable(GL.BLEND)):
        for inner in step.steps:
            send(inner, stage)
    if step.how == "max":
        gl.glBlendEquation(GL.FUNC_ADD)
    gl.glBlendFunc(Factor.ONE, Factor.ZERO)


@send.register
def unmet(step: s.Unmet, stage: Stage) -> None:
    gl, query = stage.gl, stage.objects.generate("Query")
    gl.glBeginQuery(GL.SAMPLES_PASSED, query)
    gl.glEndQuery(GL.SAMPLES_PASSED)
    gl.glBeginConditionalRender(query, GL.QUERY_WAIT)
    for inner in step.steps:
        send(inner, stage)
    gl.glEndConditionalRender()
