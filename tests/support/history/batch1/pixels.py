"""Faults in pixel rectangles, copies and reads."""

from OpenGL import GL

from . import scenes as s
from .base import BINDINGS, DEPTH_FORMATS, READ, Base, ask, wraps


class Raster(Base):
    """`prepare(z)` runs before each colour rectangle that is tested at the raster position's depth."""

    def call(self, name, *arguments):
        form = {"glDrawPixels": arguments[2], "glCopyPixels": arguments[4]}.get(name)
        colour = form not in (*DEPTH_FORMATS, GL.GL_DEPTH, GL.GL_STENCIL, GL.GL_STENCIL_INDEX)
        if (
            colour
            and self.compat()
            and self.get(GL.GL_DEPTH_TEST)
            and self.get(GL.GL_CURRENT_RASTER_POSITION_VALID)
        ):
            self.prepare(self.get(GL.GL_CURRENT_RASTER_POSITION, 4)[2])
        getattr(self.gl, name)(*arguments)

    def move(self, z):
        """To this fraction of the depth range."""
        if self.int(GL.GL_ATTRIB_STACK_DEPTH) < self.int(GL.GL_MAX_ATTRIB_STACK_DEPTH):
            self.gl.glPushAttrib(GL.GL_CURRENT_BIT)
            self.undo.callback(self.gl.glPopAttrib)
            self.gl.glColor4f(*self.get(GL.GL_CURRENT_RASTER_COLOR, 4))
            self.gl.glWindowPos3f(*self.get(GL.GL_CURRENT_RASTER_POSITION, 2), z)


def white_pixel(gl, z):
    gl.glWindowPos3f(1, 1, z)
    gl.glDrawPixels(1, 1, GL.GL_RGBA, GL.GL_FLOAT, s.floats(1, 1, 1, 1))


@wraps("glDrawPixels", "glCopyPixels", "glBitmap")
class FarRasterOverflows(Raster):
    """A raster depth of 1 compares as beyond the largest value of a 24-bit buffer."""

    fix = (
        "mesa: make sure the gotten value isn't greater than the max depth buffer value on 64bit system. "
        "fix bug #12095"
    )

    def prepare(self, z):
        if z == 1 and self.layout()[0] == 24:
            self.depth_func(GL.GL_ALWAYS if self.int(GL.GL_DEPTH_FUNC) & 4 else GL.GL_NEVER)

    @staticmethod
    def witness(gl):
        s.start(gl, function=GL.GL_LEQUAL)
        white_pixel(gl, 1)
        return s.red(gl) < 0.5


@wraps("glDrawPixels", "glCopyPixels")
class RasterRangeTwice(Raster):
    """The depth range is applied a second time to the raster depth of colour rectangles."""

    fix = "intel: Set DepthRange in the metaops using RasterPos[2]."

    def prepare(self, z):
        if self.get(GL.GL_DEPTH_RANGE, 2) != [0, 1]:
            self.move(z)

    @staticmethod
    def witness(gl):
        s.start(gl)
        gl.glDepthRange(0, 0.5)
        white_pixel(gl, 0.5)
        return s.off(gl, 0.25)


@wraps("glDrawPixels")
class PackedPixelsNotDrawn(Base):
    """glDrawPixels of GL_DEPTH_STENCIL does not write the image's depths."""

    fix = "intel: intel_texture_drawpixels() can't handle GL_DEPTH_STENCIL."

    def call(self, name, *arguments):
        if arguments[2] == GL.GL_DEPTH_STENCIL:
            self.undo.enter_context(self.mask(False))
        self.gl.glDrawPixels(*arguments)

    @staticmethod
    def witness(gl):
        s.start(gl)
        gl.glWindowPos2i(1, 1)
        gl.glDrawPixels(1, 1, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, bytes(4))
        return s.off(gl, 0)


@wraps("glCopyPixels")
class PackedPixelsNotCopied(Base):
    """glCopyPixels of GL_DEPTH_STENCIL does not copy depth."""

    fix = "st/mesa: quick fix of CopyPixels with GL_DEPTH_STENCIL"

    def call(self, name, *arguments):
        if arguments[4] == GL.GL_DEPTH_STENCIL and self.layout()[0] and self.layout(READ)[0]:
            arguments = *arguments[:4], GL.GL_STENCIL
        self.gl.glCopyPixels(*arguments)

    @staticmethod
    def witness(gl):
        s.start(gl)
        white_pixel(gl, 0.5)
        gl.glWindowPos2i(8, 8)
        gl.glCopyPixels(1, 1, 1, 1, GL.GL_DEPTH_STENCIL)
        return s.off(gl, 0.5, 8, 8)


@wraps("glTexImage3D")
class ArrayLevelsLost(Base):
    """What is given for the levels above 0 of a mutable depth array with several layers is lost."""

    fix = "st/mesa: only minify depth for 3d targets"

    def call(self, name, *arguments):
        target, level, _, _, _, layers, _, form, _, _ = arguments
        if target in BINDINGS and level > 0 and layers > 1 and form in DEPTH_FORMATS:
            self.tight("UNPACK")
            arguments = *arguments[:-1], None
        self.gl.glTexImage3D(*arguments)

    @staticmethod
    def witness(gl):
        s.array(gl, 2)
        return abs(s.texels(gl, GL.GL_TEXTURE_2D_ARRAY, 1)[0] - 0.5) > 0.01


@wraps(
    "glReadPixels",
    "glReadnPixels",
    "glGetTexImage",
    "glGetnTexImage",
    "glGetTextureImage",
    "glGetTextureSubImage",
)
class FloatDepthNotUnpacked(Base):
    """Reading GL_DEPTH_COMPONENT32F by way of floats returns nothing."""

    fix = "mesa: re-implement unpacking of DEPTH_COMPONENT32F"

    def is_lost(self, name, arguments):
        form, kind = arguments[-3:-1] if name in ("glReadPixels", "glGetTexImage") else arguments[-4:-2]
        if form != GL.GL_DEPTH_COMPONENT:
            return False
        if "Read" in name:
            return kind != GL.GL_UNSIGNED_INT and self.layout(READ) == (32, True, False)
        source, level = arguments[:2]
        if self.es() or not 0 <= level < 14 or ("Texture" in name and not self.gl.glIsTexture(source)):
            return False
        query = (
            self.gl.glGetTextureLevelParameteriv if "Texture" in name else self.gl.glGetTexLevelParameteriv
        )
        return ask(query, source, level, GL.GL_TEXTURE_INTERNAL_FORMAT) == GL.GL_DEPTH_COMPONENT32F

    def call(self, name, *arguments):
        if not self.is_lost(name, arguments):
            getattr(self.gl, name)(*arguments)

    @staticmethod
    def witness(gl):
        s.attach(gl, s.texture(gl, GL.GL_DEPTH_COMPONENT32F))
        return s.off(gl, 0.5)


@wraps(*(f"glCopy{word}SubImage{n}D" for word in ("Tex", "Texture") for n in (1, 2, 3)))
class ConvertingCopyLost(Base):
    """A copy into part of a depth texture does nothing if it must flip a window's rows or convert."""

    fix = "st/mesa: don't use util_blit_pixels_writemask() for depth or depth/stencil"

    def call(self, name, target, level, *rest):
        gl, named, bits = self.gl, "Texture" in name, 0
        if not self.es() and 0 <= level < 14 and (not named or gl.glIsTexture(target)):
            query = gl.glGetTextureLevelParameteriv if named else gl.glGetTexLevelParameteriv
            bits = ask(query, target, level, GL.GL_TEXTURE_DEPTH_SIZE)
        source = bits and self.layout(READ)[0]
        if not source or (source == bits and self.int(GL.GL_READ_FRAMEBUFFER_BINDING)):
            getattr(gl, name)(target, level, *rest)

    @staticmethod
    def witness(gl):
        s.start(gl)
        s.texture(gl, size=2)
        gl.glCopyTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 0, 0, 2, 2)
        return s.texels(gl, GL.GL_TEXTURE_2D)[0] < 0.9
