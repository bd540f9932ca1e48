"""Faults in attachments, clears and blits."""

import ctypes

from OpenGL import GL

from ..batch3.base import DEPTH, READ
from ..closed import scene
from ..closed.base import RENDERBUFFER, STENCIL, Blits, Clears, Images, Passes, hooks


class LayeredClearReachesFirstLayer(Clears, Images):
    """A clear of a layered depth attachment reaches its first layer alone."""

    fix = "GameGuru MAX: report 6404, the clear of a shadow cube's six slices"

    def clear(self, name, *arguments):
        self.plain = name.replace("NamedFramebuffer", "Buffer"), *arguments["Named" in name :]
        super().clear(name, *arguments)

    def clearing(self, name):
        if self.about("LAYERED") and self.is_complete():
            with self.aimed(self.about("OBJECT_NAME"), self.about("TEXTURE_LEVEL")):
                self.call(*self.plain)
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        scene.attach(gl, name := scene.view(gl, scene.layers(gl), 2, 3))
        scene.clear(gl, 0.5)
        return scene.texel(gl, name) == 0.5 and scene.texel(gl, name, z=1) != 0.5


@hooks("glClearBufferiv glClearNamedFramebufferiv", "clear")
class UnusedAspectLost(Passes):
    """A pass that tests only a packed buffer's depth or stencil, and clears neither, loses the other."""

    fix = "ANGLE: disallow_mixed_depth_stencil_load_op_none_and_load (ARM)"

    def clear(self, name, *arguments):
        named = "Named" in name
        buffers = arguments[named]
        either = buffers & (DEPTH | STENCIL) if name == "glClear" else buffers != GL.GL_COLOR
        if either and (not named or arguments[0] == self.framebuffer()):
            self.current["used"] = DEPTH | STENCIL
        self.call(name, *arguments)

    def changes(self):
        used = DEPTH * self.gl.glIsEnabled(GL.GL_DEPTH_TEST) | STENCIL * self.gl.glIsEnabled(
            GL.GL_STENCIL_TEST
        )
        self.current["used"] = self.current.get("used", 0) | used
        return ()

    def finish(self):
        used = self.current.get("used")
        if used in (DEPTH, STENCIL) and self.is_complete() and self.is_packed():
            if used == STENCIL:
                self.spoil()
            else:
                self.gl.glClearBufferiv(GL.GL_STENCIL, 0, (ctypes.c_int * 1)(0x5A))

    def bind(self, name, target, framebuffer):
        if target != READ and framebuffer != self.framebuffer():
            self.finish()
        super().bind(name, target, framebuffer)

    def end(self, *call):
        self.finish()
        super().end(*call)

    @staticmethod
    def witness(gl):
        scene.packed(gl)
        gl.glFinish()
        gl.glEnable(GL.GL_STENCIL_TEST)
        scene.quad(gl, 0.5, None)
        return scene.differs(gl, 1)


class EnlargingPackedBlitLost(Blits):
    """Depth does not arrive in a blit that enlarges a depth-stencil buffer."""

    fix = "ANGLE: expectation 480069042, BlitDepthStencilPixelByPixel (Pixel 10)"

    def corners(self, source, destination):
        grows = any(abs(destination[x + 2] - destination[x]) > abs(source[x + 2] - source[x]) for x in (0, 1))
        return None if grows and self.is_packed(READ) else source + destination

    @staticmethod
    def witness(gl):
        source, destination = scene.target(gl, scene.D24S8, 0.5), scene.target(gl, scene.D24S8)
        gl.glBlitNamedFramebuffer(source, destination, 0, 0, 8, 8, 0, 0, 64, 64, DEPTH, GL.GL_NEAREST)
        return scene.differs(gl, 0.5)


class MultisampleClearLost(Clears):
    """Clears of a multisample depth renderbuffer have no effect."""

    fix = "ANGLE: the skip of BlitFramebufferTest.MultisampleDepthClear (Android)"

    def clearing(self, name):
        if self.about("OBJECT_TYPE") == RENDERBUFFER and self.is_complete() and self.integer(GL.GL_SAMPLES):
            yield self.mask(False)

    @staticmethod
    def witness(gl):
        source = scene.attach(gl, 0)
        scene.renderbuffer(gl, scene.D24, samples=4)
        scene.quad(gl, 0.25)
        scene.clear(gl, 0.5)
        scene.copy(gl, source, scene.target(gl, scene.D24))
        return scene.differs(gl, 0.5)
