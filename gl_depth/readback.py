"""Reads the depth buffer into numpy, whatever its format and the app's state."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from ctypes import c_void_p
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from ._driver.arguments import as_box, as_int
from ._driver.attachments import depth_internal_format, is_compiling_list, reads_window, smallest_size
from ._driver.bindings import bind, bound, functions, title
from ._driver.depth_buffer import bound_buffer, require_complete
from ._driver.enums import GL
from ._driver.error_flags import own_errors, take_errors
from ._driver.features import Driver, Feature
from ._driver.formats import DepthBuffer, Format, copy_formats
from ._driver.loader import native
from ._driver.overrides import Overrides
from ._driver.packing import pack_tightly
from ._driver.queries import current_driver, integer, integers
from ._driver.read_paths import Region, copy_to_texture, read_by_tests, sample_to_color, scratch_objects
from ._lazy_numpy import NDArray, np
from .errors import FramebufferError, UnsupportedError

if TYPE_CHECKING:
    from ._driver.arguments import Number

DepthImage = NDArray["np.float32"]
Transfer = tuple[GL, GL]
_FULL_SCALE = {
    GL.UNSIGNED_SHORT: 2.0**16 - 1,
    GL.UNSIGNED_INT_24_8: 2.0**24 - 1,
    GL.UNSIGNED_INT: 2.0**32 - 1,
}


def read_depth(
    region: Sequence[int] | None = None,
    *,
    out: DepthImage | None = None,
    origin: Literal["lower", "upper"] = "lower",
    framebuffer: Number | None = None,
) -> DepthImage:
    """Return a framebuffer's depth as float32 `(height, width)`, leaving all GL state as it was.

    `framebuffer` is its GL name, by default the one bound for reading. `region` is `(x, y, width, height)`
    from the lower left corner: by default all of a framebuffer that is named, and otherwise the viewport.
    `origin` says which row comes first in the result. `out` is filled and returned.
    """
    check_origin(origin)
    area = None if region is None else _checked_region(region)
    with reading(framebuffer) as (driver, buffer):
        size, whence = smallest_size(driver), ""
        if area is None and framebuffer is not None and size:
            area = (0, 0, *size)
        elif area is None:
            x, y, width, height = integers(GL.VIEWPORT, 4)
            area, whence = (x, y, width, height), ", taken from the viewport,"
        try:
            if out is not None:
                _check_out(out, area, whence)
            _require_inside(area, size if size and all(area[2:]) else integers(GL.MAX_VIEWPORT_DIMS, 2))
            if out is None:
                out = np.empty((area[3], area[2]), np.float32)
            if out.size:
                _read(driver, buffer, area, out)
        except _Outside:
            extent = ", which is {} x {}".format(*size) if size else ""
            raise ValueError(
                f"The region {area}{whence} reaches outside {_read_framebuffer(driver)}{extent}. "
                "Give a region that fits, or name the framebuffer that you mean with framebuffer=."
            ) from None
    if origin == "upper":
        _flip_in_place(out)
    return out


def check_origin(origin: str) -> None:
    if origin not in ("lower", "upper"):
        raise ValueError(f"origin must be 'lower' or 'upper', not {origin!r}")


def _read_framebuffer(driver: Driver) -> str:
    return title(bound(driver, GL.READ_FRAMEBUFFER))


@contextmanager
def reading(framebuffer: Number | None) -> Iterator[tuple[Driver, DepthBuffer]]:
    """Bind it for reading, if one is named, and make sure that there is depth to read."""
    name = None if framebuffer is None else as_int(framebuffer, "framebuffer")
    driver = current_driver()
    if name and not (
        0 < name < 2**32 and driver.has(Feature.ATTACHMENTS) and functions(driver).glIsFramebuffer(name)
    ):
        raise FramebufferError(
            f"The current context has no framebuffer {name}. Contexts do not share them: "
            "make its own context current first, and ask your toolkit for the name again after a resize."
        )
    with Overrides(driver) as overrides:
        if name is not None:
            bind(overrides, GL.READ_FRAMEBUFFER, name)
        require_complete(driver, GL.READ_FRAMEBUFFER)
        if not (buffer := bound_buffer(driver, GL.READ_FRAMEBUFFER)).bits:
            raise FramebufferError(
                f"The read framebuffer, {_read_framebuffer(driver)}, has no depth buffer. Name the one that "
                "has with framebuffer=, attach one, or make the window with depth bits."
            )
        yield driver, buffer


def _checked_region(region: Sequence[int]) -> Region:
    if min(box := as_box(region, "region")) < 0:
        raise ValueError(f"region is {box}. Give a region with no negative position or size.")
    return box


def _check_out(out: object, region: Region, whence: str) -> None:
    shape = (region[3], region[2])
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array, not {type(out).__name__}")
    if out.dtype != np.float32 or out.shape != shape:
        raise ValueError(
            f"For the region {region}{whence} out must be float32 with shape {shape}, "
            f"not {out.dtype} with shape {out.shape}"
        )
    if not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
        raise ValueError("out must be writeable, aligned and C-contiguous, as numpy.empty makes it")


class _Outside(Exception):
    """The region reaches outside the framebuffer."""


def _require_inside(region: Region, size: Sequence[int]) -> None:
    x, y, width, height = region
    if min(x, y) < 0 or x + width > size[0] or y + height > size[1]:
        raise _Outside


def _is_multisampled(driver: Driver) -> bool:
    read = bound(driver, GL.READ_FRAMEBUFFER)
    if not driver.has(Feature.FRAMEBUFFERS) and not (
        read and driver.has_extension("EXT_framebuffer_multisample")
    ):
        return False  # a window resolves itself when read
    with Overrides(driver) as overrides:
        bind(overrides, GL.DRAW_FRAMEBUFFER, read)  # which is the one that GL_SAMPLE_BUFFERS describes
        return bool(integer(GL.SAMPLE_BUFFERS))


def _direct_transfer(driver: Driver, buffer: DepthBuffer) -> Transfer | None:
    """The format and type in which glReadPixels gives this buffer, if any."""
    if driver.api != "es":
        return GL.DEPTH_COMPONENT, GL.FLOAT
    if buffer == DepthBuffer(24, False, 8) and driver.has_extension("NV_read_depth_stencil"):
        return GL.DEPTH_STENCIL, GL.UNSIGNED_INT_24_8
    if driver.has_extension("NV_read_depth"):
        fixed = GL.UNSIGNED_SHORT if buffer.bits == 16 else GL.UNSIGNED_INT
        return GL.DEPTH_COMPONENT, GL.FLOAT if buffer.is_float else fixed
    return None


def _read(driver: Driver, buffer: DepthBuffer, region: Region, out: DepthImage) -> None:
    transfer, multisampled = _direct_transfer(driver, buffer), _is_multisampled(driver)
    with Overrides(driver) as overrides:
        pack_tightly(overrides)
        if transfer and driver.api != "es" and not multisampled:  # valid whatever the real format is
            if not _read_pixels(region, transfer, out):
                raise _Outside
            return
        with own_errors(driver):
            # Desktop GL resolves a window as it is read, so no texture format has to match it.
            if transfer and (not multisampled or (driver.api != "es" and reads_window(driver))):
                written = _read_pixels(region, transfer, out)
                if not take_errors():
                    if not written:
                        raise _Outside
                    return
            (read_by_tests if driver.is_es2 else _read_through_copy)(driver, buffer, region, out)


def _read_pixels(region: Region, transfer: Transfer, out: DepthImage) -> bool:
    """Return whether the last pixel was written. Where the size is unknown, that is the only guard."""
    words: NDArray[Any] = out.view(np.uint32)
    if transfer[1] is GL.UNSIGNED_SHORT:  # in rows of a whole number of words
        words = np.empty((len(out), (region[2] + 1) // 2), np.uint32).view(np.uint16)[:, : region[2]]
    for mark in (0x7F57, 0x7F58):  # a real pixel can equal one, not both
        words[-1, -1] = mark
        native.glReadPixels(*region, *transfer, c_void_p(words.ctypes.data))
        if words[-1, -1] != mark:
            break
    else:
        return False
    if transfer[1] is GL.UNSIGNED_INT_24_8:
        words >>= 8
    if scale := _FULL_SCALE.get(transfer[1]):
        for row, whole_numbers in zip(out, words, strict=True):  # by rows, or numpy would copy the image
            np.divide(whole_numbers, scale, out=row)
    return True


def _read_through_copy(driver: Driver, buffer: DepthBuffer, region: Region, out: DepthImage) -> None:
    if is_compiling_list(driver):
        raise UnsupportedError(
            "Reading this depth buffer takes a copy, which the open display list would record and not run. "
            "Call read_depth after glEndList."
        )
    _require_inside(region, [integer(GL.MAX_TEXTURE_SIZE)] * 2)
    # Section 18.3.1 can be read to refuse a copy that has a stencil buffer when its source has none.
    depth_alone = not buffer.stencil_bits and not reads_window(driver)
    depth_alone |= not driver.has(Feature.FRAMEBUFFERS)  # the extension has no point for both
    # A blit between unlike formats is an error, so the driver itself picks the right one.
    for format in copy_formats(driver, buffer, depth_internal_format(driver)):
        for mark in (0.31831, 0.69315):  # a real pixel can be near one, not both
            if not _read_copy(driver, format, depth_alone, region, mark, out):
                break
            if not abs(out[-1, -1] - mark) < 2**-14:
                return
        else:
            raise _not_copied(driver, region)
    raise FramebufferError(
        f"The driver refused to copy the {buffer.bits}-bit depth of {_read_framebuffer(driver)} to a "
        "texture of any format. "
        "Render to a single-sample framebuffer object, or free some video memory."
    )


class _NotCopiedError(FramebufferError, ValueError):
    """The fault may lie with the region or with the driver, and nothing tells which."""


def _not_copied(driver: Driver, region: Region) -> _NotCopiedError:
    return _NotCopiedError(
        f"The driver did not copy all of {region} from {_read_framebuffer(driver)}: it reaches outside, or "
        "conditional rendering discarded the copy. Give a region that fits, and end that first."
    )


def _read_copy(
    driver: Driver, format: Format, depth_alone: bool, region: Region, mark: float, out: DepthImage
) -> bool:
    """Return whether the driver accepted every step."""
    with Overrides(driver) as overrides:
        objects = scratch_objects(overrides)
        point = GL.DEPTH_ATTACHMENT if depth_alone else format.attachment
        if not copy_to_texture(overrides, objects, format, point, region, mark):
            return False
        attached = replace(format.buffer, stencil_bits=0) if depth_alone else format.buffer
        if transfer := _direct_transfer(driver, attached):
            written = _read_pixels(region, transfer, out)
            if not take_errors() and written:
                return True
        if driver.api != "es":
            return False
        sample_to_color(overrides, objects, region, mark)
        written = _read_pixels(region, (GL.RGBA, GL.UNSIGNED_BYTE), out)
        return not take_errors() and written


def _flip_in_place(image: DepthImage) -> None:
    half, band = len(image) // 2, 16
    for start in range(0, half, band):
        rows = slice(start, min(start + band, half))
        image[rows], image[::-1][rows] = image[::-1][rows].copy(), image[rows].copy()
