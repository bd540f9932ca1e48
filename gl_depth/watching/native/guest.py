"""What the watcher's own Python runs, on a thread of its own inside a watched program."""

from __future__ import annotations

import ctypes
import sys
import threading
from ctypes import CFUNCTYPE, c_char_p, c_int, c_void_p
from functools import partial
from importlib import import_module

from .channel import ask


def _open_in_program(library: str) -> None:
    """From here on, ctypes opens the program's libraries instead of this namespace's."""
    ctypes.pythonapi = ctypes.PyDLL(library)
    open_library = CFUNCTYPE(c_void_p, c_char_p, c_int)(("gl_depth_open", ctypes.pythonapi))

    def dlopen(name: str | None, mode: int) -> int:
        if not (handle := open_library(name and name.encode(), mode)):
            raise OSError(f"{name} could not be loaded")
        return int(handle)

    vars(ctypes)["_dlopen"] = dlopen


def main(library: str, address: str) -> None:
    send = partial(ask, address)
    if not (greeting := send({})):
        return
    sys.path[:] = greeting["path"]
    for name in ("numpy", *["PIL.PngImagePlugin"] * greeting["options"]["html"]):
        import_module(name)  # not on one of the program's threads, whose stack may be small

    _open_in_program(library)
    from .. import call_sites
    from ..hooks.table import hook_table
    from ..process import WatchedProcess
    from .callers import NativeCallers

    program = ctypes.CDLL(None)
    call_sites.source = NativeCallers(program, send, greeting["folder"])
    process = WatchedProcess(greeting["options"], send)
    callbacks = {"swap": CFUNCTYPE(None)(hook_table.announce_swap), "exit": CFUNCTYPE(None)(process.end)}
    try:
        process.session.start()
        for name, callback in callbacks.items():
            c_void_p.in_dll(program, f"gl_depth_on_{name}").value = ctypes.cast(callback, c_void_p).value
        process.tell()
        program.gl_depth_ready()
        process.keep_in_touch()
    finally:
        threading.Event().wait()  # Python must not end, since the program may still call a hook
