"""What an app would do around gl_depth's calls, through PyOpenGL."""

from OpenGL import GL
from OpenGL.GL import shaders

VERTEX = """uniform float depth;
void main() {
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 2.0 * depth - 1.0, 1.0);
}
"""
FRAGMENT = "out lowp vec4 color; void main() { color = vec4(1.0); }"


def use_program(api):
    version = "#version 300 es\n" if api == "es" else "#version 150\n"
    program = GL.glCreateProgram()
    for source, stage in ((VERTEX, GL.GL_VERTEX_SHADER), (FRAGMENT, GL.GL_FRAGMENT_SHADER)):
        GL.glAttachShader(program, shaders.compileShader(version + source, stage))
    GL.glLinkProgram(program)
    GL.glUseProgram(program)
    GL.glBindVertexArray(GL.glGenVertexArrays(1))
    return program


def draw(api, depth):
    GL.glUniform1f(GL.glGetUniformLocation(use_program(api), "depth"), depth)
    GL.glDrawArrays(GL.GL_TRIANGLES, 0, 3)


def clear_box(box, depth):
    GL.glEnable(GL.GL_SCISSOR_TEST)
    GL.glScissor(*box)
    GL.glClearBufferfv(GL.GL_DEPTH, 0, [depth])
    GL.glDisable(GL.GL_SCISSOR_TEST)
