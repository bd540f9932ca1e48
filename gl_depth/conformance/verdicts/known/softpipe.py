"""Faults in softpipe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle import raster
from gl_depth.conformance.oracle.grid import ALL_BITS
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.precision import Bounds, Precision, as_float32
from gl_depth.conformance.oracle.steps.draws import drawn_grid

from .faults import Fault, apply_with_precision, draw_with_error, either_with_counts

_FROM_FRAG_COORD = ("copies-depth", "inverts-depth", "depth-greater", "depth-less")


class _Unclamped(Precision):
    def stored(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        down, up = super().stored(low, high)
        least, most = as_float32(low, high)
        if self.buffer.is_float:
            return np.where(least < 0, least, down), np.where(most > 1, most, up)
        wraps = (least < 0) | (most > 1)  # and then it may compare as nearer or farther than anything
        return np.where(wraps, -1, down), np.where(wraps, 2, up)


class ShaderDepthUnclamped(Fault):
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""

    name = "softpipe-shader-depth-unclamped"
    section = "15.2.3"
    example = "core/range/shader-depth-is-clamped/d24s8"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or not model.is_on(GL.DEPTH_TEST) or model.is_on(GL.DEPTH_CLAMP):
            return False
        if step.shader in s.OWN_DEPTH:
            return not 0 <= step.z <= 1
        return step.shader in _FROM_FRAG_COORD

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        buffer = drawn_grid(step, model).buffer
        apply_with_precision(model, step, drawn_grid(step, model), _Unclamped(buffer))
        if not buffer.is_float:
            cells = drawn_grid(step, model).cells
            wrapped = cells["high"] == 2
            cells["low"][wrapped], cells["high"][wrapped], cells["draw"][wrapped] = 0, 1, 0
            cells["stencil_unknown"][wrapped] = ALL_BITS["stencil"]


def _overshoot(step: s.Draw, model: Model) -> float:
    """How far outside [0, 1] the depth of a polygon's vertices can be, with its offset."""
    rect, grid = model.drawn_rect(step), drawn_grid(step, model)
    rect_ends = (rect.x, rect.y), (rect.right, rect.y)
    nearest = 0 if model.state[GL.CLIP_DEPTH_MODE][0] == GL.ZERO_TO_ONE else -1
    plane, most = raster.plane_of(step, rect), 0.0
    for x, y, *_ in (step.corners or rect_ends) if plane.steepness else ():
        z = plane.at(x, y) if model.is_on(GL.DEPTH_CLAMP) else min(max(plane.at(x, y), nearest), 1)
        from_vertex = plane._replace(x=x, y=y, z=z)
        low, high = raster.window_depth(model.state, grid.precision, step, from_vertex, x, y, False)
        most = max(most, -float(low), float(high) - 1)
    return most


class OffsetClampsVertices(Fault):
    """With polygon offset on, depth is clamped to [0, 1] at the vertices, which tilts the whole polygon."""

    name = "softpipe-offset-clamps-vertices"
    section = "14.6.5"
    example = "core/combined/draw/d24s8-through-planes-clamp-offset"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or not (step.is_filled or step.primitive.startswith("polygon")):
            return False
        switches = GL.POLYGON_OFFSET_FILL, GL.POLYGON_OFFSET_LINE, GL.POLYGON_OFFSET_POINT
        return any(map(model.is_on, switches)) and _overshoot(step, model) > 0

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        draw_with_error(model, step, _overshoot(step, model))


class SixteenBitsDrift(Fault):
    """Across a slope, a 16-bit buffer's depth drifts by up to 16 steps.
    A fast path adds a slope that it has cut to a whole number of steps, over runs of 16 pixels."""

    name = "softpipe-d16-slope-drifts"
    section = "14.6.1"
    example = "es/combined/transfer/d16-mip-layer-narrow-shadow"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or model.grid.buffer.bits != 16 or step.counted:
            return False
        sloped = bool(step.slope or step.corners) and step.shader not in s.OWN_DEPTH
        return sloped and model.is_on(GL.DEPTH_TEST) and model.is_on(GL.DEPTH_WRITEMASK)

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        draw_with_error(model, step, 16 / 0xFFFF)


def leaves_depth_range(model: Model, step: s.Step) -> bool:
    """Whether a draw's shader or an offset may rightly take it outside the depth range."""
    if not isinstance(step, s.Draw) or model.is_on(GL.DEPTH_CLAMP):
        return False
    return step.shader in (*s.OWN_DEPTH, *_FROM_FRAG_COORD) or any(raster.offset_of(model.state, step))


@dataclass(frozen=True)
class _WithinRange(Precision):
    ends: tuple[float, ...] = (0.0, 1.0)

    def stored(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        (first, last), error = sorted(self.ends), self.raster_error
        return super().stored(
            np.clip(low, first - error, last - error), np.clip(high, first + error, last + error)
        )


def perhaps_clamp(model: Model, step: s.Step) -> None:
    """Allow a draw to be clamped to the depth range, but still clipped."""
    assert isinstance(step, s.Draw)
    clamping = _WithinRange(model.grid.buffer, ends=raster.depth_range(model.state, step))
    either_with_counts(
        model,
        lambda: model.apply(step),
        lambda: apply_with_precision(model, step, drawn_grid(step, model), clamping),
    )


class WideningClampsDepth(Fault):
    """Points and wide lines have gl_FragDepth clamped to the depth range, though depth clamp is off.
    They become triangles, under a state of their own that has it on."""

    name = "softpipe-points-clamp-depth"
    section = "17.3.4"
    example = "core/combined/draw/d24s8-wide-points-writes-depth-narrow"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        widened = isinstance(step, s.Draw) and step.primitive.endswith(("points", "wide-lines"))
        return widened and leaves_depth_range(model, step)

    def play(self, model: Model, step: s.Step) -> None:
        perhaps_clamp(model, step)
