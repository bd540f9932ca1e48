"""Finds, in a driver's strings, the other drivers that it runs over."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

# Patterns for GL_RENDERER that capture the driver beneath, and whether that is a Vulkan driver.
# The first that matches is used.
_LAYERS = (
    (r"ANGLE \([^,]*, Vulkan [\d.]+ \((?P<renderer>.*)\), (?P<version>[^,]*)\)", True),
    (r"ANGLE \([^,]*, (?P<renderer>.*), (?P<version>OpenGL .*)\)", False),
    (r"zink(?: Vulkan [\d.]+)? ?\((?P<renderer>.*)\)", True),
    (r"virgl \((?P<renderer>.*)\)", False),
)


class Layer(NamedTuple):
    renderer: str
    version: str
    is_vulkan: bool = False


def stack(top: Layer) -> Iterator[Layer]:
    """A driver and each one beneath it. One whose release is not named is given that of the layer above."""
    yield top
    for pattern, is_vulkan in _LAYERS:
        if found := re.fullmatch(pattern, top.renderer, re.IGNORECASE):
            yield from stack(
                Layer(found["renderer"], found.groupdict().get("version", top.version), is_vulkan)
            )
            return
