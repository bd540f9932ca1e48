"""Faults in the code that all of Mesa's drivers share, those for GPUs too.

Those of pixel rectangles are in mesa_pixels.py.
"""

from __future__ import annotations

import struct
from typing import NamedTuple

from gl_depth.errors import UnsupportedError

from .vocabulary import *

MESA = Drivers("")
_CALLED_DIRECTLY = MESA._replace(through=())  # a driver above Mesa passes it a mask of only 0 or 1
_FILLER = struct.unpack("f", b"\x7f" * 4)[0]  # what the suite fills memory with before a read


@PlayedFault(_CALLED_DIRECTLY, "17.4.2", "core/mask/raw-byte-lets-draws-write/2-d24s8", MESA_20_TO_26)
def mesa_mask_byte(model: Model, step: s.Step) -> Play:
    """After glDepthMask with an even byte such as 2, a clear writes depth but a draw does not.
    Mesa keeps the byte as it is, and its draws look only at the lowest bit. gl_depth's own glDepthMask
    sends only 0 or 1."""
    (mask,) = model.state[GL.DEPTH_WRITEMASK]
    if isinstance(step, s.Draw) and mask != 0 and mask % 2 == 0:
        yield APPLIES
        model.apply_as_if(step, s.DepthMask(False))


@PlayedFault(MESA, "17.4.3", "core/precision/partial-clear-near-zero/d32f", MESA_20_TO_26)
def mesa_scissored_clear_rounds(model: Model, step: s.Step) -> Play:
    """A scissored clear of a float buffer rounds its value to about 2^-25, so 1e-10 is stored as 0.
    Mesa draws such a clear as a rectangle at 2 * depth - 1, as it does one under a partial stencil mask.
    A whole clear stores the value exactly."""
    partial = model.is_on(GL.SCISSOR_TEST) or model.state[GL.STENCIL_WRITEMASK][0] not in (0, 0xFF)
    if isinstance(step, (s.Clear, s.ClearBuffer)) and partial:
        yield APPLIES
        model.apply(step)
        asked = clearing(step, model)
        if asked.bits & s.DEPTH and model.is_on(GL.DEPTH_WRITEMASK):
            for grid, cells in cleared_cells(asked.framebuffer, model):
                if grid.buffer.is_float and 0 < asked.depth < 1:
                    error = ROUNDING / 2
                    write_depth(cells, *grid.precision.stored(cells["low"] - error, cells["high"] + error))


class _Batch(NamedTuple):
    """The glBegin draws that Mesa has put off, their state, and their framebuffer without them."""

    draws: tuple[s.Draw, ...]
    state: s.State
    without: Grid


@PlayedFault(MESA, "2.1", "compat/search/51-100-only-c004200", MESA_22_TO_26)
def mesa_texture_write_overtakes_draw(model: Model, step: s.Step) -> Play:
    """glClearTexSubImage and glCopyImageSubData take effect before the glBegin draws just before them.
    Mesa batches such draws until state changes, and these two calls do not flush the batch."""
    if not (_is_gathered(step) or ("batch" in model.notes and not isinstance(step, s.Expectation))):
        return
    yield APPLIES
    batch: _Batch | None = model.notes.pop("batch", None)
    if batch and batch.state != model.state:
        batch = None
    if isinstance(step, s.Draw) and _is_gathered(step):
        batch = batch or _Batch((), model.state.copy(), model.grid.copy())
        model.notes["batch"] = batch._replace(draws=(*batch.draws, step))
    elif batch and isinstance(step, (s.ClearTexture, s.CopyImage)):
        in_order, model.grids[model.bound] = model.grid, batch.without.copy()
        model.apply(step)
        model.notes["batch"] = batch._replace(without=model.grid.copy())
        for draw in batch.draws:
            model.apply(draw)
        overtaken, model.grids[model.bound] = model.grid, in_order
        model.apply(step)
        model.grid.union_with(overtaken)
        return
    elif batch and isinstance(step, s.Call) and step.sets():
        model.notes["batch"] = batch  # the batch outlasts a call that leaves the state as it was
    model.apply(step)


def _is_gathered(step: s.Step) -> bool:
    if not isinstance(step, s.Draw):
        return False
    return step.is_fixed_function and step.primitive != "bitmap" and not step.counted


@SignatureFault(MESA, "8.11.4", "core/spelling/transfers-keep-depth/d24s8-texture-bounded", MESA_20_TO_26)
def mesa_getnteximage_missing(target: Target, step: s.Step | None, result: Result) -> bool:
    """glGetnTexImage writes nothing, in a context of OpenGL 4.5 or later.
    glGetnTexImageARB works."""
    is_missing = result.problem.kind == UnsupportedError.__name__
    is_untouched = read_that_gave(result, _FILLER) is not None
    is_unread = isinstance(step, s.ExpectTransfer) and step.whole_texture and (is_missing or is_untouched)
    is_refused = result.failure is not None and result.failure.raised_by == "glGetnTexImage"
    return target.entry_points == "bounded" and (is_refused or is_unread)


@SignatureFault(MESA, "8.6", "compat/spelling/transfers-keep-depth/d24s8-face-40x40-named-ext", MESA_20_TO_26)
def mesa_named_face_upload_refused(target: Target, step: s.Step | None, result: Result) -> bool:
    """glTextureSubImage2DEXT refuses a face of a cube map. glTextureImage2DEXT takes it."""
    is_refused = raised(result, GL.INVALID_OPERATION, "glTextureSubImage2DEXT")
    return is_refused and (target.entry_points, target.storage) == ("named-ext", "face")


@SignatureFault(MESA, "8.5", "compat/spelling/images-hold-depth/d24s8-face-40x40-unit-ext", MESA_20_TO_26)
def mesa_unit_face_storage_refused(target: Target, step: s.Step | None, result: Result) -> bool:
    """glMultiTexImage2DEXT gives a face of a cube map no storage."""
    is_refused = step is None and result.problem.kind == "incomplete"
    return is_refused and (target.entry_points, target.storage) == ("unit-ext", "face")


@SignatureFault(
    MESA, "8.20", "core/spelling/invalidation-spares-the-rest/d24s8-face-40x40-by-texture", MESA_20_TO_26
)
def mesa_face_invalidation_refused(target: Target, step: s.Step | None, result: Result) -> bool:
    """glInvalidateTexSubImage refuses any face of a cube map but the first.
    Its zoffset should select the face."""
    is_refused = raised(result, GL.INVALID_VALUE, "glInvalidateTexSubImage")
    return is_refused and (target.entry_points, target.storage) == ("by-texture", "face")


@PlayedFault(MESA, "8.18", "core/spelling/images-hold-depth/d24s8-texture-viewed", NEW_IN_MESA_26)
def mesa_view_read_misses_image(model: Model, step: s.Step) -> Play:
    """glReadPixels misses the image of a texture view, if its framebuffer is bound for reading alone.
    The view starts at level 1 and layer 1 of its texture, and the read gives the layer before the right one.
    It is right once the framebuffer is bound for drawing too. Under zink it was seen only with stencil and
    with float depth."""
    # Only the closing check reads a framebuffer that is not bound for drawing.
    if not (isinstance(step, s.ExpectEverything) and model.target.entry_points in ("viewed", "named-view")):
        return
    yield APPLIES
    held = {(x.level, x.layer): grid.copy() for x, grid in zip(model.images, model.grids, strict=True)}
    for index, (image, grid) in enumerate(zip(model.images, model.grids, strict=True)):
        if index == model.bound or not image.is_texture or image.samples or image.storage == "rectangle":
            continue
        if previous := held.get((image.level, image.layer - 1)):
            grid.union_with(previous)
        else:  # no framebuffer of the case has the layer that is read, so its contents are undefined
            forget(grid.cells, ["depth", "stencil"])


@PlayedFault(MESA, "21.6", "compat/legacy/only-its-groups-restore/sample-shading", MESA_22_TO_26)
def mesa_pop_keeps_sample_shading(model: Model, step: s.Step) -> Play:
    """glPopAttrib restores neither GL_SAMPLE_SHADING nor the fraction that glMinSampleShading sets."""
    if isinstance(step, s.PopAttrib):
        kept = {name: model.state[name] for name in (GL.SAMPLE_SHADING, GL.MIN_SAMPLE_SHADING_VALUE)}
        if any(saved.get(x, kept[x]) != kept[x] for saved in model.attribute_stack[-1:] for x in kept):
            yield APPLIES
            model.apply(step)
            model.state.update(kept)


@PlayedFault(MESA, "21.6", "compat/legacy/only-its-groups-restore/depth-clamp", UNTIL_MESA_20)
def mesa_pop_keeps_depth_clamp(model: Model, step: s.Step) -> Play:
    """glPopAttrib restores GL_DEPTH_CLAMP for GL_ENABLE_BIT, but not for GL_TRANSFORM_BIT."""
    if isinstance(step, s.PushAttrib) and step.saves(GL.DEPTH_CLAMP) and not step.bits & s.Bit.ENABLE_BIT:
        yield APPLIES
        model.apply(step)
        del model.attribute_stack[-1][GL.DEPTH_CLAMP]
