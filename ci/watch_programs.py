"""Watches programs that others wrote, and holds each to its own pixels. ci/programs runs this."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SAVERS, OUT = Path("/usr/libexec/xscreensaver"), Path("build/programs").resolve()
# These fetch maps, text or photographs, or ping other machines. The last draws nothing.
LEFT_OUT = """antspotlight carousel esper flipflop flipscreen3d fliptext gflux gleidescope glslideshow gltext
jigsaw mapscroller mirrorblob photopile sonar splitflap starwars unicrud winduprobot xscreensaver-gl-visual"""
SCENES = """buffer build bump conditionals desktop effect2d function ideas jellyfish loop pulsar refract
shading shadow terrain texture"""
QUICK = """cage companioncube cubicgrid gears glschool molecule queens razzledazzle
glmark2-pulsar glmark2-shadow glmark2-es2-pulsar glmark2-es2-shadow"""
TOO_SLOW_TO_GATE = re.compile("discoball|gibson|jigglypuff|pipes|skytentacles|splodesic|squirtorus|terrain")
EXPECTED = {
    "cage": "test-disabled",  # meant: the order of the draws makes an impossible cage
    "cubenetic": "depth-tie",  # true: its boxes all start in one place
    "handsy": "invisible-occluder",  # harmless: hands that fade in hide their own joints
    "hydrostat": "invisible-occluder",  # meant: a glowing head hides the roots of its tentacles
    "glsnake": "invisible-occluder",  # true: see-through parts are drawn unsorted
    "glmark2-pulsar": "invisible-occluder",  # true: see-through quads cross
}
IS_QUICK, EMPTY_AT_FIRST = sys.argv[1:] == ["--quick"], ("glcells", "glmatrix")


def command(name: str) -> list[str]:
    program, _, scene = name.rpartition("-")
    saver = [str(SAVERS / name), "-geometry", "320x240", "-delay", "0"]
    return [program, "-s", "320x240", "-b", scene] if program else saver


def run(name: str, frames: int, seconds: float, *watcher: str) -> tuple[int, list[str]]:
    """Its exit code, and a hash of each frame. It draws no more frames after so many CPU seconds."""
    preload = "sh", "-c", 'LD_PRELOAD="$LD_PRELOAD $0" exec "$@"', str(OUT / "same_frames.so")
    env = os.environ | {"FRAMES": str(frames), "CPU_SECONDS": str(seconds), "LIBGL_ALWAYS_SOFTWARE": "1"}
    env["GLIBC_TUNABLES"] = "glibc.malloc.tcache_count=0:glibc.malloc.perturb=255"  # some read unset memory
    words = "timeout", "-sKILL", "300", *watcher, *preload, *command(name)
    done = subprocess.run(words, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, re.findall(r"(?m)^frame (\w+)$", done.stdout)


def passes(name: str) -> bool:
    (path := OUT / f"{name}.json").unlink(missing_ok=True)
    watch = [sys.executable, "-m", "gl_depth", "watch", "--exit-code", "--json", str(path)]
    limits = (4, 1e9) if IS_QUICK else (60, 3) if name in EMPTY_AT_FIRST else (12, 2)
    code, frames = run(name, *limits, *watch, *["--sample"] * bool(TOO_SLOW_TO_GATE.search(name)))
    report = json.loads(path.read_text())
    found = {x["code"] for x in report["findings"]}
    expected = set(EXPECTED.get(name.replace("-es2", ""), "").split())
    problems = {
        f"exit code {code}": code != bool(found),
        "no draws seen": not report["examined"]["draws"],
        "changed pixels": not frames or run(name, len(frames), 1e9) != (0, frames),
        "an unexpected finding": found - expected,
        "a finding was missed": IS_QUICK and expected - found,
    }
    verdict = ", ".join(text for text, holds in problems.items() if holds)
    print(f"{name:25}", report["examined"], *found, f"FAILED: {verdict}" if verdict else "ok", flush=True)
    return not verdict


if __name__ == "__main__":
    every = [x.name for x in sorted(SAVERS.iterdir()) if x.stem not in LEFT_OUT.split()]
    every += [f"glmark2{api}-{scene}" for api in ("", "-es2") for scene in SCENES.split()]
    if not set(names := QUICK.split() if IS_QUICK else sys.argv[1:] or every) <= set(every):
        sys.exit(f"usage: ci/programs [--quick | NAME...], of these: {' '.join(every)}")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        sys.exit(not all(list(pool.map(passes, names))))
