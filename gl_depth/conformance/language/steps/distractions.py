"""State that would spoil a draw, and must not affect a clear of depth."""

from __future__ import annotations

from enum import Enum
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature

Calls = list[tuple[Any, ...]]


def _enabled(capability: GL, *call_and_undo: tuple[Any, ...]) -> tuple[Calls, Calls]:
    return [*call_and_undo[:1], ("glEnable", capability)], [("glDisable", capability), *call_and_undo[1:]]


class Distraction(Enum):
    """What it needs, the calls that set it, and the calls that undo it."""

    ALPHA_TEST = (
        Feature.COMPATIBILITY,
        *_enabled(GL.ALPHA_TEST, ("glAlphaFunc", GL.NEVER, 0.0), ("glAlphaFunc", GL.ALWAYS, 0.0)),
    )
    LOGIC_OP = Feature.DESKTOP, *_enabled(GL.COLOR_LOGIC_OP, ("glLogicOp", GL.NOOP))
    SAMPLE_COVERAGE = (
        Feature.GL3,
        *_enabled(GL.SAMPLE_COVERAGE, ("glSampleCoverage", 0.0, 0), ("glSampleCoverage", 1.0, 0)),
    )
    ALPHA_TO_COVERAGE = Feature.GL3, *_enabled(GL.SAMPLE_ALPHA_TO_COVERAGE)
    SAMPLE_MASK = (
        Feature.MULTISAMPLE_TEXTURES,
        *_enabled(GL.SAMPLE_MASK, ("glSampleMaski", 0, 1), ("glSampleMaski", 0, 0xFFFFFFFF)),
    )
    WIREFRAME = (
        Feature.DESKTOP,
        [("glPolygonMode", GL.FRONT_AND_BACK, GL.LINE)],
        [("glPolygonMode", GL.FRONT_AND_BACK, GL.FILL)],
    )
    NO_DRAW_BUFFER = Feature.DESKTOP, [("glDrawBuffer", GL.NONE)], [("glDrawBuffer", GL.COLOR_ATTACHMENT0)]
    DEPTH_SCALE = (
        Feature.COMPATIBILITY,
        [("glPixelTransferf", GL.DEPTH_SCALE, 0.5)],
        [("glPixelTransferf", GL.DEPTH_SCALE, 1.0)],
    )

    def __init__(self, needs: Feature, before: Calls, after: Calls) -> None:
        self.needs, self.before, self.after = needs, before, after

    def __repr__(self) -> str:
        return self.name
