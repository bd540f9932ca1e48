"""What a framebuffer and its images can go through."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth._driver.formats import FormatName
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Image
from gl_depth.conformance.playback.attachments import FACES
from gl_depth.conformance.playback.case_context import CaseContext, send
from gl_depth.conformance.playback.editor import Editor, editing
from gl_depth.conformance.playback.reader import Reader

_OTHER_FORMATS: dict[FormatName | None, FormatName] = {"d16": "d32f", "d24s8": "d32fs8", "d32fs8": "d24s8"}
_COLOR_POINTS = [GL.COLOR_ATTACHMENT0, GL.COLOR_ATTACHMENT1, GL.COLOR_ATTACHMENT2, GL.COLOR_ATTACHMENT3]
_COLOR_FORMATS = {"narrow-color": GL.R8, "ten-bit-color": GL.RGB10_A2, "integer-color": GL.RGBA8UI}
_FOR_SAVING = (
    s.Disable(GL.SCISSOR_TEST),
    s.Disable(GL.RASTERIZER_DISCARD),
    s.DepthMask(True),
    s.StencilMask(0xFF),
)


@contextmanager
def _with_buffers(buffers: str, editor: Editor) -> Iterator[None]:
    changes_color = buffers in ("no-color-image", "depth-only", "other-color")
    if buffers == "other-color":
        editor.attach_spare(GL.COLOR_ATTACHMENT0, GL.RGBA8)
    elif changes_color:
        editor.attach(GL.COLOR_ATTACHMENT0, 0)
    if changes_color:
        editor.use_buffer(GL.NONE if buffers == "depth-only" else GL.COLOR_ATTACHMENT0)
    elif buffers == "absent-second-buffer":
        editor.draw_to(GL.NONE, GL.COLOR_ATTACHMENT1)
        editor.gl.glReadBuffer(GL.COLOR_ATTACHMENT1)
    elif buffers == "no-read-buffer":
        editor.gl.glReadBuffer(GL.NONE)
    else:
        editor.draw_to(*[GL.NONE] * (buffers == "no-draw-buffer"))
    yield
    if changes_color:
        editor.attach_color()
    editor.use_own_buffer()


@contextmanager
def _with_less(configuration: str, editor: Editor) -> Iterator[None]:
    attached = editor.ctx.attached
    if configuration == "other-depth":
        editor.attach_spare(editor.point, attached.format.internal)
        editor.draw_to(GL.NONE)
    elif configuration == "no-depth":
        editor.detach_depth()
    else:
        editor.attach(GL.STENCIL_ATTACHMENT if configuration == "no-stencil" else GL.DEPTH_ATTACHMENT, 0)
    would_be_empty = configuration == "no-depth" and not attached.color
    if would_be_empty:
        editor.attach_spare(GL.COLOR_ATTACHMENT0, GL.RGBA8)
    yield
    if would_be_empty:
        editor.attach_color()
    editor.attach_depth()
    if configuration == "other-depth":
        editor.use_own_buffer()


@contextmanager
def _with_colors(colors: str, editor: Editor) -> Iterator[None]:
    gl, points = editor.gl, [GL.COLOR_ATTACHMENT2] if colors == "gap" else _COLOR_POINTS[:1]
    editor.attach(GL.COLOR_ATTACHMENT0, 0)
    if colors == "color-texture":
        texture = editor.spares.texture(GL.TEXTURE_2D)
        gl.glTexImage2D(GL.TEXTURE_2D, 0, GL.RGBA8, *editor.image.size, 0, GL.RGBA, GL.UNSIGNED_BYTE, None)
        gl.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, points[0], GL.TEXTURE_2D, texture, 0)
    else:
        points = _COLOR_POINTS if colors == "four-colors" else points
        for point in points:
            editor.attach_spare(point, _COLOR_FORMATS.get(colors, GL.RGBA8))
    # The suite's shaders and glClear give floats, which leave an integer buffer undefined.
    listed = _COLOR_POINTS if editor.ctx.receiver.driver.has(Feature.DRAW_BUFFERS) else points
    editor.draw_to(*(x if x in points and colors != "integer-color" else GL.NONE for x in listed))
    gl.glReadBuffer(points[0])
    yield
    for point in points:
        editor.attach(point, 0)
    editor.attach_color()
    editor.use_own_buffer()


@contextmanager
def _configured(configuration: str, editor: Editor) -> Iterator[None]:
    ctx, gl, image = editor.ctx, editor.gl, editor.image
    if configuration == "shared":
        editor.spares.framebuffer()
        editor.attach_depth()
        editor.use_buffer(GL.NONE)
        yield
        editor.bind()
    elif configuration == "read-elsewhere":
        editor.spares.framebuffer(GL.READ_FRAMEBUFFER)
        yield
        editor.bind()
    elif configuration == "next-image":
        with _with_buffers("no-draw-buffer" if ctx.source.image.size == image.size else "depth-only", editor):
            ctx.source.attach_depth(gl, GL.DRAW_FRAMEBUFFER)
            yield
            editor.attach_depth()
    elif configuration == "one-level":
        _limit_levels(ctx, image.level, image.level)
        yield
        _limit_levels(ctx, 0, max(x.level for x in ctx.model.images))
    elif configuration == "deleted":  # which detaches an image only from the bound framebuffer
        spare, whole = editor.spares.framebuffer(), ctx.model.grid.whole
        editor.replace_depth()
        ctx.framebuffers.store(editor.index, image)
        editor.attach_depth()
        editor.use_buffer(GL.NONE)
        editor.bind()
        yield
        gl.glBindFramebuffer(GL.DRAW_FRAMEBUFFER, spare)
        with ctx.override_state(*_FOR_SAVING):
            gl.glBlitFramebuffer(*whole, *whole, s.DEPTH | s.STENCIL, GL.NEAREST)
        editor.bind()
        editor.attach_depth()
    else:
        other = _with_colors if configuration in s.COLOR_ATTACHMENTS else _with_less
        with (_with_buffers if configuration in s.BUFFERS else other)(configuration, editor):
            yield


def _limit_levels(ctx: CaseContext, base: int, last: int) -> None:
    ctx.gl.glBindTexture(GL.TEXTURE_2D, ctx.attached.depth)
    ctx.gl.glTexParameteri(GL.TEXTURE_2D, GL.TEXTURE_BASE_LEVEL, base)
    ctx.gl.glTexParameteri(GL.TEXTURE_2D, GL.TEXTURE_MAX_LEVEL, last)


@send.register
def rearranged(step: s.Reconfigured, ctx: CaseContext) -> None:
    with editing(ctx) as editor, _configured(step.configuration, editor):
        ctx.receiver.require_supported_framebuffer()
        ctx.send_inner(step)
        if ctx.model.bound_for_reading != ctx.model.bound:  # which a blit goes back to
            editor.bind()


@send.register
def depth_with(step: s.ExpectDepthWith, ctx: CaseContext) -> None:
    with editing(ctx) as editor, _with_buffers(step.buffers, editor):
        ctx.receiver.require_supported_framebuffer()
        Reader(ctx, editor.index).expect(["depth"], step.rect)
        editor.bind()


@send.register
def reattach(step: s.Reattach, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        image, names = editor.image, ctx.framebuffers.names
        if step.how == "more-levels":
            width, height = (max(side // 2, 1) for side in image.size)
            ctx.framebuffers.store(editor.index, replace(image, level=1, size=(width, height)))
            return
        if step.how == "new-framebuffer":
            ctx.objects.delete_one("Framebuffer", names[editor.index])
            names[editor.index] = ctx.objects.framebuffer()
            editor.use_own_buffer()
        elif step.how != "again":
            editor.detach_depth()
        if step.how == "depth-first":
            editor.attach(GL.COLOR_ATTACHMENT0, 0)
        if step.how == "separately":
            editor.attach_depth(GL.STENCIL_ATTACHMENT)
        editor.attach_depth(GL.DEPTH_ATTACHMENT if step.how == "separately" else None)
        if step.how in ("depth-first", "new-framebuffer"):
            ctx.gl.glCheckFramebufferStatus(GL.FRAMEBUFFER)  # for the driver to remember
            editor.attach_color()


@send.register
def attach_over(step: s.AttachOver, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        gl, spares, place = ctx.gl, editor.spares, (GL.DRAW_FRAMEBUFFER, editor.point)
        format = ctx.attached.format
        if step.stand_in == "renderbuffer":
            editor.attach_spare(editor.point, format.internal)
        elif step.stand_in == "level":
            texture = spares.texture(GL.TEXTURE_2D)
            for level in range(3):
                spares.store_texture(GL.TEXTURE_2D, format, (4 >> level, 4 >> level), level)
            gl.glFramebufferTexture2D(*place, GL.TEXTURE_2D, texture, 1)
        elif step.stand_in == "face":
            texture = spares.texture(GL.TEXTURE_CUBE_MAP)
            for face in FACES:
                spares.store_texture(face, format, (4, 4))
            gl.glFramebufferTexture2D(*place, FACES[4], texture, 0)
        else:
            texture = spares.texture(GL.TEXTURE_2D_ARRAY)
            spares.store_texture(GL.TEXTURE_2D_ARRAY, format, (4, 4, 5))
            gl.glFramebufferTextureLayer(*place, texture, 0, 4)
        gl.glCheckFramebufferStatus(GL.FRAMEBUFFER)  # for the driver to remember
        editor.attach_depth()


@send.register
def clear_layered(step: s.ClearLayered, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        ctx.objects.framebuffer()
        editor.attach_depth()  # one layer first, which the whole must then replace
        ctx.gl.glFramebufferTexture(GL.FRAMEBUFFER, editor.point, ctx.attached.depth, editor.image.level)
        editor.use_buffer(GL.NONE)
        send(s.ClearBuffer(step.depth), ctx)
        editor.bind()


@send.register
def complete(step: s.ExpectComplete, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        ctx.receiver.check_framebuffer(editor.image)


def _earlier(how: str, image: Image) -> Image:
    """What the image is before it gets its own storage back."""
    width, height = image.size
    sizes = {
        "grown": ((width + 1) // 2, (height + 1) // 2),
        "shrunk": (width + 33, height + 33),
        "empty": (0, 0),
    }
    if how == "format":
        return replace(image, format=_OTHER_FORMATS.get(image.format, "d16"))
    if how == "samples":  # a driver rounds 1 up to a count that it has
        return replace(image, samples=int(not image.samples))
    return replace(image, size=sizes.get(how, image.size))


def _use(ctx: CaseContext) -> None:
    """Have the driver allocate what it had put off, and build its state for what is attached."""
    ctx.gl.glClear(s.DEPTH)
    if ctx.target.storage != "window":  # where glBegin may be used, whose failure makes glEnd fail too
        whole = ctx.model.grid.whole
        ctx.painter.draw(s.Draw(0.0625), whole, whole, False)


def _store(step: s.Reallocate, how: str, editor: Editor) -> None:
    ctx, model, attached = editor.ctx, editor.ctx.model, editor.ctx.attached
    if step.unbound:
        editor.spares.framebuffer()
    if step.how in ("grown", "shrunk", "samples"):
        ctx.framebuffers.store_color(editor.index, _earlier(how, attached.image))
    reached = [x for x in model.images if step.reaches(model.image, x)]
    for image in [attached.image] if attached.is_array else reached:
        ctx.framebuffers.store(editor.index, _earlier(how, image), one_layer=how == "layers")
    if step.unbound:
        editor.bind()


@send.register
def renew(step: s.Reallocate, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        if step.how in ("new-object", "attached-first"):
            editor.replace_depth()
        if step.how == "attached-first":
            editor.attach_depth()
        elif step.how not in ("same", "new-object"):
            _store(step, step.how, editor)
        # Colour and depth may each be rounded up to a sample count of their own.
        may_differ = step.how == "samples" and ctx.attached.color and not editor.image.samples
        if may_differ or step.how in ("empty", "attached-first", "layers"):
            ctx.gl.glCheckFramebufferStatus(GL.FRAMEBUFFER)  # for the driver to remember
        elif step.how not in ("same", "new-object"):
            ctx.receiver.require_supported_framebuffer()
            _use(ctx)
        _store(step, "same", editor)
        if step.how == "new-object":
            editor.attach_depth()


@send.register
def use_incomplete(step: s.UseIncomplete, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        unsized = 0
        if step.lack == "attachments":
            editor.detach_depth()
        else:
            ctx.gl.glBindRenderbuffer(GL.RENDERBUFFER, unsized := editor.spares.generate("Renderbuffer"))
        editor.attach(editor.point if step.lack == "depth-storage" else GL.COLOR_ATTACHMENT0, unsized)
        if step.lack == "attachments" and ctx.target.colors == "two-colors":
            editor.attach(GL.COLOR_ATTACHMENT1, 0)
            editor.use_own_buffer()
        _use(ctx)
        if step.lack != "depth-storage":
            editor.attach_color()
        if step.lack != "color-storage":
            editor.attach_depth()
