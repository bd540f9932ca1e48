"""Faults in zink. All were seen over lavapipe, so none is excused over another Vulkan driver."""

from __future__ import annotations

from dataclasses import replace

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import Grid, forget
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.steps.clears import clearing

from .faults import Fault

_OVER_LAVAPIPE = r"^zink\b.*\bllvmpipe\b"
_CLEARS = (s.Clear, s.ClearBuffer)


def _note_pending_clears(fault: Fault, model: Model, step: s.Step) -> dict[int, Grid]:
    """What each framebuffer held before the clears that zink has put off, after `step` too."""
    pending: dict[int, Grid] = model.notes.get(fault, {})
    if isinstance(step, _CLEARS):
        index = clearing(step, model).framebuffer
        earlier = model.grids[index].copy()
        if index in pending and pending[index].whole == earlier.whole:
            earlier.admit(pending[index])
        pending = pending | {index: earlier}
    elif isinstance(step, (s.Finish, s.Resize, s.SwapAttachments)):
        pending = {}
    model.notes[fault] = pending
    return pending


class StaleRead(Fault):
    """A read of part of a buffer misses the scissored clear just before it.
    It happens when the rectangle is neither inside the box nor the whole of level 0. A later read of the
    whole buffer is right."""

    name = "zink-read-misses-scissored-clear"
    section = "2.1"
    example = "core/clear/obeys-scissor/d32f-mip"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        if isinstance(step, _CLEARS):
            return model.is_on(GL.SCISSOR_TEST)
        return self in model.notes and isinstance(step, (s.Finish, s.Resize, s.SwapAttachments, *s.READS))

    def play(self, model: Model, step: s.Step) -> None:
        pending = _note_pending_clears(self, model, step)
        if not isinstance(step, s.Expectation):
            model.apply(step)
        elif getattr(step, "rect", None) or model.target.storage in ("mip", "window"):
            for index, earlier in pending.items():
                model.grids[index].admit(earlier)


class ScissoredClearIsLost(Fault):
    """A scissored clear can be lost when it follows a draw and a flush."""

    name = "zink-scissored-clear-is-lost"
    section = "17.4.3"
    example = "core/random/0-11-only-10c0c2002800"
    confirmed = "Mesa 22.3.6"
    renderer = _OVER_LAVAPIPE
    fixed_in = 25, 0

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) or (isinstance(step, _CLEARS) and model.is_on(GL.SCISSOR_TEST))

    def play(self, model: Model, step: s.Step) -> None:
        if isinstance(step, s.Draw) or self not in model.notes:
            model.apply(step)
        else:
            model.either(lambda: model.apply(step), lambda: None)
        if isinstance(step, s.Draw):
            model.notes[self] = True


class BlitDropsClear(Fault):
    """A blit over the whole of one layer discards a clear just made to another layer of that texture."""

    name = "zink-blit-drops-pending-clear"
    section = "2.1"
    example = "core/blit/ignores-mask/d32f-layer"
    confirmed = "Mesa 22.3.6 and 25.0.7"
    renderer = _OVER_LAVAPIPE
    fixed_in = 26, 2

    def strikes(self, model: Model, step: s.Step) -> bool:
        shared = model.target.storage in ("layer", "face", "layered")
        return shared and isinstance(step, (*_CLEARS, s.Finish, s.Blit))

    def play(self, model: Model, step: s.Step) -> None:
        pending = _note_pending_clears(self, model, step)
        if (
            isinstance(step, s.Blit)
            and step.destination(step.rect).within(model.grid.whole) == model.grid.whole
        ):
            for index, earlier in pending.items():
                model.grids[index].admit(earlier)
        model.apply(step)


class MaskedStencilClear(Fault):
    """A stencil clear under a partial write mask writes 0 in place of the clear value."""

    name = "zink-masked-stencil-clear"
    section = "17.4.3"
    example = "core/mask/ignores-other-mask/some-stencil-d24s8"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, _CLEARS) and model.state[GL.STENCIL_WRITEMASK][0] not in (0, 0xFF)

    def play(self, model: Model, step: s.Step) -> None:
        zeroed = replace(step, stencil=0) if isinstance(step, s.ClearBuffer) and step.stencil else step
        model.either(lambda: model.apply(step), lambda: model.apply_as_if(zeroed, s.ClearStencil(0)))


class ResolveDoesNothing(Fault):
    """A resolve of depth does nothing straight after a draw that had the depth test off.
    A second resolve is right."""

    name = "zink-resolve-does-nothing"
    section = "18.3.1"
    example = "core/test/disabled-writes-nothing/mask-on-d24s8-texture-4x"
    confirmed = "Mesa 26.2.6"
    renderer = _OVER_LAVAPIPE
    absent_in = 25, 0

    def strikes(self, model: Model, step: s.Step) -> bool:
        return model.target.samples > 0 and isinstance(step, (s.Draw, *s.READS))

    def play(self, model: Model, step: s.Step) -> None:
        if isinstance(step, s.Draw):
            model.notes[self] = model.notes.get(self) or not model.is_on(GL.DEPTH_TEST)
            model.apply(step)
        elif model.notes.get(self) and not getattr(step, "sampled", False):
            forget(model.grid.cells, ["depth", "stencil"])
