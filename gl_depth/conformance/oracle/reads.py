"""What a read of a framebuffer may give."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth.conformance.language.target import Rect

from .grid import ALL_BITS, Plane
from .model import Model
from .precision import Bounds, Precision


@dataclass(frozen=True)
class Read:
    """One glReadPixels of four bytes a pixel, and the plane that it shows."""

    plane: Plane
    rect: Rect
    layout: GL
    kind: GL
    what: str
    framebuffer: int = 0
    after_blit: bool = False
    mask: int = 0xFFFFFFFF


def allowed(read: Read, model: Model) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each cell that is read: the least and greatest depth, or the bits and which of them are known."""
    grid = model.grids[read.framebuffer]
    cells, plane = grid.cut(read.rect), read.plane
    if plane == "depth":
        held = np.stack((cells["low"], cells["high"]))
        return _readable(grid.precision, read.after_blit, held.shape, held.tobytes())
    known = ~cells[f"{plane}_unknown"] & np.uint32(ALL_BITS[plane] & read.mask)
    return cells[plane] & known, known


@functools.lru_cache(maxsize=512)  # the same few contents are read thousands of times
def _readable(precision: Precision, after_blit: bool, shape: tuple[int, ...], bounds: bytes) -> Bounds:
    low, high = np.frombuffer(bounds).reshape(shape)
    return precision.read_back(*(precision.blitted(low, high) if after_blit else (low, high)))
