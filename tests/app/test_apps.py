"""gl_depth inside contexts that other libraries made."""

import pytest
from helpers import python

USE = """
import gl_depth as g
g.set_depth_mask(False)
assert not g.get_depth_mask() and "mask-off" in [finding.code for finding in g.diagnose()]
g.clear_depth_buffer(0.25, force=True)
depth = g.read_depth()
print(*depth.shape, round(float(depth.min()), 4), round(float(depth.max()), 4), g.glGetError())
"""
GLFW = "import glfw; glfw.init(); {}; glfw.make_context_current(glfw.create_window(48, 32, '', None, None))"
APPS = {
    "glfw": GLFW.format("pass"),
    "glfw-multisampled": GLFW.format("glfw.window_hint(glfw.SAMPLES, 4)"),
    "glfw-16-bit": GLFW.format(
        "glfw.window_hint(glfw.DEPTH_BITS, 16); glfw.window_hint(glfw.STENCIL_BITS, 0)"
    ),
    "glfw-es": GLFW.format(
        "glfw.window_hint(glfw.CLIENT_API, glfw.OPENGL_ES_API); "
        "glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)"
    ),
    "pyglet": "import pyglet; window = pyglet.window.Window(48, 32); window.switch_to()",
    "pygame": "import pygame; pygame.display.init()\n"
    "pygame.display.gl_set_attribute(pygame.GL_DEPTH_SIZE, 24)\n"
    "pygame.display.set_mode((48, 32), pygame.OPENGL)",
    "moderngl": "import moderngl; context = moderngl.create_standalone_context()\n"
    "target = context.simple_framebuffer((48, 32)); target.use()",
}


@pytest.mark.parametrize("app", APPS)
def test_inside(app):
    assert python(APPS[app] + USE, display=True)[-5:] == ["32", "48", "0.25", "0.25", "0"]


def test_pyglet_sees_the_same_state():
    program = """
        import pyglet, gl_depth as g
        from pyglet import gl
        window = pyglet.window.Window(48, 32)
        for flag in (gl.GL_FALSE, gl.GL_TRUE, gl.GLboolean(0)):
            g.glDepthMask(flag)
            gl.glGetBooleanv(gl.GL_DEPTH_WRITEMASK, seen := gl.GLboolean())
            print(seen.value)
    """
    assert python(program, display=True) == ["0", "1", "0"]


def test_moderngl_applies_its_own_mask_when_it_binds_or_clears():
    program = """
        import moderngl, gl_depth as g
        context = moderngl.create_standalone_context(backend="egl")
        target = context.simple_framebuffer((8, 8))
        for action in (target.use, lambda: target.clear(depth=0.5)):
            g.set_depth_mask(False)
            action()
            print(g.get_depth_mask())
        print(round(float(g.read_depth().mean()), 4))
        with g.depth_state(write=False):
            print(target.depth_mask, g.get_depth_mask())
        target.depth_mask = False
        target.use()
        print(g.get_depth_mask())
    """
    assert python(program) == ["True", "True", "0.5", "True", "False", "False"]
