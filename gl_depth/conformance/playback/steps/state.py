"""A step that is one call needs nothing more than this."""

from __future__ import annotations

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import Stage, send


@send.register
def call(step: s.Call, stage: Stage) -> None:
    stage.call(step)
