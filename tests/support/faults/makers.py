"""Ways to make a fault out of a few words."""

from injection import Fault, fault
from OpenGL import GL

DEPTH, STENCIL = int(GL.GL_DEPTH_BUFFER_BIT), int(GL.GL_STENCIL_BUFFER_BIT)
MASK, VALUE = GL.GL_DEPTH_WRITEMASK, GL.GL_DEPTH_CLEAR_VALUE


def family(name, pattern, **methods):
    fault(pattern)(type(name, (Fault,), methods))


def ignoring_mask(function, when=lambda self, *arguments: True):
    def call(self, *arguments):
        with self.mask(self.get(MASK) or when(self, *arguments)):
            getattr(self.gl, function)(*arguments)

    return {function: call}


def followed_by(function, side_effect):
    def call(self, *arguments):
        getattr(self.gl, function)(*arguments)
        side_effect(self, *arguments)

    return {function: call}


def viewport(self):
    return self.get(GL.GL_VIEWPORT, 4)[2:]


# Faults that show only on one format, kind of attachment or size.
PLACES = {
    "d16": lambda self: self.attachment("DEPTH_SIZE") == 16,
    "float": lambda self: self.attachment("COMPONENT_TYPE") == GL.GL_FLOAT,
    "texture": lambda self: self.attachment("OBJECT_TYPE") == GL.GL_TEXTURE,
    "mip": lambda self: self.attachment("TEXTURE_LEVEL") > 0,
    "layer": lambda self: self.attachment("TEXTURE_LAYER") > 0,
    "face": lambda self: self.attachment("TEXTURE_CUBE_MAP_FACE") > 0,
    "layered": lambda self: self.attachment("LAYERED"),
    "multisample": lambda self: self.get(GL.GL_SAMPLES) > 1,
    "window": lambda self: not self.get(GL.GL_DRAW_FRAMEBUFFER_BINDING),
    "depth_only": lambda self: self.get(GL.GL_DRAW_BUFFER0) == GL.GL_NONE,
    "one_pixel": lambda self: viewport(self) == [1, 1],
    "wide": lambda self: viewport(self)[0] > 4096,
    "large": lambda self: min(viewport(self)) > 2048,
}


def without(capability, function="glClear"):
    def call(self, *arguments):
        with self.switched(capability, False):
            getattr(self.gl, function)(*arguments)

    return {function: call}


def comparing(choose):
    def call(self, *arguments):
        func = int(self.get(GL.GL_DEPTH_FUNC))
        self.gl.glDepthFunc(choose(func, self.get(GL.GL_DEPTH_TEST)))
        with self.switched(GL.GL_DEPTH_TEST, True):
            self.gl.glDrawArrays(*arguments)
        self.gl.glDepthFunc(func)

    return {"glDrawArrays": call}


def filtering_repeats(function):
    def call(self, *arguments):
        if arguments != vars(self).get("last"):
            getattr(self.gl, function)(*arguments)
        self.last = arguments

    return {function: call}


def answering(function, kind, name, change):
    def call(self, asked, pointer):
        getattr(self.gl, function)(asked, pointer)
        if asked == name:
            kind.from_address(pointer).value = change(self, kind.from_address(pointer).value)

    return {function: call}
