"""Reads depth and stencil with nothing but tested draws, for a driver on which the usual reads fail."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from gl_depth._driver.enums import GL
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language import steps as s

from . import glsl
from .case_context import CaseContext

_BITS_OF_ONE = 0x3F800000
_BYTES = "uvec4(0u, 8u, 16u, 24u)"
# `image` holds the float bits that are settled. Where samples disagree, their average has stray lower bits.
_TRY_BIT = glsl.fullscreen_program(
    "sampler2D",
    "uniform int index;\n",
    f"uvec4 b = uvec4(texelFetch(image, ivec2(gl_FragCoord.xy), 0) * 255.0 + 0.5) << {_BYTES};",
    "uint known = ((b.x | b.y | b.z | b.w) >> (index + 1)) << (index + 1);",
    "uint bits = known | (1u << index);",
    f"if (bits > {_BITS_OF_ONE:#x}u) bits = known;",
    "gl_FragDepth = uintBitsToFloat(bits);",
    f"result = (vec4((uvec4(bits) >> {_BYTES}) & 255u) + 0.25) / 255.0;",
)
_REPEAT = glsl.fullscreen_program("sampler2D", "", "result = texelFetch(image, ivec2(gl_FragCoord.xy), 0);")
_WHITE = glsl.fullscreen_program("", "", "result = vec4(1.0);")


class DepthTestReader:
    """Draws against one of the case's buffers. What it finds is left as the colour to be read."""

    def __init__(self, ctx: CaseContext, index: int, objects: Objects) -> None:
        self.ctx, self.gl, self.objects = ctx, ctx.gl, objects
        self.attached, self.whole = ctx.framebuffers.attachments[index], ctx.model.grids[index].whole

    @contextmanager
    def depth(self) -> Iterator[None]:
        """Each pixel gets the bits of the greatest float that is no farther than its depth."""
        with self._testing(s.Enable(GL.DEPTH_TEST), s.DepthFunc(GL.LEQUAL)):
            self._blacken()
            self._show()
            for bit in reversed(range(_BITS_OF_ONE.bit_length())):
                if (
                    self.attached.image.samples
                ):  # so that failing samples differ from the rest in one bit only
                    with self.ctx.override_state(s.Disable(GL.DEPTH_TEST)):
                        self._cover(_REPEAT)
                self._cover(_TRY_BIT, index=bit)
            yield

    def stencil(self) -> Iterator[int]:
        """For each bit that it gives, the pixels whose stencil has that bit are white."""
        with self._testing(s.Enable(GL.STENCIL_TEST), s.StencilMask(0)):
            for bit in (1 << place for place in range(8)):
                self._blacken()
                with self.ctx.override_state(s.StencilFunc(GL.EQUAL, bit, bit)):
                    self._cover(_WHITE)
                yield bit

    @contextmanager
    def _testing(self, *calls: s.Call) -> Iterator[None]:
        """A window has only the case's own colour buffer to draw into, so that is saved and put back."""
        gl, objects, image = self.gl, self.objects, self.attached.image
        self._drawn = 0
        if image.storage == "window":
            saved = self._new_copy()
            self._show()
        else:
            self._drawn = objects.framebuffer()
            objects.attach(GL.COLOR_ATTACHMENT0, objects.renderbuffer(GL.RGBA8, image.size, image.samples))
            self.attached.attach_depth(gl, GL.FRAMEBUFFER, one_layer=True)
        self._new_copy()
        gl.glDisable(GL.DITHER)
        with self.ctx.override_state(s.ClearColor((0, 0, 0, 0)), *calls, s.DepthMask(False)):
            yield
        if image.storage == "window":
            gl.glBindFramebuffer(GL.FRAMEBUFFER, 0)
            gl.glBindTexture(GL.TEXTURE_2D, saved)
            self.ctx.painter.use_shaders(_REPEAT)
            self.ctx.painter.cover_viewport()
        gl.glEnable(GL.DITHER)

    def _new_copy(self) -> int:
        gl, texture = self.gl, self.objects.texture(GL.TEXTURE_2D)
        gl.glTexImage2D(GL.TEXTURE_2D, 0, GL.RGBA8, *self.whole[2:], 0, GL.RGBA, GL.UNSIGNED_BYTE, None)
        self._copy = self.objects.framebuffer()
        gl.glFramebufferTexture2D(GL.FRAMEBUFFER, GL.COLOR_ATTACHMENT0, GL.TEXTURE_2D, texture, 0)
        return texture

    def _blacken(self) -> None:
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self._drawn)
        self.gl.glClear(s.COLOR)

    def _cover(self, shaders: glsl.Program, **uniforms: int) -> None:
        self.gl.glBindFramebuffer(GL.FRAMEBUFFER, self._drawn)
        self.ctx.painter.use_shaders(shaders, **uniforms)
        self.ctx.painter.cover_viewport()
        self._show()

    def _show(self) -> None:
        """Copy the colour to where both the next draw and glReadPixels can get at it."""
        self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, self._drawn)
        self.gl.glBindFramebuffer(GL.DRAW_FRAMEBUFFER, self._copy)
        self.gl.glBlitFramebuffer(*self.whole, *self.whole, s.COLOR, GL.NEAREST)
        self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, self._copy)
