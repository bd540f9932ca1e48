"""Faults in the code that Mesa's drivers share, and in its software renderers."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.grid import FIELDS, forget, write_depth
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.precision import ROUNDING
from gl_depth.conformance.oracle.raster import offset_of
from gl_depth.conformance.oracle.steps.clears import cleared_cells, clearing
from gl_depth.conformance.oracle.steps.draws import drawn_grid

from .faults import Fault


class MaskByte(Fault):
    """After glDepthMask with an even byte such as 2, a clear writes depth but a draw does not.
    Mesa keeps the byte as it is, and its draws look only at the lowest bit. gl_depth's own glDepthMask
    sends only 0 or 1."""

    name = "mesa-mask-byte"
    section = "17.4.2"
    example = "core/mask/raw-byte-lets-draws-write/2-d24s8"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"

    def strikes(self, model: Model, step: s.Step) -> bool:
        (mask,) = model.state[GL.DEPTH_WRITEMASK]
        return isinstance(step, s.Draw) and mask != 0 and mask % 2 == 0

    def play(self, model: Model, step: s.Step) -> None:
        model.apply_as_if(step, s.DepthMask(False))


class PartialClearRounds(Fault):
    """A scissored clear of a float buffer rounds its value to about 2^-25, so 1e-10 is stored as 0.
    Mesa draws such a clear as a rectangle at 2 * depth - 1, as it does one under a partial stencil mask.
    A whole clear stores the value exactly."""

    name = "mesa-scissored-clear-rounds"
    section = "17.4.3"
    example = "core/precision/partial-clear-near-zero/d32f"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"

    def strikes(self, model: Model, step: s.Step) -> bool:
        partial = model.is_on(GL.SCISSOR_TEST) or model.state[GL.STENCIL_WRITEMASK][0] not in (0, 0xFF)
        return isinstance(step, (s.Clear, s.ClearBuffer)) and partial

    def play(self, model: Model, step: s.Step) -> None:
        model.apply(step)
        asked = clearing(step, model)
        if asked.bits & s.DEPTH and model.is_on(GL.DEPTH_WRITEMASK):
            for grid, cells in cleared_cells(asked.framebuffer, model):
                if grid.buffer.is_float and 0 < asked.depth < 1:
                    error = ROUNDING / 2
                    write_depth(cells, *grid.precision.stored(cells["low"] - error, cells["high"] + error))


class MultisampleScissor(Fault):
    """In a multisampled framebuffer, a scissored draw also writes samples just left of and below the box."""

    name = "llvmpipe-multisample-scissor"
    section = "14.9.2"
    example = "es/test/draw-obeys-scissor/d24s8-texture-4x"
    confirmed = "Mesa 20.3.5, 22.3.6 and 25.0.7"
    renderer = r"(?i)\bllvmpipe\b"
    version = ""
    fixed_in = 26, 2

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and model.target.samples > 0 and model.is_on(GL.SCISSOR_TEST)

    def play(self, model: Model, step: s.Step) -> None:
        x, y, width, height = model.box(GL.SCISSOR_BOX)
        model.either(
            lambda: model.apply(step),
            lambda: model.apply_as_if(step, s.Scissor(Rect(x - 1, y - 1, width + 1, height + 1))),
        )


def _nears_an_end(step: s.Draw, model: Model) -> bool:
    """Whether a depth that is worked out from gl_FragCoord.z could leave [0, 1]."""
    moved = model.is_on(GL.DEPTH_CLAMP) or any(offset_of(model.state, step))
    return moved or step.shader.startswith("depth-")


class ShaderDepthUnclamped(Fault):
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""

    name = "softpipe-shader-depth-unclamped"
    section = "15.2.3"
    example = "core/range/shader-depth-is-clamped/d24s8"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    renderer = r"^softpipe\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or not model.is_on(GL.DEPTH_TEST):
            return False
        if step.shader in s.OWN_DEPTH:
            return not 0 <= step.z <= 1
        return step.shader in (
            "copies-depth",
            "inverts-depth",
            "depth-greater",
            "depth-less",
        ) and _nears_an_end(step, model)

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        model.apply(step)
        grid, rect = drawn_grid(step, model), model.drawn_rect(step)
        cells = grid.cut(Rect(rect.x - 2, rect.y - 2, rect.width + 4, rect.height + 4))
        if (
            grid.buffer.is_float
            and step.shader == "writes-depth"
            and model.state[GL.DEPTH_FUNC] == (GL.ALWAYS,)
        ):
            write_depth(cells, step.z, step.z, sure=False)
        else:  # the test compares the unclamped depth too
            forget(cells, FIELDS)
        if step.counted:
            model.count = 0, 2**32


class OldShaderDepthUnclamped(ShaderDepthUnclamped):
    """gl_FragDepth outside [0, 1] is not clamped.
    It is stored as it is in a float buffer. In a fixed-point one it wraps, and spills into the stencil."""

    name = "llvmpipe-shader-depth-unclamped"
    confirmed = "Mesa 20.3.5"
    renderer = r"^llvmpipe\b"
    fixed_in = 22, 3
