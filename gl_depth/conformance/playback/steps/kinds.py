"""Depth attachments of kinds that no target has."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback.attachments import FACES
from gl_depth.conformance.playback.case_context import CaseContext, send
from gl_depth.conformance.playback.editor import editing

_LEVELS = {"face-level": 1, "last-level": 3, "lone-level": 2}


def _build(kind: str, ctx: CaseContext) -> tuple[Any, ...]:
    """Make the texture. Return the function that attaches it, and its arguments from the third on."""
    gl, objects, format, (width, height) = ctx.gl, ctx.objects, ctx.attached.format, ctx.attached.image.size
    if kind == "line":
        texture = objects.texture(GL.TEXTURE_1D)
        objects.store_texture(GL.TEXTURE_1D, format, (width,))
        return "glFramebufferTexture1D", GL.TEXTURE_1D, texture, 0
    if kind == "line-layer":
        texture = objects.texture(GL.TEXTURE_1D_ARRAY)
        objects.store_texture(GL.TEXTURE_1D_ARRAY, format, (width, 3))
        return "glFramebufferTextureLayer", texture, 0, 1
    if kind == "layer-level":
        texture = objects.texture(GL.TEXTURE_2D_ARRAY)
        gl.glTexParameteri(GL.TEXTURE_2D_ARRAY, GL.TEXTURE_MAX_LEVEL, 1)
        for level, size in enumerate([(2 * width, 2 * height, 3), (width, height, 3)]):
            objects.store_texture(GL.TEXTURE_2D_ARRAY, format, size, level)
        return "glFramebufferTextureLayer", texture, 1, 2
    binding, own = (GL.TEXTURE_CUBE_MAP, FACES[3]) if "face" in kind else (GL.TEXTURE_2D,) * 2
    texture, last = objects.texture(binding), _LEVELS.get(kind, 0)
    first = last * (kind == "lone-level")
    if last:
        gl.glTexParameteri(binding, GL.TEXTURE_BASE_LEVEL, first)
        gl.glTexParameteri(binding, GL.TEXTURE_MAX_LEVEL, last)
    gl.glTexParameteri(binding, GL.TEXTURE_MIN_FILTER, GL.NEAREST_MIPMAP_NEAREST)
    for level in range(first, last + 1):
        for target in FACES if kind == "face-level" else [own]:
            objects.store_texture(target, format, (width << last - level, height << last - level), level)
    return "glFramebufferTexture2D", own, texture, last


@send.register
def attach_kind(step: s.AttachKind, ctx: CaseContext) -> None:
    with editing(ctx) as editor:
        ctx.framebuffers.attachments[editor.index] = replace(ctx.attached, attaching=_build(step.kind, ctx))
        ctx.attached.attach_depth(ctx.gl, GL.FRAMEBUFFER)
        # Versions differ on whether part of a cube can be attached, so a refusal there only skips the case.
        image = replace(editor.image, sized=editor.image.sized and step.kind != "lone-face")
        ctx.receiver.check_framebuffer(image)
        ctx.receiver.require_same_resolution(image, ctx.model.grid.buffer)
