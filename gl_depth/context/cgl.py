"""Contexts from CGL on macOS. They have no window, so any thread and any renderer will do."""

from __future__ import annotations

from ctypes import byref, c_char_p, c_int, c_void_p
from functools import partial
from typing import Any

from .._driver import loader
from .._driver.features import Api
from ..errors import NoContextError
from .base import NativeContext, Source, Surface

_OPENGL_PROFILE, _ACCELERATED, _ALLOW_OFFLINE_RENDERERS = 99, 73, 96
_PROFILES = {"core": (0x4100, 0x3200), "compat": (0x1000,)}
_EXPORTS = [
    "CGLChoosePixelFormat",
    "CGLDestroyPixelFormat",
    "CGLCreateContext",
    "CGLDestroyContext",
    "CGLSetCurrentContext",
    "CGLGetCurrentContext",
    "CGLErrorString",
]


def sources() -> list[Source]:
    if loader.SYSTEM != "macos":
        raise NoContextError("CGL exists only on macOS. Use the auto backend.")
    # The GPU is tried alone first, or the software renderer would win if it had a newer version.
    return [
        Source("cgl", "CGL", partial(_create, (_ACCELERATED,))),
        Source("cgl", "CGL without acceleration", partial(_create, ())),
    ]


def _create(flags: tuple[int, ...], api: Api, surface: Surface) -> NativeContext:
    if api == "es":
        raise NoContextError("it has no OpenGL ES")
    library = loader.system_library()
    loader.require_exports(library.handle, *_EXPORTS)

    def call(name: str, *args: Any) -> int:
        return int(loader.export(library.handle, name, c_int)(*args))

    def check(name: str, error: int) -> None:
        if error:
            reason = loader.export(library.handle, "CGLErrorString", c_char_p)(error) or b""
            raise NoContextError(f"{name} failed ({error}: {reason.decode(errors='replace')})")

    pixel_format, context = c_void_p(), c_void_p()
    for profile in _PROFILES[api]:
        wanted = [_OPENGL_PROFILE, profile, _ALLOW_OFFLINE_RENDERERS, *flags, 0]  # flags take no value
        attributes = (c_int * len(wanted))(*wanted)
        error = call("CGLChoosePixelFormat", attributes, byref(pixel_format), byref(c_int()))
        if pixel_format:
            break
    else:
        check("CGLChoosePixelFormat", error)
        raise NoContextError(f"no renderer has a {api} profile")  # which CGL does not count as an error
    error = call("CGLCreateContext", pixel_format, None, byref(context))
    call("CGLDestroyPixelFormat", pixel_format)
    check("CGLCreateContext", error)
    return NativeContext(
        library,
        lambda: check("CGLSetCurrentContext", call("CGLSetCurrentContext", context)),
        lambda: call("CGLDestroyContext", context),
    )
