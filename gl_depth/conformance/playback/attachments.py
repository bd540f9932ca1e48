"""Builds a target's framebuffers on the driver."""

from __future__ import annotations

from ctypes import c_uint
from dataclasses import dataclass, replace
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS, DepthBuffer, Format, Size
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.target import Image, Target

from .receiver import Receiver

FACES = tuple(GL[f"TEXTURE_CUBE_MAP_{sign}_{axis}"] for axis in "XYZ" for sign in ("POSITIVE", "NEGATIVE"))
_ARRAYS = ("layer", "layered", "mip-layer", "last-layer", "cube-array")
_COLOR_FORMATS = {"srgb-color": GL.SRGB8_ALPHA8, "float-color": GL.RGBA16F}
_BINDINGS = {
    "renderbuffer": GL.RENDERBUFFER,
    "face": GL.TEXTURE_CUBE_MAP,
    "rectangle": GL.TEXTURE_RECTANGLE,
    "cube-array": GL.TEXTURE_CUBE_MAP_ARRAY,
}


def color_of(target: Target, image: Image) -> tuple[GL, Size] | None:
    """The format and size of the colour that is attached beside `image`."""
    width, height = image.size
    size = (width + 9, height + 7) if target.colors == "larger-color" else image.size
    return (_COLOR_FORMATS.get(target.colors, GL.RGBA8), size) if target.color else None


@dataclass(frozen=True)
class Attachments:
    image: Image
    depth: int = 0
    color: int = 0
    attaching: tuple[Any, ...] = ()  # the call that attaches a texture which has taken the place of `depth`

    @property
    def format(self) -> Format:
        assert self.image.format
        return FORMATS[self.image.format]

    @property
    def point(self) -> GL:
        return GL.DEPTH_STENCIL_ATTACHMENT if self.image.has_stencil else GL.DEPTH_ATTACHMENT

    @property
    def is_array(self) -> bool:
        return self.image.storage in _ARRAYS

    @property
    def binding(self) -> GL:
        """What the depth object binds to."""
        if self.image.storage in _BINDINGS:
            return _BINDINGS[self.image.storage]
        if self.is_array:
            return GL.TEXTURE_2D_MULTISAMPLE_ARRAY if self.image.samples else GL.TEXTURE_2D_ARRAY
        return GL.TEXTURE_2D_MULTISAMPLE if self.image.samples else GL.TEXTURE_2D

    @property
    def image_target(self) -> GL:
        return FACES[self.image.layer] if self.image.storage == "face" else self.binding

    def attach_depth(self, gl: Any, target: GL, point: GL | None = None, one_layer: bool = False) -> None:
        image, point = self.image, point or self.point
        if self.attaching:
            getattr(gl, self.attaching[0])(target, point, *self.attaching[1:])
        elif image.storage == "renderbuffer":
            gl.glFramebufferRenderbuffer(GL.DRAW_FRAMEBUFFER, point, GL.RENDERBUFFER, self.depth)
        elif image.storage == "layered" and not one_layer:
            gl.glFramebufferTexture(target, point, self.depth, 0)
        elif self.is_array:
            gl.glFramebufferTextureLayer(target, point, self.depth, image.level, image.layer)
        else:
            gl.glFramebufferTexture2D(target, point, self.image_target, self.depth, image.level)


class Framebuffers:
    def __init__(self, receiver: Receiver, objects: Objects, target: Target) -> None:
        self.gl, self.objects, self.target = objects.gl, objects, target
        self.is_es = receiver.driver.api == "es"
        self.color_format = _COLOR_FORMATS.get(target.colors, GL.RGBA8)
        self.names: list[int] = []
        self.attachments: list[Attachments] = []
        self.buffers: list[DepthBuffer] = []
        for image in target.images:
            if image.storage == "window":
                self.names.append(0)
                self.attachments.append(Attachments(image))
            else:
                self.names.append(objects.framebuffer())
                storage = color_of(target, image)
                color = objects.renderbuffer(*storage, image.samples) if storage else 0
                if storage and target.colors == "two-colors":
                    objects.attach(GL.COLOR_ATTACHMENT1, objects.renderbuffer(*storage, image.samples))
                    self.gl.glDrawBuffers(2, (c_uint * 2)(GL.COLOR_ATTACHMENT0, GL.COLOR_ATTACHMENT1))
                self.attachments.append(Attachments(image, self._depth_object(image), color))
                self._attach(self.names[-1], self.attachments[-1])
            self.buffers.append(receiver.check_framebuffer(image))
        if len(self.names) > 1:
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self.names[0])

    def _depth_object(self, image: Image) -> int:
        if image.format is None:
            return 0
        if image.storage == "renderbuffer":
            return self.objects.renderbuffer(FORMATS[image.format].internal, image.size, image.samples)
        if self.attachments and image.storage != "texture":  # another part of the first one's texture
            return self.attachments[0].depth
        attached = Attachments(image)
        texture = self.objects.texture(attached.binding)
        # One call gives storage to a face, or to all the layers of a level.
        parts = [x for x in self.target.images if x is image or x.storage == image.storage != "texture"]
        calls = {(x.level, x.layer * (x.storage == "face")): x for x in parts}
        if image.storage == "mip" or (attached.is_array and not image.samples):
            self.gl.glTexParameteri(attached.binding, GL.TEXTURE_MAX_LEVEL, len(calls) - 1)
        for place in sorted(calls):
            self._store_texture(Attachments(calls[place]), self.target.layers)
        return texture

    def _store_texture(self, attached: Attachments, layers: int) -> None:
        image, format = attached.image, attached.format
        size = (*image.size, layers) if attached.is_array else image.size
        if image.storage == "immutable":
            self.gl.glTexStorage2D(GL.TEXTURE_2D, 1, format.internal, *size)
        elif image.samples:
            store = getattr(self.gl, f"glTex{'Storage' if self.is_es else 'Image'}{len(size)}DMultisample")
            store(attached.binding, image.samples, format.internal, *size, 1)
        else:
            self.objects.store_texture(attached.image_target, format, size, image.level)

    def store(self, index: int, image: Image, one_layer: bool = False) -> None:
        """Give a framebuffer's depth object storage for `image`, and in an array for the layers beside it."""
        attached = replace(self.attachments[index], image=image)
        if image.is_texture:
            self.gl.glBindTexture(attached.binding, attached.depth)
            self._store_texture(attached, 1 if one_layer else self.target.layers)
        else:
            self.objects.store_renderbuffer(
                attached.depth, attached.format.internal, image.size, image.samples
            )

    def store_color(self, index: int, image: Image) -> None:
        if color := self.attachments[index].color:
            self.objects.store_renderbuffer(color, self.color_format, image.size, image.samples)

    def _attach(self, name: int, attached: Attachments) -> None:
        if self.target.color:
            self.objects.attach(GL.COLOR_ATTACHMENT0, attached.color)
        elif not self.is_es:
            self.objects.drop_color(name, name)
        if attached.image.format:
            attached.attach_depth(self.gl, GL.FRAMEBUFFER)

    def swap(self) -> None:
        self.attachments[:2] = self.attachments[1], self.attachments[0]
        for index in (1, 0):
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self.names[index])
            self._attach(self.names[index], self.attachments[index])

    def resize(self, index: int, size: Size) -> None:
        image = replace(self.attachments[index].image, size=size)
        self.attachments[index] = replace(self.attachments[index], image=image)
        self.store_color(index, image)
        self.store(index, image)
