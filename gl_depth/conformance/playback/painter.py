"""Puts geometry and pixel rectangles on the driver."""

from __future__ import annotations

from ctypes import c_float, c_ubyte, c_uint, sizeof

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.objects import Objects
from gl_depth._driver.shaders import header
from gl_depth.conformance.language.steps import GREEN, CopyPixels, Draw, DrawPixels, Mode, Shader
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.fragments import clip_z

from .receiver import Receiver

_VERTEX = """\
in vec3 position;
void main() {
    gl_Position = vec4(position, 1.0);
    gl_PointSize = 1.0;
}
"""
_FRAGMENT = "uniform vec4 color;\nuniform float depth;\nout vec4 result;\nvoid main() {{\n    {}\n}}\n"
# The condition is always true, but the compiler cannot know.
_DISCARD = _FRAGMENT.format("if (depth < 9.0) discard;\n    result = color;")
_SHADERS: dict[Shader, str] = {
    "plain": _FRAGMENT.format("result = color;"),
    "writes-depth": _FRAGMENT.format("gl_FragDepth = depth;\n    result = color;"),
    "discards": _DISCARD,
    "tests-early-then-discards": "layout(early_fragment_tests) in;\n" + _DISCARD,
}
# Which corners, anticlockwise from the lower left, make each kind of polygon.
_POLYGONS = {
    "triangles": (Mode.TRIANGLES, (0, 1, 2, 0, 2, 3)),
    "back-facing": (Mode.TRIANGLES, (0, 2, 1, 0, 3, 2)),
    "strip": (Mode.TRIANGLE_STRIP, (0, 1, 3, 2)),
    "immediate": (Mode.QUADS, (0, 1, 2, 3)),
}


def _geometry(draw: Draw, rect: Rect, viewport: Rect) -> tuple[Mode, list[float]]:
    rows = [y + 0.5 for y in range(rect.y, rect.top)]
    if draw.primitive == "points":
        mode, places = Mode.POINTS, [(x + 0.5, y) for y in rows for x in range(rect.x, rect.right)]
    elif draw.primitive == "lines":
        # Inside the diamonds of section 14.5.1. On their corners, a tie would decide the end pixels.
        mode, places = Mode.LINES, [(x + 0.25, y) for y in rows for x in (rect.x, rect.right)]
    else:
        corners = ((rect.x, rect.y), (rect.right, rect.y), (rect.right, rect.top), (rect.x, rect.top))
        mode, order = _POLYGONS.get(draw.primitive, (Mode.TRIANGLE_FAN, (0, 1, 2, 3)))
        places = [corners[corner] for corner in order]
    vertices: list[float] = []
    for x, y in places:
        across, up = (x - viewport.x) / viewport.width, (y - viewport.y) / viewport.height
        vertices += 2 * across - 1, 2 * up - 1, clip_z(draw, x - rect.x)
    return mode, vertices


class Painter:
    """Draws without touching the viewport or any depth state, since that could wake a stale driver."""

    def __init__(self, receiver: Receiver, objects: Objects, prefer_fixed_function: bool) -> None:
        self.receiver, self.gl, self.objects = receiver, receiver.gl, objects
        self._fixed_function = receiver.driver.api == "compat" and (
            prefer_fixed_function or not receiver.driver.has(Feature.GL3)
        )
        self._program = 0
        self._has_arrays = False

    def use(self, program: int) -> None:
        if program != self._program:
            self.gl.glUseProgram(program)
            self._program = program

    def use_shader(self, fragment: str, desktop: int = 130, es: int = 300) -> int:
        version = header(self.receiver.driver, desktop, es)
        self.use(program := self.receiver.program(version + _VERTEX, version + fragment))
        return program

    def draw(self, draw: Draw, rect: Rect, viewport: Rect) -> None:
        if rect.is_empty:
            return
        gl = self.gl
        if draw.primitive == "bitmap":
            self._raster_position(rect.x, rect.y, draw)
            rows = (c_uint * ((rect.width + 31) // 32 * rect.height))()
            rows[:] = [0xFFFFFFFF] * len(rows)
            gl.glBitmap(rect.width, rect.height, 0, 0, 0, 0, rows)
            return
        mode, vertices = _geometry(draw, rect, viewport)
        if draw.primitive == "immediate" or (self._fixed_function and draw.shader == "plain"):
            self.use(0)
            gl.glColor4f(*draw.color)
            gl.glBegin(mode)
            for start in range(0, len(vertices), 3):
                gl.glVertex3f(*vertices[start : start + 3])
            gl.glEnd()
            return
        versions = (420, 310) if draw.shader == "tests-early-then-discards" else ()
        program = self.use_shader(_SHADERS[draw.shader], *versions)
        gl.glUniform4f(gl.glGetUniformLocation(program, b"color"), *draw.color)
        if draw.shader != "plain":
            gl.glUniform1f(gl.glGetUniformLocation(program, b"depth"), draw.z)
        self._upload(vertices)
        if draw.primitive == "indexed":
            gl.glBindBuffer(GL.ELEMENT_ARRAY_BUFFER, self.objects.generate("Buffer"))
            gl.glBufferData(GL.ELEMENT_ARRAY_BUFFER, 6, (c_ubyte * 6)(0, 1, 2, 0, 2, 3), GL.STREAM_DRAW)
            gl.glDrawElements(Mode.TRIANGLES, 6, GL.UNSIGNED_BYTE, None)
        elif draw.primitive == "instanced":
            gl.glDrawArraysInstanced(mode, 0, len(vertices) // 3, 1)
        else:
            gl.glDrawArrays(mode, 0, len(vertices) // 3)

    def cover_viewport(self) -> None:
        self._upload([-1, -1, 0.5, 3, -1, 0.5, -1, 3, 0.5])
        self.gl.glDrawArrays(Mode.TRIANGLES, 0, 3)

    def _upload(self, vertices: list[float]) -> None:
        gl = self.gl
        if not self._has_arrays:
            gl.glBindVertexArray(self.objects.generate("VertexArray"))
            gl.glBindBuffer(GL.ARRAY_BUFFER, self.objects.generate("Buffer"))
            gl.glVertexAttribPointer(0, 3, GL.FLOAT, 0, 0, None)
            gl.glEnableVertexAttribArray(0)
            self._has_arrays = True
        data = (c_float * len(vertices))(*vertices)
        gl.glBufferData(GL.ARRAY_BUFFER, sizeof(data), data, GL.STREAM_DRAW)

    def _raster_position(self, x: int, y: int, draw: Draw) -> None:
        self.use(0)
        self.gl.glColor4f(*draw.color)
        self.gl.glWindowPos3f(x, y, draw.z)

    def pixel_rectangle(self, step: DrawPixels | CopyPixels) -> None:
        x, y, width, height = step.rect
        count = width * height
        dx, dy = step.shift if isinstance(step, CopyPixels) else (0, 0)
        self._raster_position(x + dx, y + dy, Draw(0.0, color=GREEN))
        if isinstance(step, CopyPixels):
            self.gl.glCopyPixels(*step.rect, GL.DEPTH)
        elif step.stencil is None:
            depths = (c_float * count)(*[step.depth] * count)
            self.gl.glDrawPixels(width, height, GL.DEPTH_COMPONENT, GL.FLOAT, depths)
        else:
            pair = [c_uint.from_buffer(c_float(step.depth)).value, step.stencil]
            pairs = (c_uint * (2 * count))(*pair * count)
            self.gl.glDrawPixels(width, height, GL.DEPTH_STENCIL, GL.FLOAT_32_UNSIGNED_INT_24_8_REV, pairs)
