"""The oracle: what the specification allows a context to hold after each step. It never sees the driver."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._enums import GL
from .._formats import DepthBuffer
from . import fragments, precision
from . import steps as s
from .grid import FIELDS, Grid, Plane, forget, write_bits, write_depth
from .target import Rect, Target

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


class Model:
    """One context. Where the specification allows several results, it holds all of them."""

    def __init__(self, target: Target, buffers: list[DepthBuffer], unmasked_blits: bool = True) -> None:
        self.target = target
        self.state: s.State = {name: value for call in DEFAULTS for name, value in call.sets().items()}
        self.grids = [
            Grid(x.size, buffer, target.color) for x, buffer in zip(target.images, buffers, strict=True)
        ]
        self.bound = self.bound_for_reading = 0
        self.error: GL | None = None
        self.attribute_stack: list[s.State] = []
        self.unmasked_blits = unmasked_blits
        self._list: tuple[s.Step, ...] = ()
        self._draws: dict[object, int] = {}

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

    def apply(self, step: s.Step) -> None:
        match step:
            case s.DepthFunc(func) if not GL.NEVER <= func <= GL.ALWAYS:
                self._record(GL.INVALID_ENUM)
            case s.Clear(bits) if bits & ~(s.EVERYTHING | s.Bit.ACCUM_BUFFER_BIT):
                self._record(GL.INVALID_VALUE)
            case s.Clear(bits):
                (depth,), (stencil,) = self.state[GL.DEPTH_CLEAR_VALUE], self.state[GL.STENCIL_CLEAR_VALUE]
                self._clear(self.bound, bits, depth, int(stencil))
            case s.ClearBuffer(depth, stencil_value, named):
                index = self.bound if named is None else named
                unspecified = self.grids[index].buffer.is_float and not 0 <= depth <= 1
                bits = s.DEPTH if stencil_value is None else s.DEPTH | s.STENCIL
                self._clear(
                    index, bits, math.nan if unspecified else float(np.float32(depth)), stencil_value or 0
                )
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
                self.grids[self.bound] = Grid(size, self.grid.buffer, self.target.color)
            case s.Invalidate(color):
                forget(self.grid.cells, ["color"] if color else ["depth", "stencil"])
            case s.Under(_, steps):
                for inner in steps:
                    self.apply(inner)
            case s.Upload(depth, rect):
                write_depth(self.grid.cut(rect), *self._transferred(depth, depth))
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

    def _clear(self, index: int, bits: int, depth: float, stencil: int) -> None:
        if self.is_on(GL.RASTERIZER_DISCARD):
            return
        every_layer = self.target.storage == "layered" and index == 0
        for grid in self.grids if every_layer else [self.grids[index]]:
            cells = grid.cut(self._scissored(grid, grid.whole))
            if bits & s.DEPTH and self.is_on(GL.DEPTH_WRITEMASK):
                if math.isnan(depth):
                    forget(cells, ["depth"])
                else:
                    write_depth(cells, *precision.stored_between(grid.buffer, depth, depth))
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
            depth = fragments.fragment_depth(self.state, grid.buffer, draw, columns, self.target.samples > 0)
            fragments.shade(self.state, grid, cells, depth, color, number, covered)

    def _blit(self, blit: s.Blit) -> None:
        index, rect = self.blit_source(blit)
        if rect.is_empty:
            return
        source, moved = self.grids[index].excerpt(rect, blit.zoom, blit.flipped), blit.destination(rect)
        cells, incoming = self.grid.paired(source, self._scissored(self.grid, moved), moved[:2])
        planes = [plane for plane, bit in _PLANE_BITS.items() if blit.bits & bit]
        unmasked = self.is_on(GL.DEPTH_WRITEMASK) and self.state[GL.STENCIL_WRITEMASK] == (0xFF,)
        if self.is_on(GL.RASTERIZER_DISCARD) or not (unmasked or self.unmasked_blits):
            forget(cells, planes)  # the specifications are silent, or differ between versions
            return
        for plane in planes:
            for field in FIELDS[plane]:
                cells[field] = incoming[field]
        if "depth" in planes:
            write_depth(cells, *precision.blitted(self.grid.buffer, cells["low"], cells["high"]))

    def _transferred(self, low: object, high: object) -> precision.Bounds:
        """Pixel transfers pass through a 32-bit integer or a float on their way to the buffer."""
        carried = precision.stored(DepthBuffer(32), np.asarray(low), np.asarray(high))
        return precision.stored(self.grid.buffer, *carried)

    def _pixel_rectangle(self, step: s.DrawPixels | s.CopyPixels) -> None:
        if self.is_on(GL.RASTERIZER_DISCARD):
            return
        grid, rect = self.grid, step.rect
        if isinstance(step, s.CopyPixels):
            moved = Rect(rect.x + step.shift[0], rect.y + step.shift[1], rect.width, rect.height)
            cells, incoming = grid.paired(grid, self._scissored(grid, moved), step.shift)
            depth = self._transferred(incoming["low"], incoming["high"])
        else:
            cells, depth = grid.cut(self._scissored(grid, rect)), self._transferred(step.depth, step.depth)
        if isinstance(step, s.CopyPixels) or step.stencil is None:
            fragments.shade(self.state, grid, cells, depth, fragments.pack(s.GREEN))
            return
        write_bits(cells, "stencil", step.stencil, int(self.state[GL.STENCIL_WRITEMASK][0]))
        if self.is_on(GL.DEPTH_WRITEMASK):
            write_depth(cells, *depth)
