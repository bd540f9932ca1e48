"""What the watcher keeps for each of the app's contexts."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from .._driver.enums import GL, Mode
from .._driver.features import Driver
from .._driver.loader import already_loaded, export, native
from .._driver.window_system import SYSTEMS
from .programs import Program, Sources
from .records import StateChanges
from .targets import Key, Target


@dataclass
class DisplayList:
    children: set[int] = field(default_factory=set)
    mode: int = -1  # the greatest that it draws. They count up from points, through lines, to polygons
    pushes: int = 0
    is_repeatable: bool = True


@dataclass
class Context:
    driver: Driver
    targets: dict[Key, Target] = field(default_factory=dict)
    by_framebuffer: dict[int, Target] = field(default_factory=dict)  # as last seen
    programs: dict[int, Program] = field(default_factory=dict)
    sources: Sources = field(default_factory=dict)  # of each program that discards
    changes: StateChanges = field(default_factory=StateChanges)
    lists: dict[int, DisplayList] = field(default_factory=dict)
    refused_planes: tuple[str, str] | None = None
    is_conditional: bool = False
    has_drawn: bool = False

    def repeatable_mode(self, name: int) -> int | None:
        """What a list draws, with those that it calls, or None if one of them cannot be run again."""
        for each in (names := [name]):
            if not (one := self.lists.get(each)) or not one.is_repeatable or one.pushes:
                return None
            names += one.children.difference(names)
        return max((self.lists[x].mode for x in names if self.lists[x].mode >= 0), default=Mode.TRIANGLES)

    def finish(self) -> None:
        for target in list(self.targets.values()):
            target.finish()


class CurrentHandle:
    """Tells which context is current. The window system that answered last time is asked first."""

    def __init__(self) -> None:
        self._ask: Callable[[], int | None] = lambda: None

    def __call__(self) -> int | None:
        if handle := self._ask():
            return handle
        for kind, name, _ in SYSTEMS:
            library = already_loaded(kind)
            if library and hasattr(library, name) and (handle := (ask := export(library, name))()):
                self._ask = ask
                return int(handle)
        # A library that the app brought along, whose contexts can be told apart only by thread.
        return threading.get_ident() if native.glGetString(GL.VERSION) else None
