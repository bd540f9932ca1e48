"""The time and memory of `gl-depth check` on two cores, beside the release that sets the pace."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from targets import judge

PACE = "ec7bd90"
ROUNDS = 3


def run(tree: Path, cache: str, *arguments: str) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process, workers included."""
    command = [sys.executable, "-m", "gl_depth", "check", "--jobs", "2", *arguments]
    environment = os.environ | {"MESA_SHADER_CACHE_DIR": cache}
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tree, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"gl-depth check {' '.join(arguments)} failed in {tree}, so it cannot be measured.")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
here = Path.cwd()
with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as folder:
    if subprocess.run(["bash", "-o", "pipefail", "-c", f"git archive {PACE} | tar -xC {folder}"]).returncode:
        sys.exit(f"This clone lacks the commit {PACE}. Run `git fetch --unshallow`.")
    first, first_memory = run(here, cache)
    run(Path(folder), cache)
    rounds = [(run(here, cache), run(Path(folder), cache)) for _ in range(ROUNDS)]
    (later, later_memory), (pace, _) = map(min, zip(*rounds, strict=True))
with tempfile.TemporaryDirectory() as cache:
    run(here, cache, "random", "--sequences", "2000")  # so that both sizes find their shaders compiled
    few, few_memory = run(here, cache, "random", "--sequences", "200")
    many, many_memory = run(here, cache, "random", "--sequences", "2000")
print(f"Default run: {later:.1f} s, and {pace:.1f} s at {PACE}. With the shader cache empty: {first:.1f} s.")
print(f"600 sequences: {few:.1f} s, {few_memory:.0f} MB. 6,000: {many:.1f} s, {many_memory:.0f} MB.")
judge(
    [
        (f"Default run, times that of {PACE}", later / pace, "at most", 1),
        ("Default run, MB in the largest process", max(first_memory, later_memory), "at most", 300),
        ("Ten times the sequences, times the time", many / few, "at most", 11),
        ("Ten times the sequences, times the memory", many_memory / few_memory, "at most", 1.15),
    ]
)
