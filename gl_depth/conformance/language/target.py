"""Describes the framebuffers that a case runs on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from gl_depth._driver.features import Feature
from gl_depth._driver.formats import FORMATS, DepthBuffer, FormatName, Size

from .entry_points import ENTRY_POINT_VARIANTS, PLAIN

Storage = Literal[
    "renderbuffer",
    "texture",
    "immutable",
    "mip",
    "layer",
    "mip-layer",
    "last-layer",
    "rectangle",
    "cube-array",
    "face",
    "layered",
    "window",
    "none",
]
DEFAULT_SIZE = (40, 24)

# The level and layer under test, then its neighbours. Every driver must allow 256 layers.
_PLACES: dict[Storage, list[tuple[int, int]]] = {
    "mip": [(1, 0), (0, 0), (2, 0)],
    "layer": [(0, 1), (0, 0), (0, 2)],
    "mip-layer": [(1, 1), (1, 0), (0, 1)],
    "last-layer": [(0, 255), (0, 127)],
    "cube-array": [(0, 7), (0, 1), (0, 11)],
    "face": [(0, face) for face in (3, 0, 1, 2, 4, 5)],
}
_STORAGE_NEEDS: dict[Storage, Feature] = {
    "immutable": Feature.IMMUTABLE_TEXTURES,
    "rectangle": Feature.RECTANGLES,
    "cube-array": Feature.CUBE_ARRAYS,
    "mip-layer": Feature.ARRAY_TEXTURES,
    "layer": Feature.ARRAY_TEXTURES,
    "last-layer": Feature.GL3,  # EXT_texture_array promises only 64 layers
    "face": Feature.DEPTH_CUBES,
    "layered": Feature.LAYERED,
}
_COLOR_NEEDS = {"two-colors": Feature.DRAW_BUFFERS, "larger-color": Feature.FRAMEBUFFERS}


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

    def intersect(self, other: Rect) -> Rect:
        (x, y, width, height), (left, bottom, across, up) = self, other
        right, top = min(x + width, left + across), min(y + height, bottom + up)
        x, y = max(x, left), max(y, bottom)
        return Rect(x, y, max(right - x, 0), max(top - y, 0))

    def moved(self, dx: int, dy: int) -> Rect:
        return Rect(self.x + dx, self.y + dy, self.width, self.height)


@dataclass(frozen=True)
class Image:
    """The depth attachment of one framebuffer. `layer` is also the face of a cube map."""

    storage: Storage
    format: FormatName | None
    size: Size
    level: int = 0
    layer: int = 0
    samples: int = 0
    stencil: bool = True
    sized: bool = True

    @property
    def is_required_format(self) -> bool:
        """Whether OpenGL 3 and ES 3 require its format, with at least the bits in its name."""
        return self.sized and self.format != "d32"

    @property
    def buffer(self) -> DepthBuffer:
        """What its format is named for, less any stencil that is not attached. A driver may give more."""
        buffer = FORMATS[self.format].buffer if self.format else DepthBuffer()
        return buffer if self.stencil else replace(buffer, stencil_bits=0)

    @property
    def is_texture(self) -> bool:
        return self.format is not None and self.storage not in ("renderbuffer", "window")

    @property
    def is_alone(self) -> bool:
        """Whether it is all of an object that can get new storage. On ES a multisample texture cannot."""
        return self.storage == "renderbuffer" or (self.storage == "texture" and not self.samples)

    @property
    def is_sampled(self) -> bool:
        """Whether the suite has shaders that look into it."""
        is_rare = self.storage in ("rectangle", "cube-array") or (self.samples and self.storage != "texture")
        return self.is_texture and not is_rare

    @property
    def is_packed(self) -> bool:
        return self.format in ("d24s8", "d32fs8")

    @property
    def has_stencil(self) -> bool:
        return self.is_packed and self.stencil


@dataclass(frozen=True)
class Target:
    """Framebuffer 0, and the others that are checked beside it.

    The levels, layers and faces next to the one under test each get a framebuffer, so that a stray write
    shows. A `layered` attachment is the whole array, and `none` is for cases that only query state.
    `other` adds a separate framebuffer of that format, which has `other_samples` if they differ. Without
    `stencil`, a packed format is attached as depth alone. `entry_points` names the calls that playback uses.
    """

    format: FormatName | None = "d24s8"
    storage: Storage = "renderbuffer"
    size: Size = DEFAULT_SIZE
    samples: int = 0
    color: bool = True
    other: FormatName | None = None
    other_samples: int | None = None
    stencil: bool = True
    colors: Literal["one-color", "two-colors", "larger-color", "srgb-color", "float-color"] = "one-color"
    entry_points: str = PLAIN

    @property
    def label(self) -> str:
        usual_window = (self.storage, self.format) == ("window", "d24s8")
        parts = {
            self.format or "no-depth": self.storage != "none" and not usual_window,
            self.storage: self.storage not in ("renderbuffer", "none"),
            f"{self.samples}x": self.samples > 0,
            "no-color": not self.color,
            "no-stencil": not self.stencil,
            self.colors: self.colors != "one-color",
            "{}x{}".format(*self.size): self.size != DEFAULT_SIZE,
            f"with-{self.other}": self.other not in (None, self.format),
            f"from-{self.other_samples or 1}x": self.other_samples is not None,
            self.entry_points: self.entry_points != PLAIN,
        }
        return "-".join(part for part, wanted in parts.items() if wanted)

    @property
    def whole(self) -> Rect:
        return Rect(0, 0, *self.size)

    @property
    def layers(self) -> int:
        """How many its array has, or 6 for a cube map."""
        return max(x.layer for x in self.images) + 1

    @property
    def is_large(self) -> bool:
        """Whether its pixels, and not its calls, take most of a case's time."""
        return any(x.size[0] * x.size[1] > 20_000 for x in self.images)

    @cached_property
    def images(self) -> list[Image]:
        if self.storage == "none":
            return []
        width, height = self.size
        sizes = {0: (2 * width, 2 * height), 1: self.size, 2: (max(width // 2, 1), max(height // 2, 1))}
        first = Image(self.storage, self.format, self.size, samples=self.samples, stencil=self.stencil)
        first = replace(first, sized=self.entry_points != "unsized")
        places = _PLACES.get(self.storage, [(0, 0)])
        if self.size == (1, 1):  # the chain ends there, and a level past its end cannot be attached
            places = [place for place in places if place[0] < 2]
        mipmapped = any(level for level, _ in places)
        images = [
            replace(first, size=sizes[level] if mipmapped else self.size, level=level, layer=layer)
            for level, layer in places
        ]
        if self.storage == "layered":
            images += [replace(first, storage="layer", layer=layer) for layer in (1, 2)]
        if self.other and self.storage != "mip":
            samples = self.samples if self.other_samples is None else self.other_samples
            storage: Storage = "texture" if self.storage in ("texture", "window") else "renderbuffer"
            images.append(replace(first, storage=storage, format=self.other, samples=samples))
        return images

    def needs(self) -> set[Feature]:
        objects = [x for x in self.images if x.storage != "window"]
        needed = {FORMATS[x.format].needs for x in objects if x.format}
        needed |= {_STORAGE_NEEDS.get(x.storage, Feature.ATTACHMENTS) for x in objects}
        needed |= {Feature.DEPTH_TEXTURES for x in objects if x.is_texture}
        needed |= {Feature.FRAMEBUFFERS for x in objects if x.samples or x.level}
        if any(x.samples and x.is_texture for x in objects):
            needed |= {Feature.SHADER_BITS, Feature.MULTISAMPLE_TEXTURES}
        if (self.samples and self.storage == "layer") or self.colors == "float-color":
            needed.add(Feature.DESKTOP)
        if self.colors != "one-color":
            needed.add(_COLOR_NEEDS.get(self.colors, Feature.GL3))
        if entry_points := ENTRY_POINT_VARIANTS.get(self.entry_points):
            needed |= {
                Feature.FRAMEBUFFERS if "compat" in entry_points.apis else Feature.GL3,
                *entry_points.needs,
            }
            if Feature.MULTISAMPLE_TEXTURES in needed and {"Immutable", "View"} & {*entry_points.changes}:
                needed.add(Feature.IMMUTABLE_SAMPLES)
        return needed | ({Feature.ATTACHMENTS} if objects else set())
