"""The shared libraries that this process has loaded, whoever loaded them and from wherever."""

from __future__ import annotations

import ctypes
import os
import sys
from ctypes import c_char_p, c_size_t, c_void_p
from functools import cache

_MOST_MODULES, _LONGEST_PATH = 4096, 32768
_BY_ADDRESS_UNCOUNTED = 0x4 | 0x2
_STUB_BYTES = 16


def _paths() -> list[str]:
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        modules, size = (c_void_p * _MOST_MODULES)(), ctypes.c_ulong()
        kernel.K32EnumProcessModules(c_void_p(-1), modules, ctypes.sizeof(modules), ctypes.byref(size))
        path, loaded = ctypes.create_unicode_buffer(_LONGEST_PATH), filter(None, modules)
        return [path.value for x in loaded if kernel.GetModuleFileNameW(c_void_p(x), path, len(path))]
    process = ctypes.CDLL(None)
    if sys.platform == "darwin":
        name = process["_dyld_get_image_name"]
        name.restype = c_char_p
        return [os.fsdecode(name(index) or b"") for index in range(process._dyld_image_count())]
    found: list[str] = []

    def note(info: int, size: int, data: int) -> int:
        found.append(os.fsdecode(c_char_p.from_address(info + ctypes.sizeof(c_void_p)).value or b""))
        return 0

    process.dl_iterate_phdr(ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, c_size_t, c_void_p)(note), None)
    return found


def holding(address: int | None) -> str:
    """The path of the library that this address lies in, or an empty string."""
    if not address:
        return ""
    if sys.platform == "win32":
        kernel, module = ctypes.WinDLL("kernel32"), c_void_p()
        path = ctypes.create_unicode_buffer(_LONGEST_PATH)
        if kernel.GetModuleHandleExW(_BY_ADDRESS_UNCOUNTED, c_void_p(address), ctypes.byref(module)):
            kernel.GetModuleFileNameW(module, path, len(path))
        return path.value
    return symbol_at(address, ctypes.CDLL(None))[0]


def symbol_at(address: int | None, libc: ctypes.CDLL) -> tuple[str, int, str]:
    """The path of its library, where that is loaded, and the name of its function. Each may be empty."""
    libc.dladdr(c_void_p(address), found := (c_char_p * 4)())  # Dl_info
    base = ctypes.cast(found, ctypes.POINTER(c_size_t))[1]
    return os.fsdecode(found[0] or b""), base, os.fsdecode(found[2] or b"")


def is_rewritten(address: int | None) -> bool:
    """Whether the code at this address is no longer what its library's file holds."""
    return bool(address and _differs_from_file(address, ctypes.string_at(address, _STUB_BYTES)))


@cache
def _differs_from_file(address: int, code: bytes) -> bool:
    try:
        with open(holding(address), "rb") as file:
            return code not in file.read()
    except OSError:  # made at run time, or its file is gone
        return False


def named(*stems: str) -> list[str]:
    """The paths of those whose file's name starts with one of these, in lower case and after any `lib`."""
    return [x for x in _paths() if os.path.basename(x).lower().removeprefix("lib").startswith(stems)]
