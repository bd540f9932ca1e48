"""Contexts from OSMesa, which renders in software into the process's own memory."""

from __future__ import annotations

from ctypes import c_ubyte, c_void_p, create_string_buffer

from .._driver import loader
from .._driver.enums import GL
from .._driver.features import Api, Version
from ..errors import NoContextError
from .base import NativeContext, Source, Surface, attribute_list, checked
from .versions import newest

_DEPTH_BITS, _STENCIL_BITS = 0x30, 0x31
_PROFILE, _CORE_PROFILE, _COMPAT_PROFILE = 0x33, 0x34, 0x35
_MAJOR_VERSION, _MINOR_VERSION = 0x36, 0x37
_EXPORTS = "OSMesaDestroyContext", "OSMesaMakeCurrent", "OSMesaGetCurrentContext", "OSMesaGetColorBuffer"


def sources() -> list[Source]:
    return [Source("osmesa", "OSMesa", _create, software=True)]


def _create(api: Api, surface: Surface) -> NativeContext:
    if api == "es":
        raise NoContextError("it has no OpenGL ES")
    # libGL does not reach these contexts, so every GL call has to go through libOSMesa.
    osmesa = loader.load("osmesa")
    is_old = hasattr(osmesa, "OSMesaCreateContextExt") and not hasattr(osmesa, "OSMesaCreateContextAttribs")
    if is_old and api == "core":
        raise NoContextError("it has no core profile before Mesa 11.2")
    creator = "OSMesaCreateContextExt" if is_old else "OSMesaCreateContextAttribs"
    loader.require_exports(osmesa, creator, *_EXPORTS)
    library = loader.Library(osmesa)

    def create(version: Version) -> c_void_p:
        wanted = {
            _DEPTH_BITS: surface.buffer.bits,
            _STENCIL_BITS: surface.buffer.stencil_bits,
            _PROFILE: _CORE_PROFILE if api == "core" else _COMPAT_PROFILE,
            _MAJOR_VERSION: version[0],
            _MINOR_VERSION: version[1],
        }
        sizes = GL.RGBA, surface.buffer.bits, surface.buffer.stencil_bits, 0
        return checked(osmesa, creator, *(sizes if is_old else [attribute_list(wanted)]), None)

    context = newest(library.name, api, surface, create)
    pixels = create_string_buffer(4 * surface.size[0] * surface.size[1])

    def make_current() -> None:
        checked(
            osmesa, "OSMesaMakeCurrent", context, pixels, GL.UNSIGNED_BYTE, *surface.size, restype=c_ubyte
        )

    return NativeContext(library, make_current, lambda: osmesa["OSMesaDestroyContext"](context))
