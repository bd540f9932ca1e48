"""Geometry."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle import raster, shaders
from gl_depth.conformance.oracle.fragments import SURELY, Fragments, MustMay, pack, shade
from gl_depth.conformance.oracle.grid import Grid, Plane, forget
from gl_depth.conformance.oracle.model import Model, apply_step
from gl_depth.conformance.oracle.precision import Bounds, Precision

# The state that decides a fragment's depth, besides polygon offset.
_DEPTH_INPUTS = (
    GL.VIEWPORT,
    GL.DEPTH_RANGE,
    GL.CLIP_DEPTH_MODE,
    GL.CLIP_ORIGIN,
    GL.DEPTH_CLAMP,
    GL.SAMPLE_SHADING,
    GL.MIN_SAMPLE_SHADING_VALUE,
    # Rule 2 of appendix A.3 promises nothing across an enable.
    *(GL.BLEND, GL.STENCIL_TEST, GL.SCISSOR_TEST, GL.ALPHA_TEST),
    *(GL.SAMPLE_ALPHA_TO_COVERAGE, GL.SAMPLE_COVERAGE, GL.SAMPLE_MASK),
)
# The most fragments that playback's overlapping points and lines put on one pixel.
_MOST_OVERLAP = 32


@apply_step.register
def blended(step: s.Blended, model: Model) -> None:
    """With channels of 0 and 1, each blend either writes a channel or leaves it, as a mask would."""
    for inner in step.steps:
        written = {"alpha": [inner.color[3]] * 4, "multiply": [1 - x for x in inner.color]}
        masks = zip(model.state[GL.COLOR_WRITEMASK], written.get(step.how, inner.color), strict=True)
        red, green, blue, alpha = (int(own and blends) for own, blends in masks)
        model.apply_as_if(inner, s.Enable(GL.BLEND), s.ColorMask((red, green, blue, alpha)))


@apply_step.register
def counted(step: s.Counted, model: Model) -> None:
    least = most = 0
    for inner in step.steps:
        model.count = None
        model.apply(replace(inner, counted=True) if isinstance(inner, s.Draw) else inner)
        sure, possible = model.count or (0, 0)
        least, most = least + sure, most + possible
    model.count = least, most


@apply_step.register
def draw(step: s.Draw, model: Model) -> None:
    rect, state = model.drawn_rect(step), model.state
    least = most = 0
    if not (rect.is_empty or model.is_on(GL.RASTERIZER_DISCARD) or raster.is_culled(state, step)):
        grid = drawn_grid(step, model)
        if grid.samples and _tells_samples_apart(step, model):
            grid.split_samples()
        for patch, is_sure in raster.patches(step, rect, grid.samples > 0, model.tolerance):
            if not (patch := model.scissored(grid, patch)).is_empty:
                passed = _draw_patch(step, model, grid, rect, patch, is_sure)
                if step.counted:
                    sure, possible = (grid.count(patch, x) for x in passed)
                    least += sure
                    most += possible * (_MOST_OVERLAP if _overlaps(step, grid) else 1)
        most *= 64 if grid.samples else 1  # each sample may count, and there may be more than were asked for
    if step.counted:
        model.count = least, most


def drawn_grid(step: s.Draw, model: Model) -> Grid:
    """A layer that the geometry shader picks matters only in a layered framebuffer."""
    return model.grids[1] if step.via == "layer" and model.image.storage == "layered" else model.grid


def _tells_samples_apart(step: s.Draw, model: Model) -> bool:
    return step.shader == "depth-per-sample" or step.kill == "odd-samples" or model.is_on(GL.SAMPLE_MASK)


def _overlaps(step: s.Draw, grid: Grid) -> bool:
    thin = not step.is_filled and not step.is_image
    return thin and (grid.samples > 0 or step.primitive not in ("points", "lines"))


def _draw_patch(step: s.Draw, model: Model, grid: Grid, rect: Rect, patch: Rect, is_sure: bool) -> MustMay:
    state, multisampled, plane = model.state, grid.samples > 0, raster.plane_of(step, rect)
    columns = range(patch.x, patch.right) if plane.across or step.corners or shaders.has_stripes(step) else ()
    rows = range(patch.y, patch.top) if step.corners else ()
    cells = grid.cut(patch, columns, rows)
    xs: Any = np.array(columns) + 0.5 if columns else 0
    ys: Any = np.array(rows)[:, None] + 0.5 if rows else 0

    sure, possible = raster.inside(state, step, plane, xs, ys, _spread(model, multisampled))
    solid = ~shaders.in_stripe(xs) if step.kill == "stipple" else True
    covered, tests_early = shaders.covered_samples(state, multisampled), step.shader.startswith("tests-early")
    sure, possible = sure & solid & covered & is_sure, possible & solid
    alive = shaders.survivors(state, step, xs, multisampled)
    if tests_early and model.tolerance.late_coverage:
        alive = alive[0] & covered, alive[1] & covered
    else:
        possible = possible & covered
    if not tests_early:
        sure, possible, alive = sure & alive[0], possible & alive[1], SURELY
    elif step.kill == "odd-samples" or model.is_on(GL.ALPHA_TEST) or model.is_on(GL.SAMPLE_ALPHA_TO_COVERAGE):
        sure = sure & alive[0]  # section 14.9.4: samples that die after the shader *may* have been written
    if possible is False:
        return False, False

    color: Any = None if step.shader in s.NO_COLOR else pack(step.color)
    if step.kill == "alpha-stripes":
        color = np.where(shaders.in_stripe(xs), np.uint32(color & 0xFFFFFF), np.uint32(color))
    reach = SURELY if sure is True else (sure, possible)
    depth = _depth(step, model, grid, plane, xs, ys)
    if not _overlaps(step, grid):
        return shade(state, grid, cells, Fragments(depth, color, reach, alive, *_identity(step, model, rect)))
    # How often each pixel is hit is open, and with it what the stencil operations leave.
    stencil: list[Plane] = ["stencil"] if model.is_on(GL.STENCIL_TEST) else []
    forget(cells, stencil)
    passed = shade(state, grid, cells, Fragments(depth, color, reach, alive))
    forget(cells, stencil)
    return passed


def _identity(step: s.Draw, model: Model, rect: Rect) -> tuple[int, float]:
    """A number that repeats of this draw share, since they give the same depth, and its offset units."""
    factor, units, clamp = raster.offset_of(model.state, step)
    only_offset = step.shader in ("plain", "fixed-function") and not clamp and not model.is_on(GL.DEPTH_CLAMP)
    geometry = replace(step, color=s.GREEN)  # whether it is counted stays, since rule 2 leaves out queries
    # Positions are declared invariant, so a fragment shader that leaves depth alone makes no difference. In a
    # window, playback may make a plain draw with no shader.
    is_shaded = step.via == "vertex" and not step.is_fixed_function and model.target.storage != "window"
    spares_depth = step.shader in ("plain", "no-output")
    if is_shaded and spares_depth and step.kill in ("none", "discard-stripes", "alpha-stripes"):
        geometry = replace(geometry, shader="plain", kill="none")
    offset = (factor, 0 if only_offset else units, clamp)
    inputs = (geometry, rect, model.bound, offset, *(model.state[name] for name in _DEPTH_INPUTS))
    return model.draws.setdefault(inputs, len(model.draws) + 1), units if only_offset else 0


def limited(model: Model, precision: Precision, depth: Bounds, ends: tuple[float, ...]) -> Bounds:
    """After depth clamp, if it is on."""
    if not model.is_on(GL.DEPTH_CLAMP):
        return depth
    first, last = sorted(ends)
    # Drivers rebuild the two limits from the viewport's scale and bias.
    error = 0 if (first, last) == (0, 1) and precision.strict else precision.raster_error
    return np.clip(depth[0], first - error, last - error), np.clip(depth[1], first + error, last + error)


def _spread(model: Model, multisampled: bool) -> int:
    """How many half pixels a sample may be from its centre. Section 14.3.1 lets it leave the pixel."""
    return multisampled * (1 + model.tolerance.samples_on_edges)


def _clamped_at_vertices(
    step: s.Draw, model: Model, precision: Precision, plane: raster.Plane, depth: Bounds
) -> Bounds:
    """No fragment moves farther than the vertex that is clamped most."""
    if not any(raster.offset_of(model.state, step)):
        return depth
    rect = model.drawn_rect(step)
    xs, ys = np.transpose([x[:2] for x in step.corners or (rect, (rect.right, rect.top))])
    low, high = raster.window_depth(model.state, precision, step, plane, xs, ys, 0)
    return depth[0] - max(np.max(high) - 1, 0), depth[1] - min(np.min(low), 0)


def _depth(step: s.Draw, model: Model, grid: Grid, plane: raster.Plane, xs: Any, ys: Any) -> Bounds:
    precision, multisampled = grid.precision, grid.samples > 0
    ends = raster.depth_range(model.state, step)
    if step.shader in s.OWN_DEPTH:
        depth = shaders.own_depth(model.state, precision, step, xs, multisampled)
    else:
        depth = raster.window_depth(model.state, precision, step, plane, xs, ys, _spread(model, multisampled))
        if model.tolerance.offset_at_vertices and plane.steepness and not precision.buffer.is_float:
            depth = _clamped_at_vertices(step, model, precision, plane, depth)
        depth = shaders.derived_depth(precision, step, depth, limited(model, precision, depth, ends))
    low, high = limited(model, precision, depth, ends)
    return precision.stored(low, high) if np.ndim(low) else precision.stored_between(float(low), float(high))
