"""Faults in how zink puts clears off until a render pass begins."""

from __future__ import annotations

from collections.abc import Callable

from .vocabulary import *
from .zink import CLEARS, FLUSHES, WRITES, ZINK

_PARTS_OF_ONE_TEXTURE = ("mip", "layer", "mip-layer", "last-layer", "face", "layered")


def _note_pending_clears(note: str, model: Model, step: s.Step) -> dict[int, Grid]:
    """What each framebuffer held before the clears that zink has put off, after `step` too."""
    pending: dict[int, Grid] = model.notes.get(note, {})
    if isinstance(step, CLEARS):
        for grid in model.layers(clearing(step, model).framebuffer):
            index, earlier = model.grids.index(grid), grid.copy()
            if index in pending and pending[index].whole == earlier.whole:
                earlier.union_with(pending[index])
            pending = pending | {index: earlier}
    elif _runs_clears(step, model):
        pending = {}
    model.notes[note] = pending
    return pending


def _runs_clears(step: s.Step, model: Model) -> bool:
    """Whether the step is sure to run the clears that zink has put off."""
    if isinstance(step, s.Draw) and step.primitive != "bitmap":
        return not (model.drawn_rect(step).is_empty or model.is_on(GL.RASTERIZER_DISCARD))
    return isinstance(step, (*FLUSHES, s.Resize, s.SwapAttachments))


def _writes(model: Model, step: s.Step) -> bool:
    return isinstance(step, WRITES)


def _is_discarded(model: Model, step: s.Step) -> bool:
    return isinstance(step, s.ConditionFails)


def _clears_texture(model: Model, step: s.Step) -> bool:
    return isinstance(step, s.ClearTexture)


def _written(step: s.Step, model: Model) -> Rect:
    """The pixels of the bound framebuffer that a blit, copy or upload covers."""
    assert isinstance(step, WRITES)
    if isinstance(step, s.Upload):
        return (step.rect or model.grid.whole).intersect(model.grid.whole)
    source = model.source_rect(step)
    moved = step.destination(source) if isinstance(step, s.Blit) else source.moved(*step.shift)
    return moved.intersect(model.grid.whole)


@PlayedFault(ZINK, "2.1", "core/clear/obeys-scissor/d32f-mip", MESA_22_TO_26)
def zink_read_misses_scissored_clear(model: Model, step: s.Step) -> Play:
    """A read of part of a buffer misses the scissored clear just before it.
    It happens when the rectangle is neither inside the box nor the whole of level 0. A later read of the
    whole buffer is right."""
    follows = "unread" in model.notes and isinstance(step, (s.Finish, s.Resize, s.SwapAttachments, *s.READS))
    if follows or (isinstance(step, CLEARS) and model.is_on(GL.SCISSOR_TEST)):
        yield APPLIES
        pending = _note_pending_clears("unread", model, step)
        if not isinstance(step, s.Expectation):
            model.apply(step)
        elif getattr(step, "rect", None) or model.target.storage in ("mip", "mip-layer", "window"):
            for index, earlier in pending.items():
                model.grids[index].union_with(earlier)


@PlayedFault(ZINK, "17.4.3", "core/random/0-11-only-10c0c2002800", UNTIL_MESA_22)
def zink_scissored_clear_is_lost(model: Model, step: s.Step) -> Play:
    """A scissored clear can be lost when it follows a draw and a flush."""
    if isinstance(step, s.Draw):
        yield APPLIES
        model.apply(step)
        model.notes["has drawn"] = True
    elif isinstance(step, CLEARS) and model.is_on(GL.SCISSOR_TEST):
        yield APPLIES
        if "has drawn" in model.notes:
            model.either(lambda: model.apply(step), lambda: None)
        else:
            model.apply(step)


@PlayedFault(
    ZINK,
    "2.1",
    "core/blit/ignores-mask/d32f-layer",
    Releases("Mesa 22.3.6 and 25.0.7", fixed_in=(26, 2)),
    hint=_writes,
)
def zink_blit_drops_pending_clear(model: Model, step: s.Step) -> Play:
    """A blit, copy or upload over one whole layer discards a clear just made to another part of that texture.
    That part may be another layer, another level, or the stencil under a blit of depth."""
    return _write_drops_clears("under blit", model, step, lambda index: _covers(model, step, index))


def _write_drops_clears(note: str, model: Model, step: s.Step, drops: Callable[[int], bool]) -> Play:
    """`drops` says whether this write loses the clears that are put off on that framebuffer."""
    if isinstance(step, (*WRITES, *CLEARS)) or (note in model.notes and _runs_clears(step, model)):
        yield APPLIES
        for index, earlier in _note_pending_clears(note, model, step).items():
            if isinstance(step, WRITES) and drops(index):
                model.grids[index].union_with(earlier)
        model.apply(step)


def _covers(model: Model, step: s.Step, index: int) -> bool:
    """Whether it writes a whole layer of the texture that framebuffer `index` is a part of."""
    parts = [i for i, x in enumerate(model.images) if x.storage in _PARTS_OF_ONE_TEXTURE]
    parts = parts if model.bound in parts else [model.bound]
    return index in parts and _written(step, model) == max(model.grids[i].whole for i in parts)


@PlayedFault(ZINK, "2.1", "core/search/0-2601-only-4000083fff", NEW_IN_MESA_26, hint=_writes)
def zink_upload_drops_pending_clear(model: Model, step: s.Step) -> Play:
    """An upload over the whole of level 0 discards a clear just made to another level of that texture."""

    def drops(index: int) -> bool:  # up to Mesa 25.0 it is a part of the wider fault
        other_level = model.images[index].level != model.image.level
        return isinstance(step, s.Upload) and other_level and _covers(model, step, index)

    return _write_drops_clears("under upload", model, step, drops)


@PlayedFault(ZINK, "2.1", "core/search/0-5105-only-2010a0007ff", MESA_22_TO_26, hint=_writes)
def zink_copy_drops_scissored_clear(model: Model, step: s.Step) -> Play:
    """A copy or upload into part of a buffer discards the scissored clear just before it.
    It happens when the rectangle neither lies inside the scissor box nor contains it. Up to Mesa 25.0 a blit
    does it too."""

    def drops(index: int) -> bool:
        return index == model.bound or model.images[index].storage in _PARTS_OF_ONE_TEXTURE

    if model.is_on(GL.SCISSOR_TEST) or not isinstance(step, CLEARS):
        yield from _write_drops_clears("under copy", model, step, drops)


@PlayedFault(ZINK, "10.9", "compat/search/0-12-only-23400000000000", MESA_22_TO_26, hint=_is_discarded)
def zink_condition_swallows_clear(model: Model, step: s.Step) -> Play:
    """Conditional rendering that discards also discards a clear made just before it began.
    zink puts the clear off until the condition is in force. It happens if the clear is scissored, or if a
    second clear is made under the condition."""
    if isinstance(step, (*CLEARS, *FLUSHES, s.Draw, s.ConditionFails, s.Resize, s.SwapAttachments)):
        yield APPLIES
        pending = _note_pending_clears("under condition", model, step)
        if isinstance(step, s.ConditionFails):
            for index, earlier in pending.items():
                model.grids[index].union_with(earlier)
        model.apply(step)


@PlayedFault(
    ZINK,
    "2.1",
    "core/combined/transfer/d24s8-texture-from-0-texture-cleared-copy-out",
    ONLY_MESA_25,
    hint=_clears_texture,
)
def zink_texture_clear_overtakes_clear(model: Model, step: s.Step) -> Play:
    """glClearTexImage is undone by a glClear of that image made just before it.
    zink puts the glClear off, and runs it second. A draw or a flush between the two makes it right."""
    if not isinstance(step, (*CLEARS, *FLUSHES, s.Draw, s.ClearTexture)):
        return
    yield APPLIES
    cleared: set[Image] = model.notes.setdefault("cleared images", set())
    if isinstance(step, s.ClearTexture) and model.image in cleared:
        model.either(lambda: model.apply(step), lambda: None)
        return
    model.apply(step)
    if _runs_clears(step, model):
        cleared.clear()
    elif isinstance(step, CLEARS) and (asked := clearing(step, model)).bits & (s.DEPTH | s.STENCIL):
        image = model.images[asked.framebuffer]
        cleared.update(model.images[:3] if image.storage == "layered" else [image])


@PlayedFault(ZINK, "17.4.3", "compat/past/written-after-new-storage/format-d24-layer", NEW_IN_MESA_25)
def zink_new_depth_format_loses_color_clear(model: Model, step: s.Step) -> Play:
    """A clear of depth and colour can miss colour, just after the attached depth image changed format."""
    if isinstance(step, s.Reallocate) and step.how == "format":
        yield APPLIES
        model.notes["new format"] = True
        model.apply(step)
    elif isinstance(step, (s.Clear, s.Draw)) and "new format" in model.notes:
        yield APPLIES
        del model.notes["new format"]
        if isinstance(step, s.Clear):
            apply_either(model, step, s.Clear(s.Bits(step.bits & ~s.COLOR)))
        else:
            model.apply(step)


@PlayedFault(ZINK, "17.4.3", "core/clear/keeps-its-box-under-the-next/depth-d24s8", MESA_22_TO_26)
def zink_whole_clear_widens_scissored_clear(model: Model, step: s.Step) -> Play:
    """A whole clear of depth alone, or stencil alone, spreads the other's scissored clear over the buffer.
    It takes a scissored clear that zink still has put off. A flush between the two makes it right."""
    is_clear = isinstance(step, CLEARS)
    follows = model.notes.get("scissored clear") and (is_clear or _runs_clears(step, model))
    if not (model.image.has_stencil if is_clear and model.is_on(GL.SCISSOR_TEST) else follows):
        return
    yield APPLIES
    earlier: Clearing | None = model.notes.pop("scissored clear", None)
    model.apply(step)
    if not isinstance(step, CLEARS):
        return
    asked, whole = clearing(step, model), model.grid.whole
    planes = (s.DEPTH * model.is_on(GL.DEPTH_WRITEMASK)) | (s.STENCIL * model.is_on(GL.STENCIL_WRITEMASK))
    if asked.framebuffer != model.bound or not asked.bits & planes:
        model.notes["scissored clear"] = earlier
    elif model.scissored(model.grid, whole) != whole:
        model.notes["scissored clear"] = asked._replace(bits=asked.bits & planes)
    elif earlier and earlier.framebuffer == model.bound:
        spread = s.Clear(s.Bits(earlier.bits & ~(asked.bits & planes)))
        values = s.ClearDepth(earlier.depth), s.ClearStencil(earlier.stencil)
        masks = s.DepthMask(True), s.StencilMask(0xFF)
        model.either(lambda: model.apply_as_if(spread, *values, *masks), lambda: None)
