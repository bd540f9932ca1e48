"""Faults in the depth mask."""

import ctypes

from OpenGL import GL

from .makers import (
    DEPTH,
    MASK,
    PLACES,
    STENCIL,
    VALUE,
    answering,
    family,
    followed_by,
    ignoring_mask,
)

for place, here in PLACES.items():
    for function in ("glClear", "glDrawArrays"):
        family(
            f"{function}_ignores_mask_on_{place}",
            "core/mask",
            **ignoring_mask(function, lambda self, *_, here=here: here(self)),
        )

# Faults in one entry point, or for some of its arguments.
for function in (
    "glClearBufferfv",
    "glClearBufferfi",
    "glClearNamedFramebufferfv",
    "glDrawElements",
    "glDrawArraysInstanced",
):
    family(f"{function}_ignores_mask", "core/mask", **ignoring_mask(function))
family("bitmap_ignores_mask", "compat/mask/holds-for-primitive", **ignoring_mask("glBitmap"))
family(
    "points_ignore_mask",
    "es/mask",
    **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_POINTS),
)
family(
    "lines_ignore_mask",
    "es/mask",
    **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_LINES),
)
family(
    "packed_clear_ignores_mask",
    "es/mask",
    **ignoring_mask("glClear", lambda self, bits: bits == DEPTH | STENCIL),
)
family(
    "clear_to_zero_ignores_mask", "es/mask", **ignoring_mask("glClear", lambda self, _: self.get(VALUE) == 0)
)
family(
    "partial_clear_ignores_mask",
    "es/mask",
    **ignoring_mask("glClear", lambda self, _: self.get(GL.GL_SCISSOR_TEST)),
)
family(
    "mask_sets_stencil_mask",
    "core/mask",
    **followed_by("glDepthMask", lambda self, on: self.gl.glStencilMask(255 * bool(on))),
)
family(
    "masked_clear_is_dropped_whole",
    "es/mask",
    glClear=lambda self, bits: self.gl.glClear(bits if self.get(MASK) else 0),
)
family("only_1_is_true", "core/mask", glDepthMask=lambda self, byte: self.gl.glDepthMask(byte == 1))
family(
    "true_is_255", "es/mask", **answering("glGetBooleanv", ctypes.c_ubyte, MASK, lambda _, x: 255 * bool(x))
)
family(
    "mask_query_follows_test",
    "es/mask",
    **answering("glGetInteger64v", ctypes.c_int64, MASK, lambda self, x: x * int(self.get(GL.GL_DEPTH_TEST))),
)
