"""The watcher's cost: frame rate at 1,000 draws a frame and in three heavy apps, and memory."""

import ctypes
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from targets import judge

DRAWS = 1000
FRAMES = 3000
VERTEX = """#version 330
uniform vec3 at;
void main() { gl_Position = vec4(at + 0.05 * vec3(gl_VertexID == 1, gl_VertexID == 2, 0), 1); }"""
FRAGMENT = "#version 330\nout vec4 color; void main() { color = vec4(gl_FragCoord.z); }"


def app(watched: bool, draws: int, frames: int) -> None:
    """Print the CPU seconds of the frames, and how many MB the process grew after the first tenth."""
    import moderngl

    import gl_depth

    def megabytes() -> float:
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20

    with ExitStack() as stack:
        findings = stack.enter_context(gl_depth.watch(sample=True)) if watched else []
        context = moderngl.create_context(standalone=True, backend="egl")
        screen = context.simple_framebuffer((640, 480))
        screen.use()
        context.enable(moderngl.DEPTH_TEST)
        program = context.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT)
        triangle, at = context.vertex_array(program, []), program["at"]
        places = [(i % 40 / 21 - 1, i // 40 / 13 - 1, i / DRAWS) for i in range(draws)]
        began, early = time.process_time(), 0.0
        for frame in range(frames):
            screen.clear()
            for at.value in places:
                triangle.render(vertices=3)
            context.finish()
            if frame == frames // 10:
                early = megabytes()
        print(time.process_time() - began, megabytes() - early)
    assert not findings


def recording() -> float:
    """How many plain frames it costs to record one, in CPU time."""
    import moderngl

    import gl_depth

    context = moderngl.create_context(standalone=True, backend="egl")
    (screen := context.simple_framebuffer((1280, 720))).use()
    context.enable(moderngl.DEPTH_TEST)
    program = context.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT)
    triangle, at = context.vertex_array(program, []), program["at"]

    def seconds(frames: int) -> float:
        began = time.process_time()
        for _ in range(frames):
            screen.clear()
            for i in range(DRAWS):
                at.value = i % 40 / 21 - 1, i // 40 / 13 - 1, i / DRAWS
                triangle.render(vertices=3)
            context.finish()
        return (time.process_time() - began) / frames

    seconds(1)
    plain = seconds(100)
    with gl_depth.watch(pixels=[(5, 715)], frame=1) as findings:
        recorded = seconds(1)
    assert [x["outcome"] for x in findings.pixels[0]["events"]] == ["cleared", "passed"]
    return recorded / ((plain + seconds(100)) / 2)


def vertex_calls(gl: ctypes.CDLL) -> None:
    gl.glBegin(0x0004)  # GL_TRIANGLES
    for i in range(50_001):
        gl.glVertex3i(i // 3 % 200 * 2 - 200 + (i % 3 == 1), i // 600 * 2 - 200 + (i % 3 == 2), 0)
    gl.glEnd()


def many_draws(gl: ctypes.CDLL) -> None:
    for i in range(20_000):
        x, y = i % 200 * 2 - 200, i // 200 * 2 - 200
        gl.glRecti(x, y, x + 1, y + 1)


def blended_quads(gl: ctypes.CDLL) -> None:
    gl.glEnable(0x0BE2)  # GL_BLEND
    gl.glBlendFunc(0x0302, 0x0303)  # GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA
    for i in range(40):
        gl.glColor4ub(6 * i, 255 - 6 * i, 0, 128)
        gl.glBegin(0x0007)  # GL_QUADS
        for x, y in ((-200, -200), (200, -200), (200, 200), (-200, 200)):
            gl.glVertex3i(x, y, -i)
        gl.glEnd()


HEAVY = {
    "50,000 glVertex calls a frame": (vertex_calls, (640, 480)),
    "20,000 draws a frame": (many_draws, (640, 480)),
    "40 blended quads at 4K": (blended_quads, (3840, 2160)),
}


def heavy_app(watched: bool, name: str) -> None:
    """Print the frames for each CPU second, over ten of those. With one thread, that is the frame rate."""
    os.environ["LP_NUM_THREADS"] = "0"
    import gl_depth

    draw, size = HEAVY[name]
    with ExitStack() as stack:
        findings = stack.enter_context(gl_depth.watch(sample=True)) if watched else []
        stack.enter_context(gl_depth.headless_context("compat", size=size))
        gl = ctypes.CDLL("libOpenGL.so.0")
        gl.glEnable(0x0B71)  # GL_DEPTH_TEST
        gl.glScaled(*[ctypes.c_double(1 / 200)] * 3)
        began, frames = time.process_time(), 0
        while time.process_time() - began < 10:
            gl.glClear(0x4100)  # colour and depth
            draw(gl)
            gl.glFinish()
            frames += 1
        print(frames / (time.process_time() - began))
    assert not findings


def side_by_side(*runs: tuple[object, ...]) -> list[list[float]]:
    return at_once(*([sys.executable, __file__, *map(str, run)] for run in runs))


def c_program() -> float:
    """The share of its frame rate that it keeps. The watcher's start inside it counts too."""
    source = Path(__file__).parents[1] / "tests/support/programs/game.c"
    with TemporaryDirectory() as folder:
        subprocess.run(
            ["gcc", "-g", "-O2", source, "-o", game := f"{folder}/game", "-lEGL", "-lGL"], check=True
        )
        watch = [sys.executable, "-m", "gl_depth", "watch", "--exit-code", "--sample"]
        [alone], [watched] = at_once([game, "benchmark"], [*watch, game, "benchmark"])
    return alone / watched


def at_once(*commands: list[str]) -> list[list[float]]:
    """So that each meets the same load."""
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE) for command in commands]
    results = [list(map(float, process.communicate()[0].split())) for process in processes]
    assert not any(process.returncode for process in processes)
    return results


def main() -> None:
    (alone, _), (watched, _) = side_by_side((False, DRAWS, FRAMES), (True, DRAWS, FRAMES))
    [(_, growth)] = side_by_side((True, 10, 10_000))
    print(f"{FRAMES} frames took {alone:.1f} s of CPU alone, and {watched:.1f} s watched.")
    rates = {name: side_by_side((False, name), (True, name)) for name in HEAVY}
    judge(
        [
            *(
                (f"Frame rate with {name}", x / plain, "at least", 0.85)
                for name, ([plain], [x]) in rates.items()
            ),
            ("Frame rate under the watcher, of that without", alone / watched, "at least", 0.9),
            ("The same for a C program", c_program(), "at least", 0.9),
            ("Plain frames that recording 1,000 draws at 1280 x 720 costs", recording(), "at most", 500),
            ("MB gained from frame 1,000 to frame 10,000", growth, "at most", 2),
        ]
    )


if __name__ == "__main__":
    if len(sys.argv) == 3:
        heavy_app(sys.argv[1] == "True", sys.argv[2])
    elif sys.argv[1:]:
        app(sys.argv[1] == "True", int(sys.argv[2]), int(sys.argv[3]))
    else:
        main()
