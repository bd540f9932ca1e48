"""Faults in the depth test."""

from OpenGL import GL

from .makers import (
    comparing,
    family,
    followed_by,
    without,
)

family(
    "mask_off_disables_test",
    "core/test",
    **followed_by("glDepthMask", lambda self, on: on or self.gl.glDisable(GL.GL_DEPTH_TEST)),
)
family("draw_ignores_scissor", "core/test", **without(GL.GL_SCISSOR_TEST, "glDrawArrays"))


family(
    "disabled_test_still_writes",
    "core/test",
    **comparing(lambda func, enabled: func if enabled else GL.GL_ALWAYS),
)
family(
    "less_is_lequal",
    "core/test/compares",
    **comparing(lambda func, _: GL.GL_LEQUAL if func == GL.GL_LESS else func),
)
