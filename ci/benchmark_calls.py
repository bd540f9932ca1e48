"""The cost of calls, of import and of read-back, beside other bindings on the same driver."""

import ctypes
import json
import os
import subprocess
import sys
import timeit
from typing import Any

import moderngl
import numpy as np
import pyglet
from OpenGL import GL
from targets import judge

# Imported before any context exists, as an app would.
from gl_depth import (
    Camera,
    clear_depth_buffer,
    get_depth_mask,
    glClearDepth,
    glDepthMask,
    headless_context,
    read_depth,
    set_depth_mask,
)

pyglet.options["debug_gl"] = pyglet.options["shadow_window"] = False
pyglet.options["headless"] = True  # or it needs X libraries that a GPU server lacks
ROUNDS = 25
COLUMNS = ("set mask", "set clear value", "get mask")
PYOPENGL = ("GL.glDepthMask(True)", "GL.glClearDepth(0.5)", "GL.glGetBooleanv(GL.GL_DEPTH_WRITEMASK)")
CONTENDERS = {
    "gl_depth drop-in": ("glDepthMask(True)", "glClearDepth(0.5)", None),
    "gl_depth checked": ("set_depth_mask(True)", None, "get_depth_mask()"),
    "PyOpenGL": PYOPENGL,
    "pyglet, checks off": (
        "pgl.glDepthMask(True)",
        "pgl.glClearDepth(0.5)",
        "pgl.glGetBooleanv(0x0B72, flag)",
    ),
    "bare ctypes": ("bare.glDepthMask(1)", "bare.glClearDepth(half)", "bare.glGetBooleanv(0x0B72, flag)"),
    "moderngl": ("target.depth_mask = True", None, None),
}


def fastest(
    statements: list[str], names: dict[str, Any], number: int, turns: int = ROUNDS
) -> dict[str, float]:
    """Seconds for each. They take turns, so that a busy moment slows them all."""
    timers = {statement: timeit.Timer(statement, globals=names) for statement in statements}
    rounds = [{statement: timer.timeit(number) for statement, timer in timers.items()} for _ in range(turns)]
    return {statement: min(times[statement] for times in rounds) / number for statement in statements}


def call_times() -> dict[str, float]:
    from pyglet import gl as pgl

    context = moderngl.create_standalone_context(backend="egl")
    target = context.simple_framebuffer((64, 64))
    target.use()
    bare = ctypes.CDLL("libGL.so.1")
    bare.glDepthMask.restype = bare.glClearDepth.restype = bare.glGetBooleanv.restype = None
    names = {
        "pgl": pgl,
        "target": target,
        "bare": bare,
        "half": ctypes.c_double(0.5),
        "flag": (ctypes.c_ubyte * 1)(),
        "GL": GL,
    }
    names |= {x.__name__: x for x in (glDepthMask, glClearDepth, set_depth_mask, get_depth_mask)}
    times = fastest([x for row in CONTENDERS.values() for x in row if x], names, 5000)
    context.release()
    return times


def import_times() -> list[float]:
    def once(module: str) -> float:
        program = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
        return float(subprocess.check_output([sys.executable, "-c", program]))

    return list(np.min([[once("gl_depth"), once("OpenGL.GL")] for _ in range(9)], axis=0))


def read_times(depth_format: Any) -> list[float]:
    out = np.empty((1080, 1920), np.float32)
    names = {
        "read_depth": read_depth,
        "out": out,
        "bare": ctypes.CDLL("libGL.so.1"),
        "address": ctypes.c_void_p(out.ctypes.data),
    }
    statements = ["read_depth(out=out)", "bare.glReadPixels(0, 0, 1920, 1080, 0x1902, 0x1406, address)"]
    with headless_context(size=(1920, 1080), depth_format=depth_format):
        clear_depth_buffer(0.25)
        return list(fastest(statements, names, 1, 500).values())  # short turns, since they differ little


def pixel_time(depth_format: Any) -> float:
    with headless_context("es", depth_format=depth_format):
        return min(fastest(["read_depth((3, 3, 1, 1))"], globals(), 20).values())


def usual_points(depth: Any, inverse: Any) -> Any:
    height, width = depth.shape
    x, y = np.meshgrid((np.arange(width) + 0.5) / width * 2 - 1, (np.arange(height) + 0.5) / height * 2 - 1)
    points = np.stack([x, y, depth * 2 - 1, np.ones_like(x)], axis=-1) @ inverse.T
    return points[..., :3] / points[..., 3:]


def points_times() -> list[float]:
    projection = np.array([[1, 0, 0, 0], [0, 1.8, 0, 0], [0, 0, -1.002, -0.2], [0, 0, -1, 0]])
    view = np.array([[0.6, 0, 0.8, 3], [0, 1, 0, -2], [-0.8, 0, 0.6, 4], [0, 0, 0, 1]])
    depth = np.random.default_rng(0).uniform(0.5, 0.999, (1080, 1920)).astype(np.float32)
    camera, inverse = Camera(projection, view), np.linalg.inv(projection @ view)
    np.testing.assert_allclose(camera.points(depth), usual_points(depth, inverse), atol=1e-2)
    names = {"camera": camera, "depth": depth, "inverse": inverse, "usual_points": usual_points}
    return list(fastest(["camera.points(depth)", "usual_points(depth, inverse)"], names, 1).values())


def times_elsewhere(python: str, **settings: str) -> dict[str, float]:
    printed = subprocess.check_output([python, __file__, "--json"], env=os.environ | settings)
    return dict(json.loads(printed))


def main() -> None:
    times = call_times()
    if sys.argv[1:] == ["--json"]:
        print(json.dumps(times))
        return
    # PyOpenGL reads this setting once, at import.
    unchecked = times_elsewhere(sys.executable, PYOPENGL_ERROR_CHECKING="0")
    rows = {name: [times[x] if x else None for x in row] for name, row in CONTENDERS.items()}
    rows["PyOpenGL, checks off"] = [unchecked[x] for x in PYOPENGL]
    if python := os.environ.get("ACCELERATED_PYTHON"):  # which ci/gpu does without
        accelerated = times_elsewhere(python)
        rows["PyOpenGL 3.1.10 with PyOpenGL-accelerate"] = [accelerated[x] for x in PYOPENGL]
    print(f"| Nanoseconds a call | {' | '.join(COLUMNS)} |\n|{' --- |' * 4}")
    for name, row in rows.items():
        print(f"| {name} | {' | '.join(f'{x * 1e9:.0f}' if x else '' for x in row)} |")
    mask, value, query = (times[x] for x in PYOPENGL)
    ours, theirs = import_times()
    targets = [
        ("glDepthMask, times as fast as PyOpenGL's", mask / times["glDepthMask(True)"], "at least", 4.0),
        ("glClearDepth, times as fast as PyOpenGL's", value / times["glClearDepth(0.5)"], "at least", 3),
        (
            "set_depth_mask, times as fast as its glDepthMask",
            mask / times["set_depth_mask(True)"],
            "at least",
            2,
        ),
        (
            "get_depth_mask, times as fast as its glGetBooleanv",
            query / times["get_depth_mask()"],
            "at least",
            10,
        ),
        (f"import, times as fast as OpenGL.GL's {theirs * 1e3:.0f} ms", theirs / ours, "at least", 8),
    ]
    ours, theirs = read_times("d24s8")
    targets.append(
        (f"read_depth of d24s8, over glReadPixels' {theirs * 1e3:.1f} ms", ours / theirs, "at most", 1.1)
    )
    ours, theirs = points_times()
    targets.append(
        (f"Camera.points, times as fast as numpy's {theirs * 1e3:.0f} ms", theirs / ours, "at least", 5)
    )
    packed = pixel_time("d24s8")
    for name in ("d16", "d24"):
        what = f"One pixel of {name} on ES, over d24s8's {packed * 1e6:.0f} microseconds"
        targets.append((what, pixel_time(name) / packed, "at most", 5))
    # A software driver reads this format with one memcpy, beside which the state queries are not small.
    ours, theirs = read_times("d32f")
    print(f"\nread_depth of d32f: {ours / theirs:.2f} times glReadPixels' {theirs * 1e3:.1f} ms")
    judge(targets)


main()
