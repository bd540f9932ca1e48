"""What a fault that is modelled on a real driver fix is made of."""

from contextlib import closing, nullcontext

from injection import Fault, Real, injected

from gl_depth._driver import loader
from gl_depth._driver.formats import FORMATS
from gl_depth.context.base import Surface
from gl_depth.context.lifetime import Context
from gl_depth.context.selection import first_that_starts

BUGS = {}


class Bug(Fault):
    """Its gl* methods replace the driver's, and `fix` is the title of the commit that it is modelled on.

    `witness(gl)` makes plain GL calls in a new context with a 64 x 64 window, and says if it saw the bug.
    """

    api, window, samples = "compat", "d24s8", 0

    def __init_subclass__(cls):
        if "fix" in vars(cls):
            BUGS[f"{cls.__module__.split('.')[1]}.{cls.__name__}"] = cls

    @classmethod
    def is_witnessed(cls, monkeypatch=None):
        """With `monkeypatch`, under the bug. Without, on the sound driver."""
        surface = Surface(buffer=FORMATS[cls.window].buffer, samples=cls.samples)
        with (
            injected(cls, monkeypatch) if monkeypatch else nullcontext(),
            closing(first_that_starts(lambda x: Context(x, cls.api, surface), "egl", None, "EGL")),
        ):
            gl = Real(loader.Library.address)
            seen = bool(cls.witness(gl))
            assert not gl.glGetError()
            return seen
