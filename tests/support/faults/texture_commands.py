"""Faults in the calls that clear a depth texture or copy into one."""

import ctypes

import numpy as np
import scene
from injection import Copies, Stateful, Textures, Views, entered, floats, intercepts
from injection.enums import (
    D24,
    D24S8,
    D32F,
    D32FS8,
    DEPTH_LAYOUTS,
    FLOATS,
    MAX24,
    MAX32,
    READ,
    RENDERBUFFER,
    TEXTURE,
)
from injection.transfers import SUB_COPIES, TEXTURE_CLEARS
from OpenGL import GL

from .makers import invent
from .registry import from_closed, from_mesa


@from_mesa("gallium/util: Fix util_blitter_clear_depth_stencil() for num_layers>1")
class TextureClearOfOneLayer(Stateful):
    """Clearing several layers of a depth texture reaches only the first."""

    @intercepts("glClearTexImage glClearTexSubImage")
    def clear(self, name, texture, level, *rest):
        size = [self.named_level(texture, level, x) for x in ("WIDTH", "HEIGHT", "DEPTH")]
        box = rest[:-3] or (0, 0, 0, *size)
        if rest[-3] in DEPTH_LAYOUTS and box[5] > 1 and box[2] + box[5] <= size[2]:
            name, rest = "glClearTexSubImage", (*box[:5], 1, *rest[-3:])
        self.call(name, texture, level, *rest)

    def witness(self, gl):
        gl.glClearTexImage(name := scene.layers(gl, depth=0.5), 0, *FLOATS, floats(1))
        return scene.texel(gl, name, z=1) < 0.9


@from_mesa("meta: Fix ClearTexture with GL_DEPTH_COMPONENT.")
class TextureClearDropsValue(Stateful):
    """Clearing a depth texture that has no stencil stores 0 whatever the value."""

    @intercepts("glClearTexImage glClearTexSubImage")
    def clear(self, name, *arguments):
        *rest, layout, kind, data = arguments
        self.call(name, *rest, layout, kind, None if layout == GL.GL_DEPTH_COMPONENT else data)

    def witness(self, gl):
        name = scene.texture(gl, D24)
        gl.glClearTexImage(name, 0, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, (GL.GLfloat * 1)(0.5))
        scene.attach(gl, name)
        return scene.differs(gl, 0.5)


@from_closed("AMD-Gfx-Drivers: report 60, Issues with texture views to array texture")
class ViewClearIgnoresFirstLayer(Views):
    """Clearing a view of a depth array counts layers from the start of the array, not of the view."""

    @intercepts("glClearTexImage glClearTexSubImage")
    def clear(self, name, view, level, *rest):
        original = self.original(view)
        alive = (TEXTURE, original, "alive") in self.memory
        if not alive or self.original(original) or self.named_target(original) != GL.GL_TEXTURE_2D_ARRAY:
            return self.call(name, view, level, *rest)
        questions = GL.GL_TEXTURE_VIEW_MIN_LEVEL, GL.GL_TEXTURE_VIEW_NUM_LEVELS, GL.GL_TEXTURE_VIEW_NUM_LAYERS
        first, levels, layers = (self.ask("glGetTextureParameteriv", view, x) for x in questions)
        if not 0 <= level < levels:
            return self.call(name, view, level, *rest)
        if "Sub" not in name:
            rest = 0, 0, 0, *(self.named_level(view, level, x) for x in ("WIDTH", "HEIGHT")), layers, *rest
        return self.gl.glClearTexSubImage(original, first + level, *rest)

    def witness(self, gl):
        name = scene.layers(gl)
        gl.glClearTexImage(scene.view(gl, name, 2, 1), 0, *FLOATS, floats(0.5))
        return scene.texel(gl, name, z=2) != 0.5


@from_closed(
    "ANGLE: disableClearTexImageForRobustInit, and expectation 480069042, ClearTextureEXTTest (PowerVR)"
)
class PackedTextureClearLost(Stateful):
    """Clearing a depth-stencil texture directly does nothing."""

    @intercepts(TEXTURE_CLEARS)
    def clear(self, name, texture, level, *rest):
        if rest[-3] == GL.GL_DEPTH_STENCIL:
            self.gl.glClearTexSubImage(texture, level, 0, 0, 0, 0, 0, 0, *rest[-3:])
        else:
            self.call(name, texture, level, *rest)

    def witness(self, gl):
        scene.attach(gl, name := scene.texture(gl, D24S8), GL.GL_DEPTH_STENCIL_ATTACHMENT)
        scene.clear(gl, 1)
        gl.glClearTexImage(
            name, 0, GL.GL_DEPTH_STENCIL, GL.GL_UNSIGNED_INT_24_8, (ctypes.c_uint * 1)(1 << 31)
        )
        return scene.differs(gl, 0.5)


@from_mesa("st/mesa: don't use util_blit_pixels_writemask() for depth or depth/stencil")
class ConvertingCopyLost(Stateful):
    """A copy into part of a depth texture does nothing if it must flip a window's rows or convert."""

    @intercepts(*SUB_COPIES)
    def copy(self, name, first, level, *rest):
        bits = not self.is_es() and self.addressed_level(name, first, level, "DEPTH_SIZE")
        source = bits and self.bits(READ)
        if not source or (source == bits and self.framebuffer(READ)):
            self.call(name, first, level, *rest)

    def witness(self, gl):
        scene.start(gl)
        name = scene.filled(gl, D24, 0.5)
        gl.glCopyTexSubImage2D(GL.GL_TEXTURE_2D, 0, 0, 0, 0, 0, 2, 2)
        return scene.texel(gl, name) < 0.9


@from_mesa("meta: Fix temporary image type for float depth/stencil.")
class FloatCopyThroughIntegers(Stateful):
    """A copy into a floating-point depth texture is rounded to 32-bit integers, or 24-bit with stencil."""

    @intercepts("glCopyTexImage1D glCopyTexImage2D", *SUB_COPIES)
    def copy(self, name, first, level, *rest):
        format = self.addressed_level(name, first, level, "INTERNAL_FORMAT") if "Sub" in name else rest[0]
        steps = not self.is_es() and self.is_float(READ) and {D32F: MAX32, D32FS8: MAX24}.get(format)
        with entered(steps and self.disguised(lambda true: np.rint(true * steps) / steps)):
            self.call(name, first, level, *rest)

    def witness(self, gl):
        scene.target(gl, D32F, 2**-40)
        name = scene.mutable(gl)
        gl.glCopyTexImage2D(GL.GL_TEXTURE_2D, 0, D32F, 0, 0, 1, 1, 0)
        return scene.texel(gl, name) == 0


@from_closed("Magnum: amd-windows-broken-dsa-cubemap-copy")
class NamedCubeCopyLost(Textures):
    """glCopyTextureSubImage3D copies nothing into a depth cube map."""

    @intercepts("glCopyTextureSubImage3D")
    def copy(self, name, texture, *arguments):
        *rest, height = arguments
        self.call(
            name, texture, *rest, min(height, 0) if self.is_depth(texture, GL.GL_TEXTURE_CUBE_MAP) else height
        )

    def witness(self, gl):
        name = scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP)
        scene.target(gl, D32F, 0.5)
        gl.glCopyTextureSubImage3D(name, 0, 0, 0, 2, 0, 0, 4, 4)
        return scene.texel(gl, name, z=2) != 0.5


@from_closed("Ryujinx: pull request 2198, Fix sub-image copies on intel GPUs")
class CopyToViewLandsInFirstLayer(Views):
    """An image copy into a view of a depth texture goes to its first layer, whichever was asked for."""

    @intercepts("glCopyImageSubData")
    def copy(self, name, *arguments):
        if self.original(arguments[6]):
            arguments = *arguments[:11], min(arguments[11], 0), *arguments[12:]
        self.call(name, *arguments)

    def witness(self, gl):
        source, name, kind = scene.layers(gl, depth=0.5), scene.layers(gl), GL.GL_TEXTURE_2D_ARRAY
        gl.glCopyImageSubData(source, kind, 0, 0, 0, 0, scene.view(gl, name, 1, 3), kind, 0, 0, 0, 1, 4, 4, 1)
        return scene.texel(gl, name, z=2) != 0.5


@from_closed("RenderDoc: don't save/restore D32F_S8 texture data (NVIDIA)")
class PackedFloatCopyLost(Copies):
    """An image copy of a GL_DEPTH32F_STENCIL8 texture does not arrive."""

    def copying(self, copy):
        if copy.target != RENDERBUFFER and self.destination(copy, "INTERNAL_FORMAT") == D32FS8:
            copy.width = 0

    def witness(self, gl):
        scene.copy_image(gl, *(scene.packed(gl, D32FS8, x)[0] for x in (0.5, 1)))
        return scene.differs(gl, 0.5)


@from_closed("Dawn: use_blit_for_depth_texture_to_texture_copy_to_nonzero_subresource (Intel)")
class CopyReachesFirstImageAlone(Copies):
    """An image copy writes no level or layer of a depth texture but the first."""

    def copying(self, copy):
        copy.depth = 1
        if copy.level or copy.z:
            copy.width = 0

    def witness(self, gl):
        source, name = scene.filled(gl, D32F, 0.5), scene.filled(gl, D32F, 1, 1)
        scene.copy_image(gl, source, name, 32, level=1)
        return scene.texel(gl, name, level=1) != 0.5


@from_closed("gfx: report 2090, Depth image copies are wrong on Metal")
class CopyTwiceAsWide(Copies):
    """An image copy of depth takes a rectangle twice as long as the one asked for."""

    def copying(self, copy):
        source = self.measure(copy.source, copy.source_target, copy.source_level, "WIDTH")
        room = min(source - copy.source_x, self.destination(copy, "WIDTH") - copy.x)
        copy.width = max(copy.width, min(2 * copy.width, room))

    def witness(self, gl):
        source, name = (scene.filled(gl, D32F, x) for x in (0.5, 1))
        scene.copy_image(gl, source, name, 4)
        return scene.texel(gl, name, x=6) != 1


invent("depth_mipmaps_are_not_generated", glGenerateMipmap=lambda *_: None)
