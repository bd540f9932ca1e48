"""Faults in ANGLE, and in the software Vulkan drivers that it was run over."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .vocabulary import *

OVER_VULKAN = Drivers(r"^ANGLE.*\bVulkan\b", "")
OVER_LAVAPIPE = Drivers(r"^ANGLE.*\bVulkan\b.*llvmpipe", "")
OVER_SWIFTSHADER = Drivers(r"^ANGLE.*SwiftShader", "")
ONE_BUILD = OVER_VULKAN._replace(version=r"\b1d3190bf5633\b")
OLD_OVER_GL = Drivers(r"^ANGLE.*\bOpenGL\b", r"\bANGLE 2\.1\.0 ")
SWIFTSHADER = Drivers(r"^SwiftShader Device\b", "", through=("gl", "vulkan"))
_BUILD = "ANGLE 2.1.1 (1d3190bf5633)"
_WITH_SWIFTSHADER = Releases(f"{_BUILD} over SwiftShader")
_WITH_BOTH = Releases(f"{_BUILD} over SwiftShader, and over lavapipe from Mesa 22.3.6")
_BOTH = s.DEPTH | s.STENCIL


@PlayedFault(
    OVER_LAVAPIPE,
    "18.3.1",
    "es/blit/copies-named-buffers-only/d24s8",
    Releases(f"{_BUILD} over lavapipe from Mesa 22.3.6, 25.0.7 and 26.2.6"),
)
def angle_stencil_blit_copies_depth(model: Model, step: s.Step) -> Play:
    """An unscaled blit that names one of depth and stencil can copy the other too.
    ANGLE hands some blits to vkCmdBlitImage, in which lavapipe ignores the aspect mask."""
    if not (isinstance(step, s.Blit) and step.zoom == 1 and model.image.is_packed):
        return
    if step.bits & _BOTH in (s.DEPTH, s.STENCIL):
        yield APPLIES
        apply_either(model, step, replace(step, bits=step.bits | _BOTH))


@PlayedFault(OVER_VULKAN, "18.3.1", "es/blit/enlarges-both-planes/d24s8", _WITH_SWIFTSHADER)
def angle_scaled_stencil_blit(model: Model, step: s.Step) -> Play:
    """An enlarged blit takes stencil from the wrong pixels, or writes 0 where those are outside the source.
    Without VK_EXT_shader_stencil_export ANGLE copies four pixels at a time, and does not apply the scale
    within each four."""
    if isinstance(step, s.Blit) and step.zoom != 1 and bool(step.bits & s.STENCIL):
        yield APPLIES
        model.apply(step)
        written = model.scissored(model.grid, step.destination(model.source_rect(step)))
        forget(model.grid.cut(written), ["stencil"])


def _is_drawn_clear(step: s.Step, model: Model) -> bool:
    """Vulkan's clears have no masks, so ANGLE draws one that is under a partial mask."""
    if not isinstance(step, (s.Clear, s.ClearBuffer)):
        return False
    bits, colors = clearing(step, model).bits, model.state[GL.COLOR_WRITEMASK]
    some_color = bits & s.COLOR and any(colors) and not all(colors)
    some_stencil = bits & s.STENCIL and model.state[GL.STENCIL_WRITEMASK][0] not in (0, 0xFF)
    return bool(some_color or some_stencil)


@PlayedFault(
    OVER_LAVAPIPE,
    "14.9.2",
    "es/combined/transfer/d16-window-4x-scissor",
    Releases(f"{_BUILD} over lavapipe from Mesa 22.3.6"),
)
def angle_multisample_scissor(model: Model, step: s.Step) -> Play:
    """With multisampling, a masked clear, or a draw in a window, writes samples just outside the scissor box.
    The bug is llvmpipe-multisample-scissor, in the driver underneath, which writes left of and below the box.
    ANGLE draws such a clear, and keeps a window upside down, so there it is above the box."""
    if not (model.target.samples and model.is_on(GL.SCISSOR_TEST)):
        return
    if _is_drawn_clear(step, model) or (isinstance(step, s.Draw) and model.image.storage == "window"):
        yield APPLIES
        spill_over_scissor(model, step, upside_down=model.image.storage == "window")


@PlayedFault(OVER_VULKAN, "13.8.1", "es/range/shader-sees-the-range/d24s8", _WITH_BOTH)
def angle_clear_spoils_depth_range(model: Model, step: s.Step) -> Play:
    """After a clear under a partial colour or stencil mask, a shader's gl_DepthRange is wrong.
    ANGLE draws such a clear, and does not restore the push constants that it used. Until the range changes or
    the pass ends, near and far are the blue and alpha of the clear colour, or 0 if the clear did not include
    colour."""
    if _is_drawn_clear(step, model) and isinstance(step, (s.Clear, s.ClearBuffer)):
        yield APPLIES
        has_color = clearing(step, model).bits & s.COLOR
        seen = model.state[GL.COLOR_CLEAR_VALUE][2:] if has_color else (0, 0)
        model.notes["spoiled range"] = model.state[GL.DEPTH_RANGE], seen
        model.apply(step)
        return
    reads_range = isinstance(step, s.Draw) and step.shader == "reads-range"
    if "spoiled range" in model.notes and (reads_range or isinstance(step, s.Finish)):
        yield APPLIES
        right, (near, far) = model.notes["spoiled range"]
        if isinstance(step, s.Draw) and right == model.state[GL.DEPTH_RANGE]:
            apply_either(model, replace(step, z=near + step.z * (far - near), shader="writes-depth"), step)
        else:
            del model.notes["spoiled range"]
            model.apply(step)


@PlayedFault(OVER_VULKAN, "17.4.4", "es/order/outlives-invalidation/stencil-d24s8", _WITH_BOTH)
def angle_invalidation_outlives_clear(model: Model, step: s.Step) -> Play:
    """A clear of depth or stencil is lost if that buffer was invalidated earlier in the same pass.
    If no draw of the pass has used the buffer, ANGLE moves the clear to its start, ahead of the
    invalidation."""
    follows = "invalid" in model.notes and isinstance(step, (s.Clear, s.ClearBuffer, s.Finish))
    if not (follows or (isinstance(step, s.Invalidate) and not step.color)):
        return
    yield APPLIES
    model.apply(step)
    invalid: dict[int, int] = model.notes.setdefault("invalid", {})  # the buffers of each framebuffer
    if isinstance(step, s.Finish):
        invalid.clear()
    elif isinstance(step, s.Invalidate):
        invalid[model.bound] = invalid.get(model.bound, 0) | (s.STENCIL if step.stencil_only else _BOTH)
    else:
        lost = clearing(step, model).bits & invalid.get(model.bound, 0)
        for _, cells in cleared_cells(model.bound, model):
            forget(cells, ["depth"] if lost & s.DEPTH and model.is_on(GL.DEPTH_WRITEMASK) else [])
            forget(cells, ["stencil"] if lost & s.STENCIL else [])


@PlayedFault(
    OVER_VULKAN, "9.2.2, 17.3.4", "es/past/written-while/stencil-only-d24s8-texture-no-color", _WITH_BOTH
)
def angle_draws_use_detached_depth(model: Model, step: s.Step) -> Play:
    """Draws test and write the depth of a packed image that is attached as stencil alone."""
    if isinstance(step, s.Reconfigured) and step.configuration == "stencil-only":
        yield APPLIES
        for inner in step.steps:
            model.apply(inner if isinstance(inner, s.Draw) else replace(step, steps=(inner,)))


@PlayedFault(
    SWIFTSHADER, "14.6.5", "es/range/offset-spares/points-d24s8", Releases(f"{_BUILD} over SwiftShader 5.0.0")
)
def swiftshader_offset_moves_points_and_lines(model: Model, step: s.Step) -> Play:
    """While GL_POLYGON_OFFSET_FILL is on, points and lines get the offset of some earlier triangle.
    SwiftShader works an offset out for triangles only, but adds whatever that left behind to points and lines
    too."""
    amounts = model.state[GL.POLYGON_OFFSET_FACTOR] + model.state[GL.POLYGON_OFFSET_UNITS]
    has_offset = model.is_on(GL.POLYGON_OFFSET_FILL) and any(amounts)
    if isinstance(step, s.Draw) and not step.is_filled and step.shader not in s.OWN_DEPTH and has_offset:
        yield APPLIES
        # The triangle may belong to an earlier case, and a repeat of this draw may get another's offset.
        earlier, model.draws = model.draws, dict.fromkeys(range(len(model.draws)), 0)
        draw_with_error(model, step, 1.0)
        model.draws = earlier | {object(): len(earlier) + 1}


class _UnclampedReference(Precision):
    def reference(self, value: float) -> Bounds:
        return np.asarray(value), np.asarray(value)


@PlayedFault(OVER_VULKAN, "8.23.1", "es/sampling/shadow-lookup-compares/d24s8-texture", _WITH_SWIFTSHADER)
def angle_reference_unclamped(model: Model, step: s.Step) -> Play:
    """A shadow lookup in a 24-bit texture does not clamp its reference to [0, 1].
    ANGLE keeps such a texture as floats where Vulkan has no 24-bit format, and those are not clamped."""
    if isinstance(step, s.ExpectLookup) and not 0 <= step.reference <= 1 and model.grid.buffer.bits == 24:
        yield APPLIES
        model.grid.precision = _UnclampedReference(model.grid.buffer)


@PlayedFault(
    ONE_BUILD,
    "10.4",
    "es/spelling/draws-are-tested/d24s8-draw-elements-indirect",
    Releases(f"{_BUILD} over lavapipe"),
)
def angle_indirect_elements_lost(model: Model, step: s.Step) -> Play:
    """glDrawElementsIndirect draws nothing. glDrawArraysIndirect and glDrawElements work."""
    if isinstance(step, s.Draw) and model.target.entry_points == "draw-elements-indirect":
        yield APPLIES  # and nothing is drawn


@SignatureFault(
    OLD_OVER_GL,
    "9.4.2",
    "es/clear/writes-the-value/d24s8-texture-4x",
    Releases("the ANGLE 2.1.0 of Debian 11's Chromium, over llvmpipe"),
)
def angle_mixed_attachments_incomplete(target: Target, step: s.Step | None, result: Result) -> bool:
    """A multisampled depth texture beside a colour renderbuffer makes a framebuffer incomplete.
    This happens although both have 4 samples at fixed locations. Two textures work, as do a colour texture
    and a depth renderbuffer."""
    is_mixed = target.color and any(image.samples and image.is_texture for image in target.images)
    return is_mixed and result.problem.kind == "sample counts"


@CrashFault(
    OVER_SWIFTSHADER, "4.2.3", "es/search/101-606-only-220010000000", _WITH_SWIFTSHADER, status="timeout"
)
def angle_discarded_query_hangs(case: Case) -> bool:
    """The result of an occlusion query never comes if its draw was under rasterizer discard."""
    counts = any(isinstance(x, s.ExpectCount) for x in case.steps)
    return counts and s.Enable(GL.RASTERIZER_DISCARD) in case.steps
