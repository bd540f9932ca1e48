"""Depth textures that are uploaded and sampled, and never attached."""

from __future__ import annotations

from ctypes import c_float
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import FORMATS
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language import steps as s

from . import glsl
from .attachments import FACES
from .pixel_data import encoded

_SIDE = 4


class _Shape(NamedTuple):
    """`place` leads to layer 1, or face 1, and `slope` is a gradient of the right type."""

    binding: GL
    dimensions: int
    layers: int
    place: str
    slope: str = "vec2(0.1)"


_SHAPES: dict[s.TextureShape, _Shape] = {
    "1D": _Shape(GL.TEXTURE_1D, 1, 1, "0.6", "0.1"),
    "1DArray": _Shape(GL.TEXTURE_1D_ARRAY, 2, 3, "0.6, 1.0", "0.1"),
    "2D": _Shape(GL.TEXTURE_2D, 2, 1, "0.6, 0.6"),
    "2DRect": _Shape(GL.TEXTURE_RECTANGLE, 2, 1, "2.5, 2.5"),
    "2DArray": _Shape(GL.TEXTURE_2D_ARRAY, 3, 3, "0.6, 0.6, 1.0"),
    "Cube": _Shape(GL.TEXTURE_CUBE_MAP, 2, 6, "-1.0, 0.1, 0.1", "vec3(0.01)"),
    "CubeArray": _Shape(GL.TEXTURE_CUBE_MAP_ARRAY, 3, 6, "-1.0, 0.1, 0.1, 0.0", "vec3(0.01)"),
}


def comparing(func: GL | None) -> dict[GL, int]:
    """The parameters that have a texture or a sampler compare by `func`, if there is one."""
    return {GL.TEXTURE_COMPARE_MODE: GL.COMPARE_REF_TO_TEXTURE, GL.TEXTURE_COMPARE_FUNC: func} if func else {}


class UnattachedTexture:
    """A new one, left bound, which compares if the step does."""

    def __init__(self, objects: Objects, step: s.ExpectUnattachedTexture) -> None:
        self.objects, self.step, self.shape = objects, step, _SHAPES[step.shape]
        objects.texture(self.shape.binding)
        for name, value in comparing(step.func).items():
            self.set(name, value)

    def set(self, name: GL, value: int) -> None:
        self.objects.gl.glTexParameteri(self.shape.binding, name, value)

    def texels(self, layers: int, side: int, depth: float) -> NDArray[np.float64]:
        """With an axis for layers, one for rows and one for columns."""
        return np.full((layers, 1 if "1D" in self.step.shape else side, side), depth)

    def store(self, level: int, depths: NDArray[np.float64], as_color: bool = False) -> None:
        format, (layers, rows, side) = FORMATS[self.step.format], depths.shape
        size = (side, layers if rows == 1 else rows, layers)[: self.shape.dimensions]
        targets = FACES if self.step.shape == "Cube" else [self.shape.binding]
        for target, image in zip(targets, np.split(depths, len(targets)), strict=True):
            if as_color:
                send = getattr(self.objects.gl, f"glTexImage{len(size)}D")
                send(target, level, GL.RGBA8, *size, 0, GL.RGBA, GL.UNSIGNED_BYTE, None)
            else:
                data = encoded(image.reshape(-1, side), s.UPLOADED_STENCIL, format.transfer_type, "direct")
                self.objects.store_texture(target, format, size, level, data)

    def upload(self) -> None:
        """Its other layers hold an eighth of the depth."""
        step, shape = self.step, self.shape
        depths = self.texels(shape.layers, _SIDE, step.depth / 8)
        if isinstance(step, s.ExpectBorder):
            self.set(GL.TEXTURE_WRAP_T, GL.CLAMP_TO_BORDER)
            self.objects.gl.glTexParameterfv(
                shape.binding, GL.TEXTURE_BORDER_COLOR, (c_float * 4)(step.depth)
            )
        else:
            depths[min(shape.layers - 1, 1)] = step.depth
        flaw = step.flaw if isinstance(step, s.ExpectIncomplete) else None
        if flaw != "no-image":
            self.store(0, depths)
        if flaw == "emptied":  # of a cube, only a face that the lookup does not reach
            target = FACES[4] if step.shape == "Cube" else shape.binding
            self.objects.store_texture(target, FORMATS[step.format], (0,) * shape.dimensions)
        elif flaw == "no-mipmaps":
            self.set(GL.TEXTURE_MIN_FILTER, GL.NEAREST_MIPMAP_NEAREST)
        elif flaw == "no-base-level":
            self.set(GL.TEXTURE_BASE_LEVEL, 1)

    def lookup(self) -> glsl.Program:
        step, parts = self.step, self.shape.place.split(", ")
        if isinstance(step, s.ExpectBorder):
            parts[1] = "1.6"
        if step.func:
            parts += ["0.0"] * (step.shape == "1D") + ["reference"]
        slopes = [self.shape.slope] * 2 if step.by_gradient else []
        arguments = ", ".join([glsl.vector(parts[:4]), *parts[4:], *slopes])
        value = f"texture{'Grad' * step.by_gradient}(image, {arguments})"
        if step.func:
            return glsl.bits_program(step.sampler, value, "uniform float reference;\n")
        return glsl.bits_program(step.sampler, f"{value}.r")
