"""Draws and clears that go wrong for one kind of attachment, or one way to attach it."""

import ctypes

import scene
from injection import Attachments, Clears, Draws, Fault, Textures, afterwards, intercepts
from injection.enums import D16, D24, DEPTH_POINTS, READ, TEXTURE
from OpenGL import GL

from .makers import WRITES, followed_by, has_color, invent, lost_after, masked_when, skipped
from .registry import from_closed, from_mesa, invented


@from_mesa("freedreno/a5xx: Try to fix drawing to z/s miplevel/layer offsets.")
class DrawsToFirstImage(Draws, Textures):
    """Draws to another level or layer of a depth texture use level 0 of layer 0."""

    def drawing(self, mode):
        if any(self.place()) and self.kind():
            yield self.moved(0, 0)

    def witness(self, gl):
        scene.attach(gl, scene.texture(gl, D24, levels=2), level=1)
        scene.clear(gl, 1)
        return scene.draw_is_wrong(gl)


@from_closed("Dawn: metal_keep_multisubresource_depth_stencil_textures_initialized")
class PackedSubresourceMistaken(Draws, Clears, Textures):
    """Draws and clears meant for a later level or layer of a depth-stencil texture go to the first."""

    def drawing(self, mode):
        is_later = any(self.place()) and not self.attachment("LAYERED") and self.is_complete()
        if is_later and self.measure(self.attachment("OBJECT_NAME"), self.kind(), 0, "STENCIL_SIZE"):
            yield self.moved(0, 0)

    clearing = drawing

    def witness(self, gl):
        name, _ = scene.packed(gl, levels=2)
        scene.attach(gl, name, GL.GL_DEPTH_STENCIL_ATTACHMENT, 1)
        scene.clear(gl, 0.5)
        return scene.texel(gl, name) != 1


@from_mesa("i965/Gen8: Set up layer constraints properly for depth buffers")
class MultisampleLayerDivided(Draws, Attachments, Textures):
    """Draws to a layer of a multisample depth array go to that layer divided by the number of samples."""

    def drawing(self, mode):
        samples, (level, layer) = self.integer(GL.GL_SAMPLES), self.place()
        if samples > 1 and layer and self.kind():
            yield self.moved(level, layer // samples)

    def witness(self, gl):
        framebuffer = scene.multisample_layers(gl)
        scene.quad(gl, 0.5)
        return scene.copy_is_wrong(gl, framebuffer, scene.target(gl, D24))


@from_mesa("freedreno/a6xx: Try to fix drawing to z/s miplevel/layer offsets.")
class LevelDrawnWithBasePitch(Draws, Textures):
    """Depth drawn to a mipmap level of a wide texture lands in rows as far apart as those of level 0."""

    def drawing(self, mode):
        if self.tests_depth() and (level := self.attachment("TEXTURE_LEVEL")):
            width, height = self.size()
            step = -(-(width << level) // 64) // -(-width // 64) if width else 1
            if step > 1 and (before := self.load((height, width))) is not None:
                seen = before.copy()
                seen[: len(before[::step])] = before[::step]
                self.store(seen)
                yield afterwards(self.finish, before, step)

    def finish(self, before, step):
        before[::step] = self.load(before.shape)[: len(before[::step])]
        self.store(before)

    def witness(self, gl):
        name = scene.mutable(gl)
        gl.glTexStorage2D(GL.GL_TEXTURE_2D, 2, D24, 128, 128)
        scene.attach(gl, name, level=1)
        scene.start(gl)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.5)


@from_mesa("asahi: Handle flushes of depth-only rendering")
class DepthOnlyRenderingLost(Draws, Clears):
    """Draws and clears leave depth as it was in a framebuffer with no colour attachment."""

    def drawing(self, mode):
        points = (GL.GL_COLOR_ATTACHMENT0 + x for x in range(self.integer(GL.GL_MAX_COLOR_ATTACHMENTS)))
        if self.framebuffer() and not any(self.attachment("OBJECT_TYPE", point=x) for x in points):
            yield self.mask(False)

    clearing = drawing

    def witness(self, gl):
        scene.attach(gl, scene.texture(gl, D24))
        scene.start(gl)
        scene.cover(gl, 0.5)
        return scene.differs(gl, 0.5)


@from_closed("Dawn: metal_use_both_depth_and_stencil_attachments_for_combined_depth_stencil_formats")
class HalfAttachedPackedUnused(Draws, Clears):
    """A depth-stencil image that is attached as depth alone or as stencil alone is not rendered to."""

    def is_alone(self, stencil):
        both = all(self.attachment(x, stencil=stencil) for x in ("DEPTH_SIZE", "STENCIL_SIZE"))
        return self.framebuffer() and both and not self.attachment("OBJECT_TYPE", stencil=not stencil)

    def drawing(self, mode):
        for stencil, test in (False, GL.GL_DEPTH_TEST), (True, GL.GL_STENCIL_TEST):
            if self.is_alone(stencil):
                yield self.switched(test, False)

    def clearing(self, clear):
        if self.is_alone(stencil=False):
            yield self.mask(False)

    def witness(self, gl):
        scene.attach(gl, scene.packed(gl)[0])
        return scene.draw_is_wrong(gl)


@from_closed("Magnum: intel-windows-broken-dsa-layered-cubemap-array-framebuffer-attachment")
class NamedCubeArrayNotAttached(Textures):
    """glNamedFramebufferTexture does not attach a depth cube map array."""

    @intercepts("glNamedFramebufferTexture")
    def attach(self, name, framebuffer, point, texture, level):
        if point not in DEPTH_POINTS or not self.is_depth(texture, GL.GL_TEXTURE_CUBE_MAP_ARRAY):
            self.call(name, framebuffer, point, texture, level)

    def witness(self, gl):
        framebuffer, name = scene.target(gl, D24), scene.layers(gl, GL.GL_TEXTURE_CUBE_MAP_ARRAY)
        gl.glNamedFramebufferTexture(framebuffer, GL.GL_DEPTH_ATTACHMENT, name, 0)
        scene.clear(gl, 0.5)
        return scene.texel(gl, name, z=3) != 0.5


invent(
    "d24_is_d16",
    glRenderbufferStorage=lambda self, target, kind, *size: self.gl.glRenderbufferStorage(
        target, D16 if kind == D24 else kind, *size
    ),
)


@invented
class named_attachment_of_a_cube_face_is_refused(Fault):
    def glNamedFramebufferTextureLayer(self, framebuffer, point, texture, level, layer):
        self.gl.glGetTextureParameteriv(texture, GL.GL_TEXTURE_TARGET, target := (ctypes.c_int * 1)())
        is_cube = target[0] == GL.GL_TEXTURE_CUBE_MAP
        self.gl.glNamedFramebufferTextureLayer(framebuffer, point, texture, level, -1 if is_cube else layer)


@invented
class attaching_stencil_replaces_depth(Fault):
    def glFramebufferRenderbuffer(self, target, point, kind, name):
        if point == GL.GL_STENCIL_ATTACHMENT:
            self.gl.glFramebufferRenderbuffer(target, GL.GL_DEPTH_ATTACHMENT, kind, 0)
        self.gl.glFramebufferRenderbuffer(target, point, kind, name)


invent(
    "clear_beside_a_color_texture_is_lost",
    **skipped(
        "glClear",
        lambda self: (
            self.framebuffer() and self.attachment("OBJECT_TYPE", point=GL.GL_COLOR_ATTACHMENT0) == TEXTURE
        ),
    ),
)
invent(
    "level_of_a_face_takes_no_depth",
    **masked_when(lambda self: self.attachment("TEXTURE_LEVEL") and self.attachment("TEXTURE_CUBE_MAP_FACE")),
)
invent(
    "created_texture_takes_no_depth",
    seen=False,
    **followed_by("glCreateTextures", lambda self, *_: setattr(self, "seen", True)),
    **masked_when(lambda self: self.seen),
)


def _lacks_its_color(self):
    return self.get(GL.GL_DRAW_BUFFER0) != GL.GL_NONE and not has_color(self)


for name in "clear", "clear_fv", "clear_fi", "draw", "blit":
    invent(f"{name}_skips_depth_when_the_draw_buffer_has_no_image", **skipped(WRITES[name], _lacks_its_color))
invent(
    "clear_needs_a_draw_buffer",
    **lost_after("glDrawBuffers", "glClear", lambda self, count, buffers: not count),
)
invent(
    "draw_needs_a_complete_read_framebuffer",
    **skipped(
        "glDrawArrays",
        lambda self: not self.is_complete(READ),
    ),
)
