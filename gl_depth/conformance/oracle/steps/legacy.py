"""What only the compatibility profile has."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle import fragments
from gl_depth.conformance.oracle.grid import write_bits, write_depth
from gl_depth.conformance.oracle.model import SWITCHES, Model, meaning

_ATTRIBUTE_GROUPS = {
    s.Bit.DEPTH_BUFFER_BIT: (GL.DEPTH_TEST, GL.DEPTH_FUNC, GL.DEPTH_WRITEMASK, GL.DEPTH_CLEAR_VALUE),
    s.Bit.VIEWPORT_BIT: (GL.DEPTH_RANGE, GL.VIEWPORT),
    s.Bit.ENABLE_BIT: SWITCHES[:-1],
    s.Bit.COLOR_BUFFER_BIT: (GL.COLOR_WRITEMASK, GL.COLOR_CLEAR_VALUE, GL.BLEND),
}


@meaning.register
def push(step: s.PushAttrib, model: Model) -> None:
    saved = [name for bit in step.bits.members for name in _ATTRIBUTE_GROUPS[bit]]
    model.attribute_stack.append({name: model.state[name] for name in saved if name in model.state})


@meaning.register
def pop(step: s.PopAttrib, model: Model) -> None:
    if model.attribute_stack:
        model.state.update(model.attribute_stack.pop())
    else:
        model.record(GL.STACK_UNDERFLOW)


@meaning.register
def between_begin_end(step: s.BetweenBeginEnd, model: Model) -> None:
    model.record(GL.INVALID_OPERATION)


@meaning.register
def new_list(step: s.NewList, model: Model) -> None:
    model.display_list = step.steps
    if step.mode is GL.COMPILE_AND_EXECUTE:
        model.apply(s.CallList())


@meaning.register
def call_list(step: s.CallList, model: Model) -> None:
    for compiled in model.display_list:
        model.apply(compiled)


@meaning.register(s.DrawPixels)
@meaning.register(s.CopyPixels)
def pixel_rectangle(step: s.DrawPixels | s.CopyPixels, model: Model) -> None:
    if model.is_on(GL.RASTERIZER_DISCARD):
        return
    grid, rect = model.grid, step.rect
    if isinstance(step, s.CopyPixels):
        moved = Rect(rect.x + step.shift[0], rect.y + step.shift[1], rect.width, rect.height)
        cells, incoming = grid.paired(grid, model.scissored(grid, moved), step.shift)
        depth = grid.precision.transferred(incoming["low"], incoming["high"])
    else:
        cells, depth = (
            grid.cut(model.scissored(grid, rect)),
            grid.precision.transferred(step.depth, step.depth),
        )
    if isinstance(step, s.CopyPixels) or step.stencil is None:
        fragments.shade(model.state, grid, cells, depth, fragments.pack(s.GREEN))
        return
    write_bits(cells, "stencil", step.stencil, int(model.state[GL.STENCIL_WRITEMASK][0]))
    if model.is_on(GL.DEPTH_WRITEMASK):
        write_depth(cells, *depth)
