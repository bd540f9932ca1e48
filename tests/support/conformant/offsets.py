"""Where polygon offset meets the ends of [0, 1]."""

import numpy as np
import scene
from injection.enums import D24
from OpenGL import GL

from .difference import Desktop, conformant

_CORNERS = {
    GL.GL_TRIANGLES: lambda count: [[i, i + 1, i + 2] for i in range(0, count, 3)],
    GL.GL_TRIANGLE_FAN: lambda count: [[0, i, i + 1] for i in range(1, count - 1)],
    GL.GL_TRIANGLE_STRIP: lambda count: [[i + i % 2, i + 1 - i % 2, i + 2] for i in range(count - 2)],
}


def _clipped(polygon, sign):
    """The part where sign * z is at most 1."""
    kept = []
    for a, b in zip(polygon, [*polygon[1:], *polygon[:1]], strict=True):
        over_a, over_b = sign * a[2] - 1, sign * b[2] - 1
        kept += [a] * bool(over_a <= 0)
        if over_a * over_b < 0:
            kept.append(a + (b - a) * over_a / (over_a - over_b))
    return kept


@conformant("core", "range/offset-follows-slope")
class OffsetClampsVertices(Desktop):
    """Up to OpenGL 4.1 (3.6.4 of its core profile), offset depth may be clamped at the vertices.

    This covers filled triangles whose positions come straight from the bound buffer.
    """

    environment = {
        "MESA_GL_VERSION_OVERRIDE": "4.1",
        "MESA_EXTENSION_OVERRIDE": "-GL_ARB_clip_control",
    }
    ids = ("core/combined/draw/d24s8-through-planes-offset",)

    def _offset_polygons(self, mode, count):
        """After clipping, with window depth in place of z."""
        vertices = np.empty((count, 4), "f4")
        self.gl.glGetBufferSubData(GL.GL_ARRAY_BUFFER, 0, vertices.nbytes, vertices.ctypes.data)
        near, far = self.get(GL.GL_DEPTH_RANGE, 2)
        scale = [*(side / 2 for side in self.get(GL.GL_VIEWPORT, 4)[2:]), (far - near) / 2]
        by_units = self.get(GL.GL_POLYGON_OFFSET_UNITS) * 2 / 2 ** self.fixed_point_bits()
        for corners in _CORNERS[mode](count):
            triangle = (vertices[corners] / vertices[corners, 3:]).astype(float)
            normal = np.cross(*(triangle[1:, :3] - triangle[0, :3]) * scale)
            slope = max(abs(normal[:2] / normal[2]))
            polygon = np.array(_clipped(_clipped(list(triangle), 1), -1)).reshape(-1, 4)
            offset = self.get(GL.GL_POLYGON_OFFSET_FACTOR) * slope + by_units
            polygon[:, 2] = polygon[:, 2] * scale[2] + (near + far) / 2 + offset
            yield polygon

    def glDrawArrays(self, mode, first, count):
        gl = self.gl
        is_offset = mode in _CORNERS and self.get(GL.GL_POLYGON_OFFSET_FILL) and self.fixed_point_bits()
        others = self.get(GL.GL_DEPTH_CLAMP) or self.get(GL.GL_POLYGON_OFFSET_CLAMP)
        is_filled = self.get(GL.GL_POLYGON_MODE) == GL.GL_FILL
        polygons = [*self._offset_polygons(mode, count)] if is_offset and is_filled and not others else []
        if not any((abs(x[:, 2] - 0.5) > 0.5).any() for x in polygons):
            return gl.glDrawArrays(mode, first, count)
        with self.ranged(0, 1), self.switched(GL.GL_POLYGON_OFFSET_FILL, False):
            for polygon in polygons:
                polygon[:, 2] = 2 * polygon[:, 2].clip(0, 1) - 1
                fan = polygon.astype("f4")
                gl.glBufferData(GL.GL_ARRAY_BUFFER, fan.nbytes, fan.ctypes.data, GL.GL_STREAM_DRAW)
                gl.glDrawArrays(GL.GL_TRIANGLE_FAN, 0, len(fan))
        return None

    def witness(self, gl):
        scene.small_target(gl, D24)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(4, 0)
        ramp = (n for x in (-1, 1) for y in (-1, 1) for n in (x, y, x, 1))
        scene.from_buffer(gl, GL.GL_TRIANGLE_STRIP, *ramp)
        return abs(scene.depths(gl)[0, 4] - (0.5 + 4.5 / 16)) < 1e-4  # from 0.5 to 1, and not to 1.5
