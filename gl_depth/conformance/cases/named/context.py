"""Depth state across framebuffers and contexts."""

from .vocabulary import *

_MIXED = [Target("d16", other="d32f"), Target("d32fs8", other="d24"), Target("d24s8", other="d16")]


@case(Rule.STATE_BELONGS_TO_CONTEXT, over=KEY_ATTACHMENTS + _MIXED)
def state_survives_rebinding() -> Steps:
    """The mask and the clear value that were set under one framebuffer hold under another."""
    blocked = [DepthMask(False), Bind(1), *clear_to(0.25), TEST_ON, Draw(0.125), Bind(0), Clear(DEPTH)]
    allowed = [Bind(1), ExpectDepth(NEXT_DEPTH), DepthMask(True), ClearDepth(0.3), Bind(0), Clear(DEPTH)]
    return [
        *blocked,
        ExpectDepth(START_DEPTH),
        *allowed,
        ExpectDepth(0.3),
        Bind(1),
        Clear(DEPTH),
        ExpectDepth(0.3),
    ]


@case(Rule.STATE_BELONGS_TO_CONTEXT, over=[Target(None, other="d24s8")])
def state_is_set_without_a_buffer() -> Steps:
    """State that is set while there is no depth buffer holds once there is one."""
    unused = [*OVERWRITE, ClearDepth(0.25), Draw(0.5), Bind(1), Clear(DEPTH), Draw(0.75, INNER)]
    return [*unused, Bind(0), DepthMask(False), Bind(1), Draw(0.5), ExpectDepth(0.75, INNER)]


@case(
    Rule.STATE_BELONGS_TO_CONTEXT,
    over=[*KEY_FORMATS, Target("d16", "texture"), Target("d24", "texture")],
    each={
        "swap": [SwapAttachments(), SwapAttachments()],
        "resize": [Bind(1), Resize((8, 8)), Bind(0)],
    },
)
def state_survives_attachment_changes(change: Steps) -> Steps:
    """Attaching and allocating keep the mask and clear value. A deferred clear still finds its image."""
    return [*clear_to(0.25), DepthMask(False), ClearDepth(0.75), *change, Clear(DEPTH), ExpectDepth(0.25)]


@case(Rule.STATE_BELONGS_TO_CONTEXT, over=STATE_ONLY + ONE_FORMAT)
def second_context_starts_fresh() -> Steps:
    """A new context inherits nothing, and the first keeps its state."""
    changed = [DepthMask(False), ClearDepth(0.25), DepthFunc(GL.GREATER), DepthRange(0.5, 0.75), TEST_ON]
    fresh = [ExpectState(GL.DEPTH_WRITEMASK, True), ExpectState(GL.DEPTH_CLEAR_VALUE, 1.0)]
    return [*changed, SwitchContext(1), *fresh, SwitchContext(0), ExpectState(GL.DEPTH_WRITEMASK, False)]


@case(Rule.STATE_BELONGS_TO_CONTEXT, over=KEY_FORMATS + WINDOW)
def contexts_keep_their_own_state() -> Steps:
    """Each context clears with its own mask and value, even when the other has just set the same."""
    second = [SwitchContext(1), Clear(DEPTH), ExpectDepth(1.0), *clear_to(0.25), ExpectDepth(0.25)]
    first = [ClearDepth(0.75), SwitchContext(0), Clear(DEPTH), ExpectDepth(START_DEPTH)]
    repeated = [SwitchContext(1), DepthMask(False), Clear(DEPTH), ExpectDepth(0.25)]
    finally_on = [SwitchContext(0), DepthMask(True), Clear(DEPTH), ExpectDepth(0.25)]
    return [DepthMask(False), ClearDepth(0.25), *second, *first, *repeated, *finally_on]


_COMMANDS: dict[str, Steps] = {
    **{name: clear(0.375) for name, clear in CLEAR_FORMS.items()},
    "draw": [Draw(0.5)],
    "blit": [UnmaskedBlit(LEFT)],
    "read": [ExpectDepth()],
    "rebind": [Bind(1), Bind(0)],
    "viewport": [Viewport(LEFT), Viewport(Rect(0, 0, 40, 24))],
    "scissor": [Disable(GL.SCISSOR_TEST), Scissor(LEFT), Scissor(INNER), Enable(GL.SCISSOR_TEST)],
    "test": [Disable(GL.DEPTH_TEST), TEST_ON],
    "stencil": [Enable(GL.STENCIL_TEST), StencilFunc(GL.NEVER, 1), Disable(GL.STENCIL_TEST)],
    "clip-control": [ClipControl(GL.ZERO_TO_ONE), ClipControl(GL.NEGATIVE_ONE_TO_ONE)],
    "flush": [Flush(), Finish()],
    "mask": [DepthMask(False), DepthMask(True)],
    "func-and-range": [DepthFunc(GL.NEVER), DepthRange(0.0, 0.5), DepthFunc(GL.GEQUAL), DepthRange(0.5, 1.0)],
}


@case(Rule.STATE_BELONGS_TO_CONTEXT, over=[Target("d24s8"), Target("d32f")], each=_COMMANDS)
def state_survives(command: Steps) -> Steps:
    """With unusual values in all state, and the mask on or off, a command changes no state but its own."""
    unusual: list[Call] = [
        TEST_ON,
        DepthFunc(GL.GEQUAL),
        DepthRange(0.5, 1.0),
        ClearDepth(0.375),
        ColorMask((1, 1, 0, 1)),
        StencilMask(0),
        Enable(GL.SCISSOR_TEST),
        Scissor(INNER),
        Enable(GL.CULL_FACE),
    ]
    kept = reported(*unusual)
    masked = [DepthMask(False), *command, *kept, Clear(DEPTH), DepthMask(True)]
    return [*unusual, *masked, *command, *kept, ExpectDepth(), Draw(0.75), ExpectDepth(0.875, INNER)]
