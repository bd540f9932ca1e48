"""The GL that gl_depth sends is valid on every driver that would get it, by judges that are not Mesa."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from helpers import ROOT, SUPPORT, python
from judges import bare_drivers, glslang, registry, variety, webgl
from judges.bare_drivers import bare

from gl_depth import UnsupportedError, headless_context
from gl_depth._driver.enums import GL
from gl_depth._driver.loader import native
from gl_depth._driver.objects import Objects
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect, Target
from gl_depth.conformance.playback.painter import Painter

PLAIN = catalog.find("es/errors/survives/nan-d24s8")
VERTEX = (
    GL.VERTEX_SHADER,
    "in vec4 position;\ninvariant gl_Position;\nvoid main() { gl_Position = position; }",
)


@pytest.mark.parametrize("apis", [("compat", "core"), ("es",)], ids=["desktop", "es"])
def test_every_call_and_shader_is_valid_in_each_version(apis, tmp_path):
    """One test, since recording is most of the cost of both judges."""
    complaints, programs = [], variety.programs(bare("es", (2, 0), "GL_EXT_frag_depth"))  # not in gl.xml
    for record in (x for api in apis for x in bare_drivers.recordings(api)):
        driver, sent = record.driver, record.programs | variety.programs(record.driver)
        complaints += [f"On {driver.version}, {x.id} stopped: {x.message}" for x in record.failures]
        complaints += registry.complaints(driver, record.calls)
        headers = {source.partition("\n")[0] for program in sent for _, source in program}
        complaints += [
            f"{driver.version} need not take {x}"
            for x in headers
            if not glslang.is_required_format(driver, x)
        ]
        programs |= sent
    complaints += glslang.complaints(programs, tmp_path)
    assert not complaints, "\n".join(complaints)


@pytest.mark.parametrize(
    ("lacking", "having", "step", "name"),
    [
        (bare("compat", (1, 1)), bare("compat", (1, 4)), s.StencilOp(*[GL.INCR_WRAP] * 3), "GL_INCR_WRAP"),
        (
            bare("core", (3, 3)),
            bare("core", (3, 3), "GL_ARB_ES2_compatibility"),
            s.ClearDepthf(0.5),
            "glClearDepthf",
        ),
        (bare("core", (3, 2)), bare("compat", (3, 2)), s.IndexMask(1), "glIndexMask"),
        (bare("es", (3, 0)), bare("es", (3, 1)), s.Enable(GL.SAMPLE_MASK), "GL_SAMPLE_MASK"),
    ],
)
def test_the_registry_catches_a_step_that_hides_its_needs(lacking, having, step, name, monkeypatch):
    def complaints(driver):
        with bare_drivers.recording(driver) as record, variety.new_session() as session:
            session.run(replace(PLAIN, api=driver.api, target=Target(storage="none"), steps=(step,)))
        return " ".join(registry.complaints(driver, record.calls))

    monkeypatch.setattr(type(step), "needs", lambda self: set())
    assert name in complaints(lacking)
    assert not complaints(having)


def program(version, *stages):
    return tuple((stage, f"#version {version}\n{source}\n") for stage, source in stages)


EARLY = (GL.FRAGMENT_SHADER, "layout(early_fragment_tests) in;\nvoid main() { gl_FragDepth = 0.5; }")
PRECISE = (GL.FRAGMENT_SHADER, "uniform highp sampler2D image;\nvoid main() {}")
SAMPLED = (GL.FRAGMENT_SHADER, "void main() { gl_SampleMask[0] = 1; }")
GEOMETRY = (GL.GEOMETRY_SHADER, "layout(points) in;\nlayout(points, max_vertices = 1) out;\nvoid main() {}")


@pytest.mark.parametrize(
    ("stage", "refusing", "taking", "words"),
    [
        (SAMPLED, "150", "400", "glslang refuses"),
        (EARLY, "310 es", "420", "under early tests"),
        (PRECISE, "330", "440", "has a precision"),
        (GEOMETRY, "410", "420", "invariant output"),
    ],
)
def test_a_shader_is_refused_only_where_it_is_invalid(stage, refusing, taking, words, tmp_path):
    assert words in " ".join(glslang.complaints([program(refusing, VERTEX, stage)], tmp_path))
    assert not list(glslang.complaints([program(taking, VERTEX, stage)], tmp_path))


def test_a_program_that_does_not_link_is_found_among_others(tmp_path):
    vertex = (GL.VERTEX_SHADER, "uniform float edge;\nvoid main() { gl_Position = vec4(edge); }")
    fragment = "uniform {} edge;\nvoid main() {{ gl_FragDepth = float(edge); }}"
    bad, good = (program(150, vertex, (GL.FRAGMENT_SHADER, fragment.format(x))) for x in ("int", "float"))
    assert "Linking" in " ".join(glslang.complaints([bad, good], tmp_path))
    assert not list(glslang.complaints([good], tmp_path))


def test_only_promised_versions_of_glsl_pass():
    taken = [
        x
        for x in ((3, 1), (3, 2), (4, 1), (4, 2))
        if glslang.is_required_format(bare("core", x), "#version 150")
    ]
    assert taken == [(3, 2), (4, 2)]


@pytest.mark.parametrize(
    ("driver", "shader", "reason"),
    [
        (bare("es", (3, 2)), "tests-early-writes-depth", "which GLSL ES forbids"),
        (bare("core", (4, 2)), "tests-early-writes-depth", None),
        (bare("core", (4, 1)), "absent", "no fragment shader"),
        (bare("core", (4, 2)), "absent", None),
        (bare("compat", (3, 0)), "absent", None),
    ],
)
def test_a_draw_that_is_not_defined_keeps_its_id_and_skips(driver, shader, reason):
    with bare_drivers.recording(driver), variety.new_session() as session:
        result = session.run(catalog.find(f"{driver.api}/combined/draw/d16-{shader}"))
    assert result.status == ("skip" if reason else "pass")
    assert not reason or reason in result.message


def test_a_rejected_shader_is_not_blamed_on_the_driver_alone():
    with headless_context(), pytest.raises(UnsupportedError, match=r"(?s)nonsense.*may lie with either"):
        Objects(native).program(
            {GL.VERTEX_SHADER: "#version 150\nvoid main() { nonsense; }"}, binds_output=True
        )


def on_strict_angle(check):
    path = os.pathsep.join(map(str, (ROOT, SUPPORT, Path(__file__).parent)))
    code = f"import test_own_gl; test_own_gl.{check.__name__}()"
    python(code, env={**webgl.ENVIRONMENT, "PYOPENGL_PLATFORM": "egl", "PYTHONPATH": path})


def check_every_kind_of_case():
    complaints = [*webgl.complaints(), *webgl.complaints(es2=True)]
    assert not complaints, "\n".join(complaints)


def check_that_it_refuses():
    def having(*steps, **target):
        return replace(PLAIN, target=Target(**target), steps=steps)

    # Each excuse is needed, and is enough.
    excused = {
        "Near value cannot be greater": having(s.DepthRange(1.0, 0.0)),
        "missing fragment shader outputs": having(s.Draw(0.5, shader="no-output")),
        "Active draw buffers": having(s.Draw(0.5), colors="two-colors"),
        "incomplete (status 0x8cd9)": having(colors="larger-color"),
        "unpack parameters for WebGL": having(
            s.Upload(0.5, Rect(0, 0, 4, 4), mode="padded"), storage="layer"
        ),
    }
    for words, case in excused.items():
        assert words in " ".join(webgl.complaints([case])), words
    assert not list(webgl.complaints([*map(webgl.within_webgl, excused.values())]))

    # What ES leaves undefined: a draw that runs off the end of its vertices.
    upload = Painter._upload
    Painter._upload = lambda self, vertices: upload(self, (vertices._type_ * 4)())
    assert "not big enough" in " ".join(webgl.complaints([having(s.Draw(0.5))]))


def test_no_es_case_does_what_is_undefined():
    on_strict_angle(check_every_kind_of_case)


def test_strict_angle_refuses_what_is_undefined_and_each_excuse():
    on_strict_angle(check_that_it_refuses)
