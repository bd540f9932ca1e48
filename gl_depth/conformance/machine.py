"""What the executor plays a case on: a live driver, or a transcript that becomes a reproducer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from .._driver import Driver
from .._enums import GL
from .._formats import DepthBuffer
from .._objects import Objects
from .grid import Grid, Plane
from .steps import Getter, Step
from .target import Image, Rect


@dataclass(frozen=True)
class Read:
    """One glReadPixels of four bytes a pixel, and the plane that it shows."""

    plane: Plane
    rect: Rect
    layout: GL
    kind: GL
    what: str
    after_blit: bool = False


def place(what: str, step: Step | None) -> str:
    return f"{what}, {step}" if step else what


class Machine(ABC):
    """One context."""

    gl: Any
    driver: Driver

    def __init__(self) -> None:
        self._programs: dict[tuple[str, str], int] = {}

    def program(self, vertex: str, fragment: str) -> int:
        """Programs outlive a case, because compiling them takes most of a software driver's time."""
        if (vertex, fragment) not in self._programs:
            self._programs[vertex, fragment] = self.objects().program(vertex, fragment)
        return self._programs[vertex, fragment]

    @abstractmethod
    def objects(self) -> Objects: ...

    @abstractmethod
    def make_current(self) -> None: ...

    @abstractmethod
    def second_context(self) -> Machine:
        """A new context, already current."""

    @abstractmethod
    def announce(self, what: str, step: Step | None = None) -> None:
        """Say which step the calls that follow belong to."""

    @abstractmethod
    def describe(self, image: Image, samples: int) -> DepthBuffer:
        """The depth buffer of the framebuffer just made for `image`."""

    @abstractmethod
    def expect_pixels(self, read: Read, grid: Grid) -> None: ...

    @abstractmethod
    def expect_state(self, name: GL, getter: Getter, bounds: list[tuple[float, float]]) -> None: ...

    @abstractmethod
    def expect_error(self, error: GL | None) -> None: ...
