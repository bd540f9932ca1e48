"""Faults that follow new storage, a change of attachments, or a deletion."""

import ctypes

import scene
from injection import Attachments, Clears, Draws, Fault, Stateful, Textures, at, entered, floats, intercepts
from injection.enums import D24, D32F, DEPTH, DEPTH_POINTS, DRAW, FLOATS, FRAMEBUFFER, RENDERBUFFER, TEXTURE
from OpenGL import GL

from .makers import WRITES, invent, lost_after
from .registry import from_closed, invented


class Reallocations(Textures):
    """Calls `reallocate(call, renderbuffer)` to give a renderbuffer its storage."""

    @intercepts(
        "glRenderbufferStorage glRenderbufferStorageMultisample",
        "glNamedRenderbufferStorage glNamedRenderbufferStorageMultisample",
    )
    def allocate(self, name, first, *rest):
        self.reallocate((name, first, *rest), first if "Named" in name else self.object_at(RENDERBUFFER)[1])

    def storage(self, renderbuffer):
        return [self.measure(renderbuffer, RENDERBUFFER, 0, x) for x in ("WIDTH", "HEIGHT", "DEPTH_SIZE")]


@from_closed("Chromium: depth_stencil_renderbuffer_resize_emulation")
class RenderbufferKeepsItsSize(Reallocations):
    """A depth renderbuffer that is given new storage keeps its old size."""

    def reallocate(self, call, renderbuffer):
        old, size = self.storage(renderbuffer), call[-2:]
        self.call(*call[:-2], *(old[:2] if all(old) and 0 < min(size) <= max(size) <= 16384 else size))

    def witness(self, gl):
        scene.attach(gl, 0)
        scene.renderbuffer(gl, size=8)
        gl.glRenderbufferStorage(RENDERBUFFER, D32F, 64, 64)
        scene.clear(gl, 0.5)
        return scene.differs(gl, 0.5, 40, 40)


class Stale(Attachments, Draws, Clears):
    """After `outdate`, draws and clears miss an image until it is attached anew."""

    def attached(self, framebuffer, old, new):
        self.memory.pop((FRAMEBUFFER, framebuffer, "stale"), None)

    def outdate(self, *image):
        for key, value in list(self.memory.items()):
            if key[2:] == ("depth",) and value == image:
                self.memory[FRAMEBUFFER, key[1], "stale"] = True

    def drawing(self, mode):
        if (FRAMEBUFFER, self.framebuffer(), "stale") in self.memory:
            yield self.mask(False)

    clearing = drawing


@from_closed("ANGLE: reattach_texture_to_fbo_after_layer_increase")
class GrownArrayAttachmentStale(Stale):
    """An attached depth array that gains layers is not rendered to until attached again."""

    @intercepts("glTexImage3D")
    def define(self, name, target, level, *rest):
        before = target == GL.GL_TEXTURE_2D_ARRAY and self.level(target, level, "DEPTH")
        self.call(name, target, level, *rest)
        if before and before < self.level(target, level, "DEPTH"):
            self.outdate(TEXTURE, self.texture(target), level)

    def witness(self, gl):
        name = scene.mutable(gl, kind := GL.GL_TEXTURE_2D_ARRAY)
        gl.glTexImage3D(kind, 0, D32F, 4, 4, 2, 0, *FLOATS, None)
        scene.attach_layer(gl, name, 1)
        gl.glTexImage3D(kind, 0, D32F, 4, 4, 3, 0, *FLOATS, floats(*[1] * 48))
        return scene.draw_is_wrong(gl)


@from_closed("ANGLE: reattach_fbo_depth_stencil_on_reallocation")
class ReallocatedAttachmentStale(Stale, Reallocations):
    """An attached depth image that gets another size or depth is not rendered to until attached again."""

    def reallocate(self, call, renderbuffer):
        before = self.storage(renderbuffer)
        self.call(*call)
        if all(before) and before != self.storage(renderbuffer):
            self.outdate(RENDERBUFFER, renderbuffer, 0)

    @intercepts("glTexImage2D glTexStorage2D glTexImage2DMultisample")
    def define(self, name, target, second, *rest):
        level, questions = second if name == "glTexImage2D" else 0, ("WIDTH", "HEIGHT", "DEPTH_SIZE")
        before = [self.level(target, level, x) for x in questions]
        self.call(name, target, second, *rest)
        if all(before) and before != [self.level(target, level, x) for x in questions]:
            self.outdate(TEXTURE, self.texture(target), level)

    def witness(self, gl):
        name = scene.mutable(gl)
        scene.define(gl, 8, 1)
        scene.attach(gl, name)
        scene.define(gl, 16, 1)
        return scene.draw_is_wrong(gl)


@from_closed("ANGLE: always_unbind_framebuffer_texture_2D")
class RenderbufferAfterMipLevelIncomplete(Attachments):
    """A depth renderbuffer that replaces a texture level above 0 is reported as an incomplete attachment."""

    def attached(self, framebuffer, old, new):
        self.memory[FRAMEBUFFER, framebuffer] = old[2] > 0 and new[0] == RENDERBUFFER

    @intercepts("glCheckFramebufferStatus glCheckNamedFramebufferStatus")
    def check(self, name, first, *rest):
        status = self.call(name, first, *rest)
        if status == GL.GL_FRAMEBUFFER_COMPLETE and self.memory.get(
            (FRAMEBUFFER, self.addressed(name, first))
        ):
            return GL.GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT
        return status

    def witness(self, gl):
        scene.attach(gl, scene.texture(gl, D24, levels=2), level=1)
        scene.renderbuffer(gl)
        return gl.glCheckFramebufferStatus(FRAMEBUFFER) != GL.GL_FRAMEBUFFER_COMPLETE


@from_closed("reone: pull request 90, Initialize shadows FB with a depth buffer (NVIDIA)")
class EarlyClearSpoilsLaterOnes(Clears):
    """A framebuffer object whose depth was cleared while it had none never clears depth again."""

    def clearing(self, clear):
        if framebuffer := self.framebuffer():
            if not self.attachment("OBJECT_TYPE"):
                self.memory[FRAMEBUFFER, framebuffer] = True
            elif (FRAMEBUFFER, framebuffer) in self.memory:
                yield self.mask(False)

    def witness(self, gl):
        scene.attach(gl, scene.texture(gl, GL.GL_RGBA8), GL.GL_COLOR_ATTACHMENT0)
        scene.clear(gl, 1)
        scene.renderbuffer(gl)
        scene.quad(gl, 0.25)
        return scene.clear_is_wrong(gl)


@from_closed("Chromium: unbind_attachments_on_bound_render_fbo_delete")
class DeletingBoundFramebufferLosesDepth(Stateful):
    """Deleting the framebuffer that is bound for drawing destroys what its depth attachment holds."""

    def delete(self, name, count, names):
        if name == "glDeleteFramebuffers" and self.framebuffer() in {*at(names, count=count)} - {0}:
            self.spoil()
        self.call(name, count, names)

    def witness(self, gl):
        framebuffer = scene.attach(gl, name := scene.texture(gl, D32F))
        scene.quad(gl, 0.5)
        gl.glDeleteFramebuffers(1, (ctypes.c_uint * 1)(framebuffer))
        return scene.texel(gl, name) != 0.5


def _is_attached_renderbuffer(self, *arguments):
    return self.image()[:2] == self.object_at(RENDERBUFFER)


for name in "clear", "clear_fv", "clear_fi", "draw", "blit":
    invent(
        f"{name}_after_new_renderbuffer_storage_is_lost",
        **lost_after("glRenderbufferStorage", WRITES[name], _is_attached_renderbuffer),
    )
invent(
    "clear_fv_is_lost_after_a_new_base_level",
    **lost_after("glTexParameteri", "glClearBufferfv", lambda self, _, x, n: x == GL.GL_TEXTURE_MAX_LEVEL),
)


@invented
class incompleteness_is_remembered(Fault):
    stuck = None

    def glClear(self, bits):
        bound = self.framebuffer()
        if not self.is_complete(DRAW):
            self.stuck = bound
        elif self.stuck == bound:
            return
        self.gl.glClear(bits)

    def glBindFramebuffer(self, *arguments):
        self.stuck = None
        self.gl.glBindFramebuffer(*arguments)


@invented
class another_level_loses_the_attached_one(Fault):
    def glTexImage2D(self, target, level, *rest):
        self.gl.glTexImage2D(target, level, *rest)
        if level and self.attachment("OBJECT_NAME") == self.get(GL.GL_TEXTURE_BINDING_2D):
            self.clear_to(DEPTH, lambda _: 1.0)


@invented
class attaching_depth_again_clears_it(Fault):
    """As if every attachment were of new storage, which need not be loaded."""

    def glFramebufferRenderbuffer(self, target, point, kind, name):
        self.gl.glFramebufferRenderbuffer(target, point, kind, name)
        is_whole = self.is_complete(target)
        if name and point in (*DEPTH_POINTS, GL.GL_DEPTH) and is_whole:
            self.clear_to(DEPTH, lambda _: 1.0)


@invented
class detaching_depth_is_ignored(Fault):
    def glFramebufferRenderbuffer(self, target, point, kind, name):
        if name or point not in (*DEPTH_POINTS, GL.GL_DEPTH):
            self.gl.glFramebufferRenderbuffer(target, point, kind, name)


@invented
class a_deleted_image_stops_taking_clears(Fault):
    def glClear(self, bits):
        is_renderbuffer = self.attachment("OBJECT_TYPE") == GL.GL_RENDERBUFFER
        if not is_renderbuffer or self.gl.glIsRenderbuffer(self.attachment("OBJECT_NAME")):
            self.gl.glClear(bits)


@invented
class clears_keep_the_size_of_earlier_storage(Fault):
    size = None

    @intercepts("glRenderbufferStorage glRenderbufferStorageMultisample")
    def allocate(self, name, target, *rest):
        sides = GL.GL_RENDERBUFFER_WIDTH, GL.GL_RENDERBUFFER_HEIGHT
        if _is_attached_renderbuffer(self):
            self.size = [self.ask("glGetRenderbufferParameteriv", target, x) for x in sides]
        elif rest[-3] != GL.GL_RGBA8:
            self.size = None
        self.call(name, target, *rest)

    def glClear(self, bits):
        with entered(self.size and not self.get(GL.GL_SCISSOR_TEST) and [self.scissored((0, 0, *self.size))]):
            self.gl.glClear(bits)


@invented
class another_layer_of_the_attached_texture_is_ignored(Fault):
    def glFramebufferTextureLayer(self, target, point, texture, *place):
        if self.attachment("OBJECT_NAME") != texture:
            self.gl.glFramebufferTextureLayer(target, point, texture, *place)
