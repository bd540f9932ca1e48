"""The depth test."""

from .vocabulary import *

_STRIPES = [Rect(x, 1, 7, 22) for x in (1, 9, 17, 25)]


@case(Rule.DISABLED_TEST_WRITES_NOTHING, over=KEY_ATTACHMENTS, each={"mask-on": True, "mask-off": False})
def disabled_writes_nothing(flag: bool) -> Steps:
    """With the test disabled, a draw passes whatever the function, and writes no depth."""
    never = [DepthFunc(GL.NEVER), Draw(0.75), ExpectColor(GREEN)]
    was_on = [*OVERWRITE, Disable(GL.DEPTH_TEST), Draw(0.25, color=RED)]
    return [DepthMask(flag), Draw(0.25, color=RED), *never, *was_on, ExpectDepth(START_DEPTH)]


@case(Rule.DISABLED_TEST_WRITES_NOTHING, over=PACKED_FORMATS)
def disabled_ignores_shader_and_stencil() -> Steps:
    """Neither gl_FragDepth nor the stencil test makes a disabled depth test write."""
    stencil = [Enable(GL.STENCIL_TEST), StencilFunc(GL.ALWAYS, 0x11), StencilOp(GL.KEEP, GL.KEEP, GL.REPLACE)]
    return [
        Draw(0.25, shader="writes-depth"),
        *stencil,
        Draw(0.75),
        ExpectDepth(START_DEPTH),
        ExpectStencil(0x11),
    ]


@case(Rule.ALWAYS_WRITES, over=FEWER_ATTACHMENTS)
def always_writes() -> Steps:
    """GL_ALWAYS writes a farther depth as well as a nearer one."""
    return [*OVERWRITE, Draw(0.875), ExpectDepth(0.875), Draw(0.125), ExpectDepth(0.125), *probe(0.125)]


@case(Rule.ALWAYS_WRITES, over=DEPTH_FORMATS)
def always_writes_the_planes() -> Steps:
    """Geometry that lies on the near or the far plane is drawn and written."""
    return [*OVERWRITE, Draw(0.0, LEFT), Draw(1.0, RIGHT), ExpectDepth(0.0, LEFT), ExpectDepth(1.0, RIGHT)]


@case(Rule.TEST_COMPARES, over=STATE_ONLY + ONE_FORMAT, untouched=True)
def starts_disabled_with_less(target: Target) -> Steps:
    """A new context has the test off and the function GL_LESS."""
    state: Steps = [
        ExpectState(GL.DEPTH_TEST, False, "Boolean"),
        ExpectState(GL.DEPTH_FUNC, GL.LESS, "Integer"),
    ]
    drawn = [
        Clear(EVERYTHING),
        TEST_ON,
        Draw(0.5),
        Draw(0.5, color=RED),
        Draw(0.75, color=RED),
        ExpectColor(GREEN),
    ]
    return state + (drawn if target.images else [])


def _against_each_relation(func: GL, write: bool) -> Steps:
    nearer, equal, farther, _ = _STRIPES
    steps = [*OVERWRITE, Draw(0.5, equal, START_COLOR), DepthFunc(func), DepthMask(write)]
    for bit, (rect, z, before) in enumerate(
        [(nearer, 0.25, START_DEPTH), (equal, 0.5, 0.5), (farther, 0.75, START_DEPTH)]
    ):
        passes = bool(func >> bit & 1)
        steps += [Draw(z, rect), ExpectColor(GREEN if passes else START_COLOR, rect)]
        steps += [ExpectDepth(z if passes and write else before, rect)]
    return steps


@case(Rule.TEST_COMPARES, over=KEY_FORMATS + WINDOW, each=FUNCS)
def compares(func: GL) -> Steps:
    """Each function passes and writes exactly the nearer, equal or farther fragments that it names."""
    return _against_each_relation(func, write=True)


@case(Rule.TEST_COMPARES, over=DEPTH_FORMATS)
def ties_within_one_pass() -> Steps:
    """Each function handles equal depths. No read comes between the draws, as a tiled GPU may round then."""
    columns = {func: Rect(5 * index, 0, 5, 24) for index, func in enumerate(FUNCS.values())}
    first = [Draw(0.3, rect, RED) for rect in columns.values()]
    again = [step for func, rect in columns.items() for step in (DepthFunc(func), Draw(0.3, rect))]
    return [
        TEST_ON,
        *first,
        *again,
        ExpectColor(RED, columns[GL.LESS]),
        ExpectColor(GREEN, columns[GL.LEQUAL]),
    ]


@case(Rule.TEST_COMPARES, over=ONE_FORMAT, each=FUNCS)
def compares_with_mask_off(func: GL) -> Steps:
    """With writes off, each function still rejects the same fragments."""
    return _against_each_relation(func, write=False)


@case(Rule.TEST_COMPARES, over=DEPTH_FORMATS, each={"0": 0.0, "1": 1.0})
def cleared_end_equals_drawn_end(depth: float) -> Steps:
    """A clear to 0 or 1 is exactly equal to a fragment at that depth."""
    draw = Draw(depth, shader="writes-depth")
    return [*clear_to(depth), TEST_ON, DepthFunc(GL.EQUAL), draw, ExpectColor(GREEN)]


@case(Rule.TEST_COMPARES, over=KEY_ATTACHMENTS)
def slope_crosses_cleared_depth() -> Steps:
    """A sloping polygon passes on its near side and fails on its far side."""
    return [
        TEST_ON,
        Draw(0.25, slope=1 / 64),
        ExpectColor(GREEN, LEFT),
        ExpectDepth(START_DEPTH, Rect(26, 0, 14, 24)),
    ]


@case(Rule.TEST_COMPARES, over=PACKED_FORMATS, each={"mask-on": True, "mask-off": False})
def picks_the_stencil_operation(flag: bool) -> Steps:
    """The stencil operation follows the depth test's result, whatever the mask."""
    stencil = [Enable(GL.STENCIL_TEST), StencilFunc(GL.ALWAYS, 0x11), StencilOp(GL.KEEP, GL.REPLACE, GL.KEEP)]
    return [
        *stencil,
        TEST_ON,
        DepthMask(flag),
        Draw(0.25, LEFT),
        Draw(0.75, RIGHT),
        ExpectStencil(0x11, RIGHT),
    ]


@case(Rule.NO_BUFFER_PASSES, over=[Target(None), Target(None, other="d24s8")])
def passes_without_a_buffer() -> Steps:
    """With no depth buffer even GL_NEVER passes. A depth clear raises no error, and changes no buffer."""
    return [*clear_to(0.0), TEST_ON, DepthFunc(GL.NEVER), Draw(0.5), ExpectColor(GREEN)]


@case(
    Rule.DISCARD_WRITES_NOTHING,
    over=PACKED_FORMATS,
    each={
        "shader": [Draw(0.25, shader="discards")],
        "rasterizer": [Enable(GL.RASTERIZER_DISCARD), Draw(0.25)],
        "culling": [Enable(GL.CULL_FACE), Draw(0.25, primitive="back-facing")],
        "stencil": [Enable(GL.STENCIL_TEST), StencilFunc(GL.EQUAL, 0x11), Draw(0.25)],
        "scissor": scissored(INNER, Draw(0.25, BESIDE)),
        "clipping": [Draw(-0.25), Draw(1.25)],
    },
)
def discarded_by(discarded_draw: Steps) -> Steps:
    """A fragment that never reaches the depth test writes nothing."""
    return [*OVERWRITE, *discarded_draw, ExpectDepth(START_DEPTH), ExpectColor(START_COLOR)]


@case(Rule.DISCARD_WRITES_NOTHING, over=[*KEY_ATTACHMENTS, Target(samples=4)])
def draw_obeys_scissor() -> Steps:
    """A scissored draw writes every sample in the box, and none outside it."""
    return [TEST_ON, *scissored(INNER, Draw(0.25)), ExpectDepth(0.25, INNER)]


@case(Rule.DISCARD_WRITES_NOTHING, over=KEY_FORMATS)
def early_test_precedes_discard() -> Steps:
    """With early fragment tests, depth is written before the shader discards, if the mask allows."""
    early = "tests-early-then-discards"
    drawn = [TEST_ON, Draw(0.25, LEFT, shader=early), DepthMask(False), Draw(0.25, RIGHT, shader=early)]
    return [*drawn, ExpectDepth(0.25, LEFT), ExpectDepth(START_DEPTH, RIGHT), ExpectColor(START_COLOR)]


@case(
    Rule.TEST_COMPARES,
    over=[*(Target("d16", size=(side, 2)) for side in (8192, 16384, 32768)), Target(size=(2, 16384))],
)
def works_at_the_size_limit(target: Target) -> Steps:
    """Clears and draws reach the last pixel of the widest and tallest buffers that drivers allow."""
    corner = Rect(target.size[0] - 2, target.size[1] - 2, 2, 2)
    return [
        *clear_to(0.75),
        TEST_ON,
        Draw(0.5),
        *scissored(corner, *clear_to(0.25)),
        Draw(0.375),
        ExpectDepth(0.25, corner),
    ]


@case(
    Rule.TEST_COMPARES,
    over=[
        Target(format, "texture", samples=count)
        for format in ("d16", "d24s8", "d32f")
        for count in (2, 8, 16)
    ],
)
def works_at_each_sample_count() -> Steps:
    """Each sample is cleared, tested and written."""
    return [*clear_to(0.75), TEST_ON, Draw(0.5, INNER), Draw(0.875), ExpectDepth(0.5, INNER)]


@case(Rule.DISCARD_WRITES_NOTHING, over=KEY_FORMATS)
def query_counts_what_passes() -> Steps:
    """An occlusion query counts the fragments that pass the depth test, with the mask on or off."""
    counted = [
        Draw(0.25, INNER, counted=True),
        ExpectCount(13 * 11),
        Draw(0.5, INNER, counted=True),
        ExpectCount(0),
    ]
    return [
        TEST_ON,
        *counted,
        DepthMask(False),
        ColorMask((0, 0, 0, 0)),
        Draw(0.5, counted=True),
        ExpectCount(40 * 24 - 13 * 11),
    ]


@case(
    Rule.TEST_COMPARES,
    over=DEPTH_FORMATS,
    each={
        "sloped": Draw(0.2, slope=1 / 77),
        "perspective": Draw(0.0, corners=((-8, -8, 0.1, 1.0), (120, -8, 0.9, 8.0), (-8, 80, 0.3, 0.5))),
    },
)
def second_pass_equals_first(draw: Draw) -> Steps:
    """After a pass for depth alone, the same geometry passes GL_EQUAL under another fragment shader."""
    first = [*OVERWRITE, ColorMask((0, 0, 0, 0)), replace(draw, shader="no-output"), ColorMask((1, 1, 1, 1))]
    second = [
        DepthMask(False),
        DepthFunc(GL.EQUAL),
        replace(draw, color=RED),
        replace(draw, kill="discard-stripes"),
    ]
    return [*first, *second, ExpectColor(GREEN, Rect(2, 0, 3, 24)), ExpectColor(RED, Rect(1, 0, 1, 24))]


@case(Rule.TEST_COMPARES, over=[Target("d24s8", samples=4), Target("d32f", "texture", samples=4)])
def samples_keep_their_own_depth() -> Steps:
    """Each sample stores the depth that its own run of the shader gave, and is tested against that."""
    steps: Steps = [*OVERWRITE, Draw(0.5, shader="depth-per-sample"), DepthMask(False)]
    for func in (GL.LESS, GL.GREATER):
        steps += [DepthFunc(func), Draw(0.375, counted=True), ExpectCount(40 * 24)]
    return [*steps, DepthMask(True), Draw(0.75, INNER), ExpectDepth(0.75, INNER)]
