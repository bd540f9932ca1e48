"""Faults in the depth that draws test and write."""

from contextlib import contextmanager

from OpenGL import GL

from . import scene
from .base import DRAW, Clearing, Drawing, Linking, context, wraps


class ReversedClampCollapses(Drawing):
    """With depth clamping and a reversed range, every fragment lands on the far value."""

    fix = "mesa: Mostly fix swrast's ARB_depth_clamp support."

    def changes(self):
        if not self.is_es() and self.gl.glIsEnabled(GL.GL_DEPTH_CLAMP):
            near, far = self.depth_range()
            if near > far:
                yield self.ranged(far, far)

    @staticmethod
    def witness(gl):
        gl.glEnable(GL.GL_DEPTH_CLAMP)
        gl.glDepthRange(0.75, 0.25)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class Fixed32ScaledToZero(Drawing):
    """Every fragment has depth 0 in a 32-bit fixed-point buffer."""

    fix = "added Kevin's 32bpp Z buffer fix"

    def changes(self):
        if self.bits() == 32 and self.is_fixed():
            yield self.ranged(0, 0)

    @staticmethod
    def witness(gl):
        scene.target(gl, GL.GL_DEPTH_COMPONENT32)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class LateAlphaTestWritesDepth(Drawing):
    """An alpha test turned on with no change of shader lets the fragments that it rejects write depth."""

    fix = "r600g: fix alpha-test with HyperZ enabled, fixing L4D2 tree corruption"
    recording = 0

    def is_stale(self):
        if not self.is_compat() or self.is_compiling():
            return False
        program, alpha = self.program(), self.tests_alpha()
        if self.notes.get((context(),), (None,))[0] != program:
            self.notes[context(),] = program, alpha
        return (
            alpha
            and not self.notes[context(),][1]
            and self.tests_depth()
            and not self.integer(GL.GL_TRANSFORM_FEEDBACK_ACTIVE)
        )

    def repeat(self, *call):
        self.gl.glPushAttrib(GL.GL_COLOR_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT)
        self.gl.glDisable(GL.GL_ALPHA_TEST)
        self.gl.glColorMask(False, False, False, False)
        self.gl.glStencilMask(0)
        self.call(*call)
        self.gl.glPopAttrib()

    def draw(self, *call):
        self.call(*call)
        if self.is_stale():
            self.repeat(*call)

    def glBegin(self, mode):
        if not self.begun and self.is_stale():
            self.recording = self.gl.glGenLists(1)
            self.gl.glNewList(self.recording, GL.GL_COMPILE_AND_EXECUTE)
        self.begun = True
        self.gl.glBegin(mode)

    def glEnd(self):
        self.gl.glEnd()
        if self.recording:
            self.gl.glEndList()
            self.repeat("glCallList", self.recording)
            self.gl.glDeleteLists(self.recording, 1)
        self.begun, self.recording = None, 0

    @staticmethod
    def witness(gl):
        scene.quad(gl, 0.75)
        gl.glEnable(GL.GL_ALPHA_TEST)
        gl.glAlphaFunc(GL.GL_LESS, 0.5)
        scene.quad(gl, 0.25)
        return scene.differs(gl, 0.75)


class UnwrittenDepthIsZero(Linking):
    """A fragment shader that leaves gl_FragDepth alone gives depth 0."""

    fix = (
        "Don't update span->array->z[] values from SLANG_FRAGMENT_FIXED_FRAGDEPTH. This restores the "
        "behaviour of Mesa 6.5.1, fixing a regression in 6.5.2. See bug 9345.  Revisit someday..."
    )

    def changes(self):
        if (source := self.source()) and "gl_FragDepth" not in source:
            yield self.ranged(0, 0)

    @staticmethod
    def witness(gl):
        scene.shade(gl, "gl_FragColor = vec4(1);")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class DrawsToFirstImage(Drawing):
    """Draws to another level or layer of a depth texture use level 0 of layer 0."""

    fix = "freedreno/a5xx: Try to fix drawing to z/s miplevel/layer offsets."

    def changes(self):
        _, _, name, level, layer, face = self.image()
        if level or layer or face > GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X:
            self.point_at(name, 0, 0, face and GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X, layer)
            if self.is_complete():
                yield self.moved_back(name, level, layer, face, layer)
            else:
                self.point_at(name, level, layer, face, layer)

    @contextmanager
    def moved_back(self, *image):
        yield
        self.point_at(*image)

    def point_at(self, name, level, layer, face, arrayed):
        shared = self.is_packed() and all(
            self.about(x, stencil=True) == self.about(x) for x in ("OBJECT_TYPE", "OBJECT_NAME")
        )
        point = GL.GL_DEPTH_STENCIL_ATTACHMENT if shared else GL.GL_DEPTH_ATTACHMENT
        if self.about("LAYERED"):
            self.gl.glFramebufferTexture(DRAW, point, name, level)
        elif face:
            self.gl.glFramebufferTexture2D(DRAW, point, face, name, level)
        elif arrayed or self.has_layers(name):
            self.gl.glFramebufferTextureLayer(DRAW, point, name, level, layer)
        else:
            self.gl.glFramebufferTexture(DRAW, point, name, level)

    def has_layers(self, name):
        """Attached whole to a spare framebuffer, only a texture with layers is layered."""
        spare = scene.generate(self.gl.glGenFramebuffers)
        with self.bound(DRAW, spare):
            self.gl.glFramebufferTexture(DRAW, GL.GL_DEPTH_ATTACHMENT, name, 0)
            layered = self.about("LAYERED")
        self.gl.glDeleteFramebuffers(1, (GL.GLuint * 1)(spare))
        return layered

    @staticmethod
    def witness(gl):
        scene.attach(gl, scene.texture(gl, scene.D24, levels=2), level=1)
        scene.clear(gl, 1)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


def offset_steps(gl, units):
    """How many of a float buffer's steps an offset moves a polygon."""
    scene.target(gl, scene.D32F)
    gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
    gl.glPolygonOffset(0, units)
    scene.quad(gl, 0.625)
    return (scene.read(gl) - 0.625) * 2**24


class Offsetting(Drawing):
    """Multiplies the polygon offset's factor and units by `scales`."""

    def changes(self):
        factor, units = self.offsets()
        if factor or units:
            yield self.offset(factor * self.scales[0], units * self.scales[1])


class OffsetAppliedTwice(Offsetting):
    """Polygon offset is added twice."""

    fix = (
        "r300g/swtcl: fix polygon offset (cherry picked from commit c3481f341021c87c86a69bcf892447e55b0687e9)"
    )
    scales = 2, 2

    @staticmethod
    def witness(gl):
        return offset_steps(gl, 1000) > 1500


class OffsetUnitsHalved(Offsetting):
    """The constant part of polygon offset is half of what was asked."""

    fix = "a4xx: add polygon offset clamp, fix units"
    scales = 1, 0.5

    @staticmethod
    def witness(gl):
        return offset_steps(gl, 1000) < 750


class OffsetUnitsUnscaled(Offsetting):
    """The constant part of polygon offset is tens of thousands of times too large."""

    fix = "etnaviv: fix depth bias"
    scales = 1, 65535 / 2

    @staticmethod
    def witness(gl):
        return offset_steps(gl, 10) > 100


@wraps("glFlush glFinish glReadPixels glReadnPixels", "flush")
class DepthNotRestored(Drawing, Clearing):
    """Depth is lost when drawing resumes without a clear, after a flush or a draw to another buffer."""

    fix = "freedreno/a3xx: fix depth/stencil gmem restore"

    def flush(self, *call):
        self.notes.pop((context(),), None)
        self.call(*call)

    def cleared(self, _):
        self.notes[context(),] = self.image()

    def changes(self):
        if self.tests_depth():
            if self.notes.get((context(),)) != self.image():
                with self.switched(GL.GL_SCISSOR_TEST, False):
                    self.fill(0)
            self.notes[context(),] = self.image()
        return ()

    @staticmethod
    def witness(gl):
        scene.clear(gl, 1)
        gl.glFlush()
        scene.quad(gl, 0.5, GL.GL_LESS)
        return scene.differs(gl, 0.5)


class LateDepthNotInterpolated(Linking):
    """Fragments that an alpha test or a discard could reject have depth 1 instead of their own."""

    fix = "gallium: Fix computation of Z values when not using early Z."

    def changes(self):
        if self.kills() and "gl_FragDepth" not in self.source():
            yield self.ranged(1, 1)

    @staticmethod
    def witness(gl):
        scene.shade(gl, "if (gl_FragCoord.x > 32.0) discard;")
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class DiscardBreaksInvariance(Linking):
    """In a 16-bit buffer, a sloping polygon's depth is a little different when its shader discards."""

    fix = "softpipe: fix Z interpolation invariance bug"

    def changes(self):
        if self.bits() == 16 and "discard" in self.source() and not self.tests_alpha():
            on = self.gl.glIsEnabled(GL.GL_POLYGON_OFFSET_FILL)
            factor, units = self.offsets() if on else (0, 0)
            yield self.switched(GL.GL_POLYGON_OFFSET_FILL, True)
            yield self.offset(factor + 1 / 256, units)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D16)
        gl.glLoadMatrixf((GL.GLfloat * 16)(1, 0, 0.9, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1))
        depths = []
        for body in "gl_FragColor = vec4(1);", "if (gl_FragCoord.x < 4.0) discard;":
            scene.shade(gl, body)
            scene.quad(gl, 0.5)
            depths.append(scene.read(gl, 20))
        return depths[0] != depths[1]


class StencilWriteWipesDepth(Drawing):
    """With the depth test off, a draw that may write stencil zeroes the depth packed beside it."""

    fix = "llvmpipe: Fix depth-stencil regression."

    def changes(self):
        enabled = self.gl.glIsEnabled
        writes = enabled(GL.GL_STENCIL_TEST) and self.integer(GL.GL_STENCIL_WRITEMASK) & 0xFF
        if writes and not enabled(GL.GL_DEPTH_TEST) and self.is_packed():
            yield from (self.switched(GL.GL_DEPTH_TEST, True), self.mask(True))
            yield from (self.ranged(0, 0), self.passing())

    @contextmanager
    def passing(self):
        before = self.integer(GL.GL_DEPTH_FUNC)
        self.gl.glDepthFunc(GL.GL_ALWAYS)
        yield
        self.gl.glDepthFunc(before)

    @staticmethod
    def witness(gl):
        scene.clear(gl, 0.5)
        gl.glEnable(GL.GL_STENCIL_TEST)
        gl.glStencilOp(GL.GL_KEEP, GL.GL_KEEP, GL.GL_INCR)
        scene.quad(gl, 0.25, None)
        return scene.differs(gl, 0.5)


@wraps("glViewport glDepthRange glDepthRangef", "refresh")
class StaleDepthScale(Drawing):
    """After a change of framebuffer, depth has the old buffer's scale until the viewport or range is set."""

    fix = "i915: Fix incorrect depth scaling when enabling/disabling depth buffers."

    def maximum(self):
        return 2 ** (self.bits() or 16) - 1

    def refresh(self, *call):
        self.notes.pop((context(),), None)
        self.call(*call)

    def glBindFramebuffer(self, target, framebuffer):
        before = self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING), self.maximum()
        self.gl.glBindFramebuffer(target, framebuffer)
        if self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING) != before[0]:
            self.notes[context(),] = before[1]

    def changes(self):
        if (old := self.notes.get((context(),))) and self.is_fixed() and old != self.maximum():
            yield self.ranged(*(min(x * old / self.maximum(), 1) for x in self.depth_range()))

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D16)
        scene.window(gl)
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)
