"""Queries, temporary state and families of entry points that the faults share."""

import ctypes
import re
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from OpenGL import GL

from ..bug import Bug

DEPTH = GL.GL_DEPTH_BUFFER_BIT
DRAW, READ = GL.GL_DRAW_FRAMEBUFFER, GL.GL_READ_FRAMEBUFFER
BINDINGS = {DRAW: GL.GL_DRAW_FRAMEBUFFER_BINDING, READ: GL.GL_READ_FRAMEBUFFER_BINDING}
CLEARS = "glClear glClearBufferfv glClearBufferfi glClearNamedFramebufferfv glClearNamedFramebufferfi"
DRAWS = """glDrawArrays glDrawArraysInstanced glDrawArraysInstancedBaseInstance glDrawArraysIndirect
glDrawElements glDrawElementsBaseVertex glDrawElementsInstanced glDrawElementsInstancedBaseVertex
glDrawElementsInstancedBaseInstance glDrawElementsInstancedBaseVertexBaseInstance glDrawElementsIndirect
glDrawRangeElements glDrawRangeElementsBaseVertex glMultiDrawArrays glMultiDrawElements
glMultiDrawElementsBaseVertex glMultiDrawArraysIndirect glMultiDrawElementsIndirect glDrawTransformFeedback
glDrawTransformFeedbackInstanced glDrawTransformFeedbackStream glDrawTransformFeedbackStreamInstanced
glRectf glRectd glRecti glRects glRectfv glRectdv glRectiv glRectsv"""


def wraps(names, handler):
    """Send each entry point to the method `handler`, with its name before its arguments."""

    def entry(name):
        return lambda self, *arguments: getattr(self, handler)(name, *arguments)

    def decorate(cls):
        for name in names.split():
            setattr(cls, name, entry(name))
        return cls

    return decorate


@cache
def context_getters():
    getters = []
    for library, name in ("libEGL.so.1", "eglGetCurrentContext"), ("libGL.so.1", "glXGetCurrentContext"):
        with suppress(OSError, AttributeError):
            getters.append(ctypes.CFUNCTYPE(ctypes.c_void_p)((name, ctypes.CDLL(library))))
    return getters


def context():
    return next(filter(None, (getter() for getter in context_getters())), None)


def uncommented(source):
    return re.sub(r"//[^\n]*|/\*.*?\*/", " ", source, flags=re.S)


def joined(count, strings, lengths=None):
    pointers = (ctypes.c_void_p * count).from_address(strings)
    sizes = (ctypes.c_int * count).from_address(lengths) if lengths else [-1] * count
    parts = zip(pointers, sizes, strict=True)
    return b"".join(ctypes.string_at(p, max(n, -1)) for p, n in parts if p).decode("latin-1")


@wraps("glDeleteTextures glDeleteRenderbuffers", "delete")
class Base(Bug):
    """`notes` holds what a fault remembers about each image, until the image is deleted."""

    def __init__(self, gl):
        super().__init__(gl)
        self.notes = {}

    def delete(self, name, count, names):
        if self.notes and names and count > 0:
            kind = GL.GL_TEXTURE if name == "glDeleteTextures" else GL.GL_RENDERBUFFER
            gone = {(context(), kind, x) for x in (ctypes.c_uint * count).from_address(names)}
            self.notes = {key: note for key, note in self.notes.items() if key[:3] not in gone}
        self.call(name, count, names)

    def call(self, name, *arguments):
        return getattr(self.gl, name)(*arguments)

    def ask(self, name, *arguments):
        self.call(name, *arguments, values := (ctypes.c_int * 4)())
        return values[0]

    def integer(self, name):
        return self.ask("glGetIntegerv", name)

    def is_es(self):
        return ctypes.string_at(self.gl.glGetString(GL.GL_VERSION)).startswith(b"OpenGL ES")

    def is_compat(self):
        version = ctypes.string_at(self.gl.glGetString(GL.GL_VERSION))
        return not version.startswith(b"OpenGL ES") and b"Core Profile" not in version

    def is_compiling(self):
        return self.is_compat() and self.integer(GL.GL_LIST_INDEX)

    def is_complete(self, target=DRAW):
        return self.gl.glCheckFramebufferStatus(target) == GL.GL_FRAMEBUFFER_COMPLETE

    def about(self, question, target=DRAW, stencil=False):
        """A property of the depth or stencil buffer of the window or a framebuffer object, or 0."""
        points = (GL.GL_DEPTH, GL.GL_STENCIL), (GL.GL_DEPTH_ATTACHMENT, GL.GL_STENCIL_ATTACHMENT)
        point = points[bool(self.integer(BINDINGS[target]))][stencil]
        query = "glGetFramebufferAttachmentParameteriv", target, point
        kind = self.ask(*query, GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
        if not kind or (question.startswith(("TEXTURE", "LAYERED")) and kind != GL.GL_TEXTURE):
            return 0
        if question == "OBJECT_NAME" and kind == GL.GL_FRAMEBUFFER_DEFAULT:
            return 0
        return self.ask(*query, getattr(GL, f"GL_FRAMEBUFFER_ATTACHMENT_{question}"))

    def bits(self, target=DRAW):
        return self.about("DEPTH_SIZE", target)

    def is_fixed(self):
        return self.bits() and self.about("COMPONENT_TYPE") != GL.GL_FLOAT

    def is_packed(self, target=DRAW):
        return self.bits(target) and self.about("STENCIL_SIZE", target, stencil=True)

    def image(self):
        parts = "OBJECT_TYPE", "OBJECT_NAME", "TEXTURE_LEVEL", "TEXTURE_LAYER", "TEXTURE_CUBE_MAP_FACE"
        return context(), *map(self.about, parts)

    def tests_depth(self):
        return self.gl.glIsEnabled(GL.GL_DEPTH_TEST) and self.bits()

    def tests_alpha(self):
        return (
            self.is_compat()
            and self.gl.glIsEnabled(GL.GL_ALPHA_TEST)
            and self.integer(GL.GL_ALPHA_TEST_FUNC) != GL.GL_ALWAYS
        )

    def program(self):
        """The program that supplies the fragment stage."""
        if program := self.integer(GL.GL_CURRENT_PROGRAM):
            return program
        pipeline = self.integer(GL.GL_PROGRAM_PIPELINE_BINDING)
        return pipeline and self.ask("glGetProgramPipelineiv", pipeline, GL.GL_FRAGMENT_SHADER)

    def depth_range(self):
        if self.is_es():
            return self.get(GL.GL_DEPTH_RANGE, 2)
        self.gl.glGetDoublev(GL.GL_DEPTH_RANGE, values := (ctypes.c_double * 2)())
        return values[:]

    @contextmanager
    def ranged(self, near, far):
        call = ("glDepthRangef",) if self.is_es() else ("glDepthRangeIndexed", 0)
        before = self.depth_range()
        self.call(*call, near, far)
        yield
        self.call(*call, *before)

    @contextmanager
    def offset(self, factor, units):
        before = self.offsets()
        self.gl.glPolygonOffset(factor, units)
        yield
        self.gl.glPolygonOffset(*before)

    def offsets(self):
        return self.get(GL.GL_POLYGON_OFFSET_FACTOR), self.get(GL.GL_POLYGON_OFFSET_UNITS)

    @contextmanager
    def bound(self, target, framebuffer):
        before = self.integer(BINDINGS[target])
        self.gl.glBindFramebuffer(target, framebuffer)
        yield
        self.gl.glBindFramebuffer(target, before)

    def fill(self, depth):
        """Set the depth buffer within the scissor box, whatever the write mask."""
        with self.mask(True):
            self.gl.glClearBufferfv(GL.GL_DEPTH, 0, (ctypes.c_float * 1)(depth))


@wraps(DRAWS, "draw")
class Drawing(Base):
    """`changes` yields the context managers under which a draw goes wrong."""

    begun = None

    def changes(self):
        return ()

    def prepared(self):
        stack = ExitStack()
        if not self.is_compiling() and self.is_complete():
            for change in self.changes():
                stack.enter_context(change)
        return stack

    def draw(self, name, *arguments):
        with self.prepared():
            self.call(name, *arguments)

    def glBegin(self, mode):
        if self.begun is None:
            self.begun = self.prepared()
        self.gl.glBegin(mode)

    def glEnd(self):
        self.gl.glEnd()
        begun, self.begun = self.begun, None
        if begun:
            begun.close()


class Linking(Drawing):
    """Knows the fragment source of each program."""

    def __init__(self, gl):
        super().__init__(gl)
        self.sources = {}

    def glLinkProgram(self, program):
        self.gl.glLinkProgram(program)
        if not self.gl.glIsProgram(program):
            return
        count = self.ask("glGetProgramiv", program, GL.GL_ATTACHED_SHADERS)
        self.gl.glGetAttachedShaders(program, count, None, shaders := (ctypes.c_uint * count)())
        source = ""
        for shader in shaders:
            if self.ask("glGetShaderiv", shader, GL.GL_SHADER_TYPE) == GL.GL_FRAGMENT_SHADER:
                size = self.ask("glGetShaderiv", shader, GL.GL_SHADER_SOURCE_LENGTH) + 1
                self.gl.glGetShaderSource(shader, size, None, text := ctypes.create_string_buffer(size))
                source += uncommented(text.value.decode("latin-1"))
        self.sources[context(), program] = source

    def glCreateShaderProgramv(self, kind, count, strings):
        if program := self.gl.glCreateShaderProgramv(kind, count, strings):
            fragment = kind == GL.GL_FRAGMENT_SHADER and strings
            self.sources[context(), program] = uncommented(joined(count, strings)) if fragment else ""
        return program

    def source(self):
        return self.sources.get((context(), self.program()), "")

    def kills(self):
        return self.tests_alpha() or re.search(r"\bdiscard\b", self.source())


@wraps(CLEARS, "clear")
class Clearing(Base):
    """Calls `cleared` with the value, after each unscissored clear of depth."""

    def clear(self, name, *arguments):
        self.call(name, *arguments)
        if self.is_compiling():
            return
        with ExitStack() as stack:
            if "Named" in name:
                framebuffer, *arguments = arguments
                if framebuffer and not self.gl.glIsFramebuffer(framebuffer):
                    return
                stack.enter_context(self.bound(DRAW, framebuffer))
            if name == "glClear":
                valid = DEPTH | GL.GL_COLOR_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT | GL.GL_ACCUM_BUFFER_BIT
                if not arguments[0] & DEPTH or arguments[0] & ~valid:
                    return
                value = self.get(GL.GL_DEPTH_CLEAR_VALUE)
            elif arguments[1] or arguments[0] != (GL.GL_DEPTH if name[-1] == "v" else GL.GL_DEPTH_STENCIL):
                return
            else:
                value = ctypes.c_float.from_address(arguments[2]).value if name[-1] == "v" else arguments[2]
            blocked = any(map(self.gl.glIsEnabled, (GL.GL_SCISSOR_TEST, GL.GL_RASTERIZER_DISCARD)))
            if not blocked and self.get(GL.GL_DEPTH_WRITEMASK) and self.is_complete() and self.bits():
                self.cleared(value)


@wraps("glBlitFramebuffer glBlitNamedFramebuffer", "blit")
class Blitting(Base):
    """Leaves depth out of the blits for which `loses_depth` holds."""

    def blit(self, name, *arguments):
        *rest, mask, method = arguments
        named = rest[:2] if "Named" in name else []
        valid = method == GL.GL_NEAREST and all(not x or self.gl.glIsFramebuffer(x) for x in named)
        if mask & DEPTH and valid and not self.is_compiling():
            with ExitStack() as stack:
                for target, framebuffer in zip((READ, DRAW), named, strict=False):
                    stack.enter_context(self.bound(target, framebuffer))
                if self.is_complete() and self.is_complete(READ) and self.loses_depth():
                    mask &= ~DEPTH
        self.call(name, *rest, mask, method)
