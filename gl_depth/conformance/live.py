"""The machine that is a real context."""

from __future__ import annotations

from collections.abc import Callable
from ctypes import c_double, c_float, c_int, c_int64, c_ubyte
from typing import Any

import numpy as np

from .. import _loader
from .. import gl as drop_in
from .._driver import Api, Feature, integer, integers
from .._enums import GL
from .._formats import FORMATS, DepthBuffer, bound_buffer
from .._objects import Objects
from ..context.base import Source, Surface
from ..context.lifetime import Context
from .grid import Grid
from .judge import Mismatch, check_pixels, span
from .machine import Machine, Read
from .prototypes import prototype
from .steps import COLOR, Getter, Step
from .target import Image, Rect

QUERY_TYPES: dict[Getter, Any] = {
    "Boolean": c_ubyte,
    "Integer": c_int,
    "Integer64": c_int64,
    "Float": c_float,
    "Double": c_double,
}
_UNWRITTEN = 77
_ERROR_NAMES = {
    value: name for name, value in vars(drop_in).items() if name.startswith("GL_") and 0x500 <= value < 0x600
}


class Unrunnable(Exception):
    """The driver lacks something that the case needs and the specification does not require."""


class _Calls:
    """gl_depth's own calls where it has them, so that the suite tests what apps use."""

    def __getattr__(self, name: str) -> Callable[..., Any]:
        function = vars(drop_in).get(name) or _loader.active().function(name, *prototype(name))
        setattr(self, name, function)
        return function

    def glDepthMask(self, flag: int) -> None:
        (drop_in if isinstance(flag, bool) else _loader.native).glDepthMask(flag)


class LiveMachine(Machine):
    def __init__(self, source: Source, api: Api, surface: Surface) -> None:
        super().__init__()
        self.context = Context(source, api, surface)
        self.gl, self.driver = _Calls(), self.context.driver
        self.position: tuple[str, Step | None] = "set-up", None
        self._second: LiveMachine | None = None
        self._surface = surface

    def close(self) -> None:
        if self._second:
            self._second.close()
        self.context.close()

    def objects(self) -> Objects:
        return Objects(self.gl)

    def make_current(self) -> None:
        self.context.make_current()

    def second_context(self) -> Machine:
        self._second = LiveMachine(self.context.source, self.driver.api, self._surface)
        return self._second

    def announce(self, what: str, step: Step | None = None) -> None:
        self.position = what, step  # spelled out only if it fails

    def require_room(self, images: list[Image], samples: int) -> None:
        if not any(image.storage != "window" for image in images):
            return
        limits = (
            integer(GL.MAX_RENDERBUFFER_SIZE),
            integer(GL.MAX_TEXTURE_SIZE),
            *integers(GL.MAX_VIEWPORT_DIMS, 2),
        )
        if max(max(image.size) for image in images) > min(limits):
            raise Unrunnable(f"the driver allows {min(limits)} pixels a side")
        as_texture = samples and images[0].storage == "texture"
        if samples > integer(GL.MAX_DEPTH_TEXTURE_SAMPLES if as_texture else GL.MAX_SAMPLES):
            raise Unrunnable(f"the driver has no {samples}x multisampling")

    def describe(self, image: Image, samples: int) -> DepthBuffer:
        if image.storage == "window":
            return self._describe_window(image, samples)
        status = self.gl.glCheckFramebufferStatus(GL.FRAMEBUFFER)
        required = self.driver.has(Feature.GL3) and image.format != "d32"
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
        # A hidden window need not own its pixels, and an X visual may have no alpha. Colour shows both.
        for level in (1, 0):
            gl.glClearColor(*[level] * 4)
            gl.glClear(COLOR)
            pixels = self._read_words(Read("color", Rect(0, 0, *image.size), GL.RGBA, GL.UNSIGNED_BYTE, ""))
            if (pixels != level * 0xFFFFFFFF).any():
                raise Unrunnable("the hidden window does not keep its own RGBA pixels")
        return buffer

    def _read_words(self, read: Read) -> Any:
        words = np.full(
            (read.rect.height, read.rect.width), 0x7FC0DE57, np.uint32
        )  # NaN, and no colour of ours
        self.gl.glReadPixels(*read.rect, read.layout, read.kind, words.ctypes.data)
        return words

    def expect_pixels(self, read: Read, grid: Grid) -> None:
        check_pixels(read, grid, self._read_words(read))

    def expect_state(self, name: GL, getter: Getter, bounds: list[tuple[float, float]]) -> None:
        answer = (QUERY_TYPES[getter] * (len(bounds) + 4))(*[_UNWRITTEN] * (len(bounds) + 4))
        getattr(self.gl, f"glGet{getter}v")(name, answer)
        seen, beyond = answer[: len(bounds)], answer[len(bounds) :]
        query = f"glGet{getter}v({name!r})"
        if not all(low <= value <= high for value, (low, high) in zip(seen, bounds, strict=True)):
            expected, observed = ", ".join(span(*x) for x in bounds), ", ".join(span(x, x) for x in seen)
            raise Mismatch(f"{query} is wrong: expected {expected}, saw {observed}")
        if any(value != _UNWRITTEN for value in beyond):
            raise Mismatch(f"{query} wrote past its answer: expected {len(bounds)} values, saw more")

    def take_errors(self) -> list[int]:
        """A driver may keep several error flags. A lost context reports errors for ever, hence the bound."""
        errors: list[int] = []
        while len(errors) < 16 and (error := drop_in.glGetError()):
            errors.append(error)
        return errors

    def expect_error(self, error: GL | None) -> None:
        errors = self.take_errors()
        if set(errors) != ({error} if error else set()) or len(errors) == 16:
            expected = _ERROR_NAMES[error] if error else "no error"
            seen = ", ".join(_ERROR_NAMES.get(x, hex(x)) for x in errors[:3]) or "no error"
            raise Mismatch(f"glGetError is wrong: expected {expected}, saw {seen}")
