"""Direct state access: a call names its object, in place of the target that it is bound to."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.objects import Objects
from gl_depth.conformance.playback.attachments import FACES

from .rewriter import CallRewriter, Extent, GLCall, binding_of

# Those whose first argument is a target, and which differ in nothing else.
_RENAMED = (
    (r"gl(Framebuffer(Renderbuffer|Texture|TextureLayer)|RenderbufferStorage.*)", r"glNamed\1"),
    (r"glInvalidate(Sub|)Framebuffer", r"glInvalidateNamedFramebuffer\1Data"),
    (r"gl(Copy|)Tex(SubImage.D|Storage.*|Parameter.*)", r"gl\1Texture\2"),
)
# And those that have no target, with the one that they use.
_IMPLIED = {
    "glClearBufferfv": ("glClearNamedFramebufferfv", GL.DRAW_FRAMEBUFFER),
    "glClearBufferfi": ("glClearNamedFramebufferfi", GL.DRAW_FRAMEBUFFER),
    "glDrawBuffer": ("glNamedFramebufferDrawBuffer", GL.DRAW_FRAMEBUFFER),
    "glDrawBuffers": ("glNamedFramebufferDrawBuffers", GL.DRAW_FRAMEBUFFER),
    "glReadBuffer": ("glNamedFramebufferReadBuffer", GL.READ_FRAMEBUFFER),
}
_FRAMEBUFFERS = (GL.FRAMEBUFFER, GL.DRAW_FRAMEBUFFER, GL.READ_FRAMEBUFFER)


class Named(CallRewriter):
    """That of OpenGL 4.5. With the option "unbound", the object is not bound during the call."""

    def __getattr__(self, name: str) -> Any:
        if name in _IMPLIED:
            return partial(self._call, *_IMPLIED[name])
        for plain, named in _RENAMED:
            if found := re.fullmatch(plain, name):
                return partial(self._call, found.expand(named))
        return getattr(self.gl, name)

    def _call(self, function: str, target: GL, *arguments: Any) -> None:
        name, binding = self._name_at(target), binding_of(target)
        if target in FACES:  # which is a layer here
            level, x, y, *rest = arguments
            depth = () if function.startswith("glCopy") else (1,)
            function = function.replace("2D", "3D")
            arguments = (level, x, y, FACES.index(target), *rest[:2], *depth, *rest[2:])
        if not self.options:
            getattr(self.gl, function)(name, *arguments)
        elif target in _FRAMEBUFFERS:
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, 0)
            getattr(self.gl, function)(name, *arguments)
            self._restore_framebuffers()
        else:
            bind = self.gl.glBindRenderbuffer if target == GL.RENDERBUFFER else self.gl.glBindTexture
            bind(binding, 0)
            getattr(self.gl, function)(name, *arguments)
            bind(binding, name)

    def glFramebufferTexture2D(self, target: GL, point: GL, kind: GL, texture: int, level: int) -> None:
        if kind in FACES:
            self._call("glNamedFramebufferTextureLayer", target, point, texture, level, FACES.index(kind))
        else:
            self._call("glNamedFramebufferTexture", target, point, texture, level)

    def glBlitFramebuffer(self, *arguments: Any) -> None:
        self._call("glBlitNamedFramebuffer", GL.READ_FRAMEBUFFER, self.bound[GL.DRAW_FRAMEBUFFER], *arguments)

    def _read(self, call: GLCall, extent: Extent) -> GLCall:
        if call[0] != "glGetTexImage" or call[1] in FACES:  # by name, it would give all six
            return call
        return "glGetTextureImage", self._name_at(call[1]), *call[2:], extent.bytes


class Created(CallRewriter):
    """Objects exist before they are bound. A texture is generated, since its target is not yet known."""

    def __init__(self, gl: Any, objects: Objects) -> None:
        super().__init__(gl, objects)
        self._have_targets: set[int] = set()

    def __getattr__(self, name: str) -> Any:
        return getattr(self.gl, re.sub(r"glGen(?=(Frame|Render)buffers)", "glCreate", name))

    def glBindTexture(self, target: GL, name: int) -> None:
        if name in self._have_targets:
            self.gl.glBindTexture(target, 0)  # or it would often be bound already
            self.gl.glBindTextureUnit(0, name)
        else:
            self.gl.glBindTexture(target, name)
            self._have_targets |= {name} - {0}

    def glDeleteTextures(self, count: int, name: Any) -> None:
        self._have_targets.discard(name._obj.value)  # the driver may give the name out again
        self.gl.glDeleteTextures(count, name)


class CreatedTexture(CallRewriter):
    """For cases whose textures all have the target that the option names."""

    def glGenTextures(self, count: int, name: Any) -> Any:
        return self.gl.glCreateTextures(GL[f"TEXTURE_{self.options[0]}"], count, name)


class OldNamed(CallRewriter):
    """That of the extension. A texture is given by name if the option is "Texture", or else by its unit."""

    def __getattr__(self, name: str) -> Any:
        if re.fullmatch(r"gl(Framebuffer(Renderbuffer|Texture2D)|RenderbufferStorage.*)", name):
            named = getattr(self.gl, f"glNamed{name[2:]}EXT")
            return lambda target, *arguments: named(self._name_at(target), *arguments)
        if re.fullmatch(r"gl(Copy)?Tex((Sub)?Image.D|Parameteri)", name):
            return partial(self._call, name)
        return getattr(self.gl, name)

    def _call(self, *call: Any) -> None:
        function, *arguments = self._on_texture(*call)
        getattr(self.gl, function)(*arguments)

    def _on_texture(self, function: str, target: GL, *arguments: Any) -> GLCall:
        texture = self._name_at(target) if self.options == ("Texture",) else GL.TEXTURE0
        return f"{function.replace('Tex', self.options[0])}EXT", texture, target, *arguments

    def _read(self, call: GLCall, extent: Extent) -> GLCall:
        return self._on_texture(*call) if call[0] == "glGetTexImage" else call
