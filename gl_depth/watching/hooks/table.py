"""Swaps function pointers for callbacks and back. A hook that is not installed costs nothing."""

from __future__ import annotations

import ctypes
import sys
import threading
import weakref
from collections.abc import Callable
from ctypes import c_void_p
from typing import Any

from ..._driver.prototypes import prototype
from .calls import CALLS, Call, Phase

Real = Callable[..., None]
Listener = Callable[[Call, Real, tuple[Any, ...]], None]

if sys.platform == "win32":
    _function_type = ctypes.WINFUNCTYPE
else:
    _function_type = ctypes.CFUNCTYPE


def address_of(function: Any) -> int:
    return c_void_p.from_address(ctypes.addressof(function)).value or 0


class HookTable:
    """A process has one. It never frees a callback, since another thread may be in it or hold its address."""

    def __init__(self) -> None:
        self.listener: Listener | None = None
        self._phases = Phase(0)
        self._cells: dict[int, tuple[c_void_p, int, int, Phase, Callable[[], object]]] = {}
        self._callbacks: dict[tuple[str, int], Any] = {}
        self._lock = threading.RLock()

    def add(self, name: str, place: int, owner: object = None) -> None:
        """`place` is where a pointer to the function `name` is kept, for as long as `owner` lives."""
        call, cell = CALLS.get(name), c_void_p.from_address(place)
        with self._lock:
            if not call or place in self._cells or not (real := cell.value):
                return
            if (name, real) not in self._callbacks:
                self._callbacks[name, real] = self._callback(call, real)
            hook = address_of(self._callbacks[name, real])
            try:  # on Windows, some function objects are made anew for each call
                keep: Callable[[], object] = weakref.ref(owner, lambda _: self._cells.pop(place, None))
            except TypeError:
                keep = [owner].copy
            self._cells[place] = cell, real, hook, call.phases, keep
            if call.phases & self._phases:
                cell.value = hook

    def _callback(self, call: Call, address: int) -> Any:
        function_type = _function_type(None, *prototype(call.name)[1])
        real = function_type(address)

        def hook(*arguments: Any) -> None:
            if listener := self.listener:
                listener(call, real, arguments)
            else:
                real(*arguments)

        return function_type(hook)

    def switch(self, phases: Phase) -> None:
        with self._lock:
            if phases != self._phases:
                self._phases = phases
                for cell, real, hook, wanted, keep in self._cells.copy().values():
                    if (_owner := keep()) is not None:  # held while its memory is written
                        cell.value = hook if wanted & phases else real

    def announce_swap(self, *_: object) -> None:
        if listener := self.listener:
            listener(Call("SwapBuffers", "swap", Phase.ALWAYS), lambda: None, ())

    def release(self) -> None:
        with self._lock:
            self.switch(Phase(0))
            self._cells.clear()
            self.listener = None


hook_table = HookTable()
