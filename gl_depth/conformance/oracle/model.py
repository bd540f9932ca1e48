"""The oracle: what the specification allows a context to hold after each step. It never sees the driver."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect, Target

from . import fragments
from .grid import FIELDS, Cells, Grid, Plane, forget, write_bits, write_depth
from .precision import Precision, queried

SWITCHES = (
    GL.DEPTH_TEST,
    GL.SCISSOR_TEST,
    GL.STENCIL_TEST,
    GL.BLEND,
    GL.CULL_FACE,
    GL.POLYGON_OFFSET_FILL,
    GL.DEPTH_CLAMP,
    GL.RASTERIZER_DISCARD,
)
# These calls give a used context the state of a new one.
DEPTH_DEFAULTS = (s.DepthMask(True), s.ClearDepth(1.0), s.DepthFunc(GL.LESS), s.DepthRange(0.0, 1.0))
DEFAULTS: tuple[s.Call, ...] = (
    *DEPTH_DEFAULTS,
    s.ColorMask((1, 1, 1, 1)),
    s.ClearColor((0, 0, 0, 0)),
    s.StencilMask(0xFF),
    s.ClearStencil(0),
    s.StencilFunc(GL.ALWAYS, 0),
    s.StencilOp(GL.KEEP, GL.KEEP, GL.KEEP),
    s.PolygonOffset(0.0, 0.0),
    s.ClipControl(GL.NEGATIVE_ONE_TO_ONE),
    *map(s.Disable, SWITCHES),
)
_ATTRIBUTE_GROUPS = {
    s.Bit.DEPTH_BUFFER_BIT: (GL.DEPTH_TEST, GL.DEPTH_FUNC, GL.DEPTH_WRITEMASK, GL.DEPTH_CLEAR_VALUE),
    s.Bit.VIEWPORT_BIT: (GL.DEPTH_RANGE, GL.VIEWPORT),
    s.Bit.ENABLE_BIT: SWITCHES[:-1],
    s.Bit.COLOR_BUFFER_BIT: (GL.COLOR_WRITEMASK, GL.COLOR_CLEAR_VALUE, GL.BLEND),
}
_PLANE_BITS: dict[Plane, int] = {"depth": s.DEPTH, "color": s.COLOR, "stencil": s.STENCIL}


class Symptom(ABC):
    """What a faulty driver does in place of what the specification says."""

    @abstractmethod
    def strikes(self, model: Model, step: s.Step) -> bool:
        """Whether the fault bears on this step. It may look at state, but not at pixels."""

    @abstractmethod
    def play(self, model: Model, step: s.Step) -> None:
        """Do what the driver does with a step that the fault strikes.

        For a read, `model` is a copy that only this read is held to.
        """


@dataclass(frozen=True)
class Allowance:
    """How much a model accepts. `sharp` asks for more than the specification does."""

    sharp: bool = False
    unmasked_blits: bool = True
    symptoms: tuple[Symptom, ...] = ()


class Clearing(NamedTuple):
    framebuffer: int
    bits: int
    depth: float
    stencil: int


class Model:
    """One context. Where the specification allows several results, it holds all of them."""

    def __init__(self, target: Target, buffers: tuple[DepthBuffer, ...], allowance: Allowance) -> None:
        self.target, self.allowance = target, allowance
        self.state: s.State = {name: value for call in DEFAULTS for name, value in call.sets().items()}
        self.grids = [
            Grid(x.size, Precision(buffer, allowance.sharp), target.color)
            for x, buffer in zip(target.images, buffers, strict=True)
        ]
        self.bound = self.bound_for_reading = 0
        self.error: GL | None = None
        self.attribute_stack: list[s.State] = []
        self._symptoms = allowance.symptoms
        self.notes: dict[Symptom, Any] = {}  # what each symptom has to remember
        self._list: tuple[s.Step, ...] = ()
        self._draws: dict[object, int] = {}

    def before(self, step: s.Step) -> Model:
        """A copy to look at later. Its pixels stay true only if `step` reads them."""
        with_pixels = isinstance(step, s.READS)
        twin = object.__new__(Model)
        grids = [grid.copy() for grid in self.grids] if with_pixels else self.grids[:]
        vars(twin).update(
            vars(self), state=self.state.copy(), grids=grids, attribute_stack=self.attribute_stack[:]
        )
        for symptom in self._symptoms if with_pixels else ():
            if symptom.strikes(twin, step):
                symptom.play(twin, step)
        return twin

    @property
    def grid(self) -> Grid:
        return self.grids[self.bound]

    def is_on(self, name: GL) -> bool:
        return bool(self.state[name][0])

    def box(self, name: GL) -> Rect:
        return Rect(*map(int, self.state[name]))

    def drawn_rect(self, draw: s.Draw) -> Rect:
        return (draw.rect or self.grid.whole).within(self.grid.whole).within(self.box(GL.VIEWPORT))

    def blit_source(self, blit: s.Blit) -> tuple[int, Rect]:
        index = (self.bound + 1) % len(self.grids)
        return index, blit.rect.within(self.grids[index].whole)

    def reported(self, name: GL, getter: s.Getter) -> list[tuple[float, float]]:
        """The bounds of each value that glGet may give, or none if the specification leaves them open."""
        values, sharp = self.state.get(name, ()), self.allowance.sharp
        if name is GL.DEPTH_WRITEMASK:
            # Sections 2.2.1 and 2.2.2 convert only between types, so a GLboolean may come back as it went in.
            return [(x != 0, x != 0 if sharp else x) for x in values]
        return [] if any(map(math.isnan, values)) else [queried(name, x, getter, sharp) for x in values]

    def apply(self, step: s.Step) -> None:
        waiting = self._symptoms
        symptom = next((x for x in waiting if x.strikes(self, step)), None) if waiting else None
        if symptom is None or isinstance(step, s.Expectation):
            self._follow_specification(step)
            return
        self._symptoms = tuple(x for x in waiting if x is not symptom)  # so that it can apply steps itself
        symptom.play(self, step)
        self._symptoms = waiting

    def apply_as_if(self, step: s.Step, *calls: s.Call) -> None:
        """Apply a step under the state that `calls` would set, and leave the state as it was."""
        before = self.state
        self.state = before | {name: value for call in calls for name, value in call.sets().items()}
        self.apply(step)
        self.state = before

    def either(self, first: Callable[[], None], second: Callable[[], None]) -> None:
        """Allow each pixel to hold what one change or the other leaves there."""
        before = [grid.copy() for grid in self.grids]
        first()
        others, self.grids = self.grids, before
        second()
        for grid, other in zip(self.grids, others, strict=True):
            grid.admit(other)

    def _follow_specification(self, step: s.Step) -> None:
        match step:
            case s.DepthFunc(func) if not GL.NEVER <= func <= GL.ALWAYS:
                self._record(GL.INVALID_ENUM)
            case s.Clear(bits) if bits & ~(s.EVERYTHING | s.Bit.ACCUM_BUFFER_BIT):
                self._record(GL.INVALID_VALUE)
            case s.Clear() | s.ClearBuffer():
                self._clear(*self.clearing(step))
            case s.PushAttrib(bits):
                saved = [name for bit in bits.members for name in _ATTRIBUTE_GROUPS[bit]]
                self.attribute_stack.append({name: self.state[name] for name in saved if name in self.state})
            case s.PopAttrib() if not self.attribute_stack:
                self._record(GL.STACK_UNDERFLOW)
            case s.PopAttrib():
                self.state.update(self.attribute_stack.pop())
            case s.Call():
                self.state.update(step.sets())
            case s.Draw():
                self._draw(step)
            case s.Bind(index, read_only):
                self.bound, self.bound_for_reading = self.bound if read_only else index, index
            case s.Blit():
                self._blit(step)
            case s.SwapAttachments():
                self.grids[:2] = self.grids[1], self.grids[0]
            case s.Resize(size):
                self.grids[self.bound] = Grid(size, self.grid.precision, self.target.color)
            case s.Invalidate(color):
                forget(self.grid.cells, ["color"] if color else ["depth", "stencil"])
            case s.Under(_, steps):
                for inner in steps:
                    self.apply(inner)
            case s.Upload(depth, rect):
                write_depth(self.grid.cut(rect), *self.grid.precision.transferred(depth, depth))
            case s.DrawPixels() | s.CopyPixels():
                self._pixel_rectangle(step)
            case s.BetweenBeginEnd():
                self._record(GL.INVALID_OPERATION)
            case s.NewList(steps, mode):
                self._list = steps
                if mode is GL.COMPILE_AND_EXECUTE:
                    self.apply(s.CallList())
            case s.CallList():
                for compiled in self._list:
                    self.apply(compiled)
            case s.ExpectError():
                self.error = None
            case s.Expectation():
                pass
            case _:
                raise TypeError(f"The model has no rule for {step}")

    def _record(self, error: GL) -> None:
        self.error = self.error or error

    def _scissored(self, grid: Grid, rect: Rect) -> Rect:
        rect = rect if rect is grid.whole else rect.within(grid.whole)
        return rect.within(self.box(GL.SCISSOR_BOX)) if self.is_on(GL.SCISSOR_TEST) else rect

    def clearing(self, step: s.Step) -> Clearing:
        """What a glClear or glClearBuffer asks for. A depth of NaN is unspecified."""
        if isinstance(step, s.Clear):
            (depth,), (stencil,) = self.state[GL.DEPTH_CLEAR_VALUE], self.state[GL.STENCIL_CLEAR_VALUE]
            return Clearing(self.bound, step.bits, depth, int(stencil))
        assert isinstance(step, s.ClearBuffer)
        index = self.bound if step.named is None else step.named
        unspecified = self.grids[index].buffer.is_float and not 0 <= step.depth <= 1
        depth = math.nan if unspecified else float(np.float32(step.depth))
        return Clearing(
            index, s.DEPTH if step.stencil is None else s.DEPTH | s.STENCIL, depth, step.stencil or 0
        )

    def cleared_cells(self, index: int) -> Iterator[tuple[Grid, Cells]]:
        if not self.is_on(GL.RASTERIZER_DISCARD):
            every_layer = self.target.storage == "layered" and index == 0
            for grid in self.grids if every_layer else [self.grids[index]]:
                yield grid, grid.cut(self._scissored(grid, grid.whole))

    def _clear(self, index: int, bits: int, depth: float, stencil: int) -> None:
        for grid, cells in self.cleared_cells(index):
            if bits & s.DEPTH and self.is_on(GL.DEPTH_WRITEMASK):
                if math.isnan(depth):
                    forget(cells, ["depth"])
                else:
                    write_depth(cells, *grid.precision.cleared(depth))
            if bits & s.STENCIL:
                write_bits(cells, "stencil", stencil, int(self.state[GL.STENCIL_WRITEMASK][0]))
            if bits & s.COLOR:
                color, mask = self.state[GL.COLOR_CLEAR_VALUE], self.state[GL.COLOR_WRITEMASK]
                write_bits(cells, "color", fragments.pack(color), fragments.pack(mask))

    def _draw(self, draw: s.Draw) -> None:
        rect, grid = self.drawn_rect(draw), self.grid
        if self.is_on(GL.RASTERIZER_DISCARD) or fragments.is_dropped(self.state, draw) or not rect.width:
            return
        inputs = (replace(draw, color=s.GREEN), rect, *(self.state[name] for name in fragments.DEPTH_INPUTS))
        number = self._draws.setdefault(inputs, len(self._draws) + 1)
        color = None if draw.shader == "tests-early-then-discards" else fragments.pack(draw.color)
        for part, covered in fragments.coverage(draw, rect):
            part = self._scissored(grid, part)
            if part.is_empty:
                continue
            cells = grid.cut(part, range(part.x, part.right) if draw.slope else ())
            columns = np.arange(part.x, part.right) + 0.5 - rect.x if draw.slope else 0
            depth = fragments.fragment_depth(
                self.state, grid.precision, draw, columns, self.target.samples > 0
            )
            fragments.shade(self.state, grid, cells, depth, color, number, covered)

    def _blit(self, blit: s.Blit) -> None:
        index, rect = self.blit_source(blit)
        if rect.is_empty:
            return
        source, moved = self.grids[index].excerpt(rect, blit.zoom, blit.flipped), blit.destination(rect)
        cells, incoming = self.grid.paired(source, self._scissored(self.grid, moved), moved[:2])
        planes = [plane for plane, bit in _PLANE_BITS.items() if blit.bits & bit]
        unmasked = self.is_on(GL.DEPTH_WRITEMASK) and self.state[GL.STENCIL_WRITEMASK] == (0xFF,)
        if self.is_on(GL.RASTERIZER_DISCARD) or not (unmasked or self.allowance.unmasked_blits):
            forget(cells, planes)  # the specifications are silent, or differ between versions
            return
        for plane in planes:
            for field in FIELDS[plane]:
                cells[field] = incoming[field]
        if "depth" in planes:
            write_depth(cells, *self.grid.precision.blitted(cells["low"], cells["high"]))

    def _pixel_rectangle(self, step: s.DrawPixels | s.CopyPixels) -> None:
        if self.is_on(GL.RASTERIZER_DISCARD):
            return
        grid, rect = self.grid, step.rect
        if isinstance(step, s.CopyPixels):
            moved = Rect(rect.x + step.shift[0], rect.y + step.shift[1], rect.width, rect.height)
            cells, incoming = grid.paired(grid, self._scissored(grid, moved), step.shift)
            depth = grid.precision.transferred(incoming["low"], incoming["high"])
        else:
            cells, depth = (
                grid.cut(self._scissored(grid, rect)),
                grid.precision.transferred(step.depth, step.depth),
            )
        if isinstance(step, s.CopyPixels) or step.stencil is None:
            fragments.shade(self.state, grid, cells, depth, fragments.pack(s.GREEN))
            return
        write_bits(cells, "stencil", step.stencil, int(self.state[GL.STENCIL_WRITEMASK][0]))
        if self.is_on(GL.DEPTH_WRITEMASK):
            write_depth(cells, *depth)
