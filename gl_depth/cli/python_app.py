"""Runs a Python app in this process as Python would, and learns of its end however that comes."""

from __future__ import annotations

import atexit
import builtins
import ctypes
import os
import runpy
import sys
import sysconfig
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from ..watching.session import say

_kept: list[Any] = []


def _end_on_sudden_exits(end: Callable[[], int]) -> Callable[[], object]:
    """os._exit, and C's exit as GLUT calls it, pass by Python's own ending. Return what undoes C's part."""
    leave, is_taken_back = os._exit, False

    def _exit(status: int) -> NoReturn:
        code = end()
        leave(status or code)

    os._exit = _exit

    def on_exit(_: int = 0, status: int = 0) -> None:
        has_failed = status and hasattr(library, "gnu_get_libc_version")  # only glibc passes the status
        if not is_taken_back and (code := end()) and not has_failed:
            library.fflush(None)
            sys.stdout.flush()
            leave(code)

    def take_back() -> None:
        """Or C would call it when Python is gone. This calls it too."""
        nonlocal is_taken_back
        is_taken_back = True
        library["__cxa_finalize"](callback)

    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    if hasattr(library, "__cxa_finalize"):
        _kept.append(callback := ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int)(on_exit))
        library["__cxa_atexit"](callback, None, callback)
        return take_back
    if sysconfig.get_platform() in ("win-amd64", "win32"):
        # Windows cannot take a handler back. So it is never freed, and ends up as x86's `ret`.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(callback := ctypes.CFUNCTYPE(None)(on_exit)))
        library["_crt_atexit"](callback)
        return lambda: ctypes.memmove(callback, b"\xc3", 1)
    return lambda: None


def _run_app(target: str, arguments: list[str], *, is_module: bool) -> None:
    sys.argv = [target, *arguments]
    path = Path(target).absolute()
    if not getattr(sys.flags, "safe_path", False):
        sys.path[0] = str(Path.cwd() if is_module else path.resolve().parent)
    _kept.append(sys.modules["__main__"])
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(__builtins__=builtins, __annotations__={})
    if is_module:
        vars(runpy)["_run_module_as_main"](target)  # what `python -m` calls
    elif path.is_dir() or path.suffix in (".zip", ".pyz"):
        sys.path[0] = str(path)
        vars(runpy)["_run_module_as_main"]("__main__", alter_argv=False)
    else:
        vars(main).update(
            __file__=str(path), __cached__=None, __loader__=SourceFileLoader("__main__", str(path))
        )
        exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(main))


def _exit_code(target: str, arguments: list[str], *, is_module: bool) -> int:
    try:
        _run_app(target, arguments, is_module=is_module)
    except SystemExit as leaving:
        if leaving.code is None or isinstance(leaving.code, int):
            return leaving.code or 0
        say(str(leaving.code))
        return 1
    except BaseException as error:
        trace = error.__traceback__
        while trace and trace.tb_frame.f_globals is globals():
            trace = trace.tb_next
        sys.excepthook(type(error), error.with_traceback(trace), trace)
        return 130 if isinstance(error, KeyboardInterrupt) else 1
    return 0


def run(target: str, arguments: list[str], end: Callable[[], int], *, is_module: bool) -> int:
    """`end` may be called more than once, and gives the exit code for an app that succeeded."""
    take_back = _end_on_sudden_exits(end)
    try:
        code = _exit_code(target, arguments, is_module=is_module)
        with suppress(KeyboardInterrupt):  # as Python is about to, wait for the app's threads and children
            vars(threading)["_shutdown"]()
            atexit._run_exitfuncs()
    finally:
        verdict = end()
        take_back()
    return code or verdict
