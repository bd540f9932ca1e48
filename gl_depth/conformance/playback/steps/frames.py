"""What one pass of a frame takes from another."""

from __future__ import annotations

import functools

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.playback import glsl
from gl_depth.conformance.playback.case_context import CaseContext, send


@functools.cache
def _lighting(in_shader: bool, unit: int = 0, size: str = "textureSize(image, 0)") -> glsl.Program:
    """Each unit has a program of its own, so that no sampler uniform has to change."""
    lit = "reference <= texture(image, p).r" if in_shader else "texture(image, vec3(p, reference)) > 0.5"
    return glsl.fullscreen_program(
        "sampler2D" if in_shader else "sampler2DShadow",
        "uniform float reference;\nuniform vec4 box;\nuniform vec4 color;\n"
        + f"// unit {unit}\n" * bool(unit),
        "vec2 q = gl_FragCoord.xy;",
        f"vec2 p = q / vec2({size});",
        f"bool lit = {lit};",
        "if (!lit || any(lessThan(q, box.xy)) || any(greaterThan(q, box.zw))) discard;",
        "result = color;",
    )


def _bind_to_other_unit(ctx: CaseContext, shaders: glsl.Program, sampler: bytes) -> None:
    ctx.gl.glUniform1i(ctx.gl.glGetUniformLocation(ctx.receiver.program(shaders), sampler), 3)
    ctx.gl.glActiveTexture(GL.TEXTURE3)
    ctx.gl.glBindTexture(GL.TEXTURE_2D, ctx.source.depth)
    ctx.gl.glActiveTexture(GL.TEXTURE0)


@send.register
def draw_lit(step: s.DrawLit, ctx: CaseContext) -> None:
    gl, rect = ctx.gl, step.rect
    gl.glBindTexture(GL.TEXTURE_2D, ctx.source.depth)
    if not step.in_shader:
        gl.glTexParameteri(GL.TEXTURE_2D, GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE)
    box = (rect.x, rect.y, rect.right, rect.top)
    size = [] if ctx.receiver.driver.has(Feature.GLSL_130) else ["{}, {}".format(*ctx.source.image.size)]
    ctx.painter.use_shaders(
        _lighting(step.in_shader, 0, *size), reference=step.reference, box=box, color=step.color
    )
    ctx.painter.cover_viewport()
    if not step.in_shader:
        gl.glTexParameteri(GL.TEXTURE_2D, GL.TEXTURE_COMPARE_MODE, GL.NONE)


@send.register
def draw_lit_as_bound(step: s.DrawLitAsBound, ctx: CaseContext) -> None:
    gl, rect, shaders = ctx.gl, step.rect, _lighting(step.in_shader, 3)
    box = (rect.x, rect.y, rect.right, rect.top)
    ctx.painter.use_shaders(shaders, reference=step.reference, box=box, color=step.color)
    if ctx.left_bound != ctx.source.depth:
        ctx.left_bound = ctx.source.depth
        _bind_to_other_unit(ctx, shaders, b"image")
        gl.glBindSampler(3, sampler := ctx.objects.generate("Sampler"))
        for name in (GL.TEXTURE_MIN_FILTER, GL.TEXTURE_MAG_FILTER):
            gl.glSamplerParameteri(sampler, name, GL.NEAREST)
        if not step.in_shader:
            gl.glSamplerParameteri(sampler, GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE)
    ctx.painter.cover_viewport()


@send.register
def draw_copy(step: s.DrawCopy, ctx: CaseContext) -> None:
    gl, source, spares = ctx.gl, ctx.source, ctx.new_objects()
    shaders = glsl.copying(step.route, source.image.size[0] // ctx.model.grid.whole.width)
    ctx.painter.use_shaders(shaders)
    if other := {"parameter": b"light.maps[1]", "two-samplers": b"image"}.get(step.route):
        _bind_to_other_unit(ctx, shaders, other)
    gl.glBindTexture(GL.TEXTURE_2D, 0 if step.route == "parameter" else source.depth)
    if step.route == "two-samplers":
        gl.glBindSampler(3, sampler := spares.generate("Sampler"))
        gl.glSamplerParameteri(sampler, GL.TEXTURE_MIN_FILTER, GL.LINEAR)
        gl.glSamplerParameteri(sampler, GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE)
    ctx.painter.cover_viewport()
    spares.delete()
