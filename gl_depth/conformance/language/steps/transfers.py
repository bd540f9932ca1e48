"""Depth that is copied or uploaded."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image, Rect, Target

from .base import DEPTH, Bits, Step, Steps, phrase, small_parts

# The integer that stands for a depth of 1 in each type of pixel data. A float has none.
FULL_SCALE = {
    GL.FLOAT: 0,
    GL.UNSIGNED_INT: 2**32 - 1,
    GL.UNSIGNED_SHORT: 2**16 - 1,
    GL.UNSIGNED_BYTE: 2**8 - 1,
    GL.INT: 2**31 - 1,
    GL.SHORT: 2**15 - 1,
    GL.UNSIGNED_INT_24_8: 2**24 - 1,
    GL.FLOAT_32_UNSIGNED_INT_24_8_REV: 0,
}
PACKED_KINDS = (GL.UNSIGNED_INT_24_8, GL.FLOAT_32_UNSIGNED_INT_24_8_REV)
# How pixel data travels: as it is, through a buffer object, inside a larger image, with its bytes swapped,
# or under GL_DEPTH_SCALE and GL_DEPTH_BIAS.
BasicTransferMode = Literal["direct", "buffer", "padded", "swapped", "scaled"]
# With rows aligned to 1 or 8 bytes, or with every length and skip set. These buffers start at an offset, and
# end with the last pixel.
Packing = Literal["unaligned", "aligned", "spaced", "unaligned-buffer", "aligned-buffer", "spaced-buffer"]
# Rows that overlap suit only pixels that are alike all over.
Overlap = Literal["overlapping", "overlapping-buffer"]
TransferMode = Literal[BasicTransferMode, Packing, Overlap]
SCALE, BIAS = 0.5, 0.125
UPLOADED_STENCIL = 0x2D
_MODE_WORDS = {
    "direct": "",
    "buffer": "through a buffer object",
    "padded": "with a row length and skips",
    "swapped": "with swapped bytes",
    "scaled": "under GL_DEPTH_SCALE and GL_DEPTH_BIAS",
}
_MODE_NEEDS = {
    **dict.fromkeys(("padded", "overlapping"), Feature.ROW_LENGTH),
    "spaced": Feature.IMAGE_HEIGHT,
    "swapped": Feature.DESKTOP,
    "scaled": Feature.COMPATIBILITY,
}


def mode_needs(mode: TransferMode) -> set[Feature]:
    if mode.endswith("buffer"):
        return {Feature.PACK_BUFFERS}
    return {_MODE_NEEDS[mode]} if mode in _MODE_NEEDS else set()


def kind_needs(kind: GL) -> set[Feature]:
    is_float = kind is GL.FLOAT_32_UNSIGNED_INT_24_8_REV
    return {
        Feature.DESKTOP,
        *[Feature.FRAMEBUFFERS] * (kind in PACKED_KINDS),
        *[Feature.FLOAT_DEPTH] * is_float,
    }


def data_words(kind: GL | None, mode: TransferMode) -> str:
    return phrase(kind and f"as {kind!r}", _MODE_WORDS.get(mode, f"with {mode} pixel storage"))


def in_layer(depth: float, layer: int) -> float:
    return depth * (1 - layer / 4)


def marked_part(rect: Rect) -> Rect:
    """Where marked pixel data holds half its depth, so that a flip or a wrong stride shows."""
    return Rect(rect.x, rect.y, rect.width // 2, rect.height // 2)


@dataclass(frozen=True)
class Blit(Step):
    """Copy `rect` of the next framebuffer into the bound one, moved by `shift`, scaled or turned over.

    A `zoom` of one half needs a source that is alike in each block of 2 x 2.
    """

    rect: Rect
    shift: tuple[int, int] = (0, 0)
    bits: Bits = DEPTH
    zoom: float = 1
    flipped: bool = False
    mirrored: bool = False
    function = "glBlitFramebuffer"
    binds_framebuffer = is_copy = True

    def destination(self, source: Rect) -> Rect:
        x, y, width, height = source
        return Rect(x + self.shift[0], y + self.shift[1], int(width * self.zoom), int(height * self.zoom))

    def applies(self, bound: Image, source: Image) -> bool:
        in_place = (self.shift, self.zoom, self.flipped, self.mirrored) == ((0, 0), 1, False, False)
        if (bound.samples or source.samples) and not (in_place and bound.storage != "window"):
            return False
        return bound is not source and bound.format == source.format

    def needs_on(self, target: Target) -> set[Feature]:
        needed = self.needs() | ({Feature.FRAMEBUFFERS} if len(target.images) > 1 else set())
        # ES cannot blit into a multisampled framebuffer.
        return needed | ({Feature.DESKTOP} if target.samples else set())

    def words(self) -> str:
        turns = "that scales" * (self.zoom != 1), "upside down" * self.flipped, "mirrored" * self.mirrored
        return phrase(f"of {self.bits!r}" * (self.bits != DEPTH), *turns)

    def simpler(self) -> list[Steps]:
        return [[replace(self, bits=Bits(x))] for x in self.bits.members if self.bits & ~x]


@dataclass(frozen=True)
class UnmaskedBlit(Blit):
    """A blit whose case is skipped, not left unchecked, where the specification is silent on masks."""

    requires = (Feature.UNMASKED_BLITS,)


@dataclass(frozen=True)
class OverhangingBlit(Blit):
    """An unscaled blit whose `rect` reaches outside the source. What comes from there is undefined."""

    def words(self) -> str:
        return "from partly outside its source"


@dataclass(frozen=True)
class CopyTexture(Step):
    """glCopyTexSubImage from the next framebuffer into the bound texture, which may have another format."""

    rect: Rect
    shift: tuple[int, int] = (0, 0)
    function = "glCopyTexSubImage"
    binds_framebuffer = is_copy = True
    requires = (Feature.DESKTOP,)

    def applies(self, bound: Image, source: Image) -> bool:
        single = bound.is_texture and not bound.samples and not source.samples and bound is not source
        return single and source.format is not None and (source.has_stencil or not bound.is_packed)


@dataclass(frozen=True)
class CopyNewTexture(CopyTexture):
    """Gives the bound texture new storage. `rect` must take in all of it."""

    function = "glCopyTexImage2D"

    def applies(self, bound: Image, source: Image) -> bool:
        return (
            super().applies(bound, source)
            and bound.storage in ("texture", "face")
            and bound.size == source.size
        )


@dataclass(frozen=True)
class CopyImage(CopyTexture):
    """Copies bits, and every sample."""

    function = "glCopyImageSubData"
    requires = (Feature.COPY_IMAGE,)

    def applies(self, bound: Image, source: Image) -> bool:
        alike = (bound.format, bound.samples) == (source.format, source.samples) and bound is not source
        return alike and bound.format is not None and "window" not in (bound.storage, source.storage)


@dataclass(frozen=True)
class Upload(Step):
    """glTexSubImage into the bound texture, in its own type unless `kind` names one.

    With no `rect`, glTexImage gives the whole level new storage. With `every_layer`, one call fills them
    all, each with the depth that `in_layer` gives.
    """

    depth: float
    rect: Rect | None
    kind: GL | None = None
    mode: TransferMode = "direct"
    marked: bool = False
    every_layer: bool = False

    def applies(self, bound: Image, source: Image) -> bool:
        if self.every_layer:
            return bound.storage in ("layer", "mip-layer") and not bound.samples
        is_mutable = bound.storage in ("texture", "mip", "face")
        return bound.is_texture and not bound.samples and (is_mutable or self.rect is not None)

    def needs(self) -> set[Feature]:
        return mode_needs(self.mode) | (kind_needs(self.kind) if self.kind else set())

    @property
    def function(self) -> str:
        return "glTexSubImage" if self.rect else "glTexImage"

    def words(self) -> str:
        return phrase(data_words(self.kind, self.mode), "for every layer" * self.every_layer)

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"rect": small_parts(self.rect or target.whole)}


@dataclass(frozen=True)
class ClearTexture(Step):
    """glClearTexSubImage on the bound texture."""

    depth: float
    rect: Rect | None = None
    every_layer: bool = False
    function = "glClearTexImage"
    requires = (Feature.CLEAR_TEXTURE,)

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.storage in ("layer", "mip-layer", "face") if self.every_layer else bound.is_texture

    def words(self) -> str:
        return "of every layer" * self.every_layer


@dataclass(frozen=True)
class GenerateMipmap(Step):
    """Fill the bound texture's smaller levels from level 0. ES allows that for colour alone."""

    named: bool = False
    wording = "of depth"

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.storage == "mip" and bound.is_texture and not bound.is_packed

    def needs(self) -> set[Feature]:
        return {Feature.DESKTOP, Feature.NAMED_FRAMEBUFFERS if self.named else Feature.FRAMEBUFFERS}

    @property
    def function(self) -> str:
        return "glGenerateTextureMipmap" if self.named else "glGenerateMipmap"
