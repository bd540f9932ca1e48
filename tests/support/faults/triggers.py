"""Faults that need one of the kinds of work that apps steer around."""

import ctypes

from OpenGL import GL

from .makers import DEPTH, family, followed_by, viewport
from .past import attached, lost_after, skipped

DRAW = "glDrawArrays"


def masked_when(when):
    """A draw writes no depth."""

    def call(self, *arguments):
        with self.mask(self.get(GL.GL_DEPTH_WRITEMASK) and not when(self)):
            self.gl.glDrawArrays(*arguments)

    return {DRAW: call}


def miscompiling(old, new):
    def call(self, shader, count, texts, lengths):
        source = ctypes.c_char_p.from_address(texts).value.replace(old.encode(), new.encode())
        self.gl.glShaderSource(shader, 1, ctypes.byref(ctypes.c_char_p(source)), None)

    return {"glShaderSource": call}


def after(trigger, when=lambda self, *arguments: True):
    """Sets `seen`."""

    def note(self, *arguments):
        self.seen = self.seen or when(self, *arguments)

    return {"seen": False, **followed_by(trigger, note)}


def _wipe(self, *arguments):
    self.gl.glClear(DEPTH)


def _counting(self, target):
    self.gl.glGetQueryiv(target, GL.GL_CURRENT_QUERY, ctypes.byref(name := ctypes.c_int()))
    return name.value


def _clear_by_drawing(self, bits):
    self.gl.glClear(bits)
    if _counting(self, GL.GL_SAMPLES_PASSED) and self.get(GL.GL_CURRENT_PROGRAM):
        with self.mask(False), self.switched(GL.GL_DEPTH_TEST, False):
            self.gl.glDrawArrays(GL.GL_TRIANGLES, 0, 3)


def _writes_stencil_alone(self):
    is_masked = not (self.get(GL.GL_DEPTH_WRITEMASK) or any(self.get(GL.GL_COLOR_WRITEMASK, 4)))
    return (
        is_masked
        and self.get(GL.GL_STENCIL_TEST)
        and self.get(GL.GL_STENCIL_PASS_DEPTH_PASS) == GL.GL_REPLACE
    )


def _first_rows(self, target, level, x, y, width, height, *data):
    self.gl.glTexSubImage2D(target, level, x, y, width, min(height, 2**15 // max(width, 1)), *data)


def _viewport_cut(self, x, y, width, height):
    self.gl.glViewport(max(x, 0), max(y, 0), width, height)


def _forget_offset(self, target, name):
    if not name and self.get(GL.GL_POLYGON_OFFSET_FILL):
        self.gl.glPolygonOffset(0, 0)


def _forget_units(self, target, name):
    if self.attachment("DEPTH_SIZE") == 16:
        self.gl.glPolygonOffset(0, self.get(GL.GL_POLYGON_OFFSET_UNITS) / 256)


def _seen(self):
    return self.seen


family(
    "mipmapping_resets_the_range",
    "*/order/state-outlasts/color-mipmaps-*",
    **followed_by("glGenerateMipmap", lambda self, _: self.gl.glDepthRangef(0, 1)),
)
family(
    "draw_after_relinking_is_lost",
    "*/order/state-outlasts/relink-*",
    **lost_after("glLinkProgram", DRAW, lambda self, program: program == self.get(GL.GL_CURRENT_PROGRAM)),
)
family(
    "timed_clear_is_lost",
    "core/order/state-outlasts/timer-*",
    **skipped("glClear", lambda self: _counting(self, GL.GL_TIME_ELAPSED)),
)
family(
    "stencil_buffer_clear_wipes_depth",
    "*/clear/outlives-other-buffer-clears",
    **followed_by("glClearBufferiv", _wipe),
)
family(
    "alpha_blending_writes_no_depth",
    "*/test/blends-with-what-is-behind",
    **masked_when(lambda self: self.get(GL.GL_BLEND_SRC_RGB) == GL.GL_SRC_ALPHA),
)
family("query_counts_clears", "core/test/query-spans-a-pass", glClear=_clear_by_drawing)
family(
    "draw_of_stencil_alone_is_lost",
    "*/test/discards-whatever-is-written",
    **skipped(DRAW, _writes_stencil_alone),
)
family(
    "return_loses_depth", "*/range/shader-depth-in-other-words", **miscompiling("put(z); return;", "return;")
)
family(
    "do_while_runs_once", "*/range/shader-depth-in-other-words", **miscompiling("(++n <= lane)", "(++n < 0)")
)
family(
    "vertex_lookup_gives_zero",
    "*/sampling/drawn-from-a-texture",
    **miscompiling("given = textureLod", "given = 0.0 * textureLod"),
)
family(
    "depth_mipmaps_are_not_generated", "*/transfer/mipmaps-are-generated", glGenerateMipmap=lambda *_: None
)
family("viewport_is_never_negative", "*/test/works-past-the-edges", glViewport=_viewport_cut)
family(
    "tiny_level_is_not_cleared",
    "*/test/works-in-small-levels",
    **skipped("glClearBufferfi", lambda self: self.attachment("TEXTURE_LEVEL") and max(viewport(self)) <= 4),
)
family("large_upload_is_cut_short", "*/transfer/large-uploads-arrive", glTexSubImage2D=_first_rows)
family(
    "window_forgets_the_offset",
    "*/context/holds-in-each-framebuffer",
    **followed_by("glBindFramebuffer", _forget_offset),
)
family(
    "units_stay_those_of_24_bits",
    "*/range/units-follow-the-format",
    **followed_by("glBindFramebuffer", _forget_units),
)
family(
    "clear_beside_a_color_texture_is_lost",
    "*/past/written-beside/color-texture-*",
    **skipped(
        "glClear",
        lambda self: (
            attached(self, GL.GL_COLOR_ATTACHMENT0, GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) == GL.GL_TEXTURE
        ),
    ),
)
family(
    "level_of_a_face_takes_no_depth",
    "*/past/held-by/face-level-*",
    **masked_when(lambda self: self.attachment("TEXTURE_LEVEL") and self.attachment("TEXTURE_CUBE_MAP_FACE")),
)
family(
    "created_texture_takes_no_depth",
    "core/spelling/images-hold-depth/*-created-*",
    **after("glCreateTextures"),
    **masked_when(_seen),
)
family(
    "corners_get_no_units",
    "core/range/unfilled-polygons-are-offset/polygon-points-*",
    glPolygonOffset=lambda self, factor, units: self.gl.glPolygonOffset(
        factor, units * (not self.get(GL.GL_POLYGON_OFFSET_POINT))
    ),
)
family(
    "outlines_get_no_clamp",
    "core/range/unfilled-offset-is-clamped/polygon-lines-*",
    glPolygonOffsetClamp=lambda self, factor, units, clamp: self.gl.glPolygonOffsetClamp(
        factor, units, clamp * (not self.get(GL.GL_POLYGON_OFFSET_LINE))
    ),
)
family(
    "border_is_always_1",
    "core/sampling/border-is-compared/*",
    glTexParameterfv=lambda self, target, name, _: self.gl.glTexParameterfv(
        target, name, (ctypes.c_float * 4)(1)
    ),
)
