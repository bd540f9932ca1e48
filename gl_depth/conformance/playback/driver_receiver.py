"""The receiver that is a real context."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import c_double, c_float, c_int, c_int64, c_ubyte
from dataclasses import replace
from typing import Any

import numpy as np

from gl_depth import gl as drop_in
from gl_depth._driver import loader
from gl_depth._driver.depth_buffer import bound_buffer
from gl_depth._driver.enums import GL
from gl_depth._driver.features import Api, Feature
from gl_depth._driver.formats import FORMATS, DepthBuffer, Format, copy_formats
from gl_depth._driver.objects import Objects
from gl_depth._driver.queries import integer, integers
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import COLOR, DEPTH, STENCIL, Getter
from gl_depth.conformance.language.target import Image, Rect
from gl_depth.conformance.oracle.forecast import Moment
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.verdicts.comparison import Mismatch, check_pixels, check_state
from gl_depth.conformance.verdicts.judge import Judge
from gl_depth.context.base import Source, Surface
from gl_depth.context.lifetime import Context

from .prototypes import prototype
from .receiver import Receiver

QUERY_TYPES: dict[Getter, Any] = {
    "Boolean": c_ubyte,
    "Integer": c_int,
    "Integer64": c_int64,
    "Float": c_float,
    "Double": c_double,
}
_UNWRITTEN = 77
_RGB = 0xFFFFFF
_ERROR_NAMES = {
    value: name for name, value in vars(drop_in).items() if name.startswith("GL_") and 0x500 <= value < 0x600
}


class Unrunnable(Exception):
    """The driver lacks something that the case needs and the specification does not require."""


class _Calls:
    """gl_depth's own calls where it has them, so that the suite tests what apps use."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = vars(drop_in).get(name) or loader.active().function(name, *prototype(name))
        setattr(self, name, function)
        return function

    def glDepthMask(self, flag: int) -> None:
        (drop_in if isinstance(flag, bool) else loader.native).glDepthMask(flag)


class DriverReceiver(Receiver):
    def __init__(self, source: Source, api: Api, surface: Surface, judges_pixels: bool = True) -> None:
        super().__init__()
        self.context = Context(source, api, surface)
        self.gl, self.driver = _Calls(), self.context.driver
        self.judge: Judge | None = None
        self.moment: Moment | None = None
        self._judges_pixels = judges_pixels
        self._window_format: Format | None = None
        self._window_lacks_alpha = False
        self._second: DriverReceiver | None = None
        self._surface = surface

    def close(self) -> None:
        if self._second:
            self._second.close()
        self.context.close()

    def objects(self) -> Objects:
        return Objects(self.gl)

    def make_current(self) -> None:
        self.context.make_current()

    def second_context(self) -> Receiver:
        self._second = DriverReceiver(
            self.context.source, self.driver.api, self._surface, self._judges_pixels
        )
        self._second.judge = self.judge
        return self._second

    def foresee(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Moment]:
        self.judge = Judge(case, self.driver, buffers)
        return self.judge.moments

    def announce(self, moment: Moment) -> None:
        self.moment = moment

    def samples(self, asked: int) -> int:
        if asked:
            self.gl.glGetTexLevelParameteriv(
                GL.TEXTURE_2D_MULTISAMPLE, 0, GL.TEXTURE_SAMPLES, found := (c_int * 1)()
            )
        return asked and max(asked, min(found[0], 32))

    def copy_format(self, image: Image) -> Format:
        return (
            self._window_format
            if image.storage == "window" and self._window_format
            else super().copy_format(image)
        )

    def require_room(self, images: list[Image], samples: int) -> None:
        if not any(image.storage != "window" for image in images):
            return
        limits: tuple[int, ...] = (
            integer(GL.MAX_RENDERBUFFER_SIZE),
            integer(GL.MAX_TEXTURE_SIZE),
            *integers(GL.MAX_VIEWPORT_DIMS, 2),
        )
        if images[0].storage == "face":
            limits += (integer(GL.MAX_CUBE_MAP_TEXTURE_SIZE),)
        if max(max(image.size) for image in images) > min(limits):
            raise Unrunnable(f"the driver allows {min(limits)} pixels a side")
        as_texture = samples and images[0].storage == "texture"
        if samples > integer(GL.MAX_DEPTH_TEXTURE_SAMPLES if as_texture else GL.MAX_SAMPLES):
            raise Unrunnable(f"the driver has no {samples}x multisampling")
        if samples and self.driver.api == "es" and (format := images[0].format):  # where it varies by format
            kind, most = GL.TEXTURE_2D_MULTISAMPLE if as_texture else GL.RENDERBUFFER, (c_int * 1)()
            self.gl.glGetInternalformativ(kind, FORMATS[format].internal, GL.SAMPLES, 1, most)
            if samples > most[0]:
                raise Unrunnable(f"the driver has no {samples}x multisampling for {format}")

    def describe(self, image: Image, samples: int) -> DepthBuffer:
        if image.storage == "window":
            return self._describe_window(image, samples)
        status = self.gl.glCheckFramebufferStatus(GL.FRAMEBUFFER)
        required = self.driver.has(Feature.GL3) and image.format != "d32"
        if status == GL.FRAMEBUFFER_INCOMPLETE_MULTISAMPLE:  # section 9.2.4 rounds each format up by itself
            raise Unrunnable(f"colour and depth are given different sample counts for {samples}")
        if status != GL.FRAMEBUFFER_COMPLETE:
            problem = f"this framebuffer is incomplete (status {status:#06x})"
            raise Mismatch(f"{problem}, though its format is required") if required else Unrunnable(problem)
        found = bound_buffer(self.driver, GL.DRAW_FRAMEBUFFER)
        asked = FORMATS[image.format].buffer if image.format else DepthBuffer()
        too_small = found.bits < asked.bits or found.stencil_bits < asked.stencil_bits
        if required and (too_small or (asked.is_float and not found.is_float)):
            raise Mismatch(f"the buffer has less than its format promises: expected {asked}, saw {found}")
        return found

    def _describe_window(self, image: Image, samples: int) -> DepthBuffer:
        gl = self.gl
        if self.driver.has(Feature.FRAMEBUFFERS):
            if gl.glCheckFramebufferStatus(GL.FRAMEBUFFER) != GL.FRAMEBUFFER_COMPLETE:
                raise Unrunnable("the context has no default framebuffer")
            if samples and not integer(GL.SAMPLE_BUFFERS):
                raise Unrunnable("the default framebuffer cannot be multisampled")
        buffer = bound_buffer(self.driver, GL.DRAW_FRAMEBUFFER)
        if not buffer.bits:
            raise Unrunnable("the default framebuffer has no depth buffer")
        # A hidden window need not own its pixels. Colour shows that, and leaves depth untouched.
        for level in (1, 0):
            gl.glClearColor(*[level] * 4)
            gl.glClear(COLOR)
            pixels = self._read_words(Read("color", Rect(0, 0, *image.size), GL.RGBA, GL.UNSIGNED_BYTE, ""))
            if self._judges_pixels and (pixels & _RGB != level * _RGB).any():
                raise Unrunnable("the hidden window does not keep its own pixels")
        self._window_lacks_alpha = bool(pixels.any())  # which then reads as 1
        if self.driver.api == "es":
            self._window_format = self._window_format or self._find_window_format(buffer)
        return buffer

    def _find_window_format(self, buffer: DepthBuffer) -> Format:
        """ES reads depth by a blit, which needs the same format, and GL cannot name a window's."""
        gl, objects = self.gl, self.objects()
        for format in copy_formats(self.driver, buffer, None):
            if bool(format.buffer.stencil_bits) != bool(buffer.stencil_bits):
                continue
            objects.framebuffer(GL.DRAW_FRAMEBUFFER)
            objects.attach(format.attachment, objects.renderbuffer(format.internal, (1, 1)))
            gl.glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, DEPTH | STENCIL, GL.NEAREST)
            objects.delete()
            if not self.take_errors():
                return format
        raise Unrunnable("the window's depth matches no texture format, so ES cannot read it")

    def _read_words(self, read: Read) -> Any:
        words = np.full(
            (read.rect.height, read.rect.width), 0x7FC0DE57, np.uint32
        )  # NaN, and no colour of ours
        self.gl.glReadPixels(*read.rect, read.layout, read.kind, words.ctypes.data)
        return words

    def expect_pixels(self, read: Read) -> None:
        assert self.moment
        if self._window_lacks_alpha and self.moment.model.target.images[read.framebuffer].storage == "window":
            read = replace(read, mask=_RGB)
        words = self._read_words(read)
        if self._judges_pixels:
            self._hold(lambda model: check_pixels(read, model, words))

    def expect_state(self, name: GL, getter: Getter) -> None:
        assert self.moment
        if not (count := len(self.moment.model.reported(name, getter))):
            return
        answer = (QUERY_TYPES[getter] * (count + 4))(*[_UNWRITTEN] * (count + 4))
        getattr(self.gl, f"glGet{getter}v")(name, answer)
        self._hold(lambda model: check_state(name, getter, model, answer[:count]))
        if answer[count:] != [_UNWRITTEN] * 4:
            raise Mismatch(
                f"glGet{getter}v({name!r}) wrote past its answer: expected {count} values, saw more"
            )

    def _hold(self, check: Callable[[Model], None]) -> None:
        assert self.judge
        assert self.moment
        self.judge.hold(self.moment, check)

    def take_errors(self) -> list[int]:
        """A driver may keep several error flags. A lost context reports errors for ever, hence the bound."""
        errors: list[int] = []
        while len(errors) < 16 and (error := drop_in.glGetError()):
            errors.append(error)
        return errors

    def expect_error(self) -> None:
        assert self.moment
        error, errors = self.moment.model.error, self.take_errors()
        if set(errors) != ({error} if error else set()) or len(errors) == 16:
            expected = _ERROR_NAMES[error] if error else "no error"
            seen = ", ".join(_ERROR_NAMES.get(x, hex(x)) for x in errors[:3]) or "no error"
            raise Mismatch(f"glGetError is wrong: expected {expected}, saw {seen}")
