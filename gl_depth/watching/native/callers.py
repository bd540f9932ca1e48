"""The callers of a GL call in a watched program, as `file+0xoffset` until they are to be shown."""

from __future__ import annotations

import ctypes
import functools
import os
import re
from collections.abc import Callable
from ctypes import byref, c_char_p, c_int, c_long, c_size_t, c_void_p
from typing import Any

from ..._driver.loader import export
from ..call_sites import Callers, PythonFrame

_MOST_FRAMES = 256
_RTLD_DL_LINKMAP, _RTLD_DI_LMID = 2, 1
_LIBRARY = re.compile(
    r"^(/usr(/local)?)?/lib\w*/(?!exec)|-packages/"
    r"|/lib(c\.|stdc|GL|EGL|OpenGL|glut|glfw|SDL|Qt\d|g[td]k|epoxy|sfml|raylib|python\d)[^/]*$"  # if bundled
)


class _LinkMap(ctypes.Structure):
    _fields_ = (("base", c_size_t), ("name", c_char_p))


class NativeCallers(Callers):
    folder = ""  # the command's, since a launcher may change its own

    def __init__(self, program: ctypes.CDLL, send: Callable[[object], Any], folder: str) -> None:
        self.folder = folder
        self._program, self._executable = program, os.path.realpath("/proc/self/exe")
        self._function = functools.cache(functools.partial(export, program))
        self._place = functools.lru_cache(maxsize=100_000)(self._find_place)
        self._lines = functools.lru_cache(maxsize=1024)(lambda stack: send({"look_up": stack}) or stack)

    def _find_place(self, address: int) -> tuple[str, bool] | None:
        """Its name, and whether it is in the program's own files. None if it is the watcher's."""
        info, found, namespace = (c_void_p * 4)(), ctypes.POINTER(_LinkMap)(), c_long()
        if not self._program.dladdr1(c_void_p(address), info, byref(found), _RTLD_DL_LINKMAP):
            return None
        self._program.dlinfo(found, _RTLD_DI_LMID, byref(namespace))
        name = os.fsdecode(found.contents.name)
        place = f"{os.path.realpath(name) if name else self._executable}+{address - found.contents.base:#x}"
        return None if namespace.value else (place, not _LIBRARY.search(name))

    def native_stack(self) -> list[str]:
        count = self._program.backtrace(addresses := (c_size_t * _MOST_FRAMES)(), _MOST_FRAMES)
        # A return address may already be on the next line. The last is _start, which is nobody's code.
        places = [place for address in addresses[: count - 1] if (place := self._place(address - 1))]
        return [place for place, is_own in places if is_own] or [place for place, _ in places[:1]]

    def lines(self, stack: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(self._lines(stack))

    @functools.cached_property
    def _has_python(self) -> bool:
        return hasattr(self._program, "PyFrame_GetBack")

    def python_frames(self) -> list[PythonFrame]:
        """Those of the program's own Python, read through its C API without running any of its code."""

        def call(name: str, *arguments: Any, result: Any = c_void_p) -> Any:
            return self._function(name, result, *[c_void_p] * len(arguments))(*arguments)

        if not self._has_python or not call("Py_IsInitialized", result=c_int):
            return []
        if not call("PyGILState_GetThisThreadState"):
            return []
        frames, lock = [], call("PyGILState_Ensure")
        call("Py_IncRef", frame := call("PyEval_GetFrame"))
        while frame:
            name = call("PyObject_GetAttrString", code := call("PyFrame_GetCode", frame), b"co_filename")
            file = call(
                "PyBytes_AsString", encoded := call("PyUnicode_EncodeFSDefault", name), result=c_char_p
            )
            frames.append((os.fsdecode(file), "", call("PyFrame_GetLineNumber", frame, result=c_int)))
            done, frame = (name, code, encoded, frame), call("PyFrame_GetBack", frame)
            for each in done:
                call("Py_DecRef", each)
        call("PyGILState_Release", lock)
        return frames
