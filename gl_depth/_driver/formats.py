"""The depth formats."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from .enums import GL
from .features import Driver, Feature

Size = tuple[int, int]
FormatName = Literal["d16", "d24", "d32", "d32f", "d24s8", "d32fs8"]


@dataclass(frozen=True)
class DepthBuffer:
    """The precision of a depth buffer. No bits means that there is none."""

    bits: int = 0
    is_float: bool = False
    stencil_bits: int = 0


@dataclass(frozen=True)
class Format:
    buffer: DepthBuffer
    internal: GL
    transfer_type: GL
    needs: Feature = Feature.ATTACHMENTS

    @property
    def attachment(self) -> GL:
        return GL.DEPTH_STENCIL_ATTACHMENT if self.buffer.stencil_bits else GL.DEPTH_ATTACHMENT

    @property
    def layout(self) -> GL:
        return GL.DEPTH_STENCIL if self.buffer.stencil_bits else GL.DEPTH_COMPONENT


FORMATS: dict[FormatName, Format] = {
    "d16": Format(DepthBuffer(16), GL.DEPTH_COMPONENT16, GL.UNSIGNED_SHORT),
    "d24": Format(DepthBuffer(24), GL.DEPTH_COMPONENT24, GL.UNSIGNED_INT, Feature.DEPTH24),
    "d32": Format(DepthBuffer(32), GL.DEPTH_COMPONENT32, GL.UNSIGNED_INT, Feature.DESKTOP),
    "d32f": Format(DepthBuffer(32, True), GL.DEPTH_COMPONENT32F, GL.FLOAT, Feature.FLOAT_DEPTH),
    "d24s8": Format(
        DepthBuffer(24, False, 8), GL.DEPTH24_STENCIL8, GL.UNSIGNED_INT_24_8, Feature.PACKED_DEPTH_STENCIL
    ),
    "d32fs8": Format(
        DepthBuffer(32, True, 8), GL.DEPTH32F_STENCIL8, GL.FLOAT_32_UNSIGNED_INT_24_8_REV, Feature.FLOAT_DEPTH
    ),
}


_UNSIZED = [
    replace(FORMATS["d24"], internal=GL.DEPTH_COMPONENT),
    replace(FORMATS["d24s8"], internal=GL.DEPTH_STENCIL),
]
_UNCLAMPED = [
    replace(FORMATS["d32f"], internal=GL.DEPTH_COMPONENT32F_NV),
    replace(FORMATS["d32fs8"], internal=GL.DEPTH32F_STENCIL8_NV),
]
DEPTH_FORMATS = frozenset(x.internal for x in (*FORMATS.values(), *_UNSIZED, *_UNCLAMPED))
DEPTH_LAYOUTS = GL.DEPTH_COMPONENT, GL.DEPTH_STENCIL


def copy_formats(driver: Driver, buffer: DepthBuffer, internal: int | None) -> list[Format]:
    """The formats to offer a blit from `buffer`, likeliest first. `internal` is its own, where known."""

    def rank(format: Format) -> tuple[bool, bool, bool, int]:
        has = format.buffer
        return (
            format.internal != internal,
            (has.bits, has.is_float) != (buffer.bits, buffer.is_float),
            bool(has.stencil_bits) != bool(buffer.stencil_bits),
            -has.bits,  # a driver that converts instead of refusing then loses nothing
        )

    offered = [x for x in FORMATS.values() if driver.has(x.needs)] + _UNSIZED
    return sorted(offered + (_UNCLAMPED if driver.has_extension("NV_depth_buffer_float") else []), key=rank)
