"""Faults in the depth mask."""

import ctypes

import scene
from injection import intercepts
from injection.enums import CLEAR_VALUE, COLOR, DEPTH, MASK, STENCIL
from OpenGL import GL

from .makers import PLACES, answering, followed_by, ignoring_mask, invent
from .registry import from_mesa
from .render_passes import Remembers


@from_mesa("fixed depth mask bug in fxddClear(DD_DEPTH_BIT)")
class ClearLeavesWritesOn(Remembers):
    """After a clear of depth alone with the test off, draws write depth until the depth state is set."""

    @intercepts("glDepthMask glDepthFunc")
    def set_state(self, *call):
        self.forget(*call)

    def clearing(self, clear):
        if clear.bits & DEPTH:
            self.memory["stuck"] = not (clear.asked & COLOR or self.tests_depth())

    def drawing(self, mode):
        if self.get(GL.GL_DEPTH_TEST):
            self.memory.clear()
        elif self.memory.get("stuck"):
            yield from (self.switched(GL.GL_DEPTH_TEST, True), self.compared(GL.GL_ALWAYS))

    def witness(self, gl):
        gl.glClear(DEPTH)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 1)


for place, here in PLACES.items():
    for function in ("glClear", "glDrawArrays"):
        invent(
            f"{function}_ignores_mask_on_{place}",
            **ignoring_mask(function, lambda self, *_, here=here: here(self)),
        )
# Faults in one entry point, or for some of its arguments.
for function in (
    "glClearBufferfv",
    "glClearBufferfi",
    "glClearNamedFramebufferfv",
    "glDrawElements",
    "glDrawArraysInstanced",
    "glDrawPixels",
    "glCopyPixels",
    "glCallList",
):
    invent(f"{function}_ignores_mask", **ignoring_mask(function))
invent("bitmap_ignores_mask", **ignoring_mask("glBitmap"))
invent("points_ignore_mask", **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_POINTS))
invent("lines_ignore_mask", **ignoring_mask("glDrawArrays", lambda self, mode, *_: mode == GL.GL_LINES))
invent("packed_clear_ignores_mask", **ignoring_mask("glClear", lambda self, bits: bits == DEPTH | STENCIL))
invent("clear_to_zero_ignores_mask", **ignoring_mask("glClear", lambda self, _: self.get(CLEAR_VALUE) == 0))
invent("partial_clear_ignores_mask", **ignoring_mask("glClear", lambda self, _: self.get(GL.GL_SCISSOR_TEST)))
invent(
    "mask_sets_stencil_mask",
    **followed_by("glDepthMask", lambda self, on: self.gl.glStencilMask(255 * bool(on))),
)
invent(
    "masked_clear_is_dropped_whole", glClear=lambda self, bits: self.gl.glClear(bits if self.get(MASK) else 0)
)
invent("only_1_is_true", glDepthMask=lambda self, byte: self.gl.glDepthMask(byte == 1))
invent("true_is_255", **answering("glGetBooleanv", ctypes.c_ubyte, MASK, lambda _, x: 255 * bool(x)))
invent(
    "mask_query_follows_test",
    **answering("glGetInteger64v", ctypes.c_int64, MASK, lambda self, x: x * int(self.get(GL.GL_DEPTH_TEST))),
)
invent("multi_draw_ignores_mask", **ignoring_mask("glMultiDrawElementsIndirect"))
