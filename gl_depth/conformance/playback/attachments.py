"""Builds a target's framebuffers on the driver."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS, DepthBuffer, Format, Size
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.target import Image, Target

from .receiver import Receiver

_FACES = (
    GL.TEXTURE_CUBE_MAP_POSITIVE_X,
    GL.TEXTURE_CUBE_MAP_NEGATIVE_X,
    GL.TEXTURE_CUBE_MAP_POSITIVE_Y,
    GL.TEXTURE_CUBE_MAP_NEGATIVE_Y,
    GL.TEXTURE_CUBE_MAP_POSITIVE_Z,
    GL.TEXTURE_CUBE_MAP_NEGATIVE_Z,
)


@dataclass(frozen=True)
class Attachments:
    image: Image
    depth: int = 0
    color: int = 0


class Framebuffers:
    def __init__(self, receiver: Receiver, objects: Objects, target: Target) -> None:
        self.gl, self.objects, self.target = receiver.gl, objects, target
        self.is_es = receiver.driver.api == "es"
        self.texture_target = GL.TEXTURE_2D_MULTISAMPLE if target.samples else GL.TEXTURE_2D
        self.names: list[int] = []
        self.attachments: list[Attachments] = []
        self.buffers: list[DepthBuffer] = []
        shared = self._shared_texture()
        for image in target.images:
            if image.storage == "window":
                self.names.append(0)
                self.attachments.append(Attachments(image))
            else:
                self.names.append(objects.framebuffer())
                color = objects.renderbuffer(GL.RGBA8, image.size, target.samples) if target.color else 0
                self.attachments.append(Attachments(image, shared or self._depth_image(image), color))
                self._attach(self.names[-1], self.attachments[-1])
            self.buffers.append(receiver.describe(image, target.samples))
        if len(self.names) > 1:
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self.names[0])

    def _shared_texture(self) -> int:
        target, objects = self.target, self.objects
        if target.format is None or target.storage not in ("mip", "face", "layer", "layered"):
            return 0
        format = FORMATS[target.format]
        if target.storage == "mip":
            texture = objects.texture(GL.TEXTURE_2D)
            self.gl.glTexParameteri(GL.TEXTURE_2D, GL.TEXTURE_MAX_LEVEL, len(target.images) - 1)
            for image in sorted(target.images, key=lambda image: image.index):
                objects.store_texture(GL.TEXTURE_2D, format, image.size, image.index)
        elif target.storage == "face":
            texture = objects.texture(GL.TEXTURE_CUBE_MAP)
            for face in _FACES:
                objects.store_texture(face, format, target.size)
        else:
            texture = objects.texture(GL.TEXTURE_2D_ARRAY)
            shape = (*target.size, len(target.images))
            transfer = (format.layout, format.transfer_type)
            self.gl.glTexImage3D(GL.TEXTURE_2D_ARRAY, 0, format.internal, *shape, 0, *transfer, None)
        return texture

    def _depth_image(self, image: Image) -> int:
        if image.format is None:
            return 0
        format = FORMATS[image.format]
        if image.storage == "renderbuffer":
            return self.objects.renderbuffer(format.internal, image.size, self.target.samples)
        texture = self.objects.texture(self.texture_target)
        self._store_texture(format, image.size)
        return texture

    def _store_texture(self, format: Format, size: Size) -> None:
        if self.target.samples:
            store = self.gl.glTexStorage2DMultisample if self.is_es else self.gl.glTexImage2DMultisample
            store(self.texture_target, self.target.samples, format.internal, *size, 1)
        else:
            self.objects.store_texture(GL.TEXTURE_2D, format, size)

    def _attach(self, name: int, attachments: Attachments) -> None:
        gl, image = self.gl, attachments.image
        if self.target.color:
            self.objects.attach(GL.COLOR_ATTACHMENT0, attachments.color)
        elif not self.is_es:
            self.objects.drop_color(name, name)
        if image.format is None:
            return
        point = (GL.FRAMEBUFFER, FORMATS[image.format].attachment)
        match image.storage:
            case "renderbuffer":
                self.objects.attach(point[1], attachments.depth)
            case "layer":
                gl.glFramebufferTextureLayer(*point, attachments.depth, 0, image.index)
            case "layered":
                gl.glFramebufferTexture(*point, attachments.depth, 0)
            case "face":
                gl.glFramebufferTexture2D(*point, _FACES[image.index], attachments.depth, 0)
            case _:
                gl.glFramebufferTexture2D(*point, self.texture_target, attachments.depth, image.index)

    def swap(self) -> None:
        self.attachments[:2] = self.attachments[1], self.attachments[0]
        for index in (1, 0):
            self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self.names[index])
            self._attach(self.names[index], self.attachments[index])

    def resize(self, index: int, size: Size) -> None:
        held = self.attachments[index]
        self.attachments[index] = replace(held, image=replace(held.image, size=size))
        if self.target.color:
            self.objects.store_renderbuffer(held.color, GL.RGBA8, size, self.target.samples)
        assert held.image.format
        format = FORMATS[held.image.format]
        if held.image.storage == "renderbuffer":
            self.objects.store_renderbuffer(held.depth, format.internal, size, self.target.samples)
        else:
            self.gl.glBindTexture(self.texture_target, held.depth)
            self._store_texture(format, size)
