"""Faults in rasterisation and in the depth test."""

import ctypes

from OpenGL import GL

from . import scene
from .hooks import DEPTH, POINTS_AND_LINES, Clears, Draws, Layers, wraps
from .state import DRAW, answer

OFFSETS = GL.GL_POLYGON_OFFSET_FILL, GL.GL_POLYGON_OFFSET_LINE, GL.GL_POLYGON_OFFSET_POINT


def offset_depth(gl, units):
    scene.start(gl)
    gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
    gl.glPolygonOffset(0, units)
    scene.cover(gl, 0.5)
    return scene.depth_at(gl)


class OffsetEnabledForEveryMode(Draws):
    """Polygons drawn as lines or points are offset when the offset of any mode is enabled."""

    fix = "draw: fix broken polygon offset stage"

    def draw(self, undo, mode):
        if not self.es and any(map(self.on, OFFSETS)):
            modes = self.get(GL.GL_POLYGON_MODE, 2)
            if GL.GL_LINE in modes or GL.GL_POINT in modes:
                for capability in OFFSETS:
                    self.switch(undo, capability, True)

    @staticmethod
    def witness(gl):
        scene.start(gl)
        gl.glPolygonMode(GL.GL_FRONT_AND_BACK, GL.GL_LINE)
        gl.glEnable(GL.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(0, 100000)
        gl.glRectf(1 / 64, -0.5, 0.5, 0.5)
        return scene.differs(gl, 0.5)


class ScalesUnits(Draws):
    """Multiplies the units of the polygon offset by `scale(buffer)`."""

    def draw(self, undo, mode):
        if units := self.get(GL.GL_POLYGON_OFFSET_UNITS):
            factor = self.get(GL.GL_POLYGON_OFFSET_FACTOR)
            undo.callback(self.gl.glPolygonOffset, factor, units)
            self.gl.glPolygonOffset(factor, units * self.scale(self.buffer()))


class SixteenBitUnitsTooLarge(ScalesUnits):
    """Polygon offset units are 256 times too large on a 16-bit buffer."""

    fix = "v3d,v3dv: fix depth bias for v3d 7.x"

    def scale(self, buffer):
        return 256 if buffer.bits == 16 else 1

    @staticmethod
    def witness(gl):
        scene.offscreen(gl, GL.GL_DEPTH_COMPONENT16)
        return offset_depth(gl, 16) > 0.51


class UnitsNegated(ScalesUnits):
    """Polygon offset units move depth the wrong way."""

    fix = "Fixed polygon offset with reversed viewport depth range."

    def scale(self, buffer):
        return -1

    @staticmethod
    def witness(gl):
        return offset_depth(gl, 1000) < 0.5


class UnitsOfTheWholeRange(ScalesUnits):
    """A unit of polygon offset is the whole depth range, not the least resolvable difference."""

    fix = "Fix broken depth offset."

    def scale(self, buffer):
        return 2 ** min(buffer.bits, 24)

    @staticmethod
    def witness(gl):
        return offset_depth(gl, 1) > 0.51


class PointsAndLinesAlwaysNearer(Draws):
    """On a 16-bit buffer, points and lines compare as nearer than what is stored."""

    fix = "swrast: fix Z testing of points/lines for 16-bit depth buffers"

    def draw(self, undo, mode):
        if mode in POINTS_AND_LINES and self.on(GL.GL_DEPTH_TEST) and self.buffer().bits == 16:
            passes = self.integer(GL.GL_DEPTH_FUNC) in (
                GL.GL_LESS,
                GL.GL_LEQUAL,
                GL.GL_NOTEQUAL,
                GL.GL_ALWAYS,
            )
            self.compare(undo, GL.GL_ALWAYS if passes else GL.GL_NEVER)

    @staticmethod
    def witness(gl):
        scene.offscreen(gl, GL.GL_DEPTH_COMPONENT16)
        scene.start(gl, 0.25)
        gl.glBegin(GL.GL_POINTS)
        gl.glVertex3f(1 / 64, 1 / 64, 0)
        gl.glEnd()
        return scene.differs(gl, 0.25)


class MultisampleLayerDivided(Draws, Layers):
    """Draws to a layer of a multisample depth array go to that layer divided by the number of samples."""

    fix = "i965/Gen8: Set up layer constraints properly for depth buffers"

    def draw(self, undo, mode):
        samples = self.integer(GL.GL_SAMPLES)
        if samples > 1 and (buffer := self.buffer()).layer and self.gl.glIsTexture(buffer.texture):
            self.reattach(undo, DRAW, buffer, buffer.layer // samples)

    @staticmethod
    def witness(gl):
        texture, framebuffer = scene.multisample_layers(gl)
        scene.select_layer(gl, texture, 1)
        scene.cover(gl, 0.5)
        scene.resolve(gl, framebuffer)
        return scene.differs(gl, 0.5)


@wraps("TexParameteri TexParameterf TexParameteriv TexParameterfv", "parameter")
@wraps("TextureParameteri TextureParameterf TextureParameteriv TextureParameterfv", "parameter")
class IntensityAsLuminance(Draws):
    """A 16-bit depth texture in INTENSITY mode is sampled with an alpha of 1."""

    fix = "i915: Fix GL_DEPTH_TEXTURE_MODE issue. (bug #16221)"
    mode_was_set = False

    def parameter(self, undo, name, texture, parameter, value):
        self.mode_was_set |= parameter == GL.GL_DEPTH_TEXTURE_MODE

    def draw(self, undo, mode):
        if not (self.mode_was_set and self.compat):
            return
        gl, active, key = self.gl, self.integer(GL.GL_ACTIVE_TEXTURE), GL.GL_DEPTH_TEXTURE_MODE
        for unit in range(self.integer(GL.GL_MAX_TEXTURE_IMAGE_UNITS)):
            gl.glActiveTexture(GL.GL_TEXTURE0 + unit)
            for binding in (
                GL.GL_TEXTURE_BINDING_1D,
                GL.GL_TEXTURE_BINDING_2D,
                GL.GL_TEXTURE_BINDING_RECTANGLE,
            ):
                if (
                    gl.glIsTexture(texture := self.integer(binding))
                    and answer(gl.glGetTextureParameteriv, texture, key) == GL.GL_INTENSITY
                    and answer(gl.glGetTextureLevelParameteriv, texture, 0, GL.GL_TEXTURE_DEPTH_SIZE) == 16
                ):
                    gl.glTextureParameteri(texture, key, GL.GL_LUMINANCE)
                    undo.callback(gl.glTextureParameteri, texture, key, GL.GL_INTENSITY)
        gl.glActiveTexture(active)

    @staticmethod
    def witness(gl):
        scene.upload16(gl, 0x4000)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_DEPTH_TEXTURE_MODE, GL.GL_INTENSITY)
        scene.shade(gl, "uniform sampler2D s; void main() { gl_FragDepth = texture(s, vec2(0.5)).a; }")
        return scene.differs(gl, 0.25)


class ReversedRangeCollapses(Draws):
    """When the near end of the depth range is the greater, every fragment is clamped to the far end."""

    fix = "lima: fix handling of reverse depth range"

    def draw(self, undo, mode):
        near, far = self.get(GL.GL_DEPTH_RANGE, 2)
        if near <= far:
            return
        if self.es:
            undo.callback(self.gl.glDepthRangef, near, far)
            self.gl.glDepthRangef(far, far)
        else:
            self.gl.glGetDoublev(GL.GL_DEPTH_RANGE, exact := (ctypes.c_double * 2)())
            undo.callback(self.gl.glDepthRangeIndexed, 0, *exact)
            self.gl.glDepthRangeIndexed(0, far, far)

    @staticmethod
    def witness(gl):
        scene.start(gl)
        gl.glDepthRange(1, 0)
        scene.cover(gl, 0.25)
        return scene.differs(gl, 0.75)


class DepthOnlyRenderingLost(Draws, Clears):
    """Draws and clears leave depth as it was in a framebuffer with no colour attachment."""

    fix = "asahi: Handle flushes of depth-only rendering"

    def draw(self, undo, mode):
        if self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING) and not any(
            self.ask(GL.GL_COLOR_ATTACHMENT0 + index, "OBJECT_TYPE")
            for index in range(self.integer(GL.GL_MAX_COLOR_ATTACHMENTS))
        ):
            self.allow_writes(undo, False)

    def clear(self, undo, bits, depth):
        if bits & DEPTH:
            self.draw(undo, None)

    @staticmethod
    def witness(gl):
        scene.offscreen(gl)
        scene.start(gl)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.5)


class NoDepthClipping(Draws):
    """Primitives are not clipped at the near and far planes."""

    fix = "v3d: handle Z clipping in v71"

    def draw(self, undo, mode):
        if not self.es or b"GL_EXT_depth_clamp" in ctypes.string_at(self.gl.glGetString(GL.GL_EXTENSIONS)):
            self.switch(undo, GL.GL_DEPTH_CLAMP, True)

    @staticmethod
    def witness(gl):
        scene.start(gl)
        scene.cover(gl, -0.5)
        return scene.differs(gl, 1)


class FailedDepthWrittenUnderStencil(Draws):
    """With the stencil test on, fragments that fail the depth test still write their depth."""

    fix = "llvmpipe: fix depth+stencil logic error"
    replays = True

    def draw(self, undo, mode):
        affected = (
            self.on(GL.GL_STENCIL_TEST) and self.writing and self.buffer().stencil and not self.counting
        )
        if affected:
            undo.callback(self.write_depth_alone, undo)
        return affected

    def write_depth_alone(self, undo):
        self.compare(undo, GL.GL_ALWAYS)
        self.mask_colours(undo)
        self.change(undo, self.gl.glStencilMaskSeparate, GL.GL_STENCIL_WRITEMASK, 0, GL.GL_FRONT)
        self.change(undo, self.gl.glStencilMaskSeparate, GL.GL_STENCIL_BACK_WRITEMASK, 0, GL.GL_BACK)
        self.again()

    @staticmethod
    def witness(gl):
        scene.start(gl, 0.25)
        gl.glEnable(GL.GL_STENCIL_TEST)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.25)
