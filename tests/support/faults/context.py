"""Calls that change state which they should leave alone."""

from OpenGL import GL

from .makers import (
    family,
    followed_by,
)

# Calls that change what they should leave alone.
for function, pattern in {
    "glBindFramebuffer": "core/context",
    "glFramebufferRenderbuffer": "core/context",
    "glUseProgram": "core/order",
    "glFlush": "core/order",
    "glClear": "core/mask",
    "glBlitFramebuffer": "core/blit",
    "glColorMask": "core/mask",
    "glDepthFunc": "core/test",
}.items():
    family(
        f"{function}_turns_mask_on", pattern, **followed_by(function, lambda self, *_: self.gl.glDepthMask(1))
    )
family(
    "mask_swallows_error", "core/errors", **followed_by("glDepthMask", lambda self, _: self.gl.glGetError())
)
family(
    "clear_disables_scissor",
    "core/context",
    **followed_by("glClear", lambda self, _: self.gl.glDisable(GL.GL_SCISSOR_TEST)),
)
family(
    "viewport_resets_range",
    "core/context",
    **followed_by("glViewport", lambda self, *_: self.gl.glDepthRange(0, 1)),
)
