"""Faults in uploads, downloads and copies."""

import ctypes

from OpenGL import GL

from ..closed import scene
from ..closed.base import (
    RENDERBUFFER,
    TEXTURE,
    Attaches,
    Copies,
    Images,
    Uploads,
    hooks,
    listed,
)


@hooks("glClearTexImage glClearTexSubImage glClearTexImageEXT glClearTexSubImageEXT", "clear")
class FirstFillOfReusedMemoryLost(Uploads, Copies, Attaches):
    """Once memory is being reused, an upload or copy that fills an untouched depth texture is lost."""

    fix = "Dawn: d3d12_force_clear_copyable_depth_stencil_texture_on_creation (Intel)"

    def delete(self, name, count, names):
        if name == "glDeleteTextures" and self.is_idle() and any(listed(count, names)):
            self.memory["reused",] = True
        super().delete(name, count, names)

    def attached(self, framebuffer, old, new):
        self.memory[new[:2]] = True

    def clear(self, name, texture, *rest):
        self.memory[TEXTURE, texture] = True
        self.call(name, texture, *rest)

    def is_first_fill(self, name, target, part):
        memory = self.memory
        untouched, memory[TEXTURE, name] = (TEXTURE, name) not in memory, True
        size = tuple(self.measure(name, target, part.level, x) for x in ("WIDTH", "HEIGHT"))
        return untouched and ("reused",) in memory and size == (part.width, part.height)

    def uploading(self, image):
        given = "Sub" in image.name or image.data or self.integer(GL.GL_PIXEL_UNPACK_BUFFER_BINDING)
        if given and self.is_first_fill(*self.uploaded(image), image) and "Sub" in image.name:
            yield self.lost(image)

    def copying(self, copy):
        if copy.target != RENDERBUFFER and self.is_first_fill(copy.name, copy.target, copy):
            copy.width = 0

    @staticmethod
    def witness(gl):
        gl.glDeleteTextures(1, (ctypes.c_uint * 1)(scene.texture(gl, scene.D16)))
        name = scene.texture(gl, scene.D16)
        scene.upload(gl)
        return abs(scene.texel(gl, name) - 0.5) > 0.01


class ShortUpdateOfSeveralImagesLost(Uploads, Images):
    """An update of a 16-bit depth texture that has several levels or layers does not arrive."""

    # The driver hid the update from draws alone. Here downloads miss it too.
    fix = "Dawn: use_blit_for_buffer_to_depth_texture_copy (Intel)"

    def uploading(self, image):
        name, target = self.uploaded(image)
        if "Sub" in image.name and self.measure(name, target, image.level, "DEPTH_SIZE") == 16:
            layered = target == GL.GL_TEXTURE_CUBE_MAP or self.measure(name, target, 0, "DEPTH") > 1
            if layered or image.level or self.measure(name, target, 1, "WIDTH"):
                yield self.lost(image)

    @staticmethod
    def witness(gl):
        scene.filled(gl, scene.D16, 1, levels=2)
        scene.upload(gl)
        scene.sample(gl)
        return scene.differs(gl, 0.5)


class PackedFloatCopyLost(Copies):
    """An image copy of a GL_DEPTH32F_STENCIL8 texture does not arrive."""

    fix = "RenderDoc: don't save/restore D32F_S8 texture data (NVIDIA)"

    def copying(self, copy):
        if (
            copy.target != RENDERBUFFER
            and self.destination(copy, "INTERNAL_FORMAT") == GL.GL_DEPTH32F_STENCIL8
        ):
            copy.width = 0

    @staticmethod
    def witness(gl):
        scene.copy_image(gl, *(scene.packed(gl, GL.GL_DEPTH32F_STENCIL8, x)[0] for x in (0.5, 1)))
        return scene.differs(gl, 0.5)
