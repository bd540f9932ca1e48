import atexit
import functools
import json
import os
import subprocess
import sys
import tempfile
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

SUPPORT = Path(__file__).parent
ROOT = SUPPORT.parents[1]
COMMAND = [sys.executable, "-m", "gl_depth"]
NO_DRIVER = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent.json"}
OPENGL_1_1 = {"MESA_GL_VERSION_OVERRIDE": "1.1", "MESA_EXTENSION_MAX_YEAR": "1997"}


def environment(changes=None):
    """A user's environment, without what conftest sets for this process. A change to None unsets."""
    changed = os.environ | {"PYOPENGL_PLATFORM": None} | (changes or {})
    return {name: value for name, value in changed.items() if value is not None}


@functools.cache
def _display():
    """One server for each test process, on a number that it picks itself: two of `xvfb-run -a` can race."""
    command = "Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "800x600x24"
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    atexit.register(server.terminate)
    return {"DISPLAY": f":{int(server.stdout.readline())}"}


def run(*command, env=None, display=False, **options):
    command, env = list(map(str, command)), (env or {}) | (_display() if display else {})
    return subprocess.run(
        command, env=environment(env), capture_output=True, text=True, timeout=300, **options
    )


def _call_main(arguments, env=None, cwd=None):
    from gl_depth.cli import main

    with (
        pytest.MonkeyPatch.context() as patch,
        tempfile.TemporaryFile("w+", encoding="utf-8") as stdout,
        tempfile.TemporaryFile("w+", encoding="utf-8") as stderr,
    ):
        changed = environment(env)
        for name in os.environ.keys() - changed.keys():
            patch.delenv(name)
        for name, value in changed.items() - os.environ.items():
            patch.setenv(name, str(value))
        patch.chdir(cwd or ".")
        with redirect_stdout(stdout), redirect_stderr(stderr):
            try:
                code = main(list(map(str, arguments)))
            except SystemExit as refusal:
                code = refusal.code
        stdout.seek(0)
        stderr.seek(0)
        return subprocess.CompletedProcess(arguments, code, stdout.read(), stderr.read())


def cli(*arguments, own_process=False, display=False, **options):
    """The command leaves GL to its workers, so it can run here, where its imports and cases are ready.

    It gets a process of its own if asked, or if libraries are to be found differently, or not at all.
    """
    moves_libraries = {*NO_DRIVER, "LD_LIBRARY_PATH"}.intersection(options.get("env") or ())
    if own_process or display or moves_libraries or arguments[0] == "watch":
        done = run(*COMMAND, *arguments, display=display, **options)
    else:
        done = _call_main(arguments, **options)
    assert "Traceback" not in done.stdout + done.stderr
    return done


def python(code, **options):
    """Run a program that must succeed, and return the words that it prints."""
    done = run(sys.executable, "-c", textwrap.dedent(code), **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split()


def causes(*arguments, **options):
    """Those that `gl-depth check` reports."""
    return json.loads(cli("check", *arguments, "--json", "-", **options).stdout)["causes"]


def listed(*arguments):
    return cli("list", *arguments).stdout.split()[::2]


def compile_library(source, output, *flags):
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", output, "-Wl,--no-as-needed", *flags], check=True)


def results(path):
    return {result["id"]: result for result in json.loads(path.read_text())["results"]}
