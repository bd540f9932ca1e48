"""Faults in attachments, clears and blits."""

from contextlib import contextmanager

from OpenGL import GL

from ..batch3.base import READ
from ..closed import scene
from ..closed.base import POINTS, STENCIL, TEXTURE, Blits, Clears, Closed, Draws, Images, Passes, hooks


class BlitToWindowLost(Blits):
    """Depth blitted from a framebuffer object to the window does not arrive."""

    fix = "ANGLE: expectation 480069042, BlitWithDepthUserToDefault (Pixel 10)"

    def corners(self, source, destination):
        return None if self.framebuffer(READ) and not self.framebuffer() else source + destination

    @staticmethod
    def witness(gl):
        scene.clear(gl, 1)
        scene.copy(gl, scene.target(gl, scene.D24S8, 0.5), 0)
        return scene.differs(gl, 0.5)


class HalfAttachedPackedUnused(Draws, Clears):
    """A depth-stencil image that is attached as depth alone or as stencil alone is not rendered to."""

    fix = "Dawn: metal_use_both_depth_and_stencil_attachments_for_combined_depth_stencil_formats"

    def is_alone(self, stencil):
        both = all(self.about(x, stencil=stencil) for x in ("DEPTH_SIZE", "STENCIL_SIZE"))
        return self.framebuffer() and both and not self.about("OBJECT_TYPE", stencil=not stencil)

    def changes(self):
        for stencil, test in (False, GL.GL_DEPTH_TEST), (True, GL.GL_STENCIL_TEST):
            if self.is_alone(stencil):
                yield self.switched(test, False)

    def clearing(self, name):
        if self.is_alone(stencil=False):
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        scene.attach(gl, scene.packed(gl)[0])
        scene.quad(gl, 0.5)
        return scene.differs(gl, 0.5)


class PackedSubresourceMistaken(Draws, Clears, Images):
    """Draws and clears meant for a later level or layer of a depth-stencil texture go to the first."""

    fix = "Dawn: metal_keep_multisubresource_depth_stencil_textures_initialized"

    def changes(self):
        name = self.about("OBJECT_TYPE") == TEXTURE and self.about("OBJECT_NAME")
        later = name and any(self.place()) and not self.about("LAYERED")
        if later and self.measure(name, self.named_target(name), 0, "STENCIL_SIZE") and self.is_complete():
            yield self.mistaken(name, self.place())

    def clearing(self, name):
        return self.changes()

    @contextmanager
    def mistaken(self, name, place):
        stencil = [self.about(x, stencil=True) for x in ("OBJECT_TYPE", "OBJECT_NAME")]
        point = POINTS[stencil == [TEXTURE, name]]
        self.point_at(point, name, 0, 0)
        if not self.is_complete():
            self.point_at(point, name, *place)
        yield
        self.point_at(point, name, *place)

    @staticmethod
    def witness(gl):
        name, _ = scene.packed(gl, levels=2)
        scene.attach(gl, name, GL.GL_DEPTH_STENCIL_ATTACHMENT, 1)
        scene.clear(gl, 0.5)
        return scene.texel(gl, name) != 1


class FloatClearLost(Clears):
    """Clears of a 32-bit floating-point depth buffer have no effect."""

    fix = "Dolphin: BUG_BROKEN_D32F_CLEAR"

    def clearing(self, name):
        if self.bits() == 32 and not self.is_fixed():
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        scene.target(gl, scene.D32F, 0.5)
        return scene.differs(gl, 0.5)


class ClearInMidPassLost(Passes):
    """A clear of depth that follows a draw in the same pass is lost."""

    fix = "ANGLE: prefer_draw_clear_over_vkCmdClearAttachments (Qualcomm)"

    def clearing(self, name):
        if "drawn" in self.current:
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        scene.quad(gl, 0.25)
        scene.clear(gl, 0.5)
        return scene.differs(gl, 0.5)


@hooks("glBlitFramebuffer glBlitNamedFramebuffer", "blit")
class PackedStencilBlitLost(Closed):
    """The stencil of a depth-stencil buffer does not arrive in a blit."""

    fix = "Blender: depth_blitting_workaround (Radeon Pro on macOS)"

    def blit(self, name, *arguments):
        *rest, mask, method = arguments
        source = self.addressed(name, rest[0] if "Named" in name else READ)
        if source is not None and method == GL.GL_NEAREST:
            with self.bound(READ, source):
                mask &= ~STENCIL if self.is_packed(READ) else ~0
        self.call(name, *rest, mask, method)

    @staticmethod
    def witness(gl):
        (_, source), (_, destination) = scene.packed(gl, stencil=5), scene.packed(gl)
        gl.glBlitNamedFramebuffer(source, destination, 0, 0, 64, 64, 0, 0, 64, 64, STENCIL, GL.GL_NEAREST)
        return scene.byte(gl, GL.GL_STENCIL_INDEX) != 5
