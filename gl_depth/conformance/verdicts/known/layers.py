"""Finds, in a driver's strings, the other drivers that it runs over."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

Interface = Literal["gl", "vulkan"]

# Patterns for GL_RENDERER that capture the driver beneath, and how it is called. The first match is used.
_LAYERS: tuple[tuple[str, Interface], ...] = (
    (r"ANGLE \([^,]*, Vulkan [\d.]+ \((?P<renderer>.*)\), (?P<version>[^,]*)\)", "vulkan"),
    (r"ANGLE \([^,]*, (?P<renderer>.*), (?P<version>OpenGL .*)\)", "gl"),
    (r"zink(?: Vulkan [\d.]+)? ?\((?P<renderer>.*)\)", "vulkan"),
    (r"virgl \((?P<renderer>.*)\)", "gl"),
)


class Layer(NamedTuple):
    renderer: str
    version: str
    through: Interface | None = None  # how the layer above calls it, if there is one


def stack(top: Layer) -> Iterator[Layer]:
    """A driver and each one beneath it. One whose release is not named is given that of the layer above."""
    yield top
    for pattern, through in _LAYERS:
        if found := re.fullmatch(pattern, top.renderer, re.IGNORECASE):
            yield from stack(Layer(found["renderer"], found.groupdict().get("version", top.version), through))
            return
