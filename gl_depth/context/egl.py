"""Contexts from EGL, which need no display."""

from __future__ import annotations

import os
from collections.abc import Callable
from ctypes import byref, c_char_p, c_int, c_ssize_t, c_uint, c_void_p
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from .._driver import loader
from .._driver.features import Api, Version
from ..errors import NoContextError
from .base import NativeContext, PixelFormat, Source, Surface, attribute_list
from .origin import library_of_egl
from .versions import ANY_VERSION, newest

_NONE, _EXTENSIONS = 0x3038, 0x3055
_COLOR_SIZES = 0x3024, 0x3023, 0x3022, 0x3021
_DEPTH_SIZE, _STENCIL_SIZE, _CONFIG_CAVEAT, _CONFIG_ID, _SAMPLES = 0x3025, 0x3026, 0x3027, 0x3028, 0x3031
_SURFACE_TYPE, _PBUFFER_BIT, _WIDTH, _HEIGHT = 0x3033, 0x1, 0x3057, 0x3056
_RENDERABLE_TYPE, _OPENGL_BIT, _OPENGL_ES3_BIT, _OPENGL_ES2_BIT = 0x3040, 0x8, 0x40, 0x4
_OPENGL_ES_API, _OPENGL_API = 0x30A0, 0x30A2
_MAJOR_VERSION, _MINOR_VERSION, _PROFILE_MASK = 0x3098, 0x30FB, 0x30FD
_PROFILE_BITS = {"core": 0x1, "compat": 0x2}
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
# Checked at the start, so that none is found missing while a context is half made or half closed.
_EXPORTS = """
    eglQueryString eglGetProcAddress eglGetError eglGetDisplay eglInitialize eglChooseConfig
    eglGetConfigAttrib eglQueryAPI eglBindAPI eglCreateContext eglDestroyContext eglCreatePbufferSurface
    eglDestroySurface eglMakeCurrent eglGetCurrentContext eglGetCurrentDisplay eglGetCurrentSurface
"""
_attributes = partial(attribute_list, end=_NONE)
# Ids, because a config's handle does not outlive an app's eglTerminate.
_nearest_configs: dict[object, int] = {}


@dataclass(frozen=True)
class Device:
    index: int
    name: str
    software: bool
    handle: int | None


class _Egl:
    """Calls by name. Handles go in and out as c_void_p, so no call needs a prototype."""

    def __init__(self, path: str | None = None) -> None:
        self.handle = loader.load("egl", path=path)
        loader.require_exports(self.handle, *_EXPORTS.split())
        self.extensions = self.text("eglQueryString", None, _EXTENSIONS).split()

    def call(self, name: str, *args: Any, restype: Any = c_uint) -> Any:
        # Extensions come from eglGetProcAddress, which need not know the core functions before EGL 1.5.
        if name.endswith("EXT"):
            address = loader.export(self.handle, "eglGetProcAddress")(name.encode())
            if not address:
                return None
            function: Any = self.handle._FuncPtr(address)
            function.restype = restype
            return function(*args)
        return loader.export(self.handle, name, restype)(*args)

    def text(self, name: str, *args: Any) -> str:
        return (self.call(name, *args, restype=c_char_p) or b"").decode(errors="replace")

    def require(self, name: str, *args: Any, restype: Any = c_uint) -> int:
        if result := self.call(name, *args, restype=restype):
            return int(result)
        error = self.call("eglGetError")
        raise NoContextError(f"{name} failed ({_ERRORS.get(error, f'{error:#06x}')})")

    def make(self, name: str, *args: Any) -> c_void_p:
        return c_void_p(self.require(name, *args, restype=c_void_p))


def devices() -> list[Device]:
    """The EGL devices, in the order that gives them their numbers."""
    return _devices(_Egl())


def _devices(egl: _Egl) -> list[Device]:
    if "EGL_EXT_platform_device" not in egl.extensions:
        return []
    egl.call("eglQueryDevicesEXT", 0, None, byref(count := c_int()))
    handles = (c_void_p * count.value)()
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


def wants_software() -> bool:
    return os.environ.get("LIBGL_ALWAYS_SOFTWARE", "").lower() in ("1", "true", "y", "yes")


def sources() -> list[Source]:
    """Every display worth trying, hardware first."""
    return _sources(_Egl(), devices())


def unversioned_sources() -> list[Source]:
    """The same for a vendor's libEGL.so on LD_LIBRARY_PATH. Only the system's devices have numbers."""
    path = loader.unversioned_egl()
    egl, folder = _Egl(path), str(Path(path or "").absolute().parent)
    return [
        replace(x, name=f"EGL in {folder}, {x.name.removeprefix('EGL ')}", device=None, folder=folder)
        for x in _sources(egl, _devices(egl))
    ]


def _sources(egl: _Egl, listed: list[Device]) -> list[Source]:
    def source(name: str, display: Callable[[], c_void_p], device: Device | None = None) -> Source:
        found = Source("egl", name, partial(_create, egl, display))
        return replace(found, device=device.index, software=device.software) if device else found

    def platform(kind: int, native: int | None, attributes: dict[int, int]) -> Callable[[], c_void_p]:
        name = "eglGetPlatformDisplay"  # EGL 1.5 need not have the extension
        if "EGL_EXT_platform_base" in egl.extensions:
            return partial(egl.make, f"{name}EXT", kind, c_void_p(native), _attributes(attributes))
        return partial(egl.make, name, kind, c_void_p(native), _attributes(attributes, kind=c_ssize_t))

    # Mesa ignores this variable on a device that was named, so it has to decide the order here.
    found = [
        source(f"EGL device {x.index} ({x.name})", platform(_PLATFORM_DEVICE, x.handle, {}), x)
        for x in sorted(listed, key=lambda device: device.software != wants_software())
    ]
    if "EGL_ANGLE_platform_angle_vulkan" in egl.extensions and loader.SYSTEM == "unix":
        found.append(
            source("EGL on ANGLE", platform(_PLATFORM_ANGLE, None, _ANGLE_ON_VULKAN_WITHOUT_DISPLAY))
        )
    if "EGL_MESA_platform_surfaceless" in egl.extensions:
        found.append(source("EGL surfaceless", platform(_PLATFORM_SURFACELESS, None, {})))
    return [*found, source("EGL default display", partial(egl.make, "eglGetDisplay", None))]


def _configs(egl: _Egl, display: c_void_p, wanted: dict[int, int]) -> list[c_void_p]:
    choose = partial(egl.call, "eglChooseConfig", display, _attributes(wanted))
    choose(None, 0, byref(count := c_int()))
    choose(configs := (c_void_p * count.value)(), len(configs), byref(count))
    return [c_void_p(config) for config in configs[: count.value]]


def _choose_config(egl: _Egl, display: c_void_p, api: Api, surface: Surface) -> tuple[c_void_p, bool]:
    """The config for `api` that is nearest to `surface`, and whether it has pbuffers."""

    def ask(config: c_void_p, attribute: int) -> int:
        egl.call("eglGetConfigAttrib", display, config, attribute, byref(value := c_int()))
        return value.value

    def distance(config: c_void_p) -> tuple[int, ...]:
        color = tuple(ask(config, size) for size in _COLOR_SIZES)
        depth, stencil, samples = (ask(config, size) for size in (_DEPTH_SIZE, _STENCIL_SIZE, _SAMPLES))
        has_caveat = ask(config, _CONFIG_CAVEAT) != _NONE
        return surface.distance(PixelFormat(color, depth, stencil, samples, has_caveat))

    key = egl.handle._name, display.value, api, surface.buffer, surface.samples
    bits = (_OPENGL_ES3_BIT, _OPENGL_ES2_BIT) if api == "es" else (_OPENGL_BIT,)
    searches = [{_RENDERABLE_TYPE: bit, _SURFACE_TYPE: kind} for bit in bits for kind in (_PBUFFER_BIT, 0)]
    if key in _nearest_configs:
        searches.insert(0, {_CONFIG_ID: _nearest_configs[key]})
    for wanted in searches:
        if configs := _configs(egl, display, wanted):
            config = min(configs, key=distance) if len(configs) > 1 else configs[0]
            _nearest_configs[key] = ask(config, _CONFIG_ID)
            return config, bool(ask(config, _SURFACE_TYPE) & _PBUFFER_BIT)
    raise NoContextError(f"it has no config for {'OpenGL ES' if api == 'es' else 'desktop OpenGL'}")


def _create(egl: _Egl, get_display: Callable[[], c_void_p], api: Api, surface: Surface) -> NativeContext:
    display = get_display()
    # Never terminated: EGL gives everyone in the process this same display, and does not count its users.
    egl.require("eglInitialize", display, None, None)
    config, has_pbuffers = _choose_config(egl, display, api, surface)
    library = library_of_egl(egl.handle, api)

    def create(version: Version) -> c_void_p:
        wanted = {_MAJOR_VERSION: version[0]}
        if version != (2, 0):  # plain EGL 1.4 knows no minor version
            wanted[_MINOR_VERSION] = version[1]
        if api in _PROFILE_BITS:
            wanted[_PROFILE_MASK] = _PROFILE_BITS[api]
        # Without EGL_KHR_create_context, desktop GL takes no attribute at all.
        attributes = _attributes({} if version == ANY_VERSION else wanted)
        return egl.make("eglCreateContext", display, config, None, attributes)

    client_api, api_before = _OPENGL_ES_API if api == "es" else _OPENGL_API, egl.call("eglQueryAPI")
    try:
        egl.require("eglBindAPI", client_api)
        context = newest((egl.handle._name, display.value), api, surface, create)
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

    look_up = partial(egl.call, "eglGetProcAddress", restype=c_void_p)
    return NativeContext(library, make_current, destroy, lambda name: look_up(name.encode()))
