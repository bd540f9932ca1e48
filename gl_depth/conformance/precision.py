"""Every tolerance in the suite. Each follows from a format or a read path; none is tuned to a driver."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._enums import GL
from .._formats import DepthBuffer
from .steps import Getter

Floats = NDArray[np.float64]
Bounds = tuple[Floats, Floats]

# The most that one float32 operation moves a result, relative to it.
ROUNDING = 2.0**-24
# A rasterised depth is scaled, biased and interpolated in float32: four roundings of values up to 1.
RASTER_ERROR = 4 * ROUNDING
# Vertices may snap to a grid of 1/16 pixel, the coarsest that GL_SUBPIXEL_BITS allows.
SNAP = 1 / 16

_SMALLEST_NORMAL = 2.0**-126
_INT_MAX = 2**31 - 1
_NORMALISED = (GL.DEPTH_CLEAR_VALUE, GL.DEPTH_RANGE)


def as_float32(low: ArrayLike, high: ArrayLike) -> Bounds:
    """Widen to float32 values, since a driver may keep any state in single precision."""
    low, high = np.asarray(low, np.float64), np.asarray(high, np.float64)
    down, up = low.astype(np.float32), high.astype(np.float32)
    down = np.where(down > low, np.nextafter(down, np.float32(-np.inf)), down)
    up = np.where(up < high, np.nextafter(up, np.float32(np.inf)), up)
    down = np.where((down > 0) & (down < _SMALLEST_NORMAL), np.float32(0), down)  # denormals may flush
    return down.astype(np.float64), up.astype(np.float64)


def _through_float32(low: Floats, high: Floats) -> Bounds:
    """Allow for a conversion done as a float32 product with a rounded scale. 0 and 1 stay exact."""
    return np.where(low == 1, 1, low * (1 - 2 * ROUNDING)), np.minimum(high * (1 + 2 * ROUNDING), 1)


def stored(buffer: DepthBuffer, low: ArrayLike, high: ArrayLike) -> Bounds:
    """What the buffer may hold after a value between `low` and `high` is written to it."""
    down, up = as_float32(np.clip(low, 0, 1), np.clip(high, 0, 1))
    if buffer.is_float or not buffer.bits:
        return down, up
    if buffer.bits > 24:  # more steps than a float32 has
        down, up = _through_float32(down, up)
    steps = 2.0**buffer.bits - 1
    return np.floor(down * steps) / steps, np.ceil(up * steps) / steps


@functools.lru_cache(maxsize=4096)
def stored_between(buffer: DepthBuffer, low: float, high: float) -> Bounds:
    """`stored` for one value, which nearly every step has, and where numpy is slow."""
    return stored(buffer, low, high)


def read_back(buffer: DepthBuffer, low: Floats, high: Floats) -> Bounds:
    """What reading or sampling may return as a float32, for a buffer that holds this."""
    if buffer.is_float:
        return low, high
    down, up = _through_float32(low, high)
    return down, np.where(np.isfinite(high), up, high)


def blitted(buffer: DepthBuffer, low: Floats, high: Floats) -> Bounds:
    """What a blit may leave. Unlike glCopyImageSubData it is not defined as a copy of bits, and drivers
    do it by sampling and drawing, so it is a read followed by a write."""
    down, up = stored(buffer, *read_back(buffer, low, high))
    known = np.isfinite(low)
    return np.where(known, down, low), np.where(known, up, high)


@functools.lru_cache(maxsize=4096)
def queried(name: GL, value: Any, getter: Getter) -> tuple[float, float]:
    """What a glGet of this type may return for one value of state."""
    if getter == "Boolean":
        return (value != 0,) * 2
    if name not in _NORMALISED:
        return value, value
    low, high = as_float32(value, value)
    if getter in ("Float", "Double"):
        return float(low), float(high)
    low, high = _through_float32(low, high)
    # Before OpenGL 4.2 the formula was ((2^32 - 1) f - 1) / 2, which is up to half a step lower.
    return math.floor(low * (_INT_MAX + 0.5) - 0.5) if low else 0, math.ceil(high * _INT_MAX)
