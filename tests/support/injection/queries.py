"""Questions about GL's state. None raises a GL error, which the suite would see."""

import ctypes

from OpenGL import GL

from .enums import BINDINGS, DRAW, FACES, FRAMEBUFFER, MASK, READ, RENDERBUFFER, TEXTURE


def ask(function, *arguments):
    """The first integer that a glGet or glGen function writes."""
    function(*arguments, values := (ctypes.c_int * 4)())
    return values[0]


def at(address, kind=ctypes.c_int, count=1):
    """The array behind a pointer argument."""
    return (kind * count).from_address(address) if address and count > 0 else []


def floats(*values):
    return (ctypes.c_float * len(values))(*values)


class Queries:
    def __init__(self, gl):
        self.gl = gl

    def call(self, name, *arguments):
        return getattr(self.gl, name)(*arguments)

    def ask(self, name, *arguments):
        return ask(getattr(self.gl, name), *arguments)

    def integer(self, name):
        return ask(self.gl.glGetIntegerv, name)

    def get(self, name, count=1):
        self.gl.glGetFloatv(name, values := (ctypes.c_float * 16)())
        return values[0] if count == 1 else values[:count]

    def version(self):
        return ctypes.string_at(self.gl.glGetString(GL.GL_VERSION)).decode()

    def extensions(self):
        names = (self.gl.glGetStringi(GL.GL_EXTENSIONS, x) for x in range(self.integer(GL.GL_NUM_EXTENSIONS)))
        return {ctypes.string_at(name).decode() for name in names}

    def is_es(self):
        return self.version().startswith("OpenGL ES")

    def is_compat(self):
        version = self.version()
        return not version.startswith("OpenGL ES") and "Core Profile" not in version

    def is_compiling(self):
        """State that is changed around a call would be compiled into the display list with it."""
        return self.is_compat() and self.integer(GL.GL_LIST_INDEX)

    def is_counting(self):
        """Whether a draw that the app did not make would show in a query or in transform feedback."""
        targets = GL.GL_ANY_SAMPLES_PASSED, GL.GL_ANY_SAMPLES_PASSED_CONSERVATIVE, GL.GL_PRIMITIVES_GENERATED
        targets += () if self.is_es() else (GL.GL_SAMPLES_PASSED,)
        return self.integer(GL.GL_TRANSFORM_FEEDBACK_ACTIVE) or any(map(self.query, targets))

    def query(self, target):
        return self.ask("glGetQueryiv", target, GL.GL_CURRENT_QUERY)

    def framebuffer(self, target=DRAW):
        reads = target == READ
        return self.integer(GL.GL_READ_FRAMEBUFFER_BINDING if reads else GL.GL_DRAW_FRAMEBUFFER_BINDING)

    def addressed(self, name, first):
        """The framebuffer that a call's first argument stands for, or None."""
        if "Named" in name:
            return first if not first or self.gl.glIsFramebuffer(first) else None
        return self.framebuffer(first) if first in (DRAW, READ, FRAMEBUFFER) else None

    def is_buffered(self, way):
        """Whether a buffer is bound for PACK or UNPACK."""
        return self.integer(getattr(GL, f"GL_PIXEL_{way}_BUFFER_BINDING"))

    def draw_buffers(self):
        return [self.integer(GL.GL_DRAW_BUFFER0 + x) for x in range(self.integer(GL.GL_MAX_DRAW_BUFFERS))]

    def is_complete(self, target=DRAW):
        return self.gl.glCheckFramebufferStatus(target) == GL.GL_FRAMEBUFFER_COMPLETE

    def attachment(self, question, target=DRAW, stencil=False, point=None):
        """A property of the depth buffer, the stencil buffer or the image at `point`, or 0 without one."""
        points = (GL.GL_DEPTH, GL.GL_STENCIL), (GL.GL_DEPTH_ATTACHMENT, GL.GL_STENCIL_ATTACHMENT)
        point = point or points[bool(self.framebuffer(target))][stencil]
        query = self.gl.glGetFramebufferAttachmentParameteriv, target, point
        kind = ask(*query, GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
        if not kind or (question.startswith(("TEXTURE", "LAYERED")) and kind != TEXTURE):
            return 0
        if question == "OBJECT_NAME" and kind == GL.GL_FRAMEBUFFER_DEFAULT:
            return 0
        return ask(*query, getattr(GL, f"GL_FRAMEBUFFER_ATTACHMENT_{question}"))

    def bits(self, target=DRAW):
        return self.attachment("DEPTH_SIZE", target)

    def is_float(self, target=DRAW):
        return self.attachment("COMPONENT_TYPE", target) == GL.GL_FLOAT

    def fixed_point_bits(self):
        return 0 if self.is_float() else self.bits()

    def is_packed(self, target=DRAW):
        return self.bits(target) and self.attachment("STENCIL_SIZE", target, stencil=True)

    def place(self, target=DRAW):
        """The level, and the layer or face, of the texture that holds depth."""
        face = max(self.attachment("TEXTURE_CUBE_MAP_FACE", target) - FACES[0], 0)
        return self.attachment("TEXTURE_LEVEL", target), face or self.attachment("TEXTURE_LAYER", target)

    def image(self):
        """The kind, name, level and layer of what holds depth."""
        return self.attachment("OBJECT_TYPE"), self.attachment("OBJECT_NAME"), *self.place()

    def tests_depth(self):
        """The bits of the buffer that draws test against, or 0."""
        return self.get(GL.GL_DEPTH_TEST) and self.bits()

    def writes_depth(self):
        return self.tests_depth() and self.get(MASK)

    def tests_alpha(self):
        is_on = self.is_compat() and self.get(GL.GL_ALPHA_TEST)
        return is_on and self.integer(GL.GL_ALPHA_TEST_FUNC) != GL.GL_ALWAYS

    def depth_range(self):
        if self.is_es():
            return self.get(GL.GL_DEPTH_RANGE, 2)
        self.gl.glGetDoublev(GL.GL_DEPTH_RANGE, values := (ctypes.c_double * 2)())
        return values[:]

    def offsets(self):
        return self.get(GL.GL_POLYGON_OFFSET_FACTOR), self.get(GL.GL_POLYGON_OFFSET_UNITS)

    def box(self, name=GL.GL_SCISSOR_BOX):
        return [*map(int, self.get(name, 4))]

    def program(self):
        """The program that supplies the fragment stage."""
        if program := self.integer(GL.GL_CURRENT_PROGRAM):
            return program
        pipeline = self.integer(GL.GL_PROGRAM_PIPELINE_BINDING)
        return pipeline and self.ask("glGetProgramPipelineiv", pipeline, GL.GL_FRAGMENT_SHADER)

    def texture(self, target):
        return self.integer(BINDINGS[target]) if target in BINDINGS else 0

    def object_at(self, target):
        """The kind and name of what is bound there. Proxies have no name."""
        if target == RENDERBUFFER:
            return RENDERBUFFER, self.integer(GL.GL_RENDERBUFFER_BINDING)
        return TEXTURE, self.texture(target)

    def level(self, target, level, question):
        """A property of a level of the bound texture, or 0."""
        face = FACES[0] if target == GL.GL_TEXTURE_CUBE_MAP else target
        query = "glGetTexLevelParameteriv", face, level, getattr(GL, f"GL_TEXTURE_{question}")
        return self.ask(*query) if target in BINDINGS and 0 <= level < 14 else 0

    def named_level(self, texture, level, question):
        """The same of any texture. Always 0 on ES."""
        query = "glGetTextureLevelParameteriv", texture, level, getattr(GL, f"GL_TEXTURE_{question}")
        return (
            self.ask(*query) if not self.is_es() and self.gl.glIsTexture(texture) and 0 <= level < 14 else 0
        )

    def addressed_level(self, name, first, level, question):
        """The same of the texture that a call's first argument stands for."""
        return (self.named_level if "Texture" in name else self.level)(first, level, question)

    def label(self, kind, name):
        self.gl.glGetObjectLabel(kind, name, 32, None, text := ctypes.create_string_buffer(32))
        return text.value
