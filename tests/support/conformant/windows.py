"""Default framebuffers with less in them, or more. The window system decides what they have (9.1)."""

import ctypes
from contextlib import contextmanager
from functools import partial

from injection import Queries
from OpenGL import GL

from gl_depth._driver import loader

from .difference import Difference, conformant

_EGL = {"ALPHA": 0x3021, "BLUE": 0x3022, "GREEN": 0x3023, "RED": 0x3024, "DEPTH": 0x3025, "STENCIL": 0x3026}
_EGL |= {"SAMPLES": 0x3031, "SAMPLE_BUFFERS": 0x3032}
_NONE, _HEIGHT, _WIDTH = 0x3038, 0x3056, 0x3057


class ChangedEgl(Difference):
    """`stand_in(egl, function, *arguments)` takes the calls of the EGL function that is `replaced`."""

    @classmethod
    @contextmanager
    def in_effect(cls, monkeypatch):
        export = loader.export

        def exported(egl, name, *types):
            function = export(egl, name, *types)
            return partial(cls(None).stand_in, egl, function) if name == cls.replaced else function

        with monkeypatch.context() as patch:
            patch.setattr(loader, "export", exported)
            yield


class Window(ChangedEgl):
    """Whatever sizes are asked for, EGL answers with one of Mesa's real configs that has these."""

    replaced = "eglChooseConfig"

    def stand_in(self, egl, function, display, attributes, result, room, count):
        sizes = {_EGL[name]: bits for name, bits in self.sizes.items()}
        asked = dict(zip(attributes[:-1:2], attributes[1::2], strict=True)) | sizes
        flat = [*(x for pair in asked.items() for x in pair), _NONE]
        configs, found, value = (ctypes.c_void_p * 1024)(), ctypes.c_int(), ctypes.c_int()
        wanted = (ctypes.c_int * len(flat))(*flat)
        done = egl.eglChooseConfig(display, wanted, configs, len(configs), ctypes.byref(found))

        def size(config, name):
            egl.eglGetConfigAttrib(display, ctypes.c_void_p(config), name, ctypes.byref(value))
            return value.value

        exact = [x for x in configs[: found.value] if all(size(x, y) == sizes[y] for y in sizes)]
        exact = exact[:room] if result else exact
        ctypes.cast(count, ctypes.POINTER(ctypes.c_int))[0] = len(exact)
        for index, config in enumerate(exact if result else ()):
            ctypes.cast(result, ctypes.POINTER(ctypes.c_void_p))[index] = config
        return done

    def witness(self, gl):
        return all(
            Queries(gl).integer(getattr(GL, f"GL_{name}_BITS")) == bits for name, bits in self.sizes.items()
        )


@conformant("compat", "*window*")
class WindowWithoutAlpha(Window):
    """9.1. ANGLE's renderer/d3d/d3d11/Renderer11.cpp offers RGB8 configs."""

    sizes = {"RED": 8, "ALPHA": 0}


@conformant("compat", "*window*")
class WindowWithoutStencil(Window):
    """9.1. The same file offers DEPTH_COMPONENT24 alone."""

    sizes = {"DEPTH": 24, "STENCIL": 0}


@conformant("es", "*window*")
class WindowOf16Bits(Window):
    """9.1. The same file offers RGB565 with DEPTH_COMPONENT16."""

    sizes = {"RED": 5, "GREEN": 6, "ALPHA": 0, "DEPTH": 16, "STENCIL": 0}


@conformant("es", "*window*")
class WindowWithoutDepth(Window):
    """9.1. The CTS runs on rgb565d0s0ms0 (glcAospMustpassEs.hpp)."""

    sizes = {"DEPTH": 0, "STENCIL": 0}


@conformant("es", "read/*/*window*", "test/*/*window*")
class WindowOfTenBitColor(Window):
    """9.1 leaves the sizes of the channels to the window system too."""

    sizes = {"RED": 10, "ALPHA": 2}


@conformant("compat", "range/*/*window*", "test/slope-*/window")
class WindowIsAlwaysMultisampled(Window):
    """9.1 and 14.3.1. A request for no samples is a minimum, and a control panel may force antialiasing."""

    sizes = {"SAMPLES": 4, "SAMPLE_BUFFERS": 1}

    def witness(self, gl):
        return Queries(gl).integer(GL.GL_SAMPLES) == 4


@conformant("compat", "clear/scissor-box/*window", "test/*window*")
class WindowIsLargerThanAsked(ChangedEgl):
    """9.1 leaves its size to the window system, which may have a least width or scale for a dense screen."""

    replaced, size = "eglCreatePbufferSurface", (150, 131)

    def stand_in(self, egl, function, display, config, _):
        width, height = self.size
        return function(display, config, (ctypes.c_int * 5)(_WIDTH, width, _HEIGHT, height, _NONE))

    def witness(self, gl):
        return tuple(Queries(gl).get(GL.GL_SCISSOR_BOX, 4)[2:]) == self.size
