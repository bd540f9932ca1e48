"""Each test shows a problem that apps meet, and then the call that solves it."""

import ctypes

import numpy as np
import pytest
from drawing import draw
from OpenGL import GL

import gl_depth as g
from gl_depth._driver.loader import native


def codes():
    return [finding.code for finding in g.diagnose()]


def test_a_mask_left_off_blocks_the_next_clear(api, assert_depth):
    with g.headless_context(api):
        g.clear_depth_buffer(0.25)
        g.glDepthMask(False)
        g.glClear(g.GL_DEPTH_BUFFER_BIT)
        with pytest.warns(g.BlockedClearWarning, match="force=True") as warned:
            g.clear_depth_buffer()
        assert warned[0].filename == __file__
        assert_depth(0.25)
        assert "mask-off" in codes()

        g.clear_depth_buffer(force=True)
        assert_depth(1.0)


def test_with_the_test_off_nothing_is_written(api, assert_depth):
    with g.headless_context(api):
        g.clear_depth_buffer()
        draw(api, 0.25)
        assert_depth(1.0)
        assert codes() == ["test-disabled"]

        with g.depth_state(test=True):
            assert codes() == []
            draw(api, 0.25)
        assert_depth(0.25)


def test_the_framebuffer_has_no_depth_buffer(api):
    with g.headless_context(api, depth_format=None), g.depth_state(test=True):
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        g.clear_depth_buffer(0.0)
        draw(api, 0.75)
        assert set(bytes(GL.glReadPixels(0, 0, 1, 1, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE))) == {255}

        assert codes() == ["no-depth-buffer"]
        with pytest.raises(g.FramebufferError, match="no depth buffer"):
            g.read_depth()


@pytest.mark.parametrize(("api", "samples"), [("es", 0), ("core", 4)])
def test_reading_fails_on_es_and_with_multisampling(api, samples):
    with g.headless_context(api, samples=samples):
        g.clear_depth_buffer(0.25)
        native.glReadPixels(0, 0, 64, 64, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, (ctypes.c_float * 4096)())
        assert g.glGetError() == g.GL_INVALID_OPERATION

        assert g.read_depth() == pytest.approx(np.full((64, 64), 0.25), abs=2e-7)


def test_depth_is_not_proportional_to_distance():
    near, far, distance = 0.5, 100, 7
    with g.headless_context("compat"), g.depth_state(test=True):
        g.clear_depth_buffer()
        GL.glFrustum(-1, 1, -1, 1, near, far)
        GL.glTranslatef(0, 0, -distance)
        GL.glRectf(-99, -99, 99, 99)
        depth = g.read_depth()
    assert (near + depth * (far - near) > 90).all()

    assert g.linearize_depth(depth, near, far) == pytest.approx(distance, rel=1e-5)
