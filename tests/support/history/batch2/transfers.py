"""Faults in uploads, copies and reading back."""

import ctypes
from contextlib import ExitStack

import numpy as np
from OpenGL import GL

from . import scene
from .hooks import DEPTH, Layers, wraps
from .state import BINDING, DRAW, MAX24, MAX32, READ, Stateful, answer

FACES = range(GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X, GL.GL_TEXTURE_CUBE_MAP_NEGATIVE_Z + 1)
BINDINGS = {
    getattr(GL, f"GL_TEXTURE_{name}"): getattr(GL, f"GL_TEXTURE_BINDING_{name}")
    for name in ("1D", "2D", "1D_ARRAY", "2D_ARRAY", "RECTANGLE", "CUBE_MAP_ARRAY")
} | dict.fromkeys(FACES, GL.GL_TEXTURE_BINDING_CUBE_MAP)
VERBATIM = {
    (16, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT),
    (32, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT),
    (24, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8),
}


class Textures(Stateful):
    """For desktop GL. A call names its texture by a target, or directly if its name has "Texture" in it."""

    def texture(self, name, first, level):
        """The texture of this call if the level holds depth, or 0."""
        if self.es or not 0 <= level < 14:
            return 0
        if "Texture" not in name:
            first = self.integer(BINDINGS[first]) if first in BINDINGS else 0
        if not self.gl.glIsTexture(first):
            return 0
        return first if self.level(first, level, "DEPTH_SIZE") else 0

    def level(self, texture, level, question):
        return answer(
            self.gl.glGetTextureLevelParameteriv, texture, level, getattr(GL, f"GL_TEXTURE_{question}")
        )

    def floating(self, texture, level):
        return self.level(texture, level, "DEPTH_TYPE") == GL.GL_FLOAT


@wraps("CopyTexImage1D CopyTexImage2D CopyTexSubImage1D CopyTexSubImage2D CopyTexSubImage3D", "copy")
@wraps("CopyTextureSubImage1D CopyTextureSubImage2D CopyTextureSubImage3D", "copy")
class FloatCopyThroughIntegers(Textures):
    """A copy into a floating-point depth texture is rounded to 32-bit integers, or 24-bit with stencil."""

    fix = "meta: Fix temporary image type for float depth/stencil."

    def copy(self, undo, name, first, level, *arguments):
        if self.es or not self.buffer(READ).floating:
            return
        if "Sub" in name:
            stencil = (texture := self.texture(name, first, level)) and self.level(
                texture, level, "STENCIL_SIZE"
            )
            if not (texture and self.floating(texture, level)):
                return
        elif arguments[0] in (GL.GL_DEPTH_COMPONENT32F, GL.GL_DEPTH32F_STENCIL8):
            stencil = arguments[0] == GL.GL_DEPTH32F_STENCIL8
        else:
            return
        self.bind(undo, DRAW, self.integer(BINDING[READ]))
        if (true := self.load()) is not None:
            steps = MAX24 if stencil else MAX32
            undo.callback(self.store, true)
            self.store(np.rint(true * steps) / steps)

    @staticmethod
    def witness(gl):
        scene.offscreen(gl, GL.GL_DEPTH_COMPONENT32F)
        scene.start(gl, 2**-40)
        scene.new_texture(gl)
        gl.glCopyTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_DEPTH_COMPONENT32F, 0, 0, 1, 1, 0)
        return scene.first_texel(gl) == 0


@wraps("DrawPixels", "pixels")
class ShortsWidenedTooFar(Stateful):
    """Unsigned shorts drawn to a 24-bit buffer are widened to 32 bits, and the top byte is lost."""

    fix = "check depthScale value for optimized ushort->uint case (fixes bug 11474)"

    def pixels(self, undo, name, width, height, layout, kind, data):
        if (
            (layout, kind) == (GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT)
            and self.compat
            and (self.get(GL.GL_DEPTH_SCALE), self.get(GL.GL_DEPTH_BIAS)) == (1, 0)
            and self.buffer().bits == 24
            and (before := self.load()) is not None
        ):
            undo.callback(self.overflow, before)

    def overflow(self, before):
        after = self.load(before.shape)
        widened = np.rint(after * 0xFFFF).astype(np.uint32) * 0x10001
        self.store(np.where(after == before, before, (widened & MAX24) / MAX24))

    @staticmethod
    def witness(gl):
        scene.start(gl)
        gl.glWindowPos2i(32, 32)
        gl.glDrawPixels(1, 1, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT, (ctypes.c_ushort * 2)(0x4000))
        return scene.differs(gl, 0.25)


@wraps("ReadPixels ReadnPixels", "read")
class SixteenBitRowsReadWide(Stateful):
    """Each depth read from a 16-bit buffer takes up two pixels of the row, of which the second is 0."""

    fix = "dri: Fix write/read depth buffer issue under 16bpp mode. See bug #16646"

    def read(self, undo, name, x, y, width, height, layout, *_):
        if layout != GL.GL_DEPTH_COMPONENT or self.buffer(READ).bits != 16:
            return
        if min(x, y) < 0 or min(width, height) < 1 or max(x + width, y + height) > 4096:
            return
        self.bind(undo, DRAW, self.integer(BINDING[READ]))
        if (true := self.load((y + height, x + width))) is not None:
            spread = np.zeros_like(true)
            spread[:, x::2] = true[:, x : x + (width + 1) // 2]
            undo.callback(self.store, true)
            self.store(spread)

    @staticmethod
    def witness(gl):
        scene.offscreen(gl, GL.GL_DEPTH_COMPONENT16)
        scene.start(gl)
        gl.glReadPixels(0, 0, 2, 1, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, row := (ctypes.c_float * 2)())
        return row[1] != 1


@wraps("GetTexImage GetnTexImage GetTextureImage GetTextureSubImage", "download")
class ConvertedDownloadIsBlank(Textures):
    """A depth texture that is read back in a type other than its own comes back as zeros."""

    fix = "st/mesa: fix blit-based GetTexImage for depth/stencil formats"

    def __init__(self, gl):
        super().__init__(gl)
        self.targets = {}

    def glBindTexture(self, target, texture):
        self.gl.glBindTexture(target, texture)
        self.targets[self.context, texture] = target

    def glCreateTextures(self, target, count, names):
        self.gl.glCreateTextures(target, count, names)
        for texture in (ctypes.c_uint * count).from_address(names) if count > 0 else ():
            self.targets[self.context, texture] = target

    def download(self, undo, name, first, level, *arguments):
        layout, kind = arguments[6:8] if "Sub" in name else arguments[:2]
        if layout != GL.GL_DEPTH_COMPONENT or not (texture := self.texture(name, first, level)):
            return
        gl, bits = self.gl, self.level(texture, level, "DEPTH_SIZE")
        own = kind == GL.GL_FLOAT if self.floating(texture, level) else (bits, layout, kind) in VERBATIM
        target = self.targets.get((self.context, texture)) if "Texture" in name else first
        if own or target not in BINDINGS or target in FACES:
            return
        size = [self.level(texture, level, x) for x in ("WIDTH", "HEIGHT", "DEPTH")]
        packed = self.level(texture, level, "STENCIL_SIZE")
        form = (layout, GL.GL_FLOAT if self.floating(texture, level) else GL.GL_UNSIGNED_INT)
        if packed:
            form = GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8
            if bits == 32:
                form = GL.GL_DEPTH_STENCIL, GL.GL_FLOAT_32_UNSIGNED_INT_24_8_REV
        true = np.zeros(2 * int(np.prod(size)), np.uint32)
        with ExitStack() as inner:
            self.plain_pixels(inner, "PACK")
            gl.glGetTextureImage(texture, level, *form, true.nbytes, true.ctypes.data)
        count = {GL.GL_TEXTURE_1D: 1, GL.GL_TEXTURE_2D_ARRAY: 3, GL.GL_TEXTURE_CUBE_MAP_ARRAY: 3}.get(
            target, 2
        )

        def put(data):
            with ExitStack() as inner:
                self.plain_pixels(inner, "UNPACK")
                upload = getattr(gl, f"glTextureSubImage{count}D")
                upload(texture, level, *[0] * count, *size[:count], *form, data.ctypes.data)

        put(np.zeros_like(true))
        undo.callback(put, true)

    @staticmethod
    def witness(gl):
        scene.upload16(gl, 0xFFFF)
        return scene.first_texel(gl) < 0.5


@wraps("TexImage1D TexImage2D TexImage3D TexSubImage1D TexSubImage2D TexSubImage3D", "upload")
@wraps("TextureSubImage1D TextureSubImage2D TextureSubImage3D", "upload")
class VerbatimUploadSkipsTransfer(Textures):
    """Depth scale and bias are not applied to an upload that is already in the texture's own type."""

    fix = "mesa: fix some pixel transfer state tests for depth formats"

    def upload(self, undo, name, first, level, *arguments):
        layout, kind, _ = arguments[-3:]
        if layout not in (GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL) or not self.compat:
            return
        if "Sub" in name:
            texture = self.texture(name, first, level)
            internal = texture and self.level(texture, level, "INTERNAL_FORMAT")
        else:
            internal = arguments[0]
        bits = {
            GL.GL_DEPTH_COMPONENT16: 16,
            GL.GL_DEPTH_COMPONENT32: 32,
            GL.GL_DEPTH24_STENCIL8: 24,
            GL.GL_DEPTH_STENCIL: 24,
        }.get(internal)
        if (bits, layout, kind) in VERBATIM and not self.integer(GL.GL_UNPACK_SWAP_BYTES):
            self.transfer(undo)

    @staticmethod
    def witness(gl):
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 0.5)
        scene.upload16(gl, 0xFFFF)
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 1)
        return scene.first_texel(gl) > 0.75


@wraps("BlitFramebuffer BlitNamedFramebuffer", "blit")
class BlitReadsFirstLayer(Layers):
    """A depth blit from a layer of a multisample array reads layer 0."""

    fix = "meta blit: Set Z texcoord during meta blit to sample the correct layer"

    def blit(self, undo, name, *arguments):
        source = arguments[0] if "Named" in name else self.integer(BINDING[READ])
        if not (arguments[-2] & DEPTH and self.gl.glIsFramebuffer(source)):
            return
        with ExitStack() as inner:
            self.bind(inner, DRAW, source)
            samples, buffer = self.integer(GL.GL_SAMPLES), self.buffer()
        if samples and buffer.layer and self.gl.glIsTexture(buffer.texture):
            self.bind(undo, READ, source)
            self.reattach(undo, READ, buffer, 0)

    @staticmethod
    def witness(gl):
        texture, framebuffer = scene.multisample_layers(gl)
        scene.select_layer(gl, texture, 1)
        scene.start(gl, 0.5)
        scene.resolve(gl, framebuffer)
        return scene.differs(gl, 0.5)


@wraps("CopyPixels", "copy")
class ZoomedCopyIsFlat(Stateful):
    """A zoomed copy of depth writes the depth of the raster position instead of the source's."""

    fix = "fix zoomed depth copies (bug 10608)"

    def copy(self, undo, name, x, y, width, height, kind):
        if kind != GL.GL_DEPTH or not self.compat:
            return
        zoomed = (self.get(GL.GL_ZOOM_X), self.get(GL.GL_ZOOM_Y)) != (1, 1)
        if zoomed and (before := self.load()) is not None:
            undo.callback(self.flatten, before)

    def flatten(self, before):
        depth = np.clip(self.get(GL.GL_CURRENT_RASTER_POSITION, 4)[2], 0, 1)
        self.store(np.where(self.load(before.shape) == before, before, depth))

    @staticmethod
    def witness(gl):
        scene.start(gl, 0.75, GL.GL_ALWAYS)
        gl.glRectf(-0.5, -0.5, 0.5, 0.5)
        gl.glWindowPos3f(30, 30, 0.25)
        gl.glPixelZoom(2, 2)
        gl.glCopyPixels(0, 0, 4, 4, GL.GL_DEPTH)
        return scene.differs(gl, 0.75)
