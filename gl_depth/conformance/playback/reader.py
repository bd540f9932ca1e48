"""Gets each plane of a framebuffer in front of glReadPixels, by a path that needs no extension."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.shaders import fetch_shader
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.grid import Grid, Plane
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.reads import Read

from .stage import Stage

_TRANSFERS = {
    "depth": (GL.DEPTH_COMPONENT, GL.FLOAT),
    "color": (GL.RGBA, GL.UNSIGNED_BYTE),
    "stencil": (GL.STENCIL_INDEX, GL.UNSIGNED_INT),
}
_IN_THE_WAY = (GL.SCISSOR_TEST, GL.RASTERIZER_DISCARD, GL.BLEND, GL.CULL_FACE)


class Reader:
    def __init__(self, stage: Stage) -> None:
        self.stage, self.receiver, self.gl = stage, stage.receiver, stage.gl
        self.framebuffers = stage.framebuffers
        self.objects = self.receiver.objects()  # copies, which last for one read
        self.is_es = self.receiver.driver.api == "es"

    @property
    def model(self) -> Model:
        return self.stage.model

    def expect(self, index: int, planes: list[Plane], rect: Rect | None = None) -> None:
        grid = self.model.grids[index]
        if self.is_es and not self.receiver.driver.has(Feature.STENCIL_TEXTURES):
            planes = [plane for plane in planes if plane != "stencil"]
        is_window = self.framebuffers.attachments[index].image.storage == "window"
        unresolved = self.model.target.samples and not is_window
        copied = [plane for plane in planes if unresolved or (self.is_es and plane != "color")]
        with self._reading(index, disturbs=bool(copied)):
            for plane in planes:
                if plane not in copied:
                    self._compare(index, plane, rect, _TRANSFERS[plane])
            if copied:
                self._copy(index, copied)
            for plane in sorted(copied):  # colour first: sampling leaves another framebuffer bound
                if self.is_es and plane != "color":
                    self._sample(grid, plane, GL.TEXTURE_2D)
                self._compare(
                    index, plane, rect, _TRANSFERS["color" if self.is_es else plane], after_blit=True
                )

    def expect_sampled(self, index: int, rect: Rect | None) -> None:
        """Check the attached depth texture itself, and each of its samples, as a shader sees them."""
        target = self.framebuffers.texture_target
        with self._reading(index, disturbs=True):
            self.gl.glBindTexture(target, self.framebuffers.attachments[index].depth)
            for sample in range(self.receiver.samples(self.model.target.samples) or 1):
                self._sample(self.model.grids[index], "depth", target, sample)
                what = f"sample {sample} of the " if self.model.target.samples else "sampled "
                self._compare(index, "depth", rect, _TRANSFERS["color"], what)

    def _compare(
        self,
        index: int,
        plane: Plane,
        rect: Rect | None,
        transfer: tuple[GL, GL],
        how: str = "",
        after_blit: bool = False,
    ) -> None:
        grid = self.model.grids[index]
        what = how + plane + (f" of framebuffer {index}" if len(self.model.grids) > 1 else "")
        self.receiver.expect_pixels(Read(plane, rect or grid.whole, *transfer, what, index, after_blit))

    @contextmanager
    def _reading(self, index: int, disturbs: bool) -> Iterator[None]:
        """Bind for reading, and if the read will copy or draw, move the case's state out of its way."""
        model, stage = self.model, self.stage
        changes: list[tuple[s.Call, s.Call]] = []
        if disturbs:
            changes = [(s.Disable(x), s.Enable(x)) for x in _IN_THE_WAY if model.is_on(x)]
            changes.append((s.Disable(GL.DITHER), s.Enable(GL.DITHER)))
            red, green, blue, alpha = map(int, model.state[GL.COLOR_WRITEMASK])
            changes.append((s.ColorMask((1, 1, 1, 1)), s.ColorMask((red, green, blue, alpha))))
            if not model.allowance.unmasked_blits:
                changes.append((s.DepthMask(True), s.DepthMask(model.is_on(GL.DEPTH_WRITEMASK))))
                changes.append(
                    (s.StencilMask(0xFF), s.StencilMask(int(model.state[GL.STENCIL_WRITEMASK][0])))
                )
            viewport, whole = model.box(GL.VIEWPORT), model.grids[index].whole
            changes.append(
                (s.Viewport(viewport if whole.within(viewport) == whole else whole), s.Viewport(viewport))
            )
            changes = [(change, undo) for change, undo in changes if change != undo]
        for change, _ in changes:
            stage.call(change)
        if index != model.bound_for_reading:
            self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, self.framebuffers.names[index])
        try:
            yield
        finally:
            self.objects.delete()
        for _, undo in changes:
            stage.call(undo)
        if disturbs or index != model.bound_for_reading:
            stage.rebind()

    def _copy(self, index: int, planes: list[Plane]) -> None:
        """Blit to a new single-sample framebuffer, which cannot hold the result of an earlier read."""
        grid = self.model.grids[index]
        gl, objects, size = self.gl, self.objects, grid.whole[2:]
        copy, bits = objects.framebuffer(GL.DRAW_FRAMEBUFFER), s.Bits(0)
        if "color" in planes:
            objects.attach(GL.COLOR_ATTACHMENT0, objects.renderbuffer(GL.RGBA8, size))
            bits |= s.COLOR
        elif not self.is_es:
            objects.drop_color(copy, self.framebuffers.names[index])
        if planes != ["color"]:
            format = self.receiver.copy_format(self.framebuffers.attachments[index].image)
            texture = objects.texture(GL.TEXTURE_2D)
            objects.store_texture(GL.TEXTURE_2D, format, size)
            gl.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, format.attachment, GL.TEXTURE_2D, texture, 0)
            bits |= s.DEPTH | (s.STENCIL if "stencil" in planes else 0)
        gl.glBlitFramebuffer(*grid.whole, *grid.whole, bits, GL.NEAREST)
        gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, copy)

    def _sample(self, grid: Grid, plane: Plane, target: GL, sample: int = 0) -> None:
        """Draw the bits of the bound texture into a new colour buffer."""
        gl, painter = self.gl, self.stage.painter
        self.objects.framebuffer()
        self.objects.attach(GL.COLOR_ATTACHMENT0, self.objects.renderbuffer(GL.RGBA8, grid.whole[2:]))
        if plane == "stencil":
            gl.glTexParameteri(target, GL.DEPTH_STENCIL_TEXTURE_MODE, GL.STENCIL_INDEX)
            painter.use_shader(fetch_shader("usampler2D", "uint"))
        elif target is GL.TEXTURE_2D:
            painter.use_shader(fetch_shader(), 330)
        else:
            program = painter.use_shader(fetch_shader("sampler2DMS"), 330, 310)
            gl.glUniform1i(gl.glGetUniformLocation(program, b"index"), sample)
        painter.cover_viewport()
