"""Deferred, merged and elided commands. These read only at the end, since a read flushes the driver."""

from .vocabulary import *

_OFF, _ON = DepthMask(False), DepthMask(True)
_MASKED_CLEAR = [_OFF, *clear_to(0.875), _ON]
# Each ends with 0.25 in INNER.
_ORDERS: dict[str, Steps] = {
    "value-changed-after-clear": [*clear_to(0.25), ClearDepth(0.75)],
    "mask-off-after-clear": [*clear_to(0.25), _OFF],
    "mask-on-after-masked-clear": [*clear_to(0.25), *_MASKED_CLEAR],
    "masked-clear-then-same-clear": [_OFF, *clear_to(0.25), _ON, Clear(DEPTH)],
    "masked-clear-then-draw": [*clear_to(0.25), *_MASKED_CLEAR, TEST_ON, Draw(0.5)],
    "draw-then-masked-clear": [TEST_ON, Draw(0.25, INNER), _OFF, Clear(EVERYTHING), _ON, Draw(0.5)],
    "two-clears": [*clear_to(0.75), *clear_to(0.25)],
    "whole-then-partial": [*clear_to(0.75), *scissored(INNER, *clear_to(0.25))],
    "partial-then-whole": [*scissored(BESIDE, *clear_to(0.25)), Clear(DEPTH)],
    "two-partial": [*scissored(INNER, *clear_to(0.25)), *scissored(BESIDE, *clear_to(0.75))],
    "same-value-elsewhere": [*scissored(BESIDE, *clear_to(0.25)), *scissored(INNER, Clear(DEPTH))],
    "scissor-on-after-clear": [*clear_to(0.25), Scissor(BESIDE), Enable(GL.SCISSOR_TEST)],
    "depth-then-stencil": [*clear_to(0.25), ClearDepth(0.75), Clear(STENCIL), Clear(COLOR)],
    "stencil-then-depth": [Clear(STENCIL), ClearStencil(0x11), *clear_to(0.25)],
    "same-clear-after-draw": [*clear_to(0.25), TEST_ON, Draw(0.125), Clear(DEPTH)],
    "mask-off-after-draw": [TEST_ON, Draw(0.25), _OFF, Draw(0.125)],
    "mask-on-after-draw": [TEST_ON, Draw(0.25, INNER), _OFF, Draw(0.125), _ON, Draw(0.5, BESIDE)],
    "mask-before-test": [*clear_to(0.25), _OFF, TEST_ON, DepthFunc(GL.ALWAYS), Draw(0.125)],
    "mask-set-while-test-is-off": [
        TEST_ON,
        _OFF,
        Draw(0.5),
        Disable(GL.DEPTH_TEST),
        _ON,
        TEST_ON,
        Draw(0.25),
    ],
    "mask-repeated": [_OFF, _OFF, _ON, *clear_to(0.25), _ON, _ON, _OFF, *clear_to(0.75)],
    "flushes-between": [ClearDepth(0.25), Flush(), Clear(DEPTH), _OFF, Flush(), Finish(), *clear_to(0.75)],
    "buffer-clear-between": [*clear_to(0.25), ClearBuffer(0.75), Clear(DEPTH)],
    "clear-then-buffer-clear": [*clear_to(0.75), ClearBuffer(0.25, 0x11)],
    "discarded-clear-between": [
        Enable(GL.RASTERIZER_DISCARD),
        *clear_to(0.25),
        Disable(GL.RASTERIZER_DISCARD),
        Clear(DEPTH),
    ],
    "program-changed": [TEST_ON, Draw(0.25), _OFF, Draw(0.125, shader="writes-depth"), Draw(0.125)],
}


@case(
    Rule.COMMANDS_KEEP_ORDER,
    over=[*KEY_FORMATS, Target("d32fs8", "texture"), Target(samples=4), *WINDOW],
    each=_ORDERS,
)
def unflushed(steps: Steps) -> Steps:
    """Each command uses the state in force when it is called, though the driver may run it later."""
    return [*steps, ExpectDepth(0.25, INNER)]


@case(Rule.COMMANDS_KEEP_ORDER, over=PACKED_FORMATS)
def same_stencil_clear_after_whole_clear() -> Steps:
    """A scissored clear of depth and stencil is not skipped as redundant after a whole clear."""
    partial = scissored(INNER, ClearBuffer(0.25, 0x11))
    return [*partial, Clear(DEPTH | STENCIL), *partial, ExpectDepth(0.25, INNER)]


@case(Rule.COMMANDS_KEEP_ORDER, over=KEY_FORMATS + WINDOW)
def mask_alternates_between_draws() -> Steps:
    """Draws that differ only in the mask are not merged."""
    steps: Steps = [TEST_ON]
    for x in range(40):
        steps += [DepthMask(x % 2 == 0), Draw(0.25, Rect(x, 0, 1, 24))]
    return [*steps, ExpectDepth(0.25, Rect(38, 0, 1, 24)), ExpectDepth(START_DEPTH, Rect(39, 0, 1, 24))]


@case(Rule.COMMANDS_KEEP_ORDER, over=ONE_FORMAT + WINDOW)
def hundreds_of_clears() -> Steps:
    """More clears, values and mask changes than a small cache or an 8-bit counter holds all take effect."""
    steps: Steps = [Enable(GL.SCISSOR_TEST)]
    for index in range(300):
        steps += [Scissor(Rect(index % 20, index // 20, 1, 1)), *clear_to(index / 512), *_MASKED_CLEAR]
    return [*steps, ExpectDepth(299 / 512, Rect(19, 14, 1, 1))]


@case(
    Rule.COMMANDS_KEEP_ORDER,
    over=varied([Target("d16"), Target("d24"), Target("d32f")], storage="texture"),
    each={
        "upload": [Upload(0.75, INNER)],
        "blit": [Blit(INNER)],
        "invalidate": [Invalidate()],
        "draw-pixels": [*OVERWRITE, DrawPixels(0.75, INNER)],
        "rebind": [Bind(1), *clear_to(0.75), ClearDepth(0.25), Bind(0)],
        "new-attachment": [SwapAttachments()],
        "new-storage": [Resize((24, 20))],
    },
)
def same_clear_after(change: Steps) -> Steps:
    """A clear is not skipped as redundant when something else changed the buffer in between."""
    return [*clear_to(0.25), *change, Clear(DEPTH), ExpectDepth(0.25)]


@case(
    Rule.COMMANDS_KEEP_ORDER, over=varied([Target("d16"), Target("d24"), Target("d32f")], storage="texture")
)
def upload_lands_on_clear() -> Steps:
    """A pending clear does not overwrite a later upload, which ignores the mask."""
    return [*clear_to(0.75), _OFF, Upload(0.25, INNER), ExpectDepth(0.25, INNER)]


@case(
    Rule.COMMANDS_KEEP_ORDER, over=[*KEY_FORMATS, *varied(DEPTH_FORMATS, samples=4), Target("d16", "texture")]
)
def grows_while_attached() -> Steps:
    """After an attached buffer grows, clears and draws reach all of its new size."""
    grown = [TEST_ON, Draw(0.25), Resize((90, 70)), Viewport(Rect(0, 0, 90, 70))]
    return [*grown, ClearDepth(0.75), Clear(EVERYTHING), Draw(0.5), ExpectDepth(0.5), *probe(0.5)]


_SETTERS: dict[str, tuple[Call, Call]] = {
    "mask": (DepthMask(False), DepthMask(True)),
    "value": (ClearDepth(0.25), ClearDepth(0.75)),
    "func": (DepthFunc(GL.NEVER), DepthFunc(GL.ALWAYS)),
    "range": (DepthRange(0.0, 0.5), DepthRange(0.5, 1.0)),
}
# Each makes a call, and then changes its state by another route.
_DETOURS: dict[str, tuple[Call, Steps]] = {
    **{
        f"{name}-pop-attrib": (call, [other, PushAttrib(DEPTH | Bit.VIEWPORT_BIT), call, PopAttrib()])
        for name, (call, other) in _SETTERS.items()
    },
    **{
        f"{name}-list": (call, [NewList((other,)), call, CallList()])
        for name, (call, other) in _SETTERS.items()
    },
    **{f"{name}-compiled": (call, [other, NewList((call,))]) for name, (call, other) in _SETTERS.items()},
    "value-depthf": (ClearDepth(0.25), [ClearDepth(0.25), ClearDepthf(0.75)]),
    "depthf-value": (ClearDepthf(0.25), [ClearDepthf(0.25), ClearDepth(0.75)]),
    "range-rangef": (DepthRange(0.0, 0.5), [DepthRange(0.0, 0.5), DepthRangef(0.5, 1.0)]),
    "range-indexed": (DepthRange(0.0, 0.5), [DepthRange(0.0, 0.5), DepthRangeIndexed(0.5, 1.0)]),
}


@case(Rule.COMMANDS_KEEP_ORDER, over=ONE_FORMAT, each=_DETOURS)
def same_call_after(call: Call, between: Steps) -> Steps:
    """A call is not skipped as redundant when its state has been changed by a different call."""
    seen = reported(call)
    return [TEST_ON, *between, call, Clear(DEPTH), Draw(0.25, INNER), *seen]


@case(
    Rule.COMMANDS_KEEP_ORDER,
    over=PACKED_FORMATS,
    each={
        "stencil": [TEST_ON, Draw(0.5, INNER), Invalidate(stencil_only=True), ClearBuffer(0.25, 0x11)],
        "both": [Draw(0.5, INNER), Invalidate(), Draw(0.5, INNER), *clear_to(0.25)],
        "stencil-alone": [TEST_ON, Draw(0.25), Invalidate(stencil_only=True)],
        "elsewhere": [TEST_ON, Draw(0.25), Invalidate(rect=BESIDE)],
    },
)
def outlives_invalidation(steps: Steps) -> Steps:
    """Invalidating loses only what it names, and nothing that is written after it."""
    return [*steps, ExpectDepth(0.25, INNER)]


_LASTING_STATE: dict[str, tuple[Steps, float]] = {
    "scissor": ([Scissor(INNER), Enable(GL.SCISSOR_TEST)], 0.25),
    "viewport": ([Viewport(LEFT)], 0.25),
    "mask": ([DepthMask(False)], START_DEPTH),
    "func": ([DepthFunc(GL.GREATER)], 0.875),
    "range": ([DepthRange(0.5, 1.0)], 0.625),
}


@case(Rule.COMMANDS_KEEP_ORDER, over=[Target(storage="window", other="d24s8")], each=_LASTING_STATE)
def state_outlasts_a_change_of_framebuffer(state: Steps, depth: float) -> Steps:
    """State that is set once holds in a framebuffer object and in the window, and after switching back."""
    passes = [Bind(1), Clear(DEPTH), Draw(0.25, INNER), Bind(0), Clear(DEPTH), Draw(0.25, LEFT)]
    return [
        TEST_ON,
        ClearDepth(0.875),
        *state,
        *passes,
        ExpectDepth(depth, INNER),
        Bind(1),
        Draw(0.125, LEFT),
    ]
