"""The size and the real depth format of the read framebuffer, wherever something can tell them."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import CDLL, byref, c_int, c_uint, c_void_p
from typing import Any

from .bindings import bound, functions
from .depth_buffer import attachment_parameter
from .enums import GL
from .error_flags import own_errors, reports_errors, take_errors
from .features import Driver, Feature
from .formats import Size
from .loader import active, already_loaded, export, native
from .overrides import Overrides
from .queries import integer, parameter
from .window_system import glx_drawables

_EGL_READ, _EGL_SIZE = 0x305A, (0x3057, 0x3056)
_GLX_SIZE = (0x801D, 0x801E)
_OSMESA_SIZE = (0x20, 0x21)

# What to ask a renderbuffer, and what to ask a texture.
Questions = tuple[tuple[GL, ...], tuple[GL, ...]]
_SIZE: Questions = (GL.RENDERBUFFER_WIDTH, GL.RENDERBUFFER_HEIGHT), (GL.TEXTURE_WIDTH, GL.TEXTURE_HEIGHT)
_FORMAT: Questions = (GL.RENDERBUFFER_INTERNAL_FORMAT,), (GL.TEXTURE_INTERNAL_FORMAT,)

_TEXTURE_BINDINGS = {
    GL.TEXTURE_2D: GL.TEXTURE_BINDING_2D,
    GL.TEXTURE_2D_MULTISAMPLE: GL.TEXTURE_BINDING_2D_MULTISAMPLE,
    GL.TEXTURE_2D_ARRAY: GL.TEXTURE_BINDING_2D_ARRAY,
    GL.TEXTURE_CUBE_MAP: GL.TEXTURE_BINDING_CUBE_MAP,
    GL.TEXTURE_RECTANGLE: GL.TEXTURE_BINDING_RECTANGLE,
    GL.TEXTURE_2D_MULTISAMPLE_ARRAY: GL.TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
    GL.TEXTURE_CUBE_MAP_ARRAY: GL.TEXTURE_BINDING_CUBE_MAP_ARRAY,
}


def reads_window(driver: Driver) -> bool:
    return not bound(driver, GL.READ_FRAMEBUFFER)


def depth_internal_format(driver: Driver) -> int | None:
    """The format that the app gave the depth attachment. The reported bits may be those of wider storage."""
    answers = [] if reads_window(driver) else _ask_attachments(driver, [GL.DEPTH_ATTACHMENT], _FORMAT)
    return answers[0][0] if answers else None


def smallest_size(driver: Driver, depth: bool = True, others: bool = True) -> Size | None:
    """Where those attachments end, if that can be told. A framebuffer ends where its smallest one does."""
    if reads_window(driver):
        sizes = [_window_size()]
    else:
        count = 1 if driver.is_es2 else integer(GL.MAX_COLOR_ATTACHMENTS)
        colors = range(GL.COLOR_ATTACHMENT0, GL.COLOR_ATTACHMENT0 + count)
        chosen = [GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT] * depth + [*colors] * others
        sizes = _ask_attachments(driver, chosen, _SIZE)
    known = [size for size in sizes if size and all(size)]
    return (min(x[0] for x in known), min(x[1] for x in known)) if known else None


def _ask(getter: Callable[..., Any], leading: tuple[Any, ...], questions: tuple[int, ...]) -> list[int]:
    return [parameter(getter, *leading, question) for question in questions]


def _ask_attachments(driver: Driver, attachments: list[int], questions: Questions) -> list[list[int]]:
    """The answers of each image that can be asked. This runs for every read, and most slots are empty."""
    gl = functions(driver)
    describe, target = gl.glGetFramebufferAttachmentParameteriv, GL.READ_FRAMEBUFFER
    kind_query, kind_address = GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, byref(kind := c_int())
    renderbuffers, textures = set(), set()
    for attachment in attachments:
        describe(target, attachment, kind_query, kind_address)
        if not kind.value:
            continue
        name = attachment_parameter(driver, target, attachment, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
        if kind.value == GL.RENDERBUFFER:
            renderbuffers.add(name)
        else:
            level = attachment_parameter(driver, target, attachment, GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL)
            textures.add((name, level))
    # An object that was deleted lives on in the framebuffer, but its name no longer reaches it.
    answers = [_ask_renderbuffer(driver, x, questions[0]) for x in renderbuffers if gl.glIsRenderbuffer(x)]
    answers += [
        _ask_texture(driver, x, level, questions[1]) for x, level in textures if native.glIsTexture(x)
    ]
    return [answer for answer in answers if answer]


def _ask_renderbuffer(driver: Driver, name: int, questions: tuple[GL, ...]) -> list[int]:
    if driver.has(Feature.NAMED_FRAMEBUFFERS):
        return _ask(native.glGetNamedRenderbufferParameteriv, (name,), questions)
    with Overrides(driver) as overrides:
        overrides.set(GL.RENDERBUFFER_BINDING, name, functions(driver).glBindRenderbuffer, GL.RENDERBUFFER)
        return _ask(functions(driver).glGetRenderbufferParameteriv, (GL.RENDERBUFFER,), questions)


def _ask_texture(driver: Driver, name: int, level: int, questions: tuple[GL, ...]) -> list[int]:
    if driver.has(Feature.NAMED_FRAMEBUFFERS):
        return _ask(native.glGetTextureLevelParameteriv, (name, level), questions)
    if (driver.api == "es" and driver.number < (3, 1)) or not reports_errors(driver):
        return []
    if is_compiling_list(driver):
        return []
    # No query here gives a texture's target, so try each: binding fails for all but the right one.
    with own_errors(driver):
        for target, binding in _TEXTURE_BINDINGS.items():
            with Overrides(driver) as overrides:
                overrides.set(binding, name, native.glBindTexture, target)
                if not take_errors():
                    image = GL.TEXTURE_CUBE_MAP_POSITIVE_X if target is GL.TEXTURE_CUBE_MAP else target
                    return _ask(native.glGetTexLevelParameteriv, (image, level), questions)
            take_errors()  # from restoring a target that this context lacks
    return []


def is_compiling_list(driver: Driver) -> bool:
    """Whether bindings would be recorded in a display list, and not made."""
    return driver.api == "compat" and integer(GL.LIST_INDEX) != 0 and integer(GL.LIST_MODE) == GL.COMPILE


def _window_size() -> list[int]:
    own = active().handle  # ANGLE's GL library exports EGL too, with the prefix EGL_
    egl, prefix = (
        (own, "EGL_")
        if hasattr(own, "EGL_QuerySurface")
        else (_library_with("egl", "eglQuerySurface"), "egl")
    )
    if hasattr(own, "OSMesaGetIntegerv"):
        return _ask(export(own, "OSMesaGetIntegerv", None), (), _OSMESA_SIZE)
    if egl and (surface := export(egl, f"{prefix}GetCurrentSurface")(_EGL_READ)):
        handles = c_void_p(export(egl, f"{prefix}GetCurrentDisplay")()), c_void_p(surface)
        return _ask(export(egl, f"{prefix}QuerySurface", c_uint), handles, _EGL_SIZE)
    glx = _library_with("glx", "glXQueryDrawable")
    display, _, drawable = glx_drawables(glx) if glx else (None, None, None)
    if glx and display and drawable:
        handles = c_void_p(display), c_void_p(drawable)
        return _ask(export(glx, "glXQueryDrawable", None), handles, _GLX_SIZE)
    return []


def _library_with(kind: str, function: str) -> CDLL | None:
    library = already_loaded(kind)
    return library if hasattr(library, function) else None
