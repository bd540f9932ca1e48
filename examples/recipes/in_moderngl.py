"""moderngl, under the gl_context fixture: pytest examples/recipes/in_moderngl.py"""

import moderngl
import numpy as np
import pytest
from pyglm import glm

from gl_depth import Camera, HeadlessContext, read_depth


@pytest.fixture
def ctx(gl_context: HeadlessContext) -> moderngl.Context:
    moderngl.init_context()  # or get_context() gives the last test's, which is gone
    return moderngl.get_context()


@pytest.mark.parametrize("away", [5, 50])
def test_a_plane(ctx: moderngl.Context, away: float) -> None:
    projection, view = glm.perspective(glm.radians(45), 2, 0.1, 100), glm.translate((0, 0, -away))
    program = ctx.program(
        "#version 330\nuniform mat4 matrix; in vec2 corner;"
        "void main() { gl_Position = matrix * vec4(corner, 0, 1); }",
        "#version 330\nout vec4 color; void main() { color = vec4(1); }",
    )
    program["matrix"].write(projection * view)
    corners = ctx.buffer(np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], np.float32) * away)
    target = ctx.simple_framebuffer((200, 100))
    target.use()
    target.clear()
    ctx.enable(moderngl.DEPTH_TEST)
    ctx.vertex_array(program, corners, "corner").render(moderngl.TRIANGLE_STRIP)

    depth = read_depth(framebuffer=target.glo)
    assert Camera(projection, view).distance(depth)[62, 112] == pytest.approx(away, rel=1e-4)
