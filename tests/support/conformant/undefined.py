"""Garbage wherever the specification leaves contents undefined. llvmpipe has zeros or the old contents."""

import ctypes
import math

import scene
from injection import Allocations, at, floats, intercepts
from injection.enums import D32F, DRAW, FACES
from injection.pixels import point
from OpenGL import GL

from .difference import Difference, conformant

_DEPTH, _STENCIL, _COLOR, _BYTE = 0.40625, 0xA7, (0.2, 0.7, 0.4, 0.6), 0x3E
_PLANES = {
    GL.GL_DEPTH_ATTACHMENT: {GL.GL_DEPTH},
    GL.GL_STENCIL_ATTACHMENT: {GL.GL_STENCIL},
    GL.GL_DEPTH_STENCIL_ATTACHMENT: {GL.GL_DEPTH, GL.GL_STENCIL},
    GL.GL_COLOR_ATTACHMENT0: {GL.GL_COLOR},
    **{x: {x} for x in (GL.GL_DEPTH, GL.GL_STENCIL, GL.GL_COLOR)},
}
_CASES = ("*first*", "*without-being-set*", "*invalidate*", "*grows*", "context/*attachment*", "random")


class Garbage(Allocations, Difference):
    def garbage_depth(self):
        return _DEPTH

    def trash(self, framebuffer, attachments, box=None):
        planes = {plane for x in attachments for plane in _PLANES.get(x, ())}
        with self.bound(DRAW, framebuffer):
            if self.is_complete() and not self.is_compiling():
                with self.scissored(box), self.switched(GL.GL_RASTERIZER_DISCARD, False):
                    self._write(planes)

    def _write(self, planes):
        with self.mask(True), self.stencil_mask(0xFF), self.color_mask(lambda _: [1] * 4):
            if GL.GL_DEPTH in planes:
                self.gl.glClearBufferfv(GL.GL_DEPTH, 0, floats(self.garbage_depth()))
            if GL.GL_STENCIL in planes:
                self.gl.glClearBufferiv(GL.GL_STENCIL, 0, (ctypes.c_int * 1)(_STENCIL))
            if GL.GL_COLOR in planes:
                self.gl.glClearBufferfv(GL.GL_COLOR, 0, floats(*_COLOR))


@conformant("core", *_CASES)
class GarbageInNewStorage(Garbage):
    """8.5, 8.19 and 9.2.4. ANGLE imitates it with allocateNonZeroMemory in renderer/vulkan/vk_helpers.cpp."""

    def allocate(self, function, arguments):
        super().allocate(function, arguments)
        gl, target, attachment = self.gl, arguments["target"], point(arguments["format"])
        kind, name = self.object_at(target)
        has_data = "data" in arguments and (arguments["data"] or self.is_buffered("UNPACK"))
        if has_data or not name or "Copy" in function:
            return
        for level in [arguments["level"]] if "level" in arguments else range(arguments.get("levels", 1)):
            with self.spare_framebuffer() as framebuffer:
                if kind == GL.GL_RENDERBUFFER:
                    gl.glFramebufferRenderbuffer(DRAW, attachment, kind, name)
                elif target in FACES:
                    gl.glFramebufferTexture2D(DRAW, attachment, target, name, level)
                else:
                    gl.glFramebufferTexture(DRAW, attachment, name, level)
                self.trash(framebuffer, [attachment])

    def witness(self, gl):
        scene.small_target(gl, D32F)
        return (scene.depths(gl) == _DEPTH).all()


@conformant("core", *_CASES)
class GarbageAfterInvalidation(Garbage):
    """17.4.4. ANGLE's renderer/vulkan/FramebufferVk.cpp turns it into DONT_CARE loads and stores."""

    @intercepts("glInvalidateFramebuffer", "glInvalidateSubFramebuffer")
    def invalidate(self, function, target, count, attachments, *box):
        self.call(function, target, count, attachments, *box)
        if count > 0:
            self.trash(self.framebuffer(target), at(attachments, count=count), box)

    def witness(self, gl):
        scene.cleared(gl, D32F, 1)
        gl.glInvalidateFramebuffer(DRAW, 1, (ctypes.c_uint * 1)(GL.GL_DEPTH_ATTACHMENT))
        return (scene.depths(gl) == _DEPTH).all()


@conformant("core", "precision/*reads*", "clear/scissor-box", "*grows*", "window", "random")
class GarbageOutsideTheFramebuffer(Allocations, Difference):
    """18.2.2. From the specification alone: Mesa and ANGLE clip the read, and leave those pixels
    unwritten."""

    def glReadPixels(self, x, y, width, height, layout, kind, address):
        sizes = {GL.GL_UNSIGNED_BYTE: 1, GL.GL_BYTE: 1, GL.GL_UNSIGNED_SHORT: 2, GL.GL_SHORT: 2}
        sizes |= dict.fromkeys((GL.GL_UNSIGNED_INT, GL.GL_INT, GL.GL_FLOAT, GL.GL_UNSIGNED_INT_24_8), 4)
        size = sizes.get(kind, 0) * (4 if layout == GL.GL_RGBA else 1)
        known = layout in (GL.GL_RGBA, GL.GL_DEPTH_COMPONENT, GL.GL_STENCIL_INDEX, GL.GL_DEPTH_STENCIL)
        if not (known and size) or min(width, height) <= 0 or self.is_buffered("PACK"):
            return self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        rows = self.client_rows("PACK", address, size, width, height)
        before, rows[:] = rows.copy(), _BYTE
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        if (rows == _BYTE).all():  # perhaps refused, and then nothing may be written
            rows[:] = before
            self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        return None

    def witness(self, gl):
        scene.cleared(gl, D32F, 1)
        inside, outside = scene.depths(gl, scene.SMALL - 1)[0, :2]
        return inside == 1 and outside != 0


@conformant("core", "*first*d32f*", "*invalidate*d32f*", "*grows*d32f*")
class GarbageIsNotANumber(GarbageInNewStorage, GarbageAfterInvalidation):
    """9.2.4 and 17.4.4 do not say that undefined contents are a depth. Stale bits may be NaN as a float."""

    def garbage_depth(self):
        return _DEPTH if self.fixed_point_bits() else math.nan

    def witness(self, gl):
        scene.small_target(gl, D32F)
        return math.isnan(scene.depths(gl)[0, 0])
