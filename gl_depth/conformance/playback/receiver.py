"""What receives a case's GL calls: a driver, or a transcript that becomes a reproducer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import FORMATS, DepthBuffer, Format
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import Getter, ImageReadPath
from gl_depth.conformance.language.target import Image, Rect
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.oracle.reference import Snapshot

from .glsl import Program
from .pixel_data import Memory

Measure = Callable[[Rect, Callable[[], Any]], Any]


class Receiver(ABC):
    """One context."""

    gl: Any
    driver: Driver
    snapshot: Snapshot  # of the step in hand
    broken: frozenset[ImageReadPath] = frozenset()  # the read paths to do without

    def __init__(self) -> None:
        self._kept: deque[Any] = deque(maxlen=32)
        self.programs: dict[Program, int] = {}

    def program(self, shaders: Program) -> int:
        """Programs outlive a case, because compiling them takes most of a software driver's time."""
        if shaders not in self.programs:
            self.programs[shaders] = self._link(shaders.sources(self.driver))
        return self.programs[shaders]

    @property
    def _binds_output(self) -> bool:
        return self.driver.api != "es" and self.driver.has(Feature.GL3)

    def _link(self, sources: dict[GL, str]) -> int:
        return self.objects().program(sources, binds_output=self._binds_output)

    def objects(self) -> Objects:
        return Objects(self.gl)

    @abstractmethod
    def make_current(self) -> None: ...

    @abstractmethod
    def second_context(self) -> Receiver:
        """A new context, already current."""

    @abstractmethod
    def begin_case(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Snapshot]:
        """Begin a case whose framebuffers have been made, and return what there is to play."""

    def begin_step(self, snapshot: Snapshot) -> None:
        """Say which step the calls and expectations that follow belong to."""
        self.snapshot = snapshot

    @property
    def expected(self) -> Model:
        """What the driver is held to at the step in hand."""
        return self.snapshot.model

    def keep(self, data: Any) -> Any:
        """Return what stands for an array that is to stay where it is."""
        self._kept.append(data)
        return data

    def samples(self, asked: int) -> int:
        """How many samples the bound multisample texture has, which may be more than were asked for."""
        return asked

    def copy_format(self, image: Image) -> Format:
        """What `image` can be blitted to. The sizes that a driver reports do not tell."""
        assert image.format
        return FORMATS[image.format]

    def require_bytes_of_color(self, image: Image) -> None:  # noqa: B027
        """Give up the case if a draw beside `image` cannot leave any four bytes in a pixel."""

    def require_supported_framebuffer(self) -> None:  # noqa: B027
        """Give up the case if the driver refuses what is now attached, as any may before GL 3."""

    def require_same_resolution(self, image: Image, before: DepthBuffer) -> None:  # noqa: B027
        """Give up the case if the bound `image`, allocated anew, has legally lost some of its bits."""

    @abstractmethod
    def check_framebuffer(self, image: Image) -> DepthBuffer:
        """The depth buffer of the framebuffer just made for `image`."""

    @abstractmethod
    def expect_pixels(self, read: Read, call: tuple[Any, ...], memory: Memory) -> None:
        """`call` is a function's name and its arguments, but for the last: a pointer to the memory."""

    @abstractmethod
    def expect_bracketed(self, read: Read, call: tuple[Any, ...], memory: Memory, measure: Measure) -> None:
        """`call` reads a colour that is white where the depth is right. If any is not, `measure` finds it."""

    @abstractmethod
    def expect_count(self, query: int) -> None: ...

    @abstractmethod
    def expect_state(self, name: GL, getter: Getter) -> None: ...

    @abstractmethod
    def expect_error(self) -> None: ...
