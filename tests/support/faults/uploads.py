"""Faults in uploads to depth textures."""

import ctypes

import numpy as np
import scene
from injection import Copies, EverAttached, Fault, Textures, Uploads, at, floats, intercepts
from injection.enums import D16, D24, D24S8, D32F, FLOATS, RENDERBUFFER, TEXTURE
from injection.pixels import VERBATIM
from injection.transfers import TEXTURE_CLEARS
from OpenGL import GL

from .makers import changing, invent
from .registry import from_closed, from_mesa, invented


@from_mesa("st/mesa: only minify depth for 3d targets")
class ArrayLevelsLost(Uploads):
    """What is given for the levels above 0 of a mutable depth array with several layers is lost."""

    def uploading(self, image):
        if image.name == "glTexImage3D" and image.level > 0 and image.depth > 1:
            yield self.lost(image)

    def witness(self, gl):
        name = scene.mutable(gl, kind := GL.GL_TEXTURE_2D_ARRAY)
        for level, side in enumerate((2, 1)):
            gl.glTexImage3D(kind, level, D32F, side, side, 2, 0, *FLOATS, floats(*[0.5] * 8))
        return scene.texel(gl, name, level=1) != 0.5


@from_mesa("mesa: fix some pixel transfer state tests for depth formats")
class MatchingUploadSkipsScale(Uploads):
    """Depth scale and bias are skipped when an upload's type is the texture's own."""

    def uploading(self, image):
        format = self.ask_about(image, "INTERNAL_FORMAT") if "Sub" in image.name else image.format
        if VERBATIM.get(format) == (image.layout, image.type):
            yield self.unscaled()

    def witness(self, gl):
        scene.attach(gl, scene.texture(gl, D16))
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 0.5)
        scene.upload(gl)
        gl.glPixelTransferf(GL.GL_DEPTH_SCALE, 1)
        return scene.differs(gl, 0.25)


@from_mesa("mesa: fix some pixel transfer state tests for depth formats")
class VerbatimUploadSkipsTransfer(MatchingUploadSkipsScale):
    """Depth scale and bias are not applied to an upload that is already in the texture's own type."""

    def uploading(self, image):
        return (
            super().uploading(image) if self.is_compat() and not self.get(GL.GL_UNPACK_SWAP_BYTES) else None
        )


@from_closed("Chromium: unpack_image_height_workaround_with_unpack_buffer")
class UnpackImageHeightIgnored(Uploads):
    """Layers of depth from an unpack buffer are taken as adjacent, whatever the image height."""

    def uploading(self, image):
        spaced = "3D" in image.name and self.integer(GL.GL_UNPACK_IMAGE_HEIGHT) > image.height
        if spaced and self.is_buffered("UNPACK"):
            yield self.stored(GL.GL_UNPACK_IMAGE_HEIGHT, 0)

    def witness(self, gl):
        name = scene.layers(gl)
        scene.buffer(gl, GL.GL_PIXEL_UNPACK_BUFFER, floats(0, 0.25, 0.5, 0.75))
        gl.glPixelStorei(GL.GL_UNPACK_IMAGE_HEIGHT, 2)
        gl.glTexSubImage3D(GL.GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, 1, 1, 2, *FLOATS, None)
        return scene.texel(gl, name, z=1) != 0.5


@from_closed("Skia: fTransferPixelsToRowBytesSupport (PowerVR)")
class BufferRowLengthIgnored(Uploads):
    """Rows of depth from an unpack buffer are taken as adjacent, although the row length is greater."""

    def uploading(self, image):
        if self.is_buffered("UNPACK") and self.integer(GL.GL_UNPACK_ROW_LENGTH) > image.width:
            yield self.stored(GL.GL_UNPACK_ROW_LENGTH, 0)

    def witness(self, gl):
        name = scene.texture(gl, D32F)
        scene.buffer(gl, GL.GL_PIXEL_UNPACK_BUFFER, floats(0, 0.25, 0.5, 0.75))
        gl.glPixelStorei(GL.GL_UNPACK_ROW_LENGTH, 2)
        gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 1, 2, *FLOATS, None)
        return scene.texel(gl, name, y=1) != 0.5


@from_closed("ANGLE: unpack_overlapping_rows_separately_unpack_buffer")
class OverlappingRowsNotUnpacked(Uploads):
    """Depth from an unpack buffer does not arrive if the row length is less than the width."""

    def uploading(self, image):
        overlaps = 0 < self.integer(GL.GL_UNPACK_ROW_LENGTH) < image.width
        if overlaps and self.is_buffered("UNPACK"):
            yield self.lost(image)

    def witness(self, gl):
        name = scene.mutable(gl)
        scene.define(gl, 2, 1)
        scene.buffer(gl, GL.GL_PIXEL_UNPACK_BUFFER, floats(0, 0.25, 0.5))
        gl.glPixelStorei(GL.GL_UNPACK_ROW_LENGTH, 1)
        gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 2, 2, *FLOATS, None)
        return scene.texel(gl, name, 1, 1) != 0.5


@from_closed("ANGLE: reset_TexImage2D_base_level")
class DefiningLevelSpoilsBase(Textures):
    """Defining a level below the base level of a depth texture destroys what the base level holds."""

    @intercepts("glTexImage2D")
    def define(self, name, target, level, *rest):
        self.call(name, target, level, *rest)
        base = target == GL.GL_TEXTURE_2D and self.ask(
            "glGetTexParameteriv", target, GL.GL_TEXTURE_BASE_LEVEL
        )
        if 0 <= level < base and self.level(target, base, "DEPTH_SIZE") and self.texture(target):
            with self.aimed(self.texture(target), base):
                self.spoil()

    def witness(self, gl):
        scene.mutable(gl)
        scene.define(gl, 2, 0.5, level=2)
        gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_BASE_LEVEL, 2)
        scene.define(gl, 8, 1)
        return scene.lookup_is_wrong(gl, 0.5)


@from_closed("Citra: pull request 1049, glTexImage2D in place of glTexSubImage2D for D24S8 (Intel)")
class PackedUpdateSkipsStencil(Uploads):
    """Updating part of a GL_DEPTH24_STENCIL8 texture with packed words changes its depth alone."""

    def uploading(self, image):
        packed = (image.layout, image.type) == (GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8)
        updates = packed and image.name.endswith("SubImage2D") and not self.is_es()
        if updates and self.ask_about(image, "DEPTH_SIZE") == 24:
            image.layout, image.type = GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT

    def witness(self, gl):
        scene.target(gl, D24S8)
        gl.glClear(GL.GL_STENCIL_BUFFER_BIT)
        packed, word = (GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8), (ctypes.c_uint * 1)(0x80000055)
        gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 1, 1, *packed, word)
        gl.glReadPixels(0, 0, 1, 1, *packed, word)
        return word[0] != 0x80000055


@from_closed("Magnum: amd-windows-cubemap-image3d-slice-by-slice")
class NamedCubeTransferLost(Textures):
    """Named uploads and downloads of a depth cube do nothing for several faces, or a face past the second."""

    @intercepts("glTextureSubImage3D glGetTextureSubImage glGetTextureImage")
    def transfer(self, name, texture, *rest):
        beyond = "Sub" not in name or max(rest[3], rest[6]) > 1
        if not beyond or not self.is_depth(texture, GL.GL_TEXTURE_CUBE_MAP):
            self.call(name, texture, *rest)

    def witness(self, gl):
        name = scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP)
        gl.glTextureSubImage3D(name, 0, 1, 1, 3, 1, 1, 1, *FLOATS, floats(0.5))
        scene.attach_layer(gl, name, 3)
        return scene.differs(gl, 0.5)


@from_closed("Skia: disallowTexSubImageForUnormConfigTexturesEverBoundToFBO")
class UpdateAfterAttachmentLost(EverAttached, Uploads):
    """An upload to part of a fixed-point depth texture is lost if the texture has ever been attached."""

    def uploading(self, image):
        if image.name.endswith("SubImage2D"):
            texture, _ = self.uploaded(image)
            if (TEXTURE, texture) in self.memory and self.ask_about(image, "DEPTH_TYPE") != GL.GL_FLOAT:
                size = self.ask_about(image, "WIDTH"), self.ask_about(image, "HEIGHT")
                if (image.width, image.height) != size:
                    yield self.lost(image)

    def witness(self, gl):
        scene.target(gl, D24)
        gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 1, 1, 1, 1, *FLOATS, floats(0.5))
        return scene.differs(gl, 0.5)


@from_closed("Dawn: d3d12_force_clear_copyable_depth_stencil_texture_on_creation (Intel)")
class FirstFillOfReusedMemoryLost(Uploads, Copies, EverAttached):
    """Once memory is being reused, an upload or copy that fills an untouched depth texture is lost."""

    def delete(self, name, count, names):
        if name == "glDeleteTextures" and any(at(names, count=count)):
            self.memory["reused"] = True
        super().delete(name, count, names)

    @intercepts(TEXTURE_CLEARS)
    def clear(self, name, texture, *rest):
        self.memory[TEXTURE, texture] = True
        self.call(name, texture, *rest)

    def is_first_fill(self, name, target, part):
        memory = self.memory
        untouched, memory[TEXTURE, name] = (TEXTURE, name) not in memory, True
        size = tuple(self.measure(name, target, part.level, x) for x in ("WIDTH", "HEIGHT"))
        return untouched and "reused" in memory and size == (part.width, part.height)

    def uploading(self, image):
        given = "Sub" in image.name or image.data or self.is_buffered("UNPACK")
        if given and self.is_first_fill(*self.uploaded(image), image) and "Sub" in image.name:
            yield self.lost(image)

    def copying(self, copy):
        if copy.target != RENDERBUFFER and self.is_first_fill(copy.name, copy.target, copy):
            copy.width = 0

    def witness(self, gl):
        gl.glDeleteTextures(1, (ctypes.c_uint * 1)(scene.texture(gl, D16)))
        name = scene.texture(gl, D16)
        scene.upload(gl)
        return abs(scene.texel(gl, name) - 0.5) > 0.01


@from_closed("Dawn: use_blit_for_buffer_to_depth_texture_copy (Intel)")
class ShortUpdateOfSeveralImagesLost(Uploads):
    """An update of a 16-bit depth texture that has several levels or layers does not arrive."""

    # The driver hid the update from draws alone. Here downloads miss it too.
    def uploading(self, image):
        name, target = self.uploaded(image)
        if "Sub" in image.name and self.measure(name, target, image.level, "DEPTH_SIZE") == 16:
            layered = target == GL.GL_TEXTURE_CUBE_MAP or self.measure(name, target, 0, "DEPTH") > 1
            if layered or image.level or self.measure(name, target, 1, "WIDTH"):
                yield self.lost(image)

    def witness(self, gl):
        scene.filled(gl, D16, 1, 1)
        scene.upload(gl)
        return scene.lookup_is_wrong(gl, 0.5)


@invented
class packed_upload_is_rotated(Fault):
    def glTexSubImage2D(self, target, level, x, y, width, height, layout, kind, address):
        if kind == GL.GL_UNSIGNED_INT_24_8 and not self.get(GL.GL_PIXEL_UNPACK_BUFFER_BINDING):
            words = np.array((ctypes.c_uint * (width * height)).from_address(address))
            address = (rotated := words >> 8 | words << 24).ctypes.data  # noqa: F841
        self.gl.glTexSubImage2D(target, level, x, y, width, height, layout, kind, address)


invent("named_upload_ignores_the_layer", **changing("glTextureSubImage3D", lambda *x: (*x[:4], 0, *x[5:])))


def _first_rows(self, target, level, x, y, width, height, *data):
    self.gl.glTexSubImage2D(target, level, x, y, width, min(height, 2**15 // max(width, 1)), *data)


invent("large_upload_is_cut_short", glTexSubImage2D=_first_rows)
