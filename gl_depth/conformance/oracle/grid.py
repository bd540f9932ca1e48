"""What is known about one framebuffer's pixels.

Steps touch rectangles, so the image is cut only along their edges and each cell stands for a block of
equal pixels. That makes a 2048 x 2048 case as cheap to model as a small one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gl_depth._driver.formats import Size
from gl_depth.conformance.language.target import Rect

from .precision import Precision

Cells = NDArray[Any]
Plane = Literal["depth", "color", "stencil"]

# Depth lies between low and high. `draw` numbers the draw that wrote it, since repeating a draw gives
# exactly the same depth. Colour and stencil are bits, each either known or not.
_CELL = np.dtype(
    [("low", "f8"), ("high", "f8"), ("draw", "i4")]
    + [(name, "u4") for name in ("color", "color_unknown", "stencil", "stencil_unknown")]
)
ALL_BITS = {"color": 0xFFFFFFFF, "stencil": 0xFF}
FIELDS: dict[Plane, tuple[str, ...]] = {
    "depth": ("low", "high", "draw"),
    "color": ("color", "color_unknown"),
    "stencil": ("stencil", "stencil_unknown"),
}


class Grid:
    def __init__(self, size: Size, precision: Precision, has_color: bool) -> None:
        self.precision = precision
        self.buffer = buffer = precision.buffer
        self.whole = Rect(0, 0, *size)
        present = (buffer.bits, has_color, buffer.stencil_bits)
        self.planes: list[Plane] = [plane for plane, has in zip(FIELDS, present, strict=True) if has]
        self.xs, self.ys = [0, size[0]], [0, size[1]]
        self.cells: Cells = np.zeros((1, 1), _CELL)
        forget(self.cells, FIELDS)

    def copy(self) -> Grid:
        twin = object.__new__(Grid)
        vars(twin).update(vars(self), cells=self.cells.copy())
        return twin

    def admit(self, other: Grid) -> None:
        """Allow each pixel to hold what it may in `other`, too."""
        cells, others = self.paired(other, self.whole, (0, 0))
        cells["low"] = np.minimum(cells["low"], others["low"])
        cells["high"] = np.maximum(cells["high"], others["high"])
        cells["draw"] *= cells["draw"] == others["draw"]
        for plane in ALL_BITS:
            cells[f"{plane}_unknown"] |= others[f"{plane}_unknown"] | cells[plane] ^ others[plane]

    def cut(self, rect: Rect, xs: Iterable[int] = (), ys: Iterable[int] = ()) -> Cells:
        """A writeable view of the cells in `rect`, after cutting along its edges and at `xs` and `ys`."""
        if rect == self.whole and not xs and not ys:
            return self.cells
        rect = rect.within(self.whole)
        if rect.is_empty:
            return self.cells[:0, :0]
        new_xs, new_ys = (
            sorted({*self.xs, *xs, rect.x, rect.right}),
            sorted({*self.ys, *ys, rect.y, rect.top}),
        )
        if (new_xs, new_ys) != (self.xs, self.ys):
            rows = np.searchsorted(self.ys, new_ys[:-1], "right") - 1
            columns = np.searchsorted(self.xs, new_xs[:-1], "right") - 1
            self.cells, self.xs, self.ys = self.cells[np.ix_(rows, columns)], new_xs, new_ys
        return self.cells[
            new_ys.index(rect.y) : new_ys.index(rect.top), new_xs.index(rect.x) : new_xs.index(rect.right)
        ]

    def edges(self, rect: Rect) -> tuple[list[int], list[int]]:
        if rect == self.whole:
            return self.xs, self.ys
        self.cut(rect)
        return [x for x in self.xs if rect.x <= x <= rect.right], [
            y for y in self.ys if rect.y <= y <= rect.top
        ]

    def excerpt(self, rect: Rect, zoom: int, flipped: bool) -> Grid:
        """A copy of `rect` alone, enlarged and perhaps upside down."""
        copy = Grid((rect.width * zoom, rect.height * zoom), self.precision, "color" in self.planes)
        xs, ys = self.edges(rect)
        copy.xs = [(x - rect.x) * zoom for x in xs]
        copy.ys = sorted((rect.top - y if flipped else y - rect.y) * zoom for y in ys)
        copy.cells = self.cut(rect)[:: -1 if flipped else 1].copy()
        return copy

    def paired(self, source: Grid, rect: Rect, shift: tuple[int, int]) -> tuple[Cells, Cells]:
        """The cells of `rect` here, and a copy of those of `source` that `shift` moves onto them."""
        dx, dy = shift
        origin = Rect(rect.x - dx, rect.y - dy, rect.width, rect.height)
        if rect.is_empty:
            return self.cut(rect), self.cut(rect)
        xs, ys = self.edges(rect)
        incoming = source.cut(origin, (x - dx for x in xs), (y - dy for y in ys)).copy()
        xs, ys = source.edges(origin)
        return self.cut(rect, (x + dx for x in xs), (y + dy for y in ys)), incoming

    def blocks(self, rect: Rect) -> Iterator[tuple[tuple[int, int], Rect]]:
        """Each cell of `cut(rect)`, as its index and its pixels."""
        xs, ys = self.edges(rect)
        for row, (y, top) in enumerate(pairwise(ys)):
            for column, (x, right) in enumerate(pairwise(xs)):
                yield (row, column), Rect(x, y, right - x, top - y)


def forget(cells: Cells, planes: Iterable[Plane]) -> None:
    for plane in planes:
        if plane == "depth":
            cells["low"], cells["high"], cells["draw"] = -np.inf, np.inf, 0
        else:
            cells[f"{plane}_unknown"] = ALL_BITS[plane]


def write_depth(
    cells: Cells, low: ArrayLike, high: ArrayLike, draw: ArrayLike = 0, sure: Any = True, possible: Any = True
) -> None:
    """Where a write is possible but not sure, either the old depth or the new one is right."""
    if sure is True:
        cells["low"], cells["high"], cells["draw"] = low, high, draw
        return
    either_low, either_high = np.minimum(cells["low"], low), np.maximum(cells["high"], high)
    cells["low"] = np.where(sure, low, np.where(possible, either_low, cells["low"]))
    cells["high"] = np.where(sure, high, np.where(possible, either_high, cells["high"]))
    cells["draw"] = np.where(sure, draw, np.where(possible, 0, cells["draw"]))


def write_bits(
    cells: Cells, plane: Plane, value: int, mask: int, sure: Any = True, possible: Any = True
) -> None:
    bits, unknown = cells[plane], cells[f"{plane}_unknown"]
    changed = (bits ^ np.uint32(value)) & np.uint32(mask)
    if sure is True:
        unknown &= ~np.uint32(mask)
        bits ^= changed
        return
    unknown[...] = np.where(sure, unknown & ~np.uint32(mask), np.where(possible, unknown | changed, unknown))
    bits[...] = np.where(sure, bits ^ changed, bits)
