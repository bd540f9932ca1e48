"""Seeded scenes of flat rectangles, and a model that follows each pixel through them in plain Python."""

import operator
import random
from types import SimpleNamespace

import numpy as np
from OpenGL import GL as gl
from watched_apps import for_version, store

from gl_depth import clear_depth_buffer, set_clear_depth
from gl_depth._driver.loader import native

WIDTH, HEIGHT = 16, 8
TESTS = {
    gl.GL_LESS: operator.lt,
    gl.GL_LEQUAL: operator.le,
    gl.GL_GREATER: operator.gt,
    gl.GL_GEQUAL: operator.ge,
    gl.GL_EQUAL: operator.eq,
    gl.GL_NOTEQUAL: operator.ne,
    gl.GL_ALWAYS: lambda *_: True,
    gl.GL_NEVER: lambda *_: False,
}
VERTEX = "in vec3 place; uniform mat2 turn; void main() { gl_Position = vec4(turn * place.xy, place.z, 1); }"
FRAGMENT = """uniform float gap[2]; out vec4 color;
void main() { if (gl_FragCoord.x > gap[0] && gl_FragCoord.x < gap[1]) discard; color = vec4(1); }"""


def steps(seed, count=14):
    chance = random.Random(seed)

    def box():
        x, y = chance.randrange(WIDTH - 3), chance.randrange(HEIGHT - 2)
        return x, y, chance.randint(3, WIDTH - x), chance.randint(2, HEIGHT - y)

    def maybe(share, value):
        return value if chance.random() < share else None

    def face():
        depth = chance.choice([0.25, 0.25, 0.375, 0.625, 0.75, 0.75, 1, -0.5, 1.5])
        return SimpleNamespace(box=box(), depth=depth, is_back=chance.random() < 0.25)

    for _ in range(count):
        func = chance.choice([gl.GL_LESS] * 4 + list(TESTS))
        yield SimpleNamespace(
            kind=chance.choice(["draw"] * 8 + ["clear", "blit"]),
            faces=[face() for _ in range(1 if func == gl.GL_NOTEQUAL else chance.randint(1, 2))],
            func=maybe(0.9, func),
            write=chance.random() < 0.8,
            cull=chance.random() < 0.5,
            scissor=maybe(0.25, box()),
            gap=maybe(0.25, (4, 9)) or (0, 0),
            stencil=maybe(0.3, chance.choice([0, 1])),  # the value that passes. A pass sets it to 1
        )


def holds(box, x, y):
    return box is None or (0 <= x - box[0] < box[2] and 0 <= y - box[1] < box[3])


def model(scene, x, y):
    """(step, outcome, before, after, the step that wrote `before`) for each step that aims at the pixel."""
    depth, stencil, writer = 1, 0, -1
    for index, step in enumerate(scene):
        before, earlier = depth, writer
        faces = [face for face in step.faces if holds(face.box, x, y)]
        fronts = [face.depth for face in faces if not (step.cull and face.is_back)]
        in_range = [z for z in fronts if 0 <= z <= 1]
        if step.kind != "clear" and not (holds(step.faces[0].box, x, y) if step.kind == "blit" else faces):
            continue
        if not holds(step.scissor, x, y):
            outcome = {"scissored"}
        elif step.kind != "draw":
            outcome = {"cleared" if step.kind == "clear" else "copied"}
            if step.write or step.kind == "blit":
                depth, writer = 0.75 if step.kind == "clear" else 0.375, index
        elif not fronts:
            outcome = {"culled"}
        elif not in_range:  # where smaller depth loses, the near plane is at 1
            is_reversed = step.func in (gl.GL_GREATER, gl.GL_GEQUAL)
            outcome = {"near-clipped" if (z < 0) != is_reversed else "far-clipped" for z in fronts}
        elif step.gap[0] <= x < step.gap[1]:
            outcome = {"discarded"}
        elif step.stencil not in (None, stencil):
            outcome = {"stencil-failed"}
        else:
            outcome = {"depth-failed"}
            for z in in_range:
                if step.stencil in (None, stencil) and (not step.func or TESTS[step.func](z, depth)):
                    outcome, stencil = {"passed"}, stencil if step.stencil is None else 1
                    if step.func and step.write:
                        depth, writer = z, index
        yield index, outcome, before, depth, earlier


def framebuffer(samples):
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name := gl.glGenFramebuffers(1))
    images = (gl.GL_COLOR_ATTACHMENT0, gl.GL_RGBA8), (gl.GL_DEPTH_ATTACHMENT, gl.GL_DEPTH24_STENCIL8)
    for attachment, format in images:
        gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, image := gl.glGenRenderbuffers(1))
        store(samples, format, WIDTH, HEIGHT)
        gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, image)
    gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, gl.GL_STENCIL_ATTACHMENT, gl.GL_RENDERBUFFER, image)
    return name


def set_up(api, samples):
    """Return the program, and a framebuffer to blit from."""
    source = framebuffer(samples)
    clear_depth_buffer(0.375)
    framebuffer(samples)
    gl.glViewport(0, 0, WIDTH, HEIGHT)
    program = gl.glCreateProgram()
    header = "#version 300 es\nprecision highp float;\n" if api == "es" else "#version 330\n"
    for kind, text in ((gl.GL_VERTEX_SHADER, VERTEX), (gl.GL_FRAGMENT_SHADER, FRAGMENT)):
        gl.glShaderSource(shader := gl.glCreateShader(kind), for_version(header + text, kind))
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
    gl.glBindAttribLocation(program, 3, "place")
    gl.glLinkProgram(program)
    gl.glUseProgram(program)
    gl.glUniformMatrix2fv(gl.glGetUniformLocation(program, "turn"), 1, False, np.float32([0, 1, 1, 0]))
    gl.glBindVertexArray(gl.glGenVertexArrays(1))
    gl.glBindBuffer(gl.GL_ARRAY_BUFFER, gl.glGenBuffers(1))
    gl.glEnableVertexAttribArray(3)
    native.glVertexAttribPointer(3, 3, gl.GL_FLOAT, False, 0, None)
    return program, source


def play(scene, program, source):
    def switch(capability, on):
        (gl.glEnable if on else gl.glDisable)(capability)

    gl.glDisable(gl.GL_SCISSOR_TEST)
    gl.glDepthMask(True)
    set_clear_depth(1)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT | gl.GL_STENCIL_BUFFER_BIT)
    for index, step in enumerate(scene):
        switch(gl.GL_DEPTH_TEST, step.func)
        switch(gl.GL_CULL_FACE, step.cull)
        switch(gl.GL_SCISSOR_TEST, step.scissor)
        switch(gl.GL_STENCIL_TEST, step.stencil is not None)
        gl.glDepthFunc(step.func or gl.GL_LESS)
        gl.glDepthMask(step.write or step.kind == "blit")
        gl.glScissor(*step.scissor or (0, 0, 0, 0))
        gl.glStencilFunc(gl.GL_EQUAL, step.stencil or 0, 255)
        gl.glStencilOp(gl.GL_KEEP, gl.GL_KEEP, gl.GL_KEEP if step.stencil else gl.GL_INCR)
        gl.glUniform1fv(gl.glGetUniformLocation(program, "gap"), 2, np.float32(step.gap))
        set_clear_depth(0.75)
        if step.kind == "blit":
            gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, source)
        vertices = []
        for face in step.faces:
            x, y, width, height = face.box
            corners = [(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)][:: -1 if face.is_back else 1]
            vertices += [((y + v * height) / HEIGHT, (x + u * width) / WIDTH, face.depth) for u, v in corners]
        gl.glBufferData(gl.GL_ARRAY_BUFFER, np.float32(vertices) * 2 - 1, gl.GL_STREAM_DRAW)
        x, y, width, height = step.faces[0].box
        call = {
            "draw": f"gl.glDrawArrays(gl.GL_TRIANGLES, 0, {len(vertices)})",
            "clear": "gl.glClear(gl.GL_DEPTH_BUFFER_BIT)",
            "blit": f"gl.glBlitFramebuffer(*{(x, y, x + width, y + height)} * 2, 0x100, gl.GL_NEAREST)",
        }[step.kind]
        exec(compile("\n" * index + call, "<scene>", "exec"))  # so that each step has a line of its own
