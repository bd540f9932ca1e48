"""Faults in early tests, in discards, and in draws whose shader writes no depth."""

import re

import scene
from injection import Programs, Rewriting, Switching, afterwards
from injection.enums import D16, D24, D32F
from injection.shaders import EVERY_STAGE, with_declarations, with_main
from OpenGL import GL

from .registry import from_closed, from_mesa


@from_mesa("panfrost: Respect early-Z force on Midgard")
class EarlyTestsIgnored(Rewriting):
    """A shader that asks for early fragment tests has them late."""

    def rewrite(self, source):
        return re.sub(r"layout\s*\(\s*early_fragment_tests\s*\)\s*in\s*;", "", source)

    def witness(self, gl):
        scene.shade(gl, "gl_FragDepth = 0.25;", "layout(early_fragment_tests) in;")
        return scene.draw_is_wrong(gl)


@from_closed("Dolphin: BUG_BROKEN_DISCARD_WITH_EARLY_Z")
class EarlyTestedDiscardShows(Rewriting):
    """Fragments that a shader with early tests discards reach the colour buffer."""

    def rewrite(self, source):
        new, count = re.subn(r"\bdiscard\s*;", "{}", source)
        return new if count and "early_fragment_tests" in source else None

    def witness(self, gl):
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        main = "void main() { gl_FragColor = vec4(1); if (gl_FragCoord.x < 32.0) discard; }"
        scene.use(gl, fragment=f"layout(early_fragment_tests) in; {main}")
        scene.quad(gl, 0.5)
        return scene.byte(gl)


@from_closed("IGCIT: report 1313, Depth sampling is inconsistent with early vs. late fragment tests (Intel)")
class EarlyDepthDiffersFromCoordinate(Switching):
    """Where tests may be early, a float buffer's depth and gl_FragCoord.z differ in their last bits."""

    def altered(self, source):
        if re.search(r"\b(gl_FragDepth|discard)\b", source):
            return source
        return re.sub(r"\bgl_FragCoord\.z\b", r"(goes_wrong ? \g<0> * 0.9999999 : \g<0>)", source)

    def applies(self):
        return self.tests_depth() and self.is_float()

    def witness(self, gl):
        scene.target(gl, D32F)
        scene.add_color(gl, GL.GL_R32F)
        scene.shade(gl, "gl_FragColor = vec4(gl_FragCoord.z);")
        scene.quad(gl, 0.75)
        return scene.read(gl, layout=GL.GL_RED) != scene.read(gl)


@from_mesa("braodcom/vc5: Fix incorrect early Z writes in discard shaders.")
class DiscardedFragmentsWriteDepth(Rewriting):
    """Discarded fragments write depth, unless the shader also sets it."""

    stages = EVERY_STAGE  # on ES they must all have one version

    def rewrite(self, source):
        source = re.sub(r"#\s*version\s+300\s+es", "#version 310 es", source)
        if "gl_FragDepth" in source or not re.search(r"\bdiscard\b", source):
            return source
        extensions = [] if self.is_es() else ["shader_image_load_store", "fragment_coord_conventions"]
        lines = "".join(f"#extension GL_ARB_{x} : enable\n" for x in extensions)
        return re.sub(r"#\s*version.*\n", rf"\g<0>{lines}", source) + "\nlayout(early_fragment_tests) in;\n"

    def witness(self, gl):
        scene.start(gl)
        scene.shade(gl, "if (gl_FragCoord.x < 16.0) discard; gl_FragColor = vec4(1);")
        scene.cover(gl, 0.5)
        return scene.differs(gl, 1)


@from_closed("PPSSPP: NO_DEPTH_CANNOT_DISCARD_STENCIL_ADRENO")
class DiscardWritesStencil(Programs, Rewriting):
    """Discarded fragments update the stencil when the draw writes no depth."""

    def rewrite(self, source):
        """A second draw lets through the discarded fragments alone."""
        new, count = re.subn(r"\bdiscard\s*;", "{ if (!second_draw) discard; was_discarded = true; }", source)
        if not count or re.search("gl_FragDepth|early_fragment_tests", new):
            return None
        new = with_declarations(new, "uniform bool second_draw; bool was_discarded = false;")
        return with_main(new, "inner_main(); if (second_draw && !was_discarded) discard;")

    def drawing(self, mode):
        is_hit = self.get(GL.GL_STENCIL_TEST) and not self.writes_depth() and "second_draw" in self.source()
        if is_hit and not self.integer(GL.GL_TRANSFORM_FEEDBACK_ACTIVE):
            yield self.repeated(self.second_draw())

    def second_draw(self):
        self.set_uniform("second_draw", "1i", 1)
        yield from (afterwards(self.set_uniform, "second_draw", "1i", 0), self.color_mask())

    def witness(self, gl):
        scene.packed(gl)
        scene.shade(gl, "if (gl_FragCoord.x < 32.0) discard;")
        gl.glEnable(GL.GL_STENCIL_TEST)
        gl.glStencilOp(GL.GL_INCR, GL.GL_INCR, GL.GL_INCR)
        gl.glRectf(-1, -1, 1, 1)
        return scene.byte(gl, GL.GL_STENCIL_INDEX)


@from_closed("ANGLE: the dummy texture for rendering with no render target (Intel)")
class DiscardIgnoredWithoutColor(Switching):
    """Discarded fragments survive when no colour buffer is being drawn to."""

    def applies(self):
        points = self.draw_buffers()
        return not any(
            x and (not self.framebuffer() or self.attachment("OBJECT_TYPE", point=x)) for x in points
        )

    def altered(self, source):
        return re.sub(r"\bdiscard\s*;", "{ if (!goes_wrong) discard; }", source)

    def witness(self, gl):
        scene.target(gl, D24)
        scene.shade(gl, "if (gl_FragCoord.x < 32.0) discard;")
        return scene.draw_is_wrong(gl, 1)


@from_mesa("softpipe: fix Z interpolation invariance bug")
class DiscardBreaksInvariance(Programs):
    """In a 16-bit buffer, a sloping polygon's depth is a little different when its shader discards."""

    def drawing(self, mode):
        if self.bits() == 16 and "discard" in self.source() and not self.tests_alpha():
            on = self.get(GL.GL_POLYGON_OFFSET_FILL)
            factor, units = self.offsets() if on else (0, 0)
            yield self.switched(GL.GL_POLYGON_OFFSET_FILL, True)
            yield self.offset(factor + 1 / 256, units)

    def witness(self, gl):
        scene.target(gl, D16)
        gl.glLoadMatrixf((GL.GLfloat * 16)(1, 0, 0.9, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1))
        depths = []
        for body in "gl_FragColor = vec4(1);", "if (gl_FragCoord.x < 4.0) discard;":
            scene.shade(gl, body)
            scene.quad(gl, 0.5)
            depths.append(scene.read(gl, 20))
        return depths[0] != depths[1]


@from_mesa("gallium: Fix computation of Z values when not using early Z.")
class LateDepthNotInterpolated(Programs):
    """Fragments that an alpha test or a discard could reject have depth 1 instead of their own."""

    def drawing(self, mode):
        if (
            self.tests_alpha() or re.search(r"\bdiscard\b", self.source())
        ) and "gl_FragDepth" not in self.source():
            yield self.ranged(1, 1)

    def witness(self, gl):
        scene.shade(gl, "if (gl_FragCoord.x > 32.0) discard;")
        return scene.draw_is_wrong(gl)


@from_mesa(
    "Don't update span->array->z[] values from SLANG_FRAGMENT_FIXED_FRAGDEPTH. This restores the "
    "behaviour of Mesa 6.5.1, fixing a regression in 6.5.2. See bug 9345.  Revisit someday..."
)
class UnwrittenDepthIsZero(Programs):
    """A fragment shader that leaves gl_FragDepth alone gives depth 0."""

    def drawing(self, mode):
        if (source := self.source()) and "gl_FragDepth" not in source:
            yield self.ranged(0, 0)

    def witness(self, gl):
        scene.shade(gl, "gl_FragColor = vec4(1);")
        return scene.draw_is_wrong(gl)


@from_closed("Dawn: use_placeholder_fragment_in_vertex_only_pipeline (Intel)")
class NoFragmentShaderNoDepth(Programs):
    """A program or pipeline that has no fragment shader writes no depth."""

    def drawing(self, mode):
        if self.lacks_fragment_shader():
            yield self.mask(False)

    def witness(self, gl):
        scene.clear(gl, 1)
        scene.use(gl, vertex="void main() { gl_Position = gl_Vertex; }")
        return scene.draw_is_wrong(gl)


@from_closed("mtld3d: report 372, a fragment-less pipeline rasterises past the scissor (Apple, paravirtual)")
class NoFragmentShaderNoScissor(Programs):
    """Without a fragment shader, draws to a depth-stencil buffer ignore the scissor."""

    def drawing(self, mode):
        if self.lacks_fragment_shader() and self.is_packed() and self.get(GL.GL_SCISSOR_TEST):
            yield self.switched(GL.GL_SCISSOR_TEST, False)

    def witness(self, gl):
        scene.packed(gl)
        scene.use(gl, vertex="void main() { gl_Position = gl_Vertex; }")
        scene.scissor(gl, 8, 8, 8, 8)
        return scene.draw_is_wrong(gl, 1)
