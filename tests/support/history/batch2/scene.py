"""The plain GL calls that witnesses share."""

import ctypes

from OpenGL import GL

from .state import generate, link_program


def start(gl, depth=1.0, function=GL.GL_LESS):
    gl.glViewport(0, 0, 64, 64)
    gl.glClearDepth(depth)
    gl.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT | GL.GL_STENCIL_BUFFER_BIT)
    gl.glEnable(GL.GL_DEPTH_TEST)
    gl.glDepthFunc(function)


def cover(gl, depth):
    """One triangle over the whole viewport."""
    gl.glBegin(GL.GL_TRIANGLES)
    for x, y in ((-1, -1), (4, -1), (-1, 4)):
        gl.glVertex3f(x, y, 2 * depth - 1)
    gl.glEnd()


def depth_at(gl, x=32, y=32):
    gl.glReadPixels(x, y, 1, 1, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, value := (ctypes.c_float * 1)())
    return value[0]


def differs(gl, expected, x=32, tolerance=1e-3):
    return abs(depth_at(gl, x) - expected) > tolerance


def colour(gl):
    gl.glReadPixels(32, 32, 1, 1, GL.GL_RGBA, GL.GL_FLOAT, value := (ctypes.c_float * 4)())
    return value[:]


def new_texture(gl, target=GL.GL_TEXTURE_2D):
    gl.glBindTexture(target, texture := generate(gl.glGenTextures))
    return texture


def new_framebuffer(gl, texture):
    gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer := generate(gl.glGenFramebuffers))
    gl.glFramebufferTexture(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, texture, 0)
    return framebuffer


def offscreen(gl, internal=GL.GL_DEPTH_COMPONENT24):
    texture = new_texture(gl)
    gl.glTexStorage2D(GL.GL_TEXTURE_2D, 1, internal, 64, 64)
    return new_framebuffer(gl, texture)


def multisample_layers(gl):
    """Attach two layers of four samples, cleared to 1."""
    texture = new_texture(gl, target := GL.GL_TEXTURE_2D_MULTISAMPLE_ARRAY)
    gl.glTexStorage3DMultisample(target, 4, GL.GL_DEPTH_COMPONENT24, 64, 64, 2, True)
    framebuffer = new_framebuffer(gl, texture)
    for layer in (1, 0):
        select_layer(gl, texture, layer)
        start(gl)
    return texture, framebuffer


def select_layer(gl, texture, layer):
    gl.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, texture, 0, layer)


def resolve(gl, framebuffer):
    single = offscreen(gl)
    gl.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, framebuffer)
    gl.glBlitFramebuffer(0, 0, 64, 64, 0, 0, 64, 64, GL.GL_DEPTH_BUFFER_BIT, GL.GL_NEAREST)
    gl.glBindFramebuffer(GL.GL_READ_FRAMEBUFFER, single)


def shade(gl, fragment):
    """Cover a cleared window at depth 0.5 with this fragment shader."""
    version = "#version 420 compatibility\n"
    gl.glUseProgram(
        link_program(gl, version + "void main() { gl_Position = gl_Vertex; }", version + fragment)
    )
    start(gl)
    cover(gl, 0.5)


def upload16(gl, value):
    new_texture(gl)
    data = (ctypes.c_ushort * 2)(value)
    layout = GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT
    gl.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_DEPTH_COMPONENT16, 1, 1, 0, *layout, data)


def first_texel(gl):
    gl.glGetTexImage(GL.GL_TEXTURE_2D, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, data := (ctypes.c_float * 1)())
    return data[0]
