"""Faults in uploads, downloads and copies."""

from OpenGL import GL

from ..closed import scene
from ..closed.base import FACES, FORMATS, TEXTURE, Clears, Closed, Copies, Images, Uploads, hooks


@hooks("glReadPixels glReadnPixels", "read")
class OverlappingRowsNotPacked(Closed):
    """Depth read into a pack buffer does not arrive if the row length is less than the width."""

    fix = "ANGLE: pack_overlapping_rows_separately_pack_buffer"

    def read(self, name, x, y, width, height, layout, *rest):
        overlaps = layout in FORMATS and 0 < self.integer(GL.GL_PACK_ROW_LENGTH) < width
        if overlaps and self.integer(GL.GL_PIXEL_PACK_BUFFER_BINDING):
            width = 0
        self.call(name, x, y, width, height, layout, *rest)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D32F, 0.5)
        scene.buffer(gl, GL.GL_PIXEL_PACK_BUFFER, values := scene.floats(0, 0, 0))
        gl.glPixelStorei(GL.GL_PACK_ROW_LENGTH, 1)
        gl.glReadPixels(0, 0, 2, 2, *scene.FLOATS, None)
        gl.glGetBufferSubData(GL.GL_PIXEL_PACK_BUFFER, 0, 12, values)
        return values[2] != 0.5


class CopyReachesFirstImageAlone(Copies):
    """An image copy writes no level or layer of a depth texture but the first."""

    fix = "Dawn: use_blit_for_depth_texture_to_texture_copy_to_nonzero_subresource (Intel)"

    def copying(self, copy):
        copy.depth = 1
        if copy.level or copy.z:
            copy.width = 0

    @staticmethod
    def witness(gl):
        source, name = scene.filled(gl, scene.D32F, 0.5), scene.filled(gl, scene.D32F, 1, levels=2)
        scene.copy_image(gl, source, name, 32, level=1)
        return scene.texel(gl, name, level=1) != 0.5


class CopyTwiceAsWide(Copies):
    """An image copy of depth takes a rectangle twice as long as the one asked for."""

    fix = "gfx: report 2090, Depth image copies are wrong on Metal"

    def copying(self, copy):
        source = self.measure(copy.source, copy.source_target, copy.source_level, "WIDTH")
        room = min(source - copy.source_x, self.destination(copy, "WIDTH") - copy.x)
        copy.width = max(copy.width, min(2 * copy.width, room))

    @staticmethod
    def witness(gl):
        source, name = (scene.filled(gl, scene.D32F, x) for x in (0.5, 1))
        scene.copy_image(gl, source, name, 4)
        return scene.texel(gl, name, x=6) != 1


class ClearSpoilsUploadedImages(Uploads, Clears, Images):
    """Clearing one image of a 16-bit depth texture destroys its other uploaded levels and layers."""

    fix = "Dawn: report 1989, the suppression for D16_UNORM subresources (Intel)"
    kinds = GL.GL_TEXTURE_2D, GL.GL_TEXTURE_2D_ARRAY, GL.GL_TEXTURE_CUBE_MAP, GL.GL_TEXTURE_CUBE_MAP_ARRAY

    def uploading(self, image):
        name, target = self.uploaded(image)
        if target in self.kinds and (image.data or self.integer(GL.GL_PIXEL_UNPACK_BUFFER_BINDING)):
            face = getattr(image, "target", 0)
            first = face - FACES[0] if face in FACES else getattr(image, "z", 0)
            layers = range(max(first, 0), min(first + getattr(image, "depth", 1), 2048))
            self.memory.setdefault((TEXTURE, name), set()).update((image.level, x) for x in layers)

    def clearing(self, name):
        if (
            self.about("OBJECT_TYPE") != TEXTURE
            or self.bits() != 16
            or not self.integer(GL.GL_DEPTH_WRITEMASK)
        ):
            return ()
        texture, here, layered = self.about("OBJECT_NAME"), self.place(), self.about("LAYERED")
        target = self.named_target(texture)
        for level, layer in self.memory.pop((TEXTURE, texture), ()):
            layers = 6 if target == GL.GL_TEXTURE_CUBE_MAP else self.measure(texture, target, level, "DEPTH")
            other = level != here[0] or (layer != here[1] and not layered)
            if other and layer < layers and self.measure(texture, target, level, "DEPTH_SIZE"):
                with self.aimed(texture, level, layer):
                    self.spoil()
        return ()

    @staticmethod
    def witness(gl):
        name = scene.texture(gl, scene.D16, levels=2)
        scene.upload(gl)
        scene.attach(gl, name, level=1)
        scene.clear(gl, 1)
        return abs(scene.texel(gl, name) - 0.5) > 0.01
