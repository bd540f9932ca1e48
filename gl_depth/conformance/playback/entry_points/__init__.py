"""Sends playback's plain calls through other entry points, on their way to a driver or a reproducer."""

from __future__ import annotations

from typing import Any

from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.entry_points import ENTRY_POINT_VARIANTS

from . import attaching, draws, named, reads, state, storage  # noqa: F401
from .es2 import Es2, OneBinding
from .rewriter import REWRITERS, CallRewriter, Extent

__all__ = ["CallRewriter", "Extent", "rewritten"]


def rewritten(gl: Any, driver: Driver, entry_points: str, objects: Objects) -> Any:
    """What to call in place of `gl`. Any object that the variant needs joins `objects`."""
    if driver.is_es2:
        gl = Es2(gl, objects, *["rgba8"] * driver.has(Feature.RGBA8))
    elif driver.has_only_ext_framebuffers:
        gl = OneBinding(gl, objects)
    variant = ENTRY_POINT_VARIANTS.get(entry_points)
    for name, *options in map(str.split, reversed(variant.changes if variant else ())):
        gl = REWRITERS[name](gl, objects, *options)
    return gl
