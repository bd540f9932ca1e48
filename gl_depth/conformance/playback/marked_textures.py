"""Mipmapped depth textures with two marked blocks, and the shaders that must find them.

One block is in level 1. The other, elsewhere, is in level 0, for the lookups that have no choice of level.
"""

from __future__ import annotations

import functools
from dataclasses import replace

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s

from .glsl import Program, bits_program, vector
from .unattached_textures import UnattachedTexture

_SIDE, _LEVELS = 16, 3
# For each level, the corner between its 2 x 2 marked texels. A lookup there may round either way.
_MARKS = ((4, 12), (5, 3))
_OFFSET, _FAR_OFFSET = (2, -2), (7, -8)
# The number of layers or faces, and the marked one: face 1 of a cube, or of the second cube.
_LAYERS = {"1DArray": (3, 1), "2DArray": (3, 1), "Cube": (6, 1), "CubeArray": (12, 7)}
# The side of an image that level 0 is given first.
_FIRST_SIDES = {
    "above-larger": 2 * _SIDE,
    "above-color": 2 * _SIDE,
    "above-smaller": 3,
    "was-color": _SIDE,
    "was-smaller": 3,
}
_SAME = "float same(vec4 v) { return v == vec4(v.x) ? v.x : -1.0; }\n"


def upload(texture: UnattachedTexture, step: s.ExpectMarkedTexels) -> None:
    layers, marked = _LAYERS.get(step.shape, (1, 0))
    is_line, levels = "1D" in step.shape, 1 if step.shape == "2DRect" else _LEVELS
    base = int(step.levels.startswith("above"))
    if levels > 1:
        texture.set(GL.TEXTURE_MAX_LEVEL, (base + levels - 1) * (step.levels != "grown-chain"))
        texture.set(GL.TEXTURE_MIN_FILTER, GL.NEAREST_MIPMAP_NEAREST)
    if side := _FIRST_SIDES.get(step.levels):
        texture.store(0, texture.texels(layers, side, 0.0), as_color=step.levels.endswith("color"))
    if base or step.levels == "base-moved-back":
        texture.set(GL.TEXTURE_BASE_LEVEL, 1)
    for level in range(levels)[:: -1 if step.levels == "smallest-first" else 1]:
        depths = texture.texels(layers, _SIDE >> level, step.depth / 8)
        for x, y in _MARKS[level : level + 1]:
            depths[marked, slice(None) if is_line else slice(y - 1, y + 1), x - 1 : x + 1] = step.depth
        texture.store(base + level, depths)
    if step.levels == "base-moved-back":
        texture.set(GL.TEXTURE_BASE_LEVEL, 0)
    elif step.levels == "above-later":
        texture.store(0, texture.texels(layers, 2 * _SIDE, 0.0))
    elif step.levels == "grown-chain":
        texture.set(GL.TEXTURE_MAX_LEVEL, levels - 1)


def _call(overload: s.Overload, shape: s.TextureShape, compares: bool, column: int, is_far: bool) -> str:
    """The lookup, as it is to be made in that column of pixels."""
    function, is_cube, is_rect = overload.function, "Cube" in shape, shape == "2DRect"
    axes, gathers = 1 if "1D" in shape else 2, "Gather" in function
    level = int(not (is_rect or gathers))
    offset = (_FAR_OFFSET if is_far else _OFFSET)[:axes] if "Offset" in function else (0,) * axes
    texel = [mark - shift for mark, shift in zip(_MARKS[level], offset, strict=False)]
    layer = ["1"] * ("Array" in shape)
    last = [vector(list(map(str, offset)), "ivec")] * ("Offset" in function)
    if "Fetch" in function:
        arguments = [vector([*map(str, texel), *layer], "ivec"), *["1"] * level, *last]
        return f"{function}(image, {', '.join(arguments)}).r"

    # A cube's direction is twice the unit one, so that its face is 4 wide.
    unit = 1.0 if is_rect else (4 if is_cube else 1) / (_SIDE >> level)
    place = [str(x * unit - 2 * is_cube) for x in texel]
    if level and "Lod" not in function and "Grad" not in function:
        # Along one axis alone, for which section 8.14.1 allows no other scale. A bias makes up the level.
        place[0] = f"({place[0]} + (gl_FragCoord.x - {column}.5) * {unit / (1 + overload.extra)})"
    slopes = [[str(unit), "0.0"][:axes], ["0.0", str(unit)][-axes:]]
    if is_cube:
        place = ["-2.0", f"-({place[1]})", place[0]]
        slopes = [["0.0", t, u] for u, t in slopes]
    place += [f"{x}.0" for x in layer]
    if compares and not gathers:
        place += ["0.0"] * (shape == "1D") + ["reference"]
    if "Proj" in function:
        place += ["0.0"] * (3 - len(place)) * overload.wide + ["1.0"]
    arguments = [vector(place[:4]) + " * 2.0" * ("Proj" in function), *place[4:]]
    arguments += ["reference"] * (compares and gathers) + ["1.0"] * ("Lod" in function)
    if "Grad" in function:  # each gradient decides in half of the rows
        arguments += [f"{vector(slopes[0])} * low", f"{vector(slopes[1])} * (1.0 - low)"]
    if function.endswith("Offsets"):  # each gives the lower left of its four texels
        corners = (f"ivec2({offset[0] + x}, {offset[1] + y})" for x in (0, 1) for y in (0, 1))
        last = [f"ivec2[4]({', '.join(corners)})"]
    arguments += last + ["0" if gathers else "1.0"] * overload.extra
    call = f"{function}(image, {', '.join(arguments)})"
    return f"same({call})" if gathers else call if compares else f"{call}.r"


def lookups(step: s.ExpectMarkedTexels) -> Program:
    """Each column of pixels shows one overload. All are made everywhere, so that derivatives are defined."""
    return _lookups(step.family, step.shape, bool(step.func), tuple(step.overloads))


@functools.cache
def _lookups(
    family: s.LookupFamily, shape: s.TextureShape, compares: bool, overloads: tuple[s.Overload, ...]
) -> Program:
    statements = ["int column = int(gl_FragCoord.x);", "float low = float(gl_FragCoord.y < 2.0);"]
    statements += ["float found, shown = 0.0;"]
    for column, overload in enumerate(overloads):
        call = _call(overload, shape, compares, column, family == "far-offset")
        statements += [f"found = {call};", f"shown = column == {column} ? found : shown;"]
    declarations = "uniform float reference;\n" * compares + _SAME * family.startswith("gather")
    sampler = f"sampler{shape}{'Shadow' * compares}"
    program = bits_program(sampler, "shown", declarations, " ".join(statements))
    if family == "shadow-lod":
        return replace(program, extension=s.SHADOW_LOD)
    return replace(program, versions=(430, 320)) if family == "array-offset" else program
