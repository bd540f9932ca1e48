"""Reads depth and stencil with flat quads and a read of colour, which GL 1.1 and ES 2.0 can do."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.reads import Read, allowed

from .case_context import CaseContext

Pixels = NDArray[Any]
_WHITE, _BLACK = 0xFFFFFFFF, 0


def _edges(values: Pixels) -> Pixels:
    """The ends, and each row that differs from the one before."""
    return np.flatnonzero(np.r_[True, (values[1:] != values[:-1]).any(1), True])


class QuadReader:
    """Draws against one of the case's buffers. What passes is left white, for the colour to be read."""

    def __init__(self, ctx: CaseContext, index: int, objects: Objects) -> None:
        self.ctx, self.index, self.objects = ctx, index, objects
        self.attached, self.grid = ctx.framebuffers.attachments[index], ctx.model.grids[index]

    @contextmanager
    def testing(self) -> Iterator[None]:
        """A window's colour must have been checked, since it is drawn over and then painted as expected."""
        gl, objects, whole = self.ctx.gl, self.objects, self.grid.whole
        if is_object := self.attached.image.storage != "window":
            objects.framebuffer()
            objects.attach(GL.COLOR_ATTACHMENT0, objects.renderbuffer(GL.RGBA8, whole[2:]))
            self.attached.attach_depth(gl, GL.FRAMEBUFFER, one_layer=True)
        elif self.index != self.ctx.model.bound:
            gl.glBindFramebuffer(GL.FRAMEBUFFER, 0)
        gl.glDisable(GL.DITHER)
        plain = s.Viewport(whole), s.ClipControl(GL.NEGATIVE_ONE_TO_ONE), s.DepthFunc(GL.LEQUAL)
        with self.ctx.override_state(*plain, s.DepthMask(False), s.StencilMask(0)):
            yield
            if not is_object:
                grid = self.ctx.receiver.expected.grids[self.index]
                colors = grid.spread(grid.cells[0]["color"], whole)
                for color in np.unique(colors):
                    self._fill(whole, int(color), np.where(colors == color, 0.5, -1))
        gl.glEnable(GL.DITHER)

    def bracket(self, read: Read) -> None:
        """Whiten the pixels whose depth is right: a quad just nearer passes, and one just beyond fails."""
        low, high = (self.grid.spread(x, read.rect) for x in allowed(read, self.ctx.model))
        self._fill(read.rect, _BLACK)
        self._fill(read.rect, _WHITE, np.where(low > 0, -1, 0.5))
        with self.ctx.override_state(s.Enable(GL.DEPTH_TEST)):
            self._fill(read.rect, _WHITE, low)
            self._fill(read.rect, _BLACK, high)

    def measure(self, rect: Rect, whitened: Callable[[], Pixels]) -> Pixels:
        """The greatest depth that passes at each pixel, by bisection."""
        found = np.zeros((rect.height, rect.width))
        for step in 0.5 ** np.arange(1, 25):
            self._fill(rect, _BLACK)
            with self.ctx.override_state(s.Enable(GL.DEPTH_TEST)):
                self._fill(rect, _WHITE, found + step)
            found += step * whitened()
        return found

    def stencil(self) -> Iterator[int]:
        """For each bit that it gives, the pixels whose stencil has that bit are white."""
        for bit in (1 << place for place in range(8)):
            self._fill(self.grid.whole, _BLACK)
            with self.ctx.override_state(s.Enable(GL.STENCIL_TEST), s.StencilFunc(GL.EQUAL, bit, bit)):
                self._fill(self.grid.whole, _WHITE)
            yield bit

    def _fill(self, rect: Rect, color: int, depths: Pixels | None = None) -> None:
        """Draw each block of equal `depths` as a quad, except those at the near or far plane or beyond."""
        if depths is None:
            xs, ys, zs = np.array([0, rect.width]), np.array([0, rect.height]), np.array([[0.5]])
        else:
            xs, ys = _edges(depths.T), _edges(depths)
            zs = depths[np.ix_(ys[:-1], xs[:-1])]
        rows, columns = (x[:, None] for x in np.nonzero((zs > 0) & (zs < 1)))
        vertices = np.ones((len(rows), 6, 4), np.float32)
        vertices[..., 0] = (
            2 * (rect.x + xs[columns + np.array([0, 1, 1, 0, 1, 0])]) / self.grid.whole.width - 1
        )
        vertices[..., 1] = 2 * (rect.y + ys[rows + np.array([0, 0, 1, 0, 1, 1])]) / self.grid.whole.height - 1
        vertices[..., 2] = 2 * zs[rows, columns] - 1
        if vertices.size:
            channels = tuple(x / 255 for x in color.to_bytes(4, "little"))
            self.ctx.painter.draw_triangles(np.ctypeslib.as_ctypes(vertices.ravel()), channels)
