"""Describes the framebuffers that a case runs on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from gl_depth._driver.features import Feature
from gl_depth._driver.formats import FORMATS, FormatName, Size

Storage = Literal["renderbuffer", "texture", "mip", "layer", "face", "layered", "window", "none"]
DEFAULT_SIZE = (40, 24)


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def __repr__(self) -> str:
        return f"Rect{tuple(self)}"

    @property
    def right(self) -> int:
        return self.x + self.width

    @property
    def top(self) -> int:
        return self.y + self.height

    @property
    def is_empty(self) -> bool:
        return not self.width or not self.height

    def within(self, other: Rect) -> Rect:
        x, y = max(self.x, other.x), max(self.y, other.y)
        return Rect(x, y, max(min(self.right, other.right) - x, 0), max(min(self.top, other.top) - y, 0))


@dataclass(frozen=True)
class Image:
    """The depth attachment of one framebuffer. `index` is its level, layer or face in a shared texture."""

    storage: Storage
    format: FormatName | None
    size: Size
    index: int = 0


@dataclass(frozen=True)
class Target:
    """Framebuffer 0, and the others that are checked beside it.

    The levels, layers and faces next to the one under test each get a framebuffer, so that a stray write
    shows. A `layered` attachment is the whole array, and `none` is for cases that only query state.
    `other` adds a separate framebuffer of that format.
    """

    format: FormatName | None = "d24s8"
    storage: Storage = "renderbuffer"
    size: Size = DEFAULT_SIZE
    samples: int = 0
    color: bool = True
    other: FormatName | None = None

    @property
    def label(self) -> str:
        parts = {
            self.format or "no-depth": self.storage not in ("window", "none"),
            self.storage: self.storage not in ("renderbuffer", "none"),
            f"{self.samples}x": self.samples > 0,
            "no-color": not self.color,
            "{}x{}".format(*self.size): self.size != DEFAULT_SIZE,
            f"with-{self.other}": self.other not in (None, self.format),
        }
        return "-".join(part for part, wanted in parts.items() if wanted)

    @property
    def whole(self) -> Rect:
        return Rect(0, 0, *self.size)

    @property
    def images(self) -> list[Image]:
        width, height = self.size
        if self.storage == "none":
            return []
        if self.storage == "mip":
            sizes = {1: self.size, 0: (2 * width, 2 * height), 2: (max(width // 2, 1), max(height // 2, 1))}
            if self.size == (1, 1):  # the chain ends there, and a level past its end cannot be attached
                del sizes[2]
            return [Image("mip", self.format, size, level) for level, size in sizes.items()]
        siblings = {"layer": (1, 0, 2), "face": (3, 0, 1, 2, 4, 5)}.get(self.storage, (0,))
        images = [Image(self.storage, self.format, self.size, index) for index in siblings]
        if self.storage == "layered":
            images += [Image("layer", self.format, self.size, layer) for layer in (1, 2)]
        if self.other:
            images.append(
                Image("texture" if self.storage == "texture" else "renderbuffer", self.other, self.size)
            )
        return images

    def needs(self) -> set[Feature]:
        formats = [x.format for x in self.images if x.storage != "window"]
        needed = {FORMATS[name].needs for name in formats if name}
        if formats:
            needed.add(Feature.FRAMEBUFFERS)
        if self.storage in ("layer", "face"):
            needed.add(Feature.GL3)
        if self.storage == "layered":
            needed.add(Feature.LAYERED)
        if self.samples and self.storage == "texture":
            needed.add(Feature.SHADER_BITS)
            needed.add(Feature.MULTISAMPLE_TEXTURES)
        return needed
