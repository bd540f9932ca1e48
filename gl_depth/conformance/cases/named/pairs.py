"""Every pair of state changes, draws and clears, back to back, as a driver would merge or reorder them."""

from .vocabulary import *

# More than one tile of 64 across and up, and parts of others.
_TARGET = Target("d24s8", size=(80, 72))
_TILE, _STRIP = Rect(0, 0, 70, 66), Rect(9, 30, 66, 12)


def _drawn(func: GL, draw: Draw) -> tuple[Steps, Steps]:
    return [DepthFunc(func), draw], [DepthFunc(GL.LESS)]


def _switched(capability: GL) -> tuple[Steps, Steps]:
    return [Enable(capability)], [Disable(capability)]


# Each action, and what undoes the state that it leaves.
ACTIONS: dict[str, tuple[Steps, Steps]] = {
    "mask-off": ([DepthMask(False)], [DepthMask(True)]),
    "test-off": ([Disable(GL.DEPTH_TEST)], [TEST_ON]),
    "func": ([DepthFunc(GL.GEQUAL)], [DepthFunc(GL.LESS)]),
    "range": ([DepthRange(0.875, 0.125)], [DepthRange(0.0, 1.0)]),
    "scissor": _switched(GL.SCISSOR_TEST),
    "stencil-test": _switched(GL.STENCIL_TEST),
    "offset": _switched(GL.POLYGON_OFFSET_FILL),
    "color-off": ([ColorMask((0, 0, 0, 0))], [ColorMask((1, 1, 1, 1))]),
    "rebind": ([Bind(1), Bind(0)], []),
    "draw": ([Draw(0.3125, _TILE)], []),
    "draw-greater": _drawn(GL.GREATER, Draw(0.8125)),
    "draw-always": _drawn(GL.ALWAYS, Draw(0.75, _TILE)),
    "draw-notequal": _drawn(GL.NOTEQUAL, Draw(0.84375, _STRIP)),
    "draw-depth": _drawn(GL.ALWAYS, Draw(0.78125, _TILE, shader="writes-depth")),
    "draw-discard": ([Draw(0.28125, kill="discard-stripes")], []),
    "clear-1": (clear_to(1.0), []),
    "clear-0": (clear_to(0.0), []),
    "clear-all": ([ClearDepth(0.875), Clear(EVERYTHING)], []),
    "clear-part": (scissored(_TILE, *clear_to(0.90625)), [Scissor(_STRIP)]),
    "clear-others": ([Clear(COLOR | STENCIL)], []),
    "clear-buffer": ([ClearBuffer(0.71875, 0x11)], []),
}


@case(Rule.COMMANDS_KEEP_ORDER, over=[_TARGET], each=ACTIONS, apis=("core", "es"))
def each_action_after(first: Steps, undo_first: Steps) -> Steps:
    """This action is followed by each other one, with no flush. Later draws and a read see both effects."""
    steps: Steps = [TEST_ON, Scissor(_STRIP), StencilFunc(GL.EQUAL, 0x11), PolygonOffset(0.0, 1024.0)]
    # The pass is under way, so the driver has bounds on depth that the pair can make stale.
    opening = [ClearDepth(0.5), Clear(EVERYTHING), Draw(0.375, Rect(0, 0, 40, 72), BLUE)]
    probes = [
        Draw(0.65625, Rect(0, 0, 80, 36), (1, 1, 0, 1)),
        DepthFunc(GL.GREATER),
        Draw(0.34375, Rect(0, 36, 80, 36), BLUE),
    ]
    for second, undo_second in ACTIONS.values():
        under_both = Draw(0.4375, Rect(30, 20, 50, 30), (1, 1, 1, 1))
        steps += [*opening, *first, *second, under_both, *undo_second, *undo_first, *probes]
        steps += [DepthFunc(GL.LESS), ExpectDepth(), ExpectColor()]
    return [*steps, *clear_to(0.25), ExpectDepth(0.25)]
