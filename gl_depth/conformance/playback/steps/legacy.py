"""What only the compatibility profile has."""

from __future__ import annotations

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import DISPLAY_LIST, Stage, send


@send.register(s.DrawPixels)
@send.register(s.CopyPixels)
def pixel_rectangle(step: s.DrawPixels | s.CopyPixels, stage: Stage) -> None:
    stage.painter.pixel_rectangle(step)


@send.register(s.Block)
@send.register(s.CallList)
def block(step: s.Block | s.CallList, stage: Stage) -> None:
    stage.painter.use(0)
    if isinstance(step, s.CallList):
        stage.gl.glCallList(DISPLAY_LIST)
        return
    if isinstance(step, s.NewList):
        stage.gl.glNewList(DISPLAY_LIST, step.mode)
    else:
        stage.gl.glBegin(s.Mode.POINTS)
    for inner in step.steps:
        send(inner, stage)
    (stage.gl.glEndList if isinstance(step, s.NewList) else stage.gl.glEnd)()
