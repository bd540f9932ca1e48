"""Gets each plane of a framebuffer into memory, by a path that needs no extension."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_float
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Rect
from gl_depth.conformance.oracle.grid import Plane
from gl_depth.conformance.oracle.model import SWITCHES
from gl_depth.conformance.oracle.reads import Read

from . import glsl, marked_textures
from .case_context import CaseContext
from .depth_test_reader import DepthTestReader
from .pixel_data import defined, layout_of, memory_for, pixel_store, pointer_into_buffer
from .quad_reader import QuadReader
from .unattached_textures import UnattachedTexture, comparing

_TRANSFERS = {
    "depth": (GL.DEPTH_COMPONENT, GL.FLOAT),
    "color": (GL.RGBA, GL.UNSIGNED_BYTE),
    "stencil": (GL.STENCIL_INDEX, GL.UNSIGNED_INT),
}
# A draw that samples has no depth buffer, unless the case is about having one.
_FOR_SAMPLING = (*(s.Disable(x) for x in SWITCHES if x is not GL.DEPTH_TEST), s.ColorMask((1, 1, 1, 1)))
# Little of this may matter to a blit. On a driver where it does, the cases about blits say so.
_FOR_COPIES = (
    *_FOR_SAMPLING,
    s.Disable(GL.DEPTH_TEST),
    s.DepthMask(True),
    s.StencilMask(0xFF),
    s.DepthRange(0.0, 1.0),
)
_FILTERS = (GL.TEXTURE_MIN_FILTER, GL.TEXTURE_MAG_FILTER)
_SETTINGS: dict[s.Sampling, dict[GL, int]] = {
    "linear": dict.fromkeys(_FILTERS, GL.LINEAR),
    "border": {GL.TEXTURE_WRAP_S: GL.CLAMP_TO_BORDER},
    "swizzled": {GL.TEXTURE_SWIZZLE_G: GL.RED},
    "alpha": {GL.DEPTH_TEXTURE_MODE: GL.ALPHA},
    "intensity": {GL.DEPTH_TEXTURE_MODE: GL.INTENSITY},
    "luminance": {GL.DEPTH_TEXTURE_MODE: GL.LUMINANCE},
}
_SAMPLING_DEFAULTS = {
    **dict.fromkeys(_FILTERS, GL.NEAREST),
    GL.TEXTURE_BASE_LEVEL: 0,
    GL.TEXTURE_COMPARE_MODE: GL.NONE,
    GL.TEXTURE_COMPARE_FUNC: GL.LEQUAL,
    GL.TEXTURE_WRAP_S: GL.REPEAT,
    GL.TEXTURE_SWIZZLE_G: GL.GREEN,
    GL.DEPTH_TEXTURE_MODE: GL.LUMINANCE,
}


class Reader:
    """Reads one framebuffer."""

    def __init__(self, ctx: CaseContext, index: int) -> None:
        self.ctx, self.receiver, self.gl, self.model = ctx, ctx.receiver, ctx.gl, ctx.model
        self.index, self.grid = index, ctx.model.grids[index]
        self.attached = ctx.framebuffers.attachments[index]
        self.objects = ctx.new_objects()  # copies, which last for one read

    def expect(self, planes: list[Plane], rect: Rect | None = None, path: s.ReadPath | None = None) -> None:
        """Read each plane by the first path that works, unless a `path` is named."""
        if rect is None:
            self.ctx.just_read.update((self.index, plane) for plane in planes)
        chosen: dict[s.ReadPath | None, list[Plane]] = {}
        for plane in planes:
            chosen.setdefault(path or self._path_for(plane), []).append(plane)
        if direct := chosen.get("direct"):
            with self._reading():
                for plane in direct:
                    self._check(plane, rect, holder=plane)
        if copied := chosen.get("copy"):
            self._expect_copied(copied, rect)
        if "sampler" in chosen:
            self.expect_sampled(rect)
        for plane in chosen.get("test", ()):
            has_shaders = self.receiver.driver.has(Feature.SHADER_BITS)
            (self._expect_tested if has_shaders else self._expect_by_quads)(plane, rect)

    def _path_for(self, plane: Plane) -> s.ReadPath | None:
        image = self.attached.image
        if plane == "color":
            return "copy" if image.samples and image.storage != "window" else "direct"
        paths = s.read_paths_for(plane, image, self.receiver.driver)
        if plane == "stencil" and paths[:1] in ([], ["test"]):
            return None  # eight reads are too slow for every case, so it shows only in what draws do
        return next(path for path in paths if self.works(plane, path))

    def works(self, plane: s.DepthOrStencil, path: s.ReadPath) -> bool:
        broken = self.receiver.broken
        return not broken or (plane, path, s.representative_target(self.attached.image)) not in broken

    def _expect_copied(self, planes: list[Plane], rect: Rect | None) -> None:
        with self._reading(_FOR_COPIES):
            self._copy(planes)
            for plane in sorted(planes):  # colour first: sampling leaves another framebuffer bound
                if self.ctx.is_es and plane != "color":
                    if plane == "stencil":
                        self.gl.glTexParameteri(
                            GL.TEXTURE_2D, GL.DEPTH_STENCIL_TEXTURE_MODE, GL.STENCIL_INDEX
                        )
                    self._sample(glsl.looking_up(GL.TEXTURE_2D, "fetch" if plane == "depth" else "stencil"))
                self._check(plane, rect, holder="color" if self.ctx.is_es else plane, after_blit=True)

    def _expect_tested(self, plane: Plane, rect: Rect | None) -> None:
        self.receiver.require_bytes_of_color(self.attached.image)
        bracket = DepthTestReader(self.ctx, self.index, self.objects)
        with self._reading(_FOR_COPIES):
            if plane == "depth":
                with bracket.depth():
                    self._check(plane, rect, tested=True)
                return
            for bit in bracket.stencil():
                self._check(plane, rect, mask=bit)

    def _expect_by_quads(self, plane: Plane, rect: Rect | None) -> None:
        if self.attached.image.storage == "window" and (self.index, "color") not in self.ctx.just_read:
            self.expect(["color"])
        quads, read = (
            QuadReader(self.ctx, self.index, self.objects),
            self._read(plane, rect, tested=True, by_quads=True),
        )
        with self._reading(_FOR_COPIES), quads.testing():
            if plane == "stencil":
                for bit in quads.stencil():
                    self._check(plane, rect, mask=bit)
            elif not read.rect.is_empty:
                quads.bracket(read)
                call = "glReadPixels", *read.rect, *_TRANSFERS["color"]
                self.receiver.expect_bracketed(
                    read, call, memory_for(GL.UNSIGNED_INT, read.rect[2:]), quads.measure
                )

    def expect_sampled(self, rect: Rect | None) -> None:
        """Check the attached depth texture itself, and each of its samples, as a shader sees them."""
        binding, image = self.attached.binding, self.attached.image
        if image.storage == "face":  # which has no texelFetch
            self.expect_lookup(s.ExpectLookup(rect=rect))
            return
        with (
            self._reading(_FOR_SAMPLING),
            self._bound_with({GL.TEXTURE_MIN_FILTER: GL.NEAREST_MIPMAP_NEAREST} if image.level else {}),
        ):
            for sample in range(self.receiver.samples(image.samples) or 1):
                self._sample(glsl.looking_up(binding, "fetch", image.layer), index=sample or image.level)
                how = f"sample {sample} of the " if image.samples else "sampled "
                self._check("depth", rect, how, sample=sample)

    def expect_lookup(self, step: s.ExpectLookup) -> None:
        gl, binding, image, func = self.gl, self.attached.binding, self.attached.image, step.comparison
        settings = comparing(func)
        with self._reading(_FOR_SAMPLING):
            if step.sampling == "sampler":  # whose state, and not the texture's, must then count
                gl.glBindSampler(0, sampler := self.objects.generate("Sampler"))
                for name, value in (settings | dict.fromkeys(_FILTERS, GL.NEAREST)).items():
                    gl.glSamplerParameteri(sampler, name, value)
                settings = {} if func else {GL.TEXTURE_COMPARE_MODE: GL.COMPARE_REF_TO_TEXTURE}
            settings |= _SETTINGS.get(step.sampling, {})
            if image.level:
                settings[GL.TEXTURE_BASE_LEVEL] = image.level
            with self._bound_with(settings):
                if step.sampling == "border":
                    gl.glTexParameterfv(binding, GL.TEXTURE_BORDER_COLOR, (c_float * 4)(s.BORDER))
                if step.sampling == "attached":  # or section 9.3.1 leaves what was written undefined
                    gl.glTextureBarrier()
                shaders = glsl.looking_up(binding, step.lookup, image.layer, bool(func), step.sampling)
                self._sample(shaders, in_place=step.sampling == "attached", reference=step.reference)
                path: dict[str, Any] = {"comparison": func and (func, step.reference), "sample": 0}
                path |= {"border": step.sampling == "border", "filtered": step.sampling == "linear"}
                self._check("depth", step.rect, "compared " if func else "sampled ", **path)
                if step.sampling == "attached":
                    self.objects.attach(GL.COLOR_ATTACHMENT0, self.attached.color)

    def expect_unattached_texture(self, step: s.ExpectUnattachedTexture) -> None:
        func, depth = (GL.NEVER, 0.0) if isinstance(step, s.ExpectIncomplete) else (step.func, step.depth)
        comparison, given = step.func and (func, step.reference), (step.format, depth)
        with self._reading(_FOR_SAMPLING):
            texture = UnattachedTexture(self.objects, step)
            if isinstance(step, s.ExpectMarkedTexels):
                marked_textures.upload(texture, step)
                shaders = marked_textures.lookups(step)
                places = {f"{x}: ": Rect(column, 0, 1, 4) for column, x in enumerate(step.overloads)}
            else:
                texture.upload()
                shaders, places = texture.lookup(), {"": Rect(0, 0, 2, 2)}
            self._sample(shaders, reference=step.reference)
            for how, rect in places.items():
                self._check(
                    "depth", rect, f"{how}{step.shape} texture's ", comparison=comparison, given=given
                )

    @contextmanager
    def _bound_with(self, settings: dict[GL, int]) -> Iterator[None]:
        self.gl.glBindTexture(self.attached.binding, self.attached.depth)
        for name, value in settings.items():
            self.gl.glTexParameteri(self.attached.binding, name, value)
        yield
        for name in settings:
            self.gl.glTexParameteri(self.attached.binding, name, _SAMPLING_DEFAULTS[name])

    def expect_transfer(self, step: s.ExpectTransfer) -> None:
        gl, image, transfer = self.gl, self.attached.image, (layout_of(step.kind), step.kind)
        rect = None if step.whole_texture else step.rect
        read = self._read("depth", rect, full_scale=s.FULL_SCALE[step.kind], scaled=step.mode == "scaled")
        layers = self.ctx.target.layers if step.whole_texture and self.attached.is_array else 1
        memory = memory_for(step.kind, read.rect[2:], step.mode, layers)
        call: tuple[Any, ...] = ("glReadPixels", *read.rect, *transfer)
        with self._reading(), pixel_store(gl, "PACK", defined(step.mode, step.kind), read.rect[2:], layers):
            if step.whole_texture:
                gl.glBindTexture(self.attached.binding, self.attached.depth)
                call = ("glGetTexImage", self.attached.image_target, image.level, *transfer)
                memory = memory.layer(image.layer * (layers > 1))
            call = self.ctx.reading(call, read.rect[2:], memory, layers)
            if step.mode.endswith("buffer"):
                self.objects.buffer(GL.PIXEL_PACK_BUFFER, memory.bytes)
                getattr(gl, call[0])(*call[1:], pointer_into_buffer(step.mode))
                call = ("glGetBufferSubData", GL.PIXEL_PACK_BUFFER, 0, memory.bytes)
            self.receiver.expect_pixels(read, call, memory)

    def _read(self, plane: Plane, rect: Rect | None, how: str = "", **path: Any) -> Read:
        rect = rect.intersect(self.grid.whole) if rect else self.grid.whole
        has_others = len(self.model.grids) > 1
        return Read(plane, rect, how + plane, self.index, has_other_framebuffers=has_others, **path)

    def _check(
        self, plane: Plane, rect: Rect | None, how: str = "", holder: Plane = "color", **path: Any
    ) -> None:
        """`holder` is the plane of the read framebuffer whose four bytes a pixel have the values."""
        read = self._read(plane, rect, how, **path)
        memory = memory_for(GL.FLOAT if read.plane == "depth" else GL.UNSIGNED_INT, read.rect[2:])
        call = self.ctx.reading(("glReadPixels", *read.rect, *_TRANSFERS[holder]), read.rect[2:], memory)
        self.receiver.expect_pixels(read, call, memory)

    @contextmanager
    def _reading(self, neutral: tuple[s.Call, ...] = ()) -> Iterator[None]:
        """Bind for reading. A read that copies or draws is made under `neutral`, and not the case's state."""
        ctx, is_bound = self.ctx, self.index == self.model.bound_for_reading
        whole = self.grid.whole
        is_cut_off = neutral and whole.intersect(self.model.box(GL.VIEWPORT)) != whole
        with ctx.override_state(*neutral, *[s.Viewport(whole)] * bool(is_cut_off)):
            if not is_bound:
                self.gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, ctx.framebuffers.names[self.index])
            try:
                yield
            finally:
                self.objects.delete()
        if neutral or not is_bound:
            ctx.rebind()

    def _copy(self, planes: list[Plane]) -> None:
        """Blit to a new single-sample framebuffer, which cannot hold the result of an earlier read."""
        gl, objects, whole = self.gl, self.objects, self.grid.whole
        copy, bits = objects.framebuffer(GL.DRAW_FRAMEBUFFER), s.Bits(0)
        if "color" in planes:
            objects.attach(
                GL.COLOR_ATTACHMENT0, objects.renderbuffer(self.ctx.framebuffers.color_format, whole[2:])
            )
            bits |= s.COLOR
        elif not self.ctx.is_es:
            objects.drop_color(copy, self.ctx.framebuffers.names[self.index])
        if planes != ["color"]:
            format, texture = self.receiver.copy_format(self.attached.image), objects.texture(GL.TEXTURE_2D)
            objects.store_texture(GL.TEXTURE_2D, format, whole[2:])
            # Section 18.3.1 can be read to refuse a copy that has a stencil buffer when its source has none.
            point = format.attachment if self.attached.image.stencil else GL.DEPTH_ATTACHMENT
            gl.glFramebufferTexture2D(GL.DRAW_FRAMEBUFFER, point, GL.TEXTURE_2D, texture, 0)
            bits |= s.DEPTH | (s.STENCIL if "stencil" in planes else 0)
        gl.glBlitFramebuffer(*whole, *whole, bits, GL.NEAREST)
        gl.glBindFramebuffer(GL.READ_FRAMEBUFFER, copy)

    def _sample(self, shaders: glsl.Program, in_place: bool = False, **uniforms: float) -> None:
        """Draw the bits of the bound texture into a new colour buffer, in a new framebuffer or in place."""
        gl = self.gl
        if not in_place:
            self.objects.framebuffer()
        self.objects.attach(GL.COLOR_ATTACHMENT0, self.objects.renderbuffer(GL.RGBA8, self.grid.whole[2:]))
        self.ctx.painter.use_shaders(shaders, **{"index": 0, **uniforms})
        gl.glDisable(GL.DITHER)
        self.ctx.painter.cover_viewport()
        gl.glEnable(GL.DITHER)
