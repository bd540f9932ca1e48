"""What a read of a framebuffer may give."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS, FormatName
from gl_depth.conformance.language.steps import BORDER
from gl_depth.conformance.language.target import Rect

from .fragments import compared
from .grid import ALL_BITS, Plane, resolved
from .model import Model
from .precision import ALLOWED_ROUNDING, FILTERED_COMPARISON, Bounds, Precision


class Read(NamedTuple):
    """A look at one plane, and what happens to its values on the way.

    Without `sample`, a pixel's samples are resolved. `full_scale` is the integer that stands for 1, if the
    values come as integers. With `comparison`, a value is 1 if that reference passes against the depth.
    `given` is the format and depth of a texture that is read in place of the framebuffer. A `tested`
    depth is found by draws that are tested against it, with gl_FragDepth or `by_quads`.
    """

    plane: Plane
    rect: Rect
    what: str
    framebuffer: int = 0
    after_blit: bool = False
    sample: int | None = None
    full_scale: int = 0
    scaled: bool = False
    comparison: tuple[GL, float] | None = None
    border: bool = False
    given: tuple[FormatName, float] | None = None
    mask: int = 0xFFFFFFFF
    tested: bool = False
    filtered: bool = False
    has_other_framebuffers: bool = False
    by_quads: bool = False

    @property
    def label(self) -> str:
        return self.what + f" of framebuffer {self.framebuffer}" * self.has_other_framebuffers


_Path = tuple[bool, int, bool, tuple[GL, float] | None, bool]


def allowed(read: Read, model: Model) -> tuple[NDArray[Any], NDArray[Any]]:
    """For each cell that is read: the least and greatest depth, or the bits and which of them are known."""
    grid, plane = model.grids[read.framebuffer], read.plane
    cells = grid.cut(read.rect)
    cells = resolved(cells)[0] if read.sample is None else cells[read.sample % len(cells)]
    if plane != "depth":
        known = ~cells[f"{plane}_unknown"] & np.uint32(ALL_BITS[plane] & read.mask)
        return cells[plane] & known, known
    low, high = cells["low"], cells["high"]
    if (read.after_blit or read.tested) and (coarser := _coarser_copy(model, read.framebuffer)):
        low, high = coarser.blitted(low, high)
    if read.tested:
        return grid.precision.bracketed(low, high, read.by_quads)
    path = read.after_blit, read.full_scale, read.scaled, read.comparison, read.border
    if read.given:
        precision, depth = Precision(FORMATS[read.given[0]].buffer), read.given[1]
        low, high = (np.full(cells.shape, x) for x in precision.transferred(depth, depth))
        return _depth(path, precision, low, high)
    if cells.size > 64:
        low, high = _depth(path, grid.precision, low, high)
    else:
        low, high = _few_depths(path, grid.precision, cells.shape, low.tobytes(), high.tobytes())
    return (low * (1 - FILTERED_COMPARISON) if read.comparison and read.filtered else low), high


def _coarser_copy(model: Model, framebuffer: int) -> Precision | None:
    """Section 9.2.4 lets resolution vary by allocation, so a copy may have only what the format promises."""
    image = model.images[framebuffer]
    if not image.format or image.storage == "window" or model.tolerance.strict:
        return None
    promised = FORMATS[image.format].buffer
    return Precision(promised) if promised.bits < model.grids[framebuffer].buffer.bits else None


@functools.lru_cache(maxsize=2048)  # the same few contents are read thousands of times
def _few_depths(path: _Path, precision: Precision, shape: tuple[int, ...], low: bytes, high: bytes) -> Bounds:
    return _depth(path, precision, np.frombuffer(low).reshape(shape), np.frombuffer(high).reshape(shape))


def _depth(path: _Path, precision: Precision, low: Any, high: Any) -> Bounds:
    after_blit, full, scaled, comparison, border = path
    low, high = precision.read_back(*(precision.blitted(low, high) if after_blit else (low, high)))
    if border:  # clamped for a fixed-point texture, and perhaps for a float one
        low, high = precision.read_back(np.ones_like(low), np.ones_like(high))
        high = high * (BORDER if precision.buffer.is_float else 1)
    if comparison:
        func, reference = comparison
        least, most = precision.reference(reference)
        sure, possible = compared(func, [least < high, (least <= high) & (most >= low), most > low])
        return np.full(low.shape, sure, float), np.full(low.shape, possible, float)
    if scaled:
        low, high = precision.scaled(low, high)
    if full:
        # A signed type's formula was half a step lower before OpenGL 4.2.
        low = (np.floor(low * (1 - ALLOWED_ROUNDING) * full) - (full.bit_length() % 8 > 0)) / full
        high = np.ceil(high * (1 + ALLOWED_ROUNDING) * full) / full
    return low, high


def counted(model: Model, only_any: bool) -> tuple[int, int]:
    """What the last occlusion query may give."""
    assert model.count
    least, most = model.count
    return (min(least, 1), min(most, 1)) if only_any else (least, most)
