"""The watcher and read_depth on GL 2.1 and ES 2.0. Each context has a process, and gl.xml judges it."""

import ctypes
from contextlib import suppress

import numpy as np
import pytest
import watched_apps as apps
from helpers import ROOT, SUPPORT, python
from judges import bare_drivers, registry
from OpenGL import GL as gl
from OpenGL.GL.NV import conditional_render
from watched_stage import Stage, quad

import gl_depth

GL_2 = {"MESA_GL_VERSION_OVERRIDE": "2.1", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_framebuffer_object"}
ES_2 = {"MESA_GLES_VERSION_OVERRIDE": "2.0"}
EXT = "EXT_framebuffer_object EXT_framebuffer_blit EXT_framebuffer_multisample EXT_packed_depth_stencil"
ES = "OES_depth24 OES_rgb8_rgba8 OES_packed_depth_stencil EXT_occlusion_query_boolean EXT_depth_clamp"
# Words in the names of apps that such a context cannot run. Its attachments must all have one size.
CANNOT = {"compat": "grow", "es": "grow list sprite points multisampled counts blitted formats"}
NEED_QUERIES = "all-clipped", "clear-value-rejects-all", "func-never"


def mistakes(api, needs_queries=False):
    def codes(app, *arguments):
        with gl_depth.headless_context(api), gl_depth.watch() as findings:
            apps.set_up()  # PyOpenGL raises any GL error that the watcher leaves
            for frame in range(3):
                app(frame, *arguments)
            assert (gl.glGetFloatv(gl.GL_COLOR_CLEAR_VALUE).any(), gl.glGetError()) == (False, 0)
        return [x.code for x in findings], " ".join(findings.notes)

    for name, entry in (apps.MISTAKES | apps.CORRECT).items():
        if not any(x in name for x in CANNOT[api].split()):
            assert codes(*([entry] if name in apps.CORRECT else [entry[0], False]))[0] == [], name
            if name in apps.MISTAKES:
                found, notes = codes(entry[0], True)
                is_told = needs_queries and entry[1] in NEED_QUERIES and entry[1] in notes
                assert found == ([] if is_told else [entry[1]]), name


def mistakes_without_queries(api):
    """GL 2.1 must take them, but may count with no bits. The rest of the process is left so."""

    def zero(self, real, target, name, answer):
        ctypes.cast(answer, ctypes.POINTER(ctypes.c_int))[0] = 0

    bare_drivers.Recording.glGetQueryiv = bare_drivers.Recording.glGetQueryObjectuiv = zero
    mistakes(api, needs_queries=True)


def histories(api):
    import test_history  # which is on the path only in a context's own process

    for samples in (0,) if api == "es" else (0, 4):
        test_history.test_histories_agree_with_a_model(api, samples)


def conditions(api):
    """A draw that is discarded is not repeated, and the app's draw buffer stays."""
    with gl_depth.headless_context(api), gl_depth.watch(pixels=[(32, 32)]) as found:
        apps.set_up()
        gl.glBeginQuery(gl.GL_SAMPLES_PASSED, query := gl.glGenQueries(1)[0])
        gl.glEndQuery(gl.GL_SAMPLES_PASSED)
        gl.glClear(apps.BOTH)
        apps.quad(3, apps.GREEN)
        conditional_render.glBeginConditionalRenderNV(query, gl.GL_QUERY_WAIT)
        apps.quad(2, apps.RED)
        conditional_render.glEndConditionalRenderNV()
        assert gl.glGetIntegerv(gl.GL_DRAW_BUFFER) == gl.GL_COLOR_ATTACHMENT0
    assert [x["outcome"] for x in found.pixels[0]["events"]] == ["cleared", "passed", "unknown"]


def reads(api):
    """A texture, under state that is in the way, and with an error pending."""
    expected, depth = np.linspace(0, 1, 30).reshape(6, 5), gl.GL_DEPTH_COMPONENT
    with gl_depth.headless_context(api, size=(5, 6), depth_format="d24"):
        gl.glBindTexture(kind := gl.GL_TEXTURE_2D, texture := gl.glGenTextures(1))
        gl.glTexImage2D(kind, 0, depth, 5, 6, 0, depth, gl.GL_UNSIGNED_INT, np.uint32(expected * (2**32 - 1)))
        gl.glFramebufferTexture2D(gl.GL_FRAMEBUFFER, gl.GL_DEPTH_ATTACHMENT, kind, texture, 0)
        with gl_depth.depth_state(range=(0.5, 0.25), func=gl.GL_NEVER):
            gl_depth.glDepthFunc(0)
            assert gl_depth.read_depth((1, 0, 4, 6)) == pytest.approx(expected[:, 1:], abs=2**-23)
            assert (gl_depth.glGetError(), gl_depth.DepthState.current().range) == (0x500, (0.5, 0.25))
        with gl_depth.depth_state(test=True):
            gl_depth.clear_depth_buffer(0)
            assert [x.code for x in gl_depth.diagnose()] == ["stored-depth-rejects-all"]
        framebuffer = gl.glGetIntegerv(gl.GL_FRAMEBUFFER_BINDING)
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, 0)
        gl.glDeleteTextures([texture])
        gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, framebuffer)
        with suppress(gl_depth.UnsupportedError):  # it may refuse a deleted image, but not make depths up
            assert not gl_depth.read_depth().any()


def main(api, extensions, *parts):
    if api == "es":  # the apps draw through a shader instead
        stage, identity = Stage("es"), np.eye(4)
        apps.set_up, apps.lens, apps.quad = stage.set_up, stage.lens, lambda *x: stage.draw(quad(*x))
        apps.flat = lambda: gl.glUniformMatrix4fv(0, 1, False, identity)
        gl.glClearDepth, gl.glDepthRange = gl.glClearDepthf, gl.glDepthRangef
    driver = bare_drivers.bare(api, (2, int(api != "es")), *(f"GL_{x}" for x in extensions.split()))
    with bare_drivers.recording(driver) as record, gl_depth.watch():  # so that hooks are set just once
        for part in parts:
            globals()[part](api)
    assert list(registry.complaints(driver, record.calls)) == []


@pytest.mark.needs_mesa
@pytest.mark.parametrize(
    "arguments",
    [
        ("compat", f"{EXT} EXT_draw_buffers2 ARB_depth_clamp", "mistakes", "histories"),
        ("es", f"{ES} NV_read_depth", "mistakes", "reads"),
        ("es", ES, "histories", "reads"),
        ("compat", f"{EXT} ARB_depth_clamp", "mistakes_without_queries", "histories"),
        ("es", ES.replace("EXT_occlusion_query_boolean", "NV_read_depth"), "mistakes_without_queries"),
        ("compat", "EXT_framebuffer_object EXT_packed_depth_stencil NV_conditional_render", "conditions"),
    ],
    ids=["GL", "ES", "ES with no reads", "GL with no queries", "ES with no queries", "GL with no blits"],
)
def test_an_old_context(arguments):
    paths = {"PYOPENGL_PLATFORM": "egl", "PYTHONPATH": f"{SUPPORT}:{ROOT}:{ROOT}/tests/watching"}
    python(
        f"from test_old_versions import main; main{arguments}",
        env=GL_2 | ES_2 | paths,
        cwd=ROOT / "tests/scoring",
    )
