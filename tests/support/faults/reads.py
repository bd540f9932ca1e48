"""Faults in reading depth back from a framebuffer or a texture."""

import ctypes

import numpy as np
import scene
from injection import Fault, Stateful, Textures, Views, afterwards, entered, floats, intercepts
from injection.enums import (
    D16,
    D24S8,
    D32F,
    D32FS8,
    DEPTH_LAYOUTS,
    FACES,
    FLOATS,
    FRAMEBUFFER,
    MULTISAMPLE,
    READ,
    TEXTURE,
)
from injection.pixels import PIXELS, TRANSFERS, VERBATIM
from injection.transfers import DOWNLOADS, READS
from OpenGL import GL

from .makers import changing, has_color, invent, skipped
from .registry import from_closed, from_mesa, invented


@from_mesa("mesa: re-implement unpacking of DEPTH_COMPONENT32F")
class FloatDepthNotUnpacked(Stateful):
    """Reading GL_DEPTH_COMPONENT32F by way of floats returns nothing."""

    @intercepts(READS, DOWNLOADS)
    def read(self, name, *arguments):
        layout, kind = arguments[-3:-1] if name in ("glReadPixels", "glGetTexImage") else arguments[-4:-2]
        if "Read" in name:
            is_lost = kind != GL.GL_UNSIGNED_INT and self.true_format(READ) == D32F
        else:
            is_lost = self.addressed_level(name, *arguments[:2], "INTERNAL_FORMAT") == D32F
        if not is_lost or layout != GL.GL_DEPTH_COMPONENT:
            self.call(name, *arguments)

    def witness(self, gl):
        scene.target(gl, D32F, 0.5)
        return scene.differs(gl, 0.5)


@from_mesa("dri: Fix write/read depth buffer issue under 16bpp mode. See bug #16646")
class SixteenBitRowsReadWide(Stateful):
    """Each depth read from a 16-bit buffer takes up two pixels of the row, of which the second is 0."""

    @intercepts(READS)
    def read(self, name, x, y, width, height, layout, *rest):
        def spread(true):
            wide = np.zeros_like(true)
            wide[:, x::2] = true[:, x : x + (width + 1) // 2]
            return wide

        is_inside = min(x, y) >= 0 and min(width, height) > 0 and max(x + width, y + height) <= 4096
        is_hit = layout == GL.GL_DEPTH_COMPONENT and self.bits(READ) == 16 and is_inside
        with entered(is_hit and self.disguised(spread, (y + height, x + width))):
            self.call(name, x, y, width, height, layout, *rest)

    def witness(self, gl):
        scene.target(gl, D16)
        gl.glReadPixels(0, 0, 2, 1, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, row := (ctypes.c_float * 2)())
        return row[1] != 1


@from_mesa("radeon/r200: fix glean failures on readPixSanity since EXT_DEPTH_STENCIL support")
class PackedReadRotated(Fault):
    """Packed words are read with stencil in the high byte and depth below it."""

    @intercepts(READS)
    def read(self, name, *arguments):
        self.call(name, *arguments)
        _, _, width, height, layout, kind, *limit, address = arguments
        is_hit = (
            (layout, kind) == TRANSFERS[D24S8] and self.is_complete(READ) and self.true_format(READ) == D24S8
        )
        if not is_hit or min(width, height) < 1 or (limit and limit[0] < 4 * width * height):
            return
        pack, is_buffered = GL.GL_PIXEL_PACK_BUFFER, self.is_buffered("PACK")
        if is_buffered:
            size, access = (
                self.ask("glGetBufferParameteriv", pack, GL.GL_BUFFER_SIZE),
                GL.GL_MAP_READ_BIT | GL.GL_MAP_WRITE_BIT,
            )
            address = self.gl.glMapBufferRange(pack, 0, size, access) + (address or 0)
        words = self.client_rows("PACK", address, 4, width, height).view("u4")
        words[:] = words >> 8 | words << 24
        if is_buffered:
            self.gl.glUnmapBuffer(pack)

    def witness(self, gl):
        scene.clear(gl, 1)
        gl.glClear(GL.GL_STENCIL_BUFFER_BIT)
        gl.glReadPixels(0, 0, 1, 1, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, word := (GL.GLuint * 1)())
        return word[0] != 0xFFFFFF00


@from_closed("ANGLE: emulate_pack_skip_rows_and_pack_skip_pixels")
class PackSkipsIgnored(Stateful):
    """Depth is read to the start of the destination, whatever rows and pixels were to be skipped."""

    @intercepts(READS)
    def read(self, name, *arguments):
        if arguments[4] not in DEPTH_LAYOUTS:
            return self.call(name, *arguments)
        with self.stored(GL.GL_PACK_SKIP_ROWS, 0), self.stored(GL.GL_PACK_SKIP_PIXELS, 0):
            return self.call(name, *arguments)

    def witness(self, gl):
        scene.target(gl, D32F, 0.5)
        gl.glPixelStorei(GL.GL_PACK_SKIP_PIXELS, 1)
        gl.glReadPixels(0, 0, 1, 1, *FLOATS, values := floats(0, 0))
        return values[:] != [0, 0.5]


@from_closed("ANGLE: pack_last_row_separately_for_padding_inclusion")
class LastRowNeedsPadding(Stateful):
    """Depth is not read into a pack buffer that has room for the last row but not for its padding."""

    @intercepts(READS)
    def read(self, name, x, y, width, height, layout, kind, *rest):
        if layout in DEPTH_LAYOUTS and self.is_buffered("PACK"):
            sizes = {GL.GL_BYTE: 1, GL.GL_UNSIGNED_BYTE: 1, GL.GL_FLOAT_32_UNSIGNED_INT_24_8_REV: 8}
            sizes |= dict.fromkeys((GL.GL_SHORT, GL.GL_UNSIGNED_SHORT, GL.GL_HALF_FLOAT), 2)
            size, alignment = sizes.get(kind, 4), self.integer(GL.GL_PACK_ALIGNMENT)
            row = (self.integer(GL.GL_PACK_ROW_LENGTH) or width) * size
            stride = row + -row % alignment
            start = (rest[-1] or 0) + self.integer(GL.GL_PACK_SKIP_PIXELS) * size
            last = start + (self.integer(GL.GL_PACK_SKIP_ROWS) + height - 1) * stride
            room = self.ask("glGetBufferParameteriv", GL.GL_PIXEL_PACK_BUFFER, GL.GL_BUFFER_SIZE)
            if last + width * size <= room < last + stride:
                width = min(width, 0)
        self.call(name, x, y, width, height, layout, kind, *rest)

    def witness(self, gl):
        scene.target(gl, D16)
        scene.buffer(gl, GL.GL_PIXEL_PACK_BUFFER, values := (ctypes.c_ushort * 3)())
        gl.glReadPixels(0, 0, 1, 2, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT, None)
        gl.glGetBufferSubData(GL.GL_PIXEL_PACK_BUFFER, 0, 6, values)
        return values[2] != 0xFFFF


class LostReads(Stateful):
    """A read of depth returns nothing if `is_lost(width)`."""

    @intercepts(READS)
    def read(self, name, x, y, width, height, layout, *rest):
        is_lost = layout in DEPTH_LAYOUTS and self.is_lost(width)
        self.call(name, x, y, min(width, 0) if is_lost else width, height, layout, *rest)


@from_closed("ANGLE: pack_overlapping_rows_separately_pack_buffer")
class OverlappingRowsNotPacked(LostReads):
    """Depth read into a pack buffer does not arrive if the row length is less than the width."""

    def is_lost(self, width):
        return 0 < self.integer(GL.GL_PACK_ROW_LENGTH) < width and self.is_buffered("PACK")

    def witness(self, gl):
        scene.target(gl, D32F, 0.5)
        scene.buffer(gl, GL.GL_PIXEL_PACK_BUFFER, values := floats(0, 0, 0))
        gl.glPixelStorei(GL.GL_PACK_ROW_LENGTH, 1)
        gl.glReadPixels(0, 0, 2, 2, *FLOATS, None)
        gl.glGetBufferSubData(GL.GL_PIXEL_PACK_BUFFER, 0, 12, values)
        return values[2] != 0.5


@from_closed("Chromium: force_cube_complete")
class UnfinishedCubeUnreadable(LostReads):
    """Reading depth from a cube face returns nothing while other faces have no image."""

    def is_lost(self, width):
        key = TEXTURE, self.attachment("OBJECT_NAME", READ), self.attachment("TEXTURE_LEVEL", READ)
        return self.attachment("TEXTURE_CUBE_MAP_FACE", READ) and len(self.memory.get(key, FACES)) < len(
            FACES
        )

    @intercepts("glTexImage2D glCopyTexImage2D")
    def define(self, name, target, level, *rest):
        self.call(name, target, level, *rest)
        if target in FACES:
            self.memory.setdefault((TEXTURE, self.texture(target), level), set()).add(target)

    def witness(self, gl):
        name = scene.mutable(gl, GL.GL_TEXTURE_CUBE_MAP)
        scene.define(gl, 4, 0.5, kind=FACES[0])
        scene.attach(gl, 0)
        gl.glFramebufferTexture2D(FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, FACES[0], name, 0)
        return scene.differs(gl, 0.5)


@from_closed("RenderDoc: VendorCheck_Qualcomm_emulate_cube_reads")
class SmallCubeFacesUnreadable(LostReads, Textures):
    """Depth is not read from a cube face other than the first, if it is 64 x 64 or smaller."""

    def is_lost(self, width):
        return self.attachment("TEXTURE_CUBE_MAP_FACE", READ) in FACES[1:] and 0 < self.size(READ)[0] <= 64

    def witness(self, gl):
        scene.attach_layer(gl, scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP, 0.5), 1)
        return scene.differs(gl, 0.5)


@from_mesa("st/mesa: fix blit-based GetTexImage for depth/stencil formats")
class ConvertedDownloadIsBlank(Textures):
    """A depth texture that is read back in a type other than its own comes back as zeros."""

    @intercepts(DOWNLOADS)
    def download(self, name, first, level, *rest):
        layout, kind = rest[6:8] if "Sub" in name else rest[:2]
        texture = first if "Texture" in name else self.texture(first)
        format = self.named_level(texture, level, "INTERNAL_FORMAT")
        is_own = kind == GL.GL_FLOAT if format in (D32F, D32FS8) else VERBATIM.get(format) == (layout, kind)
        is_hit = layout == GL.GL_DEPTH_COMPONENT and format in TRANSFERS and not is_own
        with entered(is_hit and self.blank(texture, level, *TRANSFERS[format])):
            self.call(name, first, level, *rest)

    def blank(self, texture, level, layout, kind):
        counts = {GL.GL_TEXTURE_1D: 1, GL.GL_TEXTURE_2D_ARRAY: 3, GL.GL_TEXTURE_CUBE_MAP_ARRAY: 3}
        if (target := self.named_target(texture)) in (GL.GL_TEXTURE_CUBE_MAP, *MULTISAMPLE):
            return
        size = [self.named_level(texture, level, x) for x in ("WIDTH", "HEIGHT", "DEPTH")]
        count, true = counts.get(target, 2), np.zeros(size, PIXELS[kind])
        with self.tightly_packed("PACK"):
            self.gl.glGetTextureImage(texture, level, layout, kind, true.nbytes, true.ctypes.data)

        def put(data):
            box = *[0] * count, *size[:count]
            with self.tightly_packed("UNPACK"):
                self.call(f"glTextureSubImage{count}D", texture, level, *box, layout, kind, data.ctypes.data)

        put(np.zeros_like(true))
        yield afterwards(put, true)

    def witness(self, gl):
        return scene.texel(gl, scene.filled(gl, D16, 1)) < 0.5


@from_closed("Ryujinx: pull request 2198, the note on glGetTexSubImage (Intel)")
class ViewReadFromFirstLayer(Views):
    """Part of a view of a depth texture is read from its first layer, whichever was asked for."""

    @intercepts("glGetTextureSubImage")
    def download(self, name, texture, level, x, y, z, *rest):
        self.call(name, texture, level, x, y, min(z, 0) if self.original(texture) else z, *rest)

    def witness(self, gl):
        name = scene.layers(gl)
        gl.glClearTexSubImage(name, 0, 0, 0, 2, 4, 4, 1, *FLOATS, floats(0.5))
        return scene.texel(gl, scene.view(gl, name, 1, 3), z=1) != 0.5


@from_closed("Dawn: report 42242119, the suppression of FromNonZeroMipDepthAspect (Adreno X1)")
class SmallerLevelsNotDownloaded(Stateful):
    """Downloading the depth of a texture level above 0 returns nothing."""

    @intercepts(DOWNLOADS)
    def download(self, name, first, level, *rest):
        is_depth = rest[6 if "Sub" in name else 0] in DEPTH_LAYOUTS
        if not (level and is_depth and self.addressed_level(name, first, level, "DEPTH_SIZE")):
            self.call(name, first, level, *rest)

    def witness(self, gl):
        return scene.texel(gl, scene.filled(gl, D32F, 0.5, 0.5), level=1) != 0.5


invent(
    "depth_read_needs_a_read_buffer_beside_color",
    **skipped(
        "glReadPixels",
        lambda self: self.get(GL.GL_READ_BUFFER) == GL.GL_NONE and has_color(self),
    ),
)


@invented
class float_read_as_unsigned_is_all_or_nothing(Fault):
    def glReadPixels(self, x, y, width, height, layout, kind, address):
        self.gl.glReadPixels(x, y, width, height, layout, kind, address)
        is_asked = (layout, kind) == (GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT)
        if is_asked and address and self.is_float():
            words = np.ctypeslib.as_array((ctypes.c_uint * (width * height)).from_address(address))
            words[:] = np.where(words >> 31, 0xFFFFFFFF, 0)


invent("sub_image_read_ignores_the_face", **changing("glGetTextureSubImage", lambda *x: (*x[:4], 0, *x[5:])))
