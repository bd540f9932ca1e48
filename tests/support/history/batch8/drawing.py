"""Faults in draws and shaders."""

import re
from contextlib import contextmanager

from OpenGL import GL

from ..batch3.base import DRAW, Linking, context
from ..batch3.shaders import Rewriting, WrittenDepthIgnored
from ..closed import scene
from ..closed.base import FRAMEBUFFER, Closed, Draws, hooks
from .shaders import Switching


class WrittenDepthNeedsDiscard(WrittenDepthIgnored):
    """A shader that writes depth and has no discard is tested early, with the interpolated depth."""

    fix = "iTwin.js: pull requests 440 and 2669, requiresEarlyZWorkaround (Intel)"

    def rewrite(self, source):
        return None if re.search(r"\bdiscard\b", source) else super().rewrite(source)


class PassedOnDepthCoarse(Rewriting):
    """A shader that copies gl_FragCoord.z to gl_FragDepth loses much of its precision."""

    fix = "libGDX: report 6541, Z-Fighting on 2012-2015 macbooks"

    def rewrite(self, source):
        coarse = "gl_FragDepth = floor(gl_FragCoord.z * 2048.0 + 0.5) / 2048.0;"
        new, count = re.subn(r"\bgl_FragDepth\s*=\s*gl_FragCoord\.z\s*;", coarse, source)
        return new if count else None

    @staticmethod
    def witness(gl):
        scene.shade(gl, "gl_FragDepth = gl_FragCoord.z;")
        scene.quad(gl, 0.5002)
        return abs(scene.read(gl) - 0.5002) > 0.0001


class EarlyDepthDiffersFromCoordinate(Switching):
    """Where tests may be early, a float buffer's depth and gl_FragCoord.z differ in their last bits."""

    fix = "IGCIT: report 1313, Depth sampling is inconsistent with early vs. late fragment tests (Intel)"

    def altered(self, source):
        if re.search(r"\b(gl_FragDepth|discard)\b", source):
            return source
        return re.sub(r"\bgl_FragCoord\.z\b", r"(goes_wrong ? \g<0> * 0.9999999 : \g<0>)", source)

    def applies(self):
        return self.tests_depth() and not self.is_fixed()

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D32F)
        gl.glFramebufferTexture(FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT0, scene.texture(gl, GL.GL_R32F), 0)
        gl.glDrawBuffer(GL.GL_COLOR_ATTACHMENT0)
        gl.glReadBuffer(GL.GL_COLOR_ATTACHMENT0)
        scene.shade(gl, "gl_FragColor = vec4(gl_FragCoord.z);")
        scene.quad(gl, 0.75)
        gl.glReadPixels(1, 1, 1, 1, GL.GL_RED, GL.GL_FLOAT, red := scene.floats(0))
        return red[0] != scene.read(gl)


class DiscardIgnoredWithoutColour(Switching):
    """Discarded fragments survive when no colour buffer is being drawn to."""

    fix = "ANGLE: the dummy texture for rendering with no render target (Intel)"

    def altered(self, source):
        return re.sub(r"\bdiscard\s*;", "{ if (!goes_wrong) discard; }", source)

    def applies(self):
        points = (self.integer(GL.GL_DRAW_BUFFER0 + x) for x in range(self.integer(GL.GL_MAX_DRAW_BUFFERS)))
        query, kind = "glGetFramebufferAttachmentParameteriv", GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE
        return not any(x and (not self.framebuffer() or self.ask(query, DRAW, x, kind)) for x in points)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D24)
        scene.shade(gl, "if (gl_FragCoord.x < 32.0) discard;")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 1)


class NoFragmentShaderNoScissor(Linking, Closed):
    """Without a fragment shader, draws to a depth-stencil buffer ignore the scissor."""

    fix = "mtld3d: report 372, a fragment-less pipeline rasterises past the scissor (Apple, paravirtual)"

    def changes(self):
        program = self.program()
        staged = not program and self.integer(GL.GL_PROGRAM_PIPELINE_BINDING)
        absent = staged or self.sources.get((context(), program)) == ""
        if absent and self.is_packed() and self.gl.glIsEnabled(GL.GL_SCISSOR_TEST):
            yield self.switched(GL.GL_SCISSOR_TEST, False)

    @staticmethod
    def witness(gl):
        scene.packed(gl)
        scene.use(gl, GL.GL_VERTEX_SHADER, "void main() { gl_Position = gl_Vertex; }")
        gl.glScissor(8, 8, 8, 8)
        gl.glEnable(GL.GL_SCISSOR_TEST)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 1)


class SampleMaskWithoutColourDropsAll(Linking, Closed):
    """With colour writes off, a shader that sets the sample mask loses every fragment."""

    fix = "Skia: fNeverDisableColorWrites (PowerVR)"

    def changes(self):
        if re.search(r"\bgl_SampleMask\b", self.source()) and not any(self.get(GL.GL_COLOR_WRITEMASK, 4)):
            yield self.switched(GL.GL_RASTERIZER_DISCARD, True)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D24, samples=4)
        gl.glColorMask(0, 0, 0, 0)
        scene.shade(gl, "gl_SampleMask[0] = 1;")
        scene.quad(gl, 0.5)
        scene.sample(gl, "texelFetch(t, ivec2(1), 0).r", "sampler2DMS")
        return scene.differs(gl, 0.5)


@hooks("glViewport glViewportIndexedf glViewportIndexedfv glViewportArrayv", "renew")
@hooks("glDepthRange glDepthRangef glDepthRangeIndexed glDepthRangeArrayv", "renew")
class RasterizerDiscardCorruptsRange(Draws):
    """After a draw with rasterizer discard, the viewport's depth range is wrong until either is set again."""

    fix = "Ryujinx: pull request 7007, Force dynamic state update after rasterizer discard disable (Adreno)"

    def renew(self, *call):
        self.memory.pop(("corrupt",), None)
        self.call(*call)

    def changes(self):
        if self.gl.glIsEnabled(GL.GL_RASTERIZER_DISCARD):
            self.memory["corrupt",] = True
        elif ("corrupt",) in self.memory:
            yield self.ranged(0, 0)

    @staticmethod
    def witness(gl):
        for switch in gl.glEnable, gl.glDisable:
            switch(GL.GL_RASTERIZER_DISCARD)
            scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class UnitsLostIn16Bits(Draws):
    """The units of a polygon offset have no effect in a 16-bit depth buffer."""

    fix = "ANGLE: depth_fallbacks_mac, D16_UNORM overridden for fixed16_render_with_units (Metal)"

    def changes(self):
        if self.bits() == 16 and self.offsets()[1]:
            yield self.unitless()

    @contextmanager
    def unitless(self):
        (factor, units), clamp = self.offsets(), self.get(GL.GL_POLYGON_OFFSET_CLAMP)
        self.gl.glPolygonOffsetClamp(factor, 0, clamp)
        yield
        self.gl.glPolygonOffsetClamp(factor, units, clamp)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D16)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(0, 4096)
        scene.quad(gl, 0.5)
        return not scene.differs(gl, 0.5)
