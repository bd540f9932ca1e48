"""Lets gl_depth see whether its own GL calls fail, while the app's pending errors wait."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import byref, c_int

from ..errors import GLDepthError
from .bindings import bind, functions
from .enums import GL
from .features import Driver
from .loader import native
from .objects import Objects
from .overrides import Overrides
from .queries import integer

_NO_ERROR_CONTEXT_BIT = 0x8
_MOST_FLAGS = 8  # one for each error code; a lost context may never run out of errors


def take_errors() -> list[int]:
    """Clear the error flags, of which a driver may have several, and return them."""
    errors: list[int] = []
    while len(errors) < _MOST_FLAGS and (error := native.glGetError()):
        errors.append(error)
    return errors


def reports_errors(driver: Driver) -> bool:
    """False in a KHR_no_error context, where an invalid call may crash."""
    has_flags = driver.number >= ((3, 2) if driver.api == "es" else (3, 0))
    return not (has_flags and integer(GL.CONTEXT_FLAGS) & _NO_ERROR_CONTEXT_BIT)


@contextmanager
def own_errors(driver: Driver) -> Iterator[None]:
    """Inside, the flags hold only our errors. Afterwards they hold only the app's. Needs framebuffers."""
    pending = take_errors()
    with Overrides(driver) as overrides:
        overrides.silence_debug_output()
        try:
            yield
        finally:
            take_errors()
            if lost := [error for error in pending if not record_again(driver, error)]:
                name = "GL_OUT_OF_MEMORY" if lost[0] == GL.OUT_OF_MEMORY else f"GL error {lost[0]:#06x}"
                raise GLDepthError(
                    f"An earlier call left {name} pending, which cannot be put back for glGetError. "
                    "Handle that error, then read again."
                )


def record_again(driver: Driver, error: int) -> bool:
    """GL cannot set a flag, so make a call that has this error as its only effect."""
    unused, gl = byref(c_int()), functions(driver)
    with Overrides(driver) as overrides:
        if error == GL.INVALID_ENUM:
            native.glPixelStorei(GL.NONE, 0)
        elif error == GL.INVALID_VALUE:
            native.glPixelStorei(GL.PACK_ALIGNMENT, 3)
        elif error == GL.INVALID_OPERATION:
            overrides.set(GL.RENDERBUFFER_BINDING, 0, gl.glBindRenderbuffer, GL.RENDERBUFFER)
            gl.glGetRenderbufferParameteriv(GL.RENDERBUFFER, GL.RENDERBUFFER_WIDTH, unused)
        elif error == GL.INVALID_FRAMEBUFFER_OPERATION:
            overrides.callback((objects := Objects(gl)).delete)
            bind(overrides, GL.READ_FRAMEBUFFER, objects.generate("Framebuffer"))
            native.glReadPixels(0, 0, 0, 0, GL.RGBA, GL.UNSIGNED_BYTE, None)
        elif error in (GL.STACK_OVERFLOW, GL.STACK_UNDERFLOW):
            return _misuse_stack(driver, overflow=error == GL.STACK_OVERFLOW)
        else:
            return False
    return True


def _misuse_stack(driver: Driver, *, overflow: bool) -> bool:
    arguments: tuple[int | bytes, ...]
    if driver.api == "compat":
        push, pop, arguments = native.glPushClientAttrib, native.glPopClientAttrib, (0,)
        used, room = integer(GL.CLIENT_ATTRIB_STACK_DEPTH), integer(GL.MAX_CLIENT_ATTRIB_STACK_DEPTH)
    elif driver.has_extension("KHR_debug"):
        suffix = "KHR" if driver.api == "es" and driver.number < (3, 2) else ""
        push, pop = (getattr(native, f"gl{verb}DebugGroup{suffix}") for verb in ("Push", "Pop"))
        arguments = (GL.DEBUG_SOURCE_THIRD_PARTY, 0, 0, b"")
        used, room = integer(GL.DEBUG_GROUP_STACK_DEPTH) - 1, integer(GL.MAX_DEBUG_GROUP_STACK_DEPTH) - 1
    else:
        return False
    if not overflow and used:  # a pop would succeed, and take what the app pushed
        return False
    for _ in range(room - used + 1 if overflow else 0):
        push(*arguments)
    for _ in range(room - used if overflow else 1):
        pop()
    return True
