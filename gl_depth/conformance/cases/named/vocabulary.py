"""All that a file of cases imports: the language, and the targets, rectangles and phrases that they share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Api
from gl_depth._driver.formats import FORMATS, FormatName
from gl_depth.conformance.language.case import *
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.language.steps import *
from gl_depth.conformance.language.target import Rect, Target


def varied(targets: Iterable[Target], **changes: Any) -> list[Target]:
    return [replace(target, **changes) for target in targets]


STATE_ONLY = [Target(storage="none")]
WINDOW = [Target(storage="window")]
DEPTH_FORMATS = [Target(name) for name in FORMATS]
ONE_FORMAT = [Target("d24s8")]
# One of each family: narrow, packed with stencil, and float.
KEY_FORMATS = [Target("d16"), Target("d24s8"), Target("d32f")]
PACKED_FORMATS = [Target("d24s8"), Target("d32fs8")]
FLOAT_FORMATS = [Target("d32f"), Target("d32fs8")]
FIXED_FORMATS = [target for target in DEPTH_FORMATS if target not in FLOAT_FORMATS]
TEXTURES = varied(DEPTH_FORMATS, storage="texture")
MULTISAMPLED = varied(DEPTH_FORMATS + TEXTURES, samples=4)
ATTACHMENTS = [
    *DEPTH_FORMATS,
    *TEXTURES,
    *varied(DEPTH_FORMATS, storage="mip"),
    *varied(DEPTH_FORMATS, storage="layer"),
    *varied(DEPTH_FORMATS, storage="face", size=(40, 40)),
    *varied(DEPTH_FORMATS, storage="layered", color=False),
    *varied(DEPTH_FORMATS, color=False),
    *MULTISAMPLED,
    *WINDOW,
]
# The same kinds of attachment, each in fewer formats.
FEWER_ATTACHMENTS = [
    target
    for target in ATTACHMENTS
    if target in DEPTH_FORMATS or target.format in (("d16", "d24s8") if target.samples else ("d24s8", "d32f"))
]
# One of each kind of attachment, for cases that are repeated for other reasons too.
KEY_ATTACHMENTS = [
    *DEPTH_FORMATS,
    Target("d24", "texture", color=False),
    Target("d32fs8", "mip"),
    Target("d16", "layer"),
    Target("d24s8", "texture", samples=4),
    *WINDOW,
]
_SIDES = ((1, 1), (2, 3), (7, 5), (64, 64), (65, 63), (256, 256), (301, 257), (4099, 3), (3, 4099))
SIZES = [
    *(target for size in _SIDES for target in varied(KEY_FORMATS, size=size)),
    *varied(KEY_FORMATS, size=(1031, 1025), color=False),
    Target("d24s8", "texture", size=(2049, 2051), color=False),
]

# Off every tile boundary, and overlapping neither each other nor the framebuffer's edge.
INNER = Rect(3, 5, 13, 11)
BESIDE = Rect(21, 2, 17, 19)
LEFT, RIGHT = Rect(0, 0, 20, 24), Rect(20, 0, 20, 24)
ALL = Rect(0, 0, 999, 999)  # which each step cuts to the size of its image

BOTH = DEPTH | STENCIL
NEXT_DEPTH = START_DEPTH - 1 / 16  # of the next framebuffer
TEST_ON = Enable(GL.DEPTH_TEST)
OVERWRITE: Steps = [TEST_ON, DepthFunc(GL.ALWAYS)]
GETTERS = get_args(Getter)
WHITE, BLACK = (1, 1, 1, 1), (0, 0, 0, 0)
FUNCS = {
    func.name.lower(): func
    for func in (GL.NEVER, GL.LESS, GL.EQUAL, GL.LEQUAL, GL.GREATER, GL.NOTEQUAL, GL.GEQUAL, GL.ALWAYS)
}

ClearTo = Callable[[float], Steps]


def clear_to(depth: float) -> Steps:
    return [ClearDepth(depth), Clear(DEPTH)]


CLEAR_FORMS: dict[str, ClearTo] = {
    "clear": clear_to,
    "depthf": lambda depth: [ClearDepthf(depth), Clear(DEPTH)],
    "with-stencil": lambda depth: [ClearDepth(depth), Clear(DEPTH | STENCIL)],
    "with-color": lambda depth: [ClearDepth(depth), Clear(DEPTH | COLOR)],
    "everything": lambda depth: [ClearDepth(depth), Clear(EVERYTHING)],
    "fv": lambda depth: [ClearBuffer(depth)],
    "fi": lambda depth: [ClearBuffer(depth, 0x3C)],
    "named-fv": lambda depth: [ClearBuffer(depth, named=0)],
    "named-fi": lambda depth: [ClearBuffer(depth, 0x3C, named=0)],
}


def scissored(box: Rect, *steps: Step) -> Steps:
    return [Scissor(box), Enable(GL.SCISSOR_TEST), *steps, Disable(GL.SCISSOR_TEST)]


def reported(*calls: Call) -> Steps:
    """Expect the state that these calls set."""
    return [ExpectState(name, value) for call in calls for name, value in call.sets().items()]


def probe(depth: float) -> Steps:
    """Have the depth test itself confirm `depth`, in colour. Unlike a resolve, that sees every sample."""
    return [
        DepthMask(False),
        TEST_ON,
        DepthFunc(GL.LESS),
        Draw(depth - 0.01, color=GREEN),
        Draw(depth + 0.01, color=RED),
        ExpectColor(GREEN),
    ]
