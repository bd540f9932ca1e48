"""The forms of clear."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth._driver.features import Feature

from .base import DEPTH, Bit, Bits, LabelledCall, Step, Steps


@dataclass(frozen=True)
class Clear(LabelledCall):
    bits: Bits
    needs_framebuffer = writes_pixels = True

    def needs(self) -> set[Feature]:
        return {Feature.COMPATIBILITY} if self.bits & Bit.ACCUM_BUFFER_BIT else set()

    def label(self, function: str = "") -> str:
        return function or self.function if self.bits == DEPTH else super().label(function)

    def simpler(self) -> list[Steps]:
        return [[Clear(Bits(self.bits & ~x))] for x in self.bits.members[::-1] if self.bits & ~x]


@dataclass(frozen=True)
class ClearBuffer(Step):
    """glClearBufferfv, or fi with a stencil value. `named` uses the named form on that framebuffer."""

    depth: float
    stencil: int | None = None
    named: int | None = None

    def needs(self) -> set[Feature]:
        return {Feature.CLEAR_BUFFER, *[Feature.NAMED_FRAMEBUFFERS] * (self.named is not None)}

    @property
    def function(self) -> str:
        stem = "glClearBuffer" if self.named is None else "glClearNamedFramebuffer"
        return stem + ("fv" if self.stencil is None else "fi")

    def code(self) -> str:
        framebuffer = f"framebuffer {self.named}, " * (self.named is not None)
        if self.stencil is None:
            return f"{self.function}({framebuffer}GL_DEPTH, 0, &{self.depth:.8g})"
        return f"{self.function}({framebuffer}GL_DEPTH_STENCIL, 0, {self.depth:.8g}, {self.stencil:#x})"


@dataclass(frozen=True)
class ClearOther(Step):
    """glClearBufferiv of stencil, or else glClearBufferfv of the first colour, to the value glClear has."""

    stencil: bool
    requires = (Feature.CLEAR_BUFFER,)

    @property
    def function(self) -> str:
        return "glClearBufferiv" if self.stencil else "glClearBufferfv"

    def words(self) -> str:
        return "of stencil" if self.stencil else "of colour"
