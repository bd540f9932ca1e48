"""Puts geometry on the driver."""

from __future__ import annotations

from collections.abc import Iterator
from ctypes import Array, c_double, c_float, c_ubyte, c_uint, sizeof
from typing import Any

from gl_depth._driver.enums import GL, Factor
from gl_depth._driver.features import Feature
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.steps import SECOND_VIEWPORT_RANGE, Color, Draw, Mode
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.fragments import pack
from gl_depth.conformance.oracle.raster import clip_edge

from . import geometry, glsl
from .receiver import Receiver

GLCall = tuple[Any, ...]
_POLYGON_MODES = {"polygon-lines": GL.LINE, "polygon-points": GL.POINT}
_STIPPLE_ROW = 0b10111011
_COVER = (c_float * 12)(-1, -1, 0.5, 1, 3, -1, 0.5, 1, -1, 3, 0.5, 1)


class Painter:
    """Draws without touching the viewport or any depth state, since that could wake a stale driver."""

    def __init__(self, receiver: Receiver, objects: Objects, prefer_fixed_function: bool) -> None:
        self.receiver, self.gl, self.objects = receiver, objects.gl, objects
        self._is_es = receiver.driver.api == "es"
        self._has_gl3 = receiver.driver.has(Feature.GL3)
        self._prefers_fixed_function = receiver.driver.api == "compat" and (
            prefer_fixed_function or not receiver.driver.has(Feature.SHADERS)
        )
        self._program = 0
        self._has_arrays = False

    def use(self, program: int) -> None:
        if program != self._program:
            self.gl.glUseProgram(program)
            self._program = program

    def relink(self) -> None:
        if self._program:
            self.gl.glLinkProgram(self._program)

    def use_shaders(self, shaders: glsl.Program, **uniforms: Any) -> None:
        """Set those of the uniforms that the shaders have."""
        self.use(program := self.receiver.program(shaders))
        for name, value in uniforms.items():
            if name in shaders.uniforms:
                location = self.gl.glGetUniformLocation(program, name.encode())
                if isinstance(value, tuple):
                    self.gl.glUniform4f(location, *value)
                else:
                    (self.gl.glUniform1i if name == "index" else self.gl.glUniform1f)(location, value)

    def draw(self, draw: Draw, rect: Rect, viewport: Rect, upside_down: bool) -> None:
        if draw.primitive == "bitmap":
            self.raster_position(rect.x, rect.y, draw.z, draw.color)
            count = (rect.width + 31) // 32 * 4 * rect.height
            self.gl.glBitmap(rect.width, rect.height, 0, 0, 0, 0, (c_ubyte * count)(*[0xFF] * count))
            return
        if draw.is_image:
            if draw.primitive == "pixels":
                self.raster_position(rect.x, rect.y, draw.z, draw.color)
            else:  # inside the first pixel, and short of its centre
                self.use(0)
                x, y, z, _ = geometry.vertices(
                    Draw(draw.z, primitive="points"), Rect(rect.x, rect.y, 1, 1), viewport, upside_down
                )[1]
                self.gl.glRasterPos3f(
                    x - 0.5 / viewport.width, y - (-0.5 if upside_down else 0.5) / viewport.height, z
                )
            count = rect.width * rect.height
            self.gl.glDrawPixels(
                *rect[2:], GL.RGBA, GL.UNSIGNED_BYTE, (c_uint * count)(*[pack(draw.color)] * count)
            )
            return
        mode, vertices = geometry.vertices(draw, rect, viewport, upside_down)
        if not vertices:
            return
        is_plain = (draw.shader, draw.kill, draw.via) == ("plain", "none", "vertex")
        has_calls = draw.primitive not in ("indexed", "instanced", "indirect")
        fixed = draw.is_fixed_function or (self._prefers_fixed_function and is_plain and has_calls)
        edge = geometry.across(clip_edge(rect), viewport)
        settings = list(self._settings(draw, fixed, edge))
        for (name, *arguments), _ in settings:
            getattr(self.gl, name)(*arguments)
        if fixed:
            self._draw_immediately(mode, vertices, draw.color)
        else:
            corners = {Mode.POINTS: 1, Mode.LINES: 2}.get(mode, 3)
            size = float((self._is_es or draw.sized_by_shader) and corners == 1) * (
                1 + (draw.primitive == "wide-points")
            )
            shaders = glsl.drawing(draw.source, draw.kill, draw.via, corners, size)
            self.use_shaders(shaders, color=draw.color, depth=draw.z, edge=edge)
            self._draw_arrays(Mode.PATCHES if draw.via == "tessellation" else mode, vertices, draw)
        for _, (name, *arguments) in settings:
            getattr(self.gl, name)(*arguments)

    def _settings(self, draw: Draw, fixed: bool, edge: float) -> Iterator[tuple[GLCall, GLCall]]:
        """State that only this draw has: each call, and the one that undoes it."""
        if mode := _POLYGON_MODES.get(draw.primitive):
            yield ("glPolygonMode", GL.FRONT_AND_BACK, mode), ("glPolygonMode", GL.FRONT_AND_BACK, GL.FILL)
        if draw.sized_by_shader and not self._is_es:
            yield ("glEnable", GL.PROGRAM_POINT_SIZE), ("glDisable", GL.PROGRAM_POINT_SIZE)
        elif draw.primitive == "wide-points" and not self._is_es:
            yield ("glPointSize", 2.0), ("glPointSize", 1.0)
        if draw.primitive == "wide-lines":
            yield ("glLineWidth", 2.0), ("glLineWidth", 1.0)
        if draw.source in glsl.WITH_SECOND_SOURCE:  # which is 0, so that blending by it changes nothing
            yield ("glBlendFunc", Factor.ONE, Factor.SRC1_COLOR), ("glBlendFunc", Factor.ONE, Factor.ZERO)
        if draw.kill == "stipple":
            self.gl.glPolygonStipple((c_ubyte * 128)(*[_STIPPLE_ROW] * 128))
            yield ("glEnable", GL.POLYGON_STIPPLE), ("glDisable", GL.POLYGON_STIPPLE)
        if draw.kill == "clip-left":
            if fixed or not self._has_gl3:
                self.gl.glClipPlane(GL.CLIP_DISTANCE0, (c_double * 4)(1, 0, 0, -edge))
            yield ("glEnable", GL.CLIP_DISTANCE0), ("glDisable", GL.CLIP_DISTANCE0)
        if draw.via == "viewport":
            self.gl.glDepthRangeIndexed(1, *SECOND_VIEWPORT_RANGE)

    def _draw_immediately(self, mode: Mode, vertices: Array[c_float], color: tuple[float, ...]) -> None:
        self.use(0)
        self.gl.glColor4f(*color)
        self.gl.glBegin(mode)
        for start in range(0, len(vertices), 4):
            self.gl.glVertex4f(*vertices[start : start + 4])
        self.gl.glEnd()

    def _draw_arrays(self, mode: Mode, vertices: Array[c_float], draw: Draw) -> None:
        gl, count = self.gl, len(vertices) // 4
        self._upload(vertices)
        if draw.primitive == "indexed":
            self.objects.buffer(GL.ELEMENT_ARRAY_BUFFER, 6, (c_ubyte * 6)(0, 1, 2, 0, 2, 3))
            gl.glDrawElements(Mode.TRIANGLES, 6, GL.UNSIGNED_BYTE, None)
        elif draw.primitive == "indirect":
            self.objects.buffer(GL.DRAW_INDIRECT_BUFFER, 16, (c_uint * 4)(count, 1, 0, 0))
            gl.glDrawArraysIndirect(mode, None)
        elif draw.primitive == "instanced":
            gl.glDrawArraysInstanced(mode, 0, count, 1)
        else:
            gl.glDrawArrays(mode, 0, count)

    def draw_triangles(self, vertices: Array[c_float], color: tuple[float, ...]) -> None:
        """In the oldest way that the context has."""
        if self.receiver.driver.api == "compat":
            self._draw_immediately(Mode.TRIANGLES, vertices, color)
        else:
            self.use_shaders(glsl.drawing("plain", "none", "vertex", 3, 0.0), color=color)
            self._upload(vertices)
            self.receiver.gl.glDrawArrays(Mode.TRIANGLES, 0, len(vertices) // 4)

    def cover_viewport(self) -> None:
        self._upload(_COVER)
        self.receiver.gl.glDrawArrays(Mode.TRIANGLES, 0, 3)  # a read must not depend on the draw under test

    def _upload(self, vertices: Array[c_float]) -> None:
        gl = self.gl
        if not self._has_arrays:
            if self._has_gl3:
                gl.glBindVertexArray(self.objects.generate("VertexArray"))
            gl.glBindBuffer(GL.ARRAY_BUFFER, self.objects.generate("Buffer"))
            gl.glVertexAttribPointer(0, 4, GL.FLOAT, 0, 0, None)
            gl.glEnableVertexAttribArray(0)
            self._has_arrays = True
        gl.glBufferData(GL.ARRAY_BUFFER, sizeof(vertices), vertices, GL.STREAM_DRAW)

    def raster_position(self, x: int, y: int, z: float, color: Color) -> None:
        self.use(0)
        self.gl.glColor4f(*color)
        self.gl.glWindowPos3f(x, y, z)
