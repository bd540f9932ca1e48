"""Ways to play a step wrongly on the model, which several faults share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.grid import Grid
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.precision import Precision
from gl_depth.conformance.oracle.steps.draws import drawn_grid


def apply_with_precision(model: Model, step: s.Step, grid: Grid, precision: Precision) -> None:
    """Apply a step that works out its depths in another way than `grid` should."""
    index, usual = model.grids.index(grid), grid.precision
    grid.precision = precision
    model.apply(step)
    model.grids[index].precision = usual  # another symptom may have replaced the grid


def either_with_counts(model: Model, first: Callable[[], None], second: Callable[[], None]) -> None:
    """As `Model.either`, and an occlusion query may give the count of either too."""
    counts: list[int] = []

    def noting(change: Callable[[], None]) -> None:
        change()
        counts.extend(model.count or ())

    model.either(lambda: noting(first), lambda: noting(second))
    model.count = (min(counts), max(counts)) if counts else None


def apply_either(model: Model, first: s.Step, second: s.Step) -> None:
    either_with_counts(model, lambda: model.apply(first), lambda: model.apply(second))


def perhaps_as_if(model: Model, step: s.Step, *calls: s.Call) -> None:
    """Allow the right result of a step, and also the one that it would have after `calls`."""
    either_with_counts(model, lambda: model.apply(step), lambda: model.apply_as_if(step, *calls))


def spill_over_scissor(model: Model, step: s.Step, upside_down: bool = False) -> None:
    """Allow a step to write one pixel left of the scissor box, and one below it (above, if upside down)."""
    x, y, width, height = model.box(GL.SCISSOR_BOX)
    perhaps_as_if(model, step, s.Scissor(Rect(x - 1, y if upside_down else y - 1, width + 1, height + 1)))


@dataclass(frozen=True)
class _Blurred(Precision):
    error: float = 0.0

    @property
    def raster_error(self) -> float:
        return super().raster_error + self.error


def draw_with_error(model: Model, step: s.Draw, error: float) -> None:
    """Apply a draw whose rasterised depth may be this much further off."""
    grid = drawn_grid(step, model)
    apply_with_precision(model, step, grid, _Blurred(grid.buffer, error=error))
