"""Which line of the app a call came from."""

from __future__ import annotations

import functools
import os
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from types import FrameType

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = (f"{_PACKAGE}{os.sep}", sysconfig.get_path("stdlib") + os.sep, "<frozen")
_WATCHER = str(Path(__file__).parent)
_COMMAND = f"{_PACKAGE / 'cli'}{os.sep}"  # what called this is a launcher, such as pip's gl-depth.exe
_READERS = re.compile(r"gl_depth[\\/](_driver|readback\.py)")
_INSTALLED = re.compile(
    r"[\\/](site|dist)-packages[\\/]|/lib\w*/python3\.\d+t?/"
)  # also for a child's Python
PythonFrame = tuple[str, str, int]  # its file, module and line


@functools.lru_cache(maxsize=1024)
def _own_path(file: str, module: str) -> str | None:
    is_binding = module.partition(".")[0] in ("OpenGL", "pyglet", "moderngl")  # wherever it is installed
    if is_binding or _INSTALLED.search(file) or file.startswith(_LIBRARIES):
        return None
    return file if file.startswith("<") else os.path.abspath(file)  # noqa: PTH100


def _outside_watcher(frame: FrameType | None) -> Iterator[PythonFrame]:
    while frame and frame.f_code.co_filename.startswith(_WATCHER):
        frame = frame.f_back
    while frame and not frame.f_code.co_filename.startswith(_COMMAND):
        yield frame.f_code.co_filename, str(frame.f_globals.get("__name__")), frame.f_lineno
        frame = frame.f_back


def _own(frames: Iterable[PythonFrame]) -> list[str]:
    """Those outside installed libraries. If all are inside, the innermost of all."""
    frames = list(frames)
    own = [f"{path}:{line}" for file, module, line in frames if (path := _own_path(file, module))]
    return own or [f"{file}:{line}" for file, _, line in frames[:1]]


class Callers:
    """Finds who made a call, in an app that this Python runs."""

    @property
    def folder(self) -> str:
        """What paths are shown from."""
        try:
            return f"{Path.cwd()}{os.sep}"
        except OSError:
            return ""

    def python_frames(self) -> Iterable[PythonFrame]:
        return _outside_watcher(sys._getframe())

    def native_stack(self) -> list[str]:
        return ["<native thread>:0"]

    def lines(self, stack: tuple[str, ...]) -> tuple[str, ...]:
        return stack


source = Callers()


class Site(str):
    """The place of one call, which also knows its callers, its frame and its number if it is a draw.

    In a native program places are addresses, so all that shows one goes through `lines`.
    """

    stack: tuple[str, ...]
    frame: int | None
    draw: int | None


def call_site(frame: int | None = None, draw: int | None = None) -> Site:
    stack = _own(source.python_frames()) or source.native_stack()
    site = Site(stack[0])
    site.stack, site.frame, site.draw = tuple(stack[:24]), frame, draw
    return site


def lines(where: str) -> tuple[str, ...]:
    """The `path:line` of a call, and then those of its callers."""
    return source.lines(where.stack)[:16] if isinstance(where, Site) else (where,)


def callers(where: str, beside: str = "") -> list[str]:
    """The lines that led to this call, but for those that also led to the other."""
    return [x for x in lines(where)[1:] if x not in lines(beside)]


def is_back_in_event_loop(where: str) -> bool:
    """Whether the app's callback that made this call has returned, and its caller is still running."""
    running = (_own(_outside_watcher(x))[:1] for x in sys._current_frames().values())
    return any(line in getattr(where, "stack", ())[1:] for innermost in running for line in innermost)


def described(where: str) -> str:
    """Tells apart the calls of one line, as in `mesh.py:13 (draw 2, from game.py:40)`."""
    details = [f"draw {where.draw}"] if isinstance(where, Site) and where.draw else []
    details += [f"from {relative(x)}" for x in callers(where)[:1]]
    return relative(where) + f" ({', '.join(details)})" * bool(details)


def is_our_read() -> bool:
    """read_depth() tries formats until the driver takes one, and those refusals are no mistakes."""
    return any(_READERS.search(file) for file, _, _ in islice(source.python_frames(), 1))


def relative(where: str) -> str:
    return lines(where)[0].removeprefix(source.folder)
