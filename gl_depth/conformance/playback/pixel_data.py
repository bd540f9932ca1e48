"""How pixels lie in memory on their way into GL or out of it."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_void_p
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import Size
from gl_depth.conformance.language.steps import BIAS, FULL_SCALE, PACKED_KINDS, SCALE, TransferMode

# The type of each word, the words in a pixel, and how far the depth is shifted in the first.
_WORDS: dict[GL, tuple[str, int, int]] = {
    GL.FLOAT: ("f4", 1, 0),
    GL.UNSIGNED_INT: ("u4", 1, 0),
    GL.UNSIGNED_SHORT: ("u2", 1, 0),
    GL.UNSIGNED_BYTE: ("u1", 1, 0),
    GL.INT: ("i4", 1, 0),
    GL.SHORT: ("i2", 1, 0),
    GL.UNSIGNED_INT_24_8: ("u4", 1, 8),
    GL.FLOAT_32_UNSIGNED_INT_24_8_REV: ("f4", 2, 0),
}
# The type of word that each form of glGet writes.
QUERY_WORDS = {"Boolean": "u1", "Integer": "i4", "Integer64": "i8", "Float": "f4", "Double": "f8"}


class _Layout(NamedTuple):
    alignment: int = 4
    extra_pixels: int = 0
    skipped_pixels: int = 0
    skipped_rows: int = 0
    extra_rows: int = 0
    skipped_images: int = 0


_INITIAL = {"ALIGNMENT": 4}
_LAYOUTS = {
    "padded": _Layout(4, 3, 2, 1),
    "unaligned": _Layout(1),
    "aligned": _Layout(8),
    "overlapping": _Layout(4, -2),
    "spaced": _Layout(8, 4, 1, 2, 3, 1),
}


class Memory(NamedTuple):
    """`length` words of a numpy type. Pixel (x, y) is in word `start + y * row + x * step`, shifted left."""

    word: str
    length: int
    start: int
    row: int
    step: int = 1
    shift: int = 0
    swapped: bool = False
    image: int = 0  # words from one layer to the next

    @property
    def bytes(self) -> int:
        return self.length * int(self.word[1])

    def layer(self, number: int) -> Memory:
        return self._replace(start=self.start + number * self.image)

    def pixels(self, words: NDArray[Any], size: Size) -> NDArray[Any]:
        """A view of the first word of each pixel."""
        strides = (self.row * words.itemsize, self.step * words.itemsize)
        return np.ndarray(size[::-1], words.dtype, words, self.start * words.itemsize, strides)


def defined(mode: TransferMode, kind: GL) -> TransferMode:
    """Table 8.4 gives no meaning to swapping the bytes of a pixel that is two words."""
    return "direct" if mode == "swapped" and _WORDS[kind][1] > 1 else mode


@functools.lru_cache(maxsize=256)
def memory_for(kind: GL, size: Size, mode: TransferMode = "direct", layers: int = 1) -> Memory:
    """Sections 8.4.4.1 and 8.5."""
    (word, step, shift), (width, height), layout = _WORDS[kind], size, _layout(mode, layers)
    unit = max(layout.alignment // int(word[1]), 1)
    row = -(-(width + layout.extra_pixels) * step // unit) * unit
    image = row * (height + layout.extra_rows)
    start = offset_of(mode) // int(word[1]) + layout.skipped_pixels * step
    start += layout.skipped_rows * row + layout.skipped_images * image
    used = image * (layers - 1) + row * (height - 1) + width * step
    used = used if offset_of(mode) else max(used, image * layers)
    return Memory(word, start + used, start, row, step, shift, defined(mode, kind) == "swapped", image)


def _layout(mode: TransferMode, layers: int) -> _Layout:
    layout = _LAYOUTS.get(mode.removesuffix("-buffer"), _Layout())
    return layout if layers > 1 else layout._replace(extra_rows=0, skipped_images=0)


def offset_of(mode: TransferMode) -> int:
    """In bytes, into a buffer object."""
    return 24 if mode.endswith("-buffer") else 0


def pointer_into_buffer(mode: TransferMode) -> c_void_p | None:
    return c_void_p(offset_of(mode)) if offset_of(mode) else None


def layout_of(kind: GL) -> GL:
    return GL.DEPTH_STENCIL if kind in PACKED_KINDS else GL.DEPTH_COMPONENT


def encoded(depths: NDArray[np.float64], stencil: int, kind: GL, mode: TransferMode) -> Any:
    """An image, or a stack of layers, as a ctypes array."""
    size = depths.shape[-1], depths.shape[-2]
    depths = depths.reshape(-1, *size[::-1])
    memory, full = memory_for(kind, size, mode, len(depths)), FULL_SCALE[kind]
    words = np.zeros(memory.length, memory.word)
    values = np.round(depths * full).astype(np.int64) << memory.shift if full else depths
    for number, layer in enumerate(values):
        memory.layer(number).pixels(words, size)[...] = layer + stencil * (memory.shift > 0)
    if kind in PACKED_KINDS or memory.swapped:
        words = words.view(f"u{words.itemsize}")  # as floats, some of these would be NaN or denormal
    if memory.step == 2:
        words[1::2] = stencil
    return np.ctypeslib.as_ctypes(words.byteswap() if memory.swapped else words)


@contextmanager
def pixel_store(gl: Any, direction: str, mode: TransferMode, size: Size, layers: int = 1) -> Iterator[None]:
    """Set the PACK or UNPACK state of a transfer mode, other than a buffer's binding."""
    layout = _layout(mode, layers)
    wanted = {
        "ROW_LENGTH": layout.extra_pixels and size[0] + layout.extra_pixels,
        "SKIP_PIXELS": layout.skipped_pixels,
        "SKIP_ROWS": layout.skipped_rows,
        "IMAGE_HEIGHT": layout.extra_rows and size[1] + layout.extra_rows,
        "SKIP_IMAGES": layout.skipped_images,
        "ALIGNMENT": layout.alignment,
        "SWAP_BYTES": int(mode == "swapped"),
    }
    settings = {name: value for name, value in wanted.items() if value != _INITIAL.get(name, 0)}
    transfers = {GL.DEPTH_SCALE: (SCALE, 1.0), GL.DEPTH_BIAS: (BIAS, 0.0)} if mode == "scaled" else {}
    for name, value in settings.items():
        gl.glPixelStorei(GL[f"{direction}_{name}"], value)
    for transfer, (changed, _) in transfers.items():
        gl.glPixelTransferf(transfer, changed)
    try:
        yield
    finally:
        for name in settings:
            gl.glPixelStorei(GL[f"{direction}_{name}"], _INITIAL.get(name, 0))
        for transfer, (_, initial) in transfers.items():
            gl.glPixelTransferf(transfer, initial)
