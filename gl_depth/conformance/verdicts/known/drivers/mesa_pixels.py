"""Faults that all of Mesa's drivers share in glBitmap, glDrawPixels, glCopyPixels and unpacking."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gl_depth.conformance.oracle.steps.transfers import own_kind

from .mesa import MESA
from .vocabulary import *


class _Cache(NamedTuple):
    """The bitmaps that Mesa has put off, and their framebuffer without them."""

    bitmaps: tuple[s.Draw, ...]
    framebuffer: int
    without: Grid


@PlayedFault(MESA, "2.1", "compat/combined/draw/d16-layered-bitmap-then-test-off", MESA_20_TO_26)
def mesa_bitmap_drawn_late(model: Model, step: s.Step) -> Play:
    """A small glBitmap is drawn under the depth, stencil and colour state of the next glBitmap.
    Mesa gathers bitmaps of up to 512 x 32 pixels, and takes on the new state before it draws the old ones.
    Two small bitmaps of the same colour and depth are merged, and a larger one that follows is drawn before
    them."""
    # Other steps matter only in that they empty the cache.
    draws_or_copies = (s.Draw, s.Clear, s.ClearBuffer, s.Blit, s.CopyTexture, s.DrawPixels, s.CopyPixels)
    others = (s.Upload, s.ClearTexture, s.Flush, s.Finish, s.Resize, s.SwapAttachments, s.Invalidate)
    empties = "cache" in model.notes and isinstance(step, (*draws_or_copies, *others, *s.READS))
    if not (_is_bitmap(step) or empties):
        return
    yield APPLIES
    if isinstance(step, s.Draw) and not step.counted:
        if (_is_bitmap(step) and model.is_on(GL.RASTERIZER_DISCARD)) or model.drawn_rect(step).is_empty:
            return
        if _is_bitmap(step):
            _play_bitmap(model, replace(step, rect=model.drawn_rect(step)))
            return
    model.notes.pop("cache", None)
    if not isinstance(step, s.Expectation):
        model.apply(step)


def _is_bitmap(step: s.Step) -> bool:
    return isinstance(step, s.Draw) and step.primitive == "bitmap"


def _play_bitmap(model: Model, step: s.Draw) -> None:
    assert step.rect
    cache: _Cache | None = model.notes.pop("cache", None)
    is_small = step.rect.width <= 512 and step.rect.height <= 32
    if cache:
        model.grids[cache.framebuffer].union_with(_drawn(model, cache, cache.bitmaps))
    if cache and cache.framebuffer == model.bound:
        last = cache.bitmaps[-1]
        same_depth = abs(min(max(last.z, 0), 1) - min(max(step.z, 0), 1)) <= 1e-6
        if not is_small or (same_depth and last.color == step.color):
            model.apply(step)
            overtaken = cache._replace(without=_drawn(model, cache, (step,)))
            if is_small:
                overtaken.without.union_with(model.grid)
                model.grid.union_with(overtaken.without)
                model.notes["cache"] = cache._replace(bitmaps=(*cache.bitmaps, step))
            else:
                model.grid.union_with(_drawn(model, overtaken, cache.bitmaps))
                model.notes["cache"] = overtaken
            return
    if is_small:
        model.notes["cache"] = _Cache((step,), model.bound, model.grid.copy())
    model.apply(step)


def _drawn(model: Model, cache: _Cache, bitmaps: tuple[s.Draw, ...]) -> Grid:
    """What the cache's framebuffer would hold if these were drawn now."""
    grids, bound = model.grids, model.bound
    model.grids, model.bound = grids[:], cache.framebuffer
    model.grids[model.bound] = grid = cache.without.copy()
    for bitmap in bitmaps:
        model.apply_as_if(bitmap, s.Viewport(grid.whole))
    grid, model.grids, model.bound = model.grid, grids, bound
    return grid


@PlayedFault(MESA, "2.1", "compat/search/43-15-only-804000000", UNTIL_MESA_20)
def mesa_bitmap_meets_later_scissor(model: Model, step: s.Step) -> Play:
    """A small glBitmap can be cut away by a scissor test that is enabled after it."""
    if _is_bitmap(step) or ("before bitmap" in model.notes and not isinstance(step, s.Expectation)):
        yield APPLIES
        if _is_bitmap(step):
            model.notes.setdefault("before bitmap", model.grid.copy())
        elif step == s.Enable(GL.SCISSOR_TEST):
            model.grid.union_with(model.notes.pop("before bitmap"))
        elif not (isinstance(step, s.Call) and step.sets()):
            del model.notes["before bitmap"]
        model.apply(step)


class _EightBitsDown(Precision):
    def transferred(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        return super().transferred(np.divide(low, 256) - 2.0**-23, np.divide(high, 256))


@PlayedFault(MESA, "18.1.1", "compat/combined/transfer/d24s8-stencil-pixels-in-24-8-in-scaled", UNTIL_MESA_20)
def mesa_scaled_packed_pixels_shrink(model: Model, step: s.Step) -> Play:
    """Under GL_DEPTH_SCALE or GL_DEPTH_BIAS, glDrawPixels of GL_UNSIGNED_INT_24_8 writes depth / 256."""
    if isinstance(step, s.DrawPixels) and step.kind == GL.UNSIGNED_INT_24_8 and step.mode == "scaled":
        yield APPLIES
        apply_with_precision(model, step, model.grid, _EightBitsDown(model.grid.buffer))


class _ThroughTwentyThreeBits(Precision):
    def transferred(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        return super().transferred(np.subtract(low, 2.0**-23), np.add(high, ROUNDING))


@PlayedFault(MESA, "18.1.1", "compat/search/60-356-only-a0800", MESA_22_AND_26)
def mesa_integer_pixels_round(model: Model, step: s.Step) -> Play:
    """glDrawPixels rounds GL_INT depth to 24 bits, even for a float buffer."""
    return pixels_round(model, step, GL.INT)


def pixels_round(model: Model, step: s.Step, kind: GL) -> Play:
    if isinstance(step, s.DrawPixels) and step.kind == kind:
        yield APPLIES
        apply_with_precision(model, step, model.grid, _ThroughTwentyThreeBits(model.grid.buffer))


@PlayedFault(MESA, "8.4.5", "compat/transfer/same-pixels-under-new-scale/d24s8", MESA_20_TO_26)
def mesa_pixels_keep_old_scale(model: Model, step: s.Step) -> Play:
    """glDrawPixels of the same data at the same address keeps the earlier GL_DEPTH_SCALE and GL_DEPTH_BIAS.
    Mesa caches the last four images, and reuses one without checking whether the scale or bias has
    changed."""
    if isinstance(step, s.DrawPixels) and step.mode in ("direct", "scaled"):
        yield APPLIES
        stale = replace(step, mode="direct" if step.mode == "scaled" else "scaled")
        sent = model.notes.setdefault("sent", set())
        sent.add((step.mode, step.depth, step.data_kind))
        if (stale.mode, step.depth, step.data_kind) in sent:
            apply_either(model, step, stale)
        else:
            model.apply(step)


@dataclass(frozen=True)
class _Unswapped(Precision):
    kind: GL = GL.UNSIGNED_INT
    stencil: int = 0

    def transferred(self, low: ArrayLike, high: ArrayLike) -> Bounds:
        full, shift = s.FULL_SCALE[self.kind], 8 * (self.kind == GL.UNSIGNED_INT_24_8)
        word = round(float(np.asarray(high)) * full) << shift | self.stencil * (shift > 0)
        swapped = int.from_bytes(word.to_bytes((full.bit_length() + shift) // 8, "big"), "little")
        return super().transferred(*[(swapped >> shift) / full] * 2)


@PlayedFault(MESA, "8.4.4", "core/search/11-13-only-10000000000", MESA_20_TO_26)
def mesa_unpack_ignores_swap(model: Model, step: s.Step) -> Play:
    """GL_UNPACK_SWAP_BYTES is ignored for some pairs of depth type and format.
    They are GL_UNSIGNED_INT to 16 bits, GL_UNSIGNED_SHORT to 32, and GL_UNSIGNED_INT_24_8 to 24 or through
    glDrawPixels. Mesa has a fast path for each that skips the swap."""
    if not isinstance(step, (s.Upload, s.DrawPixels)) or step.mode != "swapped":
        return
    buffer, bits = model.grid.buffer, {GL.UNSIGNED_INT: 16, GL.UNSIGNED_SHORT: 32, GL.UNSIGNED_INT_24_8: 24}
    if isinstance(step, s.DrawPixels):
        kind, stencil = step.data_kind, step.stencil or 0
        is_fast = kind == GL.UNSIGNED_INT_24_8
    else:
        kind, stencil = step.kind or own_kind(model), s.UPLOADED_STENCIL
        is_fast = not buffer.is_float and bits.get(kind) == buffer.bits
    if is_fast:
        yield APPLIES
        apply_with_precision(model, step, model.grid, _Unswapped(buffer, kind=kind, stencil=stencil))


@PlayedFault(MESA, "18.3", "compat/legacy/copied-pixels-are-transferred/scaled-d24s8", MESA_22_AND_26)
def mesa_copied_pixels_ignore_scale(model: Model, step: s.Step) -> Play:
    """glCopyPixels of depth ignores GL_DEPTH_SCALE and GL_DEPTH_BIAS."""
    if isinstance(step, s.CopyPixels) and step.scaled:
        yield APPLIES
        model.apply(replace(step, scaled=False))


@PlayedFault(
    MESA, "14.7", "compat/combined/draw/d24s8-placed-pixels-at-near-zero-to-one-clamp", MESA_22_TO_26
)
def mesa_raster_position_ignores_near_plane(model: Model, step: s.Step) -> Play:
    """Under GL_ZERO_TO_ONE, glRasterPos neither clips nor clamps a position in front of the near plane."""
    is_zero_to_one = model.state[GL.CLIP_DEPTH_MODE] == (GL.ZERO_TO_ONE,)
    if isinstance(step, s.Draw) and step.primitive == "placed-pixels" and step.z < 0.5 and is_zero_to_one:
        yield APPLIES
        rect = model.scissored(model.grid, model.drawn_rect(step))
        forget(model.grid.cut(rect), FIELDS)  # its depth is outside the range, which the model cannot draw
        if step.counted:
            model.count = 0, rect.width * rect.height
