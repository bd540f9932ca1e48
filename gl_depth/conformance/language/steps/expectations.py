"""The places where a case checks the driver."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.formats import FORMATS, FormatName
from gl_depth.conformance.language.target import Image, Rect, Target

from .base import Color, Step, Steps, phrase
from .transfers import PACKED_KINDS, TransferMode, data_words, kind_needs, mode_needs

Lookup = Literal["nearest", "gather", "shadow", "lod", "gradient", "projected", "offset"]
# The texture is filtered, read outside its edge, moved to another channel, set up by a sampler object, or
# attached to the framebuffer that the lookup draws into.
Sampling = Literal[
    "plain", "linear", "border", "swizzled", "alpha", "intensity", "luminance", "sampler", "attached"
]
TextureShape = Literal["1D", "1DArray", "2D", "2DRect", "2DArray", "Cube", "CubeArray"]
BORDER = 1.5
Getter = Literal["Boolean", "Integer", "Integer64", "Float", "Double"]
SAMPLING = "texelFetch on the attached texture"
_LOOKUPS = {
    "gather": "textureGather",
    "lod": "textureLod",
    "gradient": "textureGrad",
    "projected": "textureProj",
    "offset": "textureOffset",
}


@dataclass(frozen=True)
class Expectation(Step):
    """Compares the driver with the model now. The literal values pin the model, in its own tests."""

    writes_pixels = False
    reads: ClassVar[str] = ""  # which of the framebuffer's pixels, if any

    @property
    def is_plain_read(self) -> bool:
        """Whether it leaves the read path to the suite."""
        return bool(self.reads) and not self.traits()

    def depths(self) -> dict[str, float]:
        return {}

    def words(self) -> str:
        return "a read" if self.reads else super().words()

    def code(self) -> str:
        return phrase("read", self.reads, self._place()) if self.is_plain_read else super().code()

    def traits(self) -> set[object]:
        """Every read is of one kind, and all but the plain ones have their class as a trait."""
        return super().traits() | ({type(self).__name__} if self.reads and type(self) not in READS else set())


@dataclass(frozen=True)
class ExpectDepth(Expectation):
    """Read `rect`, or every pixel, of the bound depth buffer: directly, or through a texture sampler."""

    depth: float | None = None
    rect: Rect | None = None
    sampled: bool = False
    reads = "depth"

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.is_sampled if self.sampled else bound.format is not None

    def needs(self) -> set[Feature]:
        return {Feature.SHADER_BITS} if self.sampled else set()

    def words(self) -> str:
        return SAMPLING if self.sampled else super().words()

    def simpler(self) -> list[Steps]:
        is_plain = type(self) is ExpectDepth
        return [] if is_plain else [[ExpectDepth(sampled=x)] for x in sorted({False, self.sampled})]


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
    is_depth_tested = True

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

    def fits(self, target: Target) -> bool:
        return target.color or self.sampling != "attached"

    def words(self) -> str:
        by = f" by {self.comparison!r}" * (self.comparison is not GL.LEQUAL)
        how = f"({self.sampling} sampling)" * (self.sampling != "plain")
        function = _LOOKUPS.get(self.lookup, "texture")
        return phrase(f"a {function}() lookup", self.comparison and f"that compares{by}", how)

    def traits(self) -> set[object]:
        return super().traits() | {"sampled"} | ({("func", GL.LEQUAL)} if self.comparison else set())

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"func": [None, self.func and GL.LEQUAL]}


@dataclass(frozen=True)
class ExpectTransfer(ExpectDepth):
    """glReadPixels in another type or transfer mode, or glGetTexImage if `whole_texture`."""

    kind: GL = GL.FLOAT
    mode: TransferMode = "direct"
    whole_texture: bool = False

    def applies(self, bound: Image, source: Image) -> bool:
        if bound.format is None or (self.kind in PACKED_KINDS and not bound.has_stencil):
            return False
        if self.whole_texture:  # which pixel transfer operations do not reach
            return bound.is_texture and not bound.samples and self.mode != "scaled"
        return not bound.samples or bound.storage == "window"

    def needs(self) -> set[Feature]:
        return kind_needs(self.kind) | mode_needs(self.mode)

    @property
    def function(self) -> str:
        return "glGetTexImage" if self.whole_texture else "glReadPixels"

    def words(self) -> str:
        return data_words(None if self.kind is GL.FLOAT else self.kind, self.mode)


@dataclass(frozen=True)
class ExpectUnattachedTexture(Expectation):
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
        return {Feature.SHADER_BITS, FORMATS[self.format].needs, shapes.get(self.shape, Feature.SHADER_BITS)}

    @property
    def sampler(self) -> str:
        return f"sampler{self.shape}{'Shadow' * bool(self.func)}"

    def words(self) -> str:
        return f"texture{'Grad' * self.by_gradient} on a {self.sampler}"

    def lookup_in(self, column: int, format: str) -> str:
        """Words for the lookup that gave this column of pixels, in a texture of `format`."""
        return f"texture{'Grad' * self.by_gradient}() on a {self.sampler} of an uploaded {format} texture"

    def code(self) -> str:
        return f"{self.label()}, at depth {self.depth:.8g} in a {self.format} texture"

    def traits(self) -> set[object]:
        classes = {"ExpectUnattachedTexture", type(self).__name__}
        return super().traits() | classes | ({("func", GL.LEQUAL)} if self.func else set())

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"func": [None, self.func and GL.LEQUAL]}

    def reshaped(self, shape: TextureShape) -> ExpectUnattachedTexture:
        return replace(self, shape=shape)


@dataclass(frozen=True)
class ExpectCount(Expectation):
    """How many pixels of the last counted draw passed. On ES, only whether any did."""

    count: int | None = None
    function = "glGetQueryObjectuiv"


@dataclass(frozen=True)
class ExpectColor(Expectation):
    color: Color | None = None
    rect: Rect | None = None
    reads = "colour"

    def fits(self, target: Target) -> bool:
        return target.color


@dataclass(frozen=True)
class ExpectStencil(Expectation):
    value: int | None = None
    rect: Rect | None = None
    reads = "stencil"

    def fits(self, target: Target) -> bool:
        return target.images[0].has_stencil


@dataclass(frozen=True)
class ExpectState(Expectation):
    name: GL
    value: float | tuple[float, ...] | None = None
    getter: Getter = "Float"
    needs_framebuffer = False
    wording = "glGet{getter}v({name!r})"

    def needs(self) -> set[Feature]:
        return {"Double": {Feature.DESKTOP}, "Integer64": {Feature.INTEGER64}}.get(self.getter, set())


@dataclass(frozen=True)
class ExpectError(Expectation):
    error: GL | None
    function = "glGetError"
    needs_framebuffer = False


@dataclass(frozen=True)
class ExpectEverything(Expectation):
    """The state, and every pixel of every framebuffer. The suite adds it to the end of each case."""

    reads = "everything"
    needs_framebuffer = False


READS = (ExpectDepth, ExpectColor, ExpectStencil, ExpectEverything)
