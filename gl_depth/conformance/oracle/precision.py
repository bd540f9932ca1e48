"""Every tolerance in the suite. Each follows from a format or a read path; none is tuned to a driver."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language.steps import BIAS, SCALE, Getter

Floats = NDArray[np.float64]
Bounds = tuple[Floats, Floats]

# The most that one float32 operation moves a result, relative to it.
ROUNDING = 2.0**-24
# What section 2.3.4.1 asks of any one operation.
ALLOWED_ROUNDING = 1e-5
# Vertices may snap to a grid of 1/16 pixel, the coarsest that GL_SUBPIXEL_BITS allows.
SNAP = 1 / 16
# Section 8.23.1 leaves the weights of a filtered comparison open, and the Khronos CTS asks for 5 bits.
FILTERED_COMPARISON = 1 / 31

_COARSEST_STEP = 1 / 0xFFFF
_SMALLEST_NORMAL = 2.0**-126
_INT_MAX = 2**31 - 1
# The Khronos CTS accepts this much either way when a normalised value is queried as an integer.
_INTEGER_SLACK = 1023
_NORMALISED = (GL.DEPTH_CLEAR_VALUE, GL.DEPTH_RANGE)


def as_float32(low: ArrayLike, high: ArrayLike) -> Bounds:
    """Widen to float32 values, since a driver may keep any state in single precision."""
    low, high = np.asarray(low, np.float64), np.asarray(high, np.float64)
    down, up = low.astype(np.float32), high.astype(np.float32)
    down = np.where(down > low, np.nextafter(down, np.float32(-np.inf)), down)
    up = np.where(up < high, np.nextafter(up, np.float32(np.inf)), up)
    down = np.where((down > 0) & (down < _SMALLEST_NORMAL), np.float32(0), down)  # denormals may flush
    return down.astype(np.float64), up.astype(np.float64)


def _widened(low: Any, high: Any, relative: float, absolute: float = 0.0) -> Bounds:
    """0 and 1 stay exact, as products with them must. So do unknown bounds, and those outside [0, 1]."""
    down, up = np.maximum(low * (1 - relative) - absolute, 0), np.minimum(high * (1 + relative) + absolute, 1)
    return np.where((low > 0) & (low < 1), down, low), np.where((high > 0) & (high < 1), up, high)


@dataclass(frozen=True)
class Precision:
    """What one buffer may do to a depth: by the specification, or if `strict`, in IEEE single precision."""

    buffer: DepthBuffer
    strict: bool = False

    @property
    def rounding(self) -> float:
        return ROUNDING if self.strict else ALLOWED_ROUNDING

    @property
    def raster_error(self) -> float:
        """A rasterised depth is divided, scaled, biased and interpolated: four results of up to 1."""
        return 4 * self.rounding

    def computed(self, low: Any, high: Any) -> Bounds:
        """What may become of a float that passes through the driver with no arithmetic asked for."""
        return (low, high) if self.strict else _widened(low, high, ALLOWED_ROUNDING)

    def stored(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        """What the buffer may hold after a value between `low` and `high` is written to it."""
        down, up = as_float32(np.clip(low, 0, 1), np.clip(high, 0, 1))
        bits = self.buffer.bits
        if self.buffer.is_float or not bits:
            return down, up
        if bits > 24:  # more steps than a float32 has, and than any required fixed-point format
            down, up = _widened(down, up, 2 * ROUNDING, 0 if self.strict else 2 * ROUNDING)
        steps = 2.0**bits - 1
        return np.floor(down * steps) / steps, np.ceil(up * steps) / steps

    @functools.lru_cache(maxsize=4096)  # noqa: B019
    def stored_between(self, low: float, high: float) -> Bounds:
        """`stored` for one value, which nearly every step has, and where numpy is slow."""
        return self.stored(low, high)

    @functools.lru_cache(maxsize=4096)  # noqa: B019
    def cleared(self, depth: float, partial: bool = False, spares_stencil: bool = False) -> Bounds:
        """Section 2.3.5.2 names the two integers that a fixed-point clear should store.

        Drivers draw a `partial` clear, and some pass even a whole one through clip space. One that
        `spares_stencil` in a packed image may be drawn too, but is so common that it is held to float32.
        Section 17.4.3 has a float buffer get the value with no conversion.
        """
        if self.buffer.is_float:
            return self.stored(*self.computed(depth, depth))
        if self.strict:
            return self.stored(depth, depth)
        if partial:
            return self.stored(*_widened(depth, depth, 0, self.raster_error))
        if spares_stencil:
            return self.stored(*_widened(depth, depth, 0, 4 * ROUNDING))
        low, high = as_float32(2 * depth - 1, 2 * depth - 1)
        return self.stored(np.minimum((low + 1) / 2, depth), np.maximum((high + 1) / 2, depth))

    def scaled(self, low: Any, high: Any) -> Bounds:
        """After GL_DEPTH_SCALE and GL_DEPTH_BIAS: two more results of up to 1."""
        return low * SCALE + BIAS - 2 * self.rounding, high * SCALE + BIAS + 2 * self.rounding

    def divided(self, low: Any) -> Any:
        """The least that equation 2.1 may make of an integer. Its quotient need not be exact even at 1."""
        return low if self.strict else np.where(low == 1, 1 - ALLOWED_ROUNDING, low)

    def read_back(self, low: Floats, high: Floats) -> Bounds:
        """What reading or sampling may return as a float32, for a buffer that holds this."""
        if self.buffer.is_float:
            return self.computed(low, high)
        if self.strict:
            return _widened(low, high, 2 * ROUNDING)  # a product with a rounded scale
        low, high = _widened(low, high, ALLOWED_ROUNDING, 2 * ROUNDING * (self.buffer.bits > 24))
        return self.divided(low), high

    def bracketed(self, low: Floats, high: Floats, by_quads: bool) -> Bounds:
        """The greatest depth that passes GL_LEQUAL. It is rounded to a step before the test.

        A quad's is rasterised too, and its vertex and the end of the search each cost one more rounding.
        """
        step = _SMALLEST_NORMAL if self.buffer.is_float else 1 / (2.0 ** min(self.buffer.bits, 23) - 1)
        step += (self.raster_error + 2 * ROUNDING) * by_quads
        return (low - step) * (1 - ALLOWED_ROUNDING), (high + step) * (1 + ALLOWED_ROUNDING)

    def reference(self, value: float) -> Bounds:
        """What a lookup may compare with. A format may round it, and a fixed-point one clamps it."""
        low, high = self.stored(value, value)
        if value < 1:  # or else it is exact, in whichever form it is compared
            low, high = self.read_back(low, high)
        is_clamped = 0 <= value <= 1 or not self.buffer.is_float
        return (low, high) if is_clamped else (np.minimum(low, value), np.maximum(high, value))

    def blitted(self, low: Floats, high: Floats) -> Bounds:
        """What a blit may leave. Unlike glCopyImageSubData it is not defined as a copy of bits, and drivers
        do it by sampling and drawing, so it is a read followed by a write."""
        down, up = self.stored(*self.read_back(low, high))
        return np.where(low >= 0, down, low), np.where(high <= 1, up, high)

    def transferred(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        """Pixel transfers may pass through a 32-bit integer on their way to a fixed-point buffer."""
        if self.buffer.is_float:
            return self.stored(*self.computed(*as_float32(low, high)))
        carried = Precision(DepthBuffer(32), strict=True).stored(low, high)
        return self.stored(*self.computed(*carried))


@functools.lru_cache(maxsize=4096)
def queried(
    name: GL, value: Any, getter: Getter, strict: bool = False, fixed_point: bool = False
) -> tuple[float, float]:
    """What a glGet of this type may return for one value of state, which may be kept in `fixed_point`."""
    if fixed_point and value and not strict:
        ends = max(value - _COARSEST_STEP, 0), min(value + _COARSEST_STEP, 1)
        return queried(name, ends[0], getter)[0], queried(name, ends[1], getter)[1]
    if getter == "Boolean":
        return (value != 0,) * 2
    if name not in _NORMALISED:
        return value, value
    low, high = as_float32(value, value)
    if getter in ("Float", "Double"):
        low, high = Precision(DepthBuffer(), strict).computed(low, high)
        return float(low), float(high)
    low, high = _widened(low, high, 2 * ROUNDING)
    # Before OpenGL 4.2 the formula was ((2^32 - 1) f - 1) / 2, which is up to half a step lower.
    least, most = math.floor(low * (_INT_MAX + 0.5) - 0.5) if low else 0, math.ceil(high * _INT_MAX)
    return (least, most) if strict else (least - _INTEGER_SLACK, most + _INTEGER_SLACK)
