"""Families of entry points, each reduced to one method that a fault overrides."""

import ctypes
from contextlib import ExitStack
from functools import partial

from OpenGL import GL

from .state import BINDING, DRAW, Stateful

DEPTH, STENCIL = GL.GL_DEPTH_BUFFER_BIT, GL.GL_STENCIL_BUFFER_BIT
POINTS_AND_LINES = {0, 1, 2, 3, GL.GL_LINES_ADJACENCY, GL.GL_LINE_STRIP_ADJACENCY}
WITH_MODE = """
    DrawArrays DrawArraysInstanced DrawArraysInstancedBaseInstance DrawArraysIndirect DrawElements
    DrawElementsBaseVertex DrawElementsInstanced DrawElementsInstancedBaseVertex DrawElementsIndirect
    DrawElementsInstancedBaseInstance DrawElementsInstancedBaseVertexBaseInstance DrawRangeElements
    DrawRangeElementsBaseVertex MultiDrawArrays MultiDrawElements MultiDrawElementsBaseVertex
    MultiDrawArraysIndirect MultiDrawElementsIndirect DrawTransformFeedback DrawTransformFeedbackInstanced
    DrawTransformFeedbackStream DrawTransformFeedbackStreamInstanced
"""
RECTANGLES = "Rectd Rectf Recti Rects Rectdv Rectfv Rectiv Rectsv"


def wraps(names, handler):
    """Route the entry points in `names` to the method `handler(undo, name, *arguments)`.

    The real call follows the handler, and then `undo` unwinds. Calls that go into a display list pass by.
    """

    def entry(name):
        def method(self, *arguments):
            with ExitStack() as undo:
                if getattr(self, "begun", None) is None and not self.compiling:
                    getattr(self, handler)(undo, name, *arguments)
                return getattr(self.gl, f"gl{name}")(*arguments)

        return method

    def decorate(cls):
        for name in names.split():
            setattr(cls, f"gl{name}", entry(name))
        return cls

    return decorate


@wraps(f"{WITH_MODE} {RECTANGLES} EvalMesh1 EvalMesh2", "any_draw")
class Draws(Stateful):
    """Calls `draw(undo, mode)` ahead of each draw. A fault that sets `replays` may then call `again`."""

    replays, begun, again = False, None, None

    def any_draw(self, undo, name, *arguments):
        mode = arguments[0]
        if name.startswith("Rect"):
            mode = GL.GL_QUADS
        elif name.startswith("Eval"):
            mode = GL.GL_QUADS if mode == GL.GL_FILL else GL.GL_LINES
        self.again = partial(getattr(self.gl, f"gl{name}"), *arguments)
        self.draw(undo, mode)

    def glBegin(self, mode):
        if self.begun is None and self.compat and not self.compiling and mode <= GL.GL_PATCHES:
            self.begun = undo = ExitStack()
            if self.replays:
                undo.callback(self.gl.glDeleteLists, recording := self.gl.glGenLists(1), 1)
                self.again = partial(self.gl.glCallList, recording)
            if self.draw(undo, mode) and self.replays:
                self.gl.glNewList(recording, GL.GL_COMPILE_AND_EXECUTE)
                undo.callback(self.gl.glEndList)
        self.gl.glBegin(mode)

    def glEnd(self):
        self.gl.glEnd()
        undo, self.begun = self.begun, None
        if undo is not None:
            undo.close()


@wraps("Clear ClearBufferfv ClearBufferiv ClearBufferfi", "any_clear")
@wraps("ClearNamedFramebufferfv ClearNamedFramebufferiv ClearNamedFramebufferfi", "any_clear")
class Clears(Stateful):
    """Calls `clear(undo, bits, depth)` ahead of each clear that writes depth or stencil."""

    def any_clear(self, undo, name, *arguments):
        if "Named" in name:
            framebuffer, *arguments = arguments
            if framebuffer and not self.gl.glIsFramebuffer(framebuffer):
                return
            self.bind(undo, DRAW, framebuffer)
        bits, depth = arguments[0], self.get(GL.GL_DEPTH_CLEAR_VALUE)
        if name == "Clear":
            if bits & ~(DEPTH | STENCIL | GL.GL_COLOR_BUFFER_BIT | GL.GL_ACCUM_BUFFER_BIT):
                return
        elif arguments[1]:
            return
        elif (name[-2:], bits) == ("fv", GL.GL_DEPTH):
            bits, depth = DEPTH, ctypes.c_float.from_address(arguments[2]).value
        elif (name[-2:], bits) == ("fi", GL.GL_DEPTH_STENCIL):
            bits, depth = DEPTH | STENCIL, arguments[2]
        elif (name[-2:], bits) == ("iv", GL.GL_STENCIL):
            bits = STENCIL
        else:
            return
        bits &= STENCIL | (DEPTH if self.integer(GL.GL_DEPTH_WRITEMASK) else 0)
        if bits and not self.on(GL.GL_RASTERIZER_DISCARD) and self.buffer().bits:
            self.clear(undo, bits, depth)

    def fill(self, depth):
        with self.mask(True):
            self.gl.glClearBufferfv(GL.GL_DEPTH, 0, (ctypes.c_float * 1)(depth))


@wraps("BindFramebuffer DeleteFramebuffers DeleteTextures DeleteRenderbuffers BlitFramebuffer", "forget")
@wraps("FramebufferTexture FramebufferTexture2D FramebufferTextureLayer FramebufferRenderbuffer", "forget")
@wraps("NamedFramebufferTexture NamedFramebufferTextureLayer NamedFramebufferRenderbuffer", "forget")
@wraps("BlitNamedFramebuffer RenderbufferStorage NamedRenderbufferStorage TexImage2D", "forget")
@wraps("TexSubImage2D TextureSubImage2D ClearTexImage ClearTexSubImage CopyImageSubData", "forget")
class Remembers(Draws, Clears):
    """`memory` is about the current context's depth buffer, and goes when that may have been replaced."""

    def __init__(self, gl):
        super().__init__(gl)
        self.memories = {}

    @property
    def memory(self):
        return self.memories.setdefault(self.context, {})

    def forget(self, *_):
        self.memory.clear()

    def clear(self, undo, bits, depth):
        if bits & DEPTH:
            self.forget()


@wraps("FramebufferTexture FramebufferTexture2D FramebufferTextureLayer", "attach")
@wraps("NamedFramebufferTexture NamedFramebufferTextureLayer", "attach")
class Layers(Stateful):
    """Keeps the layer of each depth attachment, which Mesa 22.3 does not report for multisample arrays."""

    def __init__(self, gl):
        super().__init__(gl)
        self.layers = {}

    def attach(self, undo, name, first, point, *arguments):
        if point in (GL.GL_DEPTH_ATTACHMENT, GL.GL_DEPTH_STENCIL_ATTACHMENT):
            framebuffer = first if "Named" in name else self.integer(BINDING.get(first, BINDING[DRAW]))
            self.layers[self.context, framebuffer] = arguments[-1] if name.endswith("Layer") else 0

    def buffer(self, target=DRAW):
        buffer = super().buffer(target)
        layer = self.layers.get((self.context, self.integer(BINDING[target])), 0)
        return buffer._replace(layer=layer if buffer.texture else 0)
