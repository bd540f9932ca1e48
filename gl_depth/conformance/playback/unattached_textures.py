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


def new_texture(objects: Objects, step: s.ExpectUnattachedTexture) -> GL:
    """Bind one that compares if the step does, and return its target."""
    gl, binding = objects.gl, _SHAPES[step.shape].binding
    objects.texture(binding)
    if step.func:
        gl.glTexParameteri(binding, GL.TEXTURE_COMPARE_MODE, GL.COMPARE_REF_TO_TEXTURE)
        gl.glTexParameteri(binding, GL.TEXTURE_COMPARE_FUNC, step.func)
    return binding


def store(
    objects: Objects,
    step: s.ExpectUnattachedTexture,
    level: int,
    depths: NDArray[np.float64],
    as_color: bool = False,
) -> None:
    """`depths` has an axis for layers, one for rows and one for columns."""
    shape, format, (layers, rows, side) = _SHAPES[step.shape], FORMATS[step.format], depths.shape
    images = zip(FACES, depths[:, None], strict=True) if step.shape == "Cube" else [(shape.binding, depths)]
    size = (side, layers if rows == 1 else rows, layers)[: shape.dimensions]
    for target, image in images:
        if as_color:
            send = getattr(objects.gl, f"glTexImage{len(size)}D")
            send(target, level, GL.RGBA8, *size, 0, GL.RGBA, GL.UNSIGNED_BYTE, None)
        else:
            data = encoded(image.reshape(-1, side), s.UPLOADED_STENCIL, format.transfer_type, "direct")
            objects.store_texture(target, format, size, level, data)


def upload(objects: Objects, step: s.ExpectUnattachedTexture) -> None:
    """Leave a new texture bound. Its other layers hold an eighth of the depth."""
    binding = new_texture(objects, step)
    layers = _SHAPES[step.shape].layers
    depths = np.full((layers, 1 if step.shape.startswith("1D") else _SIDE, _SIDE), step.depth / 8)
    if isinstance(step, s.ExpectBorder):
        objects.gl.glTexParameteri(binding, GL.TEXTURE_WRAP_T, GL.CLAMP_TO_BORDER)
        objects.gl.glTexParameterfv(binding, GL.TEXTURE_BORDER_COLOR, (c_float * 4)(step.depth))
    else:
        depths[min(layers - 1, 1)] = step.depth
    flaw = step.flaw if isinstance(step, s.ExpectIncomplete) else None
    if flaw != "no-image":
        store(objects, step, 0, depths)
    if flaw == "emptied":  # of a cube, only a face that the lookup does not reach
        target = FACES[4] if step.shape == "Cube" else binding
        objects.store_texture(target, FORMATS[step.format], (0,) * _SHAPES[step.shape].dimensions)
    elif flaw == "no-mipmaps":
        objects.gl.glTexParameteri(binding, GL.TEXTURE_MIN_FILTER, GL.NEAREST_MIPMAP_NEAREST)
    elif flaw == "no-base-level":
        objects.gl.glTexParameteri(binding, GL.TEXTURE_BASE_LEVEL, 1)


def lookup(step: s.ExpectUnattachedTexture) -> glsl.Program:
    shape = _SHAPES[step.shape]
    parts = shape.place.split(", ")
    if isinstance(step, s.ExpectBorder):
        parts[1] = "1.6"
    if step.func:
        parts += ["0.0"] * (step.shape == "1D") + ["reference"]
    place = f"vec{len(parts[:4])}({', '.join(parts[:4])})" if parts[1:] else parts[0]
    slopes = [shape.slope] * 2 if step.by_gradient else []
    value = f"texture{'Grad' * step.by_gradient}({', '.join(['image', place, *parts[4:], *slopes])})"
    if step.func:
        return glsl.bits_program(f"sampler{step.shape}Shadow", value, "uniform float reference;\n")
    return glsl.bits_program(f"sampler{step.shape}", f"{value}.r")
