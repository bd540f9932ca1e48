"""What every way of getting a context provides."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from .._driver import Api
from .._formats import FORMATS, DepthBuffer
from .._loader import Library

Backend = Literal["auto", "egl", "glfw", "osmesa"]
BACKENDS: tuple[Backend, ...] = ("auto", "egl", "glfw", "osmesa")

# The least version to ask for. Drivers answer with the newest one that is compatible with it.
VERSIONS: dict[Api, tuple[int, int]] = {"compat": (1, 0), "core": (3, 2), "es": (3, 0)}


@dataclass(frozen=True)
class Surface:
    """The default framebuffer to ask for. A driver may give more, less or none."""

    size: tuple[int, int] = (64, 64)
    buffer: DepthBuffer = FORMATS["d24s8"].buffer
    samples: int = 0


@dataclass(frozen=True)
class NativeContext:
    """A new context, and the library through which GL calls reach it."""

    library: Library
    make_current: Callable[[], object]
    destroy: Callable[[], object]


@dataclass(frozen=True)
class Source:
    """One place that contexts may come from. `create` raises GLDepthError with the reason."""

    backend: Backend
    name: str
    create: Callable[[Api, Surface], NativeContext]
    device: int | None = None
