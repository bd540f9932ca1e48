"""Bad arguments, and the error flag."""

import math

from .vocabulary import *


@case(Rule.ERRORS_CHANGE_NOTHING, over=STATE_ONLY)
def bad_function_is_refused() -> Steps:
    """glDepthFunc with another enum records GL_INVALID_ENUM and keeps the function."""
    refused = [DepthFunc(GL.KEEP), ExpectError(GL.INVALID_ENUM)]
    return [DepthFunc(GL.GREATER), *refused, ExpectState(GL.DEPTH_FUNC, GL.GREATER, "Integer")]


@case(Rule.ERRORS_CHANGE_NOTHING, over=ONE_FORMAT + WINDOW)
def bad_clear_bit_is_refused() -> Steps:
    """glClear with an unknown bit records GL_INVALID_VALUE and clears nothing."""
    return [Clear(DEPTH | 0x8), ExpectError(GL.INVALID_VALUE), ExpectDepth(START_DEPTH)]


@case(Rule.ERRORS_CHANGE_NOTHING, over=ONE_FORMAT + WINDOW)
def pending_error_is_kept() -> Steps:
    """Depth calls work while an error is pending, and leave it for glGetError."""
    calls = [*clear_to(0.25), DepthMask(False), *clear_to(0.75), DepthRange(0.0, 0.5)]
    queried = [ExpectState(GL.DEPTH_WRITEMASK, False, "Boolean"), ExpectState(GL.DEPTH_CLEAR_VALUE, 0.75)]
    return [DepthFunc(GL.KEEP), *calls, *queried, ExpectError(GL.INVALID_ENUM), ExpectDepth(0.25)]


@case(
    Rule.ERRORS_CHANGE_NOTHING,
    over=KEY_FORMATS,
    each={"nan": math.nan, "inf": math.inf, "minus-inf": -math.inf},
)
def survives(value: float) -> Steps:
    """A clear to a value that is not finite may write anything, but the next one is right."""
    return [*clear_to(value), *scissored(INNER, ClearBuffer(value)), *clear_to(0.25), ExpectDepth(0.25)]
