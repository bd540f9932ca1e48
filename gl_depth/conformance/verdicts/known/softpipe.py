"""Faults in softpipe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle import raster
from gl_depth.conformance.oracle.grid import FIELDS, forget, write_depth
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.precision import Precision
from gl_depth.conformance.oracle.raster import offset_of
from gl_depth.conformance.oracle.steps.draws import drawn_grid

from .faults import Fault, apply_with_precision


def _nears_an_end(step: s.Draw, model: Model) -> bool:
    """Whether a depth that is worked out from gl_FragCoord.z could leave [0, 1]."""
    moved = model.is_on(GL.DEPTH_CLAMP) or any(offset_of(model.state, step))
    return moved or step.shader.startswith("depth-")


class ShaderDepthUnclamped(Fault):
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""

    name = "softpipe-shader-depth-unclamped"
    section = "15.2.3"
    example = "core/range/shader-depth-is-clamped/d24s8"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or not model.is_on(GL.DEPTH_TEST):
            return False
        if step.shader in s.OWN_DEPTH:
            return not 0 <= step.z <= 1
        return step.shader in (
            "copies-depth",
            "inverts-depth",
            "depth-greater",
            "depth-less",
        ) and _nears_an_end(step, model)

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        model.apply(step)
        grid, rect = drawn_grid(step, model), model.drawn_rect(step)
        cells = grid.cut(Rect(rect.x - 2, rect.y - 2, rect.width + 4, rect.height + 4))
        if (
            grid.buffer.is_float
            and step.shader == "writes-depth"
            and model.state[GL.DEPTH_FUNC] == (GL.ALWAYS,)
        ):
            write_depth(cells, step.z, step.z, sure=False)
        else:  # the test compares the unclamped depth too
            forget(cells, FIELDS)
        if step.counted:
            model.count = 0, 2**32


@dataclass(frozen=True)
class _Tilted(Precision):
    error: float = 0.0

    @property
    def raster_error(self) -> float:
        return super().raster_error + self.error


def _overshoot(step: s.Draw, model: Model) -> float:
    """How far outside [0, 1] the depth of a polygon's vertices can be, with its offset."""
    rect, grid = model.drawn_rect(step), drawn_grid(step, model)
    corners = step.corners or [(rect.x, rect.y), (rect.right, rect.y)]
    xs, ys = (np.array([corner[axis] for corner in corners]) for axis in (0, 1))
    plane = raster.plane_of(step, rect)
    low, high = raster.window_depth(model.state, grid.precision, step, plane, xs, ys, False)
    return max(-float(np.min(low)), float(np.max(high)) - 1, 0) if plane.steepness else 0


class OffsetClampsVertices(Fault):
    """With polygon offset on, depth is clamped to [0, 1] at the vertices, which tilts the whole polygon."""

    name = "softpipe-offset-clamps-vertices"
    section = "14.6.5"
    example = "core/combined/draw/d24s8-through-planes-clamp-offset"
    confirmed = "Mesa 22.3.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or not (step.is_filled or step.primitive.startswith("polygon")):
            return False
        switches = GL.POLYGON_OFFSET_FILL, GL.POLYGON_OFFSET_LINE, GL.POLYGON_OFFSET_POINT
        return any(map(model.is_on, switches)) and _overshoot(step, model) > 0

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        grid = drawn_grid(step, model)
        apply_with_precision(model, step, grid, _Tilted(grid.buffer, error=_overshoot(step, model)))
