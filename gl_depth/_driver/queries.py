"""Asks the current context for its state, and for what it is."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from ctypes import byref, c_float, c_int

from .current_context import require_context
from .enums import GL
from .features import Api, Driver, Version
from .loader import native

_FORWARD_COMPATIBLE_BIT = _CORE_PROFILE_BIT = 0x1


def integers(pname: int, count: int) -> list[int]:
    native.glGetIntegerv(pname, values := (c_int * count)())
    return list(values)


def integer(pname: int) -> int:
    native.glGetIntegerv(pname, byref(value := c_int()))
    return value.value


def parameter(getter: Callable[..., object], *arguments: object) -> int:
    """The integer that a glGet...iv function writes through its last argument."""
    getter(*arguments, byref(value := c_int()))
    return value.value


@functools.lru_cache(maxsize=16)
def has_queries(driver: Driver) -> bool:
    """A counter with no bits is how a GPU without occlusion queries gets to GL 2.1."""
    if driver.number >= (3, 0):
        return True
    if driver.api == "es":
        return driver.has_extension("EXT_occlusion_query_boolean")
    return bool(parameter(native.glGetQueryiv, GL.SAMPLES_PASSED, GL.QUERY_COUNTER_BITS))


def is_counting_samples(driver: Driver) -> bool:
    """Whether an occlusion query is active."""
    targets = [GL.SAMPLES_PASSED] * (driver.api != "es" and driver.number >= (1, 5))
    is_es = driver.api == "es" and has_queries(driver)
    if is_es or driver.number >= (3, 3) or driver.has_extension("ARB_occlusion_query2"):
        targets.append(GL.ANY_SAMPLES_PASSED)
    if is_es or driver.has_extension("ARB_ES3_compatibility"):
        targets.append(GL.ANY_SAMPLES_PASSED_CONSERVATIVE)
    name = "glGetQueryivEXT" if driver.is_es2 else "glGetQueryiv"
    return any(parameter(getattr(native, name), x, GL.CURRENT_QUERY) for x in targets)


def floats(pname: int, count: int) -> list[float]:
    native.glGetFloatv(pname, values := (c_float * count)())
    return list(values)


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


@functools.lru_cache(maxsize=16)
def _number(version: bytes) -> Version:
    digits = re.search(rb"(\d+)\.(\d+)", version)
    return (int(digits[1]), int(digits[2])) if digits else (1, 0)


def current_driver() -> Driver:
    """Identify the current context, with queries that record no GL error on any version."""
    version = require_context()
    number, is_es = _number(version), version.startswith(b"OpenGL ES")
    has_flags = not is_es and number >= (3, 0)
    is_core = (has_flags and integer(GL.CONTEXT_FLAGS) & _FORWARD_COMPATIBLE_BIT) or (
        has_flags and number >= (3, 2) and integer(GL.CONTEXT_PROFILE_MASK) & _CORE_PROFILE_BIT
    )
    listing = integer(GL.NUM_EXTENSIONS) if number >= (3, 0) else native.glGetString(GL.EXTENSIONS)
    api = "es" if is_es else "core" if is_core else "compat"
    return _describe(api, version, native.glGetString(GL.RENDERER), listing)


@functools.lru_cache(maxsize=16)
def _describe(api: Api, version: bytes, renderer: bytes | None, listing: int | bytes | None) -> Driver:
    """Listing the extensions takes hundreds of calls, so it is done once for each kind of context."""
    if isinstance(listing, int):
        extensions = frozenset(
            _text(native.glGetStringi(GL.EXTENSIONS, index)) for index in range(min(listing, 4096))
        )
    else:
        extensions = frozenset(_text(listing).split())
    if api == "compat" and _number(version) == (3, 1) and "GL_ARB_compatibility" not in extensions:
        api = "core"
    vendor = _text(native.glGetString(GL.VENDOR))
    return Driver(api, vendor, _text(renderer), _text(version), _number(version), extensions)
