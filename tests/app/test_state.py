import ctypes
import dataclasses
import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from OpenGL import GL

import gl_depth as g
from gl_depth._driver.loader import native

CHECKED = {
    "set_depth_mask": lambda: g.set_depth_mask(False),
    "get_depth_mask": g.get_depth_mask,
    "set_clear_depth": lambda: g.set_clear_depth(0.5),
    "get_clear_depth": g.get_clear_depth,
    "current": g.DepthState.current,
    "apply": g.DepthState(write=False).apply,
    "depth_state": g.depth_state(write=False)(lambda: None),
    "clear_depth_buffer": g.clear_depth_buffer,
    "read_depth": g.read_depth,
    "diagnose": g.diagnose,
}
every_checked_call = pytest.mark.parametrize("call", CHECKED.values(), ids=CHECKED)
CHANGED = g.DepthState(False, True, g.DepthFunc.GEQUAL, 0.25, (0.75, 0.5))


@every_checked_call
def test_no_context(call):
    with pytest.raises(g.NoContextError, match="headless_context"):
        call()


def test_a_context_on_another_thread_does_not_count(gl_context):
    with ThreadPoolExecutor() as pool, pytest.raises(g.NoContextError):
        pool.submit(g.get_depth_mask).result()


@every_checked_call
def test_between_begin_and_end(call):
    with g.headless_context("compat"):
        native.glBegin(GL.GL_POINTS)
        with pytest.raises(g.InvalidOperationError, match="glBegin"):
            call()
        native.glEnd()
        assert g.DepthState.current() == g.DepthState()


@every_checked_call
def test_errors_are_neither_made_nor_swallowed(call, api):
    with g.headless_context(api):
        call()
        assert g.glGetError() == g.GL_NO_ERROR
        g.glDepthMask(True)
        g.glDepthFunc(0)
        call()
        assert g.glGetError() == g.GL_INVALID_ENUM


def test_clear_value(api):
    with g.headless_context(api):
        for given, kept in ((0.25, 0.25), (7, 1.0), (-math.inf, 0.0)):
            g.set_clear_depth(given)
            assert g.get_clear_depth() == kept
        with pytest.raises(ValueError, match="NaN"):
            g.set_clear_depth(math.nan)


def test_changes_by_other_libraries_are_seen(gl_context):
    g.set_depth_mask(True)
    GL.glDepthMask(False)
    assert g.get_depth_mask() is False
    g.set_depth_mask(True)
    assert GL.glGetBooleanv(GL.GL_DEPTH_WRITEMASK)


def test_snapshot(api):
    with g.headless_context(api):
        CHANGED.apply()
        assert g.DepthState.current() == CHANGED
        assert g.DepthState.current().func is g.DepthFunc.GEQUAL
    with pytest.raises(dataclasses.FrozenInstanceError):
        CHANGED.write = True


def test_scope_restores_after_an_exception(api):
    seen = []

    @g.depth_state(**vars(CHANGED))
    def fails():
        seen.append(g.DepthState.current())
        raise KeyError

    with g.headless_context(api):
        for _ in range(2):
            with pytest.raises(KeyError):
                fails()
            assert g.DepthState.current() == g.DepthState()
    assert seen == [CHANGED, CHANGED]


def test_scopes_nest_and_restore_only_what_they_name(gl_context):
    no_writes = g.depth_state(write=False)
    with no_writes:
        with g.depth_state(write=True), no_writes:
            g.glDepthFunc(g.GL_NEVER)
        assert g.get_depth_mask() is False
    assert g.DepthState.current() == g.DepthState(func=g.GL_NEVER)


@pytest.mark.parametrize(
    ("bad", "error"),
    [
        ({"func": 7}, ValueError),
        ({"func": "less"}, TypeError),
        ({"clear_value": math.nan}, ValueError),
        ({"range": (0, 1, 2)}, ValueError),
        ({"range": 1}, ValueError),
        ({"test": "yes"}, TypeError),
    ],
)
def test_bad_scope_changes_nothing(gl_context, bad, error):
    with pytest.raises(error), g.depth_state(write=False, **bad):
        pass
    assert g.DepthState.current() == g.DepthState()


def test_forced_clear_passes_every_obstacle_and_restores_it(api, assert_depth):
    with g.headless_context(api):
        CHANGED.apply()
        GL.glScissor(1, 2, 3, 4)
        obstacles = (GL.GL_SCISSOR_TEST, GL.GL_RASTERIZER_DISCARD)
        for obstacle in obstacles:
            GL.glEnable(obstacle)
        g.clear_depth_buffer(0.5, force=True)
        assert_depth(0.5)
        g.clear_depth_buffer(force=True)
        assert_depth(0.25)
        assert g.DepthState.current() == CHANGED
        assert all(map(GL.glIsEnabled, obstacles))


def test_plain_clear_obeys_the_scissor(gl_context):
    g.clear_depth_buffer(1.0)
    GL.glScissor(1, 2, 3, 4)
    GL.glEnable(GL.GL_SCISSOR_TEST)
    g.clear_depth_buffer(0.0)
    assert (g.read_depth() == 0).sum() == 12


def test_forced_clear_keeps_each_viewports_scissor_switch(gl_context):
    GL.glEnablei(GL.GL_SCISSOR_TEST, 0)
    GL.glEnablei(GL.GL_SCISSOR_TEST, 2)
    g.clear_depth_buffer(force=True)
    assert [bool(GL.glIsEnabledi(GL.GL_SCISSOR_TEST, index)) for index in range(3)] == [True, False, True]


def test_clear_of_an_incomplete_framebuffer(gl_context):
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, GL.glGenFramebuffers(1))
    with pytest.raises(g.FramebufferError, match="incomplete"):
        g.clear_depth_buffer()
    assert g.glGetError() == g.GL_NO_ERROR


def test_other_viewports_keep_their_range(gl_context):
    GL.glDepthRangeIndexed(1, 0.25, 0.5)
    with g.depth_state(range=(1, 0)):
        assert g.DepthState.current().range == (1, 0)
    native.glGetFloati_v(GL.GL_DEPTH_RANGE, 1, ends := (ctypes.c_float * 2)())
    assert list(ends) == [0.25, 0.5]
