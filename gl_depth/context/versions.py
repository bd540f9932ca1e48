"""Finds the newest version that a source gives: many drivers give exactly the one asked for."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from .._driver.features import Api, Version
from ..errors import NoContextError
from .base import Surface

T = TypeVar("T")

# The default of every window system. It gives whichever compatibility context the driver likes.
ANY_VERSION = (1, 0)
_WITH_PROFILES = ((4, 6), (4, 5), (4, 4), (4, 3), (4, 2), (4, 1), (4, 0), (3, 3), (3, 2))
_VERSIONS: dict[Api, tuple[Version, ...]] = {
    "compat": (*_WITH_PROFILES, ANY_VERSION),
    "core": _WITH_PROFILES,
    "es": ((3, 2), (3, 1), (3, 0), (2, 0)),
}
_worked: dict[object, Version] = {}


def newest(source: object, api: Api, surface: Surface, create: Callable[[Version], T]) -> T:
    """Call `create` on each version until it raises no NoContextError, first on the one that last worked."""
    # Remembered for each pixel format, since one may offer only older versions than the others.
    key = source, api, surface.buffer, surface.samples
    for version in sorted(_VERSIONS[api], key=lambda version: version != _worked.get(key)):
        try:
            made = create(version)
        except NoContextError as error:
            reason = error
        else:
            _worked[key] = version
            return made
    raise reason
