"""State queries, temporary state, and the hooks that the faults share."""

import ctypes
from contextlib import ExitStack, contextmanager

import numpy as np
from OpenGL import GL

from history.bug import Bug

DRAWS = (
    *("glDrawArrays", "glDrawArraysInstanced", "glDrawArraysInstancedBaseInstance", "glDrawArraysIndirect"),
    *("glDrawElements", "glDrawElementsBaseVertex", "glDrawElementsIndirect", "glDrawElementsInstanced"),
    *("glDrawElementsInstancedBaseVertex", "glDrawElementsInstancedBaseInstance"),
    *("glDrawElementsInstancedBaseVertexBaseInstance", "glDrawRangeElements"),
    *("glDrawRangeElementsBaseVertex", "glMultiDrawArrays", "glMultiDrawArraysIndirect"),
    *("glMultiDrawElements", "glMultiDrawElementsBaseVertex", "glMultiDrawElementsIndirect"),
    *("glDrawTransformFeedback", "glDrawTransformFeedbackInstanced", "glDrawTransformFeedbackStream"),
    "glDrawTransformFeedbackStreamInstanced",
)
RECTS = tuple(f"glRect{kind}{vector}" for kind in "sifd" for vector in ("", "v"))
CLEARS = (
    "glClear",
    "glClearBufferfv",
    "glClearBufferfi",
    "glClearNamedFramebufferfv",
    "glClearNamedFramebufferfi",
)
DEPTH_FORMATS = (GL.GL_DEPTH_COMPONENT, GL.GL_DEPTH_STENCIL)
# Internal format, format, type and words per pixel, by depth bits, floating point and stencil.
LAYOUTS = {
    (16, False, False): (GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT, 1),
    (24, False, False): (GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT, 1),
    (32, False, False): (GL.GL_DEPTH_COMPONENT32, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_INT, 1),
    (24, False, True): (GL.GL_DEPTH24_STENCIL8, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, 1),
    (32, True, False): (GL.GL_DEPTH_COMPONENT32F, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, 1),
    (32, True, True): (GL.GL_DEPTH32F_STENCIL8, GL.GL_DEPTH_STENCIL, GL.GL_FLOAT_32_UNSIGNED_INT_24_8_REV, 2),
}
BINDINGS = {
    getattr(GL, f"GL_TEXTURE_{x}"): getattr(GL, f"GL_TEXTURE_BINDING_{x}")
    for x in (
        "1D",
        "2D",
        "1D_ARRAY",
        "2D_ARRAY",
        "RECTANGLE",
        "CUBE_MAP",
        "CUBE_MAP_ARRAY",
        "2D_MULTISAMPLE",
        "2D_MULTISAMPLE_ARRAY",
    )
}
DRAW, READ = GL.GL_DRAW_FRAMEBUFFER, GL.GL_READ_FRAMEBUFFER
FRAMEBUFFERS = {DRAW: GL.GL_DRAW_FRAMEBUFFER_BINDING, READ: GL.GL_READ_FRAMEBUFFER_BINDING}


def ask(function, *arguments, count=1, kind=ctypes.c_int):
    function(*arguments, values := (kind * max(count, 16))())
    return values[0] if count == 1 else values[:count]


def wraps(*names):
    """Send these entry points to the class's `call(name, *arguments)`, except while a list is compiled."""

    def method(name):
        def call(self, *arguments):
            if self.suspended():
                return getattr(self.gl, name)(*arguments)
            with ExitStack() as self.undo:
                return self.call(name, *arguments)

        return call

    def decorate(cls):
        for name in names:
            setattr(cls, name, method(name))
        return cls

    return decorate


class Base(Bug):
    """Changes of state are pushed on `undo`, which unwinds when the wrapped call ends."""

    begun = None

    def version(self):
        return ctypes.string_at(self.gl.glGetString(GL.GL_VERSION) or b"")

    def es(self):
        return b"OpenGL ES" in self.version()

    def compat(self):
        return not self.es() and b"Core" not in self.version()

    def suspended(self):
        return self.begun is not None or (self.compat() and self.int(GL.GL_LIST_INDEX))

    def int(self, name, count=1):
        return ask(self.gl.glGetIntegerv, name, count=count)

    def switch(self, capability, on):
        self.undo.enter_context(self.switched(capability, on))

    def bind(self, target, framebuffer):
        self.undo.callback(self.gl.glBindFramebuffer, target, self.int(FRAMEBUFFERS[target]))
        self.gl.glBindFramebuffer(target, framebuffer)

    def bind_texture(self, target, texture):
        self.undo.callback(self.gl.glBindTexture, target, self.int(BINDINGS[target]))
        self.gl.glBindTexture(target, texture)

    def scratch(self, kind):
        name = ask(getattr(self.gl, f"glGen{kind}"), 1)
        self.undo.callback(getattr(self.gl, f"glDelete{kind}"), 1, (ctypes.c_uint * 1)(name))
        return name

    @contextmanager
    def scope(self):
        outer = self.undo
        with ExitStack() as self.undo:
            yield
        self.undo = outer

    def depth_func(self, function):
        self.undo.callback(self.gl.glDepthFunc, self.int(GL.GL_DEPTH_FUNC))
        self.gl.glDepthFunc(function)

    def depth_range(self, near, far):
        if self.es():
            self.undo.callback(self.gl.glDepthRangef, *self.get(GL.GL_DEPTH_RANGE, 2))
            self.gl.glDepthRangef(near, far)
        else:
            before = ask(self.gl.glGetDoublei_v, GL.GL_DEPTH_RANGE, 0, count=2, kind=ctypes.c_double)
            self.undo.callback(self.gl.glDepthRangeIndexed, 0, *before)
            self.gl.glDepthRangeIndexed(0, near, far)

    def scissor(self, *box):
        self.undo.callback(self.gl.glScissor, *self.int(GL.GL_SCISSOR_BOX, 4))
        self.switch(GL.GL_SCISSOR_TEST, True)
        self.gl.glScissor(*box)

    def layout(self, target=DRAW):
        """Depth bits, whether they are floating point, and whether there is stencil beside them."""
        point = GL.GL_DEPTH_ATTACHMENT if self.int(FRAMEBUFFERS[target]) else GL.GL_DEPTH

        def query(name):
            name = getattr(GL, f"GL_FRAMEBUFFER_ATTACHMENT_{name}")
            return ask(self.gl.glGetFramebufferAttachmentParameteriv, target, point, name)

        if not query("OBJECT_TYPE"):
            return 0, False, False
        return query("DEPTH_SIZE"), query("COMPONENT_TYPE") == GL.GL_FLOAT, bool(query("STENCIL_SIZE"))

    def complete(self, target=DRAW):
        return self.gl.glCheckFramebufferStatus(target) == GL.GL_FRAMEBUFFER_COMPLETE

    def level(self, target, level, name):
        target = GL.GL_TEXTURE_CUBE_MAP_POSITIVE_X if target == GL.GL_TEXTURE_CUBE_MAP else target
        return ask(self.gl.glGetTexLevelParameteriv, target, level, getattr(GL, f"GL_TEXTURE_{name}"))

    def size(self):
        """Of the depth attachment; for a window, and textures that cannot be asked, the viewport's reach."""
        name, sides = self.attachment("OBJECT_NAME"), ("WIDTH", "HEIGHT")
        if name and self.attachment("OBJECT_TYPE") == GL.GL_RENDERBUFFER and self.gl.glIsRenderbuffer(name):
            before = self.int(GL.GL_RENDERBUFFER_BINDING)
            self.gl.glBindRenderbuffer(GL.GL_RENDERBUFFER, name)
            query = self.gl.glGetRenderbufferParameteriv
            size = [ask(query, GL.GL_RENDERBUFFER, getattr(GL, f"GL_RENDERBUFFER_{x}")) for x in sides]
            self.gl.glBindRenderbuffer(GL.GL_RENDERBUFFER, before)
            return size
        if name and self.attachment("OBJECT_TYPE") == GL.GL_TEXTURE and self.gl.glIsTexture(name):
            level = self.attachment("TEXTURE_LEVEL")
            if not self.es():
                query = self.gl.glGetTextureLevelParameteriv
                return [ask(query, name, level, getattr(GL, f"GL_TEXTURE_{x}")) for x in sides]
            for target in (GL.GL_TEXTURE_2D, GL.GL_TEXTURE_2D_ARRAY, GL.GL_TEXTURE_CUBE_MAP):
                if self.int(BINDINGS[target]) == name:
                    return [self.level(target, level, x) for x in sides]
        x, y, width, height = self.int(GL.GL_VIEWPORT, 4)
        return [min(max(x + width, 1), 4096), min(max(y + height, 1), 4096)]

    def tight(self, way):
        """Pack or unpack plain rows in client memory."""
        target = getattr(GL, f"GL_PIXEL_{way}_BUFFER")
        self.undo.callback(
            self.gl.glBindBuffer, target, self.int(getattr(GL, f"GL_PIXEL_{way}_BUFFER_BINDING"))
        )
        self.gl.glBindBuffer(target, 0)
        for field in ("ALIGNMENT", "ROW_LENGTH", "SKIP_ROWS", "SKIP_PIXELS", "SWAP_BYTES")[: 5 - self.es()]:
            name = getattr(GL, f"GL_{way}_{field}")
            self.undo.callback(self.gl.glPixelStorei, name, self.int(name))
            self.gl.glPixelStorei(name, int(field == "ALIGNMENT"))
        if self.compat():
            for name, value in ((GL.GL_DEPTH_SCALE, 1), (GL.GL_DEPTH_BIAS, 0)):
                self.undo.callback(self.gl.glPixelTransferf, name, self.get(name))
                self.gl.glPixelTransferf(name, value)

    def load(self):
        """The words of the depth buffer that is drawn to, or None if it cannot be read."""
        if self.layout() not in LAYOUTS or not self.complete() or self.int(GL.GL_SAMPLE_BUFFERS):
            return None
        _, form, kind, words = LAYOUTS[self.layout()]
        if form == GL.GL_DEPTH_STENCIL and self.int(FRAMEBUFFERS[DRAW]):
            query, name = (
                self.gl.glGetFramebufferAttachmentParameteriv,
                GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
            )
            if not ask(query, DRAW, GL.GL_STENCIL_ATTACHMENT, name):
                form, kind = GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT if words == 2 else GL.GL_UNSIGNED_INT
        width, height = self.size()
        image = np.zeros((height, width, words if form == GL.GL_DEPTH_STENCIL else 1), np.uint32)
        with self.scope():
            self.bind(READ, self.int(FRAMEBUFFERS[DRAW]))
            self.tight("PACK")
            self.gl.glReadPixels(0, 0, width, height, form, kind, image.ctypes.data)
        return image[..., 0] & np.uint32(0xFFFFFF00 if self.layout() == (24, False, True) else 0xFFFFFFFF)

    def upload(self, image, layout):
        """Bind a temporary texture that holds these words."""
        internal, form, kind, words = LAYOUTS[layout]
        data = np.repeat(image[..., None], words, 2)
        self.bind_texture(GL.GL_TEXTURE_2D, texture := self.scratch("Textures"))
        self.tight("UNPACK")
        self.gl.glTexImage2D(
            GL.GL_TEXTURE_2D, 0, internal, *image.shape[::-1], 0, form, kind, data.ctypes.data
        )
        return texture

    def store(self, image):
        with self.scope():
            texture, box = self.upload(image, self.layout()), (0, 0, *image.shape[::-1])
            self.bind(READ, self.scratch("Framebuffers"))
            self.gl.glFramebufferTexture2D(READ, GL.GL_DEPTH_ATTACHMENT, GL.GL_TEXTURE_2D, texture, 0)
            self.switch(GL.GL_SCISSOR_TEST, False)
            self.gl.glBlitFramebuffer(*box, *box, GL.GL_DEPTH_BUFFER_BIT, GL.GL_NEAREST)


@wraps(*DRAWS, *RECTS)
class Drawing(Base):
    """`prepare(mode)` runs before each draw."""

    def call(self, name, *arguments):
        self.prepare(GL.GL_QUADS if name in RECTS else arguments[0])
        getattr(self.gl, name)(*arguments)

    def glBegin(self, mode):
        if mode <= GL.GL_PATCHES and self.compat() and not self.suspended() and self.complete():
            self.undo = ExitStack()
            self.prepare(mode)
            self.begun = self.undo
        self.gl.glBegin(mode)

    def glEnd(self):
        self.gl.glEnd()
        if self.begun is not None:
            begun, self.begun = self.begun, None
            begun.close()


@wraps(*CLEARS)
class Clearing(Base):
    """`clear(run, value)` replaces the depth part of each clear, and `run(value)` makes one."""

    def call(self, name, *arguments):
        real, gl = getattr(self.gl, name), self.gl
        if name == "glClear":
            others = arguments[0] & ~GL.GL_DEPTH_BUFFER_BIT
            known = GL.GL_COLOR_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT | GL.GL_ACCUM_BUFFER_BIT * self.compat()
            valid = others != arguments[0] and not others & ~known
        else:
            buffer, index = arguments[-4:-2] if name.endswith("fi") else arguments[-3:-1]
            valid = index == 0 and buffer == (GL.GL_DEPTH_STENCIL if name.endswith("fi") else GL.GL_DEPTH)
            if "Named" in name:
                valid = valid and not self.es() and (not arguments[0] or gl.glIsFramebuffer(arguments[0]))
                if valid:
                    self.bind(DRAW, arguments[0])
        if not (valid and self.complete() and self.get(GL.GL_DEPTH_WRITEMASK)):
            return real(*arguments)
        if name == "glClear":
            value = self.get(GL.GL_DEPTH_CLEAR_VALUE)
        else:
            value = arguments[-2] if name.endswith("fi") else ctypes.c_float.from_address(arguments[-1]).value
        if not self.applies(name, value):
            return real(*arguments)
        with self.mask(False):
            real(*arguments)
        return self.clear(lambda x: gl.glClearBufferfv(GL.GL_DEPTH, 0, (ctypes.c_float * 1)(x)), value)
