"""Which framebuffers are bound, also where they predate GL 3: on ES 2, and under EXT_framebuffer_object."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .enums import GL
from .features import Driver, Feature
from .loader import native
from .overrides import Overrides
from .queries import integer

_BLITS = ("EXT_framebuffer_blit", "ANGLE_framebuffer_blit", "NV_framebuffer_blit")


def can_blit(driver: Driver) -> bool:
    return driver.has(Feature.FRAMEBUFFERS) or driver.has_extension("EXT_framebuffer_blit")


@dataclass
class _Extensions:
    driver: Driver

    def __getattr__(self, name: str) -> Callable[..., Any]:
        suffix = "EXT" * (("Quer" if self.driver.api == "es" else "buffer") in name)  # never a plain Buffer
        function, points = getattr(native, name + suffix), (GL.READ_FRAMEBUFFER, GL.DRAW_FRAMEBUFFER)
        return lambda *given: function(
            *(binding_point(self.driver, x) if isinstance(x, GL) and x in points else x for x in given)
        )


def functions(driver: Driver) -> Any:
    """Like `native`. Framebuffers and queries keep GL 3's names where the context has them by extension."""
    return native if driver.has(Feature.FRAMEBUFFERS) else _Extensions(driver)


def binding_point(driver: Driver, target: GL) -> GL:
    """`target`, or the one point that serves for both reading and drawing."""
    return target if driver.has(Feature.FRAMEBUFFERS) or driver.has_extension(*_BLITS) else GL.FRAMEBUFFER


def bound(driver: Driver, target: GL) -> int:
    if not driver.has(Feature.FRAMEBUFFERS):
        if not driver.has(Feature.ATTACHMENTS):
            return 0
        target = binding_point(driver, target)
    reads = target is GL.READ_FRAMEBUFFER
    return integer(GL.READ_FRAMEBUFFER_BINDING if reads else GL.DRAW_FRAMEBUFFER_BINDING)


def bind(overrides: Overrides, target: GL, name: int) -> None:
    """Bind framebuffer `name` until `overrides` ends."""
    driver = overrides.driver
    if (before := bound(driver, target)) != name and driver.has(Feature.ATTACHMENTS):
        overrides.callback(call := functions(driver).glBindFramebuffer, target, before)
        call(target, name)


def draw_buffer(driver: Driver, index: int = 0) -> int:
    if driver.number >= ((3, 0) if driver.api == "es" else (2, 0)):
        return integer(GL.DRAW_BUFFER0 + index)
    return 0 if index else GL.COLOR_ATTACHMENT0 if bound(driver, GL.DRAW_FRAMEBUFFER) else GL.BACK


def title(name: int) -> str:
    return f"framebuffer {name}" if name else "framebuffer 0 (the window)"
