"""What a watch without findings covers: every frame for a gate, and otherwise what it says."""

import json
import re
import sys
import textwrap

import pytest
import watched_apps as apps
from helpers import COMMAND, SUPPORT, run
from OpenGL import GL as gl
from test_command import APP
from test_mistakes import line_of, play

import gl_depth
from gl_depth.watching import schedule


def codes(findings):
    return [x.code for x in findings]


def tie(x):
    apps.quad(3, apps.RED, 0.5, x)
    apps.quad(3, apps.GREEN, 0.3, x)


def untested(wrong=True):
    (gl.glDisable if wrong else gl.glEnable)(gl.GL_DEPTH_TEST)
    gl.glClear(apps.BOTH)
    apps.scene()


@pytest.fixture
def little_time(monkeypatch):
    """A pass's time is up after its second draw."""
    monkeypatch.setattr(schedule.Schedule, "is_overdue", lambda x: x._draws >= 2 * (1 + x.passes.total()))


def test_a_gate_sees_one_bad_frame_among_many(capsys):
    findings, _ = play(lambda frame: untested(frame == 133), frames=140)
    assert [(x.code, x.frame) for x in findings] == [("test-disabled", 134)]
    assert (findings.seen, findings.examined) == ({"frames": 140}, {"frames": 140, "draws": 280})
    assert (findings.notes, capsys.readouterr().err) == ([], "")


def test_a_sample_says_how_much_it_examined(capsys):
    findings, _ = play(lambda frame: untested(False), frames=140, sample=True)
    draws, frames = findings.examined["draws"], findings.examined["frames"]
    assert 0 < frames < findings.seen["frames"] == 140
    assert capsys.readouterr().err == f"gl-depth: examined {draws} draws in {frames} of 140 frames.\n"


@pytest.mark.parametrize("is_tested_at_last", [False, True])
def test_a_suspect_pass_is_followed_to_its_end(little_time, is_tested_at_last):
    def app(frame):
        untested()
        for _ in range(50):
            gl.glRectf(0, 0, 0, 0)
        if is_tested_at_last:
            gl.glEnable(gl.GL_DEPTH_TEST)
            apps.scene()

    assert codes(play(app, frames=1, sample=True)[0]) == ["test-disabled"] * (not is_tested_at_last)


def test_frames_that_are_cut_short_still_show_a_missing_clear(little_time):
    def app(frame):
        apps.depth_is_cleared_once(frame, True)
        apps.scene(frame)

    findings, _ = play(app, sample=True)
    assert (codes(findings), findings.examined["draws"]) == (["not-cleared"], 6)


def test_ignoring_one_mistake_hides_no_other():
    def app(frame):
        apps.sprite_hides_a_box(frame, True)
        gl.glDisable(gl.GL_BLEND)
        apps.quad(1, apps.RED, 0.1, 0.4)
        apps.quad(1, apps.BLUE, 0.09, 0.4)

    assert codes(play(app)[0]) == ["invisible-occluder", "depth-tie"]
    assert codes(play(app, ignore=["invisible-occluder"])[0]) == ["depth-tie"]


def test_two_ties_from_one_helper_are_told_apart():
    def app(frame):
        gl.glClear(apps.BOTH)
        tie(-0.8)  # left
        tie(0.8)  # right

    left, right = play(app)[0]
    assert left.where == right.where == left.stack[0]
    assert [(x.frame, x.draw) for x in (left, right)] == [(1, 2), (1, 4)]
    assert [line_of(x.stack[2]).split()[-1] for x in (left, right)] == ["left", "right"]


def test_a_draws_number_is_right_or_absent(request):
    def app(frame):
        gl.glClear(apps.BOTH)
        for _ in range(3):
            apps.scene()
        gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
        tie(0)

    assert [(x.code, x.draw) for x in play(app, frames=1)[0]] == [("depth-tie", 8)]
    request.getfixturevalue("little_time")
    assert [(x.code, x.draw) for x in play(app, frames=1, sample=True)[0]] == [("depth-tie", None)]


def test_a_message_gives_the_draws_number_and_caller():
    [finding] = play(apps.sprite_hides_a_box, True)[0]
    number, caller = re.search(r"\(draw (\d+), from (.+?)\)", finding.message).groups()
    assert int(number) != finding.draw
    assert "quad(" in line_of(caller)


def test_a_watch_inside_a_watch():
    with gl_depth.headless_context("compat"), gl_depth.watch() as outer:
        apps.set_up()
        untested(False)
        with gl_depth.watch(ignore=["depth-tie"]) as inner:
            gl.glClear(apps.BOTH)
            tie(0)
            untested()
        assert (codes(inner), inner.examined["draws"]) == (["test-disabled"], 4)
        gl.glEnable(gl.GL_DEPTH_TEST)
        apps.MISTAKES["near_is_far"][0](0, True)
    assert codes(outer) == ["depth-tie", "test-disabled", "bad-projection"]
    assert (outer.seen, outer.examined) == ({"frames": 4}, {"frames": 4, "draws": 8})


def test_draws_that_cannot_be_repeated_are_counted():
    [note] = play(apps.the_app_counts_samples)[0].notes
    assert "could not repeat 6 draws" in note


@pytest.mark.needs_mesa
@pytest.mark.parametrize("env", [{"MESA_NO_ERROR": "1"}, {"MESA_GL_VERSION_OVERRIDE": "1.5"}], ids=str)
def test_a_mistake_is_found_or_a_note_says_that_it_cannot_be(env):
    program = f"""
        import json, sys
        sys.path.insert(0, {str(SUPPORT)!r})
        import gl_depth, watched_apps as apps
        for code, (name, app) in {{code: (name, app) for name, (app, code) in apps.MISTAKES.items()}}.items():
            if "refused" in code or "framebuffer" in code:  # with no errors, such a call may crash
                continue
            with gl_depth.headless_context("compat"), gl_depth.watch() as findings:
                apps.set_up()
                for frame in range(3):
                    app(frame, True)
            print(json.dumps([name, code, [x.code for x in findings], findings.notes[0]]))
    """
    done = run(sys.executable, "-c", textwrap.dedent(program), env={"PYOPENGL_PLATFORM": "egl", **env})
    assert done.returncode == 0, done.stderr
    results = [json.loads(x) for x in done.stdout.splitlines()]
    assert [x for x in results if x[1] not in x[2] and x[1] not in x[3]] == []
    assert any(code in found for _, code, found, _ in results)
    assert all("depth-tie" in note and "clear-blocked" not in note for *_, note in results)


FAILS = "from gl_depth.watching import probes; probes.count = None; frame()"


@pytest.mark.parametrize(
    ("source", "options", "code", "says"),
    [
        ("", [], 2, "nothing was checked"),
        ("import os; os._exit(0)", [], 2, "nothing was checked"),
        ("raise SystemExit(5)", [], 5, "nothing was checked"),
        (APP + FAILS, [], 2, "the watcher failed"),
        (APP, ["--sample"], 1, "examined 2 draws in 1 of 1 frames"),
    ],
    ids=["no draw", "os._exit", "the app fails", "the watcher fails", "sample"],
)
def test_exit_code(tmp_path, source, options, code, says):
    (tmp_path / "app.py").write_text(source)
    done = run(*COMMAND, "watch", "--exit-code", "--json", "-", *options, "app.py", cwd=tmp_path)
    assert (done.returncode, says in done.stderr) == (code, True)
    assert {"findings", "notes", "seen", "examined"} <= set(json.loads(done.stdout))


def test_loading_does_not_use_up_the_first_sample(monkeypatch):
    for name in "_FIRST_SECONDS", "_MOST_SECONDS":
        monkeypatch.setattr(schedule, name, 1e-9)  # so that the calls which set the app up take longer
    assert play(apps.scene, frames=1, sample=True)[0].examined["draws"]
