"""The places where a case looks at the driver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.formats import FORMATS, FormatName
from gl_depth.conformance.language.target import Image, Rect

from .base import Color, Step
from .transfers import PACKED_KINDS, Passage, passage_needs

Lookup = Literal["nearest", "gather", "shadow", "lod", "gradient", "projected", "offset"]
# The texture is filtered, read outside its edge, moved to another channel, set up by a sampler object, or
# attached to the framebuffer that the lookup draws into.
Sampling = Literal[
    "plain", "linear", "border", "swizzled", "alpha", "intensity", "luminance", "sampler", "attached"
]
TextureShape = Literal["1D", "1DArray", "2D", "2DRect", "2DArray", "Cube", "CubeArray"]
BORDER = 1.5
Getter = Literal["Boolean", "Integer", "Integer64", "Float", "Double"]


@dataclass(frozen=True)
class Expectation(Step):
    """Compares the driver with the model now. The literal values pin the model, in its own tests."""


@dataclass(frozen=True)
class ExpectDepth(Expectation):
    """Read `rect`, or every pixel, of the bound depth buffer: directly, or through a texture sampler."""

    depth: float | None = None
    rect: Rect | None = None
    sampled: bool = False

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.is_sampled if self.sampled else bound.format is not None

    def needs(self) -> set[Feature]:
        return {Feature.SHADER_BITS} if self.sampled else set()


@dataclass(frozen=True)
class ExpectLookup(ExpectDepth):
    """Sample by coordinates instead of by texel. With `func`, `reference` is compared with the depth.

    A shadow lookup is the nearest under GL_LEQUAL. A linear one needs the same depth around what it reads.
    """

    sampled: bool = True
    lookup: Lookup = "nearest"
    reference: float = 0.5
    func: GL | None = None
    sampling: Sampling = "plain"

    @property
    def comparison(self) -> GL | None:
        return self.func or (GL.LEQUAL if self.lookup == "shadow" else None)

    def applies(self, bound: Image, source: Image) -> bool:
        is_flat = bound.storage in ("texture", "immutable", "mip")
        is_anywhere = self.lookup in ("nearest", "gather", "shadow") and self.sampling != "border"
        return bound.is_sampled and not bound.samples and (is_flat or is_anywhere)

    def needs(self) -> set[Feature]:
        needs = {
            "gather": Feature.GATHER,
            "border": Feature.DESKTOP,
            **dict.fromkeys(("alpha", "intensity", "luminance"), Feature.COMPATIBILITY),
            "attached": Feature.READ_ONLY_DEPTH,
        }
        if not self.comparison:
            needs["linear"] = Feature.DESKTOP
        return super().needs() | {needs[x] for x in (self.lookup, self.sampling) if x in needs}


@dataclass(frozen=True)
class ExpectTransfer(ExpectDepth):
    """glReadPixels in another type or by another passage, or glGetTexImage if `whole_texture`."""

    kind: GL = GL.FLOAT
    passage: Passage = "direct"
    whole_texture: bool = False

    def applies(self, bound: Image, source: Image) -> bool:
        if bound.format is None or (self.kind in PACKED_KINDS and not bound.has_stencil):
            return False
        if self.whole_texture:  # which pixel transfer operations do not reach
            return bound.is_texture and not bound.samples and self.passage != "scaled"
        return not bound.samples or bound.storage == "window"

    def needs(self) -> set[Feature]:
        packed = {Feature.GL3} if self.kind in PACKED_KINDS else set()
        return {Feature.DESKTOP} | packed | passage_needs(self.passage)


@dataclass(frozen=True)
class ExpectLooseTexture(Expectation):
    """Upload `depth` to a texture that no framebuffer has, and sample it, or compare `reference` with it."""

    depth: float
    format: FormatName
    shape: TextureShape = "2D"
    func: GL | None = None
    reference: float = 0.5
    by_gradient: bool = False

    def needs(self) -> set[Feature]:
        shapes = {
            "1D": Feature.DESKTOP,
            "1DArray": Feature.DESKTOP,
            "2DRect": Feature.RECTANGLES,
            "CubeArray": Feature.CUBE_ARRAYS,
        }
        return {Feature.SHADER_BITS, FORMATS[self.format].needs, shapes.get(self.shape, Feature.GL3)}


@dataclass(frozen=True)
class ExpectCount(Expectation):
    """How many pixels of the last counted draw passed. On ES, only whether any did."""

    count: int | None = None


@dataclass(frozen=True)
class ExpectColor(Expectation):
    color: Color | None = None
    rect: Rect | None = None


@dataclass(frozen=True)
class ExpectStencil(Expectation):
    value: int | None = None
    rect: Rect | None = None


@dataclass(frozen=True)
class ExpectState(Expectation):
    name: GL
    value: float | tuple[float, ...] | None = None
    getter: Getter = "Float"

    def needs(self) -> set[Feature]:
        return {"Double": {Feature.DESKTOP}, "Integer64": {Feature.INTEGER64}}.get(self.getter, set())


@dataclass(frozen=True)
class ExpectError(Expectation):
    error: GL | None


@dataclass(frozen=True)
class ExpectEverything(Expectation):
    """The state, and every pixel of every framebuffer. The suite adds it to the end of each case."""


READS = (ExpectDepth, ExpectColor, ExpectStencil, ExpectEverything)
