"""Other ways to give an image storage."""

from __future__ import annotations

from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS
from gl_depth._driver.objects import Objects

from .rewriter import CallRewriter, binding_of

_UNSIZED = {format.internal: format.layout for format in FORMATS.values()}


class ZeroSamples(CallRewriter):
    def glRenderbufferStorage(self, target: GL, *storage: Any) -> None:
        self.gl.glRenderbufferStorageMultisample(target, 0, *storage)


class Unsized(CallRewriter):
    def glRenderbufferStorage(self, target: GL, internal: GL, *size: int) -> None:
        self.gl.glRenderbufferStorage(target, _UNSIZED.get(internal, internal), *size)

    def glTexImage2D(self, target: GL, level: int, internal: GL, *rest: Any) -> None:
        self.gl.glTexImage2D(target, level, _UNSIZED.get(internal, internal), *rest)

    def glTexImage3D(self, target: GL, level: int, internal: GL, *rest: Any) -> None:
        self.gl.glTexImage3D(target, level, _UNSIZED.get(internal, internal), *rest)


class Immutable(CallRewriter):
    """A texture's first image allocates all of it, up to GL_TEXTURE_MAX_LEVEL. Later ones only fill it."""

    def __init__(self, gl: Any, objects: Objects) -> None:
        super().__init__(gl, objects)
        # The levels of each target's texture, while it has no storage.
        self._waiting: dict[GL, int] = {}
        self._stored: set[int] = set()

    def glBindTexture(self, target: GL, name: int) -> None:
        if name not in self._stored:
            self._waiting[target] = 1
        super().glBindTexture(target, name)

    def glDeleteTextures(self, count: int, name: Any) -> None:
        self._stored.discard(name._obj.value)  # the driver may give the name out again
        self.gl.glDeleteTextures(count, name)

    def glTexParameteri(self, target: GL, name: GL, value: int) -> None:
        if name == GL.TEXTURE_MAX_LEVEL and target in self._waiting:
            self._waiting[target] = value + 1
        self._set(target, name, value)

    def _set(self, target: GL, name: GL, value: int) -> None:
        self.gl.glTexParameteri(target, name, value)

    def glTexImage2D(self, target: GL, level: int, internal: GL, *rest: Any) -> None:
        size, data = rest[:-4], rest[-3:]  # with the border between them
        if (binding := binding_of(target)) in self._waiting:
            self._store(binding, self._waiting[binding], internal, size)
        if data[-1] is not None or self.bound.get(GL.PIXEL_UNPACK_BUFFER):
            getattr(self.gl, f"glTexSubImage{len(size)}D")(target, level, *[0] * len(size), *size, *data)

    glTexImage1D = glTexImage3D = glTexImage2D

    def glCopyTexImage2D(self, target: GL, level: int, internal: GL, *rest: int) -> None:
        self.gl.glCopyTexSubImage2D(target, level, 0, 0, *rest[:4])

    def glTexStorage2D(self, target: GL, levels: int, internal: GL, *size: int) -> None:
        self._store(target, levels, internal, size)

    def glTexImage2DMultisample(self, target: GL, samples: int, internal: GL, *rest: int) -> None:
        self._store(target, samples, internal, rest[:-1], rest[-1])

    glTexImage3DMultisample = glTexStorage2DMultisample = glTexImage2DMultisample

    def _store(self, target: GL, count: int, internal: GL, size: tuple[int, ...], *fixed: int) -> None:
        """`count` is of samples if their locations are `fixed` or not, and otherwise of levels."""
        del self._waiting[target]
        self._stored.add(self.bound[target])
        self._allocate(target, count, internal, size, *fixed)

    def _allocate(self, target: GL, count: int, internal: GL, size: tuple[int, ...], *fixed: int) -> None:
        function = f"glTexStorage{len(size)}D{'Multisample' * len(fixed)}"
        getattr(self.gl, function)(target, count, internal, *size, *fixed)


class View(Immutable):
    """Each texture is a view of a larger one, from its second level and second layer where it can have them.

    A view's name must never have been bound, so the binding and the parameters wait for the storage.
    """

    def __init__(self, gl: Any, objects: Objects) -> None:
        super().__init__(gl, objects)
        self._parameters: list[tuple[GL, GL, int]] = []

    def glBindTexture(self, target: GL, name: int) -> None:
        if name in self._stored:
            super().glBindTexture(target, name)
        else:
            self._waiting[target], self.bound[target] = 1, name

    def _set(self, target: GL, name: GL, value: int) -> None:
        if target in self._waiting:
            self._parameters.append((target, name, value))
        else:
            super()._set(target, name, value)

    def _allocate(self, target: GL, count: int, internal: GL, size: tuple[int, ...], *fixed: int) -> None:
        layers = size[2] if size[2:] else 6 if target == GL.TEXTURE_CUBE_MAP else 1
        whole, level, levels = target, 0, 1
        if not fixed and target != GL.TEXTURE_RECTANGLE:
            whole, level, levels = GL.TEXTURE_2D_ARRAY, 1, count
            count, size = count + 1, (2 * size[0], 2 * size[1], layers)
        layer = len(size) - 2
        self.gl.glBindTexture(whole, viewed := self.objects.generate("Texture"))
        super()._allocate(whole, count, internal, (*size[:2], *[layers + 1] * layer), *fixed)
        self.gl.glTextureView(self.bound[target], target, viewed, internal, level, levels, layer, layers)
        self.gl.glBindTexture(target, self.bound[target])
        while self._parameters:
            self.gl.glTexParameteri(*self._parameters.pop(0))
