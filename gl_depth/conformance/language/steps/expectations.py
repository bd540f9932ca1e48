"""The places where a case looks at the driver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Rect

from .base import Color, Step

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
