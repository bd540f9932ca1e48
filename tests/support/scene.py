"""The plain GL calls that witnesses are written in.

A witness takes `gl` in a new context with a 64 x 64 window, and says whether it saw its fault or difference.
"""

import ctypes

import numpy as np
from injection import Queries, Real, ask, floats
from injection.enums import COLOR, D24, D24S8, D32F, DEPTH, DRAW, FLOATS, FRAMEBUFFER, READ, STENCIL
from injection.pixels import point
from OpenGL import GL
from starting import egl_window

from gl_depth._driver.formats import FORMATS

SMALL = 8  # the side of a `small_target`
FLAT = GL.GL_TEXTURE_2D
_NO_OUTPUT = "void main() {}"


def is_witnessed(fault, api="compat", window="d24s8", samples=0):
    with egl_window(api, buffer=FORMATS[window].buffer, samples=samples):
        gl = Real(lambda library, name: library.address(name))
        seen = bool(fault(gl).witness(gl))
        assert not gl.glGetError()
        return seen


def generate(function):
    return ask(function, 1)


def buffer(gl, kind, data):
    gl.glBindBuffer(kind, generate(gl.glGenBuffers))
    gl.glBufferData(kind, ctypes.sizeof(data), data, GL.GL_STATIC_DRAW)


# Textures. Each stays bound.


def mutable(gl, kind=FLAT):
    gl.glBindTexture(kind, name := generate(gl.glGenTextures))
    gl.glTexParameteri(kind, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST)
    return name


def define(gl, size, depth, level=0, kind=FLAT, format=D32F):
    gl.glTexImage2D(kind, level, format, size, size, 0, *FLOATS, floats(*[depth] * size**2))


def texture(gl, format, levels=1, samples=0, kind=FLAT):
    """Immutable, of 64 x 64, with six layers or faces if its kind has any."""
    kind = GL.GL_TEXTURE_2D_MULTISAMPLE if samples else kind
    gl.glBindTexture(kind, name := generate(gl.glGenTextures))
    if samples:
        gl.glTexStorage2DMultisample(kind, samples, format, 64, 64, True)
    elif kind in (GL.GL_TEXTURE_2D_ARRAY, GL.GL_TEXTURE_CUBE_MAP_ARRAY):
        gl.glTexStorage3D(kind, levels, format, 64, 64, 6)
    else:
        gl.glTexStorage2D(kind, levels, format, 64, 64)
    return name


def filled(gl, format, *depths, kind=FLAT):
    """With a level for each depth."""
    name = texture(gl, format, len(depths), kind=kind)
    for level, depth in enumerate(depths):
        gl.glClearTexImage(name, level, *FLOATS, floats(depth))
    gl.glTexParameteri(kind, GL.GL_TEXTURE_MIN_FILTER, GL.GL_NEAREST_MIPMAP_NEAREST)
    return name


def layers(gl, kind=GL.GL_TEXTURE_2D_ARRAY, depth=1.0):
    return filled(gl, D32F, depth, kind=kind)


def view(gl, original, first, count):
    name = generate(gl.glGenTextures)
    gl.glTextureView(name, GL.GL_TEXTURE_2D_ARRAY, original, D32F, 0, 1, first, count)
    return name


def upload(gl, value=0x8000):
    data = (ctypes.c_ushort * 4096)(*[value] * 4096)
    gl.glTexSubImage2D(FLAT, 0, 0, 0, 64, 64, GL.GL_DEPTH_COMPONENT, GL.GL_UNSIGNED_SHORT, data)


def copy_image(gl, source, destination, size=64, level=0):
    gl.glCopyImageSubData(source, FLAT, 0, 0, 0, 0, destination, FLAT, level, 0, 0, 0, size, size, 1)


def texel(gl, name, x=0, y=0, z=0, level=0):
    gl.glGetTextureSubImage(name, level, x, y, z, 1, 1, 1, *FLOATS, 4, value := floats(-1))
    return value[0]


# Framebuffers. Each stays bound.


def window(gl):
    gl.glBindFramebuffer(FRAMEBUFFER, 0)


def attach(gl, name, point=GL.GL_DEPTH_ATTACHMENT, level=0):
    """To a new framebuffer, which has no draw buffer."""
    gl.glBindFramebuffer(FRAMEBUFFER, framebuffer := generate(gl.glGenFramebuffers))
    gl.glFramebufferTexture(FRAMEBUFFER, point, name, level)
    gl.glDrawBuffer(GL.GL_NONE)
    gl.glReadBuffer(GL.GL_NONE)
    return framebuffer


def attach_layer(gl, name, layer):
    framebuffer = attach(gl, 0)
    gl.glFramebufferTextureLayer(FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, name, 0, layer)
    return framebuffer


def renderbuffer(gl, format=D32F, size=64, samples=0):
    """Attach a new one to the bound framebuffer."""
    gl.glBindRenderbuffer(GL.GL_RENDERBUFFER, name := generate(gl.glGenRenderbuffers))
    gl.glRenderbufferStorageMultisample(GL.GL_RENDERBUFFER, samples, format, size, size)
    gl.glFramebufferRenderbuffer(DRAW, point(format), GL.GL_RENDERBUFFER, name)


def add_color(gl, format=GL.GL_RGBA8):
    renderbuffer(gl, format)
    gl.glDrawBuffer(GL.GL_COLOR_ATTACHMENT0)
    gl.glReadBuffer(GL.GL_COLOR_ATTACHMENT0)


def target(gl, format, depth=1.0, samples=0):
    """A framebuffer with a cleared texture."""
    framebuffer = attach(gl, texture(gl, format, samples=samples), point(format))
    clear(gl, depth)
    return framebuffer


def packed(gl, format=D24S8, depth=1.0, stencil=0, levels=1, level=0):
    """The same with stencil. Gives the texture and the framebuffer."""
    framebuffer = attach(gl, name := texture(gl, format, levels), point(format), level)
    gl.glClearBufferfi(GL.GL_DEPTH_STENCIL, 0, depth, stencil)
    return name, framebuffer


def multisample_layers(gl):
    """Two layers of four samples, cleared to 1. Gives the framebuffer of the second."""
    gl.glBindTexture(kind := GL.GL_TEXTURE_2D_MULTISAMPLE_ARRAY, name := generate(gl.glGenTextures))
    gl.glTexStorage3DMultisample(kind, 4, D24, 64, 64, 2, True)
    for layer in 0, 1:
        framebuffer = attach_layer(gl, name, layer)
        clear(gl, 1)
    return framebuffer


def small_target(gl, format, samples=0):
    """A framebuffer with a renderbuffer that is not cleared, on any API."""
    gl.glBindFramebuffer(FRAMEBUFFER, framebuffer := generate(gl.glGenFramebuffers))
    renderbuffer(gl, format, SMALL, samples)
    gl.glViewport(0, 0, SMALL, SMALL)
    return framebuffer


def copy(gl, source, destination, corners=(0, 0, 64, 64) * 2, bits=DEPTH):
    """Blit, and bind the destination."""
    gl.glBindFramebuffer(READ, source)
    gl.glBindFramebuffer(DRAW, destination)
    gl.glBlitFramebuffer(*corners, bits, GL.GL_NEAREST)
    gl.glBindFramebuffer(READ, destination)


# Clears and draws.


def clear(gl, depth):
    gl.glClearDepth(depth)
    gl.glClear(DEPTH)


def scissor(gl, *box):
    gl.glScissor(*box)
    gl.glEnable(GL.GL_SCISSOR_TEST)


def start(gl, depth=1.0, function=GL.GL_LESS):
    """Clear everything, and turn the depth test on."""
    gl.glClearDepth(depth)
    gl.glClear(COLOR | DEPTH | STENCIL)
    gl.glEnable(GL.GL_DEPTH_TEST)
    gl.glDepthFunc(function)


def cover(gl, depth, slope=0):
    """One triangle over the whole viewport. Its depth rises by `slope` from left to right."""
    gl.glBegin(GL.GL_TRIANGLES)
    for x, y in (-1, -1), (3, -1), (-1, 3):
        gl.glVertex3f(x, y, 2 * depth - 1 + slope * (x + 1))
    gl.glEnd()


def quad(gl, depth, function=GL.GL_ALWAYS):
    """Cover the viewport under this depth test. A `function` of None turns it off."""
    (gl.glEnable if function else gl.glDisable)(GL.GL_DEPTH_TEST)
    gl.glDepthFunc(function or GL.GL_ALWAYS)
    cover(gl, depth)


def dot(gl, x, y):
    """A point at depth 0.5 on this pixel."""
    gl.glBegin(GL.GL_POINTS)
    gl.glVertex2f((x + 0.5) / 32 - 1, (y + 0.5) / 32 - 1)
    gl.glEnd()


def link(gl, version="420 compatibility", **stages):
    """A program of the sources that are given as `vertex`, `fragment` and so on."""
    program = gl.glCreateProgram()
    for stage, body in stages.items():
        shader = gl.glCreateShader(getattr(GL, f"GL_{stage.upper()}_SHADER"))
        gl.glShaderSource(shader, 1, (ctypes.c_char_p * 1)(f"#version {version}\n{body}".encode()), None)
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
        gl.glDeleteShader(shader)
    gl.glLinkProgram(program)
    return program


def use(gl, version="420 compatibility", **stages):
    gl.glUseProgram(link(gl, version, **stages))


def shade(gl, body, declarations=""):
    use(gl, fragment=f"{declarations}\nvoid main() {{ {body} }}")


def sample(gl, expression="texture(t, vec2(0.5)).r", sampler="sampler2D"):
    """Write a lookup in the texture of unit 0 to the window's depth."""
    window(gl)
    shade(gl, f"gl_FragDepth = {expression};", f"uniform {sampler} t;")
    quad(gl, 0)


def compare(gl, expression, sampler="sampler2DShadow", kind=FLAT):
    gl.glTexParameteri(kind, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
    sample(gl, expression, sampler)


def _prepare(gl, vertex, fragment):
    use(gl, 150, vertex=vertex, fragment=fragment)
    gl.glBindVertexArray(generate(gl.glGenVertexArrays))
    gl.glEnable(GL.GL_DEPTH_TEST)
    gl.glClear(DEPTH)


def primitives(gl, mode, *vertices, fragment=_NO_OUTPUT):
    """Clear a small target, and draw through these (x, y, depth) in window coordinates, in either profile."""
    places = (f"vec4({2 * x / SMALL - 1}, {2 * y / SMALL - 1}, {2 * z - 1}, 1)" for x, y, z in vertices)
    _prepare(gl, f"void main() {{ gl_Position = vec4[]({', '.join(places)})[gl_VertexID]; }}", fragment)
    gl.glDrawArrays(mode, 0, len(vertices))


def band(gl, depth, left=0.0, right=SMALL, **shaders):
    primitives(
        gl, GL.GL_TRIANGLE_STRIP, *((x, y, depth) for x in (left, right) for y in (0, SMALL)), **shaders
    )


def from_buffer(gl, mode, *coordinates):
    """As `primitives`, but from a vertex buffer of clip coordinates."""
    _prepare(gl, "in vec4 place; void main() { gl_Position = place; }", _NO_OUTPUT)
    buffer(gl, GL.GL_ARRAY_BUFFER, floats(*coordinates))
    gl.glVertexAttribPointer(0, 4, GL.GL_FLOAT, 0, 0, None)
    gl.glEnableVertexAttribArray(0)
    gl.glDrawArrays(mode, 0, len(coordinates) // 4)


# Reading results.


def read(gl, x=1, y=1, layout=GL.GL_DEPTH_COMPONENT):
    gl.glReadPixels(x, y, 1, 1, layout, GL.GL_FLOAT, value := floats(0))
    return value[0]


def differs(gl, depth, x=1, y=1):
    return abs(read(gl, x, y) - depth) > 0.001


def clear_is_wrong(gl):
    clear(gl, 0.5)
    return differs(gl, 0.5)


def draw_is_wrong(gl, expected=0.5):
    """Whether a quad at 0.5, which always passes, leaves another depth than this."""
    quad(gl, 0.5)
    return differs(gl, expected)


def copy_is_wrong(gl, source, destination, *corners):
    """Of a source that holds 0.5."""
    copy(gl, source, destination, *corners)
    return differs(gl, 0.5)


def lookup_is_wrong(gl, expected, *lookup):
    sample(gl, *lookup)
    return differs(gl, expected)


def comparison_is_wrong(gl, expected, *lookup):
    compare(gl, *lookup)
    return differs(gl, expected)


def byte(gl, layout=GL.GL_RED, x=1, y=1):
    """The stencil or the first colour component of a pixel."""
    gl.glReadPixels(x, y, 1, 1, layout, GL.GL_UNSIGNED_BYTE, value := (ctypes.c_ubyte * 4)())
    return value[0]


def samples_passed(gl, draw, *arguments, kind=GL.GL_SAMPLES_PASSED):
    gl.glBeginQuery(kind, query := generate(gl.glGenQueries))
    draw(gl, *arguments)
    gl.glEndQuery(kind)
    return ask(gl.glGetQueryObjectuiv, query, GL.GL_QUERY_RESULT)


def depths(gl, x=0):
    """All of a small target."""
    pixels = np.zeros((SMALL, SMALL), "f4")
    gl.glReadPixels(x, 0, SMALL, SMALL, *FLOATS, pixels.ctypes.data)
    assert not gl.glGetError()
    return pixels.astype(float)


def cleared(gl, format, depth):
    small_target(gl, format)
    clear(gl, depth)
    return depths(gl)[0, 0]


def drawn(gl, format, depth, **shaders):
    small_target(gl, format)
    band(gl, depth, **shaders)
    return depths(gl)[0, 0]


def resolved(gl, format):
    """A small target's depth after a blit."""
    copy(gl, Queries(gl).framebuffer(), small_target(gl, format), (0, 0, SMALL, SMALL) * 2)
    return depths(gl)


def reported(gl, format):
    """The bits that a renderbuffer is said to have, and whether they are a float."""
    small_target(gl, format)
    return Queries(gl).bits(), Queries(gl).is_float()
