"""Faults in zink. They were seen over software, so none is excused over a GPU's Vulkan driver."""

from __future__ import annotations

from dataclasses import replace

from .vocabulary import *

ZINK = Drivers(r"^zink\b.*\b(llvmpipe|SwiftShader)\b")
CLEARS = (s.Clear, s.ClearBuffer)
FLUSHES = (s.Flush, s.Finish)
_BOTH = s.DEPTH | s.STENCIL
WRITES = (s.Blit, s.CopyTexture, s.Upload)


def _is_drawn(step: s.Step, model: Model) -> bool:
    """Mesa makes a draw of a pixel rectangle, and of a clear under a partial mask."""
    if isinstance(step, CLEARS):
        return model.state[GL.STENCIL_WRITEMASK][0] != 0xFF or not all(model.state[GL.COLOR_WRITEMASK])
    return isinstance(step, (s.Draw, s.DrawPixels, s.CopyPixels))


def _is_resolve(step: s.Step, model: Model) -> bool:
    return isinstance(step, s.Blit) and model.grid.samples < model.grids[model.source].samples


def _perhaps_color_alone(model: Model, step: s.Blit) -> None:
    apply_either(model, step, replace(step, bits=s.Bits(step.bits & s.COLOR)))


def _is_per_sample(step: s.Step) -> bool:
    return isinstance(step, s.Draw) and step.shader == "depth-per-sample"


def _shades_each_sample(model: Model, step: s.Step) -> bool:
    return _is_per_sample(step) and any(x.samples for x in model.images)


@PlayedFault(ZINK, "17.4.3", "core/mask/ignores-other-mask/some-stencil-d24s8", MESA_22_TO_26)
def zink_masked_stencil_clear(model: Model, step: s.Step) -> Play:
    """A stencil clear under a partial write mask writes 0 in place of the clear value."""
    if isinstance(step, CLEARS) and model.state[GL.STENCIL_WRITEMASK][0] not in (0, 0xFF):
        yield APPLIES
        zeroed = replace(step, stencil=0) if isinstance(step, s.ClearBuffer) and step.stencil else step
        model.either(lambda: model.apply(step), lambda: model.apply_as_if(zeroed, s.ClearStencil(0)))


@PlayedFault(ZINK, "18.3.1", "core/test/disabled-writes-nothing/mask-on-d24s8-texture-4x", NEW_IN_MESA_26)
def zink_resolve_does_nothing(model: Model, step: s.Step) -> Play:
    """A resolve of depth and stencil can do nothing when it follows a draw with no flush between.
    It happens after a draw with the depth test off. A resolve that includes colour also fails after an
    occlusion query, a copy, a bitmap or a pixel rectangle. A second resolve is right."""
    watched = (s.ConditionFails, s.ClearTexture, *WRITES, *FLUSHES, *s.READS)
    if not ((isinstance(step, watched) or _is_drawn(step, model)) and any(x.samples for x in model.images)):
        return
    yield APPLIES
    seen: set[str] = model.notes.setdefault("since flush", set())
    with_color = isinstance(step, s.ExpectEverything) or (isinstance(step, s.Blit) and step.bits & s.COLOR)
    is_lost = "test off" in seen or (with_color and model.target.color and {"draw", "break"} <= seen)
    if isinstance(step, s.Expectation):
        if is_lost and not getattr(step, "sampled", False):
            for grid in model.grids:  # the suite resolves into a new buffer
                forget(grid.cells, ["depth", "stencil"] if grid.samples else [])
    elif isinstance(step, s.Blit) and is_lost and _is_resolve(step, model):
        _perhaps_color_alone(model, step)
    else:
        model.apply(step)
    if isinstance(step, FLUSHES):
        seen.clear()
    elif not isinstance(step, s.Expectation):
        if _is_drawn(step, model):
            untested = isinstance(step, s.Draw) and not model.is_on(GL.DEPTH_TEST)
            seen.add("test off" if untested else "draw")
        is_plain_draw = isinstance(step, s.Draw) and not step.counted and step.primitive != "bitmap"
        if "draw" in seen and not is_plain_draw:
            seen.add("break")


@PlayedFault(ZINK, "18.3.1", "es/frame/presented/kept-d32f-from-4x", NEW_IN_MESA_26)
def zink_partial_resolve_loses_depth(model: Model, step: s.Step) -> Play:
    """A resolve of part of a framebuffer leaves depth and stencil unwritten if colour is resolved too.
    The colour may be in the same blit or in one just before. It happens when the source was drawn to, with no
    flush since. A resolve of the whole framebuffer does write them."""
    if isinstance(step, s.Draw) and model.grid.samples:
        yield APPLIES
        model.notes["resolved"] = 0  # the buffers that have been resolved since the draw
        model.apply(step)
    elif isinstance(step, FLUSHES) and "resolved" in model.notes:
        yield APPLIES
        del model.notes["resolved"]
        model.apply(step)
    elif isinstance(step, s.Blit) and "resolved" in model.notes and _is_resolve(step, model):
        yield APPLIES
        model.notes["resolved"] |= step.bits
        if model.notes["resolved"] & s.COLOR and model.source_rect(step) != model.grid.whole:
            _perhaps_color_alone(model, step)
        else:
            model.apply(step)


@PlayedFault(ZINK, "18.3.1", "es/frame/presented/invalidated-d24s8-from-4x", NEW_IN_MESA_26)
def zink_resolve_copies_stencil(model: Model, step: s.Step) -> Play:
    """A resolve that names one of depth and stencil can copy the other too.
    It happens when the source was drawn to, with no flush since, and either the resolve is of the whole
    framebuffer or the source's depth and stencil are invalidated next."""
    follows = "if invalidated" in model.notes and not isinstance(step, (s.Bind, s.Expectation))
    if not (model.image.is_packed if isinstance(step, s.Draw) and model.grid.samples else follows):
        return
    yield APPLIES
    # By destination, what a partial resolve leaves if an invalidation follows.
    pending: dict[int, Grid] = model.notes.pop("if invalidated", {})
    if isinstance(step, (s.Invalidate, s.InvalidateSource)):
        for index, grid in pending.items():
            model.grids[index].union_with(grid)
    if not isinstance(step, FLUSHES):
        model.notes["if invalidated"] = {}
    if isinstance(step, s.Blit) and _is_resolve(step, model) and step.bits & _BOTH:
        before = model.grid.copy()
        model.apply(replace(step, bits=step.bits | _BOTH))
        with_both, model.grids[model.bound] = model.grid, before
        model.apply(step)
        if model.source_rect(step) == model.grid.whole:
            model.grid.union_with(with_both)
        else:
            model.notes["if invalidated"] = {model.bound: with_both}
    else:
        model.apply(step)


@PlayedFault(ZINK, "14.6.2", "compat/combined/draw/d24s8-stipple", MESA_22_TO_26)
def zink_stipple_ignored(model: Model, step: s.Step) -> Play:
    """Polygon stipple is ignored, so its holes get colour, depth and stencil too."""
    if isinstance(step, s.Draw) and step.kill == "stipple":
        yield APPLIES
        model.apply(replace(step, kill="none"))


@PlayedFault(
    ZINK,
    "15.2.2",
    "core/combined/draw/d24s8-texture-4x-depth-per-sample",
    UNTIL_MESA_22,
    hint=_shades_each_sample,
)
def zink_sample_shader_runs_once(model: Model, step: s.Step) -> Play:
    """A shader that reads gl_SampleID runs once for each pixel if another shader has drawn since a flush.
    Every sample then gets the depth of sample 0."""
    if isinstance(step, s.Draw) and _is_per_sample(step) and model.notes.get("other shader"):
        yield APPLIES
        apply_either(model, step, replace(step, shader="writes-depth"))
    elif _is_drawn(step, model) or isinstance(step, (s.Blit, s.CopyTexture, *FLUSHES)):
        yield APPLIES
        model.apply(step)
        model.notes["other shader"] = not (isinstance(step, FLUSHES) or _is_per_sample(step))


@PlayedFault(ZINK, "13.8.1", "compat/search/2-58-only-148000000fff", UNTIL_MESA_22)
def zink_second_viewport_draw_lost(model: Model, step: s.Step) -> Play:
    """In an occlusion query, a draw that a geometry shader sends to viewport 1 is sometimes lost.
    It writes and counts nothing. Whether it happens varies with what the process has done before."""
    if isinstance(step, s.Draw) and step.via == "viewport" and step.counted:
        yield APPLIES
        perhaps_as_if(model, step, s.Enable(GL.RASTERIZER_DISCARD))


@PlayedFault(ZINK, "17.3.2", "compat/combined/draw/d24s8-bitmap-counted-then-alpha-0", MESA_22_TO_26)
def zink_bitmap_skips_alpha_test(model: Model, step: s.Step) -> Play:
    """The fragments of a glBitmap, or of a glDrawPixels of colour, skip the alpha test.
    zink does that test in the fragment shader, and Mesa's shaders for images leave it out."""
    if isinstance(step, s.Draw) and step.is_image and model.is_on(GL.ALPHA_TEST):
        yield APPLIES
        model.apply_as_if(step, s.Disable(GL.ALPHA_TEST))


@PlayedFault(ZINK, "17.3.2", "compat/combined/draw/d24s8-two-sources-alpha-test", MESA_22_AND_26)
def zink_alpha_tests_second_source(model: Model, step: s.Step) -> Play:
    """With dual-source blending, the alpha test is applied to the second source too."""
    if isinstance(step, s.Draw) and step.shader == "two-sources" and model.is_on(GL.ALPHA_TEST):
        yield APPLIES
        perhaps_as_if(model, step, s.Enable(GL.RASTERIZER_DISCARD))  # that source's alpha is 0


@PlayedFault(ZINK, "8.21", "core/combined/transfer/d24s8-mip-layer-texture-cleared", ONLY_MESA_25)
def zink_texture_clear_misses_layer(model: Model, step: s.Step) -> Play:
    """glClearTexSubImage leaves a layer in the upper half of an array untouched.
    zink counts the layer's number twice, so the clear lands outside the texture. Level 0 is not affected."""
    one_layer = isinstance(step, s.ClearTexture) and not step.every_layer
    if one_layer and model.image.level > 0 and model.image.layer > 0:
        yield APPLIES  # and nothing is written


@PlayedFault(
    ZINK,
    "8.21",
    "core/combined/transfer/d24-mip-layer-from-0-layers-part-cleared-stencil-off-image-out",
    NEW_IN_MESA_25,
)
def zink_texture_clear_misses_layers(model: Model, step: s.Step) -> Play:
    """A glClearTexImage or glClearTexSubImage of several layers misses the later ones.
    Level 0 is not affected."""
    if isinstance(step, s.ClearTexture) and step.every_layer and model.image.level > 0:
        yield APPLIES
        missed = {index: model.grids[index].copy() for index, image in enumerate(model.images) if image.layer}
        model.apply(step)
        for index, earlier in missed.items():
            model.grids[index].union_with(earlier)


@CrashFault(
    ZINK,
    "8.21",
    "core/spelling/texture-commands-find-the-image/d32fs8-mip-layer-128x128-viewed",
    ONLY_MESA_25,
    corrupts_memory=True,
)
def zink_level_clear_corrupts_memory(case: Case) -> bool:
    """Texture clears at level 1 of immutable storage, or through a view of it, corrupt memory.
    A small texture may only crash later. The suite starts a new process after such a case."""
    entry_points = case.target.entry_points
    is_above = entry_points == "viewed" or (entry_points == "stored" and case.target.images[0].level > 0)
    return is_above and any(isinstance(x, s.ClearTexture) for x in case.steps)
