"""Faults in softpipe."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gl_depth.conformance.oracle.steps.draws import drawn_grid

from .vocabulary import *

SOFTPIPE = Drivers(r"^softpipe\b")
_OFFSETS = GL.POLYGON_OFFSET_FILL, GL.POLYGON_OFFSET_LINE, GL.POLYGON_OFFSET_POINT
_FROM_FRAG_COORD = ("copies-depth", "inverts-depth", "depth-greater", "depth-less")


class _Unclamped(Precision):
    def stored(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        down, up = super().stored(low, high)
        least, most = as_float32(low, high)
        if self.buffer.is_float:
            return np.where(least < 0, least, down), np.where(most > 1, most, up)
        wraps = (least < 0) | (most > 1)  # and then it may compare as nearer or farther than anything
        return np.where(wraps, -1, down), np.where(wraps, 2, up)


def draw_unclamped(model: Model, step: s.Draw) -> None:
    buffer = drawn_grid(step, model).buffer
    apply_with_precision(model, step, drawn_grid(step, model), _Unclamped(buffer))
    if not buffer.is_float:
        cells = drawn_grid(step, model).cells
        wrapped = cells["high"] == 2
        cells["low"][wrapped], cells["high"][wrapped], cells["draw"][wrapped] = 0, 1, 0
        cells["stencil_unknown"][wrapped] = ALL_BITS["stencil"]


@PlayedFault(SOFTPIPE, "15.2.3", "core/range/shader-depth-is-clamped/d24s8", MESA_20_TO_26)
def softpipe_shader_depth_unclamped(model: Model, step: s.Step) -> Play:
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""
    if isinstance(step, s.ExpectTransfer) and "unclamped" in model.notes and s.FULL_SCALE[step.kind] > 0:
        yield APPLIES  # what a float buffer kept wraps when it is read as an integer
        for cells in (grid.cells for grid in model.grids):
            cells["low"][(cells["low"] < 0) | (cells["high"] > 1)] = -np.inf
    elif isinstance(step, s.Draw) and model.is_on(GL.DEPTH_TEST) and not model.is_on(GL.DEPTH_CLAMP):
        is_outside = step.shader in s.OWN_DEPTH and not 0 <= step.z <= 1
        if is_outside or step.shader in _FROM_FRAG_COORD:
            yield APPLIES
            model.notes["unclamped"] = True
            draw_unclamped(model, step)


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


@PlayedFault(SOFTPIPE, "14.6.5", "core/combined/draw/d24s8-through-planes-clamp-line-offset", MESA_20_TO_26)
def softpipe_offset_clamps_vertices(model: Model, step: s.Step) -> Play:
    """With polygon offset on, depth is clamped to [0, 1] at the vertices, which tilts the whole polygon."""
    if not isinstance(step, s.Draw) or not (step.is_filled or step.primitive.startswith("polygon")):
        return
    if any(map(model.is_on, _OFFSETS)) and _overshoot(step, model) > 0:
        yield APPLIES
        draw_with_error(model, step, _overshoot(step, model))


@PlayedFault(SOFTPIPE, "14.6.5", "core/search/0-1774-only-500041100000", MESA_22_AND_26)
def softpipe_empty_outline_gets_zero(model: Model, step: s.Step) -> Play:
    """With any kind of polygon offset on, the outline of a polygon that has no area gets depth 0.
    Its slope is NaN, and that spoils even an offset of 0."""
    if any(map(model.is_on, _OFFSETS)):
        yield from empty_outline(model, step)


def empty_outline(model: Model, step: s.Step) -> Play:
    if isinstance(step, s.Draw) and step.primitive == "polygon-lines" and model.drawn_rect(step).width == 1:
        yield APPLIES
        perhaps_as_if(model, step, s.DepthRange(0.0, 0.0), s.PolygonOffset(0.0, 0.0))


@PlayedFault(
    SOFTPIPE, "17.3.4", "core/combined/draw/d16-mip-at-near-no-output-zero-to-one-clamp", MESA_22_AND_26
)
def softpipe_clamp_ignores_zero_to_one(model: Model, step: s.Step) -> Play:
    """Under GL_ZERO_TO_ONE, depth clamp stops at 2 * near - far instead of at near.
    A depth that this leaves outside [0, 1] wraps in a fixed-point buffer."""
    if not isinstance(step, s.Draw) or step.primitive == "bitmap" or step.shader == "reads-range":
        return
    if model.is_on(GL.DEPTH_CLAMP) and model.state[GL.CLIP_DEPTH_MODE] == (GL.ZERO_TO_ONE,):
        yield APPLIES
        state, (near, far) = model.state, model.state[GL.DEPTH_RANGE]
        # This state gives every vertex the same depth, but clamps at the wrong limit.
        wider: s.State = {
            GL.CLIP_DEPTH_MODE: (GL.NEGATIVE_ONE_TO_ONE,),
            GL.DEPTH_RANGE: (2 * near - far, far),
        }
        model.state = state | wider
        draw_unclamped(model, step)
        model.state = state


@PlayedFault(SOFTPIPE, "14.6.1", "es/combined/transfer/d16-mip-layer-narrow-shadow", MESA_20_TO_26)
def softpipe_d16_slope_drifts(model: Model, step: s.Step) -> Play:
    """Across a slope, a 16-bit buffer's depth drifts by up to 16 steps.
    A fast path cuts the slope to whole depth steps for each pixel, and the error adds up over 16 pixels."""
    if not isinstance(step, s.Draw) or model.grid.buffer.bits != 16 or step.counted:
        return
    sloped = bool(step.slope or step.corners) and step.shader not in s.OWN_DEPTH
    if sloped and model.is_on(GL.DEPTH_TEST) and model.is_on(GL.DEPTH_WRITEMASK):
        yield APPLIES
        draw_with_error(model, step, 16 / 0xFFFF)
        model.draws = dict(enumerate(model.draws.values()))  # a repeat may take the exact path, and differ


@dataclass(frozen=True)
class _WithinRange(Precision):
    ends: tuple[float, ...] = (0.0, 1.0)

    def stored(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        (first, last), error = sorted(self.ends), self.raster_error
        return super().stored(
            np.clip(low, first - error, last - error), np.clip(high, first + error, last + error)
        )


def clamps_to_range(model: Model, step: s.Draw) -> Play:
    """Where a shader or an offset rightly takes a draw outside the depth range, it may be clamped."""
    may_leave = step.shader in (*s.OWN_DEPTH, *_FROM_FRAG_COORD) or any(raster.offset_of(model.state, step))
    if not may_leave or model.is_on(GL.DEPTH_CLAMP):
        return
    yield APPLIES
    clamping = _WithinRange(model.grid.buffer, ends=raster.depth_range(model.state, step))
    either_with_counts(
        model,
        lambda: model.apply(step),
        lambda: apply_with_precision(model, step, drawn_grid(step, model), clamping),
    )


@PlayedFault(SOFTPIPE, "17.3.4", "core/combined/draw/d24s8-wide-points-writes-depth-narrow", MESA_20_TO_26)
def softpipe_points_clamp_depth(model: Model, step: s.Step) -> Play:
    """Points and wide lines have gl_FragDepth clamped to the depth range, though depth clamp is off.
    softpipe draws them as triangles, with internal state that has depth clamp on."""
    if isinstance(step, s.Draw) and step.primitive.endswith(("points", "wide-lines")):
        yield from clamps_to_range(model, step)


@PlayedFault(SOFTPIPE, "18.3.1", "compat/search/22-160", MESA_20_22_AND_26)
def softpipe_blit_after_stipple(model: Model, step: s.Step) -> Play:
    """A blit of depth or stencil writes 0 if the last draw had a polygon stipple.
    If that draw's shader wrote depth, the blit writes what that shader gives."""
    if isinstance(step, s.Blit) and "stipple wrote depth" in model.notes:
        yield APPLIES
        model.either(lambda: model.apply(step), lambda: _blit_zero(model, step))
    elif isinstance(step, s.Draw) and (step.kill == "stipple" or "stipple wrote depth" in model.notes):
        yield APPLIES
        model.apply(step)
        if step.kill == "stipple":
            model.notes["stipple wrote depth"] = step.shader in (*s.OWN_DEPTH, *_FROM_FRAG_COORD)
        elif step.is_filled and not (model.drawn_rect(step).is_empty or model.is_on(GL.RASTERIZER_DISCARD)):
            del model.notes["stipple wrote depth"]


def _blit_zero(model: Model, step: s.Blit) -> None:
    model.apply(step)
    cells = model.grid.cut(model.scissored(model.grid, step.destination(model.source_rect(step))))
    if step.bits & s.DEPTH:
        write_depth(cells, 0, 1 if model.notes["stipple wrote depth"] else 0)
    if step.bits & s.STENCIL:
        write_bits(cells, "stencil", 0, ALL_BITS["stencil"])


@PlayedFault(SOFTPIPE, "8.14.2", "es/search/22-180-only-2000040000", MESA_20_22_AND_26)
def softpipe_gather_at_cube_edge(model: Model, step: s.Step) -> Play:
    """textureGather across the edge of a large cube face can give a wrong texel."""
    if isinstance(step, s.ExpectLookup) and step.lookup == "gather" and model.image.storage == "face":
        yield APPLIES
        side = model.grid.whole.width
        for edge in (Rect(0, side - 1, side, 1), Rect(side - 1, 0, 1, side)):
            forget(model.grid.cut(edge), ["depth"])


@PlayedFault(SOFTPIPE, "17.3.5", "core/test/query-spans-a-pass/d24s8", MESA_22_AND_26)
def softpipe_query_counts_clear(model: Model, step: s.Step) -> Play:
    """An occlusion query counts the pixels of a scissored clear."""
    if isinstance(step, s.Counted) and model.is_on(GL.SCISSOR_TEST):
        yield APPLIES
        model.apply(step)
        assert model.count
        box = model.scissored(model.grid, model.grid.whole)
        clears = sum(isinstance(x, s.Clear) for x in step.parts())
        least, most = model.count
        model.count = least, most + clears * box.width * box.height * (model.grid.samples or 1)


@SignatureFault(SOFTPIPE, "8.14.1", "core/sampling/every-function-finds-its-texel/cube-d24s8", MESA_22_AND_26)
def softpipe_cube_level_from_length(target: Target, step: s.Step | None, result: Result) -> bool:
    """The level that a cube map lookup uses depends on the length of its direction."""
    if not (isinstance(step, s.ExpectMarkedTexels) and step.shape in ("Cube", "CubeArray")):
        return False
    read = read_that_gave(result, 0) or read_that_gave(result, step.depth / 8, 5e-5)  # an unmarked texel
    is_missed = read is not None and step.overloads[read.rect.x] == s.Overload("texture")
    return is_missed and target.entry_points in ("plain", "stored", "named-unbound")


@SignatureFault(
    SOFTPIPE, "8.18", "es/spelling/images-hold-depth/d32fs8-mip-layer-oes-texture-view", MESA_22_AND_26
)
def softpipe_view_fetches_wrong_layer(target: Target, step: s.Step | None, result: Result) -> bool:
    """In a view that starts at layer 1 of an array, texelFetch gives the layer before the right one."""
    is_view = target.entry_points in ("viewed", "oes-texture-view") and target.storage == "mip-layer"
    read = read_that_gave(result, 0.5625)
    return is_view and read is not None and (read.sample, read.comparison, read.framebuffer) == (0, None, 0)


@CrashFault(SOFTPIPE, "9.8", "core/combined/draw/d24s8-no-color-via-layer", MESA_22_AND_26)
def softpipe_layer_crashes(case: Case) -> bool:
    """A geometry shader that picks a layer crashes a framebuffer that has no layers and no colour.
    softpipe takes its highest layer from the colour attachments alone."""
    return not case.target.color and any(isinstance(x, s.Draw) and x.via == "layer" for x in case.steps)
