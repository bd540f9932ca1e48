"""Says playback's plain calls in another way, on their way to a driver or a reproducer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.spellings import SPELLINGS

from . import attaching, draws, named, reads, state, storage
from .respeller import Extent, Respeller, Suffix

__all__ = ["Extent", "Respeller", "respelt"]

_RESPELLERS: dict[str, Callable[..., Respeller]] = {
    "apart": attaching.Apart,
    "bounded": reads.Bounded,
    "created": named.Created,
    "created-texture": named.CreatedTexture,
    "discard": attaching.Discard,
    "draw": draws.OtherDraw,
    "face-as-layer": attaching.FaceAsLayer,
    "immutable": storage.Immutable,
    "invalidate-texture": attaching.InvalidateTexture,
    "named": named.Named,
    "old-named": named.OldNamed,
    "parameter": state.Parameter,
    "sub-image": reads.SubImage,
    "suffix": Suffix,
    "unsized": storage.Unsized,
    "via-read": attaching.ViaRead,
    "view": storage.View,
    "viewport": state.OneViewport,
    "whole": attaching.Whole,
    "zero-samples": storage.ZeroSamples,
}


def respelt(gl: Any, spelling: str, objects: Objects) -> Any:
    """What to call in place of `gl`. Any object that the spelling needs joins `objects`."""
    for name, *arguments in reversed(SPELLINGS[spelling].changes if spelling in SPELLINGS else ()):
        gl = _RESPELLERS[name](gl, objects, *arguments)
    return gl
