"""Changes of framebuffer and storage."""

from __future__ import annotations

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import Grid, forget
from gl_depth.conformance.oracle.model import Model, meaning


@meaning.register
def bind(step: s.Bind, model: Model) -> None:
    model.bound_for_reading = step.framebuffer
    if not step.read_only:
        model.bound = step.framebuffer


@meaning.register
def swap(step: s.SwapAttachments, model: Model) -> None:
    model.grids[:2] = model.grids[1], model.grids[0]


@meaning.register
def resize(step: s.Resize, model: Model) -> None:
    model.grids[model.bound] = Grid(step.size, model.grid.precision, model.target.color)


@meaning.register
def invalidate(step: s.Invalidate, model: Model) -> None:
    forget(model.grid.cells, ["color"] if step.color else ["depth", "stencil"])
