"""The time and memory of `gl-depth check` on two cores."""

import os
import subprocess
import sys
import tempfile
import time

from targets import judge


def run(cache: str, *arguments: str) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process, workers included."""
    command = [sys.executable, "-m", "gl_depth", "check", "--jobs", "2", *arguments]
    started = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | {"MESA_SHADER_CACHE_DIR": cache}
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"gl-depth check {' '.join(arguments)} failed, so it cannot be measured.")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
with tempfile.TemporaryDirectory() as cache:
    first, first_memory = run(cache)
    later, later_memory = run(cache)
with tempfile.TemporaryDirectory() as cache:
    run(cache, "random", "--sequences", "3000")  # so that both sizes find their shaders compiled
    few, few_memory = run(cache, "random", "--sequences", "300")
    many, many_memory = run(cache, "random", "--sequences", "3000")
print(f"First run, with Mesa's shader cache empty: {first:.1f} s")
print(
    f"900 sequences: {few:.1f} s, {few_memory:.0f} MB. 9,000 sequences: {many:.1f} s, {many_memory:.0f} MB."
)
judge(
    [
        ("Default run, seconds", later, "at most", 15),
        ("Default run, MB in the largest process", max(first_memory, later_memory), "at most", 300),
        ("Ten times the sequences, times the time", many / few, "at most", 11),
        ("Ten times the sequences, times the memory", many_memory / few_memory, "at most", 1.15),
    ]
)
