"""GLSL's texture functions, each aimed at one marked place in a depth texture."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Target

from .base import Steps
from .expectations import ExpectUnattachedTexture, TextureShape

# Those that came with one version or extension of GLSL, and can therefore share a shader. A far offset is the
# largest that every driver must take, from a place outside the texture.
LookupFamily = Literal["first", "gather", "gather-offsets", "array-offset", "far-offset", "shadow-lod"]
SHADOW_LOD = "EXT_texture_shadow_lod"
# The functions that it adds to each shadow sampler. Those with no level of their own take a bias.
_SHADOW_LOD_FUNCTIONS = {
    "2DArray": ("texture", "textureOffset", "textureLod", "textureLodOffset"),
    "Cube": ("textureLod",),
    "CubeArray": ("texture", "textureLod"),
}
_NEEDS: dict[LookupFamily, Feature] = {
    "gather": Feature.GATHER,
    "gather-offsets": Feature.GATHER_OFFSETS,
    "array-offset": Feature.ARRAY_SHADOW_OFFSET,
}
# What lies below the base level, or what the texture was before it got its levels.
LEVELS = {
    "plain": "mipmaps",
    "above-larger": "a base level of 1",
    "above-nothing": "a base level of 1 and no level 0",
    "above-color": "a base level of 1 and colour in level 0",
    "above-smaller": "a base level of 1 and a smaller level 0",
    "smallest-first": "mipmaps that were given smallest first",
    "was-color": "a level 0 that first held colour",
    "was-smaller": "a level 0 that was first smaller",
    "base-moved-back": "a base level that went from 1 back to 0",
    "grown-chain": "a GL_TEXTURE_MAX_LEVEL that was raised after the uploads",
    "above-later": "a base level of 1 and a level 0 that was given last",
}
FLAWS = {
    "no-image": "no image",
    "emptied": "an image of size 0",
    "no-mipmaps": "too few levels for its filter",
    "no-base-level": "no image at its base level",
}


class Overload(NamedTuple):
    """`extra` is the optional last argument: a bias, or a gather's component. `wide` has its divisor in w."""

    function: str
    extra: bool = False
    wide: bool = False

    @property
    def arguments(self) -> str:
        extra = " with a component" if "Gather" in self.function else " with a bias"
        return " of a vec4" * self.wide + extra * self.extra

    def __str__(self) -> str:
        return self.function + self.arguments


def _first_overloads(shape: TextureShape, compares: bool) -> list[Overload]:
    is_cube, is_rect, found = "Cube" in shape, shape == "2DRect", []
    is_full = compares and shape in ("2DArray", "CubeArray")  # whose coordinates leave no room for more
    for projection in ("", "Proj") if shape in ("1D", "2D", "2DRect") else ("",):
        for level in ("", "Lod", "Grad"):
            if level == "Lod" and (is_rect or is_full or (compares and is_cube)):
                continue
            if level == "Grad" and is_full and is_cube:
                continue
            for offset in ("",) if is_cube or (is_full and not level) else ("", "Offset"):
                found += [
                    Overload(f"texture{projection}{level}{offset}", bias, wide)
                    for bias in (False, True)[: 1 + (not (level or is_rect or is_full))]
                    for wide in (False, True)[: 1 + bool(projection and not compares)]
                ]
    return found + [Overload("texelFetch"), Overload("texelFetchOffset")] * (not (compares or is_cube))


def overloads(family: LookupFamily, shape: TextureShape, compares: bool) -> list[Overload]:
    """All that GLSL has, for the sampler of that shape."""
    if family == "first":
        return _first_overloads(shape, compares)
    if family == "array-offset":
        return [Overload("textureOffset")] * (compares and shape == "2DArray")
    if family == "far-offset":
        every = _first_overloads(shape, compares) if shape == "2D" else []
        return [x for x in every if "Offset" in x.function and "Proj" not in x.function]
    if family == "shadow-lod":
        return [Overload(x, "Lod" not in x) for x in _SHADOW_LOD_FUNCTIONS.get(shape, ()) if compares]
    endings = ["Offsets"] if family == "gather-offsets" else ["", "Offset"]
    return [
        Overload(f"textureGather{ending}", component)
        for ending in endings
        for component in (False, True)[: 2 - compares]
        if "1D" not in shape and not (ending and "Cube" in shape)
    ]


@dataclass(frozen=True)
class ExpectMarkedTexels(ExpectUnattachedTexture):
    """Only a few texels hold `depth`, and the rest an eighth of it.

    Each lookup of the family finds them only if it heeds its level, bias, gradients, offset and divisor.
    """

    family: LookupFamily = "first"
    levels: str = "plain"
    only: int | None = None  # the place of the one overload that is to be used

    @property
    def overloads(self) -> list[Overload]:
        every = overloads(self.family, self.shape, bool(self.func))
        return every if self.only is None else every[self.only : self.only + 1]

    def needs(self) -> set[Feature]:
        return super().needs() | ({_NEEDS[self.family]} if self.family in _NEEDS else set())

    def words(self) -> str:
        return f"a texture{'Gather' * ('gather' in self.family)} function on a {self.sampler}"

    def lookup_in(self, column: int, format: str) -> str:
        used, levels = self.overloads[column], LEVELS[self.levels]
        function = f"{used.function}(){used.arguments}"
        return f"{function} on a {self.sampler} of an uploaded {format} texture with {levels}"

    def simpler(self) -> list[Steps]:
        return [[ExpectUnattachedTexture(self.depth, self.format, self.shape, self.func, self.reference)]]

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        if self.only is None:
            return super().simpler_values(target) | {"only": list(range(len(self.overloads)))}
        # A change of these would make it another function.
        return super().simpler_values(target) | {x: [] for x in ("family", "shape", "func", "only")}

    def reshaped(self, shape: TextureShape) -> ExpectUnattachedTexture:
        return replace(self, shape=shape, only=None)  # each shape has its own overloads


@dataclass(frozen=True)
class ExpectBorder(ExpectUnattachedTexture):
    """Look above the top of a 2D texture or array. Only its border holds `depth`."""

    def needs(self) -> set[Feature]:
        return super().needs() | {Feature.DESKTOP}

    def words(self) -> str:
        return f"a lookup in the border of a {self.shape} depth texture"

    def lookup_in(self, column: int, format: str) -> str:
        return self.words()


@dataclass(frozen=True)
class ExpectIncomplete(ExpectUnattachedTexture):
    """A lookup in an incomplete texture gives 0, whatever it holds and compares. See section 11.1.3.5."""

    flaw: str = "no-image"

    def needs(self) -> set[Feature]:
        return super().needs() | {Feature.INCOMPLETE_SHADOWS}

    def words(self) -> str:
        return f"texture on a {self.sampler} with {FLAWS[self.flaw]}"

    def lookup_in(self, column: int, format: str) -> str:
        return self.words()
