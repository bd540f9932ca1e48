"""Depth that is copied or uploaded."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import FIELDS, Plane, forget, write_depth
from gl_depth.conformance.oracle.model import Model, meaning

_PLANE_BITS: dict[Plane, int] = {"depth": s.DEPTH, "color": s.COLOR, "stencil": s.STENCIL}


@meaning.register
def blit(blit: s.Blit, model: Model) -> None:
    index, rect = model.blit_source(blit)
    if rect.is_empty:
        return
    source, moved = model.grids[index].excerpt(rect, blit.zoom, blit.flipped), blit.destination(rect)
    cells, incoming = model.grid.paired(source, model.scissored(model.grid, moved), moved[:2])
    planes = [plane for plane, bit in _PLANE_BITS.items() if blit.bits & bit]
    unmasked = model.is_on(GL.DEPTH_WRITEMASK) and model.state[GL.STENCIL_WRITEMASK] == (0xFF,)
    if model.is_on(GL.RASTERIZER_DISCARD) or not (unmasked or model.allowance.unmasked_blits):
        forget(cells, planes)  # the specifications are silent, or differ between versions
        return
    for plane in planes:
        for field in FIELDS[plane]:
            cells[field] = incoming[field]
    if "depth" in planes:
        write_depth(cells, *model.grid.precision.blitted(cells["low"], cells["high"]))


@meaning.register
def upload(step: s.Upload, model: Model) -> None:
    write_depth(model.grid.cut(step.rect), *model.grid.precision.transferred(step.depth, step.depth))
