"""All that a run does differently for particular drivers, apart from excusing their known faults.

Each entry is a crash that takes several cases together, so that no one case can be listed for it.
Those cases get a context of their own. docs/reproducers has a program for each crash.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case


def _draws(case: Case) -> list[s.Draw]:
    return [step for step in case.every_step() if isinstance(step, s.Draw)]


def _stipples(case: Case) -> bool:
    return any(draw.kill == "stipple" for draw in _draws(case))


def _blends_two_sources(case: Case) -> bool:
    return any(draw.shader == "two-sources" for draw in _draws(case))


def _blits(case: Case) -> bool:
    return case.target.samples > 0 or any(isinstance(step, s.Blit) for step in case.steps)


# A pattern for GL_RENDERER, and the cases that must not share a context on that driver.
_KEPT_APART: tuple[tuple[str, Callable[[Case], bool]], ...] = (
    (r"llvmpipe", _stipples),
    (r"virgl", _blends_two_sources),  # here it is a later case that would crash
    (r"ANGLE.*llvmpipe", _blits),
)


def is_kept_apart(case: Case, renderer: str) -> bool:
    return any(re.match(pattern, renderer) and applies(case) for pattern, applies in _KEPT_APART)
