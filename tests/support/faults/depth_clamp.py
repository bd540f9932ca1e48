"""Faults in depth clamping and clipping."""

import re

import scene
from injection import Draws, Programs, Rewriting, afterwards, floats
from injection.shaders import with_declarations, with_main
from OpenGL import GL

from .makers import invent, without
from .registry import from_mesa


class ClampedElsewhere(Programs, Rewriting):
    """Depth is clamped to `bounds(near, far)`, if any, in place of the depth range. The rest is left alone.

    The bounds become the range, and clip z is mapped so that depths come out as before.
    """

    stages = GL.GL_GEOMETRY_SHADER, GL.GL_TESS_EVALUATION_SHADER, GL.GL_VERTEX_SHADER

    def rewrite(self, source):
        if self.is_es():
            return None
        name = f"map_{self.stage}"
        move = f"if ({name}.x > 0.0) gl_Position.z = dot({name}.yz, gl_Position.zw);"
        source = with_declarations(source, f"uniform vec3 {name};")
        if self.stage == GL.GL_GEOMETRY_SHADER:
            return re.sub(r"\bEmitVertex\s*\(\s*\)\s*;", f"{{ {move} EmitVertex(); }}", source)
        return with_main(source, f"inner_main(); {move}")

    def is_zero_to_one(self):
        return self.integer(GL.GL_CLIP_DEPTH_MODE) == GL.GL_ZERO_TO_ONE

    def drawing(self, mode):
        near, far = self.depth_range()
        if self.is_es() or not self.get(GL.GL_DEPTH_CLAMP) or not (bounds := self.bounds(near, far)):
            return
        low, high = max(bounds[0], 0), min(bounds[1], 1)
        if [low, high] == sorted((near, far)):
            return
        if low < high:
            shift = near - low if self.is_zero_to_one() else near + far - low - high
            yield from self.mapped((far - near) / (high - low), shift / (high - low))
        yield self.ranged(low, high)

    def mapped(self, a, b):
        if stages := [x for x in self.stages if x in self.sources()]:
            self.set_uniform(name := f"map_{int(stages[0])}", "3f", 1, a, b)
            yield afterwards(self.set_uniform, name, "3f", 0, 0, 0)
        elif self.is_compat():
            old = self.get(GL.GL_PROJECTION_MATRIX, 16)
            new = [a * x + b * old[i + 1] if i % 4 == 2 else x for i, x in enumerate(old)]
            yield self.replaced("glMatrixMode", GL.GL_MATRIX_MODE, GL.GL_PROJECTION)
            yield self.changed("glLoadMatrixf", [floats(*old)], [floats(*new)])


def clamped(gl, depth, expected):
    gl.glEnable(GL.GL_DEPTH_CLAMP)
    gl.glDepthRange(0.25, 0.75)
    scene.quad(gl, depth)
    return scene.differs(gl, expected)


@from_mesa("nv50,nvc0: fix depth range when halfz is enabled")
class HalfZClampTooWide(ClampedElsewhere):
    """With zero-to-one clip depth, the clamp reaches a whole range beyond the near value."""

    def bounds(self, near, far):
        return self.is_zero_to_one() and (near - abs(far - near), near + abs(far - near))

    def witness(self, gl):
        gl.glClipControl(GL.GL_LOWER_LEFT, GL.GL_ZERO_TO_ONE)
        return clamped(gl, 0.375, 0.25)


@from_mesa("swrast: fix broken _swrast_depth_clamp_span()")
class ClampBoundsOf32Bits(ClampedElsewhere):
    """The bounds of depth clamping are 256 times too large in a 24-bit buffer."""

    def bounds(self, near, far):
        return self.bits() == 24 and [min(256 * x, 1) for x in sorted((near, far))]

    def witness(self, gl):
        return clamped(gl, 0.5, 0.5)


@from_mesa("llvmpipe: fix issues with depth clamp")
class OnlyWrittenDepthClamped(ClampedElsewhere):
    """Depth is clamped to the depth range only if the fragment shader writes it."""

    def bounds(self, near, far):
        return "gl_FragDepth" not in self.source() and (0, 1)

    def witness(self, gl):
        scene.use(gl, vertex="void main() { gl_Position = gl_Vertex; }")
        return clamped(gl, 1.25, 0.75) and not scene.differs(gl, 0.875)


@from_mesa("a4xx: make sure to actually clamp depth as requested")
class ClampIgnoresRange(ClampedElsewhere):
    """Depth clamping is to [0, 1] whatever the range, for depth that a shader writes as well."""

    def bounds(self, near, far):
        return 0, 1

    def witness(self, gl):
        scene.shade(gl, "gl_FragDepth = 0.9;")
        return clamped(gl, 0.5, 0.75)


@from_mesa("mesa: Mostly fix swrast's ARB_depth_clamp support.")
class ReversedClampCollapses(Draws):
    """With depth clamping and a reversed range, every fragment lands on the far value."""

    def drawing(self, mode):
        if not self.is_es() and self.get(GL.GL_DEPTH_CLAMP):
            near, far = self.depth_range()
            if near > far:
                yield self.ranged(far, far)

    def witness(self, gl):
        gl.glEnable(GL.GL_DEPTH_CLAMP)
        gl.glDepthRange(0.75, 0.25)
        return scene.draw_is_wrong(gl)


@from_mesa("v3d: handle Z clipping in v71")
class NoDepthClipping(Draws):
    """Primitives are not clipped at the near and far planes."""

    def drawing(self, mode):
        if not self.is_es() or "GL_EXT_depth_clamp" in self.extensions():
            yield self.switched(GL.GL_DEPTH_CLAMP, True)

    def witness(self, gl):
        scene.start(gl)
        scene.cover(gl, -0.5)
        return scene.differs(gl, 1)


invent("depth_clamp_is_ignored", **without(GL.GL_DEPTH_CLAMP, "glDrawArrays"))
