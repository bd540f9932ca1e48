"""All that a run does differently for particular drivers, apart from excusing their known faults.

A crash that takes several cases together cannot be listed for any one of them. Those cases get a context of
their own, and docs/reproducers has a program for each crash. A case that may hang the GPU itself is skipped.
"""

from __future__ import annotations

import re

from gl_depth._driver.features import Driver
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case


def is_kept_apart(case: Case, renderer: str) -> bool:
    """Whether it must not share a context on this driver."""
    draws = (step for step in case.every_step() if isinstance(step, s.Draw))
    if renderer.startswith("llvmpipe"):
        return any(draw.kill == "stipple" for draw in draws)
    if renderer.startswith("virgl"):  # here it is a later case that would crash
        return any(draw.shader == "two-sources" for draw in draws)
    if re.match(r"ANGLE.*llvmpipe", renderer):
        return case.target.samples > 0 or any(isinstance(step, s.Blit) for step in case.steps)
    return False


def reason_to_skip(case: Case, driver: Driver) -> str:
    """Ending a worker does not free a hung GPU, which other programs need too."""
    if driver.vendor.startswith("NVIDIA") and any(
        isinstance(x, s.ExpectTransfer) and x.mode == "overlapping-buffer" for x in case.every_step()
    ):
        return "a read of overlapping rows into a buffer object can hang NVIDIA's driver for every program"
    return ""
