"""Depth formats that are kept in other storage than was asked for."""

import scene
from injection import Allocations, at, intercepts
from injection.enums import D16, D24, D24S8, D32, D32F, D32FS8, DEPTH, DRAW, READ, STENCIL
from injection.pixels import PIXELS, SIZES, TRANSFERS, decode, encode, extent
from OpenGL import GL

from .arithmetic import ConvertedBufferClears
from .difference import Desktop, conformant

_DEPTH_SIZES = (
    GL.GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE,
    GL.GL_RENDERBUFFER_DEPTH_SIZE,
    GL.GL_TEXTURE_DEPTH_SIZE,
)
_DEPTH_TYPES = (GL.GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, GL.GL_TEXTURE_DEPTH_TYPE)
_FORMATS = (GL.GL_RENDERBUFFER_INTERNAL_FORMAT, GL.GL_TEXTURE_INTERNAL_FORMAT)
_STENCIL_SIZES = (GL.GL_RENDERBUFFER_STENCIL_SIZE, GL.GL_TEXTURE_STENCIL_SIZE)
_TINY = 1e-9  # only a float keeps it to seven digits


def on(*formats):
    topics = ("precision", "range", "blit", "clear/*value*", "test/compares", "mask/draw-is-blocked")
    return [f"{topic}/{x}" for topic in topics for format in formats for x in (f"*{format}", f"*{format}-*")]


class Backed(Allocations, ConvertedBufferClears):
    """Queries name the format that was asked for. Its size and type are `reports`, or else the storage's."""

    storage = {}
    reports = {}
    witness_api = "core"

    def allocate(self, function, arguments):
        asked = arguments["format"]
        stored = arguments["format"] = self.storage.get(asked, asked)
        if stored != asked and "type" in arguments and self.is_es():
            self._transfer(function, arguments, stored)
        else:
            self.call(function, *arguments.values())
        kind, name = self.object_at(arguments["target"])
        if name:
            self.gl.glObjectLabel(kind, name, -1, b"%d" % asked)

    def glTextureView(self, view, target, original, asked, *part):
        self.gl.glTextureView(view, target, original, self.storage.get(asked, asked), *part)
        self.gl.glObjectLabel(GL.GL_TEXTURE, view, -1, b"%d" % asked)

    def _transfer(self, function, arguments, stored):
        """ES takes data only in the type of the storage."""
        given, (arguments["layout"], arguments["type"]) = arguments["type"], TRANSFERS[stored]
        if self.is_buffered("UNPACK"):
            raise NotImplementedError("converting an upload from a buffer")
        if arguments["data"]:
            shape = arguments["width"], arguments["height"], arguments.get("depth", 1)
            rows = self.client_rows("UNPACK", arguments["data"], PIXELS[given].itemsize, *shape)
            pixels = encode(arguments["type"], *decode(given, rows.copy().view(PIXELS[given])))
            arguments["data"] = pixels.ctypes.data
        with self.tightly_packed("UNPACK"):
            self.call(function, *arguments.values())

    @intercepts("glTexSubImage2D", "glTexSubImage3D")
    def upload(self, function, target, *values):
        asked = self.asked(*self.object_at(target))
        if asked not in self.storage or not self.is_es():
            return self.call(function, target, *values)
        place = "x y width height" if "2D" in function else "x y z width height depth"
        arguments = dict(
            zip(f"target level {place} layout type data".split(), (target, *values), strict=True)
        )
        return self._transfer(function, arguments, self.storage[asked])

    def asked(self, kind, name):
        # An image that was deleted while attached has no name left to ask by.
        is_named = name and (self.gl.glIsTexture if kind == GL.GL_TEXTURE else self.gl.glIsRenderbuffer)(name)
        return int(self.label(kind, name) or 0) if is_named else 0

    def asked_of(self, target):
        if not self.framebuffer(target):
            return self.true_format(target)
        return self.asked(self.attachment("OBJECT_TYPE", target), self.attachment("OBJECT_NAME", target))

    def _report(self, asked, question, address):
        if asked not in self.storage:
            return
        if question in _FORMATS:
            at(address)[0] = asked
        elif question in _STENCIL_SIZES:
            at(address)[0] = SIZES[asked][2]
        elif asked in self.reports and question in _DEPTH_SIZES:
            at(address)[0] = self.reports[asked]
        elif asked in self.reports and question in _DEPTH_TYPES:
            at(address)[0] = GL.GL_UNSIGNED_NORMALIZED

    def glGetFramebufferAttachmentParameteriv(self, target, attachment, question, address):
        self.gl.glGetFramebufferAttachmentParameteriv(target, attachment, question, address)
        if attachment in (GL.GL_DEPTH_ATTACHMENT, GL.GL_DEPTH_STENCIL_ATTACHMENT):
            self._report(self.asked_of(target), question, address)

    @intercepts("glGetRenderbufferParameteriv", "glGetTexLevelParameteriv")
    def describe(self, function, target, *arguments):
        self.call(function, target, *arguments)
        self._report(self.asked(*self.object_at(target)), *arguments[-2:])

    def glGetIntegerv(self, name, address):
        self.gl.glGetIntegerv(name, address)
        if name == GL.GL_DEPTH_BITS and self.framebuffer():
            self._report(self.asked_of(DRAW), _DEPTH_SIZES[0], address)

    def convert(self, value):
        """What is said to be fixed-point has to clamp."""
        return min(max(value, 0), 1) if self.asked_of(DRAW) in self.reports else value

    def glBlitFramebuffer(self, *arguments):
        *corners, bits, filter = arguments
        source, destination = asked = self.asked_of(READ), self.asked_of(DRAW)
        if not bits & (DEPTH | STENCIL) or not all(x in SIZES for x in asked):
            return self.gl.glBlitFramebuffer(*arguments)
        if SIZES[source][:2] != SIZES[destination][:2] and bits & DEPTH:
            return self.gl.glBlitFramebuffer(*corners, bits, GL.GL_LINEAR)  # the same GL_INVALID_OPERATION
        held, wanted = self.true_format(READ), self.true_format(DRAW)
        if held == wanted or (self.framebuffer(READ) and self.framebuffer()):
            return self.gl.glBlitFramebuffer(*arguments)
        # llvmpipe's window keeps its own format, so it has to be converted.
        layout, kind = TRANSFERS[held]
        pixels = self.read_copy(held, extent(corners), layout, kind)
        self.blit_from_array(wanted, corners, bits & (DEPTH | STENCIL), *decode(kind, pixels))
        return self.gl.glBlitFramebuffer(*corners, bits & ~(DEPTH | STENCIL), filter)

    def witness(self, gl):
        def shows(asked, stored):
            bits, is_float, _ = SIZES[stored]
            report = (self.reports[asked], False) if asked in self.reports else (bits, is_float)
            value = _TINY if is_float else 100 / (2**bits - 1)
            return (
                scene.reported(gl, asked) == report
                and abs(scene.cleared(gl, asked, value) / value - 1) < 1e-6
            )

        return all(shows(*pair) for pair in self.storage.items())


@conformant("core", *on("d16"))
class D16In24Bits(Backed):
    """9.2.5 promises "at least" the size asked for. ANGLE widens it in renderer/metal/mtl_format_map.json."""

    storage = {D16: D24}


@conformant("es", *on("d16"))
class D16InHiddenFloat(Backed):
    """ANGLE on the iOS simulator: renderer/metal/mtl_format_map.json. 9.2.5 allows more precision."""

    storage = {D16: D32F}
    reports = {D16: 16}


@conformant("es", *on("d24", "d24s8"), "window")
class D24InHiddenFloat(Backed):
    """ANGLE where the GPU has no 24-bit depth: renderer/metal/mtl_format_map.json, and the fallbacks in
    renderer/vulkan/vk_format_map.json. 9.2.5 allows more precision."""

    storage = {D24: D32F, D24S8: D32FS8}
    reports = {D24: 24, D24S8: 24}


@conformant("core", *on("d24", "d24s8"))
class D24InReportedFloat(Backed):
    """The storage of D24InHiddenFloat, with queries that admit to it.

    8.5 lets a driver choose the storage, but 8.5.1 and 9.2.5 want "exactly the component types" of a
    required format. So this one goes past the letter: it must not be blamed on the rules about masks,
    tests and clears.
    """

    storage = {D24: D32F, D24S8: D32FS8}


@conformant("core", *on("d24s8"), "mask/*d24s8*4x")
class PackedReportedAs32And8(Backed):
    """The fallback for D24_UNORM_S8_UINT in ANGLE's renderer/vulkan/vk_format_map.json, reported with the
    size of the storage and the type that 9.2.5 demands. No format has those, and blits need the real
    one."""

    storage = {D24S8: D32FS8}
    reports = {D24S8: 32}


@conformant("core", *on("d32"))
class D32In24Bits(Backed, Desktop):
    """ANGLE's renderer/d3d/d3d11/texture_format_map.json. Table 8.13 does not require the format (8.5.1)."""

    storage = {D32: D24}


@conformant("core", *on("d32"))
class D32InFloat(Backed, Desktop):
    """ANGLE's renderer/metal/mtl_format_map.json. Table 8.13 does not require the format (8.5.1)."""

    storage = {D32: D32F}


@conformant("core", *on("d32"))
class NoD32(Backed, Desktop):
    """ANGLE's renderer/vulkan/vk_format_map.json has no native D32_UNORM. 9.4.2 lets a driver refuse to
    render to a format that 9.4.3 does not require."""

    def glCheckFramebufferStatus(self, target):
        status = self.gl.glCheckFramebufferStatus(target)
        refused = status == GL.GL_FRAMEBUFFER_COMPLETE and self.asked_of(target) == D32
        return GL.GL_FRAMEBUFFER_UNSUPPORTED if refused else status

    def witness(self, gl):
        scene.small_target(gl, D32)
        return gl.glCheckFramebufferStatus(DRAW) == GL.GL_FRAMEBUFFER_UNSUPPORTED
