"""The forms of clear."""

from __future__ import annotations

from ctypes import c_float, c_int

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.case_context import CaseContext, send


@send.register
def clear_buffer(step: s.ClearBuffer, ctx: CaseContext) -> None:
    clear = getattr(ctx.gl, step.function)
    named = [] if step.named is None else [ctx.framebuffers.names[step.named]]
    if step.stencil is None:
        clear(*named, GL.DEPTH, 0, (c_float * 1)(step.depth))
    else:
        clear(*named, GL.DEPTH_STENCIL, 0, step.depth, step.stencil)


@send.register
def clear_other(step: s.ClearOther, ctx: CaseContext) -> None:
    state = ctx.model.state
    if step.stencil:
        ctx.gl.glClearBufferiv(GL.STENCIL, 0, (c_int * 1)(int(state[GL.STENCIL_CLEAR_VALUE][0])))
    else:
        ctx.gl.glClearBufferfv(GL.COLOR, 0, (c_float * 4)(*state[GL.COLOR_CLEAR_VALUE]))
