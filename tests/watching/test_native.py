"""Programs in C and C++, and the children of any app: built here, and watched from outside."""

import functools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import textwrap

import pytest
from helpers import COMMAND, SUPPORT, cli, environment, run
from test_command import APP

from gl_depth.errors import GLDepthError
from gl_depth.watching.native import build

SOURCE = SUPPORT / "programs" / "game.c"
LINES = {
    x[1]: f"{SOURCE}:{i}" for i, row in enumerate(SOURCE.open(), 1) if (x := re.search(r"/\* (\w+) \*/", row))
}
LIBRARIES = {"GLUT": "-lglut", "GLFW": "-lglfw", "SDL": "-lSDL2", "EGL": "-lEGL"}


@pytest.fixture(scope="module")
def game(tmp_path_factory):
    @functools.cache
    def built(toolkit="EGL", *flags, language="c"):
        path = tmp_path_factory.mktemp("built") / "game"
        flags = f"-DUSE_{toolkit}", *(flags or ["-g"]), "-pthread", "-x", language
        done = run(
            "g++" if language == "c++" else "gcc", *flags, SOURCE, "-o", path, LIBRARIES[toolkit], "-lGL"
        )
        assert done.returncode == 0, done.stderr
        return path

    return built


@pytest.fixture
def watch(tmp_path):
    def watched(*words, **more):
        done = cli("watch", "--json", "out.json", *words, cwd=tmp_path, **more)
        return done, json.loads((tmp_path / "out.json").read_text())

    return watched


def codes(report):
    return [x["code"] for x in report["findings"]]


@pytest.mark.parametrize(
    ("toolkit", "language", "flags", "where"),
    [
        ("GLUT", "c", "-g -Wl,-z,lazy", LINES["clear"]),
        ("GLUT", "c++", "-O2", r"scene::draw_frame\(\) \(game\+0x\w+\)"),
        ("GLFW", "c++", "-g -O2", LINES["clear"]),
        ("GLFW", "c", "-s", r"game\+0x\w+"),
        ("SDL", "c", "-g -O2 -no-pie", LINES["clear"]),
        ("SDL", "c++", "-s -O2", r"game\+0x\w+"),
        ("EGL", "c++", "-g -Wl,-z,now", LINES["clear"]),
        ("EGL", "c", "-O0", r"draw_frame \(game\+0x\w+\)"),
    ],
    ids=lambda x: x if len(x) < 4 or x.isupper() else "",
)
def test_broken_and_repaired(game, watch, toolkit, language, flags, where):
    program, display = game(toolkit, *flags.split(), language=language), toolkit != "EGL"
    done, report = watch("--exit-code", program, "broken", display=display)
    assert (done.returncode, codes(report)) == (1, ["clear-blocked"]), done.stderr
    assert re.fullmatch(re.escape(where) if "-g" in flags else where, report["findings"][0]["where"])
    assert (LINES["mask"] in report["findings"][0]["message"]) == ("-g" in flags)
    assert ("Build it with -g" in done.stderr) != ("-g" in flags)

    done, report = watch("--exit-code", program, display=display)
    assert (done.returncode, done.stderr, report["examined"]) == (0, "", {"frames": 4, "draws": 8})
    assert done.stdout == run(program, display=display).stdout


def test_a_history_names_inlined_calls_on_any_thread_and_the_page_has_their_source(game, watch, tmp_path):
    done, report = watch("--pixel", "32,32", "--html", "out.html", game("EGL", "-g", "-O2"), "thread")
    events = report["pixels"][0]["events"]
    assert [(x["outcome"], x["where"]) for x in events] == [
        ("cleared", LINES["clear"]),
        ("passed", LINES["square"]),
        ("depth-failed", LINES["square"]),
    ]
    assert [x["stack"][1] for x in events[1:]] == [LINES["near"], LINES["far"]]
    assert events[1]["depth"] == pytest.approx(0.51)  # that of the third frame
    assert f"which {LINES['square']} (draw 1, from {LINES['near']}) wrote" in done.stderr
    assert "/* far */" in (tmp_path / "out.html").read_text()


def test_a_library_without_lines_is_left_out_and_source_in_latin_1_is_shown(watch, tmp_path):
    library = tmp_path / "library.o"
    run("gcc", "-c", "-DUSE_EGL", "-Dmain=library_main", SOURCE, "-o", library, check=True)
    source = (
        b"/* \xa9 */ int library_main(int, char **);\nint main(int n, char **x) { library_main(n, x); }\n"
    )
    (own := tmp_path / "own.c").write_bytes(source)
    run("gcc", "-g", own, library, "-o", tmp_path / "own", "-pthread", "-lEGL", "-lGL", check=True)
    done, report = watch("--html", "out.html", "./own", "broken")
    assert [x["where"] for x in report["findings"]] == [f"{own}:2"]
    assert "Build it with -g" not in done.stderr
    assert "library_main(n, x)" in (tmp_path / "out.html").read_text()


def test_gl_that_is_loaded_after_the_first_context(game, watch, tmp_path):
    run("gcc", SOURCE.with_name("loader.c"), "-o", tmp_path / "loader", "-lglfw", check=True)
    _, report = watch("./loader", game("GLFW", "-g", "-shared", "-fPIC"), "broken", display=True)
    assert [x["where"] for x in report["findings"]] == [LINES["clear"]]


@pytest.mark.parametrize(
    ("ending", "code"), [("fail", 7), ("_exit", 1), ("crash", -signal.SIGSEGV)], ids=lambda x: x
)
def test_its_ending_is_its_own_and_the_last_frame_is_judged(game, watch, ending, code):
    done, report = watch("--exit-code", game(), "broken", "short", ending)
    assert (done.returncode, codes(report)) == (code, ["clear-blocked"])
    assert any("was killed" in x for x in report["notes"]) == (ending == "crash")


def test_a_signal_for_the_command_reaches_the_program(game):
    command = [*COMMAND, "watch", game(), "wait"]
    with subprocess.Popen(
        command, env=environment(), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as watcher:
        watcher.stdout.readline()
        watcher.terminate()
        assert b"gl-depth: examined" in watcher.communicate(timeout=60)[1]
    assert watcher.returncode == -signal.SIGTERM


def test_nothing_of_our_python_reaches_the_program_its_children_or_its_own_python(game, watch, tmp_path):
    words, env = (
        (game(), "describe", "python", build._libpython()),
        {"LANG": "C", "LC_ALL": None, "LC_CTYPE": None},
    )
    done, report = watch("--exit-code", *words, env=env)
    assert (done.returncode, done.stdout) == (0, run(*words, env=env, cwd=tmp_path).stdout), done.stderr
    assert "'encodings'" in done.stdout
    assert report["examined"]["draws"] == 8


def test_what_a_shell_script_starts_goes_into_one_report(game, watch, tmp_path):
    (tmp_path / "app.py").write_text(APP)
    (script := tmp_path / "start").write_text(
        f"#!/bin/sh\n{sys.executable} app.py\ncd /\n{game()} broken & {game()} broken 2>/dev/null\nwait\n"
    )
    script.chmod(0o755)
    done, report = watch("start")
    assert [(x["code"], x["where"]) for x in report["findings"]] == [
        ("depth-tie", f"{tmp_path}/app.py:11"),
        ("clear-blocked", LINES["clear"]),
    ]
    assert done.stderr.endswith("gl-depth: examined 18 draws in 9 of 9 frames.\n")


def test_children_of_a_python_app(game, watch, tmp_path):
    (tmp_path / "child.py").write_text(APP)
    source = f"""
        import multiprocessing, subprocess
        assert not subprocess.run([{str(game())!r}, "broken"], capture_output=True).stderr
        multiprocessing.get_context("fork").Process(target=__import__, args=["child"]).start()
    """
    (tmp_path / "app.py").write_text(textwrap.dedent(source))
    done, report = watch("--exit-code", "app.py")
    assert (done.returncode, codes(report), report["notes"]) == (1, ["clear-blocked", "depth-tie"], [])


def test_a_child_that_watches_itself_is_left_to_it(watch, tmp_path):
    (tmp_path / "app.py").write_text(f"{APP}\nwith gl_depth.watch() as found: frame()\nprint(found[0].code)")
    assert watch(sys.executable, "app.py")[0].stdout == "depth-tie\n"


def test_a_child_that_never_draws_gets_no_python_and_is_no_clean_run(watch):
    done, report = watch("--exit-code", "cat", "/proc/self/maps")
    assert ("/preload-" in done.stdout, "libpython" in done.stdout, done.returncode) == (True, False, 2)
    assert "saw no GL call" in report["notes"][0]


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda x: run("gcc", "-static", "-xc", "-", "-o", x, input="int main() {}"), "linked statically"),
        (lambda x: x.chmod(0o4755), "setuid"),
        (lambda x: x.chmod(0o644), "chmod +x"),
        (lambda x: x.write_bytes(b"\x7fELF\1" + x.read_bytes()[5:]), "32-bit"),
        (lambda x: x.write_bytes(b"MZ" + bytes(200)), "another system"),
        (lambda x: x.write_text("#!/no/such/shell"), "Cannot run"),
    ],
)
def test_a_program_that_cannot_be_reached(watch, tmp_path, spoil, says):
    shutil.copy(shutil.which("true"), tmp_path / "game")
    spoil(tmp_path / "game")
    done, report = watch("./game")
    assert (done.returncode, says in done.stderr, says in report["notes"][0]) == (2, True, True)


def test_without_a_compiler(game, watch, tmp_path):
    env = {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    done, _ = watch(game(), env=env)
    assert (done.returncode, done.stdout, "no C compiler" in done.stderr) == (2, "", True)
    (tmp_path / "app.py").write_text(f"{APP}\nos.system({str(game())!r})")
    _, report = watch("app.py", env=env)
    assert (codes(report), "child processes" in report["notes"][0]) == (["depth-tie"], True)


def test_without_a_shared_libpython(monkeypatch):
    monkeypatch.setattr(build.sysconfig, "get_config_var", lambda name: "absent")
    with pytest.raises(GLDepthError, match="--enable-shared"):
        build.variables("")


def test_a_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert (build._cache(), os.access(tmp_path / "gl_depth", os.W_OK)) == (tmp_path / "gl_depth", True)
    tmp_path.chmod(0o777)
    assert tmp_path not in (cache := build._cache()).parents
    assert cache.stat().st_mode & 0o077 == 0
