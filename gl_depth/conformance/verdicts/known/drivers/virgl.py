"""Faults in virgl, the driver of virtual machines. All were seen with llvmpipe as the host's driver."""

from __future__ import annotations

from .llvmpipe import other_offset_moves_fill
from .softpipe import softpipe_query_counts_clear, softpipe_view_fetches_wrong_layer
from .vocabulary import *

VIRGL, OVER_LLVMPIPE = Drivers(r"^virgl\b"), Drivers(r"^virgl \(LLVMPIPE\b")
_STEP = 1 / 0xFFFFFF
_LOW_BYTE = 256 * _STEP


@PlayedFault(OVER_LLVMPIPE, "2.3.5, 18.2", "core/clear/first-clear/default-d24", MESA_25_AND_26)
def virgl_d24_transfers_lose_8_bits(model: Model, step: s.Step) -> Play:
    """Reading or uploading GL_DEPTH_COMPONENT24 loses the lowest 8 bits, so 1 reads as 0.9999848.
    The buffer itself keeps them, as sampling shows."""
    transfers = isinstance(step, (s.Upload, s.DrawPixels, s.CopyPixels, *s.READS))
    if transfers and any(x.buffer.bits == 24 and not x.buffer.stencil_bits for x in model.grids):
        yield APPLIES
        if not isinstance(step, s.Expectation):
            model.apply(step)
        if not getattr(step, "sampled", False):
            for grid in model.grids:
                if grid.buffer.bits == 24 and not grid.buffer.stencil_bits:
                    low = grid.cells["low"]
                    low[low > 0] = (low[low > 0] - _LOW_BYTE).clip(0)


@PlayedFault(
    OVER_LLVMPIPE, "8.21", "core/combined/transfer/d24-texture-texture-cleared-fetch", MESA_25_AND_26
)
def virgl_d24_texture_clear_shifts(model: Model, step: s.Step) -> Play:
    """glClearTexImage and glClearTexSubImage store 1/256 of the depth in GL_DEPTH_COMPONENT24."""
    if isinstance(step, s.ClearTexture) and model.image.format == "d24":
        yield APPLIES
        shifted = step.depth / 256
        for _, grid in model.level(step.every_layer):
            write_depth(grid.cut(step.rect or grid.whole), *grid.precision.stored(shifted - _STEP, shifted))


@PlayedFault(
    OVER_LLVMPIPE, "17.4.3", "core/order/same-stencil-clear-after-whole-clear/d32fs8", NEW_IN_MESA_26
)
def virgl_skips_stencil_clear(model: Model, step: s.Step) -> Play:
    """A scissored stencil clear can do nothing after a whole clear.
    It happens if it has the same value as the previous scissored clear, and the whole clear came between
    them."""
    # The first of the two may belong to an earlier case, so any could be the second.
    if isinstance(step, (s.Clear, s.ClearBuffer)) and model.is_on(GL.SCISSOR_TEST):
        yield APPLIES
        perhaps_as_if(model, step, s.StencilMask(0))


@PlayedFault(OVER_LLVMPIPE, "14.9.2", "core/combined/transfer/d16-window-4x-scissor", UNTIL_MESA_25)
def virgl_multisample_window_scissor(model: Model, step: s.Step) -> Play:
    """In a multisampled window, a scissored draw also writes samples just left of and above the box.
    The bug is llvmpipe-multisample-scissor, in the driver underneath, in a framebuffer that virgl keeps
    upside down."""
    draws = isinstance(step, (s.Draw, s.Blit, s.DrawPixels))
    if draws and model.grid.samples and model.is_on(GL.SCISSOR_TEST) and model.image.storage == "window":
        yield APPLIES
        spill_over_scissor(model, step, upside_down=True)


@PlayedFault(
    OVER_LLVMPIPE, "18.1.1", "compat/legacy/depth-stencil-pixels-skip-test/test-off-d24s8", MESA_25_AND_26
)
def virgl_packed_pixels_lose_depth(model: Model, step: s.Step) -> Play:
    """glDrawPixels and glCopyPixels of depth with stencil write a depth of 0."""
    if isinstance(step, s.DrawPixels) and step.stencil is not None:
        rect = step.rect
    elif isinstance(step, s.CopyPixels) and step.with_stencil:
        rect = step.destination
    else:
        return
    yield APPLIES

    def zeroed() -> None:
        model.apply(step)
        if model.is_on(GL.DEPTH_WRITEMASK) and not model.is_on(GL.RASTERIZER_DISCARD):
            write_depth(model.grid.cut(model.scissored(model.grid, rect)), 0, 0)

    if model.grid.samples:  # of which the host's llvmpipe writes only the first
        model.either(zeroed, lambda: None)
    else:
        zeroed()


@PlayedFault(OVER_LLVMPIPE, "14.6.5", "compat/combined/draw/d24s8-sloped-stipple-line-offset", MESA_25_AND_26)
def virgl_line_offset_moves_stipple(model: Model, step: s.Step) -> Play:
    """GL_POLYGON_OFFSET_LINE and GL_POLYGON_OFFSET_POINT also move stippled polygons.
    The bug is llvmpipe-line-offset-moves-fill, in the driver underneath. When llvmpipe is used directly,
    stippled polygons are not affected."""
    if isinstance(step, s.Draw) and step.kill == "stipple":
        yield from other_offset_moves_fill(model, step)


@PlayedFault(
    OVER_LLVMPIPE,
    "14.8, 14.9.3",
    "compat/combined/draw/d16-4x-bitmap-sample-mask-sample-shading-then-no-coverage",
    MESA_25_AND_26,
)
def virgl_bitmap_ignores_coverage(model: Model, step: s.Step) -> Play:
    """A glBitmap reaches the samples that glSampleCoverage or the sample mask leaves out."""
    limits = model.is_on(GL.SAMPLE_COVERAGE) or model.is_on(GL.SAMPLE_MASK)
    if isinstance(step, s.Draw) and step.primitive == "bitmap" and model.grid.samples > 0 and limits:
        yield APPLIES
        perhaps_as_if(model, step, s.Disable(GL.SAMPLE_COVERAGE), s.Disable(GL.SAMPLE_MASK))


# Its symptom is wide, so it follows the other faults of reads: the first that fits gets the blame.
@PlayedFault(
    OVER_LLVMPIPE,
    "11.1.3.5",
    "core/precision/whole-clear-as-sampled/busy-d16-texture",
    Releases("Mesa 25.0.7 with virglrenderer 0.10.4"),
)
def virgl_samples_zero(model: Model, step: s.Step) -> Play:
    """After a renderbuffer is allocated, a program that was sampling a depth texture sees 0 instead.
    The fault is in virglrenderer 0.10.4 and gone in 1.3.0, but no GL string names the server's release."""
    each_sample = model.target.samples > 0 and model.target.storage == "texture"
    if getattr(step, "sampled", False) or (each_sample and isinstance(step, s.ExpectEverything)):
        yield APPLIES
        for grid in model.grids:
            grid.cells["low"] = grid.cells["low"].clip(max=0)


@PlayedFault(OVER_LLVMPIPE, "17.3.5", "core/test/query-spans-a-pass/d24s8", MESA_25_AND_26)
def virgl_query_counts_clear(model: Model, step: s.Step) -> Play:
    """An occlusion query counts the pixels of a scissored clear."""
    return softpipe_query_counts_clear(model, step)


@SignatureFault(VIRGL, "8.18", "core/spelling/images-hold-depth/d32fs8-mip-layer-viewed", UNTIL_MESA_25)
def virgl_view_fetches_wrong_layer(target: Target, step: s.Step | None, result: Result) -> bool:
    """In a view that starts at layer 1 of an array, texelFetch gives the layer before the right one."""
    return softpipe_view_fetches_wrong_layer(target, step, result)


@SignatureFault(VIRGL, "8.18", "es/spelling/images-hold-depth/d32f-mip-oes-texture-view", UNTIL_MESA_25)
def virgl_view_samples_zero(target: Target, step: s.Step | None, result: Result) -> bool:
    """On ES, depth that is read back through texture views is 0."""
    if not (isinstance(step, s.ExpectDepth) and step.depth == 0.75 and read_that_gave(result, 0)):
        return False
    is_all_zero = result.evidence is not None and not result.evidence.observed.any()
    return is_all_zero and target.entry_points == "oes-texture-view"


@SignatureFault(VIRGL, "8.18", "core/sampling/immutable-levels-are-found/plain-d24s8-viewed", UNTIL_MESA_25)
def virgl_view_misses_level(target: Target, step: s.Step | None, result: Result) -> bool:
    """In a mipmapped view that starts at level 1, lookups miss the level that they ask for."""
    if not (
        isinstance(step, s.ExpectMarkedTexels) and step.shape == "2D" and target.entry_points == "viewed"
    ):
        return False
    return read_that_gave(result, step.depth / 8, 5e-5) is not None  # an unmarked texel
