"""Plain GL calls that the witnesses share."""

import ctypes

from OpenGL import GL

D16, D24, D32F = GL.GL_DEPTH_COMPONENT16, GL.GL_DEPTH_COMPONENT24, GL.GL_DEPTH_COMPONENT32F
D24S8 = GL.GL_DEPTH24_STENCIL8


def generate(function):
    function(1, names := (ctypes.c_uint * 1)())
    return names[0]


def texture(gl, internal, levels=1, samples=0):
    name = generate(gl.glGenTextures)
    if samples:
        gl.glBindTexture(GL.GL_TEXTURE_2D_MULTISAMPLE, name)
        gl.glTexStorage2DMultisample(GL.GL_TEXTURE_2D_MULTISAMPLE, samples, internal, 64, 64, True)
    else:
        gl.glBindTexture(GL.GL_TEXTURE_2D, name)
        gl.glTexStorage2D(GL.GL_TEXTURE_2D, levels, internal, 64, 64)
    return name


def attach(gl, name, point=GL.GL_DEPTH_ATTACHMENT, level=0):
    gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, framebuffer := generate(gl.glGenFramebuffers))
    gl.glFramebufferTexture(GL.GL_FRAMEBUFFER, point, name, level)
    gl.glDrawBuffer(GL.GL_NONE)
    gl.glReadBuffer(GL.GL_NONE)
    return framebuffer


def target(gl, internal, depth=1.0, samples=0):
    point = GL.GL_DEPTH_STENCIL_ATTACHMENT if internal == D24S8 else GL.GL_DEPTH_ATTACHMENT
    framebuffer = attach(gl, texture(gl, internal, samples=samples), point)
    clear(gl, depth)
    return framebuffer


def window(gl):
    gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)


def clear(gl, depth):
    gl.glClearDepth(depth)
    gl.glClear(GL.GL_DEPTH_BUFFER_BIT)


def quad(gl, depth, function=GL.GL_ALWAYS):
    """Cover the viewport. A `function` of None turns the depth test off."""
    (gl.glEnable if function else gl.glDisable)(GL.GL_DEPTH_TEST)
    gl.glDepthFunc(function or GL.GL_ALWAYS)
    gl.glBegin(GL.GL_TRIANGLES)
    for x, y in (-1, -1), (3, -1), (-1, 3):
        gl.glVertex3f(x, y, 2 * depth - 1)
    gl.glEnd()


def read(gl, x=1, y=1):
    gl.glReadPixels(x, y, 1, 1, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, value := (ctypes.c_float * 1)())
    return value[0]


def differs(gl, depth, x=1, y=1):
    return abs(read(gl, x, y) - depth) > 0.01


def copy(gl, source, destination):
    gl.glBlitNamedFramebuffer(
        source, destination, 0, 0, 64, 64, 0, 0, 64, 64, GL.GL_DEPTH_BUFFER_BIT, GL.GL_NEAREST
    )
    gl.glBindFramebuffer(GL.GL_FRAMEBUFFER, destination)


def shade(gl, body, declarations=""):
    source = f"#version 400 compatibility\n{declarations}\nvoid main() {{ {body} }}"
    shader, program = gl.glCreateShader(GL.GL_FRAGMENT_SHADER), gl.glCreateProgram()
    gl.glShaderSource(shader, 1, (ctypes.c_char_p * 1)(source.encode()), None)
    gl.glCompileShader(shader)
    gl.glAttachShader(program, shader)
    gl.glLinkProgram(program)
    gl.glUseProgram(program)


def sample(gl, expression="texture(t, vec2(0.5)).r", sampler="sampler2D"):
    """Write a lookup in the texture of unit 0 to the window's depth."""
    window(gl)
    shade(gl, f"gl_FragDepth = {expression};", f"uniform {sampler} t;")
    quad(gl, 0)


def upload(gl, value=0x8000):
    data = (ctypes.c_ushort * 4096)(*[value] * 4096)
    gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 64, 64, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT, data)
