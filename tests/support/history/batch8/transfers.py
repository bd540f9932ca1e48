"""Faults in uploads, downloads and copies."""

from OpenGL import GL

from ..batch3.base import READ
from ..closed import scene
from ..closed.base import FACES, FORMATS, Blits, Textures, Uploads, hooks


@hooks("glReadPixels glReadnPixels", "read")
class SmallCubeFacesUnreadable(Blits):
    """Depth is not read from a cube face other than the first, if it is 64 x 64 or smaller."""

    fix = "RenderDoc: VendorCheck_Qualcomm_emulate_cube_reads"

    def corners(self, source, destination):
        return source + destination

    def read(self, name, x, y, width, height, layout, *rest):
        later = layout in FORMATS and self.about("TEXTURE_CUBE_MAP_FACE", READ) in FACES[1:]
        if later and 0 < self.size(READ)[0] <= 64:
            width = min(width, 0)
        self.call(name, x, y, width, height, layout, *rest)

    @staticmethod
    def witness(gl):
        scene.attach_layer(gl, scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP, 0.5), 1)
        return scene.differs(gl, 0.5)


@hooks("glGetTexImage glGetnTexImage glGetTextureImage glGetTextureSubImage", "download")
class SmallerLevelsNotDownloaded(Textures):
    """Downloading the depth of a texture level above 0 returns nothing."""

    fix = "Dawn: report 42242119, the suppression of FromNonZeroMipDepthAspect (Adreno X1)"

    def download(self, name, first, level, *rest):
        if 0 < level < 14 and rest[6 if "Sub" in name else 0] in FORMATS and not self.is_es():
            if "Texture" not in name:
                if self.level(first, level, "DEPTH_SIZE"):
                    return
            elif self.named_target(first) and self.named_level(first, level, "DEPTH_SIZE"):
                return
        self.call(name, first, level, *rest)

    @staticmethod
    def witness(gl):
        return scene.texel(gl, scene.filled(gl, scene.D32F, 0.5, levels=2), level=1) != 0.5


class BufferRowLengthIgnored(Uploads):
    """Rows of depth from an unpack buffer are taken as adjacent, although the row length is greater."""

    fix = "Skia: fTransferPixelsToRowBytesSupport (PowerVR)"

    def uploading(self, image):
        if (
            self.integer(GL.GL_PIXEL_UNPACK_BUFFER_BINDING)
            and self.integer(GL.GL_UNPACK_ROW_LENGTH) > image.width
        ):
            yield self.stored(GL.GL_UNPACK_ROW_LENGTH, 0)

    @staticmethod
    def witness(gl):
        name = scene.texture(gl, scene.D32F)
        scene.buffer(gl, GL.GL_PIXEL_UNPACK_BUFFER, scene.floats(0, 0.25, 0.5, 0.75))
        gl.glPixelStorei(GL.GL_UNPACK_ROW_LENGTH, 2)
        gl.glTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 1, 2, *scene.FLOATS, None)
        return scene.texel(gl, name, y=1) != 0.5
