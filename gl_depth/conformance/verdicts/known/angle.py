"""Faults in ANGLE."""

from __future__ import annotations

from dataclasses import replace

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.model import Model

from .faults import Fault


class StencilBlitCopiesDepth(Fault):
    """A blit that names stencil but not depth copies the depth of a packed 24-bit buffer too."""

    name = "angle-stencil-blit-copies-depth"
    section = "18.3.1"
    example = "es/blit/copies-named-buffers-only/d24s8"
    confirmed = "ANGLE 2.1.1 (1d3190bf5633) over lavapipe from Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^ANGLE.*llvmpipe"
    version = ""

    def strikes(self, model: Model, step: s.Step) -> bool:
        only_stencil = isinstance(step, s.Blit) and step.bits & (s.DEPTH | s.STENCIL) == s.STENCIL
        return only_stencil and model.target.format == "d24s8"

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Blit)
        model.either(lambda: model.apply(step), lambda: model.apply(replace(step, bits=step.bits | s.DEPTH)))
