"""Reaches the calls of PyOpenGL, pyglet, moderngl and gl_depth, on any system and whenever they are imported.

Each keeps a pointer for each function. Swapping that leaves the binding's own objects as they are.
"""

from __future__ import annotations

import ctypes
import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ..._driver import loader
from ..._driver.thread_guard import ThreadGuard
from .calls import CALLS
from .table import hook_table

_Function: Any = vars(ctypes)["_CFuncPtr"]
_WORD = ctypes.sizeof(ctypes.c_void_p)
_PYGLET_LINKERS = (  # in pyglet 1 and 2, and in pyglet 3
    *(f"pyglet.gl.lib_{x}" for x in ("glx", "wgl", "agl")),
    *(f"pyglet.libs.{x}" for x in ("linux.glx.lib_glx", "win32.lib_wgl", "darwin.lib_agl")),
)
_SWAPS = {  # the function, or the method of its classes, with which each module shows a frame
    **{f"pyglet.window.{x}": "flip" for x in ("xlib", "win32", "cocoa", "headless")},
    **{"pygame.display": "flip", "glfw": "swap_buffers", "sdl2": "SDL_GL_SwapWindow"},
    **{"OpenGL.GLUT": "glutSwapBuffers", "OpenGL.GLX": "glXSwapBuffers", "OpenGL.EGL": "eglSwapBuffers"},
}


def _hook(name: str, function: Any) -> None:
    if name in CALLS and issubclass(type(function), _Function):
        hook_table.add(name, ctypes.addressof(function), function)


def _hook_ours(name: str, function: Any) -> None:
    """On macOS our function is inside a wrapper that checks for a context, so look in its closure too."""
    for each in (function, *(cell.cell_contents for cell in getattr(function, "__closure__", None) or ())):
        if getattr(each, "__name__", name) == name:
            _hook(name, each)


def _hook_pyglet(holder: object) -> None:
    """Its functions know their own names only while it checks for errors."""
    for name, function in vars(holder).copy().items():
        if name in CALLS:
            _hook(name, getattr(function, "func", function))


def _hook_moderngl(context: Any) -> None:
    """moderngl keeps GL's addresses in its context's C struct. Find them by comparing each word."""
    source = context._context
    load = getattr(source, "load_opengl_function", None) or source.load
    names = {load(x): x for x in CALLS if not x.startswith("glu") and not x.endswith(("ARB", "EXT"))}
    size = type(context).__basicsize__ // _WORD
    for index, word in enumerate((ctypes.c_void_p * size).from_address(id(context))):
        if word and word in names:
            hook_table.add(names[word], id(context) + index * _WORD, context)


class Bindings:
    """Also an import finder, which leaves the finding to the others and acts once a module has run."""

    def __init__(self, undo: ExitStack, failed: Callable[[Exception], None]) -> None:
        self._undo, self._failed = undo, failed
        self._modules: dict[str, Callable[[Any], None]] = {
            "OpenGL.platform.baseplatform": self._pyopengl,
            **dict.fromkeys(_PYGLET_LINKERS, self._pyglet),
            "moderngl": self._moderngl,
            **dict.fromkeys(_SWAPS, self._swaps),
        }

    def install(self, *, without_dispatch: bool) -> None:
        if without_dispatch and "PYOPENGL_DISPATCH" not in os.environ:
            os.environ["PYOPENGL_DISPATCH"] = "ctypes"  # its compiled dispatch has no pointers to swap
            self._undo.callback(os.environ.pop, "PYOPENGL_DISPATCH", None)
        sys.meta_path.insert(0, self)
        self._undo.callback(lambda: sys.meta_path.remove(self) if self in sys.meta_path else None)
        self._after(loader.Library, "function", lambda made, _, name, *rest: _hook_ours(name, made))
        for name, function in list(vars(loader.native).items()):
            _hook_ours(name, function.function if isinstance(function, ThreadGuard) else function)
        if imported := [name for name in self._modules if name in sys.modules]:
            for name in imported:
                self._modules[name](sys.modules[name])
            self._hook_existing()

    def _hook_existing(self) -> None:
        context_type = getattr(sys.modules.get("moderngl"), "Context", None)
        pyglet_3_contexts = getattr(sys.modules.get("pyglet.graphics.api.gl.gl"), "GLFunctions", ())
        gc.unfreeze()  # or get_objects would leave out all that an app had when it called gc.freeze
        for each in gc.get_objects():
            if issubclass(type(each), _Function):
                _hook(getattr(each, "__name__", ""), each)
            elif type(each) is context_type and hasattr(getattr(each, "mglo", None), "_context"):
                _hook_moderngl(each.mglo)
            elif issubclass(type(each), pyglet_3_contexts):
                _hook_pyglet(each)
        for name, module in sys.modules.copy().items():
            if name.startswith(("pyglet.gl.gl", "pyglet.graphics.api.gl.gl")):
                _hook_pyglet(module)

    def _after(self, owner: Any, name: str, then: Callable[..., None]) -> None:
        """Give `then` the result and the positional arguments of each call."""
        original = getattr(owner, name)

        def wrapper(*arguments: Any, **named: Any) -> Any:
            result = original(*arguments, **named)
            if hook_table.listener:
                self._guarded(then, result, *arguments)
            return result

        setattr(owner, name, wrapper)
        self._undo.callback(setattr, owner, name, original)

    def _guarded(self, function: Callable[..., None], *arguments: Any) -> None:
        try:
            function(*arguments)
        except Exception as error:
            self._failed(error)

    def _swaps(self, module: Any) -> None:
        name = _SWAPS[module.__name__]
        for owner in (module, *vars(module).values()):
            if (owner is module or isinstance(owner, type)) and name in vars(owner):
                self._after(owner, name, hook_table.announce_swap)

    def _pyopengl(self, module: Any) -> None:
        self._after(module.BasePlatform, "errorChecking", lambda _, __, f, *rest: _hook(f.__name__, f))

    def _pyglet(self, module: Any) -> None:
        self._after(module, "decorate_function", lambda _, function, name: _hook(name, function))

    def _moderngl(self, module: Any) -> None:
        if hasattr(getattr(module, "mgl", None), "create_context"):
            self._after(module.mgl, "create_context", lambda made, *rest: _hook_moderngl(made[0]))

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in self._modules:
            return None
        others = (x for x in sys.meta_path if x is not self and hasattr(x, "find_spec"))
        spec = next(filter(None, (x.find_spec(name, path, target) for x in others)), None)
        source: Any = spec and spec.loader
        if hasattr(source, "exec_module") and hasattr(source, "__dict__"):
            run = source.exec_module

            def exec_module(module: ModuleType) -> None:
                del source.exec_module
                run(module)
                self._guarded(self._modules[name], module)

            source.exec_module = exec_module
        return spec
