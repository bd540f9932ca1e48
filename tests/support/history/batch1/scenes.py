"""Plain GL calls for witnesses."""

import ctypes

from OpenGL import GL

from .base import ask
from .programs import build


def floats(*values):
    return (ctypes.c_float * len(values))(*values)


def start(gl, value=1.0, function=GL.GL_ALWAYS):
    gl.glClearDepth(value)
    gl.glClear(GL.GL_DEPTH_BUFFER_BIT | GL.GL_COLOR_BUFFER_BIT)
    gl.glEnable(GL.GL_DEPTH_TEST)
    gl.glDepthFunc(function)


def quad(gl, left, right=None):
    right = left if right is None else right
    gl.glBegin(GL.GL_QUADS)
    for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
        gl.glVertex3f(x, y, left if x < 0 else right)
    gl.glEnd()


def read(gl, x=1, y=1, form=GL.GL_DEPTH_COMPONENT):
    return ask(gl.glReadPixels, x, y, 1, 1, form, GL.GL_FLOAT, kind=ctypes.c_float)


def off(gl, expected, *where):
    return abs(read(gl, *where) - expected) > 0.002


def red(gl):
    return read(gl, form=GL.GL_RED)


def texture(gl, internal=GL.GL_DEPTH_COMPONENT24, size=64, values=(0.5,)):
    """With a level for each value."""
    gl.glBindTexture(GL.GL_TEXTURE_2D, name := ask(gl.glGenTextures, 1))
    for level, value in enumerate(values):
        side = size >> level
        data = floats(*[value] * side**2)
        gl.glTexImage2D(
            GL.GL_TEXTURE_2D, level, internal, side, side, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, data
        )
    gl.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    return name


def array(gl, levels=1):
    """Of two layers that hold 0.5."""
    gl.glBindTexture(target := GL.GL_TEXTURE_2D_ARRAY, name := ask(gl.glGenTextures, 1))
    for level in range(levels):
        shape = 2 >> level, 2 >> level, 2, 0
        gl.glTexImage3D(
            target,
            level,
            GL.GL_DEPTH_COMPONENT24,
            *shape,
            GL.GL_DEPTH_COMPONENT,
            GL.GL_FLOAT,
            floats(*[0.5] * 8),
        )
    return name


def texels(gl, target, level=0):
    return ask(
        gl.glGetTexImage, target, level, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, count=16, kind=ctypes.c_float
    )


def attach(gl, name, level=0, point=GL.GL_DEPTH_ATTACHMENT):
    gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, ask(gl.glGenFramebuffers, 1))
    gl.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, name, level)


def shade(gl, body, declarations=""):
    source = f"#version 130\n{declarations}\nvoid main() {{ {body}; }}"
    gl.glLinkProgram(program := build(gl, [(GL.GL_FRAGMENT_SHADER, source)]))
    gl.glUseProgram(program)


def sample(gl, expression, kind="sampler2D"):
    shade(gl, f"gl_FragColor = vec4({expression})", f"uniform {kind} s;")
    quad(gl, 0)
    return red(gl)
