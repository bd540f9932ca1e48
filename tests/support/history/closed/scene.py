"""Plain GL calls that the witnesses share."""

import ctypes

from OpenGL import GL

from ..batch3.scene import (
    D16,
    D24,
    D24S8,
    D32F,
    attach,
    clear,
    copy,
    differs,
    generate,
    quad,
    read,
    sample,
    shade,
    target,
    texture,
    upload,
    window,
)

__all__ = [
    "D16", "D24", "D24S8", "D32F", "attach", "clear", "copy", "differs", "generate", "quad", "read", "sample",
    "shade", "target", "texture", "upload", "window",
]  # fmt: skip
FLOATS = GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT


def floats(*values):
    return (ctypes.c_float * len(values))(*values)


def mutable(gl, kind=GL.GL_TEXTURE_2D):
    gl.glBindTexture(kind, name := generate(gl.glGenTextures))
    gl.glTexParameteri(kind, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    return name


def define(gl, size, depth, level=0, kind=GL.GL_TEXTURE_2D):
    gl.glTexImage2D(kind, level, D32F, size, size, 0, *FLOATS, floats(*[depth] * size**2))


def layers(gl, kind=GL.GL_TEXTURE_2D_ARRAY, depth=1.0):
    """Six layers or faces."""
    name = mutable(gl, kind)
    if kind == GL.GL_TEXTURE_CUBE_MAP:
        gl.glTexStorage2D(kind, 1, D32F, 64, 64)
    else:
        gl.glTexStorage3D(kind, 1, D32F, 64, 64, 6)
    gl.glClearTexImage(name, 0, *FLOATS, floats(depth))
    return name


def view(gl, original, first, count):
    name = generate(gl.glGenTextures)
    gl.glTextureView(name, GL.GL_TEXTURE_2D_ARRAY, original, D32F, 0, 1, first, count)
    return name


def attach_layer(gl, name, layer):
    framebuffer = attach(gl, 0)
    gl.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, name, 0, layer)
    return framebuffer


def renderbuffer(gl, internal=D32F, size=64, samples=0):
    """Attach a new one to the bound framebuffer."""
    gl.glBindRenderbuffer(GL.GL_RENDERBUFFER, name := generate(gl.glGenRenderbuffers))
    gl.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, samples, internal, size, size)
    gl.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, GL.GL_RENDERBUFFER, name)


def buffer(gl, kind, data):
    gl.glBindBuffer(kind, generate(gl.glGenBuffers))
    gl.glBufferData(kind, ctypes.sizeof(data), data, GL.GL_STATIC_DRAW)


def texel(gl, name, x=0, y=0, z=0, level=0):
    gl.glGetTextureSubImage(name, level, x, y, z, 1, 1, 1, *FLOATS, 4, value := floats(-1))
    return value[0]


def two_levels(gl, internal=D32F):
    """Level 0 holds 0.25, and level 1 holds 0.75."""
    name = texture(gl, internal, levels=2)
    for level, depth in enumerate((0.25, 0.75)):
        gl.glClearTexImage(name, level, *FLOATS, floats(depth))
    gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)


def compare(gl, expression):
    gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
    sample(gl, expression, "sampler2DShadow")


def packed(gl, internal=D24S8, depth=1.0, stencil=0, levels=1, level=0):
    """Attach and clear a new depth-stencil texture. Gives the texture and the framebuffer."""
    name = texture(gl, internal, levels)
    framebuffer = attach(gl, name, GL.GL_DEPTH_STENCIL_ATTACHMENT, level)
    gl.glClearBufferfi(GL.GL_DEPTH_STENCIL, 0, depth, stencil)
    return name, framebuffer


def byte(gl, layout):
    """The stencil or one colour component of a pixel."""
    gl.glReadPixels(1, 1, 1, 1, layout, GL.GL_UNSIGNED_BYTE, value := (ctypes.c_ubyte * 4)())
    return value[0]


def use(gl, kind, source):
    """Use a program of one shader."""
    text = f"#version 420 compatibility\n{source}".encode()
    gl.glUseProgram(gl.glCreateShaderProgramv(kind, 1, (ctypes.c_char_p * 1)(text)))


def copy_image(gl, source, destination, size=64, level=0):
    kind = GL.GL_TEXTURE_2D
    gl.glCopyImageSubData(source, kind, 0, 0, 0, 0, destination, kind, level, 0, 0, 0, size, size, 1)


def filled(gl, internal, depth, levels=1):
    name = texture(gl, internal, levels)
    for level in range(levels):
        gl.glClearTexImage(name, level, *FLOATS, floats(depth))
    return name
