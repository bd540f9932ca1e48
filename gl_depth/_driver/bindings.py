"""Which framebuffers are bound, also where they predate GL 3: on ES 2, and under EXT_framebuffer_object."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .enums import GL
from .features import Driver, Feature
from .loader import native
from .overrides import Overrides
from .queries import integer

_BLITS = ("EXT_framebuffer_blit", "ANGLE_framebuffer_blit", "NV_framebuffer_blit")


def framebuffer_call(driver: Driver, name: str) -> Callable[..., Any] | None:
    """This function of framebuffer objects, if the context has them."""
    is_core = driver.has(Feature.FRAMEBUFFERS) or (driver.api == "es" and driver.number >= (2, 0))
    if not is_core and not driver.has_extension("EXT_framebuffer_object"):
        return None
    function: Callable[..., Any] = getattr(native, name if is_core else f"{name}EXT")
    return function


def binding_point(driver: Driver, target: GL) -> GL:
    """`target`, or the one point that serves for both reading and drawing."""
    return target if driver.has(Feature.FRAMEBUFFERS) or driver.has_extension(*_BLITS) else GL.FRAMEBUFFER


def bound(driver: Driver, target: GL) -> int:
    if not driver.has(Feature.FRAMEBUFFERS):
        if not framebuffer_call(driver, "glBindFramebuffer"):
            return 0
        target = binding_point(driver, target)
    reads = target is GL.READ_FRAMEBUFFER
    return integer(GL.READ_FRAMEBUFFER_BINDING if reads else GL.DRAW_FRAMEBUFFER_BINDING)


def bind(overrides: Overrides, target: GL, name: int) -> None:
    """Bind framebuffer `name` until `overrides` ends."""
    driver = overrides.driver
    if (before := bound(driver, target)) != name and (call := framebuffer_call(driver, "glBindFramebuffer")):
        overrides.callback(call, binding_point(driver, target), before)
        call(binding_point(driver, target), name)


def title(name: int) -> str:
    return f"framebuffer {name}" if name else "framebuffer 0 (the window)"
