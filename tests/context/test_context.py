import ctypes
import itertools
from contextlib import ExitStack
from dataclasses import replace

import pytest
from helpers import NO_DRIVER, python
from OpenGL import GL

import gl_depth as g
from gl_depth._driver import loader, window_system
from gl_depth.context import egl, selection


def test_framebuffer_is_ready(api):
    with g.headless_context(api, size=(5, 300), samples=4) as context:
        assert GL.glCheckFramebufferStatus(GL.GL_FRAMEBUFFER) == GL.GL_FRAMEBUFFER_COMPLETE
        assert GL.glGetInteger(GL.GL_FRAMEBUFFER_BINDING) == context.framebuffer != 0
        assert list(GL.glGetIntegerv(GL.GL_VIEWPORT)) == [0, 0, 5, 300]
        assert GL.glGetInteger(GL.GL_SAMPLES) == 4
        assert {"compat": "Compatibility", "core": "Core", "es": "ES"}[api] in context.version
        assert g.DepthState.current() == g.DepthState()
    assert window_system.current() is None
    with pytest.raises(g.NoContextError, match="closed"):
        context.make_current()


def test_the_context_is_destroyed():
    library = loader.load("egl")
    with g.headless_context():
        display = ctypes.c_void_p(loader.export(library, "eglGetCurrentDisplay")())
        handle = ctypes.c_void_p(window_system.current().handle)
        surface = ctypes.c_void_p(loader.export(library, "eglGetCurrentSurface")(0x3059))
        config_id = (0x3028, ctypes.byref(ctypes.c_int()))
        assert library.eglQueryContext(display, handle, *config_id)
        assert library.eglQuerySurface(display, surface, *config_id)
    assert not library.eglQueryContext(display, handle, *config_id)
    assert not library.eglQuerySurface(display, surface, *config_id)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_contexts_close_in_any_order(order):
    stacks, contexts = [ExitStack() for _ in order], {}
    for index, api in enumerate(["es", "core", "compat"]):
        contexts[index] = stacks[index].enter_context(g.headless_context(api))
        g.set_clear_depth(index / 4)
    for closed in order:
        stacks[closed].close()
        del contexts[closed]
        if contexts:
            assert g.get_clear_depth() == max(contexts) / 4
        for index, context in contexts.items():
            context.make_current()
            assert g.get_clear_depth() == index / 4
    assert window_system.current() is None


@pytest.mark.parametrize("first", ["", "import OpenGL.GL"])
def test_every_backend_nests_in_every_other(first):
    program = f"""
        {first}
        import itertools, gl_depth as g
        from gl_depth import glClearDepth
        for outer, inner in itertools.product(["egl", "glfw", "osmesa"], repeat=2):
            with g.headless_context(backend=outer):
                glClearDepth(0.25)
                with g.headless_context("compat", backend=inner) as context:
                    glClearDepth(0.5)
                    g.clear_depth_buffer()
                    assert abs(g.read_depth() - 0.5).max() < 1e-6 and context.backend == inner
                print(g.get_clear_depth())
    """
    assert python(program, display=True) == ["0.25"] * 9


def test_the_apps_own_window_is_current_again():
    program = """
        import ctypes, glfw, gl_depth as g
        glfw.init()
        window = glfw.create_window(32, 32, "", None, None)
        glfw.make_context_current(window)
        g.set_clear_depth(0.25)
        for backend in ("egl", "glfw", "osmesa"):
            with g.headless_context(backend=backend), g.headless_context(backend="glfw"):
                g.set_clear_depth(0.5)
            assert ctypes.addressof(glfw.get_current_context().contents) == ctypes.addressof(window.contents)
            print(g.get_clear_depth())
        print(glfw.get_window_attrib(glfw.create_window(32, 32, "", None, None), glfw.VISIBLE))
    """
    assert python(program, display=True) == ["0.25"] * 3 + ["1"]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"api": "vulkan"}, ValueError, "compat, core, es"),
        ({"depth_format": "d8"}, ValueError, "d24s8"),
        ({"size": (0, 4)}, ValueError, "1 to 16384"),
        ({"size": (4, 10**6)}, ValueError, "1 to 16384"),
        ({"size": 4}, ValueError, "width, height"),
        ({"samples": -1}, ValueError, "samples"),
        ({"samples": 64}, g.UnsupportedError, "fewer"),
        ({"backend": "sdl"}, ValueError, "osmesa"),
        ({"backend": "glfw", "device": 0}, ValueError, "Only EGL"),
        ({"device": 63}, g.NoContextError, "EGL device 0"),
        ({"api": "es", "depth_format": "d32"}, g.UnsupportedError, "desktop"),
        ({"api": "es", "backend": "osmesa"}, g.NoContextError, "no OpenGL ES"),
    ],
)
def test_a_refusal_leaves_the_current_context_alone(gl_context, arguments, error, words):
    g.set_clear_depth(0.25)
    with pytest.raises(error, match=words), g.headless_context(**arguments):
        pass
    assert g.get_clear_depth() == 0.25


def test_hardware_is_tried_first_and_a_dead_device_is_passed_over(monkeypatch):
    software = next(device for device in egl.devices() if device.software)
    dead_gpu = replace(software, index=1, name="dead GPU", software=False, handle=0)
    monkeypatch.delenv("LIBGL_ALWAYS_SOFTWARE", raising=False)
    monkeypatch.setattr(egl, "devices", lambda: [replace(software, index=0), dead_gpu])
    assert [source.device for source in egl.sources()][:2] == [1, 0]
    with g.headless_context() as context:
        assert context._context.source.device == 0
    with pytest.raises(g.NoContextError, match=r"dead GPU\): eglGet"), g.headless_context(device=1):
        pass
    monkeypatch.setenv("LIBGL_ALWAYS_SOFTWARE", "1")
    assert selection.first_that_starts(lambda source: source.device, "auto", None, "") == 0


def test_without_egl_a_hidden_window_is_used():
    program = "import gl_depth\nwith gl_depth.headless_context() as context: print(context.backend)"
    assert python(program, env=NO_DRIVER, display=True) == ["glfw"]


def test_pyopengl_reports_errors_in_every_context():
    program = """
        import gl_depth as g
        from OpenGL import GL
        def fails():
            try:
                GL.glDepthFunc(0)
            except GL.GLError as error:
                print(int(error.err))
        for api in ("core", "es", "compat"):
            with g.headless_context(api):
                with g.headless_context():
                    fails()
                fails()
    """
    assert python(program) == ["1280"] * 6
