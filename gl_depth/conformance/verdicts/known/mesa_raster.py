"""Faults in Mesa's shared code for the raster position, and for copies that land at it."""

from __future__ import annotations

from dataclasses import replace

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import FIELDS, forget
from gl_depth.conformance.oracle.model import Model

from .faults import Fault


class CopyIgnoresScale(Fault):
    """glCopyPixels of depth ignores GL_DEPTH_SCALE and GL_DEPTH_BIAS."""

    name = "mesa-copied-pixels-ignore-scale"
    section = "18.3"
    example = "compat/legacy/copied-pixels-are-transferred/scaled-d24s8"
    confirmed = "Mesa 22.3.6 and 26.2.6"

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.CopyPixels) and step.scaled

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.CopyPixels)
        model.apply(replace(step, scaled=False))


class PositionIgnoresNearPlane(Fault):
    """Under GL_ZERO_TO_ONE, glRasterPos neither clips nor clamps a position in front of the near plane."""

    name = "mesa-raster-position-ignores-near-plane"
    section = "14.7"
    example = "compat/combined/draw/d24s8-placed-pixels-at-near-zero-to-one-clamp"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"

    def strikes(self, model: Model, step: s.Step) -> bool:
        in_front = isinstance(step, s.Draw) and step.primitive == "placed-pixels" and step.z < 0.5
        return in_front and model.state[GL.CLIP_DEPTH_MODE] == (GL.ZERO_TO_ONE,)

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        rect = model.scissored(model.grid, model.drawn_rect(step))
        forget(model.grid.cut(rect), FIELDS)  # its depth is outside the range, which the model cannot draw
        if step.counted:
            model.count = 0, rect.width * rect.height
