"""What only the compatibility profile has."""

from __future__ import annotations

from dataclasses import replace
from functools import partial, reduce
from itertools import product

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.fragments import SURELY, Fragments, pack, shade
from gl_depth.conformance.oracle.grid import Cells, write_bits, write_depth
from gl_depth.conformance.oracle.model import Model, apply_step
from gl_depth.conformance.oracle.precision import Bounds
from gl_depth.conformance.oracle.shaders import covered_samples

from .draws import limited
from .transfers import carried, pixel_data, unpacked


@apply_step.register
def push(step: s.PushAttrib, model: Model) -> None:
    saved = {name: value for name, value in model.state.items() if step.saves(name)}
    model.attribute_stack.append(saved)


@apply_step.register
def pop(step: s.PopAttrib, model: Model) -> None:
    if model.attribute_stack:
        model.state.update(model.attribute_stack.pop())
    else:
        model.record(GL.STACK_UNDERFLOW)


@apply_step.register
def between_begin_end(step: s.BetweenBeginEnd, model: Model) -> None:
    for _ in step.steps:
        model.record(GL.INVALID_OPERATION)


@apply_step.register
def new_list(step: s.NewList, model: Model) -> None:
    model.display_list = step.steps
    if step.mode is GL.COMPILE_AND_EXECUTE:
        model.apply(s.CallList())


@apply_step.register
def call_list(step: s.CallList, model: Model) -> None:
    for compiled in model.display_list:
        model.apply(compiled)


@apply_step.register
def copy_pixels(step: s.CopyPixels, model: Model) -> None:
    grid = model.grid
    source, moved = grid.excerpt(step.rect, step.zoom, False, False), step.destination
    cells, incoming = grid.paired(source, model.scissored(grid, moved), moved[:2])
    low, high = incoming["low"], incoming["high"]
    depth = carried(grid, grid, *(grid.precision.scaled(low, high) if step.scaled else (low, high)))
    if not step.with_stencil:
        _as_fragments(model, cells, depth)
    elif not model.is_on(GL.RASTERIZER_DISCARD):
        mask = int(model.state[GL.STENCIL_WRITEMASK][0])
        write_bits(cells, "stencil", incoming["stencil"], mask)
        cells["stencil_unknown"] |= incoming["stencil_unknown"] & mask
        if model.is_on(GL.DEPTH_WRITEMASK):
            write_depth(cells, *_perhaps_clamped(model, depth))


@apply_step.register
def draw_pixels(step: s.DrawPixels, model: Model) -> None:
    # A sample on the edge of its pixel may get what is meant for a neighbour.
    strays = (-1, 0, 1) if model.grid.samples and model.tolerance.samples_on_edges else (0,)
    outcomes = [
        partial(_draw_pixels, replace(step, rect=step.rect.moved(dx, dy)), model)
        for dx, dy in product(strays, strays)
    ]
    reduce(lambda first, second: partial(model.either, first, second), outcomes)()


def _draw_pixels(step: s.DrawPixels, model: Model) -> None:
    grid, (x, y, width, height), zoom = model.grid, step.rect, step.zoom
    if grid.samples and model.is_on(GL.SAMPLE_MASK):
        grid.split_samples()
    (whole, depth), *marked = pixel_data(step, Rect(0, 0, width // zoom, height // zoom), step.data_kind)
    parts = [(whole, depth)]
    if marked:  # each pixel is one fragment, so the parts must not overlap
        _, _, left, bottom = marked[0][0]
        others = Rect(left, 0, width, bottom), Rect(0, bottom, width, height)
        parts = [*marked, *((rest.intersect(whole), depth) for rest in others)]
    for part, depth in parts:
        cells = grid.cut(model.scissored(grid, Rect(*(length * zoom for length in part)).moved(x, y)))
        bounds = unpacked(grid, depth, step.data_kind, step.mode == "scaled")
        if step.stencil is None:
            _as_fragments(model, cells, bounds)
        elif not model.is_on(GL.RASTERIZER_DISCARD):
            # Section 18.1.3 has only the scissor and the masks apply, but drivers draw these too.
            sure = covered_samples(model.state, grid.samples > 0) is True and not model.is_on(GL.DEPTH_CLAMP)
            write_bits(cells, "stencil", step.stencil, int(model.state[GL.STENCIL_WRITEMASK][0]), sure)
            if model.is_on(GL.DEPTH_WRITEMASK):
                write_depth(cells, *_perhaps_clamped(model, bounds), sure=sure)


def _perhaps_clamped(model: Model, depth: Bounds) -> Bounds:
    """The specification does not say whether depth clamp reaches pixel rectangles."""
    low, high = limited(model, model.grid.precision, depth, model.state[GL.DEPTH_RANGE])
    if model.is_on(GL.DEPTH_CLAMP):
        low, high = model.grid.precision.stored(low, high)
    return np.minimum(low, depth[0]), np.maximum(high, depth[1])


def _as_fragments(model: Model, cells: Cells, depth: Bounds) -> None:
    if not model.is_on(GL.RASTERIZER_DISCARD):
        covered = covered_samples(model.state, model.grid.samples > 0)
        reach = SURELY if covered is True else (covered, covered)
        shade(model.state, model.grid, cells, Fragments(_perhaps_clamped(model, depth), pack(s.GREEN), reach))
