"""The forms of clear."""

from __future__ import annotations

from ctypes import c_float, c_int

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.stage import Stage, send


@send.register
def clear_buffer(step: s.ClearBuffer, stage: Stage) -> None:
    stem, named = "glClearBuffer", []
    if step.named is not None:
        stem, named = "glClearNamedFramebuffer", [stage.framebuffers.names[step.named]]
    if step.stencil is None:
        getattr(stage.gl, f"{stem}fv")(*named, GL.DEPTH, 0, (c_float * 1)(step.depth))
    else:
        getattr(stage.gl, f"{stem}fi")(*named, GL.DEPTH_STENCIL, 0, step.depth, step.stencil)


@send.register
def clear_other(step: s.ClearOther, stage: Stage) -> None:
    state = stage.model.state
    if step.stencil:
        stage.gl.glClearBufferiv(GL.STENCIL, 0, (c_int * 1)(int(state[GL.STENCIL_CLEAR_VALUE][0])))
    else:
        stage.gl.glClearBufferfv(GL.COLOR, 0, (c_float * 4)(*state[GL.COLOR_CLEAR_VALUE]))


@send.register
def under(step: s.Under, stage: Stage) -> None:
    for name, *arguments in step.setting.before:
        getattr(stage.gl, name)(*arguments)
    for inner in step.steps:
        send(inner, stage)
    for name, *arguments in step.setting.after:
        getattr(stage.gl, name)(*arguments)
