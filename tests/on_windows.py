"""The bindings through opengl32.dll. ci/windows runs this; plain pytest does not collect it."""

import ctypes

import pytest

import gl_depth as g
from gl_depth import _loader
from gl_depth._driver import Feature, current_driver


@pytest.fixture
def context():
    with g.headless_context("compat") as context:
        yield context


def test_calls_go_through_opengl32(context):
    assert (context.backend, _loader.active().name) == ("glfw", "opengl32.dll")
    assert isinstance(_loader.active().handle, ctypes.WinDLL)
    assert (g.glDepthMask(False), g.glClearDepth(2.0)) == (None, None)
    assert (g.glGet(g.GL_DEPTH_WRITEMASK), g.glGet(g.GL_DEPTH_CLEAR_VALUE)) == (False, 1.0)
    g.glDepthMask(256)
    assert g.get_depth_mask() is True


def test_clear_read_and_diagnose(context):
    with g.depth_state(write=False, test=True):
        g.clear_depth_buffer(0.25, force=True)
        assert [finding.code for finding in g.diagnose()] == ["mask-off"]
    assert abs(g.read_depth() - 0.25).max() < 1e-6
    assert g.glGetError() == g.GL_NO_ERROR


def test_functions_that_opengl32_does_not_export(context):
    if current_driver().has(Feature.FLOAT_SETTERS):
        g.glClearDepthf(0.5)
        assert g.get_clear_depth() == 0.5
    else:
        with pytest.raises(g.UnsupportedError, match="glClearDepthf"):
            g.glClearDepthf(0.5)


def test_between_begin_and_end(context):
    _loader.native.glBegin(0)
    g.glDepthMask(False)
    with pytest.raises(g.InvalidOperationError):
        g.set_depth_mask(False)
    _loader.native.glEnd()
    assert (g.glGetError(), g.get_depth_mask()) == (g.GL_INVALID_OPERATION, True)


def test_the_outer_context_comes_back(context):
    g.set_clear_depth(0.25)
    with g.headless_context("compat"):
        assert g.get_clear_depth() == 1.0
    assert g.get_clear_depth() == 0.25


def test_no_context():
    for call in (g.get_depth_mask, g.get_clear_depth, g.read_depth):
        with pytest.raises(g.NoContextError):
            call()
