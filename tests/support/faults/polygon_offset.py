"""Faults in polygon offset."""

import scene
from injection import Draws, Fault
from injection.enums import D16, D24S8, D32F
from OpenGL import GL

from .makers import followed_by, invent, without
from .registry import from_closed, from_mesa, invented


class ScaledOffset(Draws):
    """Multiplies the polygon offset's factor and units by `scales()`."""

    def drawing(self, mode):
        factor, units = self.offsets()
        if factor or units:
            by_factor, by_units = self.scales()
            yield self.offset(factor * by_factor, units * by_units)


@from_mesa("r600g: fix polygon offset scale")
class SlopeOffsetShort(ScaledOffset):
    """The slope term of polygon offset is three quarters of what it should be."""

    def scales(self):
        return 0.75, 1

    def witness(self, gl):
        scene.start(gl, 1, GL.GL_ALWAYS)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(16, 0)
        scene.cover(gl, 0, slope=1)
        return scene.differs(gl, 17.5 / 64)


def offset_is_lost(gl, depths):
    for z in depths:
        scene.start(gl)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        for units in (0, -1):
            gl.glPolygonOffset(0, units)
            gl.glColor3f(-units, 0, 0)
            scene.cover(gl, (z + 1) / 2)
        if not scene.byte(gl):
            return True
    return False


@from_mesa("draw/llvmpipe: multiply polygon offset units by 2")
class UnitsHalved(ScaledOffset):
    """A unit of polygon offset is half as large in fixed point, and does not always separate surfaces."""

    def scales(self):
        return 1, 1 if self.is_float() else 0.5

    def witness(self, gl):
        return offset_is_lost(gl, [i / 101 for i in range(-100, 100)])


@from_mesa("v3d: Fix polygon offset for Z16 buffers.")
class UnitsOf24BitsIn16(ScaledOffset):
    """Polygon offset units in a 16-bit buffer are those of a 24-bit one."""

    window = "d16"

    def scales(self):
        return 1, 1 / 256 if self.bits() == 16 else 1

    def witness(self, gl):
        return offset_is_lost(gl, [-0.3, 0.2])


def offset_depth(gl, units, format=D24S8, depth=0.5):
    scene.target(gl, format)
    gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
    gl.glPolygonOffset(0, units)
    scene.quad(gl, depth)
    return scene.read(gl)


@from_mesa("v3d,v3dv: fix depth bias for v3d 7.x")
class SixteenBitUnitsTooLarge(ScaledOffset):
    """Polygon offset units are 256 times too large on a 16-bit buffer."""

    def scales(self):
        return 1, 256 if self.bits() == 16 else 1

    def witness(self, gl):
        return offset_depth(gl, 16, D16) > 0.51


@from_mesa("Fixed polygon offset with reversed viewport depth range.")
class UnitsNegated(ScaledOffset):
    """Polygon offset units move depth the wrong way."""

    def scales(self):
        return 1, -1

    def witness(self, gl):
        return offset_depth(gl, 1000) < 0.5


@from_mesa("Fix broken depth offset.")
class UnitsOfTheWholeRange(ScaledOffset):
    """A unit of polygon offset is the whole depth range, not the least resolvable difference."""

    def scales(self):
        return 1, 2 ** min(self.bits(), 24)

    def witness(self, gl):
        return offset_depth(gl, 1) > 0.51


def offset_steps(gl, units):
    """How many of a float buffer's steps an offset moves a polygon."""
    return (offset_depth(gl, units, D32F, 0.625) - 0.625) * 2**24


@from_mesa(
    "r300g/swtcl: fix polygon offset (cherry picked from commit c3481f341021c87c86a69bcf892447e55b0687e9)"
)
class OffsetAppliedTwice(ScaledOffset):
    """Polygon offset is added twice."""

    def scales(self):
        return 2, 2

    def witness(self, gl):
        return offset_steps(gl, 1000) > 1500


@from_mesa("a4xx: add polygon offset clamp, fix units")
class OffsetUnitsHalved(ScaledOffset):
    """The constant part of polygon offset is half of what was asked."""

    def scales(self):
        return 1, 0.5

    def witness(self, gl):
        return offset_steps(gl, 1000) < 750


@from_mesa("etnaviv: fix depth bias")
class OffsetUnitsUnscaled(ScaledOffset):
    """The constant part of polygon offset is tens of thousands of times too large."""

    def scales(self):
        return 1, 65535 / 2

    def witness(self, gl):
        return offset_steps(gl, 10) > 100


@from_closed("ANGLE: depth_fallbacks_mac, D16_UNORM overridden for fixed16_render_with_units (Metal)")
class UnitsLostIn16Bits(ScaledOffset):
    """The units of a polygon offset have no effect in a 16-bit depth buffer."""

    def scales(self):
        return 1, self.bits() != 16

    def witness(self, gl):
        return offset_depth(gl, 4096, D16) < 0.51


@from_mesa("draw: fix broken polygon offset stage")
class OffsetEnabledForEveryMode(Draws):
    """Polygons drawn as lines or points are offset when the offset of any mode is enabled."""

    def drawing(self, mode):
        switches = GL.GL_POLYGON_OFFSET_FILL, GL.GL_POLYGON_OFFSET_LINE, GL.GL_POLYGON_OFFSET_POINT
        is_on = not self.is_es() and any(map(self.get, switches))
        if is_on and {GL.GL_LINE, GL.GL_POINT} & {*self.get(GL.GL_POLYGON_MODE, 2)}:
            yield from (self.switched(x, True) for x in switches)

    def witness(self, gl):
        scene.start(gl)
        gl.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(0, 100000)
        gl.glRectf(1 / 64, -0.5, 0.5, 0.5)
        return scene.differs(gl, 0.5, 32, 32)


@from_closed("ANGLE: expectation 369540617, PolygonModeTest.DrawLinesWithDepthOffset (AMD on macOS)")
class OutlinesNotOffset(Draws):
    """Polygons drawn as lines get no polygon offset."""

    def drawing(self, mode):
        if not self.is_es():
            yield self.switched(GL.GL_POLYGON_OFFSET_LINE, False)

    def witness(self, gl):
        scene.target(gl, D16)
        gl.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
        gl.glEnable(GL.GL_POLYGON_OFFSET_LINE)
        gl.glPolygonOffset(0, 4096)
        gl.glEnable(GL.GL_DEPTH_TEST)
        gl.glRectf(-61 / 64, -61 / 64, 0.5, 0.5)
        return scene.read(gl, 8, 1) < 0.51


invent("offset_is_ignored", **without(GL.GL_POLYGON_OFFSET_FILL, "glDrawArrays"))


@invented
class fill_offset_moves_lines_and_points(Fault):
    def glDrawArrays(self, mode, *arguments):
        near, far = self.get(GL.GL_DEPTH_RANGE, 2)
        moved = mode < GL.GL_TRIANGLES and self.get(GL.GL_POLYGON_OFFSET_FILL)
        offset = self.get(GL.GL_POLYGON_OFFSET_UNITS) * 2.0**-24 if moved else 0
        self.gl.glDepthRangef(near + offset, far + offset)
        self.gl.glDrawArrays(mode, *arguments)
        self.gl.glDepthRangef(near, far)


def _forget_offset(self, target, name):
    if not name and self.get(GL.GL_POLYGON_OFFSET_FILL):
        self.gl.glPolygonOffset(0, 0)


invent("window_forgets_the_offset", **followed_by("glBindFramebuffer", _forget_offset))


def _forget_units(self, target, name):
    if self.framebuffer() and self.bits() == 16:
        self.gl.glPolygonOffset(0, self.get(GL.GL_POLYGON_OFFSET_UNITS) / 256)


invent("units_stay_those_of_24_bits", **followed_by("glBindFramebuffer", _forget_units))
invent(
    "corners_get_no_units",
    glPolygonOffset=lambda self, factor, units: self.gl.glPolygonOffset(
        factor, units * (not self.get(GL.GL_POLYGON_OFFSET_POINT))
    ),
)
invent(
    "outlines_get_no_clamp",
    glPolygonOffsetClamp=lambda self, factor, units, clamp: self.gl.glPolygonOffsetClamp(
        factor, units, clamp * (not self.get(GL.GL_POLYGON_OFFSET_LINE))
    ),
)
