"""The compatibility profile: glBegin, pixel rectangles, display lists and the attribute stack."""

from .vocabulary import *

_CHANGES: dict[str, Step] = {
    "mask": DepthMask(False),
    "clear-value": ClearDepth(0.25),
    "func": DepthFunc(GL.NEVER),
    "range": DepthRange(0.25, 0.5),
}
_EVERY_CHANGE = [*_CHANGES.values(), TEST_ON]
_SMALL = Rect(2, 3, 5, 4)


@case(
    Rule.BEGIN_END_REFUSES,
    over=DEPTH_FORMATS + WINDOW,
    each={
        **_CHANGES,
        "same-mask": DepthMask(True),
        "same-clear-value": ClearDepth(1.0),
        "clear": Clear(DEPTH),
    },
)
def begin_end_refuses(call: Step) -> Steps:
    """The call is an error even if it would change nothing, and what follows is as if it was not made."""
    refused = [BetweenBeginEnd((call,)), ExpectError(GL.INVALID_OPERATION), ExpectDepth(START_DEPTH)]
    return [*refused, Clear(DEPTH), ExpectDepth(1.0), TEST_ON, Draw(0.75), ExpectDepth(0.75)]


@case(Rule.BEGIN_END_REFUSES, over=ONE_FORMAT + WINDOW)
def begin_end_keeps_mask_off() -> Steps:
    """A refused glDepthMask(GL_TRUE) leaves writes off, and the same call works afterwards."""
    refused = [DepthMask(False), BetweenBeginEnd((DepthMask(True),)), ExpectError(GL.INVALID_OPERATION)]
    return [*refused, Clear(DEPTH), ExpectDepth(START_DEPTH), DepthMask(True), Clear(DEPTH), ExpectDepth(1.0)]


@case(Rule.PIXELS_ARE_FRAGMENTS, over=DEPTH_FORMATS)
def drawn_pixels_are_fragments() -> Steps:
    """glDrawPixels writes depth only with the test enabled, passed, and the mask on."""
    untested = [DrawPixels(0.25, _SMALL), TEST_ON, DrawPixels(0.75, _SMALL)]
    masked = [DepthMask(False), DrawPixels(0.25, _SMALL), DepthMask(True)]
    return [*untested, *masked, ExpectDepth(START_DEPTH), DrawPixels(0.3, _SMALL), ExpectDepth(0.3, _SMALL)]


@case(
    Rule.PIXELS_ARE_FRAGMENTS,
    over=DEPTH_FORMATS,
    each={
        "passing": ([TEST_ON], 0.25),
        "failing": ([TEST_ON, DepthFunc(GL.GREATER)], START_DEPTH),
        "masked": ([TEST_ON, DepthMask(False)], START_DEPTH),
        "untested": ([], START_DEPTH),
    },
)
def copied_pixels_are_fragments(state: Steps, depth: float) -> Steps:
    """glCopyPixels writes depth only with the test enabled, passed, and the mask on."""
    copied = [*scissored(_SMALL, *clear_to(0.25)), *state, CopyPixels(_SMALL, (20, 10))]
    return [*copied, ExpectDepth(depth, Rect(22, 13, 5, 4))]


@case(
    Rule.PIXELS_ARE_FRAGMENTS,
    over=PACKED_FORMATS,
    each={"test-off": [], "never": [TEST_ON, DepthFunc(GL.NEVER)]},
)
def depth_stencil_pixels_skip_test(state: Steps) -> Steps:
    """GL_DEPTH_STENCIL data is written whatever the depth test would say."""
    return [*state, DrawPixels(0.75, _SMALL, 0x11), ExpectDepth(0.75, _SMALL), ExpectStencil(0x11, _SMALL)]


@case(Rule.PIXELS_ARE_FRAGMENTS, over=PACKED_FORMATS, each={"depth": True, "stencil": False})
def depth_stencil_pixels_obey_mask(depth_is_masked: bool) -> Steps:
    """Each half of GL_DEPTH_STENCIL data obeys its own mask."""
    mask, depth, stencil = (
        (DepthMask(False), START_DEPTH, 0x11) if depth_is_masked else (StencilMask(0), 0.75, START_STENCIL)
    )
    return [mask, DrawPixels(0.75, _SMALL, 0x11), ExpectDepth(depth, _SMALL), ExpectStencil(stencil, _SMALL)]


@case(Rule.LISTS_REPLAY, over=ONE_FORMAT + WINDOW)
def compiled_calls_wait_for_replay() -> Steps:
    """Under GL_COMPILE nothing happens until glCallList, and then it all does, each time."""
    compiled = NewList((DepthMask(True), *clear_to(0.25), DepthMask(False), ClearDepth(0.75)))
    waiting = [
        ExpectState(GL.DEPTH_WRITEMASK, True),
        ExpectState(GL.DEPTH_CLEAR_VALUE, 1.0),
        ExpectDepth(START_DEPTH),
    ]
    replayed = [CallList(), Clear(DEPTH), ExpectDepth(0.25)]
    return [compiled, *waiting, *replayed, DepthMask(True), Clear(DEPTH), ExpectDepth(0.75), *replayed]


@case(Rule.LISTS_REPLAY, over=STATE_ONLY, each=_CHANGES)
def compiled_and_executed(call: Step) -> Steps:
    """Under GL_COMPILE_AND_EXECUTE a call acts at once, and again on replay."""
    assert isinstance(call, Call)
    seen = reported(call)
    defaults = [DepthMask(True), ClearDepth(1.0), DepthFunc(GL.LESS), DepthRange(0.0, 1.0)]
    return [NewList((call,), GL.COMPILE_AND_EXECUTE), *seen, *defaults, CallList(), *seen]


@case(Rule.LISTS_REPLAY, over=STATE_ONLY)
def redundant_calls_are_compiled() -> Steps:
    """A call is compiled even if it would change nothing, and is not skipped as redundant after a replay."""
    compiled = NewList((DepthMask(True), ClearDepth(1.0)))
    seen = [ExpectState(GL.DEPTH_WRITEMASK, True), ExpectState(GL.DEPTH_CLEAR_VALUE, 1.0)]
    changes = [DepthMask(False), ClearDepth(0.25)]
    return [*compiled.steps, compiled, *changes, CallList(), *seen, *changes]


@case(Rule.LISTS_REPLAY, over=ONE_FORMAT + WINDOW)
def replay_uses_the_mask_of_its_time() -> Steps:
    """A compiled draw and clear obey the mask at replay, not the one at compilation."""
    compiled = NewList((Clear(DEPTH), Draw(0.25, INNER, primitive="immediate")))
    blocked = [TEST_ON, compiled, DepthMask(False), CallList(), ExpectDepth(START_DEPTH)]
    return [*blocked, compiled, DepthMask(True), CallList(), ExpectDepth(0.25, INNER)]


@case(
    Rule.ATTRIBUTES_RESTORE,
    over=STATE_ONLY,
    each={
        "depth": (DEPTH, True, (0.25, 0.5)),
        "viewport": (Bits(Bit.VIEWPORT_BIT), False, (0.0, 1.0)),
        "enable": (Bits(Bit.ENABLE_BIT), False, (0.25, 0.5)),
        "color": (COLOR, False, (0.25, 0.5)),
    },
)
def group_restores_its_own_state(bits: Bits, mask: bool, ends: tuple[float, float]) -> Steps:
    """Popping a group restores what belongs to it, and no other depth state."""
    popped = [PushAttrib(bits), *_EVERY_CHANGE, PopAttrib()]
    return [*popped, ExpectState(GL.DEPTH_WRITEMASK, mask), ExpectState(GL.DEPTH_RANGE, ends)]


@case(Rule.ATTRIBUTES_RESTORE, over=KEY_FORMATS + WINDOW)
def restored_state_takes_effect() -> Steps:
    """Nested pops restore what clears and draws really use, and the same calls work again after them."""
    pushed = [
        TEST_ON,
        ClearDepth(0.75),
        PushAttrib(DEPTH),
        *(_CHANGES[x] for x in ("mask", "clear-value", "func")),
        PushAttrib(DEPTH),
        DepthMask(True),
    ]
    inner = [PopAttrib(), Clear(DEPTH), ExpectDepth(START_DEPTH)]
    outer = [PopAttrib(), Clear(DEPTH), Draw(0.5, INNER), ExpectDepth(0.5, INNER)]
    return [
        *pushed,
        *inner,
        *outer,
        PushAttrib(DEPTH),
        DepthMask(False),
        PopAttrib(),
        DepthMask(False),
        Clear(DEPTH),
    ]


@case(Rule.PIXELS_ARE_FRAGMENTS, over=DEPTH_FORMATS, each=("bitmap", "pixels", "placed-pixels"))
def raster_depth_is_mapped(primitive: str) -> Steps:
    """An image has the raster position's depth: 0 and 1 exactly, under the range in force when it was set."""
    ends = [Draw(z, Rect(x, 12, 4, 4), primitive=primitive) for z, x in ((0.0, 0), (1.0, 8))]
    mapped = [DepthRange(0.5, 0.75), Draw(0.5, _SMALL, primitive=primitive)]
    return [
        *clear_to(1.0),
        TEST_ON,
        DepthFunc(GL.LEQUAL),
        ends[0],
        Flush(),
        ends[1],
        Flush(),
        *mapped,
        ExpectDepth(0.625, _SMALL),
    ]


@case(
    Rule.PIXELS_ARE_FRAGMENTS,
    over=KEY_FORMATS + WINDOW,
    each={"zoomed": (2, False, 0.25), "scaled": (1, True, 0.25 * SCALE + BIAS)},
)
def copied_pixels_are_transferred(zoom: int, scaled: bool, depth: float) -> Steps:
    """glCopyPixels enlarges depth by the zoom, and applies the scale and bias to it."""
    copied = CopyPixels(Rect(0, 0, 9, 8), (20, 4), zoom=zoom, scaled=scaled)
    return [*scissored(_SMALL, *clear_to(0.25)), *OVERWRITE, copied, ExpectDepth(depth, Rect(24, 10, 2, 1))]
