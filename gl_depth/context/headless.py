"""A context with a framebuffer, and no window on screen."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from .._driver.arguments import as_int
from .._driver.depth_buffer import bound_buffer
from .._driver.enums import GL, Bit
from .._driver.features import APIS, Api, Driver, Feature
from .._driver.formats import FORMATS, DepthBuffer, Format, FormatName, Size
from .._driver.loader import native
from .._driver.objects import Objects
from .._driver.queries import integer
from ..errors import UnsupportedError
from .base import Backend, Surface
from .lifetime import Context
from .selection import first_that_starts

MAX_SIDE = 16384
MAX_SAMPLES = 64


@dataclass(frozen=True)
class HeadlessContext:
    """What `headless_context` yields. `framebuffer` is the GL name to bind again after using another."""

    api: Api
    backend: Backend
    renderer: str
    version: str
    size: Size
    framebuffer: int
    _context: Context = field(repr=False)

    def make_current(self) -> None:
        self._context.make_current()

    def release(self) -> None:
        """Leave this thread, so that another can make the context current."""
        self._context.release()


@contextmanager
def headless_context(
    api: Api = "core",
    *,
    size: Size = (64, 64),
    depth_format: FormatName | None = "d24s8",
    samples: int = 0,
    backend: Backend = "auto",
    device: int | None = None,
) -> Iterator[HeadlessContext]:
    """Make a new context current, with a complete framebuffer bound and the viewport set.

    On leaving, the context is destroyed and the one that was current before is current again.
    """
    if api not in APIS:
        raise ValueError(f"api must be one of {', '.join(APIS)}, not {api!r}")
    if depth_format is not None and depth_format not in FORMATS:
        raise ValueError(f"depth_format must be one of {', '.join(FORMATS)} or None, not {depth_format!r}")
    size, samples = _checked_size(size), as_int(samples, "samples")
    if not 0 <= samples <= MAX_SAMPLES:
        raise ValueError(f"samples must be from 0 to {MAX_SAMPLES}, not {samples}")
    format = FORMATS[depth_format] if depth_format else None

    def open_with(surface: Surface) -> Context:
        wanted = f"an OpenGL {api} context" + ' (before GL 3.2, ask for "compat")' * (api == "core")
        return first_that_starts(
            lambda source: Context(source, api, surface), backend, device, wanted, avoid_glfw=True
        )

    context = open_with(Surface())
    if not has_own_framebuffer(context.driver):  # the window itself has to be the framebuffer
        context.close()
        context = open_with(Surface(size, format.buffer if format else DepthBuffer(), samples))
    with closing(context):
        driver = context.driver
        is_window = not has_own_framebuffer(driver)  # which gets the nearest fixed-point format
        if format and not driver.has(format.needs) and (format.buffer.is_float or not is_window):
            raise UnsupportedError(
                f"{depth_format} needs {format.needs}, and this is {driver.version}. "
                f"Use {'d24' if driver.has(Feature.DEPTH24) else 'd16'}."
            )
        framebuffer = bind_framebuffer(driver, Objects(native), format, size, samples)
        native.glViewport(0, 0, *size)
        native.glScissor(0, 0, *size)
        native.glClear(Bit.DEPTH_BUFFER_BIT)  # new storage may hold anything
        yield HeadlessContext(
            api, context.source.backend, driver.renderer, driver.version, size, framebuffer, context
        )


def _checked_size(size: Size) -> Size:
    try:
        width, height = size
    except (TypeError, ValueError):
        raise ValueError(f"size must be (width, height), not {size!r}") from None
    width, height = as_int(width, "The width"), as_int(height, "The height")
    if not (0 < width <= MAX_SIDE and 0 < height <= MAX_SIDE):
        raise ValueError(f"Each side of size must be from 1 to {MAX_SIDE}, not {size!r}")
    return width, height


def has_own_framebuffer(driver: Driver) -> bool:
    return driver.has(Feature.ATTACHMENTS) and not driver.has_only_ext_framebuffers


def bind_framebuffer(
    driver: Driver, objects: Objects, format: Format | None, size: Size, samples: int
) -> int:
    if not has_own_framebuffer(driver):
        if format and not bound_buffer(driver, GL.DRAW_FRAMEBUFFER).bits:
            raise UnsupportedError(f"{driver.renderer} gave a window with no depth buffer. Try d16 or d24s8.")
        return 0
    if max(size) > (most := integer(GL.MAX_RENDERBUFFER_SIZE)):
        raise UnsupportedError(f"{driver.renderer} allows {most} pixels a side. Ask for a smaller size.")
    if samples > (most := integer(GL.MAX_SAMPLES) if driver.has(Feature.FRAMEBUFFERS) else 0):
        raise UnsupportedError(f"{driver.renderer} allows {most} samples. Ask for fewer.")
    color = GL.RGBA8 if driver.has(Feature.RGBA8) else GL.RGBA4
    framebuffer, images = (
        objects.framebuffer(),
        {GL.COLOR_ATTACHMENT0: objects.renderbuffer(color, size, samples)},
    )
    if format:
        images[GL.DEPTH_ATTACHMENT] = objects.renderbuffer(format.internal, size, samples)
        if format.buffer.stencil_bits:  # ES 2.0 has no point for both
            images[GL.STENCIL_ATTACHMENT] = images[GL.DEPTH_ATTACHMENT]
    for point, name in images.items():
        native.glFramebufferRenderbuffer(GL.FRAMEBUFFER, point, GL.RENDERBUFFER, name)
    native.glBindRenderbuffer(GL.RENDERBUFFER, 0)
    if native.glGetError() or native.glCheckFramebufferStatus(GL.FRAMEBUFFER) != GL.FRAMEBUFFER_COMPLETE:
        raise UnsupportedError(
            f"{driver.renderer} cannot make this framebuffer. Try d24s8, fewer samples or a smaller size."
        )
    return framebuffer
