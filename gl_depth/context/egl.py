"""Contexts from EGL, which need no display."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from ctypes import byref, c_char_p, c_int, c_uint, c_void_p
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import _loader
from .._driver import Api
from ..errors import NoContextError
from .base import VERSIONS, NativeContext, Source, Surface

_NONE, _EXTENSIONS = 0x3038, 0x3055
_RED_SIZE, _ALPHA_SIZE, _DEPTH_SIZE, _STENCIL_SIZE, _SAMPLES = 0x3024, 0x3021, 0x3025, 0x3026, 0x3031
_SURFACE_TYPE, _PBUFFER_BIT, _WIDTH, _HEIGHT = 0x3033, 0x1, 0x3057, 0x3056
_RENDERABLE_TYPE, _OPENGL_BIT, _OPENGL_ES3_BIT = 0x3040, 0x8, 0x40
_OPENGL_ES_API, _OPENGL_API = 0x30A0, 0x30A2
_MAJOR_VERSION, _MINOR_VERSION, _PROFILE_MASK, _CORE_PROFILE_BIT = 0x3098, 0x30FB, 0x30FD, 0x1
_PLATFORM_DEVICE, _PLATFORM_SURFACELESS, _PLATFORM_ANGLE = 0x313F, 0x31DD, 0x3202
_ANGLE_ON_VULKAN_WITHOUT_DISPLAY = {0x3203: 0x3450, 0x348F: _PLATFORM_SURFACELESS}
_DEVICE_NAMES = {
    "EGL_EXT_device_query_name": 0x335F,
    "EGL_EXT_device_drm_render_node": 0x3377,
    "EGL_EXT_device_drm": 0x3233,
}
_ERRORS = {
    0x3001: "EGL_NOT_INITIALIZED",
    0x3002: "EGL_BAD_ACCESS",
    0x3003: "EGL_BAD_ALLOC",
    0x3004: "EGL_BAD_ATTRIBUTE",
    0x3005: "EGL_BAD_CONFIG",
    0x3008: "EGL_BAD_DISPLAY",
    0x3009: "EGL_BAD_MATCH",
    0x300C: "EGL_BAD_PARAMETER",
}


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    software: bool
    handle: int | None


class _Egl:
    """Calls by name. Handles go in and out as c_void_p, so no call needs a prototype."""

    def __init__(self) -> None:
        self.handle = _loader.load("egl")
        self.extensions = self.text("eglQueryString", None, _EXTENSIONS).split()

    def call(self, name: str, *args: Any, restype: Any = c_uint) -> Any:
        # Extensions come from eglGetProcAddress, which need not know the core functions before EGL 1.5.
        if name.endswith("EXT"):
            address = _loader.export(self.handle, "eglGetProcAddress")(name.encode())
            if not address:
                return None
            function: Any = self.handle._FuncPtr(address)
            function.restype = restype
            return function(*args)
        return _loader.export(self.handle, name, restype)(*args)

    def text(self, name: str, *args: Any) -> str:
        return (self.call(name, *args, restype=c_char_p) or b"").decode(errors="replace")

    def require(self, name: str, *args: Any, restype: Any = c_uint) -> int:
        if result := self.call(name, *args, restype=restype):
            return int(result)
        error = self.call("eglGetError")
        raise NoContextError(f"{name} failed ({_ERRORS.get(error, f'{error:#06x}')})")

    def make(self, name: str, *args: Any) -> c_void_p:
        return c_void_p(self.require(name, *args, restype=c_void_p))


def _attributes(pairs: dict[int, int]) -> ctypes.Array[c_int]:
    flat = [*(number for pair in pairs.items() for number in pair), _NONE]
    return (c_int * len(flat))(*flat)


def devices() -> list[Device]:
    """The EGL devices, in the order that gives them their numbers."""
    egl = _Egl()
    if "EGL_EXT_platform_device" not in egl.extensions:
        return []
    handles, count = (c_void_p * 64)(), c_int()
    egl.call("eglQueryDevicesEXT", len(handles), handles, byref(count))
    found = []
    for index, handle in enumerate(handles[: count.value]):
        ask = partial(egl.text, "eglQueryDeviceStringEXT", c_void_p(handle))
        extensions = ask(_EXTENSIONS).split()
        names = (ask(query) for extension, query in _DEVICE_NAMES.items() if extension in extensions)
        software = "EGL_MESA_device_software" in extensions
        name = next(filter(None, names), "Mesa's software device" if software else "unnamed")
        found.append(Device(index, name, software, handle))
    return found


def sources() -> list[Source]:
    """Every display worth trying, hardware first."""
    egl = _Egl()

    def source(name: str, display: Callable[[], c_void_p], device: int | None = None) -> Source:
        return Source("egl", name, partial(_create, egl, display), device)

    def platform(kind: int, native: int | None, attributes: dict[int, int]) -> Callable[[], c_void_p]:
        return partial(egl.make, "eglGetPlatformDisplayEXT", kind, c_void_p(native), _attributes(attributes))

    # Mesa ignores this variable on a device that was named, so it has to decide the order here.
    want_software = os.environ.get("LIBGL_ALWAYS_SOFTWARE", "").lower() in ("1", "true", "y", "yes")
    found = [
        source(f"EGL device {x.index} ({x.name})", platform(_PLATFORM_DEVICE, x.handle, {}), x.index)
        for x in sorted(devices(), key=lambda device: device.software != want_software)
    ]
    if "EGL_ANGLE_platform_angle_vulkan" in egl.extensions and _loader.SYSTEM == "unix":
        found.append(
            source("EGL on ANGLE", platform(_PLATFORM_ANGLE, None, _ANGLE_ON_VULKAN_WITHOUT_DISPLAY))
        )
    if "EGL_MESA_platform_surfaceless" in egl.extensions:
        found.append(source("EGL surfaceless", platform(_PLATFORM_SURFACELESS, None, {})))
    return [*found, source("EGL default display", partial(egl.make, "eglGetDisplay", None))]


def _choose_config(egl: _Egl, display: c_void_p, api: Api, surface: Surface) -> tuple[c_void_p, bool]:
    """A config for `api`, and whether it has pbuffers."""
    renderable = {_RENDERABLE_TYPE: _OPENGL_ES3_BIT if api == "es" else _OPENGL_BIT}
    pbuffer = {**renderable, _SURFACE_TYPE: _PBUFFER_BIT}
    buffers = {_DEPTH_SIZE: surface.buffer.bits, _STENCIL_SIZE: surface.buffer.stencil_bits}
    asked = {**pbuffer, **buffers, _RED_SIZE: 8, _ALPHA_SIZE: 8, _SAMPLES: surface.samples}
    for wanted in (asked, pbuffer, {**renderable, _SURFACE_TYPE: 0}):
        config, count = c_void_p(), c_int()
        egl.call("eglChooseConfig", display, _attributes(wanted), byref(config), 1, byref(count))
        if count.value:
            return config, bool(wanted[_SURFACE_TYPE])
    raise NoContextError(f"it has no config for {'OpenGL ES 3' if api == 'es' else 'desktop OpenGL'}")


def _create(egl: _Egl, get_display: Callable[[], c_void_p], api: Api, surface: Surface) -> NativeContext:
    library = _loader.system_library()
    display = get_display()
    # Never terminated: EGL gives everyone in the process this same display, and does not count its users.
    egl.require("eglInitialize", display, None, None)
    config, has_pbuffers = _choose_config(egl, display, api, surface)
    version = dict(zip((_MAJOR_VERSION, _MINOR_VERSION), VERSIONS[api], strict=True))
    wanted = {"compat": {}, "core": {**version, _PROFILE_MASK: _CORE_PROFILE_BIT}, "es": version}[api]
    client_api, api_before = _OPENGL_ES_API if api == "es" else _OPENGL_API, egl.call("eglQueryAPI")
    try:
        egl.require("eglBindAPI", client_api)
        context = egl.make("eglCreateContext", display, config, None, _attributes(wanted))
    finally:
        egl.call("eglBindAPI", api_before)
    pbuffer = c_void_p()
    if has_pbuffers:
        size = _attributes({_WIDTH: surface.size[0], _HEIGHT: surface.size[1]})
        pbuffer = c_void_p(egl.call("eglCreatePbufferSurface", display, config, size, restype=c_void_p))

    def make_current() -> None:
        egl.call("eglBindAPI", client_api)
        egl.require("eglMakeCurrent", display, pbuffer, pbuffer, context)

    def destroy() -> None:
        if pbuffer:
            egl.call("eglDestroySurface", display, pbuffer)
        egl.call("eglDestroyContext", display, context)
        egl.call("eglBindAPI", api_before)

    return NativeContext(library, make_current, destroy)
