"""Reading the framebuffer that was meant, whichever is bound."""

import pytest
from helpers import python
from OpenGL import GL

import gl_depth as g


def bindings():
    return [GL.glGetIntegerv(x) for x in (GL.GL_READ_FRAMEBUFFER_BINDING, GL.GL_DRAW_FRAMEBUFFER_BINDING)]


@pytest.mark.parametrize("samples", [0, 4])
def test_a_named_framebuffer_is_read_whole(api, samples):
    with g.headless_context(api, size=(9, 7), samples=samples) as context:
        g.clear_depth_buffer(0.25)
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
        g.clear_depth_buffer(0.75)
        GL.glViewport(1, 1, 2, 2)
        named, window = g.read_depth(framebuffer=context.framebuffer), g.read_depth(framebuffer=0)
        assert (named.shape, window.shape) == ((7, 9), (64, 64))
        assert (named.mean(), window.mean()) == pytest.approx((0.25, 0.75), abs=1e-6)
        assert g.read_depth((0, 0, 2, 1), framebuffer=context.framebuffer).shape == (1, 2)
        assert (bindings(), g.glGetError()) == ([0, 0], 0)


@pytest.mark.parametrize("name", [77, -1, 2**40])
def test_a_name_from_another_context_is_refused_and_not_made(api, name):
    with g.headless_context(api):
        with pytest.raises(g.FramebufferError, match=f"no framebuffer {name}"):
            g.read_depth(framebuffer=name)
        assert not GL.glIsFramebuffer(77)


@pytest.mark.parametrize("viewport", [(0, 0, 99, 8), (-1, 0, 8, 8)])
def test_errors_say_what_was_read_and_where_the_region_came_from(gl_context, viewport):
    GL.glViewport(*viewport)
    name = gl_context.framebuffer
    with pytest.raises(ValueError, match=f"viewport, .* framebuffer {name}, which is 64 x 64"):
        g.read_depth()
    GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, GL.GL_RENDERBUFFER, 0)
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
    with pytest.raises(g.FramebufferError, match=f"framebuffer {name}, has no depth"):
        g.read_depth(framebuffer=name)
    assert bindings() == [0, 0]


@pytest.mark.needs_mesa
def test_gl_2_reads_the_window_while_drawing_elsewhere():
    program = """
        import gl_depth as g
        from gl_depth._driver.loader import native as gl
        from gl_depth._driver.queries import integer
        with g.headless_context("compat", depth_format=None) as context:
            assert context.version.startswith("2.1")
            gl.glBindFramebuffer(0x8D40, 0)
            g.clear_depth_buffer(0.25)
            gl.glBindFramebuffer(0x8CA9, context.framebuffer)
            print(round(float(g.read_depth().mean()), 5), integer(0x8CA6))
            print(g.diagnose()[0].code, g.glGetError())
    """
    assert python(program, env={"MESA_GL_VERSION_OVERRIDE": "2.1"}) == ["0.25", "1", "no-depth-buffer", "0"]


@pytest.mark.needs_mesa
def test_samples_are_resolved_through_the_old_extensions():
    program = """
        import ctypes
        import gl_depth as g
        from gl_depth._driver.loader import native as gl
        with g.headless_context("compat"):
            gl.glGenFramebuffersEXT(1, ctypes.byref(target := ctypes.c_uint()))
            gl.glGenRenderbuffersEXT(1, ctypes.byref(depth := ctypes.c_uint()))
            gl.glBindFramebufferEXT(0x8D40, target)
            gl.glBindRenderbufferEXT(0x8D41, depth)
            gl.glRenderbufferStorageMultisampleEXT(0x8D41, 4, 0x81A6, 64, 64)
            gl.glFramebufferRenderbufferEXT(0x8D40, 0x8D00, 0x8D41, depth)
            gl.glDrawBuffer(0), gl.glReadBuffer(0)
            g.clear_depth_buffer(0.25)
            with g.depth_state(test=True):
                print(len(g.diagnose()))
            print(round(float(g.read_depth().mean()), 5), g.glGetError())
    """
    old = {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_framebuffer_object"}
    assert python(program, env=old) == ["0", "0.25", "0"]
