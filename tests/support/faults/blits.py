"""Faults in blits and resolves."""

import scene
from injection import Attachments, Blits, Draws, Fault, Stateful, Textures, WholeClears, entered, intercepts
from injection.enums import D24, D24S8, DEPTH, DRAW, MASK, READ, RENDERBUFFER, STENCIL
from injection.framebuffers import BLITS
from OpenGL import GL

from .makers import invent, without
from .registry import from_closed, from_mesa, invented


@from_mesa("meta blit: Set Z texcoord during meta blit to sample the correct layer")
class BlitReadsFirstLayer(Attachments, Textures):
    """A depth blit from a layer of a multisample array reads layer 0."""

    @intercepts(BLITS)
    def blit(self, name, *arguments):
        source = self.addressed(name, arguments[0] if "Named" in name else READ)
        with entered(source and arguments[-2] & DEPTH and self.first_layer(source)):
            self.call(name, *arguments)

    def first_layer(self, source):
        yield self.bound(READ, source)
        if self.sample_count(READ) and self.place(READ)[1] and self.kind(READ):
            yield self.moved(0, 0, READ)

    def witness(self, gl):
        framebuffer = scene.multisample_layers(gl)
        scene.clear(gl, 0.5)
        return scene.copy_is_wrong(gl, framebuffer, scene.target(gl, D24))


@from_mesa("nv50,nvc0: fix depth/stencil resolve")
class PackedResolveLosesDepth(Blits):
    """Resolving a multisample depth-stencil buffer does not deliver its depth."""

    def loses_depth(self, source, destination):
        return self.sample_count(READ) and not self.sample_count(DRAW) and self.is_packed(READ)

    def witness(self, gl):
        return scene.copy_is_wrong(gl, scene.target(gl, D24S8, 0.5, samples=4), scene.target(gl, D24S8))


@from_mesa("crocus/gen6: fix depth blit blorp regression.")
class BlitHiddenByClear(Blits, WholeClears, Draws):
    """Depth blitted to a buffer that was cleared and not drawn to since is lost."""

    def cleared(self, _):
        self.memory[self.image()] = True

    def drawing(self, mode):
        if self.writes_depth():
            self.memory.pop(self.image(), None)

    def loses_depth(self, source, destination):
        return self.image() in self.memory

    def witness(self, gl):
        return scene.copy_is_wrong(gl, scene.target(gl, D24, 0.5), scene.target(gl, D24))


@from_mesa("swrast: fix depth/stencil blits when there's no colorbuffer")
class BlitNeedsColorBuffer(Blits):
    """A depth blit does nothing when the destination draws to no colour buffer."""

    def loses_depth(self, source, destination):
        return not any(self.draw_buffers())

    def witness(self, gl):
        return scene.copy_is_wrong(gl, scene.target(gl, D24, 0.5), scene.target(gl, D24))


def blit_cleared_columns(gl, width, corners):
    """From a buffer with 0.5 on the left and 1 on the right, to one of 0."""
    source = scene.target(gl, D24)
    scene.scissor(gl, 0, 0, width, 64)
    scene.clear(gl, 0.5)
    gl.glDisable(GL.GL_SCISSOR_TEST)
    scene.copy(gl, source, scene.target(gl, D24, 0), corners)


@from_closed("ANGLE: clip_src_region_for_BlitFramebuffer")
class OverhangingSourceStretched(Blits):
    """A blit's source is cut to the depth buffer, and the rest is stretched over the whole destination."""

    def corners(self, source, destination):
        return self.cut(source, READ) + destination

    def witness(self, gl):
        blit_cleared_columns(gl, 48, (32, 0, 96, 64, 0, 0, 64, 64))
        return scene.differs(gl, 1, 24)


@from_closed("Chromium: adjust_src_dst_region_for_blitframebuffer")
class OverhangingDestinationSqueezed(Blits):
    """A blit's destination is cut to the depth buffer, and the whole source is squeezed into what is left."""

    def corners(self, source, destination):
        return source + self.cut(destination, DRAW)

    def witness(self, gl):
        blit_cleared_columns(gl, 32, (0, 0, 64, 64, 32, 0, 96, 64))
        return scene.differs(gl, 0.5, 56)


@from_closed("Open Radar 19649861: OpenGL msaa -> msaa depth blit does not work (Apple)")
class MultisampleCopyLost(Blits):
    """A depth blit from one multisample buffer to another does not arrive."""

    def loses_depth(self, source, destination):
        return self.sample_count(READ) and self.sample_count(DRAW)

    def witness(self, gl):
        first, second = (scene.target(gl, D24S8, x, samples=4) for x in (0.5, 1))
        scene.copy(gl, first, second)
        return scene.copy_is_wrong(gl, second, scene.target(gl, D24S8))


@from_closed("Filament: disable_blit_into_texture_array")
class ResolveIntoArrayLayerLost(Blits):
    """Depth resolved from a multisample renderbuffer into a layer of an array texture does not arrive."""

    def loses_depth(self, source, destination):
        resolves = self.attachment("OBJECT_TYPE", READ) == RENDERBUFFER and self.sample_count(READ)
        return resolves and self.kind(DRAW) == GL.GL_TEXTURE_2D_ARRAY

    def witness(self, gl):
        source = scene.attach(gl, 0)
        scene.renderbuffer(gl, samples=4)
        scene.clear(gl, 0.5)
        return scene.copy_is_wrong(gl, source, scene.attach_layer(gl, scene.layers(gl), 1))


@from_closed("ANGLE: expectation 42267061, DepthStencilResolveThenDrawWithoutResolve (Pixel 4)")
class ResolveIntoLevelLost(Blits):
    """Depth resolved from a depth-stencil buffer into a texture level above 0 does not arrive."""

    def loses_depth(self, source, destination):
        resolves = self.sample_count(READ) and self.is_packed(READ)
        return resolves and self.attachment("TEXTURE_LEVEL")

    def witness(self, gl):
        source = scene.target(gl, D24S8, 0.5, samples=4)
        _, destination = scene.packed(gl, levels=3, level=2)
        return scene.copy_is_wrong(gl, source, destination, (0, 0, 16, 16, 0, 0, 16, 16))


@from_closed("ANGLE: expectation 463961764, BlitWithDepthDefaultToUser (Pixel 4)")
class BlitFromWindowLost(Blits):
    """Depth blitted from the window to a framebuffer object does not arrive."""

    def loses_depth(self, source, destination):
        return self.framebuffer() and not self.framebuffer(READ)

    def witness(self, gl):
        scene.clear(gl, 0.5)
        return scene.copy_is_wrong(gl, 0, scene.target(gl, D24S8))


@from_closed("ANGLE: expectation 480069042, BlitWithDepthUserToDefault (Pixel 10)")
class BlitToWindowLost(Blits):
    """Depth blitted from a framebuffer object to the window does not arrive."""

    def loses_depth(self, source, destination):
        return self.framebuffer(READ) and not self.framebuffer()

    def witness(self, gl):
        scene.clear(gl, 1)
        return scene.copy_is_wrong(gl, scene.target(gl, D24S8, 0.5), 0)


@from_closed("Blender: depth_blitting_workaround (Radeon Pro on macOS)")
class PackedStencilBlitLost(Stateful):
    """The stencil of a depth-stencil buffer does not arrive in a blit."""

    @intercepts(BLITS)
    def blit(self, name, *arguments):
        *rest, mask, method = arguments
        source = self.addressed(name, rest[0] if "Named" in name else READ)
        if source is not None and method == GL.GL_NEAREST:
            with self.bound(READ, source):
                mask &= ~STENCIL if self.is_packed(READ) else ~0
        self.call(name, *rest, mask, method)

    def witness(self, gl):
        (_, source), (_, destination) = scene.packed(gl, stencil=5), scene.packed(gl)
        scene.copy(gl, source, destination, bits=STENCIL)
        return scene.byte(gl, GL.GL_STENCIL_INDEX) != 5


@from_closed("VTK: the depth blit that vtkOrderIndependentTranslucentPass avoids (NVIDIA on macOS)")
class BlitAwayFromCornerLost(Blits):
    """A depth blit fails unless its source starts at the corner of the buffer."""

    def loses_depth(self, source, destination):
        return min(source[::2]) > 0 or min(source[1::2]) > 0

    def witness(self, gl):
        source, destination = scene.target(gl, D24, 0.5), scene.target(gl, D24)
        return scene.copy_is_wrong(gl, source, destination, (32, 0, 64, 64, 0, 0, 32, 64))


@from_closed("ANGLE: expectation 480069042, BlitDepthStencilPixelByPixel (Pixel 10)")
class EnlargingPackedBlitLost(Blits):
    """Depth does not arrive in a blit that enlarges a depth-stencil buffer."""

    def loses_depth(self, source, destination):
        grows = any(abs(destination[x + 2] - destination[x]) > abs(source[x + 2] - source[x]) for x in (0, 1))
        return grows and self.is_packed(READ)

    def witness(self, gl):
        source, destination = scene.target(gl, D24S8, 0.5), scene.target(gl, D24S8)
        return scene.copy_is_wrong(gl, source, destination, (0, 0, 8, 8, 0, 0, 64, 64))


invent("blit_ignores_scissor", **without(GL.GL_SCISSOR_TEST, "glBlitFramebuffer"))


@invented
class blit_obeys_mask(Fault):
    def glBlitFramebuffer(self, *arguments):
        *corners, bits, how = arguments
        self.gl.glBlitFramebuffer(*corners, bits if self.get(MASK) else bits & ~DEPTH, how)


@invented
class blit_ignores_flip(Fault):
    def glBlitFramebuffer(self, left, first, right, last, *rest):
        self.gl.glBlitFramebuffer(left, min(first, last), right, max(first, last), *rest)


invent("named_blit_is_dropped", glBlitNamedFramebuffer=lambda self, *_: None)
