"""Every way in which a fragment gets its depth or is discarded."""

from ..named.vocabulary import *
from .family import PLACES, Family, target_for

_Z = 0.6875  # inside the clip volume under either clip control, with room on both sides


class Discard(NamedTuple):
    """Discards some of a draw's fragments and spares others."""

    kill: str = "none"
    state: Callable[[Rect], Steps] = lambda rect: []
    needs_samples: bool = False


def _middle(rect: Rect) -> Rect:
    return Rect(rect.x + 3, rect.y + 1, rect.width - 8, rect.height - 3)


def _stencilled(rect: Rect) -> Steps:
    marked = scissored(_middle(rect), ClearStencil(1), Clear(STENCIL))
    return [*marked, Enable(GL.STENCIL_TEST), StencilFunc(GL.EQUAL, 1)]


_ALPHA_TEST: Steps = [AlphaFunc(GL.GREATER), Enable(GL.ALPHA_TEST)]
_DISCARDS = {
    "spared": Discard(),
    "discard": Discard("discard-stripes"),
    "alpha-test": Discard("alpha-stripes", lambda _: _ALPHA_TEST),
    "alpha-to-coverage": Discard("alpha-stripes", lambda _: [Enable(GL.SAMPLE_ALPHA_TO_COVERAGE)], True),
    "shader-mask": Discard("odd-samples", needs_samples=True),
    "sample-mask": Discard("none", lambda _: [SampleMaski(EVEN_SAMPLES), Enable(GL.SAMPLE_MASK)], True),
    "stipple": Discard("stipple"),
    "clip-plane": Discard("clip-left"),
    "scissor": Discard("none", lambda rect: [Scissor(_middle(rect)), Enable(GL.SCISSOR_TEST)]),
    "stencil-test": Discard("none", _stencilled),
}
# The state for two more draws, one nearer and one farther, in a colour whose alpha is 0.
_AFTERWARDS: dict[str, Steps] = {
    "again": [],
    "mask-off": [DepthMask(False)],
    "test-off": [Disable(GL.DEPTH_TEST)],
    "never": [DepthFunc(GL.NEVER)],
    "color-off": [ColorMask(BLACK)],
    "culled": [CullFace(GL.FRONT_AND_BACK), Enable(GL.CULL_FACE)],
    "no-raster": [Enable(GL.RASTERIZER_DISCARD)],
    "alpha-0": _ALPHA_TEST,
    "no-coverage": [SampleCoverage(0.0), Enable(GL.SAMPLE_COVERAGE)],
    "stencil-never": [Enable(GL.STENCIL_TEST), StencilFunc(GL.NEVER, 1)],
    "unmet": [ConditionFails(())],
}
_MAPPINGS: dict[str, Steps] = {
    "unmapped": [],
    "narrow": [DepthRange(0.25, 0.5)],
    "reversed": [DepthRange(1.0, 0.0)],
    "zero-to-one": [ClipControl(GL.ZERO_TO_ONE)],
    "upper-left": [ClipControl(GL.ZERO_TO_ONE, GL.UPPER_LEFT), DepthRange(0.75, 0.25)],
    "clamp": [Enable(GL.DEPTH_CLAMP)],
    "zero-to-one-clamp": [ClipControl(GL.ZERO_TO_ONE), Enable(GL.DEPTH_CLAMP), DepthRange(0.375, 0.625)],
    "narrow-clamp": [Enable(GL.DEPTH_CLAMP), DepthRange(0.625, 0.375)],
}
_OFFSETS: dict[str, Steps] = {
    "no-offset": [],
    "offset": [PolygonOffset(2.0, 2048.0), Enable(GL.POLYGON_OFFSET_FILL)],
    "line-offset": [
        PolygonOffset(2.0, 2048.0),
        Enable(GL.POLYGON_OFFSET_LINE),
        Enable(GL.POLYGON_OFFSET_POINT),
    ],
    "offset-clamp": [PolygonOffsetClamp(-1.0, -(2.0**30), -0.0625), Enable(GL.POLYGON_OFFSET_FILL)],
}
_BESIDES: dict[str, Steps] = {
    "alone": [],
    "counted": [],
    "blended": [Enable(GL.BLEND)],
    "sample-shading": [MinSampleShading(1.0), Enable(GL.SAMPLE_SHADING)],
    "stencil-ops": [Enable(GL.STENCIL_TEST), StencilOp(GL.KEEP, GL.INVERT, GL.INCR_WRAP)],
    "small-viewport": [Viewport(Rect(2, 1, 32, 20))],
    "flushed": [Flush()],
}
# The framebuffer's size, and what the draw covers: no whole tile, tiles of 64 and parts of others, or all.
_EXTENTS = {
    "small": ((40, 24), Rect(3, 2, 30, 20)),
    "tiles": ((136, 72), Rect(5, 0, 128, 70)),
    "whole": ((64, 64), Rect(0, 0, 64, 64)),
}


def _shaped(draw: Draw, shape: str, rect: Rect) -> Draw:
    if shape == "sloped":
        return replace(draw, slope=1 / 16 / 2 ** (rect.width - 1).bit_length())
    if shape == "through-planes":
        return replace(draw, z=draw.z - 1, slope=2 / 2 ** (rect.width - 1).bit_length())
    if shape in ("at-far", "at-near"):
        return replace(draw, z=float(shape == "at-far")) if draw.z == _Z else draw
    if shape == "perspective":
        corners = (
            (rect.x, rect.y, draw.z - 0.125, 1.0),
            (rect.right, rect.y + 3, draw.z, 4.0),
            (rect.x + 5, rect.top, draw.z + 0.125, 2.0),
        )
        return replace(draw, rect=None, corners=corners)
    return draw


def _can_combine(target: Target, draw: Draw, discard: Discard, state: Steps, shape: str) -> bool:
    """Besides what GL forbids, a value must be able to make a difference."""
    by_sample = [Enable(GL.SAMPLE_COVERAGE), Enable(GL.SAMPLE_SHADING)]
    needs_samples = (
        discard.needs_samples or draw.shader == "depth-per-sample" or any(x in state for x in by_sample)
    )
    is_flat = draw.shader in OWN_DEPTH or draw.is_image
    return draw.is_possible and not (
        (needs_samples and not target.samples)
        or (Enable(GL.STENCIL_TEST) in state and not target.images[0].has_stencil)
        or (draw.primitive.endswith("pixels") and (target.samples or target.whole.height > 40))
        or (is_flat and shape in ("sloped", "through-planes"))
        or (draw.primitive.endswith("points") and target.whole.height > 40)  # a vertex for each pixel
    )


def _recipe(
    format: FormatName,
    attachment: dict[str, Any],
    colors: Any,
    extent: str,
    start: float,
    primitive: str,
    shape: str,
    via: str,
    shader: str,
    discard: Discard,
    func: GL,
    mapping: Steps,
    offset: Steps,
    besides: str,
    afterwards: Steps,
) -> tuple[Target, Steps] | None:
    size, rect = _EXTENTS[extent]
    if not (target := target_for(format, attachment, size)):
        return None
    if shader == "two-sources":
        if colors == "two-colors":  # dual-source blending need not work with more than one
            return None
        mapping = [*mapping, Enable(GL.BLEND)]
    if colors != target.colors:
        if not target.color or target.storage == "window":
            return None
        target = replace(target, colors=colors)
    plain = Draw(_Z, rect, GREEN, primitive, shader, kill=discard.kill, via=via, counted=besides == "counted")
    draw, state = _shaped(plain, shape, rect), [*discard.state(rect), *mapping, *offset, *_BESIDES[besides]]
    if not _can_combine(target, draw, discard, state + afterwards, shape):
        return None
    # Bands that are nearer and farther than any draw, so that each comparison both passes and fails.
    bands = [Draw(z, Rect(0, y, target.size[0], 3), BLUE) for z, y in ((0.09375, 7), (0.96875, 12))]
    steps = [*clear_to(start), *OVERWRITE, *bands, *state]
    if func is GL.EQUAL:
        steps.append(replace(draw, color=WHITE, counted=False))
    steps += [DepthFunc(func), draw, *([ExpectCount()] if draw.counted else [])]
    # These cover the lower rows only, unless that would leave part of a tile, so the first draw still shows.
    lower = rect if extent == "whole" else Rect(*rect[:3], 11)
    more = [
        _shaped(replace(plain, z=_Z + step, rect=lower, color=RED), shape, lower) for step in (-0.125, 0.125)
    ]
    if extent == "whole":
        steps += [ExpectDepth(), ExpectColor()]
    if afterwards == _AFTERWARDS["unmet"]:
        return target, [*steps, ConditionFails((*(replace(x, counted=False) for x in more), Clear(DEPTH)))]
    return target, [*steps, *afterwards, *more, *([ExpectCount()] if draw.counted else [])]


def _labels(*names: str) -> dict[str, str]:
    return {name: name for name in names}


DRAW = Family(
    "draw",
    "A draw's fragments get the depth, and meet the fate, that each of its features says.",
    {
        **PLACES,
        "colors": _labels("one-color", "two-colors", "larger-color", "srgb-color", "float-color"),
        "extent": _labels(*_EXTENTS),
        "start": {"from-far": 0.9375, "from-1": 1.0, "from-0": 0.0},
        "primitive": _labels(*PRIMITIVES),
        "shape": _labels("flat", "sloped", "through-planes", "perspective", "at-far", "at-near"),
        "via": {f"via-{name}": name for name in VIAS},
        "shader": _labels(*(name for name in SHADERS if name not in ("discards", "depth-over-w"))),
        "discard": _DISCARDS,
        "func": {x: FUNCS[x] for x in ("less", "lequal", "greater", "gequal", "equal", "notequal", "always")},
        "mapping": _MAPPINGS,
        "offset": _OFFSETS,
        "besides": _labels(*_BESIDES),
        "afterwards": {f"then-{name}": state for name, state in _AFTERWARDS.items()},
    },
    _recipe,
)
