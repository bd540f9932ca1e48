"""What is known about one framebuffer's pixels.

Steps touch rectangles, so the image is cut only along their edges and each cell stands for a block of
equal pixels. That makes a 2048 x 2048 case as cheap to model as a small one. Cells are indexed by sample, row
and column: one sample stands for all, until a step tells the even ones from the odd.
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
# exactly the same depth, and `units` is its polygon offset. Colour and stencil are bits, each known or not.
_CELL = np.dtype(
    [("low", "f8"), ("high", "f8"), ("draw", "i4"), ("units", "f4")]
    + [(name, "u4") for name in ("color", "color_unknown", "stencil", "stencil_unknown")]
)
ALL_BITS = {"color": 0xFFFFFFFF, "stencil": 0xFF}
FIELDS: dict[Plane, tuple[str, ...]] = {
    "depth": ("low", "high", "draw", "units"),
    "color": ("color", "color_unknown"),
    "stencil": ("stencil", "stencil_unknown"),
}


_UNKNOWN = np.array([[[(-np.inf, np.inf, 0, 0, 0, ALL_BITS["color"], 0, ALL_BITS["stencil"])]]], _CELL)


def _copied(cells: Cells) -> Cells:
    """numpy would copy records a field at a time, which is many times slower."""
    return np.frombuffer(bytearray(cells.tobytes()), _CELL).reshape(cells.shape)


class Grid:
    def __init__(self, size: Size, precision: Precision, has_color: bool, samples: int = 0) -> None:
        self.precision, self.samples = precision, samples
        self.buffer = buffer = precision.buffer
        self.whole = Rect(0, 0, *size)
        present = (buffer.bits, has_color, buffer.stencil_bits)
        self.planes: list[Plane] = [plane for plane, has in zip(FIELDS, present, strict=True) if has]
        self.xs, self.ys = [0, size[0]], [0, size[1]]
        self.cells: Cells = _copied(_UNKNOWN)

    def copy(self) -> Grid:
        twin = object.__new__(Grid)
        twin.__dict__ = self.__dict__.copy()
        twin.cells = _copied(self.cells)
        return twin

    def union_with(self, other: Grid) -> None:
        """Allow each pixel to hold what it may in `other`, too."""
        cells, others = self.paired(other, self.whole, (0, 0))
        _merge(cells, others)

    def split_samples(self) -> None:
        if len(self.cells) == 1:
            self.cells = self.cells.repeat(2, 0)

    def count(self, rect: Rect, chosen: Any) -> int:
        """How many pixels of `rect` have a sample in one of the chosen cells."""
        xs, ys = self.edges(rect)
        areas = np.outer(np.diff(ys), np.diff(xs))
        return int((np.broadcast_to(chosen, self.cut(rect).shape).any(0) * areas).sum())

    def cut(self, rect: Rect, xs: Iterable[int] = (), ys: Iterable[int] = ()) -> Cells:
        """A writeable view of the cells in `rect`, after cutting along its edges and at `xs` and `ys`."""
        if rect == self.whole and not xs and not ys:
            return self.cells
        rect = rect.intersect(self.whole)
        if rect.is_empty:
            return self.cells[:, :0, :0]
        new_xs = sorted({*self.xs, *xs, rect.x, rect.right})
        new_ys = sorted({*self.ys, *ys, rect.y, rect.top})
        if (new_xs, new_ys) != (self.xs, self.ys):
            rows = np.searchsorted(self.ys, new_ys[:-1], "right") - 1
            columns = np.searchsorted(self.xs, new_xs[:-1], "right") - 1
            self.cells, self.xs, self.ys = self.cells.take(rows, 1).take(columns, 2), new_xs, new_ys
        return self.cells[
            :, new_ys.index(rect.y) : new_ys.index(rect.top), new_xs.index(rect.x) : new_xs.index(rect.right)
        ]

    def edges(self, rect: Rect) -> tuple[list[int], list[int]]:
        if rect == self.whole:
            return self.xs, self.ys
        self.cut(rect)
        xs = [x for x in self.xs if rect.x <= x <= rect.right]
        return xs, [y for y in self.ys if rect.y <= y <= rect.top]

    def spread(self, values: Cells, rect: Rect) -> Cells:
        """From a value for each cell of `rect`, one for each pixel."""
        xs, ys = self.edges(rect)
        return values.repeat(np.diff(ys), 0).repeat(np.diff(xs), 1)

    def excerpt(self, rect: Rect, zoom: float, flipped: bool, mirrored: bool) -> Grid:
        """A copy of `rect` alone, scaled and perhaps turned over."""
        copy = Grid((int(rect.width * zoom), int(rect.height * zoom)), self.precision, "color" in self.planes)
        xs, ys = self.edges(rect)
        copy.xs = sorted(int((rect.right - x if mirrored else x - rect.x) * zoom) for x in xs)
        copy.ys = sorted(int((rect.top - y if flipped else y - rect.y) * zoom) for y in ys)
        copy.cells = self.cut(rect)[:, :: -1 if flipped else 1, :: -1 if mirrored else 1].copy()
        return copy

    def paired(self, source: Grid, rect: Rect, shift: tuple[int, int]) -> tuple[Cells, Cells]:
        """The cells of `rect` here, and a copy of those of `source` that `shift` moves onto them."""
        dx, dy = shift
        origin = rect.moved(-dx, -dy)
        if len(source.cells) > 1:
            self.split_samples()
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


def _merge(cells: Cells, others: Cells) -> None:
    cells["low"] = np.minimum(cells["low"], others["low"])
    cells["high"] = np.maximum(cells["high"], others["high"])
    cells["draw"] *= (cells["draw"] == others["draw"]) & (cells["units"] == others["units"])
    for plane in ALL_BITS:
        cells[f"{plane}_unknown"] |= others[f"{plane}_unknown"] | cells[plane] ^ others[plane]


def resolved(cells: Cells) -> Cells:
    """One sample that may be anything from the least of each pixel's samples to the greatest."""
    if len(cells) == 1:
        return cells
    merged = cells[:1].copy()
    _merge(merged, cells[1:])
    return merged


def forget(cells: Cells, planes: Iterable[Plane]) -> None:
    for plane in planes:
        if plane == "depth":
            cells["low"], cells["high"], cells["draw"] = -np.inf, np.inf, 0
        else:
            cells[f"{plane}_unknown"] = ALL_BITS[plane]


def write_depth(
    cells: Cells,
    low: ArrayLike,
    high: ArrayLike,
    draw: int = 0,
    units: float = 0,
    sure: Any = True,
    possible: Any = True,
) -> None:
    """Where a write is possible but not sure, either the old depth or the new one is right."""
    if sure is True:
        cells["low"], cells["high"], cells["draw"], cells["units"] = low, high, draw, units
        return
    if not np.count_nonzero(sure ^ possible):
        for field, value in (("low", low), ("high", high), ("draw", draw), ("units", units)):
            np.copyto(cells[field], value, casting="unsafe", where=sure)
        return
    either_low, either_high = np.minimum(cells["low"], low), np.maximum(cells["high"], high)
    cells["low"] = np.where(sure, low, np.where(possible, either_low, cells["low"]))
    cells["high"] = np.where(sure, high, np.where(possible, either_high, cells["high"]))
    cells["draw"] = np.where(sure, draw, np.where(possible, 0, cells["draw"]))
    cells["units"] = np.where(sure, units, cells["units"])


def write_bits(
    cells: Cells, plane: Plane, value: Any, mask: int, sure: Any = True, possible: Any = True
) -> None:
    bits, unknown = cells[plane], cells[f"{plane}_unknown"]
    if sure is True and mask == ALL_BITS[plane]:
        bits[...], unknown[...] = value & mask, 0
        return
    changed = (bits ^ np.uint32(value)) & np.uint32(mask)
    if sure is True:
        unknown &= ~np.uint32(mask)
        bits ^= changed
        return
    unknown[...] = np.where(sure, unknown & ~np.uint32(mask), np.where(possible, unknown | changed, unknown))
    bits[...] = np.where(sure, bits ^ changed, bits)
