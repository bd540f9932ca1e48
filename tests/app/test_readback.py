import ctypes
import tracemalloc

import numpy as np
import pytest
from drawing import clear_box, use_program
from helpers import OPENGL_1_1, python
from OpenGL import GL
from starting import egl_window

import gl_depth as g
from gl_depth._driver.loader import native
from gl_depth._driver.queries import integers

WIDTH, HEIGHT = 13, 37
PICTURE = np.full((HEIGHT, WIDTH), 0.75, np.float32)
PICTURE[2:7, 1:4] = 0.25
PICTURE[36, 12] = 1.0
FORMATS = ["d16", "d24", "d32", "d32f", "d24s8", "d32fs8"]
SETUPS = [
    (api, name, samples)
    for api in ("compat", "core", "es")
    for name in FORMATS
    for samples in (0, 4)
    if (api, name) != ("es", "d32")
]


def paint():
    g.clear_depth_buffer(0.75)
    clear_box((1, 2, 3, 5), 0.25)
    clear_box((12, 36, 1, 1), 1.0)


def picture(name="d24s8"):
    return lambda part: pytest.approx(part, abs=2**-16 if name == "d16" else 2**-22)


@pytest.mark.parametrize(("api", "name", "samples"), SETUPS)
def test_every_format(api, name, samples):
    like = picture(name)
    with g.headless_context(api, size=(WIDTH, HEIGHT), depth_format=name, samples=samples):
        paint()
        assert g.read_depth().dtype == np.float32
        assert g.read_depth() == like(PICTURE)
        assert g.read_depth((2, 1, 11, 4)) == like(PICTURE[1:5, 2:])
        out = np.empty_like(PICTURE)
        assert g.read_depth(out=out, origin="upper") is out
        assert out == like(PICTURE[::-1])
        GL.glViewport(1, 2, 3, 6)
        assert g.read_depth(origin="upper") == like(PICTURE[2:8, 1:4][::-1])
        assert g.read_depth((0, 0, 0, 3)).shape == (3, 0)


@pytest.mark.parametrize("samples", [0, 4])
def test_default_framebuffer(api, samples):
    with egl_window(api, (WIDTH, HEIGHT), samples=samples):
        assert integers(GL.GL_SAMPLES, 1) == [samples]
        paint()
        assert g.read_depth() == picture()(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR


def set_hostile_state(api):
    """Change all that could disturb a read, and return the queries that show it."""
    use_program(api)
    for target in (GL.GL_PIXEL_PACK_BUFFER, GL.GL_PIXEL_UNPACK_BUFFER):
        GL.glBindBuffer(target, GL.glGenBuffers(1))
    stores = {
        GL.GL_PACK_ALIGNMENT: 8,
        GL.GL_PACK_ROW_LENGTH: 99,
        GL.GL_PACK_SKIP_ROWS: 3,
        GL.GL_PACK_SKIP_PIXELS: 5,
    }
    if api != "es":
        stores[GL.GL_PACK_SWAP_BYTES] = 1
    if b"Mesa" in GL.glGetString(GL.GL_VERSION):
        stores[0x93A4 if api == "es" else 0x8758] = 1  # rows in reverse, by extensions that NVIDIA lacks
    for name, value in stores.items():
        GL.glPixelStorei(name, value)
    if api == "compat":
        GL.glPixelTransferf(GL.GL_DEPTH_SCALE, 3)
        GL.glPixelTransferf(GL.GL_DEPTH_BIAS, -1)
        stores |= {GL.GL_DEPTH_SCALE: 3, GL.GL_DEPTH_BIAS: -1}
    switches = [GL.GL_SCISSOR_TEST, GL.GL_RASTERIZER_DISCARD, GL.GL_BLEND, GL.GL_CULL_FACE, GL.GL_DEPTH_TEST]
    switches += [GL.GL_STENCIL_TEST, GL.GL_DITHER, GL.GL_SAMPLE_ALPHA_TO_COVERAGE]
    for switch in switches:
        GL.glEnable(switch)
    GL.glScissor(0, 0, 1, 1)
    GL.glViewport(3, 3, 2, 2)
    GL.glBlendFunc(GL.GL_ZERO, GL.GL_ZERO)
    GL.glCullFace(GL.GL_FRONT_AND_BACK)
    GL.glColorMask(0, 1, 0, 0)
    GL.glDepthMask(False)
    GL.glDepthFunc(GL.GL_NEVER)
    GL.glBindSampler(0, sampler := GL.glGenSamplers(1))
    GL.glSamplerParameteri(sampler, GL.GL_TEXTURE_COMPARE_MODE, GL.GL_COMPARE_REF_TO_TEXTURE)
    for unit in (GL.GL_TEXTURE0, GL.GL_TEXTURE3):
        GL.glActiveTexture(unit)
        GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, GL.glGenRenderbuffers(1))
    GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, GL.glGenFramebuffers(1))
    GL.glDisablei(GL.GL_BLEND, 1)
    GL.glColorMaski(1, 1, 0, 0, 1)
    bindings = (
        "PIXEL_PACK_BUFFER PIXEL_UNPACK_BUFFER RENDERBUFFER READ_FRAMEBUFFER DRAW_FRAMEBUFFER VERTEX_ARRAY"
    )
    others = [
        GL.GL_CURRENT_PROGRAM,
        GL.GL_ACTIVE_TEXTURE,
        GL.GL_VIEWPORT,
        GL.GL_COLOR_WRITEMASK,
        GL.GL_DEPTH_WRITEMASK,
    ]
    return [*stores, *switches, *others, *(getattr(GL, f"GL_{name}_BINDING") for name in bindings.split())]


def snapshot(queries):
    state = {name: integers(name, 4) for name in queries}
    native.glActiveTexture(GL.GL_TEXTURE0)
    state["unit 0"] = integers(GL.GL_TEXTURE_BINDING_2D, 1), integers(GL.GL_SAMPLER_BINDING, 1)
    native.glActiveTexture(state[GL.GL_ACTIVE_TEXTURE][0])
    native.glGetIntegeri_v(GL.GL_COLOR_WRITEMASK, 1, mask := (ctypes.c_int * 4)())
    state["buffer 1"] = list(mask), bool(GL.glIsEnabledi(GL.GL_BLEND, 1))
    kinds = (
        GL.glIsTexture,
        GL.glIsFramebuffer,
        GL.glIsRenderbuffer,
        GL.glIsProgram,
        GL.glIsShader,
        GL.glIsVertexArray,
    )
    state["objects"] = [[name for name in range(1, 30) if exists(name)] for exists in kinds]
    return state


@pytest.mark.parametrize(("api", "name", "samples"), [x for x in SETUPS if x[1] in ("d16", "d24s8", "d32f")])
def test_the_apps_state_neither_matters_nor_changes(api, name, samples):
    with g.headless_context(api, size=(WIDTH, HEIGHT), depth_format=name, samples=samples):
        paint()
        queries = set_hostile_state(api)
        before = snapshot(queries)
        assert g.read_depth((0, 0, WIDTH, HEIGHT)) == picture(name)(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR
        g.glDepthFunc(0)
        g.read_depth((0, 0, WIDTH, HEIGHT))
        assert g.glGetError() == g.GL_INVALID_ENUM
        assert snapshot(queries) == before


def test_transform_feedback_stays_active_on_es():
    with g.headless_context("es", size=(WIDTH, HEIGHT), depth_format="d24"):
        paint()
        program = use_program("es")
        native.glTransformFeedbackVaryings(
            int(program), 1, (ctypes.c_char_p * 1)(b"gl_Position"), GL.GL_INTERLEAVED_ATTRIBS
        )
        GL.glLinkProgram(program)
        GL.glBindBufferBase(GL.GL_TRANSFORM_FEEDBACK_BUFFER, 0, GL.glGenBuffers(1))
        GL.glBeginTransformFeedback(GL.GL_POINTS)
        assert g.read_depth() == picture()(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR
        assert integers(GL.GL_TRANSFORM_FEEDBACK_ACTIVE, 1) + integers(
            GL.GL_TRANSFORM_FEEDBACK_PAUSED, 1
        ) == [1, 0]


@pytest.mark.parametrize("depth_format", ["d16", "d24"])
def test_es_reads_a_pixel_with_no_new_object(depth_format, monkeypatch):
    with g.headless_context("es", depth_format=depth_format):
        clear_box((3, 4, 1, 1), 0.3)
        monkeypatch.setattr("gl_depth.readback.scratch_objects", None)
        assert g.read_depth((2, 4, 3, 2)).tolist() == [pytest.approx([1, 0.3, 1], abs=2**-16), [1, 1, 1]]


def test_a_program_marked_for_deletion_is_not_destroyed(monkeypatch):
    monkeypatch.setattr("gl_depth.readback._direct_transfer", lambda driver, buffer: None)
    with g.headless_context("es", depth_format="d24"):
        GL.glDeleteProgram(program := use_program("es"))
        with pytest.raises(g.UnsupportedError, match="glDeleteProgram after"):
            g.read_depth()
        assert integers(GL.GL_CURRENT_PROGRAM, 1) == [program]


READ_ONLY = np.empty((64, 64), np.float32)
READ_ONLY.flags.writeable = False


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"region": (0, 0, -1, 4)}, ValueError, "negative"),
        ({"region": (0, 0, 4)}, ValueError, "width, height"),
        ({"region": (0, 0, 4.5, 4)}, TypeError, "integer"),
        ({"region": (1, 0, 64, 64)}, ValueError, "outside"),
        ({"region": (0, 0, 10**9, 10**9)}, ValueError, "outside"),
        ({"origin": "top"}, ValueError, "upper"),
        ({"out": []}, TypeError, "numpy"),
        ({"out": np.empty((64, 64))}, ValueError, "float32"),
        ({"out": np.empty((64, 63), np.float32)}, ValueError, "shape"),
        ({"out": np.empty((64, 64), np.float32).T}, ValueError, "contiguous"),
        ({"out": READ_ONLY}, ValueError, "writeable"),
    ],
)
def test_bad_arguments(gl_context, arguments, error, words):
    with pytest.raises(error, match=words):
        g.read_depth(**arguments)
    assert g.glGetError() == g.GL_NO_ERROR


def test_a_region_outside_a_window_is_refused(gl_context):
    GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
    with pytest.raises(ValueError, match="outside"):
        g.read_depth((0, 0, 65, 64))


@pytest.mark.parametrize("origin", ["lower", "upper"])
def test_no_second_copy_is_made(api, origin):
    out = np.empty((1080, 1920), np.float32)
    with g.headless_context(api, size=(1920, 1080)):
        tracemalloc.start()
        g.read_depth(out=out, origin=origin)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < out.nbytes / 10


NO_READ_EXTENSIONS = {
    "MESA_GLES_VERSION_OVERRIDE": "3.0",
    "MESA_EXTENSION_OVERRIDE": "-GL_NV_read_depth -GL_NV_read_depth_stencil",
}


@pytest.mark.needs_mesa
@pytest.mark.parametrize(
    ("api", "env", "formats"),
    [
        ("es", NO_READ_EXTENSIONS, ["d16", "d24", "d32f", "d24s8", "d32fs8"]),
        ("compat", {"MESA_GL_VERSION_OVERRIDE": "3.0", "MESA_EXTENSION_MAX_YEAR": "2008"}, FORMATS),
        ("compat", OPENGL_1_1, ["d16", "d24s8"]),
    ],
)
def test_old_contexts(api, env, formats):
    program = f"""
        import gl_depth as g
        from gl_depth._driver.queries import current_driver
        for name in {formats}:
            with g.headless_context("{api}", depth_format=name, size=(90, 5)):
                assert not current_driver().has_extension("NV_read_depth", "NV_read_depth_stencil")
                g.clear_depth_buffer(0.25, force=True)
                depth = g.read_depth()
                assert depth.shape == (5, 90) and abs(depth - 0.25).max() < 2**-16
                print(*[finding.code for finding in g.diagnose()], g.glGetError())
    """
    assert python(program, env=env)[-2 * len(formats) :] == ["test-disabled", "0"] * len(formats)


@pytest.mark.gl_context(samples=4)
def test_a_region_outside_a_multisampled_buffer_is_refused(gl_context):
    with pytest.raises(ValueError, match="outside"):
        g.read_depth((0, 1, 64, 64))


@pytest.mark.needs_mesa
def test_resolving_before_opengl_4_1():
    program = """
        import gl_depth as g
        with g.headless_context(samples=4, depth_format="d32f"):
            g.clear_depth_buffer(0.25)
            print(g.read_depth().min(), g.glGetError())
    """
    assert python(program, env={"MESA_EXTENSION_OVERRIDE": "-GL_ARB_ES2_compatibility"}) == ["0.25", "0"]


@pytest.mark.gl_context("es")
def test_a_pixel_that_looks_unwritten(gl_context):
    GL.glClearBufferfi(GL.GL_DEPTH_STENCIL, 0, 0x7FC0DE / 0xFFFFFF, 0x57)
    assert (g.read_depth() == np.float32(0x7FC0DE / 0xFFFFFF)).all()
