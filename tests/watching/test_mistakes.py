"""Each mistake beside its repair, and correct apps that look wrong. Watched or not, an app sees the same."""

import linecache
import re
from contextlib import nullcontext
from ctypes import c_float

import pytest
import watched_apps as apps
from helpers import ROOT
from OpenGL import GL as gl

import gl_depth
from gl_depth._driver.loader import native
from gl_depth.watching import schedule
from gl_depth.watching.checks import CODES
from gl_depth.watching.hooks import dispatch

STATE = (
    "DEPTH_TEST DEPTH_FUNC DEPTH_WRITEMASK COLOR_WRITEMASK VIEWPORT BLEND STENCIL_TEST CURRENT_COLOR "
    "MODELVIEW_MATRIX POLYGON_OFFSET_FILL POLYGON_OFFSET_UNITS READ_BUFFER ATTRIB_STACK_DEPTH"
)


def play(app, *arguments, watched=True, frames=3, **options):
    seen = []
    with (
        gl_depth.headless_context("compat"),
        gl_depth.watch(**options) if watched else nullcontext() as findings,
    ):
        apps.set_up()
        for frame in range(frames):
            seen += [app(frame, *arguments)]
            seen += [gl.glGetFloatv(getattr(gl, f"GL_{x}")).tolist() for x in STATE.split()]
        seen += [apps.pixels(), gl.glGetError()]
    return findings, seen


def line_of(where):
    path, _, number = where.rpartition(":")
    return linecache.getline(path, int(number))


@pytest.mark.parametrize("name", apps.MISTAKES)
def test_a_mistake_gives_its_code_and_its_repair_nothing(name, capsys):
    app, code = apps.MISTAKES[name]
    findings, seen = play(app, True)
    assert [x.code for x in findings] == [code]
    assert findings[0].where.startswith(apps.__file__)
    assert seen == play(app, True, watched=False)[1]
    assert play(app, False)[0] == []
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("name", apps.CORRECT)
def test_a_correct_app_gives_no_finding(name, capsys):
    findings, seen = play(apps.CORRECT[name])
    assert findings == []
    assert seen == play(apps.CORRECT[name], watched=False)[1]
    assert capsys.readouterr().err == ""


def test_every_code_has_its_app_and_its_row_in_the_manual():
    table = (ROOT / "docs/watch.md").read_text().split("| Code |")[1].split("\n\n")[0]
    rows = re.findall(r"(?m)^\| (`[a-z].*?) \|", table)
    assert {code for row in rows for code in re.findall("`(.+?)`", row)} == set(CODES)
    assert {code for _, code in apps.MISTAKES.values()} | {"compare-mode"} == set(CODES)


def test_a_blocked_clear_names_both_lines():
    [finding] = play(apps.glass_leaves_the_mask_off, True)[0]
    assert "# blocked" in line_of(finding.where)
    assert "# for glass" in line_of(finding.message.rstrip(".").split("since ")[1])


@pytest.mark.parametrize(
    ("distances", "func", "says"),
    [
        ([9, 8], gl.GL_LESS, "beyond the far plane"),
        ([1], gl.GL_LESS, "nearer than the near plane"),
        ([1, 9], gl.GL_LESS, "beyond the near or far plane"),
        ([9], gl.GL_GREATER, "beyond the near or far plane"),  # which takes the far plane for the near one
    ],
)
def test_all_clipped_says_by_which_plane(distances, func, says):
    def app(frame):
        apps.lens(2, 4)
        gl.glDepthFunc(func)
        gl.glClear(apps.BOTH)
        for distance in distances:
            apps.quad(distance, apps.RED)

    [finding] = play(app, frames=1)[0]
    assert finding.message.endswith(f"{says}. The planes are at 2 and 4.")


def test_a_tie_says_which_kind_it_is():
    assert "coincide" in play(apps.text_on_its_background, True)[0][0].message
    assert "too coarse" in play(apps.near_is_tiny, True)[0][0].message


@pytest.mark.parametrize("layer_first", [True, False])
@pytest.mark.parametrize("blocked", [True, False])
def test_a_layer_beside_the_scene_need_not_write_depth(layer_first, blocked):
    names = []

    def app(frame):
        if not frame:
            names.extend(apps.framebuffer() for _ in range(2))
        for is_layer in (layer_first, not layer_first):
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, names[is_layer])
            if not blocked:
                gl.glDepthMask(True)
            gl.glClear(apps.BOTH)
            gl.glDepthMask(not is_layer)
            apps.scene(frame)

    assert [x.code for x in play(app)[0]] == ["clear-blocked"] * blocked


@pytest.mark.parametrize("name", ["GL_DEPTH_COMPONENT16", "GL_DEPTH24_STENCIL8", "GL_DEPTH_BUFFER_BIT"])
def test_a_read_with_another_name_for_depth(name):
    def app(frame):
        native.glReadPixels(0, 0, 1, 1, int(getattr(gl, name)), gl.GL_FLOAT, (c_float * 4)())
        return native.glGetError()

    [finding], seen = play(app)
    assert finding.code == "read-refused"
    assert f"{name} is not a format" in finding.message
    assert seen == play(app, watched=False)[1]


@pytest.mark.parametrize("in_window", [True, False])
def test_keeping_the_farthest_surface_is_a_mistake_only_in_the_window(in_window):
    def app(frame):
        if in_window:
            gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)
        gl.glClearDepth(0)
        gl.glDepthFunc(gl.GL_GREATER)
        gl.glClear(apps.BOTH)
        apps.scene()

    assert [x.code for x in play(app)[0]] == ["bad-projection"] * in_window


def test_an_app_that_only_clears_is_told_so(capsys):
    with pytest.warns(RuntimeWarning, match="saw no draw"):
        play(lambda frame: gl.glClear(apps.BOTH))
    assert "saw no draw" in capsys.readouterr().err


def test_a_sample_goes_on_after_a_pass_that_overran():
    plan = schedule.Schedule(skips=True)
    plan.examines(0, 0, 0)
    plan.spent, plan._cpu = schedule._FIRST_SECONDS + 2.5 * schedule._PASS_SECONDS, -10
    overdue = []
    for _ in range(3):
        plan.wake()
        overdue.append(plan.is_overdue())
    assert overdue == [True, True, False]


def test_a_later_sample_finds_a_mistake_that_starts_late(monkeypatch):
    monkeypatch.setattr(schedule, "_IDLE_FACTOR", 0)
    findings, _ = play(lambda frame: apps.text_on_its_background(frame, frame > 130), frames=140, sample=True)
    assert [x.code for x in findings] == ["depth-tie"]


@pytest.mark.parametrize("name", ["glass_leaves_the_mask_off", "display_list_is_not_tested", "near_is_zero"])
def test_pyopengl_is_reached_without_libglvnd(name, monkeypatch):
    monkeypatch.setattr(dispatch, "_imports", lambda function: [])
    app, code = apps.MISTAKES[name]
    assert [x.code for x in play(app, True)[0]] == [code]
