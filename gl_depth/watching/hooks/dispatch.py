"""Reaches calls from any language, through the table that libglvnd keeps for each vendor.

All of this is private to libglvnd, so each step is proven before anything is written.
"""

from __future__ import annotations

import ctypes
import functools
import mmap
import os
import re
import struct
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from ctypes import CFUNCTYPE, c_int, c_size_t, c_ubyte, c_void_p
from pathlib import Path
from typing import Any

from ..._driver import window_system
from ..._driver.loader import export
from ..._driver.process_libraries import is_rewritten
from .calls import CALLS
from .table import address_of, hook_table

_SLOT_BITS = 14
_WORD = ctypes.sizeof(c_void_p)
_MakeCurrent = CFUNCTYPE(c_ubyte, c_void_p, c_void_p, c_int, c_void_p)
_DATA_PAGES = re.compile(rb"(?m)^(\w+)-(\w+) r(?:(w)|-)-p .*/lib(?:GLX|EGL)\.so[^/\n]*$")
_kept: list[Any] = []  # a thread may still be inside one after the watch


class CannotHook(Exception):
    """Says why calls from C and C++ cannot be seen."""


def install(undo: ExitStack, failed: Callable[[Exception], None], note: Callable[[str], None]) -> None:
    """Hook the current table, and each one that is made current from now on."""
    library = _library()
    tables, watching = set(), [True]
    current_table = export(library, "_glapi_get_current")
    real = _MakeCurrent(address_of(library["__glDispatchMakeCurrent"]))

    def hook_current() -> None:
        if watching and (table := current_table()) not in tables:
            if _is_bypassed():  # libglvnd undoes that only while no other thread has a context
                note("misses calls from C: the driver bypasses libglvnd. Set __GLVND_DISALLOW_PATCHING=1.")
                return
            tables.add(table)
            for name, slot in _slots().items():
                hook_table.add(name, table + slot * _WORD)

    def make_current(thread: int, table: int, vendor: int, patches: int) -> int:
        # With its patches, a vendor would rewrite the entry points to bypass the table.
        if done := real(thread, table, vendor, None):
            try:
                _keep_thread_state()
                hook_current()
            except Exception as error:
                failed(error)
        return int(done)

    _kept.append(hook := _MakeCurrent(make_current))
    undo.callback(watching.clear)
    if not (imports := _preloaded() or _imports(address_of(real))):
        raise CannotHook("this libglvnd does not tell when a context is made current")
    for place, protection in imports:
        _write(place, address_of(hook), protection)
        undo.callback(_write, place, address_of(real), protection)
    if export(library, "__glDispatchGetCurrentThreadState")():  # the table for no context is read-only
        if _is_bypassed() and (context := window_system.current()):
            context.release()
            context.restore()  # now without the vendor's patches
        hook_current()


def _keep_thread_state() -> None:
    """For a thread that C started, Python would make one for each hook, and lose its `threading.local`s."""
    ctypes.pythonapi.PyGILState_Ensure()


def _preloaded() -> list[tuple[int, int]]:
    """In a process with native/preload.c, that gets libGLX's and libEGL's calls, and has its own pointer."""
    with suppress(ValueError):
        return [(ctypes.addressof(c_void_p.in_dll(ctypes.CDLL(None), "gl_depth_make_current")), 3)]
    return []


def stop_outer_watch() -> None:
    """A watched program's child may watch itself, and two watchers cannot share one table."""
    if sys.platform == "linux" and _preloaded():
        ctypes.CDLL(None).gl_depth_stop()


@functools.cache
def _library() -> ctypes.CDLL:
    if sys.platform != "linux":
        raise CannotHook("this system has no libglvnd")
    try:
        library = ctypes.CDLL("libGLdispatch.so.0")
    except OSError:
        raise CannotHook("libglvnd is not installed") from None
    for name in ("libGLX.so.0", "libEGL.so.1"):
        with suppress(OSError):
            ctypes.CDLL(name, os.RTLD_NOW)
    needed = "GetProcAddress", "MakeCurrent", "GetCurrentThreadState"
    symbols = "_glapi_tls_Current", "_glapi_get_current", *(f"__glDispatch{x}" for x in needed)
    if not all(hasattr(library, symbol) for symbol in symbols):
        raise CannotHook("this libglvnd is built in a way that is not known")
    if c_void_p.in_dll(library, "_glapi_tls_Current").value != export(library, "_glapi_get_current")():
        raise CannotHook("this libglvnd keeps its table in a place that is not known")
    return library


def _is_bypassed() -> bool:
    find = export(_library(), "__glDispatchGetProcAddress")
    return any(is_rewritten(find(name)) for name in (b"glClear", b"glDrawArrays", b"glDrawElements"))


@functools.cache
def _slots() -> dict[str, int]:
    """Find each function's slot in libglvnd's dispatch table, one bit at a time.

    For each bit, this thread gets a table in which every entry only reports that bit of its own index.
    """
    before = (pointer := c_void_p.in_dll(_library(), "_glapi_tls_Current")).value
    find = export(_library(), "__glDispatchGetProcAddress")
    names = [name for name in CALLS if not name.startswith("glu")]
    stubs = {name: CFUNCTYPE(None)(address) for name in names if (address := find(name.encode()))}
    received: list[int] = []
    markers = [CFUNCTYPE(None)(functools.partial(received.append, bit)) for bit in (0, 1)]
    zero, one = (struct.pack("P", address_of(marker)) for marker in markers)
    slots = dict.fromkeys(stubs, 0)
    for bit in range(_SLOT_BITS):
        table = ctypes.create_string_buffer((zero * 2**bit + one * 2**bit) * 2 ** (_SLOT_BITS - bit - 1))
        try:
            pointer.value = ctypes.addressof(table)
            for name, stub in stubs.items():
                stub()
                slots[name] |= received.pop() << bit
        finally:
            pointer.value = before
    return slots


def _imports(function: int) -> list[tuple[int, int]]:
    """Where libGLX and libEGL keep their pointers to this function, and how each page is protected."""
    found = []
    for first, last, writable in _DATA_PAGES.findall(Path("/proc/self/maps").read_bytes()):
        start, protection = int(first, 16), 3 if writable else 1
        words = memoryview(ctypes.string_at(start, int(last, 16) - start)).cast("P")
        found += [(start + i * _WORD, protection) for i, word in enumerate(words) if word == function]
    return found


def _write(place: int, value: int, protection: int) -> None:
    protect = export(ctypes.CDLL(None), "mprotect", c_int, c_void_p, c_size_t, c_int)
    page = place - place % mmap.PAGESIZE
    if protect(page, mmap.PAGESIZE, 3):
        raise CannotHook("the system does not let libglvnd be hooked")
    c_void_p.from_address(place).value = value
    protect(page, mmap.PAGESIZE, protection)
