"""Contexts that the system's libGL does not reach."""

import os

import pytest
from helpers import python

ANGLE = """
import ctypes, comfy_angle, pathlib
from ctypes import byref, c_int, c_void_p
folder = pathlib.Path(comfy_angle.__file__).parent / "libs"
gl, egl = (ctypes.CDLL(str(folder / name)) for name in ("libGLESv2.so", "libEGL.so"))
def made(name, *arguments):
    function = getattr(egl, name)
    function.restype = c_void_p
    return c_void_p(function(*arguments))
def listed(*values):
    return (c_int * (len(values) + 1))(*values, 0x3038)
display = made("eglGetPlatformDisplayEXT", 0x3202, None, listed(0x3203, 0x3450, 0x348F, 0x31DD))
assert egl.eglInitialize(display, None, None)
egl.eglChooseConfig(display, listed(0x3033, 1, 0x3025, 24), byref(config := c_void_p()), 1, byref(c_int()))
surface = made("eglCreatePbufferSurface", display, config, listed(0x3057, 12, 0x3056, 8))
context = made("eglCreateContext", display, config, None, listed(0x3098, 3))
assert egl.eglMakeCurrent(display, surface, surface, context)
"""
OSMESA = """
import ctypes
gl = ctypes.CDLL("libOSMesa.so.8")
gl.OSMesaCreateContextExt.restype = ctypes.c_void_p
context = ctypes.c_void_p(gl.OSMesaCreateContextExt(0x1908, 24, 0, 0, None))
assert gl.OSMesaMakeCurrent(context, pixels := ctypes.create_string_buffer(384), 0x1401, 12, 8)
"""
MASK = "gl.glGetIntegerv(0x0B72, mask := (ctypes.c_int * 1)()); print(mask[0])\n"
HEADLESS = "with g.headless_context(): g.glDepthMask(True)\n"
READ = "g.clear_depth_buffer(0.25, force=True); depth = g.read_depth(framebuffer=0)\n"
READ += "print(*depth.shape, round(float(depth.mean()), 4), g.get_depth_mask())\n"
WINDOW = "import glfw; glfw.init(); glfw.make_context_current(glfw.create_window(8, 8, '', None, None))\n"
LAVAPIPE = {"VK_ICD_FILENAMES": f"/usr/share/vulkan/icd.d/lvp_icd.{os.uname().machine}.json"}


@pytest.fixture(params=[ANGLE, OSMESA], ids=["angle", "osmesa"])
def app(request):
    return request.param


@pytest.mark.parametrize(
    "before", ["", "g.glDepthMask(True)\n", HEADLESS], ids=["nothing", "no-context", "ours"]
)
def test_drop_in_calls_find_it(app, before):
    program = f"import gl_depth as g\n{before}{app}g.glDepthMask(False)\n{MASK}{HEADLESS}{READ}"
    assert python(program, env=LAVAPIPE) == ["0", "8", "12", "0.25", "False"]


def test_a_checked_call_follows_the_app_to_another_library(app):
    first = f"import gl_depth as g\n{WINDOW}g.glDepthMask(False)\nglfw.make_context_current(None)\n"
    program = f"{first}{app}print(g.get_depth_mask()); g.glDepthMask(False)\n{MASK}"
    assert python(program, env=LAVAPIPE, display=True) == ["True", "0"]
