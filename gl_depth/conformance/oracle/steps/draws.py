"""Geometry."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle import fragments
from gl_depth.conformance.oracle.model import Model, meaning


@meaning.register
def draw(draw: s.Draw, model: Model) -> None:
    rect, grid = model.drawn_rect(draw), model.grid
    if model.is_on(GL.RASTERIZER_DISCARD) or fragments.is_dropped(model.state, draw) or not rect.width:
        return
    inputs = (replace(draw, color=s.GREEN), rect, *(model.state[name] for name in fragments.DEPTH_INPUTS))
    number = model.draws.setdefault(inputs, len(model.draws) + 1)
    color = None if draw.shader == "tests-early-then-discards" else fragments.pack(draw.color)
    for part, covered in fragments.coverage(draw, rect):
        part = model.scissored(grid, part)
        if part.is_empty:
            continue
        cells = grid.cut(part, range(part.x, part.right) if draw.slope else ())
        columns = np.arange(part.x, part.right) + 0.5 - rect.x if draw.slope else 0
        depth = fragments.fragment_depth(model.state, grid.precision, draw, columns, model.target.samples > 0)
        fragments.shade(model.state, grid, cells, depth, color, number, covered)
