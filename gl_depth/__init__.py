"""OpenGL's depth buffer from Python: drop-in calls, checked calls and a conformance suite.

PYTEST_DONT_REWRITE, or pytest warns when `gl-depth watch -m pytest` has imported this before it.
"""

# Every name imported here is public. `x as x` and `*` tell type checkers so.
# ruff: noqa: F403, I001
from .errors import *
from .gl import (
    GL_ALWAYS as GL_ALWAYS,
    GL_COLOR_BUFFER_BIT as GL_COLOR_BUFFER_BIT,
    GL_COLOR_WRITEMASK as GL_COLOR_WRITEMASK,
    GL_DEPTH_BITS as GL_DEPTH_BITS,
    GL_DEPTH_BUFFER_BIT as GL_DEPTH_BUFFER_BIT,
    GL_DEPTH_CLEAR_VALUE as GL_DEPTH_CLEAR_VALUE,
    GL_DEPTH_FUNC as GL_DEPTH_FUNC,
    GL_DEPTH_RANGE as GL_DEPTH_RANGE,
    GL_DEPTH_TEST as GL_DEPTH_TEST,
    GL_DEPTH_WRITEMASK as GL_DEPTH_WRITEMASK,
    GL_EQUAL as GL_EQUAL,
    GL_FALSE as GL_FALSE,
    GL_GEQUAL as GL_GEQUAL,
    GL_GREATER as GL_GREATER,
    GL_INVALID_ENUM as GL_INVALID_ENUM,
    GL_INVALID_FRAMEBUFFER_OPERATION as GL_INVALID_FRAMEBUFFER_OPERATION,
    GL_INVALID_OPERATION as GL_INVALID_OPERATION,
    GL_INVALID_VALUE as GL_INVALID_VALUE,
    GL_LEQUAL as GL_LEQUAL,
    GL_LESS as GL_LESS,
    GL_NEVER as GL_NEVER,
    GL_NO_ERROR as GL_NO_ERROR,
    GL_NOTEQUAL as GL_NOTEQUAL,
    GL_OUT_OF_MEMORY as GL_OUT_OF_MEMORY,
    GL_STACK_OVERFLOW as GL_STACK_OVERFLOW,
    GL_STACK_UNDERFLOW as GL_STACK_UNDERFLOW,
    GL_STENCIL_BUFFER_BIT as GL_STENCIL_BUFFER_BIT,
    GL_STENCIL_WRITEMASK as GL_STENCIL_WRITEMASK,
    GL_TRUE as GL_TRUE,
    glClear as glClear,
    glClearDepth as glClearDepth,
    glClearDepthf as glClearDepthf,
    glColorMask as glColorMask,
    glDepthFunc as glDepthFunc,
    glDepthMask as glDepthMask,
    glDepthRange as glDepthRange,
    glDepthRangef as glDepthRangef,
    glGet as glGet,
    glGetError as glGetError,
    glStencilMask as glStencilMask,
)
from .state import (
    get_clear_depth as get_clear_depth,
    get_depth_mask as get_depth_mask,
    set_clear_depth as set_clear_depth,
    set_depth_mask as set_depth_mask,
)

__version__ = "0.2.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .camera import Camera as Camera
    from .clear import clear_depth_buffer as clear_depth_buffer
    from .context import HeadlessContext as HeadlessContext, headless_context as headless_context
    from .diagnostics import Finding as Finding, diagnose as diagnose
    from .linearize import linearize_depth as linearize_depth
    from .readback import read_depth as read_depth
    from .scoped import DepthFunc as DepthFunc, DepthState as DepthState, depth_state as depth_state
    from .watching.session import watch as watch
else:
    # These load on first use, so that the drop-in calls cost no numpy.
    _MODULES = {
        "Camera": "camera",
        "DepthFunc": "scoped",
        "DepthState": "scoped",
        "depth_state": "scoped",
        "clear_depth_buffer": "clear",
        "read_depth": "readback",
        "linearize_depth": "linearize",
        "Finding": "diagnostics",
        "diagnose": "diagnostics",
        "watch": "watching.session",
        "HeadlessContext": "context",
        "headless_context": "context",
    }
    _imported = {x for x, value in globals().items() if not hasattr(value, "__spec__")}  # less submodules
    __all__ = sorted(x for x in {*_imported, *_MODULES} if x[0] != "_" and x != "TYPE_CHECKING")

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name not in _MODULES:
            raise AttributeError(f"module 'gl_depth' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f".{_MODULES[name]}", __name__), name)
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
