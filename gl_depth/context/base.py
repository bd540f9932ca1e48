"""What every way of getting a context provides."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import CDLL, Array, c_int, c_void_p
from dataclasses import dataclass
from typing import Any, Literal

from .._driver import loader
from .._driver.features import Api
from .._driver.formats import FORMATS, DepthBuffer
from .._driver.loader import Library
from ..errors import NoContextError

Backend = Literal["auto", "egl", "glfw", "osmesa", "wgl", "cgl"]
BACKENDS: tuple[Backend, ...] = ("auto", "egl", "glfw", "osmesa", "wgl", "cgl")


@dataclass(frozen=True)
class PixelFormat:
    """A default framebuffer that a driver offers. `color` is the bits of red, green, blue and alpha."""

    color: tuple[int, ...]
    depth: int
    stencil: int
    samples: int
    has_caveat: bool = False


@dataclass(frozen=True)
class Surface:
    """The default framebuffer to ask for. A driver may give more, less or none."""

    size: tuple[int, int] = (64, 64)
    buffer: DepthBuffer = FORMATS["d24s8"].buffer
    samples: int = 0

    def distance(self, offer: PixelFormat) -> tuple[int, ...]:
        """Sorts offers, nearest first. Window systems themselves rank deeper colour above an exact match."""
        depth, stencil = self.buffer.bits, self.buffer.stencil_bits
        return (
            depth > 0 and not offer.depth,
            (self.samples > 0) != (offer.samples > 0),
            stencil > offer.stencil,
            min(offer.color) < 8,
            offer.has_caveat,
            depth > offer.depth,
            abs(depth - offer.depth),
            abs(stencil - offer.stencil),
            self.samples > offer.samples,
            abs(self.samples - offer.samples),
            sum(abs(bits - 8) for bits in offer.color),
        )


@dataclass(frozen=True)
class NativeContext:
    """A new context, and the library through which GL calls reach it.

    `look_up` asks its maker for a function's address, where that may be another library.
    """

    library: Library
    make_current: Callable[[], object]
    destroy: Callable[[], object]
    look_up: Callable[[str], int | None] | None = None


@dataclass(frozen=True)
class Source:
    """One place that contexts may come from. `create` raises GLDepthError with the reason.

    `folder` holds its library, if the system would not find that by itself. `software` is what it says of
    itself, if anything.
    """

    backend: Backend
    name: str
    create: Callable[[Api, Surface], NativeContext]
    device: int | None = None
    folder: str | None = None
    software: bool | None = None


def checked(library: CDLL, name: str, *arguments: Any, restype: Any = c_void_p) -> c_void_p:
    """Call a function that gives a handle or a flag, and zero if it fails."""
    if result := loader.export(library, name, restype)(*arguments):
        return c_void_p(result)
    raise NoContextError(f"{name} failed")


def attribute_list(pairs: dict[int, int], end: int = 0, kind: Any = c_int) -> Array[Any]:
    flat = [*(number for pair in pairs.items() for number in pair), end]
    array: Array[Any] = (kind * len(flat))(*flat)
    return array
