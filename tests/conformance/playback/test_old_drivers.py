"""A driver from before OpenGL 3 runs the cases that use nothing newer."""

import ctypes
import re

import pytest
from helpers import causes, cli, python
from judges import bare_drivers, registry
from judges.bare_drivers import bare
from starting import egl_session

from gl_depth._driver.enums import GL
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case, fill
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.language.target import Rect, Target
from gl_depth.conformance.playback.repro import reproducer

GL21 = bare("compat", (2, 1), "GL_ARB_framebuffer_object")
TEXTURES = Target("d24s8", "texture", other="d24s8")
DEPTH_ONLY = s.Reconfigured("depth-only", (s.Draw(0.25),))


def run(driver, *steps, target=TEXTURES):
    steps = (*fill(target), s.Enable(GL.DEPTH_TEST), *steps)
    with bare_drivers.recording(driver), egl_session(shrink_seconds=0) as session:
        return session.run(Case("compat/old", "compat", next(iter(Rule)), "", target, steps))


@pytest.mark.parametrize(
    "steps",
    [
        [s.Draw(0.25, primitive="bitmap")],
        [s.Draw(0.25, shader="depth-stripes", kill="clip-left")],
        [s.DepthFunc(GL.ALWAYS), *(s.DrawLit(x, Rect(int(40 * x), 2, 4, 4)) for x in (0.5, 0.6))],
        [s.Reattach("detached"), DEPTH_ONLY, s.Reconfigured("color-texture", (s.Draw(0.125),))],
    ],
    ids=["bitmap", "frag-depth", "shadow", "history"],
)
def test_gl_2_1_gives_the_pixels_of_the_model(steps):
    result = run(GL21, *steps)
    assert result.status == "pass", result.message


def test_ext_framebuffer_object_alone_is_called_by_its_own_names():
    driver = bare("compat", (2, 1), "GL_EXT_framebuffer_object", "GL_EXT_packed_depth_stencil")
    case = catalog.find("compat/mask/draw-is-blocked/d24s8")
    with bare_drivers.recording(driver) as record, egl_session() as session:
        assert session.run(case).status == "pass"
    assert not list(registry.complaints(driver, record.calls))
    program = reproducer(case, "python", "egl", old=driver)
    called = set(re.findall(r"\bgl[A-Z]\w+", program))
    assert "glBindFramebufferEXT" in called
    assert called <= registry.offered(driver.api, driver.number, driver.extensions)[0]
    assert "PASS" in python(program)


def test_a_skip_names_what_is_missing():
    assert run(GL21, s.ClearBuffer(0.5)).message == "the context lacks glClearBuffer"


def test_few_cases_wait_for_gl_3():
    extensions = "ARB_depth_buffer_float", "EXT_texture_array", "EXT_gpu_shader4"
    old = bare("compat", (2, 1), *GL21.extensions, *(f"GL_{x}" for x in extensions)).features
    needs = [catalog.find(x).needs for x in catalog.select(apis=["compat"])]
    new = old | bare("compat", (3, 0)).features
    assert sum(x <= new and not x <= old for x in needs) < len(needs) / 10


@pytest.mark.parametrize(("driver", "status"), [(GL21, "skip"), (bare("compat", (3, 0)), "fail")])
def test_only_an_old_driver_may_refuse_a_set_of_attachments(driver, status, monkeypatch):
    def attach(self, real, target, point, kind, name):
        self.is_refused = point == GL.COLOR_ATTACHMENT0 and not name
        real(target, point, kind, name)

    def check(self, real, target):
        return GL.FRAMEBUFFER_UNSUPPORTED if getattr(self, "is_refused", False) else real(target)

    def draw(self, real, *arguments):
        return None if self.is_refused else real(*arguments)

    fakes = {"glFramebufferRenderbuffer": attach, "glCheckFramebufferStatus": check, "glDrawArrays": draw}
    for name, fake in fakes.items():
        monkeypatch.setattr(bare_drivers.Recording, name, fake, raising=False)
    assert run(driver, DEPTH_ONLY).status == status


@pytest.mark.parametrize(("bits", "status"), [(0, "skip"), (16, "skip"), (23, "pass")])
def test_gl_frag_depth_on_es_2_needs_single_precision(bits, status, monkeypatch):
    def answer(self, real, stage, kind, exponents, precision):
        ctypes.cast(precision, ctypes.POINTER(ctypes.c_int))[0] = bits

    monkeypatch.setattr(bare_drivers.Recording, "glGetShaderPrecisionFormat", answer, raising=False)
    driver = bare("es", (2, 0), "GL_EXT_frag_depth", "GL_OES_rgb8_rgba8")
    with bare_drivers.recording(driver), egl_session() as session:
        assert session.run(catalog.find("es/precision/drawn-depth/from-shader-d16")).status == status


ALL_OLD = {
    "MESA_GL_VERSION_OVERRIDE": "2.1",
    "MESA_GLES_VERSION_OVERRIDE": "2.0",
    "MESA_EXTENSION_MAX_YEAR": "2010",
}


def test_a_wrong_depth_that_quads_found_is_confirmed():
    (cause,) = causes("es/mask/raw-byte-lets-draws-write/2-d24s8", "--strict", env=ALL_OLD)
    assert (cause["confirmed"], cause["setting"]) == (True, "es d24s8")


@pytest.mark.parametrize(("variant", "is_skipped"), [("d16", False), ("d32f", True)])
def test_the_program_and_the_page_of_a_skipped_case_come_with_a_warning(variant, is_skipped):
    done = cli("repro", case := f"es/mask/clear-is-blocked/{variant}", env=ALL_OLD)
    assert (done.returncode, "lacks float depth buffers" in done.stderr) == (0, is_skipped)
    page = cli("check", case, "es/mask/starts-on", "--html", "-", env=ALL_OLD).stdout
    assert ("so much is untested" in page) == is_skipped
