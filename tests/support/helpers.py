import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

SUPPORT = Path(__file__).parent
ROOT = SUPPORT.parents[1]
COMMAND = [sys.executable, "-m", "gl_depth"]
XVFB = ["xvfb-run", "-a", "-s", "-screen 0 800x600x24"]
NO_DRIVER = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent.json"}
OPENGL_1_1 = {"MESA_GL_VERSION_OVERRIDE": "1.1", "MESA_EXTENSION_MAX_YEAR": "1997"}


def environment(changes=None):
    """A user's environment, without what conftest sets for this process. A change to None unsets."""
    changed = os.environ | {"PYOPENGL_PLATFORM": None} | (changes or {})
    return {name: value for name, value in changed.items() if value is not None}


def run(*command, env=None, display=False, **options):
    command = [*(XVFB if display else []), *map(str, command)]
    return subprocess.run(
        command, env=environment(env), capture_output=True, text=True, timeout=300, **options
    )


def cli(*arguments, **options):
    done = run(*COMMAND, *arguments, **options)
    assert "Traceback" not in done.stdout + done.stderr
    return done


def python(code, **options):
    """Run a program that must succeed, and return the words that it prints."""
    done = run(sys.executable, "-c", textwrap.dedent(code), **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.split()


def results(path):
    return {result["id"]: result for result in json.loads(path.read_text())["results"]}
