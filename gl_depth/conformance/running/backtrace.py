"""Catches the signal that ends a crashing worker, to tell where it was.

Python runs in the handler, which may deadlock. So only a process that repeats a crash does this.
"""

from __future__ import annotations

import ctypes
import signal
import sys
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_int, c_void_p
from itertools import dropwhile, takewhile

from gl_depth._driver.process_libraries import symbol_at

_SIGNALS = "SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE", "SIGABRT", "SIGTRAP"
_MOST_FRAMES, _HANDLER_SECONDS = 64, 5
_kept: list[object] = []


def _frames(libc: ctypes.CDLL) -> list[tuple[str, str]]:
    """For each, its file and a line whose offset addr2line takes. musl has no backtrace."""
    addresses, frames = (c_void_p * _MOST_FRAMES)(), []
    for address in addresses[: libc.backtrace(addresses, _MOST_FRAMES) if hasattr(libc, "backtrace") else 0]:
        file, base, name = symbol_at(address, libc)
        place = f"{file}+{(address or 0) - base:#x}" if file else f"{address or 0:#x}"
        frames.append((file, f"{place} in {name}" if name else place))
    return frames


def on_crash(tell: Callable[[tuple[str, ...]], None]) -> None:
    """Give `tell` the native frames below Python, innermost first. The process still dies of its signal."""
    if sys.platform == "win32":
        return
    libc = ctypes.PyDLL(None)  # which keeps the GIL, so that the main thread stays where it is
    own, *_ = symbol_at(ctypes.cast(libc.abort, c_void_p).value, libc)
    pythons = {file for file, _ in _frames(libc)} - {own}

    def handle(number: int) -> None:
        libc.signal(number, None)
        libc.alarm(_HANDLER_SECONDS)
        try:
            # Between this handler and the crash is one frame, for the return from the signal.
            below = [*dropwhile(lambda frame: frame[0] in pythons, _frames(libc))][1:]
            tell(tuple(line for _, line in takewhile(lambda frame: frame[0] not in pythons, below)))
        finally:
            libc["raise"](number)

    _kept.append(handler := CFUNCTYPE(None, c_int)(handle))
    for name in _SIGNALS:
        libc.signal(int(getattr(signal, name)), handler)
