"""Compares pixels from the driver with the model's, and describes where they differ."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth.conformance.language.steps import Getter
from gl_depth.conformance.oracle.grid import ALL_BITS, Plane
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.reads import Read, allowed

from .results import Evidence

_MOST_SHOWN = (96, 64)
_UNSPECIFIED, _RIGHT, _WRONG = (240, 200, 90), (225, 225, 225), (220, 30, 50)


class Mismatch(Exception):
    """The driver did something that the specification does not allow."""

    def __init__(self, message: str, evidence: Evidence | None = None) -> None:
        super().__init__(message)
        self.evidence = evidence


def _wrong(plane: Plane, first: Any, second: Any, least: Any, most: Any) -> Any:
    if plane == "depth":
        return np.isfinite(first) & ~((first <= least) & (most <= second))  # NaN is wrong too
    return (least & second != first) | (most & second != first)


def check_pixels(read: Read, model: Model, words: NDArray[np.uint32]) -> None:
    plane, rect, grid = read.plane, read.rect, model.grids[read.framebuffer]
    observed: NDArray[Any] = words.view(np.float32) if plane == "depth" else words
    xs, ys = (np.array(edges) - start for edges, start in zip(grid.edges(rect), rect[:2], strict=True))
    first, second = allowed(read, model)
    extremes = (np.minimum, np.maximum) if plane == "depth" else (np.bitwise_and, np.bitwise_or)
    with np.errstate(invalid="ignore"):
        least, most = (x.reduceat(x.reduceat(observed, xs[:-1], axis=1), ys[:-1], axis=0) for x in extremes)
        if not _wrong(plane, first, second, least, most).any():
            return
        wrong = np.empty(observed.shape, bool)
        for cell, (x, y, width, height) in grid.blocks(rect):
            block = np.s_[y - rect.y : y - rect.y + height, x - rect.x : x - rect.x + width]
            wrong[block] = _wrong(plane, first[cell], second[cell], observed[block], observed[block])
    y, x = divmod(int(wrong.argmax()), rect.width)
    rows, columns = _window(y, rect.height, _MOST_SHOWN[1]), _window(x, rect.width, _MOST_SHOWN[0])
    cells = np.ix_(np.searchsorted(ys, rows, "right") - 1, np.searchsorted(xs, columns, "right") - 1)
    first, second, shown = first[cells], second[cells], np.ix_(rows, columns)
    at = (y - rows[0], x - columns[0])
    raise Mismatch(
        f"{read.what} is wrong at {wrong.sum()} of {wrong.size} pixels. At ({rect.x + x}, {rect.y + y}): "
        f"expected {_expected_text(plane, first[at], second[at])}, saw {_text(plane, observed[y, x])}",
        Evidence(
            read.what,
            (rect.x + int(columns[0]), rect.y + int(rows[0]), len(columns), len(rows)),
            _expected_picture(plane, first, second).tobytes(),
            _picture(plane, observed[shown]).tobytes(),
            np.where(wrong[shown][..., None], _WRONG, _RIGHT).astype(np.uint8).tobytes(),
        ),
    )


def check_state(name: GL, getter: Getter, model: Model, seen: list[float]) -> None:
    bounds = model.reported(name, getter)
    if not all(low <= value <= high for value, (low, high) in zip(seen, bounds, strict=True)):
        expected, observed = ", ".join(span(*x) for x in bounds), ", ".join(span(x, x) for x in seen)
        raise Mismatch(f"glGet{getter}v({name!r}) is wrong: expected {expected}, saw {observed}")


def _window(centre: int, length: int, most: int) -> NDArray[np.intp]:
    start = max(min(centre - most // 2, length - most), 0)
    return np.arange(start, min(start + most, length))


def span(low: float, high: float) -> str:
    return f"{low:.10g}" if low == high else f"{low:.10g} to {high:.10g}"


def _text(plane: Plane, value: Any) -> str:
    if plane == "color":
        return f"RGBA {tuple(int(value).to_bytes(4, 'little'))}"
    return f"{value:.10g}" if plane == "depth" else f"{value:#04x}"


def _expected_text(plane: Plane, first: Any, second: Any) -> str:
    if plane == "depth":
        return span(first, second)
    return _text(plane, first) + ("" if second == ALL_BITS[plane] else f" under the mask {second:#x}")


def _picture(plane: Plane, values: NDArray[Any]) -> NDArray[np.uint8]:
    if plane == "color":
        return np.ascontiguousarray(values, "<u4").view(np.uint8).reshape(*values.shape, 4)[..., :3]
    grey = np.nan_to_num(values).clip(0, 1) * 255 + 0.5 if plane == "depth" else values
    return np.repeat(grey.astype(np.uint8)[..., None], 3, axis=2)


def _expected_picture(plane: Plane, first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.uint8]:
    vague = second - first > 1 / 255 if plane == "depth" else second != ALL_BITS[plane]
    return np.where(vague[..., None], _UNSPECIFIED, _picture(plane, first)).astype(np.uint8)
