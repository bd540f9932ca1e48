"""One way to draw quads on every API, so that an app can be tried on several kinds of framebuffer."""

import ctypes
from dataclasses import dataclass

import numpy as np
from OpenGL import GL as gl
from watched_apps import for_version, store

from gl_depth._driver.loader import native

VERTEX = """uniform mat4 lens; layout(location=0) in vec3 place; layout(location=1) in vec4 paint;
flat out vec4 tint; void main() { tint = paint; gl_Position = lens * vec4(place, 1); }"""


def quad(distance, color, half=1.0, x=0.0, tilt=0.0):
    """Its corners, each a position and a colour. With a tilt, it leans away along both axes."""
    corners = [(x + u * half, v * half) for u, v in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    return [(u, v, -distance - tilt * (v + u / 3), *color) for u, v in corners]


@dataclass
class Stage:
    api: str
    size: tuple = (64, 64)
    samples: int = 0
    depth: int = gl.GL_DEPTH_COMPONENT24
    is_reversed: bool = False

    def set_up(self):
        self.screen = self.framebuffer()
        gl.glEnable(gl.GL_DEPTH_TEST)
        self.strict, self.lenient = gl.GL_LESS, gl.GL_LEQUAL
        if self.is_reversed:
            self.strict, self.lenient = gl.GL_GREATER, gl.GL_GEQUAL
            gl.glClipControl(gl.GL_LOWER_LEFT, gl.GL_ZERO_TO_ONE)
            gl.glClearDepth(0)
        gl.glDepthFunc(self.strict)
        if self.api != "compat":
            gl.glBindVertexArray(gl.glGenVertexArrays(1))
            gl.glBindBuffer(gl.GL_ARRAY_BUFFER, gl.glGenBuffers(1))
            for index, count in enumerate((3, 4)):
                gl.glEnableVertexAttribArray(index)
                native.glVertexAttribPointer(index, count, gl.GL_FLOAT, 0, 28, ctypes.c_void_p(12 * index))
            self.shade()
        self.lens()

    def framebuffer(self, color=gl.GL_RGBA8):
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name := gl.glGenFramebuffers(1))
        for attachment, format in ((gl.GL_COLOR_ATTACHMENT0, color), (gl.GL_DEPTH_ATTACHMENT, self.depth)):
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, image := gl.glGenRenderbuffers(1))
            store(self.samples, format, *self.size)
            gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, image)
        gl.glViewport(0, 0, *self.size)
        return name

    def shade(self, declarations="", body=""):
        self.program = gl.glCreateProgram()
        header = "#version 310 es\nprecision highp float;\n" if self.api == "es" else "#version 330\n"
        fragment = f"flat in vec4 tint; out vec4 color; {declarations} void main() {{ color = tint; {body} }}"
        for kind, source in ((gl.GL_VERTEX_SHADER, VERTEX), (gl.GL_FRAGMENT_SHADER, fragment)):
            gl.glShaderSource(shader := gl.glCreateShader(kind), for_version(header + source, kind))
            gl.glCompileShader(shader)
            gl.glAttachShader(self.program, shader)
        gl.glBindAttribLocation(self.program, 0, "place")
        gl.glLinkProgram(self.program)
        gl.glUseProgram(self.program)

    def lens(self, near=0.5, far=100.0, zero_to_one=False):
        low = 0 if zero_to_one or self.is_reversed else -1
        near, far = (far, near) if self.is_reversed else (near, far)
        scale = np.divide((1 - low) * near * far, near - far)
        rows = np.float32([[1.5, 0, 0, 0], [0, 1.5, 0, 0], [0, 0, scale / far - 1, scale], [0, 0, -1, 0]])
        if self.api == "compat":
            gl.glMatrixMode(gl.GL_PROJECTION)
            gl.glLoadTransposeMatrixf(rows)
        else:
            gl.glUniformMatrix4fv(gl.glGetUniformLocation(self.program, "lens"), 1, False, rows.T.copy())

    def draw(self, *quads, lines=False):
        """All in one draw."""
        order = (0, 1, 1, 2, 2, 3, 3, 0) if lines else (0, 1, 2, 0, 2, 3)
        vertices = np.float32([each[i] for each in quads for i in order])
        mode = gl.GL_LINES if lines else gl.GL_TRIANGLES
        if self.api != "compat":
            gl.glBufferData(gl.GL_ARRAY_BUFFER, vertices, gl.GL_STREAM_DRAW)
            native.glDrawArrays(mode, 0, len(vertices))
            return
        gl.glBegin(mode)
        for vertex in vertices.tolist():
            gl.glColor4f(*vertex[3:])
            gl.glVertex3f(*vertex[:3])
        gl.glEnd()


STAGES = {
    "fixed": Stage("compat"),
    "es": Stage("es", (90, 70)),
    "multisampled": Stage("core", (200, 120), samples=4),
    "reversed": Stage("core", (50, 80), depth=gl.GL_DEPTH_COMPONENT32F, is_reversed=True),
}
