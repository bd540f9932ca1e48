"""What every call rewriter has."""

from __future__ import annotations

from typing import Any, NamedTuple

from gl_depth._driver.enums import GL
from gl_depth._driver.objects import Objects
from gl_depth.conformance.playback.attachments import FACES

GLCall = tuple[Any, ...]
REWRITERS: dict[str, type[CallRewriter]] = {}  # by the name of the class


class Extent(NamedTuple):
    """What a read fills."""

    width: int
    height: int
    layers: int
    bytes: int


def binding_of(target: GL) -> GL:
    return GL.TEXTURE_CUBE_MAP if target in FACES else target


class CallRewriter:
    """Has a method for each GL function that it replaces, and passes on the rest.

    It notes what is bound and never asks, since a reproducer has no driver to answer.
    """

    def __init_subclass__(cls) -> None:
        REWRITERS[cls.__name__] = cls

    def __init__(self, gl: Any, objects: Objects, *options: str) -> None:
        self.gl, self.objects, self.options = gl, objects, options
        self.bound: dict[GL, int] = {GL.DRAW_FRAMEBUFFER: 0, GL.READ_FRAMEBUFFER: 0}

    def __getattr__(self, name: str) -> Any:
        return getattr(self.gl, name)

    def rewrite_read(self, call: GLCall, extent: Extent) -> GLCall:
        """The receiver makes these calls, and adds the pointer."""
        call = self._read(call, extent)
        return self.gl.rewrite_read(call, extent) if isinstance(self.gl, CallRewriter) else call

    def _read(self, call: GLCall, extent: Extent) -> GLCall:
        return call

    def glBindFramebuffer(self, target: GL, name: int) -> None:
        both = (GL.DRAW_FRAMEBUFFER, GL.READ_FRAMEBUFFER)
        self.bound |= dict.fromkeys(both if target == GL.FRAMEBUFFER else [target], name)
        self.gl.glBindFramebuffer(target, name)

    def glBindRenderbuffer(self, target: GL, name: int) -> None:
        self.bound[target] = name
        self.gl.glBindRenderbuffer(target, name)

    def glBindTexture(self, target: GL, name: int) -> None:
        self.bound[target] = name
        self.gl.glBindTexture(target, name)

    def glBindBuffer(self, target: GL, name: int) -> None:
        self.bound[target] = name
        self.gl.glBindBuffer(target, name)

    def _name_at(self, target: GL) -> int:
        return self.bound[GL.DRAW_FRAMEBUFFER if target == GL.FRAMEBUFFER else binding_of(target)]

    def _restore_framebuffers(self) -> None:
        for target in (GL.DRAW_FRAMEBUFFER, GL.READ_FRAMEBUFFER):
            self.gl.glBindFramebuffer(target, self.bound[target])


class Suffix(CallRewriter):
    """The options are an extension's suffix, and the functions that take it."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self.gl, self._suffixed(name))

    def _read(self, call: GLCall, extent: Extent) -> GLCall:
        return self._suffixed(call[0]), *call[1:]

    def _suffixed(self, name: str) -> str:
        return name + self.options[0] * (name.removeprefix("gl") in self.options[1:])
