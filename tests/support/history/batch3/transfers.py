"""Faults in clears, blits, copies, uploads and reads."""

import ctypes

from OpenGL import GL

from . import scene
from .base import DEPTH, READ, Base, Blitting, Clearing, Drawing, wraps


class PackedResolveLosesDepth(Blitting):
    """Resolving a multisample depth-stencil buffer does not deliver its depth."""

    fix = "nv50,nvc0: fix depth/stencil resolve"

    def loses_depth(self):
        if self.integer(GL.GL_SAMPLES) or not self.is_packed(READ):
            return False
        with self.bound(GL.GL_DRAW_FRAMEBUFFER, self.integer(GL.GL_READ_FRAMEBUFFER_BINDING)):
            return self.integer(GL.GL_SAMPLES)

    @staticmethod
    def witness(gl):
        scene.copy(gl, scene.target(gl, scene.D24S8, 0.5, samples=4), scene.target(gl, scene.D24S8))
        return scene.differs(gl, 0.5)


class ColorClearTakesDepth(Base):
    """In a window with 24 bits of depth and no stencil, a clear of colour alone clears depth too."""

    fix = "st/mesa: fix bug in depthstencil optimizing clear logic"
    window = "d24"

    def glClear(self, mask):
        self.gl.glClear(mask)
        if mask != GL.GL_COLOR_BUFFER_BIT or self.integer(GL.GL_DRAW_FRAMEBUFFER_BINDING):
            return
        whole = not self.gl.glIsEnabled(GL.GL_SCISSOR_TEST) and all(self.get(GL.GL_COLOR_WRITEMASK, 4))
        if whole and not self.is_compiling() and self.bits() == 24 and not self.is_packed():
            self.fill(self.get(GL.GL_DEPTH_CLEAR_VALUE))

    @staticmethod
    def witness(gl):
        scene.quad(gl, 0.5)
        gl.glClear(GL.GL_COLOR_BUFFER_BIT)
        return scene.differs(gl, 0.5)


@wraps("glReadPixels glReadnPixels", "read")
class PackedReadRotated(Base):
    """Packed words are read with stencil in the high byte and depth below it."""

    fix = "radeon/r200: fix glean failures on readPixSanity since EXT_DEPTH_STENCIL support"

    def read(self, name, *arguments):
        self.call(name, *arguments)
        _, _, width, height, layout, kind, *limit, address = arguments
        if (layout, kind) != (GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8) or min(width, height) < 1:
            return
        if not self.is_complete(READ) or not self.is_packed(READ) or self.bits(READ) != 24:
            return
        alignment = self.integer(GL.GL_PACK_ALIGNMENT)
        stride = -(-4 * (self.integer(GL.GL_PACK_ROW_LENGTH) or width) // alignment) * alignment
        first = self.integer(GL.GL_PACK_SKIP_ROWS) * stride + 4 * self.integer(GL.GL_PACK_SKIP_PIXELS)
        size = first + (height - 1) * stride + 4 * width
        if limit and size > limit[0]:
            return
        pack = GL.GL_PIXEL_PACK_BUFFER
        if buffered := self.integer(GL.GL_PIXEL_PACK_BUFFER_BINDING):
            query, offset = ("glGetBufferParameteriv", pack), address or 0
            if self.ask(*query, GL.GL_BUFFER_MAPPED) or offset + size > self.ask(*query, GL.GL_BUFFER_SIZE):
                return
            access = GL.GL_MAP_READ_BIT | GL.GL_MAP_WRITE_BIT
            if not self.is_es() and self.ask(*query, GL.GL_BUFFER_STORAGE_FLAGS) & access != access:
                return
            address = self.gl.glMapBufferRange(pack, offset, size, access)
        for row in range(height if address else 0):
            words = (ctypes.c_uint * width).from_address(address + first + row * stride)
            words[:] = [word >> 8 | (word & 0xFF) << 24 for word in words]
        if buffered:
            self.gl.glUnmapBuffer(pack)

    @staticmethod
    def witness(gl):
        scene.clear(gl, 1)
        gl.glClear(GL.GL_STENCIL_BUFFER_BIT)
        gl.glReadPixels(0, 0, 1, 1, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, word := (GL.GLuint * 1)())
        return word[0] != 0xFFFFFF00


class BlitHiddenByClear(Blitting, Clearing, Drawing):
    """Depth blitted to a buffer that was cleared and not drawn to since is lost."""

    fix = "crocus/gen6: fix depth blit blorp regression."

    def cleared(self, _):
        self.notes[self.image()] = True

    def changes(self):
        if self.notes and self.tests_depth() and self.get(GL.GL_DEPTH_WRITEMASK):
            self.notes.pop(self.image(), None)
        return ()

    def loses_depth(self):
        return self.image() in self.notes

    @staticmethod
    def witness(gl):
        scene.copy(gl, scene.target(gl, scene.D24, 0.5), scene.target(gl, scene.D24))
        return scene.differs(gl, 0.5)


class BlitNeedsColorBuffer(Blitting):
    """A depth blit does nothing when the destination draws to no colour buffer."""

    fix = "swrast: fix depth/stencil blits when there's no colorbuffer"

    def loses_depth(self):
        count = self.integer(GL.GL_MAX_DRAW_BUFFERS)
        return not any(self.integer(GL.GL_DRAW_BUFFER0 + index) for index in range(count))

    @staticmethod
    def witness(gl):
        scene.copy(gl, scene.target(gl, scene.D24, 0.5), scene.target(gl, scene.D24))
        return scene.differs(gl, 0.5)


class CopySourceOffsetTwice(Base):
    """A copy of depth pixels reads from twice its source position."""

    fix = "gallium: Fix GL_DEPTH CopyPixels tile coordinates."

    def glCopyPixels(self, x, y, width, height, kind):
        scale = 2 if kind == GL.GL_DEPTH else 1
        self.gl.glCopyPixels(x * scale, y * scale, width, height, kind)

    @staticmethod
    def witness(gl):
        scene.quad(gl, 0.75)
        gl.glViewport(0, 0, 16, 16)
        scene.quad(gl, 0.25)
        gl.glWindowPos2i(40, 40)
        gl.glCopyPixels(10, 10, 4, 4, GL.GL_DEPTH)
        return scene.differs(gl, 0.25, 41, 41)


@wraps("glClearTexImage glClearTexSubImage", "clear")
class TextureClearDropsValue(Base):
    """Clearing a depth texture that has no stencil stores 0 whatever the value."""

    fix = "meta: Fix ClearTexture with GL_DEPTH_COMPONENT."

    def clear(self, name, *arguments):
        *rest, layout, kind, data = arguments
        self.call(name, *rest, layout, kind, None if layout == GL.GL_DEPTH_COMPONENT else data)

    @staticmethod
    def witness(gl):
        name = scene.texture(gl, scene.D24)
        gl.glClearTexImage(name, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, (GL.GLfloat * 1)(0.5))
        scene.attach(gl, name)
        return scene.differs(gl, 0.5)


class RasterDepthMappedTwice(Base):
    """Colour pixels are drawn with the raster position's window depth taken as a device coordinate."""

    fix = "i965: fix glDrawPixels Z coordinate in intel_texture_drawpixels()."

    def glDrawPixels(self, width, height, layout, kind, data):
        color = layout not in (GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL, GL.GL_STENCIL_INDEX)
        live = color and self.is_compat() and not self.is_compiling()
        if moved := live and self.get(GL.GL_CURRENT_RASTER_POSITION_VALID) and self.tests_depth():
            x, y, z = self.get(GL.GL_CURRENT_RASTER_POSITION, 3)
            self.gl.glPushAttrib(GL.GL_CURRENT_BIT)
            self.gl.glWindowPos3f(x, y, (z + 1) / 2)
        self.gl.glDrawPixels(width, height, layout, kind, data)
        if moved:
            self.gl.glPopAttrib()

    @staticmethod
    def witness(gl):
        scene.quad(gl, 1)
        gl.glWindowPos3f(0, 0, 0.5)
        gl.glDrawPixels(2, 2, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, (GL.GLubyte * 16)())
        return scene.differs(gl, 0.5)


@wraps(
    " ".join(f"gl{x}Image{n}D" for x in ("Tex", "TexSub", "TextureSub") for n in (1, 2, 3)),
    "upload",
)
class MatchingUploadSkipsScale(Base):
    """Depth scale and bias are skipped when an upload's type is the texture's own."""

    fix = "mesa: fix some pixel transfer state tests for depth formats"

    def upload(self, name, *arguments):
        self.call(name, *arguments)
        target, level, *_, layout, kind, _ = arguments
        if layout not in (GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL) or not self.is_compat():
            return
        scale, bias = self.get(GL.GL_DEPTH_SCALE), self.get(GL.GL_DEPTH_BIAS)
        if (scale, bias) == (1, 0) or self.is_compiling():
            return
        query = "glGetTextureLevelParameteriv" if "Texture" in name else "glGetTexLevelParameteriv"
        bits = self.ask(query, target, level, GL.GL_TEXTURE_DEPTH_SIZE)
        fixed = self.ask(query, target, level, GL.GL_TEXTURE_DEPTH_TYPE) != GL.GL_FLOAT
        own = {16: GL.GL_UNSIGNED_SHORT, 24: GL.GL_UNSIGNED_INT_24_8, 32: GL.GL_UNSIGNED_INT}
        if fixed and own.get(bits) == kind:
            self.transfer(1, 0)
            self.call(name, *arguments)
            self.transfer(scale, bias)

    def transfer(self, scale, bias):
        self.gl.glPixelTransferf(GL.GL_DEPTH_SCALE, scale)
        self.gl.glPixelTransferf(GL.GL_DEPTH_BIAS, bias)

    @staticmethod
    def witness(gl):
        scene.attach(gl, scene.texture(gl, scene.D16))
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 0.5)
        scene.upload(gl)
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 1)
        return scene.differs(gl, 0.25)


class FixedClearReadAsFloat(Clearing):
    """An unscissored clear of a fixed-point buffer stores 0 whatever the value."""

    fix = "i965: Fix fast depth clear values on Broadwell."

    def cleared(self, _):
        if self.is_fixed():
            self.fill(0)

    @staticmethod
    def witness(gl):
        gl.glClearDepth(0.5)
        gl.glClear(DEPTH)
        return scene.differs(gl, 0.5)
