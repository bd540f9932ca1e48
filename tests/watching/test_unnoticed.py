"""The app must not notice the watcher: its signals, its start and its end are as under plain Python."""

import gc
import json
import signal
import sys
import textwrap

import pytest
from helpers import COMMAND, run

import gl_depth
from gl_depth._driver import loader
from gl_depth.watching.contexts import CurrentHandle
from gl_depth.watching.hooks.table import hook_table

DRAWS = """
import ctypes, os, signal, sys
import gl_depth
from gl_depth._driver.enums import GL
from gl_depth._driver.loader import native as gl
(context := gl_depth.headless_context("compat")).__enter__()
def tie():
    gl.glEnable(GL.DEPTH_TEST)
    gl.glClear(gl_depth.GL_COLOR_BUFFER_BIT | gl_depth.GL_DEPTH_BUFFER_BIT)
    for half, color in ((0.6, (1, 0, 0)), (0.3, (0, 1, 0))):
        gl.glColor3f(*color)
        gl.glRectf(-half, -half, half, half)
"""

# The signal comes while the watcher is in the middle of the app's next call.
SIGNAL_IN_HOOK = """
from gl_depth.watching.hooks.table import hook_table
def signal_in_next_hook(number):
    listener = hook_table.listener
    def once(*call):
        hook_table.listener = listener
        os.kill(os.getpid(), number)
        listener(*call)
        print("hook ends")
    hook_table.listener = once
"""


def watch(tmp_path, *sources, options=(), **more):
    (tmp_path / "app.py").write_text("".join(map(textwrap.dedent, sources)))
    return run(*COMMAND, "watch", *options, "app.py", cwd=tmp_path, **more)


def test_a_handler_runs_once_just_after_the_call_and_its_exception_reaches_the_app(tmp_path):
    source = """
        import asyncio
        error = LookupError("stop")
        def stop(number, frame):
            raise error
        signal.signal(signal.SIGTERM, stop)
        assert signal.getsignal(signal.SIGTERM) is stop
        try:
            signal_in_next_hook(signal.SIGTERM)
            gl.glEnable(GL.DEPTH_TEST)
            print("went on")
        except LookupError as caught:
            print(caught is error, gl_depth.glGet(gl_depth.GL_DEPTH_TEST))

        async def main():
            asyncio.get_running_loop().add_signal_handler(signal.SIGINT, print, "handled")
            signal_in_next_hook(signal.SIGINT)
            for _ in range(5):
                tie()
                await asyncio.sleep(0.01)
        asyncio.run(main())
    """
    done = watch(tmp_path, DRAWS, SIGNAL_IN_HOOK, source)
    assert done.stdout.splitlines() == ["hook ends", "True True", "hook ends", "handled"], done.stderr
    assert "Exception ignored" not in done.stderr


def test_handlers_are_the_apps_own_after_a_watch():
    before = signal.signal(signal.SIGUSR1, print)
    with gl_depth.headless_context("compat"), gl_depth.watch():
        loader.native.glRectf(0, 0, 1, 1)
        assert signal.signal(signal.SIGUSR1, repr) is print
    assert signal.signal(signal.SIGUSR1, before) is repr


def test_it_starts_as_under_python(tmp_path):
    source = """
        import sys
        print(type(__builtins__), sorted(globals()), "numpy" in sys.modules, sys.stdout.errors)
    """
    done = watch(tmp_path, source, options=["--html", "out.html", "--ignore", "depth-tie"])
    assert done.stdout == run(sys.executable, "app.py", cwd=tmp_path).stdout != ""


def test_pytest_has_nothing_to_warn_of(tmp_path):
    (tmp_path / "test_it.py").write_text("def test_it(): pass")
    words = "-m", "pytest", "-W", "error", "-p", "gl_depth"  # as pytest treats an installed plugin's package
    done = run(*COMMAND, "watch", *words, cwd=tmp_path, env={"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"})
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("status", "code"), [(3, 3), (0, 1)])
def test_the_gate_keeps_the_status_of_cs_exit_and_standard_output_holds_one_report(tmp_path, status, code):
    source = f"tie(); print('from the app', flush=True); ctypes.CDLL(None).exit({status})"
    done = watch(tmp_path, DRAWS, source, options=["--exit-code", "--json", "-"])
    assert done.returncode == code
    assert [x["code"] for x in json.loads(done.stdout)["findings"]] == ["depth-tie"]
    assert "from the app" in done.stderr
    assert "Cannot write" not in done.stderr
    assert [x.name for x in tmp_path.iterdir()] == ["app.py"]


def test_hooks_do_not_pile_up_where_each_call_looks_its_function_up(monkeypatch):
    monkeypatch.setattr(loader.Library, "varies_by_context", lambda self, name: True)  # as under WGL
    with gl_depth.headless_context("compat"), gl_depth.watch():
        vars(loader.native).clear()
        gc.collect()  # or earlier tests' functions, and their hooks, may go while we count
        counts = []
        for _ in range(20):
            loader.native.glRectf(0, 0, 1, 1)
            counts.append(len(hook_table._cells))
    assert counts[-1] == counts[1]


def test_a_context_with_an_old_ones_handle_gets_no_error_from_us(monkeypatch):
    monkeypatch.setattr(CurrentHandle, "__call__", lambda self: 1)
    with gl_depth.watch():
        with gl_depth.headless_context("compat"):
            loader.native.glRectf(0, 0, 1, 1)
        with gl_depth.headless_context("es"):
            gl_depth.glClear(gl_depth.GL_DEPTH_BUFFER_BIT)
            assert not loader.native.glGetError()
