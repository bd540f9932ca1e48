"""Faults in the depth of primitives and in its test."""

import re

import numpy as np
from OpenGL import GL

from . import scenes as s
from .base import Drawing
from .programs import Editing, build


def clamped(gl, z, expected):
    s.start(gl)
    gl.glEnable(GL.GL_DEPTH_CLAMP)
    gl.glDepthRange(0.25, 0.75)
    s.quad(gl, z)
    return s.off(gl, expected)


class Offset(Drawing):
    def scale(self, factor, units):
        before = self.get(GL.GL_POLYGON_OFFSET_FACTOR), self.get(GL.GL_POLYGON_OFFSET_UNITS)
        if any(before):
            self.undo.callback(self.gl.glPolygonOffset, *before)
            self.gl.glPolygonOffset(before[0] * factor, before[1] * units)


def offset_is_lost(gl, depths):
    for z in depths:
        s.start(gl, function=GL.GL_LESS)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        for units in (0, -1):
            gl.glPolygonOffset(0, units)
            gl.glColor3f(-units, 0, 0)
            s.quad(gl, z)
        if s.red(gl) < 0.5:
            return True
    return False


class SlopeOffsetShort(Offset):
    """The slope term of polygon offset is three quarters of what it should be."""

    fix = "r600g: fix polygon offset scale"

    def prepare(self, mode):
        self.scale(0.75, 1)

    @staticmethod
    def witness(gl):
        s.start(gl)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(16, 0)
        s.quad(gl, -1, 1)
        return s.off(gl, 17.5 / 64)


class UnitsHalved(Offset):
    """A unit of polygon offset is half as large in fixed point, and does not always separate surfaces."""

    fix = "draw/llvmpipe: multiply polygon offset units by 2"

    def prepare(self, mode):
        if self.get(GL.GL_POLYGON_OFFSET_UNITS) and not self.layout()[1]:
            self.scale(1, 0.5)

    @staticmethod
    def witness(gl):
        return offset_is_lost(gl, [i / 101 for i in range(-100, 100)])


class UnitsOf24BitsIn16(Offset):
    """Polygon offset units in a 16-bit buffer are those of a 24-bit one."""

    fix = "v3d: Fix polygon offset for Z16 buffers."
    window = "d16"

    def prepare(self, mode):
        if self.get(GL.GL_POLYGON_OFFSET_UNITS) and self.layout()[0] == 16:
            self.scale(1, 1 / 256)

    @staticmethod
    def witness(gl):
        return offset_is_lost(gl, [-0.3, 0.2])


class PointsTestedOnDiagonal(Drawing):
    """The fragment of a point or line at (x, y) tests and writes the depth at (x, x)."""

    fix = "fixed typo in depth_test_pixels(), should fix reported VTK failures"

    def prepare(self, mode):
        if mode <= GL.GL_LINE_STRIP and self.get(GL.GL_DEPTH_TEST) and (before := self.load()) is not None:
            seen, side = before.copy(), min(before.shape)
            seen[:, :side] = before.diagonal()
            self.store(seen)
            self.undo.callback(self.finish, before, seen, side)

    def finish(self, before, seen, side):
        after = self.load()
        y, x = np.nonzero((after != seen)[:, :side])
        before[x, x] = after[y, x]
        self.store(before)

    @staticmethod
    def witness(gl):
        s.start(gl)
        gl.glBegin(GL.GL_POINTS)
        gl.glVertex2f(8.5 / 32 - 1, 20.5 / 32 - 1)
        gl.glEnd()
        return s.off(gl, 0.5, 8, 20)


class HalfZClampTooWide(Editing):
    """With zero-to-one clip depth, the clamp reaches a whole range beyond the near value."""

    fix = "nv50,nvc0: fix depth range when halfz is enabled"

    def prepare(self, mode):
        if self.clamping() and self.half():
            near, far = self.get(GL.GL_DEPTH_RANGE, 2)
            self.clamp_to(near - abs(far - near), near + abs(far - near))

    @staticmethod
    def witness(gl):
        gl.glClipControl(GL.GL_LOWER_LEFT, GL.GL_ZERO_TO_ONE)
        return clamped(gl, -0.25, 0.25)


class ClampBoundsOf32Bits(Editing):
    """The bounds of depth clamping are 256 times too large in a 24-bit buffer."""

    fix = "swrast: fix broken _swrast_depth_clamp_span()"

    def prepare(self, mode):
        if self.clamping() and self.layout()[0] == 24:
            self.clamp_to(*(min(256 * x, 1) for x in sorted(self.get(GL.GL_DEPTH_RANGE, 2))))

    @staticmethod
    def witness(gl):
        return clamped(gl, 0, 0.5)


class ReversedRangeCollapses(Drawing):
    """Under a reversed depth range every fragment is clamped to one end."""

    fix = "i965: Fix fallout from ARB_depth_clamp enablement that broke glDepthRange."

    def prepare(self, mode):
        near, far = self.get(GL.GL_DEPTH_RANGE, 2)
        if near > far:
            self.depth_range(near, near)

    @staticmethod
    def witness(gl):
        s.start(gl)
        gl.glDepthRange(1, 0)
        s.quad(gl, 0.5)
        return s.off(gl, 0.25)


class OnlyWrittenDepthClamped(Editing):
    """Depth is clamped to the depth range only if the fragment shader writes it."""

    fix = "llvmpipe: fix issues with depth clamp"

    def prepare(self, mode):
        if self.clamping() and not self.fragment_uses(r"\bgl_FragDepth\b"):
            self.clamp_to(0, 1)

    @staticmethod
    def witness(gl):
        vertex = "uniform float z; void main() { gl_Position = vec4(gl_Vertex.xy, z, 1.0); }"
        gl.glLinkProgram(program := build(gl, [(GL.GL_VERTEX_SHADER, vertex)]))
        gl.glUseProgram(program)
        gl.glUniform1f(gl.glGetUniformLocation(program, b"z"), 1.5)
        return clamped(gl, 0, 0.75) and not s.off(gl, 0.875)


class ClampIgnoresRange(Editing):
    """Depth clamping is to [0, 1] whatever the range, for depth that a shader writes as well."""

    fix = "a4xx: make sure to actually clamp depth as requested"

    def prepare(self, mode):
        if self.clamping():
            self.clamp_to(0, 1)

    @staticmethod
    def witness(gl):
        s.shade(gl, "gl_FragDepth = 0.9")
        return clamped(gl, 0, 0.75)


class EmptyMaskOf24Bits(Drawing):
    """In a 24-bit buffer all depths compare as equal, and none is written."""

    fix = "llvmpipe: Fix depth mask computation."

    def prepare(self, mode):
        if self.get(GL.GL_DEPTH_TEST) and self.layout()[0] == 24:
            self.depth_func(GL.GL_ALWAYS if self.int(GL.GL_DEPTH_FUNC) & 2 else GL.GL_NEVER)
            self.undo.enter_context(self.mask(False))

    @staticmethod
    def witness(gl):
        s.start(gl, function=GL.GL_LESS)
        s.quad(gl, 0)
        return s.off(gl, 0.5)


class FragDepthNotExported(Editing):
    """gl_FragDepth is ignored unless the shader also reads gl_FragCoord."""

    fix = "r600g: fix input/output Z export mixup for evergreen."

    def prepare(self, mode):
        def change(source):
            source = re.sub(r"(layout\s*\([^)]*\)\s*)?out\s+(\w+\s+)?float\s+gl_FragDepth\s*;", "", source)
            source = re.sub(r"\bgl_FragDepth\b", "lost_depth", source)
            head = re.match(r"(\s*#\s*(version|extension)[^\n]*\n)*", source).end()
            return f"{source[:head]}{'highp ' * self.es()}float lost_depth;\n{source[head:]}"

        if self.fragment_uses(r"\bgl_FragDepth\b") and not self.fragment_uses(r"\bgl_FragCoord\b"):
            self.edit(GL.GL_FRAGMENT_SHADER, change)

    @staticmethod
    def witness(gl):
        s.start(gl)
        s.shade(gl, "gl_FragDepth = 0.25")
        s.quad(gl, 0)
        return s.off(gl, 0.25)


class FragCoordZLost(Editing):
    """gl_FragCoord.z is zero in a shader that writes gl_FragDepth."""

    fix = "freedreno/a4xx: fix fragcoord.z + fragdepth"

    def prepare(self, mode):
        if self.fragment_uses(r"\bgl_FragDepth\b") and self.fragment_uses(r"\bgl_FragCoord\b"):
            flat = "vec4(gl_FragCoord.xy, 0.0, gl_FragCoord.w)"
            self.edit(GL.GL_FRAGMENT_SHADER, lambda x: re.sub(r"(?<!vec4 )\bgl_FragCoord\b", flat, x))

    @staticmethod
    def witness(gl):
        s.start(gl)
        s.shade(gl, "gl_FragDepth = gl_FragCoord.z * 0.5")
        s.quad(gl, 0)
        return s.off(gl, 0.25)


class UncoveredSamplesOcclude(Drawing):
    """Samples that alpha-to-coverage drops still hide what is drawn behind them."""

    fix = "freedreno: Disable LRZ write when alpha-to-coverage is enabled"
    samples = 4

    def applies(self):
        needed = (
            GL.GL_SAMPLE_ALPHA_TO_COVERAGE,
            GL.GL_SAMPLE_BUFFERS,
            GL.GL_DEPTH_TEST,
            GL.GL_DEPTH_WRITEMASK,
        )
        return (
            all(map(self.get, needed))
            and not any(map(self.get, (GL.GL_BLEND, GL.GL_STENCIL_TEST, GL.GL_TRANSFORM_FEEDBACK_ACTIVE)))
            and self.int(GL.GL_DEPTH_FUNC) in (GL.GL_LESS, GL.GL_LEQUAL, GL.GL_GREATER, GL.GL_GEQUAL)
        )

    def prepare(self, mode):
        if self.applies():
            self.switch(GL.GL_SAMPLE_ALPHA_TO_COVERAGE, False)

    def call(self, name, *arguments):
        getattr(self.gl, name)(*arguments)
        if self.applies():
            self.prepare(None)
            self.undo.callback(self.gl.glColorMaski, 0, *self.int(GL.GL_COLOR_WRITEMASK, 4))
            self.gl.glColorMaski(0, 0, 0, 0, 0)
            getattr(self.gl, name)(*arguments)

    @staticmethod
    def witness(gl):
        s.start(gl, function=GL.GL_LESS)
        gl.glEnable(GL.GL_SAMPLE_ALPHA_TO_COVERAGE)
        gl.glColor4f(0, 0, 0, 0)
        gl.glRectf(-1, -1, 1, 1)
        gl.glColor4f(1, 1, 1, 1)
        s.quad(gl, 0.5)
        return s.red(gl) < 0.5


class LevelDrawnWithBasePitch(Drawing):
    """Depth drawn to a mipmap level of a wide texture lands in rows as far apart as those of level 0."""

    fix = "freedreno/a6xx: Try to fix drawing to z/s miplevel/layer offsets."

    def prepare(self, mode):
        if self.get(GL.GL_DEPTH_TEST) and (level := self.attachment("TEXTURE_LEVEL")):
            width = self.size()[0]
            step = -(-(width << level) // 64) // -(-width // 64) if width else 1
            if step > 1 and (before := self.load()) is not None:
                seen = before.copy()
                seen[: len(before[::step])] = before[::step]
                self.store(seen)
                self.undo.callback(self.finish, before, step)

    def finish(self, before, step):
        before[::step] = self.load()[: len(before[::step])]
        self.store(before)

    @staticmethod
    def witness(gl):
        s.attach(gl, name := s.texture(gl, size=128, values=(1, 1)), 1)
        gl.glTextureParameteri(name, GL.GL_TEXTURE_MAX_LEVEL, 1)
        gl.glGenerateMipmap(GL.GL_TEXTURE_2D)
        s.start(gl)
        s.quad(gl, 0)
        return s.off(gl, 0.5)


class TestedWithoutBuffer(Drawing):
    """The depth test runs against zeros in a framebuffer that has no depth buffer."""

    fix = "i915: Disable the depth test whenever we don't have a depth buffer."

    def prepare(self, mode):
        if self.get(GL.GL_DEPTH_TEST) and not self.int(GL.GL_DEPTH_FUNC) & 4 and not self.layout()[0]:
            self.scissor(0, 0, 0, 0)

    @staticmethod
    def witness(gl):
        gl.glBindTexture(GL.GL_TEXTURE_2D, 1)
        gl.glTexStorage2D(GL.GL_TEXTURE_2D, 1, GL.GL_RGBA8, 4, 4)
        s.attach(gl, 1, point=GL.GL_COLOR_ATTACHMENT0)
        s.start(gl, function=GL.GL_LESS)
        s.quad(gl, 0)
        return s.red(gl) < 0.5
