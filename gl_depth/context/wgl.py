"""Contexts from WGL on a hidden window. Unlike glfw, this takes unaccelerated pixel formats too."""

from __future__ import annotations

from contextlib import ExitStack, closing
from ctypes import CDLL, c_char_p, c_int, c_void_p
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from .._driver import loader
from .._driver.features import Api, Version
from ..errors import NoContextError, UnsupportedError
from ._win32 import Window
from .base import NativeContext, PixelFormat, Source, Surface, attribute_list, checked
from .versions import ANY_VERSION, newest

_DOUBLE_BUFFER, _STEREO, _GENERIC_FORMAT, _GENERIC_ACCELERATED = 0x1, 0x2, 0x40, 0x1000
_OPENGL_IN_A_WINDOW, _TYPE_RGBA = 0x20 | 0x4, 0
_PIXEL_TYPE_ARB, _TYPE_RGBA_ARB, _SAMPLES_ARB = 0x2013, 0x202B, 0x2042
_MAJOR_VERSION, _MINOR_VERSION, _PROFILE_MASK = 0x2091, 0x2092, 0x9126
_PROFILE_BITS = {"core": 0x1, "compat": 0x2, "es": 0x4}
_PROFILE_EXTENSIONS = {
    "core": {"WGL_ARB_create_context_profile"},
    "compat": {"WGL_ARB_create_context_profile"},
    "es": {"WGL_EXT_create_context_es_profile", "WGL_EXT_create_context_es2_profile"},
}
_EXPORTS = [
    "wglCreateContext",
    "wglDeleteContext",
    "wglMakeCurrent",
    "wglGetProcAddress",
    "wglGetCurrentContext",
    "wglGetCurrentDC",
]


@dataclass(frozen=True)
class _Offer:
    index: int
    format: PixelFormat
    flags: int

    def rank(self, surface: Surface) -> tuple[object, ...]:
        # Windows lists its own GL 1.1 renderer's formats beside the GPU's. They must never win on a size.
        unaccelerated = self.flags & (_GENERIC_FORMAT | _GENERIC_ACCELERATED) == _GENERIC_FORMAT
        unusual = self.flags & (_DOUBLE_BUFFER | _STEREO) != _DOUBLE_BUFFER
        return unaccelerated, surface.distance(self.format), unusual


@dataclass(frozen=True)
class _Abilities:
    offers: list[_Offer]
    extensions: set[str]
    create_with_attributes: Any


def sources() -> list[Source]:
    if loader.SYSTEM != "windows":
        raise NoContextError("WGL exists only on Windows. Use the auto backend.")
    return [Source("wgl", "hidden WGL window", _create)]


def _make_current(wgl: CDLL, window: Window, context: c_void_p) -> None:
    checked(wgl, "wglMakeCurrent", window.dc, context, restype=c_int)


def _offers(window: Window) -> list[_Offer]:
    found = []
    for index in range(1, window.format_count() + 1):
        x = window.describe(index)
        if x.flags & _OPENGL_IN_A_WINDOW == _OPENGL_IN_A_WINDOW and x.pixel_type == _TYPE_RGBA:
            color = tuple(x.bits_and_shifts[::2])
            found.append(_Offer(index, PixelFormat(color, x.depth, x.stencil, 0), x.flags))
    if not found:
        raise NoContextError("no pixel format has OpenGL")
    return found


def _extensions(library: loader.Library, window: Window) -> set[str]:
    try:
        text = library.function("wglGetExtensionsStringARB", c_char_p, ())(window.dc)
    except UnsupportedError:
        return set()
    return set((text or b"").decode(errors="replace").split())


def _with_samples(library: loader.Library, window: Window, offers: list[_Offer]) -> list[_Offer]:
    """A descriptor tells neither the samples nor whether colour is floating-point."""
    ask, found = library.function("wglGetPixelFormatAttribivARB", c_int, ()), []
    questions = (c_int * 2)(_PIXEL_TYPE_ARB, _SAMPLES_ARB)
    for offer in offers:
        answers = (c_int * 2)(_TYPE_RGBA_ARB, 0)
        ask(window.dc, offer.index, 0, len(questions), questions, answers)
        if answers[0] == _TYPE_RGBA_ARB:
            found.append(replace(offer, format=replace(offer.format, samples=answers[1])))
    return found or offers


@cache
def _abilities(path: str) -> _Abilities:
    """WGL tells of its extensions only to a context, whose window can then have no other format."""
    library = loader.Library(wgl := loader.open_file(path))
    with closing(Window((1, 1))) as window, ExitStack() as undo:
        offers = _offers(window)
        window.set_format(min(offers, key=lambda offer: offer.rank(Surface())).index)
        context = checked(wgl, "wglCreateContext", window.dc)
        undo.callback(wgl["wglDeleteContext"], context)
        _make_current(wgl, window, context)
        undo.callback(wgl["wglMakeCurrent"], None, None)
        extensions, create = _extensions(library, window), None
        if {"WGL_ARB_pixel_format", "WGL_ARB_multisample"} <= extensions:
            offers = _with_samples(library, window, offers)
        if "WGL_ARB_create_context" in extensions:
            create = library.function("wglCreateContextAttribsARB", c_void_p, ())
        return _Abilities(offers, extensions, create)


@cache
def _nearest_format(path: str, surface: Surface) -> int:
    return min(_abilities(path).offers, key=lambda offer: offer.rank(surface)).index


def _create(api: Api, surface: Surface) -> NativeContext:
    library = loader.system_library()  # first, so that gdi32 finds this opengl32 loaded
    wgl = library.handle
    loader.require_exports(wgl, *_EXPORTS)
    abilities = _abilities(library.name)

    def create(version: Version) -> c_void_p:
        if version == ANY_VERSION:
            return checked(wgl, "wglCreateContext", window.dc)
        if not (abilities.create_with_attributes and abilities.extensions & _PROFILE_EXTENSIONS[api]):
            raise NoContextError(f"the driver has no {api} profile; try the compat API")
        wanted = {_MAJOR_VERSION: version[0], _MINOR_VERSION: version[1], _PROFILE_MASK: _PROFILE_BITS[api]}
        if made := abilities.create_with_attributes(window.dc, None, attribute_list(wanted)):
            return c_void_p(made)
        raise NoContextError("wglCreateContextAttribsARB failed")

    with ExitStack() as undo:
        window = undo.enter_context(closing(Window(surface.size)))
        window.set_format(_nearest_format(library.name, surface))
        context = newest(("wgl", library.name), api, surface, create)
        undo.callback(wgl["wglDeleteContext"], context)
        return NativeContext(library, lambda: _make_current(wgl, window, context), undo.pop_all().close)
