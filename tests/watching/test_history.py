"""A pixel's history: against a model, in real windows, and with bad options."""

import json
import os
import textwrap

import numpy as np
import pytest
import random_scenes as scenes
from helpers import COMMAND, run
from OpenGL import GL as gl
from watched_apps import BOTH, GREEN, RED, SIZE, framebuffer, lens, quad, set_up

import gl_depth
from gl_depth._driver.queries import current_driver
from gl_depth.watching import frames, history

EVERY_PIXEL = [(x, y) for x in range(scenes.WIDTH) for y in range(scenes.HEIGHT)]
SEEDS = int(os.environ.get("GL_DEPTH_HISTORY_SEEDS", "3"))
CENTRE = [(SIZE // 2, SIZE // 2)]


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize("api", ["compat", "core", "es"])
def test_histories_agree_with_a_model(api, samples):
    outcomes = set()
    with gl_depth.headless_context(api):
        objects, is_es2 = scenes.set_up(api, samples), current_driver().is_es2
        for seed in range(SEEDS):
            scene = list(scenes.steps(f"{api}{samples}{seed}"))
            if api == "es" and (samples or is_es2):  # ES cannot blit to samples, nor ES 2.0 copy stencil
                scene = [x for x in scene if x.kind != "blit" and (samples or x.stencil is None)]
            with gl_depth.watch(pixels=EVERY_PIXEL) as found:
                scenes.play(scene, *objects)
            left = gl_depth.read_depth(framebuffer=gl.glGetIntegerv(gl.GL_DRAW_FRAMEBUFFER_BINDING))
            for pixel in found.pixels:
                x, y = pixel["x"], scenes.HEIGHT - 1 - pixel["y"]
                events, expected = pixel["events"][1:], list(scenes.model(scene, x, y))
                assert [e["where"] for e in events] == [f"<scene>:{e[0] + 1}" for e in expected], (seed, x, y)
                for event, (index, outcome, before, after, writer) in zip(events, expected, strict=True):
                    assert event["outcome"] in outcome, (seed, x, y, scene[index], pixel["text"])
                    assert [event["before"], event["after"]] == pytest.approx([before, after], abs=1e-6)
                    if event["outcome"] == "depth-failed":
                        assert (f"which <scene>:{writer + 1} wrote" in event["text"]) == (writer >= 0)
                        assert round(event["depth"], 5) in [face.depth for face in scene[index].faces]
                    outcomes.add(event["outcome"])
                assert left[y, x] == pytest.approx(expected[-1][3] if expected else 1, abs=1e-6)
    assert len(outcomes) >= 7 - is_es2
    assert "discarded" in outcomes


def events(app, *, count=1, **options):
    with gl_depth.headless_context("compat"), gl_depth.watch(**{"pixels": CENTRE} | options) as found:
        set_up()
        for frame in range(count):
            gl.glClear(BOTH)
            app(frame)
    return found, [(x["call"], x["outcome"]) for pixel in found.pixels for x in pixel["events"][1:]]


@pytest.mark.parametrize(
    ("count", "asked", "given"), [(1, None, 1), (2, None, 2), (5, None, 3), (300, 290, 290)]
)
def test_the_frame_is_the_one_asked_for_or_the_third_or_the_last(count, asked, given):
    found, _ = events(
        lambda i: (gl.glDepthRange(0, 1 / (i + 1)), quad(1, RED)), count=count, frame=asked, sample=True
    )
    assert found.pixels[0]["frame"] == given
    assert found.pixels[0]["events"][1]["depth"] == pytest.approx(0.5025126 / given, abs=1e-6)


def test_a_frame_that_never_comes_and_a_pixel_outside_get_notes():
    found, _ = events(lambda _: quad(3, RED), count=2, frame=9, pixels=[(SIZE, 0)])
    assert "frame 9" in found.notes[-1]
    found, history = events(lambda _: quad(3, RED), pixels=[(SIZE, 0)])
    assert (history, found.notes) == ([], ["The watcher has no pixel 64,0: the frame is 64 x 64."])


def test_the_alpha_test_discards():
    def app(_):
        gl.glEnable(gl.GL_ALPHA_TEST)
        gl.glAlphaFunc(gl.GL_GREATER, 0.5)
        quad(3, (1, 0, 0, 0.25))
        quad(4, RED)

    assert events(app)[1] == [("glBegin", "discarded"), ("glBegin", "passed")]


CUT_OUT = """#version 330
uniform uint key; uniform Block { float edge; }; out vec4 color;
void main() {
    if (gl_FragCoord.x < edge) discard;
    color = vec4(1);
    gl_FragDepth = edge / 100 + float(key == 4000000000u) / 2;
}"""


@pytest.mark.parametrize("then", ["detached", "deleted", "badly relinked"])
def test_a_shader_discards_and_the_app_keeps_its_program(then):
    def app(_):
        program = gl.glCreateProgram()
        gl.glShaderSource(shader := gl.glCreateShader(gl.GL_FRAGMENT_SHADER), CUT_OUT)
        gl.glCompileShader(shader)
        gl.glAttachShader(program, shader)
        gl.glLinkProgram(program)
        gl.glDetachShader(program, shader)
        gl.glUseProgram(program)
        gl.glUniform1ui(gl.glGetUniformLocation(program, "key"), 4_000_000_000)
        gl.glUniformBlockBinding(program, 0, 2)
        gl.glBindBufferBase(gl.GL_UNIFORM_BUFFER, 2, gl.glGenBuffers(1))
        gl.glBufferData(gl.GL_UNIFORM_BUFFER, np.float32([40, 0, 0, 0]), gl.GL_STATIC_DRAW)
        if then == "deleted":
            gl.glDeleteProgram(program)
        elif then == "badly relinked":
            gl.glAttachShader(program, shader)
            gl.glAttachShader(program, gl.glCreateShader(gl.GL_VERTEX_SHADER))
            gl.glLinkProgram(program)
        quad(3, RED)
        assert (gl.glGetIntegerv(gl.GL_CURRENT_PROGRAM), gl.glGetError()) == (program, 0)

    drawn = [(x["outcome"], x["depth"]) for x in events(app)[0].pixels[0]["events"][1:]]
    assert drawn == [("discarded", pytest.approx(0.9))] * (then == "detached")


def test_a_draw_that_the_app_counts_is_unknown_and_counted_once():
    def app(_):
        gl.glBeginQuery(gl.GL_SAMPLES_PASSED, query := gl.glGenQueries(1)[0])
        quad(1, RED, 2)
        gl.glEndQuery(gl.GL_SAMPLES_PASSED)
        assert gl.glGetQueryObjectuiv(query, gl.GL_QUERY_RESULT) == SIZE**2
        quad(4, GREEN)

    found, history = events(app)
    assert history == [("glBegin", "unknown"), ("glBegin", "depth-failed")]
    assert "a query" in found.pixels[0]["events"][1]["text"]
    assert "(draw 1, from" in found.pixels[0]["events"][2]["text"]


def test_on_es_what_a_counted_draw_wrote_is_read_after_the_query():
    with gl_depth.headless_context("es"), gl_depth.watch(pixels=[(1, 1)]) as found:
        scenes.set_up("es", 0)
        gl.glBufferData(gl.GL_ARRAY_BUFFER, np.float32([-1, -1, 0, -1, 3, 0, 3, -1, 0]), gl.GL_STREAM_DRAW)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glClear(BOTH)
        gl.glBeginQuery(gl.GL_ANY_SAMPLES_PASSED, gl.glGenQueries(1)[0])
        gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)
        gl.glEndQuery(gl.GL_ANY_SAMPLES_PASSED)
        gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)
    *_, counted, tied = found.pixels[0]["events"]
    assert (counted["outcome"], counted["after"]) == ("unknown", pytest.approx(0.5))
    assert f"which {os.path.relpath(counted['where'])} " in tied["text"]


def test_a_pixel_is_followed_through_a_smaller_framebuffer_and_an_upload():
    def app(_):
        screen = gl.glGetIntegerv(gl.GL_DRAW_FRAMEBUFFER_BINDING)
        framebuffer(depth_size=SIZE // 4)
        gl.glViewport(0, 0, SIZE // 4, SIZE // 4)
        gl.glClear(BOTH)
        quad(3, RED, 0.5)
        quad(3, RED, 0.5, x=1.2)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, screen)
        gl.glViewport(0, 0, SIZE, SIZE)
        gl.glWindowPos2i(0, 0)
        gl.glDrawPixels(
            SIZE, SIZE, gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT, np.full((SIZE, SIZE), 0.5, np.float32)
        )
        quad(3, GREEN)

    found, history = events(app)
    assert [x[1] for x in history] == ["cleared", "passed", "copied", "depth-failed"]
    assert [x["framebuffer"] for x in found.pixels[0]["events"]] == [2, 3, 3, 2, 2]


@pytest.mark.parametrize("samples", [0, 4])
def test_a_tilted_surface_drawn_twice_in_a_window_ties_at_every_pixel(samples):
    places = [(x, y) for x in range(20, 44, 3) for y in range(20, 44, 3)]
    with (
        gl_depth.headless_context("compat", size=(SIZE, SIZE), samples=samples),
        gl_depth.watch(pixels=places) as found,
    ):
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)
        lens()
        gl.glRotatef(17, 1, 0.6, 0.2)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glClear(BOTH)
        for _ in range(2):
            quad(3, RED, 3)
    for pixel in found.pixels:
        _, first, second = pixel["events"]
        assert (second["outcome"], second["depth"]) == ("depth-failed", first["after"])


@pytest.mark.parametrize("api", ["compat", "es"])
def test_small_draws_are_found_all_over_a_large_frame_and_the_app_notices_nothing(api):
    places = [(0, 0), (639, 519), (319, 259), (80, 65), (79, 454), (560, 130)]
    names = "SCISSOR_BOX SCISSOR_TEST CULL_FACE DEPTH_TEST DEPTH_FUNC RENDERBUFFER_BINDING CURRENT_PROGRAM"

    def app():
        gl.glClear(BOTH)
        for x, y in places:
            gl.glViewport(x - 3, 519 - y - 3, 7, 7)
            gl.glDrawArrays(gl.GL_TRIANGLES, 0, 3)
        state = [np.ravel(gl.glGetIntegerv(getattr(gl, f"GL_{x}"))).tolist() for x in names.split()]
        objects = [gl.glIsFramebuffer(x) + gl.glIsRenderbuffer(x) for x in range(50)]
        return state, objects, gl_depth.read_depth((0, 0, 640, 520)).tobytes()

    with gl_depth.headless_context(api, size=(640, 520)):
        screen = gl.glGetIntegerv(gl.GL_DRAW_FRAMEBUFFER_BINDING)
        scenes.set_up(api, 0)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, screen)
        gl.glBufferData(gl.GL_ARRAY_BUFFER, np.float32([-1, -1, 0, -1, 3, 0, 3, -1, 0]), gl.GL_STREAM_DRAW)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glEnable(gl.GL_CULL_FACE)
        alone = app()
        with gl_depth.watch(pixels=places) as found:
            assert app() == alone
    seen = [[(x["draw"], x["outcome"]) for x in pixel["events"][1:]] for pixel in found.pixels]
    assert seen == [[(number, "passed")] for number in range(1, 7)]


def test_past_its_limit_a_record_keeps_the_pixels_asked_for(monkeypatch):
    monkeypatch.setattr(frames, "Frame", lambda *given: history.Frame(*given, room=2 * SIZE**2))
    found, story = events(lambda _: [quad(z, RED, 9) for z in (5, 4, 3, 6)])
    assert [x[1] for x in story] == ["passed"] * 3 + ["depth-failed"]
    assert "(draw 3, from" in found.pixels[0]["events"][-1]["text"]
    assert "no room after event 2," in found.notes[0]


@pytest.mark.parametrize(
    "options", ["--pixel=3", "--pixel=-1,2", "--pixel=1.5,2", "--frame=2", "--pixel=1,1 --frame=0"]
)
def test_a_bad_pixel_or_frame_is_refused_before_the_app_runs(tmp_path, options):
    (tmp_path / "app.py").write_text("print('ran')")
    done = run(*COMMAND, "watch", *options.split(), "app.py", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert ("Count from 1" if "frame" in options else "such as 42,103") in done.stderr


WINDOWED = """\
import os, signal, pygame
from gl_depth._driver.loader import native as gl
pygame.display.init()
pygame.display.set_mode((40, 30), pygame.OPENGL | pygame.DOUBLEBUF)
gl.glEnable(0x0B71)
for frame in range(1, 9):
    for _ in range(2):
        gl.glClear(0x4100)
    gl.glRectf(-1, 0, 0, 1)
    gl.glClear(0x4000)
    gl.glRectf(-1, -1, 1, 1)
    if frame == 5:
        os.kill(os.getpid(), signal.SIGUSR1)  # a job in the background ignores SIGQUIT
    pygame.display.flip()
"""


@pytest.mark.needs_mesa  # which is what Xvfb draws with
def test_the_command_counts_swaps_and_gives_another_frame_on_a_signal(tmp_path):
    (tmp_path / "game.py").write_text(WINDOWED)
    options = "--pixel", "5,5", "--pixel", "5,25", "--json", "out.json"
    done = run("xvfb-run", "-a", *COMMAND, "watch", *options, "game.py", cwd=tmp_path)
    story = """\
        Pixel 5,5 of the window, frame 3
          game.py:8   glClear  depth becomes 1
          game.py:8   glClear  depth becomes 1
          game.py:9   glRectf  passed: 0.5 is less than 1, and is written
          game.py:10  glClear  colour only; depth stays 0.5
          game.py:11  glRectf  depth-failed: 0.5 is not less than 0.5, which game.py:9 wrote
        """
    assert textwrap.dedent(story) in done.stderr
    pixels = json.loads((tmp_path / "out.json").read_text())["pixels"]
    assert [(x["frame"], x["events"][-1]["outcome"]) for x in pixels] == [(6, "depth-failed"), (6, "passed")]
