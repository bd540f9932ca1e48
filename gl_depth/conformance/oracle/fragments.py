"""The model's pipeline for drawing: where a draw's fragments fall, and what the tests make of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth.conformance.language.steps import Draw, State
from gl_depth.conformance.language.target import Rect

from .grid import Cells, Grid, write_bits, write_depth
from .precision import ROUNDING, SNAP, Bounds, Precision

_NOT_POLYGONS = ("points", "lines", "bitmap")
# Everything besides the draw itself that decides its fragments' depth.
DEPTH_INPUTS = (
    GL.VIEWPORT,
    GL.DEPTH_RANGE,
    GL.CLIP_DEPTH_MODE,
    GL.DEPTH_CLAMP,
    GL.POLYGON_OFFSET_FILL,
    GL.POLYGON_OFFSET_FACTOR,
    GL.POLYGON_OFFSET_UNITS,
)


def pack(color: tuple[float, ...]) -> int:
    return int.from_bytes(bytes(255 * int(channel) for channel in color), "little")


def clip_z(draw: Draw, column: float) -> float:
    """The clip-space z that playback sends for a vertex this far from the draw's left edge."""
    if draw.shader == "writes-depth":
        return 0.5  # inside the volume under either clip control
    return float(np.float32(2 * (draw.z + draw.slope * column) - 1))


def is_dropped(state: State, draw: Draw) -> bool:
    nearest = 0 if state[GL.CLIP_DEPTH_MODE][0] == GL.ZERO_TO_ONE else -1
    clipped = not state[GL.DEPTH_CLAMP][0] and not nearest <= clip_z(draw, 0) <= 1
    culled = state[GL.CULL_FACE][0] and draw.primitive == "back-facing"
    return bool(clipped or culled or draw.shader == "discards")


def coverage(draw: Draw, rect: Rect) -> list[tuple[Rect, bool]]:
    """The parts of the framebuffer that get fragments, and whether that is sure."""
    if draw.primitive != "lines":
        return [(rect, True)]
    # Section 14.5.1 lets a line's fragments stray by one pixel either way. Section 14.2 has all stray alike.
    x, y, width, height = rect
    if min(width, height) < 3:
        return [(Rect(x - 1, y - 1, width + 2, height + 2), False)]
    rows = [Rect(x - 1, bottom, width + 2, 2) for bottom in (y - 1, rect.top - 1)]
    columns = [Rect(left, y + 1, 2, height - 2) for left in (x - 1, rect.right - 1)]
    return [(Rect(x + 1, y + 1, width - 2, height - 2), True), *((edge, False) for edge in rows + columns)]


def fragment_depth(
    state: State, precision: Precision, draw: Draw, columns: Any, multisampled: bool
) -> Bounds:
    """The stored depth of a draw's fragments, at these distances from its left edge."""
    near, far = state[GL.DEPTH_RANGE]
    low: Any
    high: Any
    if draw.shader == "writes-depth":
        low, high = map(float, precision.computed(*[float(np.float32(draw.z))] * 2))
    else:
        zero_to_one = state[GL.CLIP_DEPTH_MODE][0] == GL.ZERO_TO_ONE
        scale, bias = (far - near, near) if zero_to_one else ((far - near) / 2, (far + near) / 2)
        depth = scale * (clip_z(draw, 0) + 2 * draw.slope * columns) + bias
        steepness = abs(scale * 2 * draw.slope)
        error = precision.raster_error + steepness * (SNAP + 0.5 * multisampled + (draw.primitive == "lines"))
        low, high = depth - error, depth + error
        if state[GL.POLYGON_OFFSET_FILL][0] and draw.primitive not in _NOT_POLYGONS:
            least, most = _offset(state, precision, steepness, depth)
            low, high = low + least, high + most
    if state[GL.DEPTH_CLAMP][0]:
        # Drivers rebuild the two limits from the viewport's scale and bias.
        first, last = sorted((near, far))
        error = 0 if (first, last) == (0, 1) and precision.sharp else precision.raster_error
        low, high = np.clip(low, first - error, last - error), np.clip(high, first + error, last + error)
    return (precision.stored if draw.slope else precision.stored_between)(low, high)


def _offset(state: State, precision: Precision, steepness: float, depth: Any) -> tuple[Any, Any]:
    (factor,), (units,) = state[GL.POLYGON_OFFSET_FACTOR], state[GL.POLYGON_OFFSET_UNITS]
    by_slope = factor * steepness
    error = abs(by_slope) * SNAP + precision.rounding
    if not units:
        return by_slope - error, by_slope + error
    # In a float buffer the unit is 2^(e - 23), where e counts from a mantissa in [1, 2) or in [0.5, 1).
    # Elsewhere it is the driver's choice, and may be that of wider or float storage behind the format.
    least = np.minimum(
        np.min(depth) * ROUNDING, 1 if precision.buffer.is_float else 2.0**-precision.buffer.bits
    )
    most = np.max(depth) * 4 * ROUNDING if precision.buffer.is_float else 1
    first, last = (least, most) if units > 0 else (most, least)
    return by_slope - error + units * first, by_slope + error + units * last


def _stencil_test(state: State, cells: Cells) -> tuple[Any, Any]:
    func = state[GL.STENCIL_FUNC][0]
    if func != GL.EQUAL:
        return (np.bool_(func == GL.ALWAYS),) * 2
    unknown = cells["stencil_unknown"]
    possible = ((cells["stencil"] ^ np.uint32(state[GL.STENCIL_REF][0])) & ~unknown) == 0
    return possible & (unknown == 0), possible


def _depth_test(func: int, cells: Cells, depth: Bounds, draw: int) -> tuple[Any, Any]:
    low, high = depth
    differs = (cells["draw"] != draw) | (draw == 0)
    # In this order, the three outcomes are the three low bits of GL's comparison enums.
    outcomes = (
        differs & (low < cells["high"]),
        (low <= cells["high"]) & (high >= cells["low"]),
        differs & (high > cells["low"]),
    )
    may_pass: Any = np.False_
    may_fail: Any = np.False_
    for bit, outcome in enumerate(outcomes):
        if func >> bit & 1:
            may_pass = may_pass | outcome
        else:
            may_fail = may_fail | outcome
    return ~may_fail, may_pass


def shade(
    state: State,
    grid: Grid,
    cells: Cells,
    depth: Bounds,
    color: int | None,
    draw: int = 0,
    covered: bool = True,
) -> None:
    """Run one fragment for each cell through the stencil test, the depth test and the masks."""
    tests_stencil = "stencil" in grid.planes and state[GL.STENCIL_TEST][0]
    tests_depth = "depth" in grid.planes and state[GL.DEPTH_TEST][0]
    passing = (np.True_, np.True_)
    stencil_sure, stencil_possible = _stencil_test(state, cells) if tests_stencil else passing
    func = int(state[GL.DEPTH_FUNC][0])
    depth_sure, depth_possible = _depth_test(func, cells, depth, draw) if tests_depth else passing
    sure, possible = stencil_sure & depth_sure & covered, stencil_possible & depth_possible
    if tests_stencil:
        reference, mask = int(state[GL.STENCIL_REF][0]), int(state[GL.STENCIL_WRITEMASK][0])
        for op, op_sure, op_possible in (
            (GL.STENCIL_FAIL, ~stencil_possible & covered, ~stencil_sure),
            (
                GL.STENCIL_PASS_DEPTH_FAIL,
                stencil_sure & ~depth_possible & covered,
                stencil_possible & ~depth_sure,
            ),
            (GL.STENCIL_PASS_DEPTH_PASS, sure, possible),
        ):
            if state[op][0] == GL.REPLACE:
                write_bits(cells, "stencil", reference, mask, op_sure, op_possible)
    if tests_depth and state[GL.DEPTH_WRITEMASK][0]:
        write_depth(cells, *depth, draw, sure, possible)
    if color is not None:
        write_bits(cells, "color", color, pack(state[GL.COLOR_WRITEMASK]), sure, possible)
