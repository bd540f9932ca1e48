"""The ways to make a depth buffer readable when glReadPixels cannot take it as it is."""

from __future__ import annotations

import struct
from ctypes import byref, c_void_p

from .._lazy_numpy import NDArray, np
from ..errors import UnsupportedError
from .attachments import reads_window, smallest_size
from .bindings import bound, functions
from .depth_buffer import attachment_parameter
from .enums import GL, Bit, Mode
from .error_flags import take_errors
from .features import Driver, Feature
from .formats import DepthBuffer, Format, Size
from .loader import native
from .objects import Objects
from .overrides import Overrides
from .queries import floats, integer, integers, parameter
from .shaders import COVER_VIEWPORT, FETCH_BITS, header

Region = tuple[int, int, int, int]
_POINTS = {
    GL.VERTEX_SHADER: "#version 100\nattribute vec4 position;\n"
    "void main() { gl_Position = position; gl_PointSize = 1.0; }",
    GL.FRAGMENT_SHADER: "#version 100\nvoid main() { gl_FragColor = vec4(1.0); }",
}
_ARRAY = [GL[f"VERTEX_ATTRIB_ARRAY_{x}"] for x in ("BUFFER_BINDING", "SIZE", "TYPE", "NORMALIZED", "STRIDE")]


def scratch_objects(overrides: Overrides) -> Objects:
    """Objects that are deleted when `overrides` ends, after which the app's bindings are back."""
    objects = Objects(functions(overrides.driver))
    for target in (GL.READ_FRAMEBUFFER, GL.DRAW_FRAMEBUFFER):
        overrides.callback(objects.gl.glBindFramebuffer, target, bound(overrides.driver, target))
    overrides.callback(objects.delete)
    return objects


def copy_to_texture(
    overrides: Overrides, objects: Objects, format: Format, point: GL, region: Region, mark: float
) -> bool:
    """Copy `region` to a single-sample texture, left on unit 0 and at `point` of the read framebuffer.

    Returns whether the driver agreed. The last pixel holds `mark` until the copy overwrites it.
    """
    x, y, width, height = region
    overrides.set(GL.ACTIVE_TEXTURE, GL.TEXTURE0, native.glActiveTexture)
    overrides.keep(GL.TEXTURE_BINDING_2D, native.glBindTexture, GL.TEXTURE_2D)
    if overrides.driver.has(Feature.PACK_BUFFERS):
        overrides.set(GL.PIXEL_UNPACK_BUFFER_BINDING, 0, native.glBindBuffer, GL.PIXEL_UNPACK_BUFFER)
    # ES resolves samples only between identical rectangles, so the copy keeps its position.
    corners = (x, y, x + width, y + height)
    texture = objects.texture(GL.TEXTURE_2D)
    objects.store_texture(GL.TEXTURE_2D, format, corners[2:])
    _write_texel(overrides, format, (x + width - 1, y + height - 1), mark)
    copy = objects.framebuffer(GL.DRAW_FRAMEBUFFER)
    objects.gl.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, point, GL.TEXTURE_2D, texture, 0)
    overrides.reach_every_pixel()
    overrides.set(GL.DEPTH_WRITEMASK, 1, native.glDepthMask)  # before GL 4.2 a blit may obey it
    if overrides.driver.api != "es":
        objects.drop_color(copy, integer(GL.READ_FRAMEBUFFER_BINDING))
    if take_errors():
        return False
    objects.gl.glBlitFramebuffer(*corners, *corners, Bit.DEPTH_BUFFER_BIT, GL.NEAREST)
    objects.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, copy)
    return not take_errors()


def _write_texel(overrides: Overrides, format: Format, position: tuple[int, int], depth: float) -> None:
    """An upload, because conditional rendering would discard a clear along with the blit."""
    zeroed = [GL.UNPACK_ROW_LENGTH, GL.UNPACK_SKIP_ROWS, GL.UNPACK_SKIP_PIXELS]
    for pname in zeroed if overrides.driver.api == "es" else [*zeroed, GL.UNPACK_SWAP_BYTES]:
        overrides.set(pname, 0, native.glPixelStorei, pname)
    if format.buffer.is_float:
        texel = struct.pack("fI", depth, 0)
    elif format.transfer_type is GL.UNSIGNED_SHORT:
        texel = struct.pack("H", round(depth * 0xFFFF))
    else:
        texel = struct.pack("I", round(depth * 0xFFFFFFFF))
    native.glTexSubImage2D(GL.TEXTURE_2D, 0, *position, 1, 1, format.layout, format.transfer_type, texel)


def sample_to_color(overrides: Overrides, objects: Objects, region: Region, mark: float) -> None:
    """On ES, draw the bits of the depth texture on unit 0 into a new read framebuffer, over `mark`."""
    x, y, width, height = region
    _require_restorable_program()
    depth, color = integer(GL.TEXTURE_BINDING_2D), objects.texture(GL.TEXTURE_2D)
    native.glTexStorage2D(GL.TEXTURE_2D, 1, GL.RGBA8, x + width, y + height)
    last = (x + width - 1, y + height - 1, 1, 1)
    native.glTexSubImage2D(GL.TEXTURE_2D, 0, *last, GL.RGBA, GL.UNSIGNED_BYTE, struct.pack("<f", mark))
    native.glBindTexture(GL.TEXTURE_2D, depth)
    objects.framebuffer()
    native.glFramebufferTexture2D(GL.FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.TEXTURE_2D, color, 0)
    if integer(GL.TRANSFORM_FEEDBACK_ACTIVE) and not integer(GL.TRANSFORM_FEEDBACK_PAUSED):
        native.glPauseTransformFeedback()
        overrides.callback(native.glResumeTransformFeedback)
    version = header(overrides.driver)
    program = objects.program(
        {GL.VERTEX_SHADER: version + COVER_VIEWPORT, GL.FRAGMENT_SHADER: version + FETCH_BITS},
        binds_output=overrides.driver.api != "es",
    )
    overrides.set(GL.CURRENT_PROGRAM, program, native.glUseProgram)
    overrides.set(GL.VERTEX_ARRAY_BINDING, objects.generate("VertexArray"), native.glBindVertexArray)
    overrides.set(GL.SAMPLER_BINDING, 0, native.glBindSampler, 0)
    overrides.disable(GL.BLEND, GL.CULL_FACE, GL.DITHER)
    overrides.write_every_channel()
    overrides.viewport(x + width, y + height)
    native.glDrawArrays(Mode.TRIANGLES, 0, 3)


def read_by_tests(driver: Driver, buffer: DepthBuffer, region: Region, out: NDArray[np.float32]) -> None:
    """On ES 2.0, where a lookup may have only 10 bits. Each pixel draws a point, and finds a bit a draw."""
    if reads_window(driver):
        raise UnsupportedError(
            "On ES 2.0, a window's depth can be read only through NV_read_depth, which is missing or refused "
            "it. Render to a framebuffer object, or ask for an ES 3.0 context."
        )
    _require_restorable_program()
    view = integers(GL.VIEWPORT, 4)  # a texture's size cannot be asked, but a wrong guess shows
    size = smallest_size(driver) or (view[0] + view[2], view[1] + view[3])
    points, colors = np.empty((*out.shape, 3), np.float32), np.zeros((*out.shape, 4), np.uint8)
    points[..., 0] = (2 * (region[0] + np.arange(region[2])) + 1) / size[0] - 1
    points[..., 1] = (2 * (region[1] + np.arange(region[3])[:, None]) + 1) / size[1] - 1
    has_control = driver.has(Feature.CLIP_CONTROL)
    points[..., 1] *= -1 if has_control and integer(GL.CLIP_ORIGIN) == GL.UPPER_LEFT else 1
    low = 0 if has_control and integer(GL.CLIP_DEPTH_MODE) == GL.ZERO_TO_ONE else -1
    found, bits = np.zeros(out.shape), min(buffer.bits, 24)
    with Overrides(driver) as overrides:
        _set_up_tests(overrides, scratch_objects(overrides), size)
        for step in (0, *(1 << x for x in reversed(range(bits)))):
            points[..., 2] = low + (1 - low) * (found + step) / (2**bits - 1)
            native.glBufferData(GL.ARRAY_BUFFER, points.nbytes, c_void_p(points.ctypes.data), GL.STREAM_DRAW)
            native.glClear(Bit.COLOR_BUFFER_BIT)
            native.glDrawArrays(Mode.POINTS, 0, out.size)
            native.glReadPixels(*region, GL.RGBA, GL.UNSIGNED_BYTE, c_void_p(colors.ctypes.data))
            # Every pixel must pass at depth 0. A deleted image could not be attached, so all would.
            if not step and not (colors[..., 0].all() and integer(GL.DEPTH_BITS)):
                raise UnsupportedError(
                    f"The driver did not test all of {region} against this depth buffer, taken to be {size}. "
                    "Attach a single-sample one, set the viewport to its size, and give a region that fits."
                )
            found += step * (colors[..., 0] > 0)
    out[:] = found / (2**bits - 1)


def _set_up_tests(overrides: Overrides, objects: Objects, size: Size) -> None:
    """Share the read framebuffer's depth with a colour buffer of our own."""
    driver, depth = overrides.driver, (GL.READ_FRAMEBUFFER, GL.DEPTH_ATTACHMENT)
    kind = attachment_parameter(driver, *depth, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
    name = attachment_parameter(driver, *depth, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
    parts = GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL
    image = [attachment_parameter(driver, *depth, x) for x in parts if kind == GL.TEXTURE]
    objects.framebuffer()
    if image:
        native.glFramebufferTexture2D(GL.FRAMEBUFFER, depth[1], image[0] or GL.TEXTURE_2D, name, image[1])
    else:
        objects.attach(GL.DEPTH_ATTACHMENT, name)
    overrides.keep(GL.RENDERBUFFER_BINDING, native.glBindRenderbuffer, GL.RENDERBUFFER)
    color = GL.RGBA8 if driver.has(Feature.RGBA8) else GL.RGBA4
    objects.attach(GL.COLOR_ATTACHMENT0, objects.renderbuffer(color, size))
    overrides.set(GL.CURRENT_PROGRAM, objects.program(_POINTS, binds_output=False), native.glUseProgram)
    overrides.keep(GL.ARRAY_BUFFER_BINDING, native.glBindBuffer, GL.ARRAY_BUFFER)
    source, *layout = (parameter(native.glGetVertexAttribiv, 0, x) for x in _ARRAY)
    native.glGetVertexAttribPointerv(0, GL.VERTEX_ATTRIB_ARRAY_POINTER, byref(start := c_void_p()))
    overrides.callback(native.glVertexAttribPointer, 0, *layout, start)
    overrides.callback(native.glBindBuffer, GL.ARRAY_BUFFER, source)
    if not parameter(native.glGetVertexAttribiv, 0, GL.VERTEX_ATTRIB_ARRAY_ENABLED):
        overrides.callback(native.glDisableVertexAttribArray, 0)
        native.glEnableVertexAttribArray(0)
    objects.buffer(GL.ARRAY_BUFFER, 0, b"")
    native.glVertexAttribPointer(0, 3, GL.FLOAT, 0, 0, None)
    overrides.callback(native.glDepthRangef, *floats(GL.DEPTH_RANGE, 2))
    native.glDepthRangef(0, 1)
    overrides.test_depth(GL.LEQUAL, writes=False)
    overrides.disable(GL.BLEND, GL.SCISSOR_TEST)
    overrides.write_every_channel()
    overrides.clear_color(0, 0, 0, 0)
    overrides.viewport(*size)


def _require_restorable_program() -> None:
    program = integer(GL.CURRENT_PROGRAM)
    if program and parameter(native.glGetProgramiv, program, GL.DELETE_STATUS):
        raise UnsupportedError(
            "Reading this depth buffer on ES takes a shader, and switching to it would destroy the current "
            "program, which is already marked for deletion. Call glDeleteProgram after read_depth."
        )
