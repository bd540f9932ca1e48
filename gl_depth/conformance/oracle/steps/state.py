"""Steps that leave every pixel as it is."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.model import Model, apply_step


@apply_step.register
def call(step: s.Call, model: Model) -> None:
    model.state.update(step.sets())


@apply_step.register
def depth_func(step: s.DepthFunc, model: Model) -> None:
    if GL.NEVER <= step.func <= GL.ALWAYS:
        call(step, model)
    else:
        model.record(GL.INVALID_ENUM)


@apply_step.register
def look(step: s.Expectation, model: Model) -> None:
    if isinstance(step, s.ExpectError):
        model.errors = ()


@apply_step.register(s.AttachOver)
@apply_step.register(s.ConditionFails)
@apply_step.register(s.Reattach)
def no_effect(step: s.Step, model: Model) -> None:
    pass
