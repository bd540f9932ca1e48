"""The ways to make a depth buffer readable when glReadPixels cannot take it as it is."""

from __future__ import annotations

from ctypes import byref, c_int

from ._driver import Feature, integer
from ._enums import GL
from ._formats import DepthBuffer, matching_format
from ._loader import native
from ._objects import Objects
from ._overrides import Overrides
from ._shaders import COVER_VIEWPORT, fetch_shader, header
from .errors import UnsupportedError

Region = tuple[int, int, int, int]


def scratch_objects(overrides: Overrides) -> Objects:
    """Objects that are deleted when `overrides` ends, after which the app's bindings are back."""
    overrides.keep(GL.READ_FRAMEBUFFER_BINDING, native.glBindFramebuffer, GL.READ_FRAMEBUFFER)
    overrides.keep(GL.DRAW_FRAMEBUFFER_BINDING, native.glBindFramebuffer, GL.DRAW_FRAMEBUFFER)
    overrides.keep(GL.RENDERBUFFER_BINDING, native.glBindRenderbuffer, GL.RENDERBUFFER)
    objects = Objects(native)
    overrides.callback(objects.delete)
    return objects


def copy_to_texture(overrides: Overrides, objects: Objects, buffer: DepthBuffer, region: Region) -> None:
    """Copy `region` to a single-sample texture, left bound to unit 0 and to the read framebuffer."""
    x, y, width, height = region
    format = matching_format(buffer)
    overrides.set(GL.ACTIVE_TEXTURE, GL.TEXTURE0, native.glActiveTexture)
    overrides.keep(GL.TEXTURE_BINDING_2D, native.glBindTexture, GL.TEXTURE_2D)
    if overrides.driver.has(Feature.PACK_BUFFERS):
        overrides.set(GL.PIXEL_UNPACK_BUFFER_BINDING, 0, native.glBindBuffer, GL.PIXEL_UNPACK_BUFFER)
    # ES resolves samples only between identical rectangles, so the copy keeps its position.
    corners = (x, y, x + width, y + height)
    texture = objects.texture(GL.TEXTURE_2D)
    objects.store_texture(GL.TEXTURE_2D, format, corners[2:])
    copy = objects.framebuffer(GL.DRAW_FRAMEBUFFER)
    native.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, format.attachment, GL.TEXTURE_2D, texture, 0)
    overrides.reach_every_pixel()
    overrides.set(GL.DEPTH_WRITEMASK, 1, native.glDepthMask)  # before GL 4.2 a blit may obey it
    if overrides.driver.api != "es":
        objects.drop_color(copy, integer(GL.READ_FRAMEBUFFER_BINDING))
    native.glBlitFramebuffer(*corners, *corners, GL.DEPTH_BUFFER_BIT, GL.NEAREST)
    native.glBindFramebuffer(GL.READ_FRAMEBUFFER, copy)


def sample_to_color(overrides: Overrides, objects: Objects, region: Region) -> None:
    """On ES, draw the bits of the depth texture on unit 0 into a new read framebuffer."""
    x, y, width, height = region
    _require_restorable_program()
    objects.framebuffer()
    objects.attach(GL.COLOR_ATTACHMENT0, objects.renderbuffer(GL.RGBA8, (x + width, y + height)))
    if integer(GL.TRANSFORM_FEEDBACK_ACTIVE) and not integer(GL.TRANSFORM_FEEDBACK_PAUSED):
        native.glPauseTransformFeedback()
        overrides.callback(native.glResumeTransformFeedback)
    version = header(overrides.driver)
    program = objects.program(version + COVER_VIEWPORT, version + fetch_shader())
    overrides.set(GL.CURRENT_PROGRAM, program, native.glUseProgram)
    overrides.set(GL.VERTEX_ARRAY_BINDING, objects.generate("VertexArray"), native.glBindVertexArray)
    overrides.set(GL.SAMPLER_BINDING, 0, native.glBindSampler, 0)
    overrides.disable(GL.BLEND, GL.CULL_FACE, GL.DITHER)
    overrides.write_every_channel()
    overrides.viewport(x + width, y + height)
    native.glDrawArrays(GL.TRIANGLES, 0, 3)


def _require_restorable_program() -> None:
    deleted = c_int()
    if program := integer(GL.CURRENT_PROGRAM):
        native.glGetProgramiv(program, GL.DELETE_STATUS, byref(deleted))
    if deleted.value:
        raise UnsupportedError(
            "Reading this depth buffer on ES takes a shader, and switching to it would destroy the current "
            "program, which is already marked for deletion. Call glDeleteProgram after read_depth."
        )
