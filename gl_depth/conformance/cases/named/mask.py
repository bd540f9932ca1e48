"""glDepthMask."""

from .vocabulary import *

_RAW_BYTES = {str(byte): byte for byte in (1, 2, 3, 128, 255)}
_PRIMITIVES = (
    "strip",
    "fan",
    "back-facing",
    "indexed",
    "instanced",
    "points",
    "lines",
    "immediate",
    "bitmap",
)


@case(Rule.MASK_STARTS_ON, over=STATE_ONLY, untouched=True)
def starts_on() -> Steps:
    """A context that nothing has touched reports the mask on."""
    return [ExpectState(GL.DEPTH_WRITEMASK, True, "Boolean")]


@case(Rule.MASK_STARTS_ON, over=KEY_FORMATS + WINDOW, untouched=True)
def writes_without_being_set() -> Steps:
    """Clears and draws write depth before glDepthMask is ever called."""
    return [Clear(DEPTH), ExpectDepth(1.0), TEST_ON, Draw(0.25), ExpectDepth(0.25)]


@case(Rule.MASK_STARTS_ON, over=ONE_FORMAT + WINDOW, untouched=True)
def first_call_turns_it_off() -> Steps:
    """The first glDepthMask(GL_FALSE) is not skipped as redundant."""
    return [Clear(DEPTH), DepthMask(False), *clear_to(0.25), ExpectDepth(1.0)]


@case(Rule.MASK_IS_NONZERO, over=ONE_FORMAT, each=_RAW_BYTES)
def raw_byte_lets_clears_write(byte: int) -> Steps:
    """Any non-zero byte enables a clear's writes."""
    return [DepthMask(0), DepthMask(byte), *clear_to(0.25), ExpectDepth(0.25), DepthMask(True)]


@case(Rule.MASK_IS_NONZERO, over=ONE_FORMAT, each=_RAW_BYTES)
def raw_byte_lets_draws_write(byte: int) -> Steps:
    """Any non-zero byte enables a draw's writes."""
    return [TEST_ON, DepthMask(0), DepthMask(byte), Draw(0.25), ExpectDepth(0.25), DepthMask(True)]


@case(Rule.MASK_IS_REPORTED, over=STATE_ONLY, each=_RAW_BYTES, strict=True)
def raw_byte_reads_as_true(byte: int) -> Steps:
    """Any non-zero byte is reported as true. Anything but GL_TRUE itself is advisory."""
    return [DepthMask(0), DepthMask(byte), ExpectState(GL.DEPTH_WRITEMASK, True, "Boolean"), DepthMask(True)]


@case(Rule.MASK_IS_REPORTED, over=STATE_ONLY + ONE_FORMAT + [Target(None)], each=GETTERS)
def is_reported(getter: Getter) -> Steps:
    """The query follows each change, and each repeat, with the test off or on."""
    steps: Steps = []
    for flag in (False, True, True, False, False, True):
        steps += [DepthMask(flag), ExpectState(GL.DEPTH_WRITEMASK, flag, getter)]
    return [*steps, TEST_ON, *steps]


@case(Rule.CLEAR_OBEYS_MASK, over=ATTACHMENTS)
def clear_is_blocked() -> Steps:
    """With writes off, a clear leaves the depth buffer as it was."""
    return [*clear_to(0.25), DepthMask(False), *clear_to(0.75), ExpectDepth(0.25), *probe(0.25)]


@case(Rule.CLEAR_OBEYS_MASK, over=KEY_ATTACHMENTS, each=CLEAR_FORMS)
def every_clear_is_blocked(clear: ClearTo) -> Steps:
    """Whole or scissored, to 0, 1 or between, each form of clear writes only with the mask on."""
    blocked = [*clear(0.0), *clear(1.0), *clear(0.75), *scissored(INNER, *clear(0.5))]
    return [
        DepthMask(False),
        *blocked,
        ExpectDepth(START_DEPTH),
        DepthMask(True),
        *clear(0.5),
        ExpectDepth(0.5),
    ]


@case(Rule.CLEAR_OBEYS_MASK, over=FEWER_ATTACHMENTS)
def buffer_clear_is_blocked() -> Steps:
    """On every kind of attachment, glClearBuffer writes depth only with the mask on."""
    blocked = [DepthMask(False), ClearBuffer(0.75), ClearBuffer(0.0, 0x3C)]
    return [ClearBuffer(0.25), *blocked, ExpectDepth(0.25), DepthMask(True), ClearBuffer(0.5, 0x11)]


@case(
    Rule.DRAW_OBEYS_MASK,
    over=ONE_FORMAT,
    each={
        "blending": [Enable(GL.BLEND)],
        "culling": [Enable(GL.CULL_FACE)],
        "stencil-test": [Enable(GL.STENCIL_TEST)],
        "scissor": [Scissor(LEFT), Enable(GL.SCISSOR_TEST)],
        "offset": [Enable(GL.POLYGON_OFFSET_FILL)],
        "clamp": [Enable(GL.DEPTH_CLAMP)],
        "reversed-range": [DepthRange(1.0, 0.0)],
        "clip-control": [ClipControl(GL.ZERO_TO_ONE)],
    },
)
def holds_under(state: Steps) -> Steps:
    """State that makes a driver use different code for a draw does not change what the mask does."""
    blocked = [*OVERWRITE, *state, DepthMask(False), Draw(0.75), Clear(DEPTH), ExpectDepth(START_DEPTH)]
    return [*blocked, DepthMask(True), Draw(0.75, INNER)]


@case(Rule.DRAW_OBEYS_MASK, over=ATTACHMENTS)
def draw_is_blocked() -> Steps:
    """With writes off a passing draw writes colour alone, and with them on again it writes depth."""
    blocked = [TEST_ON, DepthMask(False), Draw(0.25), ExpectDepth(START_DEPTH), ExpectColor(GREEN)]
    return [*blocked, *probe(START_DEPTH), DepthMask(True), Draw(0.5, INNER, RED), ExpectDepth(0.5, INNER)]


@case(Rule.DRAW_OBEYS_MASK, over=KEY_FORMATS, each=_PRIMITIVES)
def holds_for_primitive(kind: str) -> Steps:
    """Each kind of primitive writes depth with the mask on, and not with it off."""
    blocked = [TEST_ON, DepthMask(False), Draw(0.25, INNER, primitive=kind), ExpectDepth(START_DEPTH)]
    return [
        *blocked,
        DepthMask(True),
        Draw(0.25, BESIDE, primitive=kind),
        ExpectDepth(0.25, Rect(22, 3, 15, 17)),
    ]


@case(Rule.DRAW_OBEYS_MASK, over=[*DEPTH_FORMATS, Target("d24s8", "texture", samples=4)])
def holds_for_shader_depth() -> Steps:
    """gl_FragDepth is written with the mask on, and not with it off."""
    blocked = [TEST_ON, DepthMask(False), Draw(0.25, shader="writes-depth"), ExpectDepth(START_DEPTH)]
    return [*blocked, DepthMask(True), Draw(0.25, shader="writes-depth"), ExpectDepth(0.25)]


@case(Rule.DRAW_OBEYS_MASK, over=SIZES)
def holds_at_every_size(target: Target) -> Steps:
    """Masked draws and clears change no pixel, and unmasked ones reach the last row and column."""
    blocked = [*OVERWRITE, DepthMask(False), Draw(0.25), *clear_to(0.75), ExpectDepth(START_DEPTH)]
    corner = Rect(target.size[0] // 2, target.size[1] // 2, *target.size).intersect(target.whole)
    return [*blocked, DepthMask(True), Draw(0.125, corner), ExpectDepth(0.125, corner)]


@case(Rule.MASKS_ARE_INDEPENDENT, over=[*PACKED_FORMATS, *varied(PACKED_FORMATS, samples=4), *WINDOW])
def spares_color_and_stencil() -> Steps:
    """With depth writes off, clears and draws still write colour and stencil."""
    cleared = [DepthMask(False), Clear(EVERYTHING), ExpectColor(CLEAR_COLOR), ExpectStencil(CLEAR_STENCIL)]
    stencil = [Enable(GL.STENCIL_TEST), StencilFunc(GL.ALWAYS, 0x11), StencilOp(GL.KEEP, GL.KEEP, GL.REPLACE)]
    return [
        *cleared,
        *stencil,
        TEST_ON,
        Draw(0.25),
        ExpectColor(GREEN),
        ExpectStencil(0x11),
        ExpectDepth(START_DEPTH),
    ]


@case(
    Rule.MASKS_ARE_INDEPENDENT,
    over=[*PACKED_FORMATS, Target("d16"), *WINDOW],
    each={
        "color": [ColorMask((0, 0, 0, 0))],
        "some-color": [ColorMask((0, 1, 1, 0))],
        "stencil": [StencilMask(0)],
        "some-stencil": [StencilMask(0x0F)],
        "color-and-stencil": [ColorMask((0, 0, 0, 0)), StencilMask(0)],
        "index": [IndexMask(0)],
    },
)
def ignores_other_mask(masks: Steps) -> Steps:
    """Other masks neither block depth writes nor let them through."""
    written = [
        *masks,
        ClearDepth(0.75),
        Clear(EVERYTHING),
        ExpectDepth(0.75),
        TEST_ON,
        Draw(0.5),
        ExpectDepth(0.5),
    ]
    return [*written, DepthMask(False), *masks, Clear(EVERYTHING), Draw(0.25), ExpectDepth(0.5)]


@case(Rule.MASKS_ARE_INDEPENDENT, over=PACKED_FORMATS, each=CLEAR_FORMS)
def every_clear_ignores_other_masks(clear: ClearTo) -> Steps:
    """Each form of clear writes depth, and only depth, with colour and stencil masked."""
    masked = [ColorMask((0, 0, 0, 0)), StencilMask(0), *clear(0.75), ExpectDepth(0.75)]
    return [*masked, *scissored(INNER, *clear(0.25)), ExpectStencil(START_STENCIL)]


@case(Rule.CLEAR_OBEYS_MASK, over=ONE_FORMAT + WINDOW)
def clear_with_accumulation_is_blocked() -> Steps:
    """Naming the accumulation buffer as well changes nothing about depth."""
    both = Clear(DEPTH | Bit.ACCUM_BUFFER_BIT)
    return [DepthMask(False), both, ExpectDepth(START_DEPTH), DepthMask(True), both, ExpectDepth(1.0)]


@case(Rule.MASKS_ARE_INDEPENDENT, over=PACKED_FORMATS, each={"on": True, "off": False})
def leaves_other_masks(flag: bool) -> Steps:
    """Setting the depth mask changes neither the other masks nor their effect."""
    return [
        ColorMask((0, 1, 0, 0)),
        StencilMask(0),
        DepthMask(not flag),
        DepthMask(flag),
        ExpectState(GL.COLOR_WRITEMASK, (0, 1, 0, 0), "Boolean"),
        ExpectState(GL.STENCIL_WRITEMASK, 0, "Integer"),
        Clear(EVERYTHING),
        ExpectColor(START_COLOR),
        ExpectStencil(START_STENCIL),
    ]


@case(Rule.MASKS_ARE_INDEPENDENT, over=STATE_ONLY)
def leaves_index_mask() -> Steps:
    """Setting the depth mask does not change the index mask."""
    index = ExpectState(GL.INDEX_WRITEMASK, 5, "Integer")
    return [IndexMask(5), DepthMask(False), index, DepthMask(True), index]
