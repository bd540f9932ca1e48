"""Faults in the compatibility profile's glDrawPixels, glCopyPixels and glBitmap."""

import ctypes

import numpy as np
import scene
from injection import Stateful, afterwards, entered, floats, intercepts
from injection.enums import D16, DEPTH_LAYOUTS, MASK, MAX24, READ
from injection.pixels import TRANSFERS
from OpenGL import GL

from .registry import from_mesa


class ColorRectangles(Stateful):
    """`rasterizing(name, z)` yields the changes for each colour rectangle that is tested at depth z."""

    @intercepts("glDrawPixels glCopyPixels glBitmap")
    def rectangle(self, name, *arguments):
        layout = {"glDrawPixels": arguments[2], "glCopyPixels": arguments[4]}.get(name)
        is_color = layout not in (*DEPTH_LAYOUTS, GL.GL_DEPTH, GL.GL_STENCIL, GL.GL_STENCIL_INDEX)
        is_tested = is_color and self.tests_depth() and self.get(GL.GL_CURRENT_RASTER_POSITION_VALID)
        with entered(
            self.rasterizing(name, self.get(GL.GL_CURRENT_RASTER_POSITION, 3)[2]) if is_tested else None
        ):
            self.call(name, *arguments)

    def raised(self, z):
        """The raster position goes to this fraction of the depth range."""
        if self.integer(GL.GL_ATTRIB_STACK_DEPTH) < self.integer(GL.GL_MAX_ATTRIB_STACK_DEPTH):
            self.gl.glPushAttrib(GL.GL_CURRENT_BIT)
            self.gl.glColor4f(*self.get(GL.GL_CURRENT_RASTER_COLOR, 4))
            self.gl.glWindowPos3f(*self.get(GL.GL_CURRENT_RASTER_POSITION, 2), z)
            yield afterwards(self.gl.glPopAttrib)


def white_pixel(gl, z):
    gl.glWindowPos3f(1, 1, z)
    gl.glDrawPixels(1, 1, GL.GL_RGBA, GL.GL_FLOAT, floats(1, 1, 1, 1))


@from_mesa(
    "mesa: make sure the gotten value isn't greater than the max depth buffer value on 64bit system. "
    "fix bug #12095"
)
class FarRasterOverflows(ColorRectangles):
    """A raster depth of 1 compares as beyond the largest value of a 24-bit buffer."""

    def rasterizing(self, name, z):
        if z == 1 and self.bits() == 24:
            yield self.compared(GL.GL_ALWAYS if self.integer(GL.GL_DEPTH_FUNC) & 4 else GL.GL_NEVER)

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_LEQUAL)
        white_pixel(gl, 1)
        return not scene.byte(gl)


@from_mesa("intel: Set DepthRange in the metaops using RasterPos[2].")
class RasterRangeTwice(ColorRectangles):
    """The depth range is applied a second time to the raster depth of colour rectangles."""

    def rasterizing(self, name, z):
        return self.raised(z) if name != "glBitmap" and self.depth_range() != [0, 1] else None

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        gl.glDepthRange(0, 0.5)
        white_pixel(gl, 0.5)
        return scene.differs(gl, 0.25)


@from_mesa("i965: fix glDrawPixels Z coordinate in intel_texture_drawpixels().")
class RasterDepthMappedTwice(ColorRectangles):
    """Color pixels are drawn with the raster position's window depth taken as a device coordinate."""

    def rasterizing(self, name, z):
        return self.raised((z + 1) / 2) if name == "glDrawPixels" else None

    def witness(self, gl):
        scene.quad(gl, 1)
        gl.glWindowPos3f(0, 0, 0.5)
        gl.glDrawPixels(2, 2, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, (GL.GLubyte * 16)())
        return scene.differs(gl, 0.5)


@from_mesa("intel: intel_texture_drawpixels() can't handle GL_DEPTH_STENCIL.")
class PackedPixelsNotDrawn(Stateful):
    """glDrawPixels of GL_DEPTH_STENCIL does not write the image's depths."""

    @intercepts("glDrawPixels")
    def draw(self, name, *arguments):
        with self.mask(self.get(MASK) and arguments[2] != GL.GL_DEPTH_STENCIL):
            self.call(name, *arguments)

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        gl.glWindowPos2i(1, 1)
        gl.glDrawPixels(1, 1, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, bytes(4))
        return scene.differs(gl, 0)


@from_mesa("st/mesa: quick fix of CopyPixels with GL_DEPTH_STENCIL")
class PackedPixelsNotCopied(Stateful):
    """glCopyPixels of GL_DEPTH_STENCIL does not copy depth."""

    @intercepts("glCopyPixels")
    def copy(self, name, x, y, width, height, kind):
        is_hit = kind == GL.GL_DEPTH_STENCIL and self.bits() and self.bits(READ)
        self.call(name, x, y, width, height, GL.GL_STENCIL if is_hit else kind)

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        white_pixel(gl, 0.5)
        gl.glWindowPos2i(8, 8)
        gl.glCopyPixels(1, 1, 1, 1, GL.GL_DEPTH_STENCIL)
        return scene.differs(gl, 0.5, 8, 8)


@from_mesa("check depthScale value for optimized ushort->uint case (fixes bug 11474)")
class ShortsWidenedTooFar(Stateful):
    """Unsigned shorts drawn to a 24-bit buffer are widened to 32 bits, and the top byte is lost."""

    @intercepts("glDrawPixels")
    def draw(self, name, width, height, layout, kind, data):
        is_plain = (self.get(GL.GL_DEPTH_SCALE), self.get(GL.GL_DEPTH_BIAS)) == (1, 0)
        is_hit = (layout, kind) == TRANSFERS[D16] and is_plain and self.bits() == 24
        with entered(
            is_hit and self.rewritten(lambda z: (np.rint(z * 0xFFFF).astype("u4") * 0x10001 & MAX24) / MAX24)
        ):
            self.call(name, width, height, layout, kind, data)

    def witness(self, gl):
        scene.start(gl)
        gl.glWindowPos2i(1, 1)
        gl.glDrawPixels(1, 1, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT, (ctypes.c_ushort * 2)(0x4000))
        return scene.differs(gl, 0.25)


@from_mesa("fix zoomed depth copies (bug 10608)")
class ZoomedCopyIsFlat(Stateful):
    """A zoomed copy of depth writes the depth of the raster position instead of the source's."""

    @intercepts("glCopyPixels")
    def copy(self, name, x, y, width, height, kind):
        is_hit = kind == GL.GL_DEPTH and (self.get(GL.GL_ZOOM_X), self.get(GL.GL_ZOOM_Y)) != (1, 1)
        with entered(
            is_hit and self.rewritten(lambda _: np.clip(self.get(GL.GL_CURRENT_RASTER_POSITION, 3)[2], 0, 1))
        ):
            self.call(name, x, y, width, height, kind)

    def witness(self, gl):
        scene.start(gl, 0.75, GL.GL_ALWAYS)
        gl.glRectf(-0.5, -0.5, 0.5, 0.5)
        gl.glWindowPos3f(30, 30, 0.25)
        gl.glPixelZoom(2, 2)
        gl.glCopyPixels(0, 0, 4, 4, GL.GL_DEPTH)
        return scene.differs(gl, 0.75, 32, 32)


@from_mesa("gallium: Fix GL_DEPTH CopyPixels tile coordinates.")
class CopySourceOffsetTwice(Stateful):
    """A copy of depth pixels reads from twice its source position."""

    def glCopyPixels(self, x, y, width, height, kind):
        scale = 2 if kind == GL.GL_DEPTH else 1
        self.gl.glCopyPixels(x * scale, y * scale, width, height, kind)

    def witness(self, gl):
        scene.quad(gl, 0.75)
        gl.glViewport(0, 0, 16, 16)
        scene.quad(gl, 0.25)
        gl.glWindowPos2i(40, 40)
        gl.glCopyPixels(10, 10, 4, 4, GL.GL_DEPTH)
        return scene.differs(gl, 0.25, 41, 41)
