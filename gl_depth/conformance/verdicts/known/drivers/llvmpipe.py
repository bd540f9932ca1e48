"""Faults in llvmpipe. Those in its rasteriser are in lavapipe too, which gives the same name."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from . import softpipe
from .mesa_pixels import pixels_round
from .vocabulary import *

LLVMPIPE = Drivers(r"^llvmpipe\b")
LAVAPIPE_TOO = LLVMPIPE._replace(through=("gl", "vulkan"))
LAVAPIPE_UNDER_ANY = LAVAPIPE_TOO._replace(version="")  # ANGLE does not say that it is Mesa


@PlayedFault(
    LAVAPIPE_UNDER_ANY,
    "14.9.2",
    "es/test/draw-obeys-scissor/d24s8-texture-4x",
    Releases("Mesa 20.3.5, 22.3.6 and 25.0.7", fixed_in=(26, 2)),
)
def llvmpipe_multisample_scissor(model: Model, step: s.Step) -> Play:
    """With multisampling, a scissored draw or blit also writes samples just left of and below the box."""
    draws = isinstance(step, (s.Draw, s.Blit, s.DrawPixels))
    if draws and model.grid.samples > 0 and model.is_on(GL.SCISSOR_TEST):
        yield APPLIES
        spill_over_scissor(model, step)


@PlayedFault(LLVMPIPE, "14.6.5", "core/combined/draw/d24s8-sloped-line-offset", MESA_20_TO_26)
def llvmpipe_line_offset_moves_fill(model: Model, step: s.Step) -> Play:
    """GL_POLYGON_OFFSET_LINE and GL_POLYGON_OFFSET_POINT also move filled polygons."""
    if isinstance(step, s.Draw) and step.is_filled and step.kill != "stipple":
        yield from other_offset_moves_fill(model, step)


def other_offset_moves_fill(model: Model, step: s.Draw) -> Play:
    others = model.is_on(GL.POLYGON_OFFSET_LINE) or model.is_on(GL.POLYGON_OFFSET_POINT)
    if others and not model.is_on(GL.POLYGON_OFFSET_FILL):
        yield APPLIES
        model.apply_as_if(step, s.Enable(GL.POLYGON_OFFSET_FILL))


@PlayedFault(
    LLVMPIPE, "14.6.5", "compat/combined/draw/d24s8-through-planes-stipple-clamp-offset", MESA_20_TO_26
)
def llvmpipe_offset_clamps_vertices(model: Model, step: s.Step) -> Play:
    """With polygon offset on, a stippled or unfilled polygon has its depth clamped at the vertices.
    That tilts the whole of a polygon that reaches outside [0, 1]."""
    if isinstance(step, s.Draw) and (step.kill == "stipple" or not step.is_filled):
        yield from softpipe.softpipe_offset_clamps_vertices(model, step)


@PlayedFault(
    LAVAPIPE_UNDER_ANY,
    "14.9.4",
    "core/combined/draw/d24s8-tests-early-then-discards-counted",
    Releases("Mesa 20.3.5 and 22.3.6", fixed_in=(25, 0)),
)
def llvmpipe_early_tests_uncounted(model: Model, step: s.Step) -> Play:
    """An occlusion query misses fragments that pass early tests and are then discarded."""
    if not (isinstance(step, s.Draw) and step.counted and step.shader.startswith("tests-early")):
        return
    if step.shader.endswith("discards") or step.kill == "discard-stripes":
        yield APPLIES
        model.apply(step)
        assert model.count
        model.count = 0, model.count[1]


@PlayedFault(
    LAVAPIPE_TOO,
    "14.9.4",
    "core/combined/draw/d24s8-tests-early-then-discards-counted-then-test-off",
    NEW_IN_MESA_25,
)
def llvmpipe_untested_fragments_uncounted(model: Model, step: s.Step) -> Play:
    """With no depth test, an occlusion query misses fragments that an early-test shader discards."""
    if not model.is_on(GL.DEPTH_TEST):  # up to Mesa 22.3 it is part of the wider fault
        yield from llvmpipe_early_tests_uncounted(model, step)


@PlayedFault(
    LLVMPIPE, "14.6.2", "compat/combined/draw/d24s8-tests-early-then-discards-stipple", MESA_20_TO_26
)
def llvmpipe_stipple_after_early_tests(model: Model, step: s.Step) -> Play:
    """With early fragment tests, the holes of a polygon stipple get depth and stencil too.
    The stipple is done by discarding in the fragment shader."""
    if isinstance(step, s.Draw) and step.kill == "stipple" and step.shader.startswith("tests-early"):
        yield APPLIES
        apply_either(model, replace(step, kill="discard-stripes"), step)


@PlayedFault(
    LAVAPIPE_TOO, "18.1.3", "compat/combined/transfer/d24s8-texture-4x-stencil-pixels", MESA_20_TO_26
)
def llvmpipe_pixels_reach_one_sample(model: Model, step: s.Step) -> Play:
    """In a multisampled framebuffer, glDrawPixels and glBitmap write depth to the first sample only."""
    is_bitmap = isinstance(step, s.Draw) and step.primitive == "bitmap"
    if (is_bitmap or isinstance(step, s.DrawPixels)) and model.grid.samples > 0:
        yield APPLIES
        model.either(lambda: None, lambda: model.apply(step))


@PlayedFault(LAVAPIPE_TOO, "18.1.1", "compat/search/51-190-only-1000008800", MESA_22_TO_26)
def llvmpipe_unsigned_pixels_round(model: Model, step: s.Step) -> Play:
    """glDrawPixels cuts GL_UNSIGNED_INT depth to 23 bits."""
    return pixels_round(model, step, GL.UNSIGNED_INT)


@PlayedFault(
    LAVAPIPE_TOO,
    "14.6.5",
    "core/search/0-1774-only-500041100000",
    MESA_22_TO_26,
    in_vulkan=softpipe.empty_outline,
)
def llvmpipe_empty_outline_gets_zero(model: Model, step: s.Step) -> Play:
    """With any kind of polygon offset on, the outline of a polygon that has no area gets depth 0.
    Under zink it happens even with polygon offset off."""
    return softpipe.softpipe_empty_outline_gets_zero(model, step)


@PlayedFault(LAVAPIPE_TOO, "14.5.4", "core/search/31-13-only-400200000000", MESA_20_TO_26)
def llvmpipe_line_lost_at_tile_edge(model: Model, step: s.Step) -> Play:
    """With multisampling and an upper-left origin, a horizontal line in the last row of a tile is lost."""
    is_lines = isinstance(step, s.Draw) and step.primitive in ("lines", "polygon-lines")
    if is_lines and model.grid.samples > 0 and model.state[GL.CLIP_ORIGIN] == (GL.UPPER_LEFT,):
        yield APPLIES
        before = model.grid.copy()
        model.apply(step)
        lost = model.grid.copy()
        for y in range(63, lost.whole.height, 64):
            cells, unwritten = lost.paired(before, Rect(0, y, lost.whole.width, 1), (0, 0))
            cells[...] = unwritten
        model.grid.union_with(lost)


@PlayedFault(LLVMPIPE, "15.2.3", "core/range/shader-depth-is-clamped/d24s8", UNTIL_MESA_20)
def llvmpipe_shader_depth_unclamped(model: Model, step: s.Step) -> Play:
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""
    return softpipe.softpipe_shader_depth_unclamped(model, step)


@PlayedFault(LLVMPIPE, "13.8.1", "compat/search/43-99-only-102818", UNTIL_MESA_20)
def llvmpipe_line_depth_unclamped(model: Model, step: s.Step) -> Play:
    """Near the end of a sloped line, depth can pass 0 or 1 and is not clamped."""
    if isinstance(step, s.Draw) and step.primitive.endswith("lines") and step.slope != 0:
        yield APPLIES
        softpipe.draw_unclamped(model, step)


@PlayedFault(LLVMPIPE, "14.6.5", "core/combined/draw/d24s8-through-planes-clamp-line-offset", UNTIL_MESA_20)
def llvmpipe_filled_offset_clamps_vertices(model: Model, step: s.Step) -> Play:
    """With polygon offset on, depth is clamped to [0, 1] at the vertices, which tilts the whole polygon."""
    return softpipe.softpipe_offset_clamps_vertices(model, step)


@PlayedFault(LLVMPIPE, "17.3.4", "core/combined/draw/d24s8-writes-depth-always-upper-left", UNTIL_MESA_20)
def llvmpipe_zero_to_one_clamps_depth(model: Model, step: s.Step) -> Play:
    """Under GL_ZERO_TO_ONE, depth is clamped to the depth range, though depth clamp is off."""
    if isinstance(step, s.Draw) and model.state[GL.CLIP_DEPTH_MODE] == (GL.ZERO_TO_ONE,):
        yield from softpipe.clamps_to_range(model, step)


@PlayedFault(LLVMPIPE, "15.2.3", "es/combined/draw/d16-texture-4x-depth-per-sample-discard", UNTIL_MESA_20)
def llvmpipe_samples_share_shader_depth(model: Model, step: s.Step) -> Play:
    """When a shader runs for each sample, all samples get the gl_FragDepth of the last."""
    if isinstance(step, s.Draw) and step.shader == "depth-per-sample" and model.grid.samples > 0:
        yield APPLIES
        model.apply(replace(step, shader="writes-depth", z=step.z / 2))


@PlayedFault(LLVMPIPE, "14.4.3", "core/combined/draw/d24s8-4x-points-through-planes-always", UNTIL_MESA_20)
def llvmpipe_multisample_points_shift(model: Model, step: s.Step) -> Play:
    """With multisampling, a point also covers samples of the pixels to its left and below it."""
    if isinstance(step, s.Draw) and step.primitive.endswith("points") and step.slope and model.grid.samples:
        yield APPLIES
        scale = 2 if model.state[GL.CLIP_DEPTH_MODE] == (GL.ZERO_TO_ONE,) else 1
        draw_with_error(model, step, abs(step.slope) * scale)


@PlayedFault(LLVMPIPE, "14.6.5", "core/range/decal-wins-by-one-unit/d24s8", UNTIL_MESA_20)
def llvmpipe_offset_unit_too_small(model: Model, step: s.Step) -> Play:
    """One unit of polygon offset can be lost in rounding, so that a decal fights its wall."""
    if isinstance(step, s.Draw) and abs(raster.offset_of(model.state, step)[1]) == 1:
        yield APPLIES
        perhaps_as_if(model, step, s.PolygonOffset(model.state[GL.POLYGON_OFFSET_FACTOR][0], 0.0))


@PlayedFault(LLVMPIPE, "14.3.1", "core/order/state-outlasts/no-multisample-d24s8-texture-4x", MESA_20_TO_26)
def llvmpipe_multisample_off_one_sample(model: Model, step: s.Step) -> Play:
    """With GL_MULTISAMPLE off, a draw writes depth to one sample of each pixel instead of all."""
    if isinstance(step, s.Despite) and step.unrelated == "no-multisample" and model.grid.samples > 0:
        yield APPLIES
        for inner in step.parts()[1:]:
            if isinstance(inner, s.Draw):
                model.either(partial(model.apply, inner), lambda: None)
            else:
                model.apply(inner)


@PlayedFault(
    LAVAPIPE_UNDER_ANY, "14.9.2", "core/combined/draw/d24s8-points-scissor-always-upper-left", MESA_22_AND_26
)
def llvmpipe_thin_scissor_off_by_one(model: Model, step: s.Step) -> Play:
    """With multisampling or an upper-left origin, the scissor box of points and lines is off by a pixel."""
    is_thin = isinstance(step, s.Draw) and step.primitive.endswith(("points", "lines"))
    is_turned = model.state[GL.CLIP_ORIGIN] == (GL.UPPER_LEFT,)
    if is_thin and model.is_on(GL.SCISSOR_TEST) and (model.grid.samples > 0 or is_turned):
        yield APPLIES
        x, y, width, height = model.box(GL.SCISSOR_BOX)
        smaller, larger = (Rect(x - d, y - d, max(width + 2 * d, 0), max(height + 2 * d, 0)) for d in (-1, 1))
        either_with_counts(
            model,
            lambda: model.apply_as_if(step, s.Scissor(smaller)),
            lambda: model.apply_as_if(step, s.Scissor(larger)),
        )
