"""Hidden windows and their pixel formats, from user32 and gdi32."""

from __future__ import annotations

import ctypes
from ctypes import Structure, byref, c_int, c_ubyte, c_uint, c_ushort, c_void_p, c_wchar_p, sizeof
from functools import cache
from typing import Any

from .._driver import loader
from ..errors import NoContextError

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
def _function(library: str, name: str, restype: Any = c_int) -> Any:
    return loader.export(loader.open_file(f"{library}.dll"), name, restype)


def _handle(library: str, name: str, *args: Any) -> c_void_p:
    if made := _function(library, name, c_void_p)(*args):
        return c_void_p(made)
    raise NoContextError(f"{name} failed")


@cache
def _window_class() -> tuple[str, c_void_p]:
    """A class of our own: the built-in ones have CS_PARENTDC, which a GL window must not."""
    name, instance = "gl_depth", _handle("kernel32", "GetModuleHandleW", None)
    procedure = ctypes.cast(_function("user32", "DefWindowProcW"), c_void_p)
    described = _WindowClass(style=_CS_OWNDC, procedure=procedure, instance=instance, name=name)
    _function("user32", "RegisterClassW")(byref(described))  # if this fails, making the window says so
    return name, instance


class Window:
    """Never shown, and all of it is client area."""

    def __init__(self, size: tuple[int, int]) -> None:
        name, instance = _window_class()
        place = (0, 0, *size)
        self._window = _handle(
            "user32", "CreateWindowExW", 0, name, name, c_uint(_STYLE), *place, None, None, instance, None
        )
        self.dc = _handle("user32", "GetDC", self._window)

    def format_count(self) -> int:
        return int(_function("gdi32", "DescribePixelFormat")(self.dc, 1, sizeof(Descriptor), None))

    def describe(self, index: int) -> Descriptor:
        found = Descriptor()
        _function("gdi32", "DescribePixelFormat")(self.dc, index, sizeof(found), byref(found))
        return found

    def set_format(self, index: int) -> None:
        """Windows allows this once for each window."""
        if not _function("gdi32", "SetPixelFormat")(self.dc, index, byref(self.describe(index))):
            raise NoContextError("SetPixelFormat failed")

    def close(self) -> None:
        _function("user32", "DestroyWindow")(self._window)
