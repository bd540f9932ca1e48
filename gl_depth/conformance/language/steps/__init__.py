"""The steps that cases are written in. They are plain data, played by both the model and the executor."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Literal

from gl_depth._driver.enums import GL, Named
from gl_depth._driver.features import Feature
from gl_depth._driver.formats import Size
from gl_depth.conformance.language.target import Rect

from .distractions import Setting

Color = tuple[int, int, int, int]  # each channel 0 or 1, which neither dithering nor rounding can change
State = dict[GL, tuple[float, ...]]
Getter = Literal["Boolean", "Integer", "Integer64", "Float", "Double"]
Primitive = Literal[
    "triangles",
    "strip",
    "fan",
    "back-facing",
    "indexed",
    "instanced",
    "points",
    "lines",
    "immediate",
    "bitmap",
]
Shader = Literal["plain", "writes-depth", "discards", "tests-early-then-discards"]

RED: Color = (1, 0, 0, 0)
GREEN: Color = (0, 1, 0, 1)
BLUE: Color = (0, 0, 1, 1)


class Bit(Named):
    DEPTH_BUFFER_BIT = 0x100
    ACCUM_BUFFER_BIT = 0x200
    STENCIL_BUFFER_BIT = 0x400
    VIEWPORT_BIT = 0x800
    ENABLE_BIT = 0x2000
    COLOR_BUFFER_BIT = 0x4000


class Bits(int):
    """A GL bitfield that prints as C spells it."""

    def __or__(self, other: int) -> Bits:
        return Bits(int(self) | other)

    @property
    def members(self) -> list[Bit]:
        members = [bit for bit in Bit if self & bit]
        return members if sum(members) == self else []

    def __repr__(self) -> str:
        return " | ".join(map(repr, self.members)) or hex(self)


DEPTH, STENCIL, COLOR = Bits(Bit.DEPTH_BUFFER_BIT), Bits(Bit.STENCIL_BUFFER_BIT), Bits(Bit.COLOR_BUFFER_BIT)
EVERYTHING = DEPTH | STENCIL | COLOR


class Mode(Named):
    POINTS = 0
    LINES = 1
    TRIANGLES = 4
    TRIANGLE_STRIP = 5
    TRIANGLE_FAN = 6
    QUADS = 7


@dataclass(frozen=True)
class Step:
    def needs(self) -> set[Feature]:
        return set()

    def parts(self) -> tuple[Step, ...]:
        return (self,)

    def __str__(self) -> str:
        shown, by_name = [], False
        for field in fields(self):
            value = getattr(self, field.name)
            if value == field.default:
                by_name = True
            elif field.name == "steps":
                shown.append(", ".join(map(str, value)))
            else:
                shown.append(f"{field.name}={value!r}" if by_name else repr(value))
        return f"{type(self).__name__}({', '.join(shown)})"


Steps = list[Step]


@dataclass(frozen=True)
class Call(Step):
    """One call of the GL function that the class is named for, with its fields as arguments."""

    def arguments(self) -> tuple[Any, ...]:
        values = tuple(vars(self).values())
        return values[0] if values and isinstance(values[0], tuple) else values  # a box or a colour is alone

    def sets(self) -> State:
        """The state that the call changes, as glGet should then report it."""
        return {}


def _clamped(*values: float) -> tuple[float, ...]:
    return tuple(min(max(value, 0.0), 1.0) for value in values)  # NaN stays, and means unspecified


@dataclass(frozen=True)
class DepthMask(Call):
    """A bool goes through gl_depth's own glDepthMask; an int goes to the driver as a raw byte."""

    flag: bool | int

    def sets(self) -> State:
        return {GL.DEPTH_WRITEMASK: (self.flag,)}


@dataclass(frozen=True)
class ClearDepth(Call):
    """glClearDepthf on ES."""

    depth: float

    def sets(self) -> State:
        return {GL.DEPTH_CLEAR_VALUE: _clamped(self.depth)}


@dataclass(frozen=True)
class ClearDepthf(ClearDepth):
    def needs(self) -> set[Feature]:
        return {Feature.FLOAT_SETTERS}


@dataclass(frozen=True)
class DepthRange(Call):
    """glDepthRangef on ES."""

    near: float
    far: float

    def sets(self) -> State:
        return {GL.DEPTH_RANGE: _clamped(self.near, self.far)}


@dataclass(frozen=True)
class DepthRangef(DepthRange):
    def needs(self) -> set[Feature]:
        return {Feature.FLOAT_SETTERS}


@dataclass(frozen=True)
class DepthRangeIndexed(DepthRange):
    """For viewport 0."""

    def arguments(self) -> tuple[Any, ...]:
        return 0, self.near, self.far

    def needs(self) -> set[Feature]:
        return {Feature.VIEWPORT_ARRAY}


@dataclass(frozen=True)
class DepthFunc(Call):
    func: GL

    def sets(self) -> State:
        return {GL.DEPTH_FUNC: (self.func,)}


@dataclass(frozen=True)
class Enable(Call):
    capability: GL

    def sets(self) -> State:
        return {self.capability: (True,)}

    def needs(self) -> set[Feature]:
        newer = {GL.DEPTH_CLAMP: {Feature.DEPTH_CLAMP}, GL.RASTERIZER_DISCARD: {Feature.GL3}}
        return newer.get(self.capability, set())


@dataclass(frozen=True)
class Disable(Enable):
    def sets(self) -> State:
        return {self.capability: (False,)}


@dataclass(frozen=True)
class Scissor(Call):
    box: Rect

    def sets(self) -> State:
        return {GL.SCISSOR_BOX: self.box}


@dataclass(frozen=True)
class Viewport(Call):
    box: Rect

    def sets(self) -> State:
        return {GL.VIEWPORT: self.box}


@dataclass(frozen=True)
class ColorMask(Call):
    channels: Color

    def sets(self) -> State:
        return {GL.COLOR_WRITEMASK: self.channels}


@dataclass(frozen=True)
class ClearColor(Call):
    color: Color

    def sets(self) -> State:
        return {GL.COLOR_CLEAR_VALUE: self.color}


@dataclass(frozen=True)
class StencilMask(Call):
    mask: int

    def sets(self) -> State:
        return {GL.STENCIL_WRITEMASK: (self.mask,)}


@dataclass(frozen=True)
class ClearStencil(Call):
    value: int

    def sets(self) -> State:
        return {GL.STENCIL_CLEAR_VALUE: (self.value,)}


@dataclass(frozen=True)
class StencilFunc(Call):
    """GL_ALWAYS, GL_NEVER or GL_EQUAL."""

    func: GL
    reference: int
    mask: int = 0xFF

    def sets(self) -> State:
        return {GL.STENCIL_FUNC: (self.func,), GL.STENCIL_REF: (self.reference,)}


@dataclass(frozen=True)
class StencilOp(Call):
    """Each is GL_KEEP or GL_REPLACE."""

    stencil_fails: GL
    depth_fails: GL
    depth_passes: GL

    def sets(self) -> State:
        names = (GL.STENCIL_FAIL, GL.STENCIL_PASS_DEPTH_FAIL, GL.STENCIL_PASS_DEPTH_PASS)
        return {name: (op,) for name, op in zip(names, self.arguments(), strict=True)}


@dataclass(frozen=True)
class IndexMask(Call):
    mask: int

    def sets(self) -> State:
        return {GL.INDEX_WRITEMASK: (self.mask,)}

    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY}


@dataclass(frozen=True)
class PolygonOffset(Call):
    factor: float
    units: float

    def sets(self) -> State:
        return {GL.POLYGON_OFFSET_FACTOR: (self.factor,), GL.POLYGON_OFFSET_UNITS: (self.units,)}


@dataclass(frozen=True)
class ClipControl(Call):
    depth_mode: GL

    def arguments(self) -> tuple[Any, ...]:
        return GL.LOWER_LEFT, self.depth_mode

    def sets(self) -> State:
        return {GL.CLIP_DEPTH_MODE: (self.depth_mode,)}

    def needs(self) -> set[Feature]:
        return {Feature.CLIP_CONTROL}


@dataclass(frozen=True)
class Clear(Call):
    bits: Bits

    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY} if self.bits & Bit.ACCUM_BUFFER_BIT else set()


@dataclass(frozen=True)
class Flush(Call):
    pass


@dataclass(frozen=True)
class Finish(Call):
    pass


@dataclass(frozen=True)
class ClearBuffer(Step):
    """glClearBufferfv, or fi with a stencil value. `named` uses the named form on that framebuffer."""

    depth: float
    stencil: int | None = None
    named: int | None = None

    def needs(self) -> set[Feature]:
        return {Feature.GL3 if self.named is None else Feature.NAMED_FRAMEBUFFERS}


@dataclass(frozen=True)
class Draw(Step):
    """Cover `rect`, or the whole framebuffer, at the depth that `z` has under the default range.

    `slope` is added for each pixel to the right. The writes-depth shader puts `z` in gl_FragDepth.
    """

    z: float
    rect: Rect | None = None
    color: Color = GREEN
    primitive: Primitive = "triangles"
    shader: Shader = "plain"
    slope: float = 0.0

    def needs(self) -> set[Feature]:
        return {
            feature
            for feature, needed in (
                (Feature.COMPATIBILITY, self.primitive in ("immediate", "bitmap")),
                (Feature.GL3, self.shader != "plain" or self.primitive not in ("triangles", "immediate")),
                (Feature.INSTANCING, self.primitive == "instanced"),
                (Feature.EARLY_TESTS, self.shader == "tests-early-then-discards"),
            )
            if needed
        }


@dataclass(frozen=True)
class Bind(Step):
    """Bind one of the target's framebuffers, for drawing and reading or for reading alone."""

    framebuffer: int
    read_only: bool = False


@dataclass(frozen=True)
class Blit(Step):
    """Copy `rect` of the next framebuffer into the bound one, moved by `shift`, enlarged or upside down."""

    rect: Rect
    shift: tuple[int, int] = (0, 0)
    bits: Bits = DEPTH
    zoom: int = 1
    flipped: bool = False

    def destination(self, source: Rect) -> Rect:
        x, y, width, height = source
        return Rect(x + self.shift[0], y + self.shift[1], width * self.zoom, height * self.zoom)


@dataclass(frozen=True)
class UnmaskedBlit(Blit):
    """A blit whose case is skipped, not left unchecked, where the specification is silent on masks."""

    def needs(self) -> set[Feature]:
        return {Feature.UNMASKED_BLITS}


@dataclass(frozen=True)
class SwapAttachments(Step):
    """Framebuffers 0 and 1 exchange their images."""


@dataclass(frozen=True)
class Resize(Step):
    """Give the bound framebuffer's images new storage while they stay attached."""

    size: Size


@dataclass(frozen=True)
class Invalidate(Step):
    """Declare the bound depth and stencil contents unneeded, or else the colour."""

    color: bool = False

    def needs(self) -> set[Feature]:
        return {Feature.INVALIDATE}


@dataclass(frozen=True)
class Upload(Step):
    """glTexSubImage2D into the bound depth-only texture."""

    depth: float
    rect: Rect


@dataclass(frozen=True)
class SwitchContext(Step):
    """Make context 0 or 1 current. Each has its own state and framebuffers."""

    context: int


@dataclass(frozen=True)
class Under(Step):
    """Clear under state that should make no difference to it, and that the model therefore lacks."""

    setting: Setting
    steps: tuple[Step, ...]

    def parts(self) -> tuple[Step, ...]:
        return self, *self.steps

    def needs(self) -> set[Feature]:
        return {self.setting.needs}


@dataclass(frozen=True)
class LegacyStep(Step):
    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY}


@dataclass(frozen=True)
class PushAttrib(LegacyStep, Call):
    bits: Bits


@dataclass(frozen=True)
class PopAttrib(LegacyStep, Call):
    pass


@dataclass(frozen=True)
class Block(LegacyStep):
    steps: tuple[Step, ...]

    def parts(self) -> tuple[Step, ...]:
        return self, *self.steps


@dataclass(frozen=True)
class BetweenBeginEnd(Block):
    pass


@dataclass(frozen=True)
class NewList(Block):
    """Compile the case's one display list. Its draws must be immediate."""

    mode: GL = GL.COMPILE


@dataclass(frozen=True)
class CallList(LegacyStep):
    pass


@dataclass(frozen=True)
class DrawPixels(LegacyStep):
    """GL_DEPTH_COMPONENT data, or GL_DEPTH_STENCIL with a stencil value."""

    depth: float
    rect: Rect
    stencil: int | None = None

    def needs(self) -> set[Feature]:
        return super().needs() | (set() if self.stencil is None else {Feature.FLOAT_DEPTH})


@dataclass(frozen=True)
class CopyPixels(LegacyStep):
    """Copy the depth of `rect` to a place that does not overlap it."""

    rect: Rect
    shift: tuple[int, int]


@dataclass(frozen=True)
class Expectation(Step):
    """Compares the driver with the model now. The literal values pin the model, in its own tests."""


@dataclass(frozen=True)
class ExpectDepth(Expectation):
    """Read `rect`, or every pixel, of the bound depth buffer: directly, or through a texture sampler."""

    depth: float | None = None
    rect: Rect | None = None
    sampled: bool = False

    def needs(self) -> set[Feature]:
        return {Feature.SHADER_BITS} if self.sampled else set()


@dataclass(frozen=True)
class ExpectColor(Expectation):
    color: Color
    rect: Rect | None = None


@dataclass(frozen=True)
class ExpectStencil(Expectation):
    value: int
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
