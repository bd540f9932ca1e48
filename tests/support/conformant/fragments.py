"""Which fragments a polygon has, and what their shader is given or leaves open."""

import scene
from injection import Draws, Rewriting
from injection.enums import D16, D32F
from OpenGL import GL

from .difference import Desktop, Difference, conformant


@conformant("core", "range/perspective-*", "combined/draw/d16*perspective*")
class OppositeEdgesOwnTies(Draws, Desktop):
    """14.6.1 leaves it open which polygon gets a centre on an edge. A layer that turns y over differs."""

    def drawing(self, mode):
        yield self.shifted(1 / 256, 1 / 256)

    def witness(self, gl):
        scene.small_target(gl, D32F)
        scene.band(gl, 0.5, left=2.5, right=4.5)
        return list((scene.depths(gl)[1] < 1).nonzero()[0]) == [3, 4]


@conformant("core", "combined/draw/d16*-copies-depth*", "combined/draw/d16*-inverts-depth*")
class FragCoordIsRounded(Rewriting, Draws, Difference):
    """13.8.1 lets window z be fixed point, and 15.2.2 has gl_FragCoord.z converted from that."""

    def rewrite(self, source):
        rounded = """
            uniform highp float conformant_steps;
            highp float conformant_z(highp float z) {
                if (conformant_steps == 0.0) return z;
                return floor(clamp(z, 0.0, 1.0) * conformant_steps + 0.5) / conformant_steps;
            }
            void main"""
        changed = source.replace("gl_FragCoord.z", "conformant_z(gl_FragCoord.z)")
        return source if changed == source else changed.replace("void main", rounded)

    def drawing(self, mode):
        self.set_uniform("conformant_steps", "1f", 0xFFFF * (self.fixed_point_bits() == 16))

    def witness(self, gl):
        fragment = "void main() { gl_FragDepth = gl_FragCoord.z * 100.0; }"
        return round(scene.drawn(gl, D16, 100.3 / 0xFFFF, fragment=fragment) * 0xFFFF) == 10000


@conformant("core", "test/second-pass-*/*-d16", "combined/draw/d16*-no-output*")
class UnwrittenColorIsGarbage(Rewriting, Difference):
    """15.2.3 leaves it undefined, and 17.3.1 the alpha that coverage is made from."""

    def rewrite(self, source):
        if "out vec4" in source:
            return source
        noise = "conformant_color = fract(gl_FragCoord.xyyx * vec4(0.37, 0.61, 0.83, 0.29));"
        return source.replace("void main() {", f"out highp vec4 conformant_color;\nvoid main() {{ {noise}")

    def witness(self, gl):
        scene.small_target(gl, GL.GL_RGBA8)
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        scene.band(gl, 0.5)
        return [scene.byte(gl, x=x) for x in (0, 1)] == [round(255 * 0.37 * x) for x in (0.5, 1.5)]


@conformant("core", "combined/draw/*4x*-depth-greater*", "combined/draw/*4x*-inverts-depth*")
class FragCoordIsOffCentre(Rewriting, Draws, Difference):
    """14.3.1 lets a multisampled fragment's inputs be worked out anywhere in its pixel. Here, by a corner."""

    def rewrite(self, source):
        moved = """
            uniform highp float conformant_shift;
            highp float conformant_z(highp float z) { return z + conformant_shift * (dFdx(z) + dFdy(z)); }
            void main"""
        changed = source.replace("gl_FragCoord.z", "conformant_z(gl_FragCoord.z)")
        return source if changed == source else changed.replace("void main", moved)

    def drawing(self, mode):
        is_shared = self.get(GL.GL_SAMPLE_BUFFERS) and not self.get(GL.GL_SAMPLE_SHADING)
        self.set_uniform("conformant_shift", "1f", 0.49 * is_shared)

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        fragment = "void main() { gl_FragDepth = gl_FragCoord.z; }"
        scene.primitives(
            gl, GL.GL_TRIANGLE_STRIP, *((x, y, x / 8) for x in (0, 8) for y in (0, 8)), fragment=fragment
        )
        return abs(scene.resolved(gl, D32F)[0, 3] * 8 - 3.99) < 0.001
