"""Frames as engines draw them, several in a row, with no read, query or glGetError until the last ends.

Each frame clears all of depth and paints a strip of its own, so the end still shows what each one's tests
decided.

A scene's number plus a target's picks the case's API, clear and ending, so that all of those get covered.
A new line takes the next free number, and can go anywhere in its table.
"""

from .vocabulary import *

_FRAMES, _WIDTH, _HEIGHT = 3, 13, 24
_ON, _OFF = DepthMask(True), DepthMask(False)


class _Frame(NamedTuple):
    number: int
    is_reversed: bool

    def z(self, distance: float) -> float:
        """Each frame is farther than the last, so depth that one leaves behind would hide the next."""
        depth = distance + self.number / 16
        return 1 - depth if self.is_reversed else depth

    def rows(self, first: int, count: int) -> Rect:
        return Rect(self.number * _WIDTH, first, _WIDTH, count)

    @property
    def far(self) -> float:
        return float(not self.is_reversed)

    def nearer(self, or_equal: bool = False) -> Step:
        funcs = (GL.GREATER, GL.GEQUAL) if self.is_reversed else (GL.LESS, GL.LEQUAL)
        return DepthFunc(funcs[or_equal])

    @property
    def front(self) -> Draw:
        """It reaches over the strips of the frames to come."""
        return Draw(self.z(0.25), Rect(self.number * _WIDTH, 2, 40, 9), GREEN)

    @property
    def back(self) -> Draw:
        return Draw(self.z(0.5), self.rows(6, 12), RED)


def _opaque(frame: _Frame) -> Steps:
    return [frame.front, frame.back]


def _pre_pass(frame: _Frame, func: Step) -> Steps:
    depths = [ColorMask((0, 0, 0, 0)), frame.back, frame.front, ColorMask(WHITE)]
    return [*depths, _OFF, func, *_opaque(frame), _ON, frame.nearer()]


def _untested(draw: Draw) -> Steps:
    return [Disable(GL.DEPTH_TEST), draw, TEST_ON]


def _sky(frame: _Frame) -> Steps:
    sky = Draw(frame.z(0.75), frame.rows(0, _HEIGHT), WHITE)
    return [*_opaque(frame), _OFF, frame.nearer(or_equal=True), sky, _ON, frame.nearer()]


def _transparent(frame: _Frame) -> Steps:
    panes = [Draw(frame.z(0.375), frame.rows(8, 14), WHITE), Draw(frame.z(0.4375), frame.rows(14, 2), BLUE)]
    return [*_opaque(frame), Enable(GL.BLEND), _OFF, *panes, _ON, Disable(GL.BLEND)]


def _weapon(frame: _Frame) -> Steps:
    """Depth is cleared in mid-pass, for what must be in front of everything."""
    held = Draw(frame.z(0.625), frame.rows(9, 4), WHITE)
    return [*_opaque(frame), *clear_to(frame.far), held, replace(frame.front, rect=frame.rows(2, 4))]


def _split_screen(frame: _Frame) -> Steps:
    lower = scissored(Rect(0, 0, 40, 9), *clear_to(frame.z(0.375)), *_opaque(frame))
    return [*lower, *scissored(Rect(0, 9, 40, 15), *clear_to(frame.z(0.625)), *_opaque(frame))]


def _excursion(frame: _Frame) -> Steps:
    return [frame.front, Bind(1), *clear_to(frame.z(0.625)), frame.back, Bind(0), frame.back]


def _shadow(frame: _Frame, in_shader: bool) -> Steps:
    """The caster moves, so a lookup that sees another frame's map lights the wrong rows."""
    caster = Draw(frame.z(0.25), Rect(0, 12 + 3 * frame.number, 40, 4))
    casting = [Bind(1), ClearDepth(frame.far), Reconfigured("depth-only", (Clear(DEPTH), caster)), Bind(0)]
    lit = DrawLit(frame.z(0.375), frame.rows(6, 18), WHITE, in_shader)
    return [*casting, frame.front, lit]


_Part = Callable[[_Frame], Steps]
_SCENES: dict[str, tuple[int, _Part]] = {
    "pre-pass-equal": (0, lambda frame: _pre_pass(frame, DepthFunc(GL.EQUAL))),
    "pre-pass-or-equal": (1, lambda frame: _pre_pass(frame, frame.nearer(or_equal=True))),
    "background": (2, lambda x: [*_untested(Draw(x.z(0.125), x.rows(0, _HEIGHT), WHITE)), *_opaque(x)]),
    "overlay": (3, lambda x: [*_opaque(x), *_untested(Draw(x.z(0.75), x.rows(9, 4), WHITE))]),
    "sky": (4, _sky),
    "transparent": (5, _transparent),
    "weapon": (6, _weapon),
    "split-screen": (7, _split_screen),
    "excursion": (8, _excursion),
    "shadow": (9, lambda frame: _shadow(frame, in_shader=False)),
    "depth-lookup": (10, lambda frame: _shadow(frame, in_shader=True)),
}
# These two are cycles that the numbers pick from. Changing one changes every case.
_STARTS: tuple[_Part, ...] = (
    lambda frame: clear_to(frame.far),
    lambda frame: [ClearDepth(frame.far), Clear(BOTH)],
    lambda frame: [ClearBuffer(frame.far)],
    lambda frame: [ClearBuffer(frame.far, frame.number)],
)
_ENDS: tuple[tuple[str, Steps], ...] = (  # what comes between two frames
    ("unflushed", []),
    ("flushed", [Flush()]),
    ("invalidated", [Invalidate()]),
    ("left", [Bind(1), Clear(COLOR), Bind(0)]),
    ("invalidated-flushed", [InvalidateDepth(), Flush()]),
)
_TARGETS = {
    0: Target("d24s8"),
    1: Target("d32f", "texture"),
    2: Target("d24s8", samples=4),
    3: Target("d16", "texture"),
    4: Target(storage="window"),
}


def _in_front(frame: _Frame) -> Step:
    return ExpectColor(GREEN, frame.rows(2, 4))


def _api(number: int) -> Api:
    return "es" if number % 2 else "core"


@case_matrix(Rule.FRAMES_NEED_NO_READ)
def in_a_row() -> Variants:
    """Each of several frames gives the picture that its own clears, state and passes call for."""
    for label, (row, scene) in _SCENES.items():
        for column, target in _TARGETS.items():
            ending, end = _ENDS[(row + column + 1) % len(_ENDS)]
            frames = [_Frame(n, is_reversed=(row + column // 2) % 3 == 1) for n in range(_FRAMES)]
            steps: Steps = [TEST_ON, frames[0].nearer()]
            for frame in frames:
                start = _STARTS[(row // 2 + column) % len(_STARTS)]
                steps += [*(end if frame.number else []), *start(frame), *scene(frame)]
            if Bind(1) in steps:
                target = replace(target, other=target.format)
            if not all(x.applies(target.images[0], target.images[-1]) for x in steps):
                continue
            name = "-".join([label, *["reversed"] * frames[0].is_reversed, ending])
            steps.append(_in_front(frames[0]))
            # Drivers that are too old for a core profile have little but the window.
            api = "compat" if target.storage == "window" and row % 3 != 2 else _api(row + column)
            yield api, name, target, steps


_AFTER_PRESENTING: dict[str, tuple[int, Steps]] = {
    "kept": (0, []),
    "invalidated": (1, [Bind(1), InvalidateDepth(with_the_rest=True)]),
    "flushed": (2, [Flush()]),
    "source-invalidated": (3, [InvalidateSource()]),
}
_PRESENTED = {
    0: Target("d24s8", other="d24s8", other_samples=4),
    1: Target("d32f", other="d32f", other_samples=4),
    2: Target("d24s8", "texture", other="d24s8"),
}


@case_matrix(Rule.FRAMES_NEED_NO_READ)
def presented() -> Variants:
    """Each frame is cleared whole, drawn, and resolved or copied out before the next one replaces it."""
    for label, (row, end) in _AFTER_PRESENTING.items():
        for column, target in _PRESENTED.items():
            frames = [_Frame(n, is_reversed=target.format == "d32f") for n in range(_FRAMES)]
            steps: Steps = [TEST_ON, frames[0].nearer()]
            for frame in frames:
                steps += [Bind(1), ClearDepth(frame.z(0.75)), Clear(EVERYTHING), *_opaque(frame), Bind(0)]
                strip = frame.rows(0, _HEIGHT)
                # Colour first and depth after, or both at once.
                steps += [Blit(strip, bits=x) for x in ([COLOR, DEPTH] if row == column else [COLOR | DEPTH])]
                steps += end
            yield _api(row + column), label, target, [*steps, Bind(0), _in_front(frames[0])]


def _band(number: int) -> Rect:
    return Rect(0, 3 * number, 40, 3)


# Each write changes which rows are lit. The first gives the texture its contents.
_REWRITES: dict[str, list[Steps]] = {
    "drawn": [
        clear_to(0.875),
        [Draw(0.25, _band(0))],
        scissored(_band(1), *clear_to(0.25)),
        [Blit(_band(2))],
        [Upload(0.25, _band(3))],
        [ClearBuffer(0.25)],
        [Upload(0.875, None)],
        [Draw(0.25)],
    ],
    "copied": [
        clear_to(0.875),
        [CopyTexture(_band(0))],
        [CopyImage(_band(1))],
        [ClearTexture(0.25, _band(2))],
        [CopyNewTexture(Rect(0, 0, 40, 24))],
        [ClearTexture(0.875)],
    ],
}


@case_matrix(Rule.FRAMES_NEED_NO_READ)
def shadow_map_is_rewritten() -> Variants:
    """A lookup sees each kind of write since the last lookup, though the texture is not bound again."""
    for format in (x for x in FORMATS if x != "d32"):
        is_24_bit = format in ("d24", "d24s8")
        for label, in_shader in (("drawn", False), ("drawn", True), ("copied", is_24_bit)):
            steps: Steps = [*OVERWRITE]
            for number, write in enumerate(_REWRITES[label]):
                lit = DrawLitAsBound(0.8125, Rect(4 * number, 0, 4, _HEIGHT), WHITE, in_shader)
                steps += [Bind(1), *write, Bind(0), lit]
            steps.append(ExpectColor(WHITE, Rect(0, 0, 4, _HEIGHT)))
            api = _api(is_24_bit + in_shader) if label == "drawn" else "core"
            name = f"{label}-{'sampled' if in_shader else 'compared'}"
            yield api, name, Target(format, "texture", other=format), steps
