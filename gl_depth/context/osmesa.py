"""Contexts from OSMesa, which renders in software into the process's own memory."""

from __future__ import annotations

from ctypes import c_int, c_ubyte, c_void_p, create_string_buffer

from .. import _loader
from .._driver import Api
from .._enums import GL
from ..errors import NoContextError
from .base import VERSIONS, NativeContext, Source, Surface

_DEPTH_BITS, _STENCIL_BITS = 0x30, 0x31
_PROFILE, _CORE_PROFILE, _COMPAT_PROFILE = 0x33, 0x34, 0x35
_MAJOR_VERSION, _MINOR_VERSION = 0x36, 0x37


def sources() -> list[Source]:
    return [Source("osmesa", "OSMesa", _create)]


def _create(api: Api, surface: Surface) -> NativeContext:
    if api == "es":
        raise NoContextError("it has no OpenGL ES")
    # libGL does not reach these contexts, so every GL call has to go through libOSMesa.
    osmesa = _loader.load("osmesa")
    wanted = {
        _DEPTH_BITS: surface.buffer.bits,
        _STENCIL_BITS: surface.buffer.stencil_bits,
        _PROFILE: _CORE_PROFILE if api == "core" else _COMPAT_PROFILE,
        _MAJOR_VERSION: VERSIONS[api][0],
        _MINOR_VERSION: VERSIONS[api][1],
    }
    attributes = (c_int * 11)(*(number for pair in wanted.items() for number in pair))
    context = c_void_p(_loader.export(osmesa, "OSMesaCreateContextAttribs")(attributes, None))
    if not context:
        raise NoContextError("OSMesaCreateContextAttribs failed")
    pixels = create_string_buffer(4 * surface.size[0] * surface.size[1])

    def make_current() -> None:
        bind = _loader.export(osmesa, "OSMesaMakeCurrent", c_ubyte)
        if not bind(context, pixels, GL.UNSIGNED_BYTE, *surface.size):
            raise NoContextError("OSMesaMakeCurrent failed")

    return NativeContext(
        _loader.Library(osmesa), make_current, lambda: osmesa["OSMesaDestroyContext"](context)
    )
