"""Reproducers are compiled and run, and must agree with the suite."""

import math
import re
import sys
from contextlib import closing
from functools import cache
from pathlib import Path

import comfy_angle
import pytest
from helpers import NO_DRIVER, SUPPORT, cli, run

from gl_depth._driver.features import Feature
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.playback.repro import Destination, failure_reproducer, reproducer
from gl_depth.conformance.running.session import Session
from gl_depth.conformance.verdicts import known
from gl_depth.conformance.verdicts.results import Result
from gl_depth.context.selection import first_that_starts

CHOICES = {
    "primitive",
    "shader",
    "kill",
    "via",
    "getter",
    "sampled",
    "lookup",
    "sampling",
    "kind",
    "mode",
    "unrelated",
}


def kinds_in(case):
    steps, target = list(case.every_step()), case.target
    kinds = {(type(x), name, getattr(x, name)) for x in steps for name in CHOICES.intersection(vars(x))}
    framebuffer = case.api, target.samples > 0, target.storage == "window"
    return kinds | {*map(type, steps), target.storage, target.colors, framebuffer, max(target.size) > 64}


def cases_with_every_kind_of_step():
    """Few and small, since each is compiled, and a program holds the pixels that it expects."""
    cases = map(catalog.find, catalog.select(sequences=0))
    cases = (x for x in cases if x.api != "es" or Feature.EARLY_DEPTH_OUTPUT not in x.needs)
    usable = [x for x in cases if len(x.steps) < 80 and x.target.samples <= 4 and max(x.target.size) < 200]
    unseen, chosen = {x.id: kinds_in(x) for x in usable}, []
    costs = {x.id: 1 + len(x.steps) * math.prod(x.target.size) / 50_000 for x in usable}
    while unseen:
        chosen.append(max(unseen, key=lambda x: len(unseen[x]) / costs[x]))
        seen = unseen[chosen[-1]]
        unseen = {x: rest for x, kinds in unseen.items() if (rest := kinds - seen)}
    return [*chosen, "core/errors/survives/nan-d32f", "core/errors/survives/minus-inf-d16", "es/random/0-1"]


def build(source, language, folder, library="-lEGL", *more):
    path = folder / {"python": "repro.py", "c": "repro.c"}[language]
    path.write_text(source)
    if language == "python":
        return [
            sys.executable,
            *(["-I", "-S"] if library != "-lglfw" else []),
            path,
        ]  # with no packages at all
    compiled = run(
        "cc", "-std=c99", "-Wall", "-Wextra", "-Werror", path, "-o", folder / "repro", library, *more
    )
    assert compiled.returncode == 0, compiled.stderr
    return [folder / "repro"]


VARIED = cases_with_every_kind_of_step() + [x.example for x in known.affecting("llvmpipe", "Mesa 22.3.6")]


@pytest.fixture(scope="module")
def status_of():
    with closing(Session(first_that_starts(lambda source: source, "egl", None, "EGL"))) as session:
        yield cache(lambda case_id: session.run(catalog.find(case_id)).status)


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize("case_id", VARIED)
def test_it_agrees_with_the_suite(case_id, language, status_of, tmp_path):
    case = catalog.find(case_id)
    done = run(*build(reproducer(case, language, "egl"), language, tmp_path))
    verdict = (done.returncode, done.stdout.splitlines()[-1][:4])
    assert verdict == {"pass": (0, "PASS"), "fail": (1, "FAIL")}[status_of(case_id)], done.stdout


@pytest.mark.parametrize("language", ["python", "c"])
def test_the_command_with_glfw_and_without_a_driver(language, tmp_path):
    arguments = ("repro", "core/context/contexts-keep-their-own-state/d16", "--language", language)
    with_glfw = build(cli(*arguments, "--backend", "glfw").stdout, language, tmp_path, "-lglfw")
    assert run(*with_glfw, display=True).stdout.startswith("PASS")
    assert (
        run(*build(cli(*arguments, env=NO_DRIVER).stdout, language, tmp_path), env=NO_DRIVER).returncode == 2
    )


def test_an_unknown_id():
    done = cli("repro", 'core/mask/clear-is-blocked/d24s9"*/')
    assert (done.returncode, done.stdout) == (2, "")
    assert "Did you mean core/mask/clear-is-blocked/d24" in done.stderr


TWO_CONTEXTS = "context/contexts-keep-their-own-state/d16"
ANGLE = Path(comfy_angle.__file__).parent / "libs"


def library(source, output, *more):
    assert (
        run("cc", "-shared", "-fPIC", source, "-o", output, "-Wl,--no-as-needed", "-lEGL", *more).returncode
        == 0
    )


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize("api", ["core", "compat"])
def test_on_osmesa(api, language, tmp_path):
    source = cli("repro", f"{api}/{TWO_CONTEXTS}", "--language", language, "--backend", "osmesa").stdout
    assert run(*build(source, language, tmp_path, "-ldl"), env=NO_DRIVER).stdout.startswith("PASS")


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize("api", ["core", "compat"])
def test_on_a_fake_of_cgl(api, language, tmp_path):
    library(SUPPORT / "cgl_over_egl.c", tmp_path / "OpenGL", "-lOpenGL")
    source = reproducer(catalog.find(f"{api}/{TWO_CONTEXTS}"), language, "cgl", folder=str(tmp_path))
    done = run(*build(source, language, tmp_path, "-ldl"))
    assert re.match(f"PASS on .*{api}.* Profile", done.stdout, re.IGNORECASE)


@pytest.mark.parametrize(
    ("case", "backend"), [(f"es/{TWO_CONTEXTS}", "osmesa"), (f"es/{TWO_CONTEXTS}", "cgl")]
)
def test_a_backend_that_cannot_run_the_case(case, backend):
    done = cli("repro", case, "--backend", backend)
    assert (done.returncode, done.stdout, "no OpenGL ES" in done.stderr) == (2, "", True)


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize("by_option", [True, False])
def test_it_reaches_a_driver_with_es_alone(by_option, language, tmp_path):
    options, env = (["--library-dir", ANGLE], {}) if by_option else ([], {"LD_LIBRARY_PATH": str(ANGLE)})
    source = cli("repro", f"es/{TWO_CONTEXTS}", "--language", language, *options, env=env).stdout
    assert re.match("PASS on '?ANGLE", run(*build(source, language, tmp_path)).stdout)


@pytest.mark.parametrize(
    ("language", "case", "verdict"),
    [("python", "draw-is-blocked/window", "PASS"), ("c", "raw-byte-lets-draws-write/2-d24s8", "FAIL")],
)
def test_it_is_written_for_es_2_where_the_driver_has_no_more(language, case, verdict, tmp_path):
    env = {"MESA_GLES_VERSION_OVERRIDE": "2.0"}
    source = cli("repro", f"es/mask/{case}", "--language", language, env=env).stdout
    done = run(*build(source, language, tmp_path), env=env)
    assert re.match(f"{verdict} on .*OpenGL ES 2.0", done.stdout.splitlines()[-1])


def test_a_linked_program_that_misses_its_context_does_not_pass(tmp_path):
    case = "es/precision/partial-clear-near-zero/d32f"
    source = cli(
        "repro", case, "--minimal", "--language", "c", env={"MESA_GL_VERSION_OVERRIDE": "1.1"}
    ).stdout
    (tmp_path / "x.c").write_text(source)
    assert run("cc", "x.c", "-lEGL", "-lOpenGL", "-lm", cwd=tmp_path).returncode == 0
    for name, target in (("libEGL.so.1", "libEGL.so"), ("libGLESv2.so", "libGLESv2.so")):
        (tmp_path / name).symlink_to(ANGLE / target)
    done = run(tmp_path / "a.out", env={"LD_LIBRARY_PATH": str(tmp_path)})
    assert (done.returncode, done.stdout) == (2, "Could not start an OpenGL es context.\n")


@pytest.mark.parametrize("language", ["python", "c"])
def test_a_device_that_is_not_there(language, tmp_path):
    source = reproducer(catalog.find(f"core/{TWO_CONTEXTS}"), language, "egl", device=63)
    assert run(*build(source, language, tmp_path)).returncode == 2


@pytest.fixture(scope="module")
def failing_set_up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set-up")
    library(SUPPORT / "failing_set_up.c", folder / "libEGL.so", "-ldl")
    return str(folder)


@pytest.mark.parametrize("language", ["python", "c"])
def test_it_asks_what_set_up_asks(language, failing_set_up, tmp_path):
    case = catalog.find("core/mask/draw-is-blocked/d32fs8")
    program = build(reproducer(case, language, "egl", folder=failing_set_up), language, tmp_path)
    assert run(*program, env={"FAULT": ""}).returncode == 0
    for fault in ("status", "GL_LINK_STATUS", "depth bits", "stencil bits", "type of depth", "writes past"):
        done = run(*program, env={"FAULT": fault})
        assert (done.returncode, fault in done.stdout.splitlines()[0]) == (1, True), done.stdout


def test_no_program_has_a_shader_that_es_forbids():
    done = cli("repro", "es/combined/draw/d16-tests-early-writes-depth")
    assert (done.returncode, done.stdout) == (2, "")
    assert "GLSL ES forbids" in done.stderr
    searches = map(catalog.find, catalog.select(["es/search"], sequences=40))
    case = next(x for x in searches if "tests-early-writes-depth" in str(x.steps))
    assert "gl_FragDepth = 0.03125" not in cli("repro", case.id).stdout


@pytest.mark.parametrize("language", ["python", "c"])
@pytest.mark.parametrize(
    ("status", "words"), [("crash", "crashes this program"), ("timeout", "hangs this program")]
)
def test_a_program_says_how_the_fault_ends_it(language, status, words, tmp_path):
    case = catalog.find("core/mask/starts-on")
    source = failure_reproducer(
        case, Result(case.id, "", status, 'It died. */ """'), "", language, Destination("egl")
    )
    assert (words in source, "It died." in source, "xits 1" in source) == (True, True, False)
    assert run(*build(source, language, tmp_path)).returncode == 0
    assert "unless the driver crashes or hangs" in reproducer(case, language, "egl")
