"""Calls that change state which they should leave alone, and caches of state that go stale."""

import scene
from injection import Clears, Draws, Fault, intercepts
from injection.enums import CLEAR_VALUE, D24
from OpenGL import GL

from .makers import followed_by, invent
from .registry import from_closed, invented


@from_closed("Chromium: force_update_scissor_state_when_binding_fbo0")
class WindowForgetsScissor(Draws, Clears):
    """After a switch to the window, a scissor that was already on is ignored until its box is set again."""

    @intercepts("glBindFramebuffer")
    def bind(self, *call):
        before = self.framebuffer()
        self.call(*call)
        if (after := self.framebuffer()) != before:
            self.memory["stale"] = not after and self.get(GL.GL_SCISSOR_TEST)

    @intercepts("glScissor glScissorIndexed glScissorIndexedv glScissorArrayv")
    def refresh(self, *call):
        self.memory.clear()
        self.call(*call)

    def drawing(self, mode):
        if self.memory.get("stale") and not self.framebuffer():
            yield self.switched(GL.GL_SCISSOR_TEST, False)

    clearing = drawing

    def witness(self, gl):
        scene.clear(gl, 1)
        scene.target(gl, D24)
        scene.scissor(gl, 8, 8, 8, 8)
        scene.window(gl)
        scene.clear(gl, 0.5)
        return scene.differs(gl, 1)


for function in (
    "glBindFramebuffer",
    "glFramebufferRenderbuffer",
    "glUseProgram",
    "glFlush",
    "glClear",
    "glBlitFramebuffer",
    "glColorMask",
    "glDepthFunc",
):
    invent(f"{function}_turns_mask_on", **followed_by(function, lambda self, *_: self.gl.glDepthMask(1)))
invent("mask_swallows_error", **followed_by("glDepthMask", lambda self, _: self.gl.glGetError()))
invent(
    "clear_disables_scissor", **followed_by("glClear", lambda self, _: self.gl.glDisable(GL.GL_SCISSOR_TEST))
)
invent("viewport_resets_range", **followed_by("glViewport", lambda self, *_: self.gl.glDepthRange(0, 1)))
invent(
    "mipmapping_resets_the_range",
    **followed_by("glGenerateMipmap", lambda self, _: self.gl.glDepthRangef(0, 1)),
)


def filtering_repeats(function):
    def call(self, *arguments):
        if arguments != vars(self).get("last"):
            self.call(function, *arguments)
        self.last = arguments

    return {function: call}


# One fault, under a name for each kind of case that must catch it.
for name in "contexts", "pop_attrib", "display_lists", "begin_end":
    invent(f"mask_cache_forgets_{name}", **filtering_repeats("glDepthMask"))
for function, name in ("glClearDepth", "value"), ("glDepthFunc", "func"), ("glDepthRange", "range"):
    invent(f"{name}_cache_forgets_pop_attrib", **filtering_repeats(function))
invent("value_cache_forgets_depthf", **filtering_repeats("glClearDepth"))


@invented
class pop_attrib_keeps_clear_value(Fault):
    def glPopAttrib(self):
        value = self.get(CLEAR_VALUE)
        self.gl.glPopAttrib()
        self.gl.glClearDepth(value)


@invented
class polygon_group_is_not_saved(Fault):
    def glPushAttrib(self, bits):
        self.gl.glPushAttrib(bits & ~int(GL.GL_POLYGON_BIT))


@invented
class depth_group_saves_depth_clamp(Fault):
    def glPushAttrib(self, bits):
        self.gl.glPushAttrib(bits | int(GL.GL_TRANSFORM_BIT) if bits & int(GL.GL_DEPTH_BUFFER_BIT) else bits)


@invented
class begin_end_drops_call_silently(Fault):
    inside = False

    def glBegin(self, mode):
        self.inside = True
        self.gl.glBegin(mode)

    def glEnd(self):
        self.inside = False
        self.gl.glEnd()

    def glClearDepth(self, depth):
        if not self.inside:
            self.gl.glClearDepth(depth)
