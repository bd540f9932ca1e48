"""Geometry."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import Stage, send


@send.register
def draw(step: s.Draw, stage: Stage) -> None:
    stage.painter.draw(step, stage.model.drawn_rect(step), stage.model.box(GL.VIEWPORT))
