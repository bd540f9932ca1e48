"""Faults in zink. All were seen over lavapipe, so none is excused over another Vulkan driver."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Image, Rect
from gl_depth.conformance.oracle.forecast import Moment
from gl_depth.conformance.oracle.grid import Grid, forget
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.steps.clears import clearing

from .faults import Fault

_OVER_LAVAPIPE = r"^zink\b.*\bllvmpipe\b"
_CLEARS = (s.Clear, s.ClearBuffer)
_FLUSHES = (s.Flush, s.Finish)
_WRITES = (s.Blit, s.CopyTexture, s.Upload)
_PARTS_OF_ONE_TEXTURE = ("mip", "layer", "mip-layer", "last-layer", "face", "layered")


def _note_pending_clears(fault: Fault, model: Model, step: s.Step) -> dict[int, Grid]:
    """What each framebuffer held before the clears that zink has put off, after `step` too."""
    pending: dict[int, Grid] = model.notes.get(fault, {})
    if isinstance(step, _CLEARS):
        for grid in model.layers(clearing(step, model).framebuffer):
            index, earlier = model.grids.index(grid), grid.copy()
            if index in pending and pending[index].whole == earlier.whole:
                earlier.admit(pending[index])
            pending = pending | {index: earlier}
    elif _runs_clears(step, model):
        pending = {}
    model.notes[fault] = pending
    return pending


def _steps_of(moments: list[Moment]) -> Iterator[s.Step]:
    return (part for moment in moments for part in moment.step.parts())


def _runs_clears(step: s.Step, model: Model) -> bool:
    """Whether the step is sure to run the clears that zink has put off."""
    if isinstance(step, s.Draw) and step.primitive != "bitmap":
        return not (model.drawn_rect(step).is_empty or model.is_on(GL.RASTERIZER_DISCARD))
    return isinstance(step, (*_FLUSHES, s.Resize, s.SwapAttachments))


def _written(step: s.Step, model: Model) -> Rect:
    """The pixels of the bound framebuffer that a blit, copy or upload covers."""
    assert isinstance(step, _WRITES)
    if isinstance(step, s.Upload):
        return (step.rect or model.grid.whole).within(model.grid.whole)
    source = model.source_rect(step)
    moved = step.destination(source) if isinstance(step, s.Blit) else source.moved(*step.shift)
    return moved.within(model.grid.whole)


def _is_drawn(step: s.Step, model: Model) -> bool:
    """Mesa makes a draw of a pixel rectangle, and of a clear under a partial mask."""
    if isinstance(step, _CLEARS):
        return model.state[GL.STENCIL_WRITEMASK][0] != 0xFF or not all(model.state[GL.COLOR_WRITEMASK])
    return isinstance(step, (s.Draw, s.DrawPixels, s.CopyPixels))


def _is_per_sample(step: s.Step) -> bool:
    return isinstance(step, s.Draw) and step.shader == "depth-per-sample"


def _either_draw(model: Model, first: s.Draw, second: s.Draw, *calls: s.Call) -> None:
    """Allow the pixels and the count of each. The second is made as if after `calls`."""
    counts: list[int] = []

    def draw(step: s.Draw, *calls: s.Call) -> None:
        model.apply_as_if(step, *calls)
        counts.extend(model.count or ())

    model.either(lambda: draw(first), lambda: draw(second, *calls))
    if first.counted:
        model.count = min(counts), max(counts)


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
        elif getattr(step, "rect", None) or model.target.storage in ("mip", "mip-layer", "window"):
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
    """A blit, copy or upload over one whole layer discards a clear just made to another part of that texture.
    That part may be another layer, another level, or the stencil under a blit of depth."""

    name = "zink-blit-drops-pending-clear"
    section = "2.1"
    example = "core/blit/ignores-mask/d32f-layer"
    confirmed = "Mesa 22.3.6 and 25.0.7"
    renderer = _OVER_LAVAPIPE
    fixed_in: ClassVar[tuple[int, int] | None] = 26, 2

    def strikes(self, model: Model, step: s.Step) -> bool:
        if isinstance(step, _WRITES):
            return True
        return isinstance(step, _CLEARS) or (self in model.notes and _runs_clears(step, model))

    def may_show(self, moments: list[Moment]) -> bool:
        return any(isinstance(x, _WRITES) for x in _steps_of(moments))

    def discards(self, model: Model, step: s.Step, index: int) -> bool:
        """Whether this write loses the clears that are put off on that framebuffer."""
        parts = [i for i, x in enumerate(model.images) if x.storage in _PARTS_OF_ONE_TEXTURE]
        parts = parts if model.bound in parts else [model.bound]
        largest = max(model.grids[i].whole for i in parts)
        return index in parts and _written(step, model) == largest

    def play(self, model: Model, step: s.Step) -> None:
        pending = _note_pending_clears(self, model, step)
        if isinstance(step, _WRITES):
            for index, earlier in pending.items():
                if self.discards(model, step, index):
                    model.grids[index].admit(earlier)
        model.apply(step)


class UploadDropsClear(BlitDropsClear):
    """An upload over the whole of level 0 discards a clear just made to another level of that texture."""

    name = "zink-upload-drops-pending-clear"
    example = "core/search/0-2601-only-4000083fff"
    confirmed = "Mesa 26.2.6"
    absent_in = 25, 0  # where it is a part of the wider fault
    fixed_in = None

    def discards(self, model: Model, step: s.Step, index: int) -> bool:
        other_level = model.images[index].level != model.image.level
        return isinstance(step, s.Upload) and other_level and super().discards(model, step, index)


class CopyDropsScissoredClear(BlitDropsClear):
    """A copy or upload into part of a buffer discards the scissored clear just before it.
    It happens when the rectangle is neither inside the box nor around it. Up to 25.0 a blit does it too."""

    name = "zink-copy-drops-scissored-clear"
    example = "core/search/0-5105-only-2010a0007ff"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    fixed_in = None

    def strikes(self, model: Model, step: s.Step) -> bool:
        return model.is_on(GL.SCISSOR_TEST) if isinstance(step, _CLEARS) else super().strikes(model, step)

    def discards(self, model: Model, step: s.Step, index: int) -> bool:
        return index == model.bound or model.images[index].storage in _PARTS_OF_ONE_TEXTURE


class ConditionSwallowsClear(Fault):
    """Conditional rendering that discards also discards a clear made just before it began.
    zink puts the clear off until the condition is in force. It takes a scissored clear, or a second clear
    under the condition."""

    name = "zink-condition-swallows-clear"
    section = "10.9"
    example = "compat/search/0-12-only-23400000000000"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, (*_CLEARS, *_FLUSHES, s.Draw, s.Unmet, s.Resize, s.SwapAttachments))

    def may_show(self, moments: list[Moment]) -> bool:
        return any(isinstance(x, s.Unmet) for x in _steps_of(moments))

    def play(self, model: Model, step: s.Step) -> None:
        pending = _note_pending_clears(self, model, step)
        if isinstance(step, s.Unmet):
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
    """A resolve of depth and stencil can do nothing when it follows a draw with no flush between.
    It takes a draw with the depth test off, or else a resolve that includes colour after an occlusion query,
    a copy, a bitmap or a pixel rectangle. A second resolve is right."""

    name = "zink-resolve-does-nothing"
    section = "18.3.1"
    example = "core/test/disabled-writes-nothing/mask-on-d24s8-texture-4x"
    confirmed = "Mesa 26.2.6"
    renderer = _OVER_LAVAPIPE
    absent_in = 25, 0

    def strikes(self, model: Model, step: s.Step) -> bool:
        watched = (s.Unmet, s.ClearTexture, *_WRITES, *_FLUSHES, *s.READS)
        return (isinstance(step, watched) or _is_drawn(step, model)) and any(x.samples for x in model.images)

    def play(self, model: Model, step: s.Step) -> None:
        seen: set[str] = model.notes.setdefault(self, set())
        with_color = isinstance(step, s.ExpectEverything) or (
            isinstance(step, s.Blit) and step.bits & s.COLOR
        )
        is_lost = "test off" in seen or (with_color and model.target.color and {"draw", "break"} <= seen)
        if isinstance(step, s.Expectation):
            if is_lost and not getattr(step, "sampled", False):
                for grid in model.grids:  # the suite resolves into a new buffer
                    forget(grid.cells, ["depth", "stencil"] if grid.samples else [])
        elif isinstance(step, s.Blit) and is_lost and model.grid.samples < model.grids[model.source].samples:
            color_alone = replace(step, bits=s.Bits(step.bits & s.COLOR))
            model.either(lambda: model.apply(step), lambda: model.apply(color_alone))
        else:
            model.apply(step)
        if isinstance(step, _FLUSHES):
            seen.clear()
        elif not isinstance(step, s.Expectation):
            if _is_drawn(step, model):
                untested = isinstance(step, s.Draw) and not model.is_on(GL.DEPTH_TEST)
                seen.add("test off" if untested else "draw")
            is_plain_draw = isinstance(step, s.Draw) and not step.counted and step.primitive != "bitmap"
            if "draw" in seen and not is_plain_draw:
                seen.add("break")


class StippleIgnored(Fault):
    """Polygon stipple is ignored, so its holes get colour, depth and stencil too."""

    name = "zink-stipple-ignored"
    section = "14.6.2"
    example = "compat/combined/draw/d24s8-stipple"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and step.kill == "stipple"

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        model.apply(replace(step, kill="none"))


class ShadedOnce(Fault):
    """A shader that reads gl_SampleID runs once for each pixel if another shader has drawn since a flush.
    Every sample then gets the depth of sample 0."""

    name = "zink-sample-shader-runs-once"
    section = "15.2.2"
    example = "core/combined/draw/d24s8-texture-4x-depth-per-sample"
    confirmed = "Mesa 22.3.6"
    renderer = _OVER_LAVAPIPE
    fixed_in = 25, 0

    def strikes(self, model: Model, step: s.Step) -> bool:
        return _is_drawn(step, model) or isinstance(step, (s.Blit, s.CopyTexture, *_FLUSHES))

    def may_show(self, moments: list[Moment]) -> bool:
        return any(x.samples for x in moments[0].model.images) and any(
            map(_is_per_sample, _steps_of(moments))
        )

    def play(self, model: Model, step: s.Step) -> None:
        if isinstance(step, s.Draw) and _is_per_sample(step) and model.notes.get(self):
            _either_draw(model, step, replace(step, shader="writes-depth"))
            return
        model.apply(step)
        model.notes[self] = not (isinstance(step, _FLUSHES) or _is_per_sample(step))


class SecondViewportLost(Fault):
    """In an occlusion query, a draw that a geometry shader sends to viewport 1 is sometimes lost.
    It writes and counts nothing. Whether it happens varies with what the process has done before."""

    name = "zink-second-viewport-draw-lost"
    section = "13.8.1"
    example = "compat/search/2-58-only-148000000fff"
    confirmed = "Mesa 22.3.6"
    renderer = _OVER_LAVAPIPE
    fixed_in = 25, 0

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and step.via == "viewport" and step.counted

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        _either_draw(model, step, step, s.Enable(GL.RASTERIZER_DISCARD))


class EmptyPolygonAtZero(Fault):
    """Under glPolygonMode(GL_LINE), the edges of a polygon with no area are drawn at depth 0."""

    name = "zink-empty-polygon-edges-at-zero"
    section = "14.6.4"
    example = "core/search/1-351-only-800840"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        if not isinstance(step, s.Draw) or step.shader in s.OWN_DEPTH:
            return False
        return step.primitive == "polygon-lines" and model.drawn_rect(step).width == 1

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        _either_draw(model, step, step, s.DepthRange(0.0, 0.0))


class BitmapSkipsAlphaTest(Fault):
    """The fragments of a glBitmap, or of a glDrawPixels of colour, skip the alpha test.
    zink does that test in the fragment shader, and Mesa's shaders for images leave it out."""

    name = "zink-bitmap-skips-alpha-test"
    section = "17.3.2"
    example = "compat/combined/draw/d24s8-bitmap-counted-then-alpha-0"
    confirmed = "Mesa 22.3.6, 25.0.7 and 26.2.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and step.is_image and model.is_on(GL.ALPHA_TEST)

    def play(self, model: Model, step: s.Step) -> None:
        model.apply_as_if(step, s.Disable(GL.ALPHA_TEST))


class SecondSourceAlphaTested(Fault):
    """With dual-source blending, the alpha test is applied to the second source too."""

    name = "zink-alpha-tests-second-source"
    section = "17.3.2"
    example = "compat/combined/draw/d24s8-two-sources-alpha-test"
    confirmed = "Mesa 22.3.6"
    renderer = _OVER_LAVAPIPE

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and step.shader == "two-sources" and model.is_on(GL.ALPHA_TEST)

    def play(self, model: Model, step: s.Step) -> None:
        assert isinstance(step, s.Draw)
        _either_draw(model, step, step, s.Enable(GL.RASTERIZER_DISCARD))  # that source's alpha is 0


class TextureClearOvertakes(Fault):
    """glClearTexImage is undone by a glClear of that image made just before it.
    zink puts the glClear off, and runs it second. A draw or a flush between the two makes it right."""

    name = "zink-texture-clear-overtakes-clear"
    section = "2.1"
    example = "core/combined/transfer/d24s8-texture-from-0-texture-cleared-copy-out"
    confirmed = "Mesa 25.0.7"
    renderer = _OVER_LAVAPIPE
    absent_in = 22, 3
    fixed_in = 26, 2

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, (*_CLEARS, *_FLUSHES, s.Draw, s.ClearTexture))

    def may_show(self, moments: list[Moment]) -> bool:
        return any(isinstance(x, s.ClearTexture) for x in _steps_of(moments))

    def play(self, model: Model, step: s.Step) -> None:
        cleared: set[Image] = model.notes.setdefault(self, set())
        if isinstance(step, s.ClearTexture) and model.image in cleared:
            model.either(lambda: model.apply(step), lambda: None)
            return
        model.apply(step)
        if _runs_clears(step, model):
            cleared.clear()
        elif isinstance(step, _CLEARS) and (asked := clearing(step, model)).bits & (s.DEPTH | s.STENCIL):
            image = model.images[asked.framebuffer]
            cleared.update(model.images[:3] if image.storage == "layered" else [image])


class TextureClearMissesLayer(Fault):
    """glClearTexSubImage leaves a layer in the upper half of an array untouched, except at level 0.
    zink counts the layer's number twice, so the clear lands outside the texture."""

    name = "zink-texture-clear-misses-layer"
    section = "8.21"
    example = "core/combined/transfer/d24s8-mip-layer-texture-cleared"
    confirmed = "Mesa 25.0.7"
    renderer = _OVER_LAVAPIPE
    absent_in = 22, 3
    fixed_in = 26, 2

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.ClearTexture) and model.image.level > 0 and model.image.layer > 0

    def play(self, model: Model, step: s.Step) -> None:
        pass
