"""Which samples a primitive covers, and when a mask takes them away."""

import re

import scene
from injection import Draws, Programs, Queries, Rewriting
from injection.enums import D32F
from injection.shaders import with_main
from OpenGL import GL

from .difference import Desktop, Difference, conformant

_SHIFT = 0.135  # a little more than the height of llvmpipe's lowest sample


@conformant("compat", "*4x*wide-points*", "*wide-points*4x*")
class RoundPoints(Rewriting, Draws, Difference):
    """14.4.3 of the compatibility profile makes a multisampled point a disc. llvmpipe draws a square.

    A disc of width 2 on the corner of four pixels misses the outermost sample of each.
    """

    apis = ("compat",)
    ids = ("compat/combined/draw/d24s8-texture-4x-wide-points",)
    _MAIN = """
        gl_SampleMask[0] = -1;
        inner_main();
        ivec2 side = ivec2(greaterThan(gl_PointCoord, vec2(0.625, 0.375)));  // llvmpipe's centre
        if (conformant_round) gl_SampleMask[0] &= ~(1 << (side.x + 2 - 2 * side.y));"""

    def rewrite(self, source):
        if "early_fragment_tests" in source:
            return None
        source = re.sub(r"#version.*\n", r"\g<0>#extension GL_ARB_sample_shading : enable\n", source)
        return with_main(source, self._MAIN, "uniform bool conformant_round;")

    def drawing(self, mode):
        if self.program():
            is_round = (
                mode == GL.GL_POINTS and self.get(GL.GL_POINT_SIZE) == 2 and self.get(GL.GL_SAMPLES) > 0
            )
            self.set_uniform("conformant_round", "1i", is_round)
            yield self.switched(GL.GL_POINT_SPRITE, is_round)  # for gl_PointCoord

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        gl.glPointSize(2)
        scene.primitives(gl, GL.GL_POINTS, (4, 4, 0.5))
        return (scene.resolved(gl, D32F) < 1).sum() == 3


@conformant("core", "test/*4x*", "mask/draw-is-blocked/*x", "precision/block-*")
class SampleOnTheEdge(Draws, Desktop):
    """14.3.1 lets a sample lie anywhere, and Vulkan's standard pattern of 16 has two on the pixel's edge.

    Whether a polygon that ends there covers it is the driver's choice (14.6.1). Here sample 0 is on the lower
    edge, and belongs to the polygon below.
    """

    def drawing(self, mode):
        if self.get(GL.GL_SAMPLE_BUFFERS):
            yield self.shifted(0, _SHIFT)

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        scene.primitives(gl, GL.GL_TRIANGLE_STRIP, *((x, y, 0.5) for x in (0, 8) for y in (2, 4)))
        return list((scene.resolved(gl, D32F)[:, 0] < 1).nonzero()[0]) == [3, 4]


@conformant("core", "combined/draw/*x-*tests-early*")
class SampleMaskAfterEarlyTests(Programs, Desktop):
    """Section 14.9 of OpenGL 4.3 has no multisample operation ahead of early tests. They come later."""

    environment = {"MESA_GL_VERSION_OVERRIDE": "4.3"}
    ids = ("core/combined/draw/d24s8-texture-4x-tests-early-then-discards-sample-mask",)

    def drawing(self, mode):
        is_masked = self.get(GL.GL_SAMPLE_MASK) and self.get(GL.GL_SAMPLE_BUFFERS)
        if is_masked and "early_fragment_tests" in self.source():
            mask = self.ask("glGetIntegeri_v", GL.GL_SAMPLE_MASK_VALUE, 0)
            yield self.repeated((self.sample_mask(~mask), self.color_mask()))

    def witness(self, gl):
        scene.small_target(gl, D32F, 4)
        fragment = """#extension GL_ARB_shader_image_load_store : enable
            layout(early_fragment_tests) in; void main() {}"""
        gl.glEnable(GL.GL_SAMPLE_MASK)
        gl.glSampleMaski(0, 0)
        scene.band(gl, 0.5, fragment=fragment)
        return Queries(gl).version().startswith("4.3") and scene.resolved(gl, D32F)[0, 0] == 0.5
