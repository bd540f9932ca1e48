"""glClearDepth, and the forms of clear."""

import math

from .vocabulary import *

_OUT_OF_RANGE = {
    "minus-tiny": -1e-7,
    "minus-1": -1.0,
    "above-1": 1.000001,
    "2": 2.0,
    "1e9": 1e9,
    "minus-1e9": -1e9,
}
_BUFFER_FORMS = {name: CLEAR_FORMS[name] for name in ("fv", "fi", "named-fv", "named-fi")}


@case(Rule.CLEAR_WRITES_VALUE, over=STATE_ONLY, untouched=True)
def value_starts_at_one() -> Steps:
    """A context that nothing has touched reports a clear value of 1."""
    return [ExpectState(GL.DEPTH_CLEAR_VALUE, 1.0)]


@case(Rule.CLEAR_WRITES_VALUE, over=DEPTH_FORMATS + WINDOW, each={"default": None, "0": 0.0}, untouched=True)
def first_clear(depth: float | None) -> Steps:
    """The first clear of a new buffer writes 1, or a 0 that is not mistaken for what is already there."""
    return [Clear(DEPTH), ExpectDepth(1.0)] if depth is None else [*clear_to(depth), ExpectDepth(depth)]


@case(Rule.CLEAR_WRITES_VALUE, over=ATTACHMENTS)
def writes_the_value() -> Steps:
    """A clear writes its value over drawn geometry, to every pixel and sample, and to nothing else."""
    steps: Steps = [TEST_ON, Draw(0.125, INNER)]
    for depth in (0.3, 0.0, 1.0, 0.7):
        steps += [*clear_to(depth), ExpectDepth(depth)]
    return [*steps, ExpectStencil(START_STENCIL), *probe(0.7)]


@case(Rule.CLEAR_WRITES_VALUE, over=SIZES)
def writes_at_every_size(target: Target) -> Steps:
    """A whole clear reaches every edge, and one that is a pixel short of them stops there."""
    inside = Rect(1, 1, max(target.size[0] - 2, 0), max(target.size[1] - 2, 0))
    return [*clear_to(0.3), ExpectDepth(0.3), *scissored(inside, *clear_to(1.0))]


@case(Rule.CLEAR_WRITES_VALUE, over=KEY_ATTACHMENTS)
def setting_touches_no_pixel() -> Steps:
    """glClearDepth alone changes nothing, the last value set wins, and it lasts for later clears."""
    unused = [ClearDepth(0.0), ExpectDepth(START_DEPTH), ClearDepth(0.5), ClearDepth(0.25)]
    return [*unused, Clear(DEPTH), ExpectDepth(0.25), TEST_ON, Draw(0.125), Clear(DEPTH), ExpectDepth(0.25)]


@case(Rule.CLEAR_WRITES_VALUE, over=KEY_FORMATS + WINDOW)
def value_is_set_while_masked() -> Steps:
    """A value that is set while writes are off is used once they are on."""
    return [DepthMask(False), ClearDepth(0.25), DepthMask(True), Clear(DEPTH), ExpectDepth(0.25)]


@case(
    Rule.CLEAR_VALUE_IS_CLAMPED,
    over=DEPTH_FORMATS + WINDOW,
    each={x: CLEAR_FORMS[x] for x in ("clear", "depthf")},
)
def value_is_clamped(clear: ClearTo) -> Steps:
    """A value outside [0, 1] clears to the nearer end, on float buffers too."""
    steps: Steps = []
    for depth in _OUT_OF_RANGE.values():
        steps += [*clear(0.5), *clear(depth), ExpectDepth(float(depth > 0))]
    return steps


@case(Rule.CLEAR_VALUE_IS_CLAMPED, over=STATE_ONLY, each=_OUT_OF_RANGE)
def clamped_when_set(depth: float) -> Steps:
    """The query reports the clamped value."""
    return [ClearDepth(0.5), ClearDepth(depth), ExpectState(GL.DEPTH_CLEAR_VALUE, float(depth > 0))]


@case(Rule.CLEAR_VALUE_IS_CLAMPED, over=FIXED_FORMATS, each=_BUFFER_FORMS)
def buffer_value_is_clamped(clear: ClearTo) -> Steps:
    """glClearBuffer clamps its value on a fixed-point buffer."""
    return [*clear(2.5), ExpectDepth(1.0), *clear(-0.5), ExpectDepth(0.0), *scissored(INNER, *clear(1.5))]


@case(Rule.CLEAR_VALUE_IS_REPORTED, over=[*STATE_ONLY, Target("d16")], each=GETTERS)
def value_is_reported(getter: Getter) -> Steps:
    """The query gives the value that was set, not one rounded to the buffer, with the mask on or off."""
    steps: Steps = []
    for depth in (0.0, 0.25, 1 / 3, 0.5, 1e-6, 1 - math.ldexp(1, -20), 1.0):
        steps += [ClearDepth(depth), ExpectState(GL.DEPTH_CLEAR_VALUE, depth, getter)]
    return [*steps, DepthMask(False), *steps]


@case(Rule.CLEAR_IS_BOUNDED, over=FEWER_ATTACHMENTS)
def obeys_scissor() -> Steps:
    """A scissored clear writes its box alone, and the box does nothing once the test is off."""
    partial = [*scissored(INNER, *clear_to(0.25)), ExpectDepth(0.25, INNER), ExpectDepth()]
    return [*partial, *clear_to(0.75), ExpectDepth(0.75), *scissored(BESIDE, *clear_to(0.0))]


@case(Rule.CLEAR_IS_BOUNDED, over=KEY_ATTACHMENTS, each=CLEAR_FORMS)
def every_clear_obeys_scissor(clear: ClearTo) -> Steps:
    """Each form of clear writes the scissor box alone, and leaves the clear value as it was."""
    ends = [*scissored(BESIDE, *clear(0.0)), *scissored(Rect(0, 20, 9, 4), *clear(1.0))]
    return [*scissored(INNER, *clear(0.25)), *ends, ExpectDepth(0.25, INNER)]


@case(
    Rule.CLEAR_IS_BOUNDED,
    over=KEY_FORMATS + WINDOW,
    each={
        "empty": Rect(4, 4, 0, 0),
        "no-height": Rect(0, 0, 40, 0),
        "pixel": Rect(39, 23, 1, 1),
        "at-origin": Rect(0, 0, 13, 7),
        "full-width": Rect(0, 3, 40, 5),
        "full-height": Rect(8, 0, 16, 24),
        "full-size-shifted": Rect(1, 1, 40, 24),
        "exact": Rect(0, 0, 40, 24),
        "negative": Rect(-5, -7, 12, 12),
        "oversize": Rect(-9, -9, 999, 999),
        "outside": Rect(100, 100, 8, 8),
    },
)
def scissor_box(box: Rect, target: Target) -> Steps:
    """A clear writes where the box and the framebuffer overlap."""
    overlap = box.intersect(target.whole)
    pinned = ExpectDepth(START_DEPTH) if overlap.is_empty else ExpectDepth(0.25, overlap)
    return [*scissored(box, *clear_to(0.25)), pinned]


@case(Rule.CLEAR_IS_BOUNDED, over=KEY_FORMATS, each=CLEAR_FORMS)
def obeys_rasterizer_discard(clear: ClearTo) -> Steps:
    """Each form of clear is ignored under rasterizer discard."""
    return [Enable(GL.RASTERIZER_DISCARD), *clear(0.25), ExpectDepth(START_DEPTH)]


@case(
    Rule.CLEAR_IS_BOUNDED,
    over=[*PACKED_FORMATS, *varied(PACKED_FORMATS, storage="texture", samples=4), *WINDOW],
)
def reaches_named_buffers_only() -> Steps:
    """Depth, stencil and colour are each cleared without the others."""
    others = [
        Clear(Bits(0)),
        Clear(STENCIL),
        Clear(COLOR),
        *scissored(INNER, Clear(STENCIL)),
        ExpectDepth(START_DEPTH),
    ]
    depth = [ClearStencil(0x11), ClearColor(GREEN), Clear(DEPTH), *scissored(INNER, *clear_to(0.0))]
    return [*others, *depth, ExpectStencil(CLEAR_STENCIL), ExpectColor(RED)]


@case(Rule.CLEAR_IS_BOUNDED, over=KEY_FORMATS, each={x: CLEAR_FORMS[x] for x in ("clear", "fv", "fi")})
def ignores_read_framebuffer(clear: ClearTo) -> Steps:
    """A clear goes to the draw framebuffer."""
    return [Bind(1, read_only=True), *clear(0.25), ExpectDepth(0.25)]


@case(Rule.CLEAR_IS_BOUNDED, over=KEY_FORMATS, each={x: CLEAR_FORMS[x] for x in ("named-fv", "named-fi")})
def reaches_unbound_framebuffer(clear: ClearTo) -> Steps:
    """glClearNamedFramebuffer reaches its framebuffer, under the mask, and leaves the binding alone."""
    named = [Bind(1), *clear(0.25), DepthMask(False), *clear(0.75), DepthMask(True)]
    return [*named, *scissored(INNER, *clear_to(0.0)), Bind(0), ExpectDepth(0.25)]


@case(
    Rule.CLEAR_IGNORES_OTHER_STATE,
    over=KEY_FORMATS + WINDOW,
    each={
        "depth-test": [TEST_ON, DepthFunc(GL.NEVER)],
        "stencil-test": [Enable(GL.STENCIL_TEST), StencilFunc(GL.NEVER, 1), StencilOp(*[GL.REPLACE] * 3)],
        "range": [DepthRange(0.25, 0.5)],
        "reversed-range": [DepthRange(1.0, 0.0)],
        "clamp": [DepthRange(0.25, 0.5), Enable(GL.DEPTH_CLAMP)],
        "clip-control": [ClipControl(GL.ZERO_TO_ONE)],
        "offset": [Enable(GL.POLYGON_OFFSET_FILL), PolygonOffset(4.0, 4096.0)],
        "viewport": [Viewport(INNER)],
        "culling-and-blending": [Enable(GL.CULL_FACE), Enable(GL.BLEND)],
        "program": [Draw(0.5, shader="discards")],
    },
)
def ignores(state: Steps, target: Target) -> Steps:
    """Whole and scissored clears, which drivers often turn into draws, are the same under this state."""
    buffer = [] if target.storage == "window" else scissored(BESIDE, ClearBuffer(0.875))
    partial = [
        *scissored(INNER, *clear_to(0.125)),
        *buffer,
        ExpectDepth(0.125, INNER),
        ExpectColor(START_COLOR),
    ]
    return [*state, *clear_to(0.75), ExpectDepth(0.75), *partial]


@case(
    Rule.CLEAR_IGNORES_OTHER_STATE,
    over=[*ONE_FORMAT, Target("d16", "texture", samples=4)],
    each=[name for name, x in UNRELATED.items() if x.spoils_draws],
)
def ignores_draw_setting(setting: str) -> Steps:
    """State that would spoil a draw makes no difference to whole and scissored clears."""
    partial = Despite(setting, tuple(scissored(INNER, *clear_to(0.125))))
    return [Despite(setting, tuple(clear_to(0.75))), ExpectDepth(0.75), partial, ExpectDepth(0.125, INNER)]


@case(Rule.CLEAR_IS_BOUNDED, over=KEY_FORMATS)
def outlives_invalidated_color() -> Steps:
    """Invalidating colour loses neither cleared nor drawn depth."""
    return [*clear_to(0.75), TEST_ON, Draw(0.25, INNER), Invalidate(color=True), ExpectDepth(0.25, INNER)]


@case(Rule.CLEAR_IGNORES_OTHER_STATE, over=KEY_FORMATS + WINDOW, each=CLEAR_FORMS)
def leaves_state_in_effect(clear: ClearTo) -> Steps:
    """After a scissored clear, draws still use the app's range, function and mask."""
    state = [TEST_ON, DepthFunc(GL.GREATER), DepthRange(0.5, 1.0), ClearDepth(0.375)]
    drawn = [*scissored(INNER, *clear(0.25)), Draw(0.5), DepthMask(False), *clear(0.0), Draw(0.75)]
    return [*state, *drawn, ExpectDepth(0.75)]


@case(
    Rule.CLEAR_IS_BOUNDED,
    over=[
        Target("d16", "window"),
        Target("d24", "window"),
        Target("d32", "window"),
        Target("d16", "window", samples=4),
    ],
)
def reaches_named_buffers_of_window() -> Steps:
    """In each kind of window, colour and depth are each cleared without touching the other."""
    color = [TEST_ON, Draw(0.25, INNER), Clear(COLOR), Clear(COLOR | STENCIL), ExpectDepth(0.25, INNER)]
    return [*color, Draw(0.5), Clear(DEPTH), ExpectColor(GREEN, BESIDE), DepthMask(False), *clear_to(0.5)]


@case(Rule.CLEAR_IS_BOUNDED, over=ONE_FORMAT, each={"depth": STENCIL, "stencil": DEPTH}, apis=("core", "es"))
def keeps_its_box_under_the_next(other: Bits) -> Steps:
    """A scissored clear of depth or stencil stays in its box, though all of the other is cleared next."""
    steps = [Finish(), *scissored(INNER, ClearBuffer(0.25, 0x11)), Clear(other)]
    return [*steps, ExpectDepth(1.0 if other == DEPTH else START_DEPTH, BESIDE)]
