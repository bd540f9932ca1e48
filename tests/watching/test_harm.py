"""A finding needs harm that a viewer could see. Each app runs on several kinds of framebuffer."""

import ctypes
import threading
from contextlib import ExitStack

import numpy as np
import pytest
from OpenGL import GL as gl
from watched_apps import BLUE, BOTH, GREEN, RED, blend, flat
from watched_stage import STAGES, Stage, quad

import gl_depth
from gl_depth._driver.loader import native
from gl_depth.watching.session import Session

PANE = 1, 1, 1, 0.2
each_stage = pytest.mark.parametrize("stage", STAGES.values(), ids=STAGES)


@pytest.fixture(scope="module", autouse=True)
def _hooks_stay_in():
    """Putting the hooks in would take most of each test."""
    session = Session(lambda finding: None, (), sample=False)
    session.start()
    yield
    session.stop()


def watch(stage, app, frames=2):
    with gl_depth.headless_context(stage.api), gl_depth.watch() as findings:
        stage.set_up()
        for frame in range(frames):
            app(frame)
        assert not gl.glGetError()
    return findings


def codes(stage, app, frames=2):
    return [x.code for x in watch(stage, app, frames)]


@each_stage
@pytest.mark.parametrize("is_flat", [True, False])
@pytest.mark.parametrize("in_one_draw", [True, False])
def test_a_silhouette_needs_no_depth(stage, is_flat, in_one_draw):
    def app(frame):
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.glClear(BOTH)
        shapes = quad(3, RED), quad(6, RED if is_flat else (0.9, 0, 0, 1), 2, 1)
        for batch in [shapes] if in_one_draw else zip(shapes):
            stage.draw(*batch)

    assert codes(stage, app) == ["test-disabled"] * (not is_flat)


def shaded_box():
    corners = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]) + np.array(
        [0.4, 0.3, -5]
    )
    faces = (0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)
    return [[(*corners[i], 1 - n / 6, n / 6, 1, 1) for i in face] for n, face in enumerate(faces)]


@each_stage
@pytest.mark.parametrize("in_one_draw", [True, False])
def test_the_edges_of_a_wireframe_may_meet(stage, in_one_draw):
    def app(frame):
        gl.glClear(BOTH)
        for by_mode in (False, True)[: 1 if stage.api == "es" else 2]:
            gl.glClear(BOTH)
            stage.draw(quad(9, GREEN, 4))
            if by_mode:
                gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_LINE)
            for batch in [shaded_box()] if in_one_draw else zip(shaded_box()):
                stage.draw(*batch, lines=not by_mode)
            if by_mode:
                gl.glPolygonMode(gl.GL_FRONT_AND_BACK, gl.GL_FILL)

    assert codes(stage, app) == []


def test_the_faces_of_a_wireframe_may_each_have_a_call():
    def app(frame):
        gl.glClear(BOTH)
        *sides, back, front = shaded_box()
        stage.draw(*sides, lines=True)
        stage.draw(back, lines=True)
        stage.draw(front, lines=True)

    stage = STAGES["fixed"]
    assert codes(stage, app) == []


@pytest.mark.parametrize("name", ["fixed", "es", "reversed"])
def test_lines_that_are_lost_in_a_surface(name):
    def app(frame):
        gl.glClear(BOTH)
        stage.draw(quad(3, RED, 2))
        stage.draw(quad(3, GREEN), lines=True)

    stage = STAGES[name]
    assert codes(stage, app) == ["depth-tie"]


def test_an_axis_that_is_lost_in_a_grid():
    def app(frame):
        gl.glClear(BOTH)
        stage.draw(grid := quad(3, RED), lines=True)
        gl.glColor4fv(GREEN)
        gl.glBegin(gl.GL_LINES)
        for vertex in grid[:2]:
            gl.glVertex3f(*vertex[:3])
        gl.glEnd()

    stage = STAGES["fixed"]
    assert codes(stage, app) == ["depth-tie"]


@each_stage
@pytest.mark.parametrize("format", [gl.GL_SRGB8_ALPHA8, gl.GL_R8])
def test_a_repeated_draw_is_compared_as_it_is_stored(stage, format):
    def app(frame, second):
        if not frame:
            stage.framebuffer(format)
        if stage.api != "es":
            gl.glEnable(gl.GL_FRAMEBUFFER_SRGB)
        gl.glClear(BOTH)
        stage.draw(quad(3, (0.2, 0.4, 0.6, 1)))
        stage.draw(quad(3, second))

    assert codes(stage, lambda frame: app(frame, (0.2, 0.4, 0.6, 1))) == []
    assert codes(stage, lambda frame: app(frame, RED)) == ["depth-tie"]


@each_stage
@pytest.mark.parametrize("repair", [None, "offset", "same vertices"])
def test_a_label_on_a_tilted_map(stage, repair):
    tilt = 1.1

    def app(frame):
        gl.glDepthFunc(stage.lenient)
        gl.glClear(BOTH)
        stage.draw(ground := quad(4, RED, 2, tilt=tilt))
        if repair == "offset":
            gl.glEnable(gl.GL_POLYGON_OFFSET_FILL)
            gl.glPolygonOffset(*[1 if stage.is_reversed else -1] * 2)
        blend()
        decal = [(*x[:3], 0, 1, 0, 0.6) for x in ground]
        stage.draw(decal if repair == "same vertices" else quad(4, GREEN, 0.8, 0.1 + frame / 7, tilt))
        gl.glDisable(gl.GL_POLYGON_OFFSET_FILL)
        gl.glDisable(gl.GL_BLEND)

    findings = watch(stage, app, 3)
    assert [x.code for x in findings] == ["depth-tie"] * (not repair)
    assert all("lets the later win" not in x.fix for x in findings)


@pytest.mark.parametrize("kind", ["mask", "pre-pass", "painted"])
def test_depth_may_serve_as_a_stencil_in_2d(kind):
    def app(frame):
        flat()
        gl.glClear(BOTH)
        gl.glColorMask(*[kind == "painted"] * 4)
        stage.draw(quad(0, RED, 0.7))
        gl.glColorMask(1, 1, 1, 1)
        stage.draw(quad(0, GREEN, 0.7 if kind == "pre-pass" else 0.9))

    stage = STAGES["fixed"]
    assert codes(stage, app) == ["depth-tie"] * (kind != "mask")


@each_stage
@pytest.mark.parametrize("in_one_draw", [True, False])
@pytest.mark.parametrize("repair", [None, "sorted", "nearly opaque", "nothing to see"])
def test_a_pane_that_writes_depth(stage, in_one_draw, repair):
    def app(frame):
        blend()
        gl.glClearColor(*(GREEN if repair == "nothing to see" else BLUE))
        gl.glClear(BOTH)
        shapes = quad(3, (1, 1, 1, 0.97) if repair == "nearly opaque" else PANE), quad(6, GREEN, 2, 1)
        shapes = shapes[:: -1 if repair == "sorted" else 1]
        for batch in [shapes] if in_one_draw else zip(shapes):
            stage.draw(*batch)

    findings = watch(stage, app)
    assert [x.code for x in findings] == ["invisible-occluder"] * (not repair)
    assert all("80%" in x.message for x in findings)


@each_stage
def test_a_glow_that_writes_depth(stage):
    def app(frame, writes):
        gl.glClear(BOTH)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFunc(gl.GL_ONE, gl.GL_ONE)
        gl.glDepthMask(writes)
        stage.draw(quad(3, RED))
        gl.glDepthMask(True)
        gl.glDisable(gl.GL_BLEND)
        stage.draw(quad(6, GREEN))

    assert codes(stage, lambda frame: app(frame, True)) == ["invisible-occluder"]
    assert codes(stage, lambda frame: app(frame, False)) == []


@each_stage
@pytest.mark.parametrize("kind", ["viewport and scissor", "scissor", "viewport"])
@pytest.mark.parametrize("wrong", [True, False])
def test_an_inset_needs_its_own_depth(stage, kind, wrong):
    def app(frame):
        gl.glViewport(0, 0, *stage.size)
        gl.glClear(BOTH)
        stage.draw(quad(2, RED, 3))
        gl.glScissor(10, 10, 30, 30)
        gl.glEnable(gl.GL_SCISSOR_TEST)
        if "viewport" in kind:
            gl.glViewport(10, 10, 30, 30)
        if bits := gl.GL_COLOR_BUFFER_BIT * ("scissor" in kind) | gl.GL_DEPTH_BUFFER_BIT * (not wrong):
            gl.glClear(bits)
        stage.draw(quad(4, GREEN, 3), quad(3, BLUE))
        gl.glDisable(gl.GL_SCISSOR_TEST)

    assert codes(stage, app) == ["not-cleared"] * wrong


@each_stage
def test_a_part_may_be_painted_again_over_its_depth(stage):
    def app(frame):
        gl.glDepthFunc(stage.lenient)
        for bits in (BOTH, gl.GL_COLOR_BUFFER_BIT):
            gl.glClear(bits)
            stage.draw(quad(6, GREEN, 2))
            stage.draw(quad(3, RED))
            gl.glScissor(10, 10, 30, 30)
            gl.glEnable(gl.GL_SCISSOR_TEST)
        gl.glDisable(gl.GL_SCISSOR_TEST)

    assert codes(stage, app) == []


@each_stage
def test_views_side_by_side_share_one_depth_clear(stage):
    def app(frame):
        gl.glClear(BOTH)
        gl.glEnable(gl.GL_SCISSOR_TEST)
        for x in (0, 25):
            gl.glViewport(x, 0, 25, 40)
            gl.glScissor(x, 0, 25, 40)
            gl.glClear(gl.GL_COLOR_BUFFER_BIT)
            stage.draw(quad(2 + x, RED, 30), quad(50, GREEN, 30))
        gl.glDisable(gl.GL_SCISSOR_TEST)

    assert codes(stage, app) == []


@each_stage
@pytest.mark.parametrize("distance", [0.3, 150])
@pytest.mark.parametrize("blank_frames", [5, 40])
def test_a_zoom_that_leaves_the_view_blank(stage, distance, blank_frames):
    def app(frame):
        gl.glClear(BOTH)
        stage.draw(quad(3, RED) if frame < 2 else quad(distance, RED, distance / 3))

    assert codes(stage, app, 2 + blank_frames) == ["all-clipped"] * (blank_frames > 5)


@each_stage
@pytest.mark.parametrize("faces", [1, 6])
@pytest.mark.parametrize("has_scene", [True, False])
def test_a_probe_may_have_nothing_in_range(stage, faces, has_scene):
    def app(frame):
        if not frame:
            stage.probe = stage.framebuffer()
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, stage.probe)
        stage.lens(0.1, 1)
        for _ in range(faces):
            gl.glClear(BOTH)
            stage.draw(quad(3, RED))
        if has_scene:
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, stage.screen)
            gl.glClear(BOTH)
            stage.lens()
            stage.draw(quad(3, RED))

    assert codes(stage, app, 7) == ["all-clipped"] * (not has_scene)


def depth_texture(size):
    gl.glBindTexture(gl.GL_TEXTURE_2D, name := gl.glGenTextures(1))
    gl.glTexStorage2D(gl.GL_TEXTURE_2D, 1, gl.GL_DEPTH_COMPONENT32F, *size)
    return name


@pytest.mark.parametrize("name", ["es", "multisampled"])
@pytest.mark.parametrize("shadow", [True, False])
@pytest.mark.parametrize("runs", [True, False])
def test_a_sampler_matters_only_if_it_is_read(name, shadow, runs):
    sampler, lookup = ("sampler2DShadow", "vec3(0)") if shadow else ("sampler2D", "vec2(0)")

    def app(frame):
        if not frame:
            depth_texture((4, 4))
            gl.glTexParameteri(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_COMPARE_MODE, (not shadow) * 0x884E)
            stage.shade(
                f"uniform highp {sampler} map; uniform bool on;", f"if (on) color *= texture(map, {lookup});"
            )
            gl.glUniform1i(gl.glGetUniformLocation(stage.program, "on"), runs)
            stage.lens()
        gl.glClear(BOTH)
        stage.draw(quad(3, RED))
        assert gl.glGetTexParameteriv(gl.GL_TEXTURE_2D, gl.GL_TEXTURE_SWIZZLE_G) == gl.GL_GREEN
        assert gl.glGetIntegerv(gl.GL_SAMPLER_BINDING) == 0

    stage = STAGES[name]
    assert codes(stage, app) == ["compare-mode"] * runs


@pytest.mark.parametrize("name", ["fixed", "es"])
@pytest.mark.parametrize("uploads", [True, False])
def test_depth_from_the_start_of_a_pixel_buffer(name, uploads):
    def app(frame):
        if not frame:
            texture = depth_texture(stage.size)
            gl.glFramebufferTexture2D(gl.GL_FRAMEBUFFER, gl.GL_DEPTH_ATTACHMENT, gl.GL_TEXTURE_2D, texture, 0)
            gl.glBindBuffer(gl.GL_PIXEL_UNPACK_BUFFER, gl.glGenBuffers(1))
            gl.glBufferData(gl.GL_PIXEL_UNPACK_BUFFER, np.ones(stage.size, np.float32), gl.GL_STATIC_DRAW)
        if uploads or not frame:
            layout = gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT, ctypes.c_void_p(0)
            native.glTexSubImage2D(gl.GL_TEXTURE_2D, 0, 0, 0, *stage.size, *layout)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        stage.draw(quad(3 + frame, RED))
        stage.draw(quad(9, GREEN, 4))

    stage = STAGES[name]
    assert codes(stage, app, 4) == ["not-cleared"] * (not uploads)


@pytest.mark.parametrize("how", ["popped", "compiled", "in another context", "for another context"])
def test_why_an_enable_had_no_effect(how):
    def app(frame):
        if how.endswith("another context"):
            with gl_depth.headless_context("compat"):
                gl.glEnable(gl.GL_DEPTH_TEST)
                if how.startswith("for"):  # as in an earlier test
                    gl.glRectf(0, 0, 0, 0)
        elif how == "compiled":
            gl.glNewList(1, gl.GL_COMPILE)
            gl.glEnable(gl.GL_DEPTH_TEST)
            gl.glEndList()
        else:
            gl.glPushAttrib(gl.GL_ENABLE_BIT)
            gl.glEnable(gl.GL_DEPTH_TEST)
            gl.glPopAttrib()
        gl.glClear(BOTH)
        stage.draw(quad(3, RED), quad(6, GREEN))

    stage = STAGES["fixed"]
    with gl_depth.headless_context("compat"):
        stage.set_up()
        gl.glDisable(gl.GL_DEPTH_TEST)
        with gl_depth.watch() as findings:
            app(0)
    [finding] = findings
    assert ("was not current" in finding.message) == (how == "in another context")


@pytest.mark.parametrize("api", ["compat", "core"])
@pytest.mark.parametrize("is_reversed", [True, False])
def test_the_planes_are_given_under_zero_to_one(api, is_reversed):
    def app(frame, *distances):
        gl.glClipControl(gl.GL_LOWER_LEFT, gl.GL_ZERO_TO_ONE)
        stage.lens(10, 1e5 if distances[1:] else 100, zero_to_one=True)
        gl.glClear(BOTH)
        for distance, color in zip(distances, (RED, GREEN), strict=False):
            stage.draw(quad(distance, color, distance / 3))

    stage = Stage(api, depth=gl.GL_DEPTH_COMPONENT16, is_reversed=is_reversed)
    assert "at 10 and 100." in watch(stage, lambda frame: app(frame, 5))[0].message
    assert "near plane at 10," in watch(stage, lambda frame: app(frame, 5000.1, 5000))[0].message


@pytest.mark.parametrize("pause", ["load", "long wait", "event loop"])
def test_a_short_pause_ends_a_frame_only_in_an_event_loop(pause):
    def sky():
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.glClear(BOTH)
        stage.draw(quad(3, RED), quad(6, GREEN))
        session._last_call -= 1100 if pause == "long wait" else 350

    stage, findings = STAGES["fixed"], []
    session = Session(findings.append, (), sample=False)
    look = threading.Thread(target=session.judge_open_passes, args=[200])  # as the command does
    with gl_depth.headless_context("compat"), ExitStack() as stack:
        stage.set_up()
        session.start()
        stack.callback(session.stop)
        if pause != "event loop":
            sky()
        with ExitStack() as loop:  # a library that calls back, in reverse order
            for callback in [look.join, look.start] + [sky] * (pause == "event loop"):
                loop.callback(callback)
        gl.glEnable(gl.GL_DEPTH_TEST)
        stage.draw(quad(2, BLUE, 0.5))
    assert [x.code for x in findings] == ["test-disabled"] * (pause != "load")
