"""Hidden windows and their pixel formats, from user32 and gdi32."""

from __future__ import annotations

import ctypes
from ctypes import Structure, byref, c_int, c_ubyte, c_uint, c_ushort, c_void_p, c_wchar_p, sizeof
from functools import cache
from typing import Any

from .._driver import loader
from .base import checked

_CS_OWNDC = 0x20
_STYLE = 0x80000000 | 0x04000000 | 0x02000000  # WS_POPUP, WS_CLIPSIBLINGS, WS_CLIPCHILDREN


class Descriptor(Structure):
    """PIXELFORMATDESCRIPTOR."""

    _fields_ = (
        ("size_and_version", c_ushort * 2),
        ("flags", c_uint),
        ("pixel_type", c_ubyte),
        ("color_bits", c_ubyte),
        ("bits_and_shifts", c_ubyte * 8),
        ("accumulation", c_ubyte * 5),
        ("depth", c_ubyte),
        ("stencil", c_ubyte),
        ("layers", c_ubyte * 15),
    )


class _WindowClass(Structure):
    """WNDCLASSW."""

    _fields_ = (
        ("style", c_uint),
        ("procedure", c_void_p),
        ("extra_bytes", c_int * 2),
        ("instance", c_void_p),
        ("icon_cursor_brush_menu", c_void_p * 4),
        ("name", c_wchar_p),
    )


@cache
def _dll(name: str) -> ctypes.CDLL:
    return loader.open_file(f"{name}.dll")


def _function(library: str, name: str) -> Any:
    return loader.export(_dll(library), name, c_int)


@cache
def _window_class() -> tuple[str, c_void_p]:
    """A class of our own: the built-in ones have CS_PARENTDC, which a GL window must not."""
    name, instance = "gl_depth", checked(_dll("kernel32"), "GetModuleHandleW", None)
    procedure = ctypes.cast(_function("user32", "DefWindowProcW"), c_void_p)
    described = _WindowClass(style=_CS_OWNDC, procedure=procedure, instance=instance, name=name)
    _function("user32", "RegisterClassW")(byref(described))  # if this fails, making the window says so
    return name, instance


class Window:
    """Never shown, and all of it is client area."""

    def __init__(self, size: tuple[int, int]) -> None:
        name, instance = _window_class()
        arguments = 0, name, name, c_uint(_STYLE), 0, 0, *size, None, None, instance, None
        self._window = checked(_dll("user32"), "CreateWindowExW", *arguments)
        self.dc = checked(_dll("user32"), "GetDC", self._window)

    def format_count(self) -> int:
        return int(_function("gdi32", "DescribePixelFormat")(self.dc, 1, sizeof(Descriptor), None))

    def describe(self, index: int) -> Descriptor:
        found = Descriptor()
        _function("gdi32", "DescribePixelFormat")(self.dc, index, sizeof(found), byref(found))
        return found

    def set_format(self, index: int) -> None:
        """Windows allows this once for each window."""
        checked(_dll("gdi32"), "SetPixelFormat", self.dc, index, byref(self.describe(index)), restype=c_int)

    def close(self) -> None:
        _function("user32", "DestroyWindow")(self._window)
