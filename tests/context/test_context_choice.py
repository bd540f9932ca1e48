"""Which version and which pixel format a context gets, and libraries that cannot give one."""

from contextlib import closing

import pytest
from helpers import SUPPORT, cli, compile_library, python
from starting import egl_window

from gl_depth._driver.depth_buffer import bound_buffer
from gl_depth._driver.enums import GL
from gl_depth._driver.formats import DepthBuffer
from gl_depth._driver.queries import integer
from gl_depth.context import egl, osmesa
from gl_depth.context.base import PixelFormat, Surface
from gl_depth.context.lifetime import Context
from gl_depth.context.selection import first_that_starts
from gl_depth.context.versions import newest
from gl_depth.errors import LibraryNotFoundError, NoContextError

SAMPLES = 0x80A9


@pytest.fixture(scope="module")
def exact_driver(tmp_path_factory):
    library = tmp_path_factory.mktemp("exact") / "libEGL.so.1"
    compile_library(SUPPORT / "exact_driver.c", library, "-lEGL", "-lGL", "-ldl")
    return {"GL_DEPTH_LIBRARY": str(library), "GL_DEPTH_LIBRARY_DIR": str(library.parent)}


@pytest.mark.parametrize(
    ("api", "limit", "version"),
    [
        ("core", "45", "4.5"),
        ("core", "33", "3.3"),
        ("core", "32", "3.2"),
        ("compat", "43", "4.3"),
        ("compat", "21", "2.1"),
        ("es", "32", "3.2"),
        ("es", "30", "3.0"),
    ],
)
def test_the_newest_version_is_found_once(exact_driver, api, limit, version):
    program = f"""
        import ctypes, os, gl_depth as g
        requests = ctypes.c_int.in_dll(ctypes.CDLL(os.environ["GL_DEPTH_LIBRARY"]), "requests")
        for _ in range(2):
            before = requests.value
            with g.headless_context({api!r}) as context:
                print(context.version.split()[-1])
        print(requests.value - before)
    """
    assert python(program, env={**exact_driver, "NEWEST": limit}) == [version, version, "1"]


@pytest.mark.parametrize("backend", ["glfw", "osmesa"])
def test_other_backends_step_down_to_the_drivers_own_version(backend):
    program = f"""
        import gl_depth as g
        from gl_depth.context import versions
        for api in ("core", "compat"):
            with g.headless_context(api, backend={backend!r}) as context:
                print(context.version[:3] == "%d.%d" % versions._worked.popitem()[1])
    """
    assert python(program, display=True) == ["True"] * 2


def test_a_version_that_stops_working_is_searched_for_again():
    def only(working):
        def create(version):
            if version != working:
                raise NoContextError("refused")
            return version

        return newest(source, "core", Surface(), create)

    source = object()
    assert [only(version) for version in ((3, 3), (4, 6), (3, 2))] == [(3, 3), (4, 6), (3, 2)]
    with pytest.raises(NoContextError, match="refused"):
        only(None)


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize(("depth", "stencil"), [(0, 0), (16, 0), (24, 0), (24, 8)])
def test_the_window_is_the_one_asked_for(api, depth, stencil, samples):
    buffer = DepthBuffer(depth, False, stencil)
    for _ in ("searched", "remembered"):
        with egl_window(api, buffer=buffer, samples=samples) as context:
            assert bound_buffer(context.driver, GL.DRAW_FRAMEBUFFER) == buffer
            assert integer(SAMPLES) == samples


def test_a_window_keeps_its_depth_when_there_are_too_few_samples():
    with egl_window("core", samples=64) as context:
        assert bound_buffer(context.driver, GL.DRAW_FRAMEBUFFER) == Surface().buffer
        assert integer(SAMPLES) > 1


def test_the_order_of_inexact_offers():
    rgba8 = (8, 8, 8, 8)
    best_first = [
        PixelFormat(rgba8, 24, 0, 0),
        PixelFormat((16,) * 4, 24, 0, 0),
        PixelFormat(rgba8, 24, 8, 0),
        PixelFormat(rgba8, 32, 0, 0),
        PixelFormat(rgba8, 16, 0, 0),
        PixelFormat(rgba8, 24, 0, 0, has_caveat=True),
        PixelFormat((5, 6, 5, 0), 24, 0, 0),
        PixelFormat(rgba8, 24, 0, 4),
        PixelFormat(rgba8, 0, 0, 0),
    ]
    worst_first = best_first[::-1]
    assert sorted(worst_first, key=Surface(buffer=DepthBuffer(24)).distance) == best_first


def test_egl_1_5_without_the_platform_extension(monkeypatch):
    text, call = egl._Egl.text, egl._Egl.call
    monkeypatch.setattr(egl._Egl, "text", lambda *args: text(*args).replace("EGL_EXT_platform_base", ""))
    monkeypatch.setattr(
        egl._Egl, "call", lambda *x, **k: None if x[1] == "eglGetPlatformDisplayEXT" else call(*x, **k)
    )
    with closing(Context(egl.sources()[0], "core", Surface())) as context:
        assert (context.source.device is not None, context.driver.api) == (True, "core")


def library_with(names, path):
    source = path.with_name("stubs.c")
    source.write_text("int unused;" + "".join(f"long {name}(void) {{ return 0; }}\n" for name in names))
    compile_library(source, path)


@pytest.mark.parametrize("command", ["check", "info"])
@pytest.mark.parametrize(
    ("file", "missing"), [("libEGL.so.1", "eglQueryString"), ("libOSMesa.so.8", "OSMesaCreateContextAttribs")]
)
def test_the_command_explains_a_library_with_nothing_in_it(tmp_path, command, file, missing):
    library_with([], tmp_path / file)
    done = cli(command, "--library-dir", tmp_path)
    assert done.returncode == 2
    assert f"has no {missing}" in " ".join(done.stderr.split())


@pytest.mark.parametrize(
    ("backend", "file", "names"),
    [
        ("egl", "libEGL.so.1", egl._EXPORTS.split()),
        ("osmesa", "libOSMesa.so.8", ["OSMesaCreateContextAttribs", *osmesa._EXPORTS]),
    ],
)
def test_each_missing_export_is_named(tmp_path, monkeypatch, backend, file, names):
    for missing in names:
        (folder := tmp_path / missing).mkdir()
        library_with(set(names) - {missing}, folder / file)
        monkeypatch.setenv("GL_DEPTH_LIBRARY_DIR", str(folder))
        with pytest.raises(LibraryNotFoundError, match=f"has no {missing}:"):
            first_that_starts(lambda source: source.create("core", Surface()), backend, None, "")


def test_an_osmesa_from_before_profiles_gives_a_compatibility_context():
    program = """
        import ctypes, gl_depth as g

        def older(library, name, find=ctypes.CDLL.__getitem__):
            return find(library, "absent" if name == "OSMesaCreateContextAttribs" else name)

        ctypes.CDLL.__getitem__ = older
        with g.headless_context(api="compat", backend="osmesa"):
            g.glClearDepth(0.25), g.clear_depth_buffer()
            print(round(float(g.read_depth().mean()), 4))
        try:
            g.headless_context(api="core", backend="osmesa").__enter__()
        except g.NoContextError as error:
            print("before Mesa 11.2" in str(error))
    """
    assert python(program) == ["0.25", "True"]


def test_a_glfw_library_that_lacks_functions(tmp_path):
    source, library = tmp_path / "glfw.c", tmp_path / "libglfw.so"
    source.write_text("void glfwGetVersion(int *x, int *y, int *z) { *x = 3; *y = 3; *z = 0; }")
    compile_library(source, library)
    done = cli("info", "--backend", "glfw", env={"PYGLFW_LIBRARY": str(library)})
    assert done.returncode == 2
    assert "glfw could not be loaded" in " ".join(done.stderr.split())


@pytest.mark.parametrize("backend", ["glfw", "osmesa"])
def test_other_backends_give_the_depth_and_stencil_asked_for(backend):
    program = f"""
        from gl_depth._driver.enums import GL
        from gl_depth._driver.depth_buffer import bound_buffer
        from gl_depth._driver.formats import FORMATS
        from gl_depth.context.base import Surface
        from gl_depth.context.lifetime import Context
        from gl_depth.context.selection import first_that_starts
        for name in ("d16", "d24", "d24s8"):
            surface = Surface(buffer=FORMATS[name].buffer)
            context = first_that_starts(lambda x: Context(x, "core", surface), {backend!r}, None, "")
            print(bound_buffer(context.driver, GL.DRAW_FRAMEBUFFER) == surface.buffer)
            context.close()
    """
    assert python(program, display=True) == ["True"] * 3
