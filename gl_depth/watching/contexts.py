"""What the watcher keeps for each of the app's contexts."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from .._driver.enums import GL
from .._driver.features import Driver
from .._driver.loader import already_loaded, export, native
from .._driver.window_system import SYSTEMS
from .programs import Program, Sources
from .records import StateChanges
from .targets import Key, Target


@dataclass
class Context:
    driver: Driver
    targets: dict[Key, Target] = field(default_factory=dict)
    by_framebuffer: dict[int, Target] = field(default_factory=dict)  # as last seen
    programs: dict[int, Program] = field(default_factory=dict)
    sources: Sources = field(default_factory=dict)  # of each program that discards
    changes: StateChanges = field(default_factory=StateChanges)
    repeatable_lists: set[int] = field(default_factory=set)
    refused_planes: tuple[str, str] | None = None
    is_conditional: bool = False
    has_drawn: bool = False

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
