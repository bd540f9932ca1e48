"""A depth texture as shaders see it."""

from .vocabulary import *

_KEY_TEXTURES = varied(KEY_FORMATS, storage="texture")
_TEXTURES = [*_KEY_TEXTURES, Target("d24", "mip"), Target("d32fs8", "mip")]
_REQUIRED = [x for x in FORMATS if x != "d32"]
_DRAWN = [*clear_to(0.75), *OVERWRITE, Draw(0.25, INNER)]
_WELL_INSIDE = Rect(5, 7, 8, 6)
_LOOKUPS = [lookup for lookup in get_args(Lookup) if lookup != "shadow"]


@case(Rule.SHADERS_SEE_DEPTH, over=_TEXTURES, each=_LOOKUPS, apis=("core", "es"))
def lookup_sees_and_compares(lookup: Lookup) -> Steps:
    """Each kind of lookup gives the depth of the base level, or with a comparison, 1 where that passes."""
    return [
        *_DRAWN,
        ExpectLookup(lookup=lookup),
        ExpectLookup(lookup=lookup, func=GL.GREATER),
        ExpectDepth(0.25, INNER),
    ]


@case(
    Rule.SHADERS_SEE_DEPTH,
    over=[*_KEY_TEXTURES, Target("d24", "layer"), Target("d16", "face", size=(40, 40))],
    apis=("core", "es"),
)
def shadow_lookup_compares(target: Target) -> Steps:
    """Each function compares the reference with the depth, and a fixed-point texture clamps it first."""
    ends = [*scissored(BESIDE, *clear_to(1.0)), *scissored(Rect(0, 0, 3, 3), *clear_to(0.0))]
    outside = [] if target.format == "d32f" else [(GL.LEQUAL, 1.5), (GL.GEQUAL, -0.5)]
    compared = [*((func, 0.5) for func in FUNCS.values()), (GL.EQUAL, 1.0), *outside]
    return [
        *_DRAWN,
        *ends,
        *(ExpectLookup(func=func, reference=x) for func, x in compared),
        ExpectDepth(0.25, INNER),
    ]


def _lookups_with(sampling: Sampling) -> Steps:
    rect = _WELL_INSIDE if sampling == "linear" else None
    funcs = [None] if sampling in ("swizzled", "alpha", "intensity", "luminance") else [None, GL.LESS]
    return [ExpectLookup(rect=rect, func=func, sampling=sampling) for func in funcs]


@case(
    Rule.SHADERS_SEE_DEPTH,
    over=[*_KEY_TEXTURES, Target("d24", "mip")],
    each=[x for x in get_args(Sampling) if x != "plain"],
)
def sampling_state_applies(sampling: Sampling) -> Steps:
    """Filters, borders, channels and sampler objects work on depth, as does sampling it while attached."""
    lookups = _lookups_with(sampling)
    cleared = [DepthMask(True), *clear_to(0.375), DepthMask(False), *lookups]
    return [*_DRAWN, DepthMask(False), *lookups, *cleared, ExpectDepth(0.375)]


@case(Rule.SHADERS_SEE_DEPTH, over=_KEY_TEXTURES, apis=("core", "es"))
def filtered_comparison_passes() -> Steps:
    """A filtered comparison gives 1 where every texel passes, and 0 where none does."""
    lookups = [
        ExpectLookup(rect=_WELL_INSIDE, func=func, reference=reference, sampling="linear")
        for func in (GL.LEQUAL, GL.GREATER)
        for reference in (0.125, 0.5)
    ]
    return [*_DRAWN, *lookups, ExpectDepth(0.25, INNER)]


def _unattached(shape: TextureShape, *formats: FormatName) -> list[ExpectUnattachedTexture]:
    """In each format a lookup, a comparison that passes and one that fails."""
    lookups = (None, 0.5), (GL.LESS, 0.3), (GL.LESS, 0.5)
    return [ExpectUnattachedTexture(0.4, format, shape, *x) for format in formats for x in lookups]


@case(Rule.SHADERS_SEE_DEPTH, over=ONE_FORMAT, each=get_args(TextureShape), apis=("core", "es"))
def unattached_texture_is_seen(shape: TextureShape) -> Steps:
    """A texture of each shape and format that was only ever uploaded samples and compares as it should."""
    steps = _unattached(shape, *(x for x in _REQUIRED if shape == "2D" or x in ("d16", "d24s8", "d32f")))
    gradients = [] if shape == "CubeArray" else [replace(step, by_gradient=True) for step in steps[-3:]]
    return [*steps, *gradients, ExpectDepth(START_DEPTH)]


_LOOKUP_SETS = {
    f"{family}-{shape.lower()}{'-shadow' * compares}".removeprefix("first-"): (family, shape, compares)
    for family in get_args(LookupFamily)
    for shape in get_args(TextureShape)
    for compares in (False, True)
    if overloads(family, shape, compares)
}


@case(Rule.SHADERS_SEE_DEPTH, over=ONE_FORMAT, each=_LOOKUP_SETS, apis=("core", "es"))
def every_function_finds_its_texel(family: LookupFamily, shape: TextureShape, compares: bool) -> Steps:
    """Each texture function heeds its level, bias, gradients, offsets and divisor, on each sampler type."""
    step = ExpectMarkedTexels(0.75, "d24s8", shape, GL.LESS if compares else None, family=family)
    return [step, *[replace(step, reference=0.875)] * compares, ExpectDepth(START_DEPTH)]


def _marked(levels: str) -> Steps:
    return [
        ExpectMarkedTexels(0.75, "d24s8", "2D", levels=levels),
        ExpectMarkedTexels(0.75, "d32f", "2DArray", GL.LESS, levels=levels),
        ExpectMarkedTexels(0.75, "d16", "Cube", GL.LESS, levels=levels),
        ExpectDepth(START_DEPTH),
    ]


@case(Rule.SHADERS_SEE_DEPTH, over=ONE_FORMAT, each=[x for x in LEVELS if x != "plain"], apis=("core", "es"))
def only_the_levels_in_use_matter(levels: str) -> Steps:
    """Lookups count from the base level, whatever lies below it and however the levels were given."""
    return _marked(levels)


@case(
    Rule.SHADERS_SEE_DEPTH,
    over=[Target(entry_points=x) for x in ("stored", "named-unbound", "viewed")],
    each=("plain", "above-larger"),
    apis=("core", "es"),
)
def immutable_levels_are_found(levels: str) -> Steps:
    """Lookups find their level in immutable storage and in views too."""
    return _marked(levels)


@case(
    Rule.SHADERS_SEE_DEPTH,
    over=ONE_FORMAT,
    each=[x for x in LEVELS if x.startswith(("above", "was"))],
    apis=("core",),
)
def base_level_keeps_its_depth(levels: str) -> Steps:
    """textureGather returns the base level's data, whatever was stored in level 0 before."""
    return [ExpectMarkedTexels(0.75, "d24s8", family="gather", levels=levels), ExpectDepth(START_DEPTH)]


@case_matrix(Rule.SHADERS_SEE_DEPTH)
def widest_format_is_no_exception() -> Variants:
    """Float depth with stencil, whose texels take 64 bits, has the comparisons and state of other formats."""
    target, end = Target("d32fs8", "texture"), ExpectDepth(0.25, INNER)
    yield "es", "functions", target, [*_DRAWN, *(ExpectLookup(func=x) for x in FUNCS.values()), end]
    groups: dict[str, list[Sampling]] = {
        "state": ["linear", "border", "swizzled", "sampler"],
        "modes": ["alpha", "intensity", "luminance"],
        "attached": ["attached"],
    }
    for label, group in groups.items():
        lookups = [lookup for sampling in group for lookup in _lookups_with(sampling)]
        api: Api = "compat" if label == "modes" else "core"
        yield api, label, target, [*_DRAWN, DepthMask(False), *lookups, end]


@case_matrix(Rule.SHADERS_SEE_DEPTH)
def arrays_and_cubes_take_any_format() -> Variants:
    """Uploaded arrays and cubes sample and compare in the two remaining formats too."""
    shapes: list[tuple[Api, TextureShape]] = [("core", "2DArray"), ("es", "Cube")]
    for api, shape in shapes:
        steps = _unattached(shape, "d24", "d32fs8")
        yield api, shape.lower(), ONE_FORMAT[0], [*steps, ExpectDepth(START_DEPTH)]


@case(Rule.SHADERS_SEE_DEPTH, over=ONE_FORMAT, each=("2D", "2DArray"), apis=("core",))
def border_is_compared(shape: TextureShape) -> Steps:
    """A border that is neither 0 nor 1 passes a nearer reference and fails a farther one, in each format."""
    formats = [x for x in _REQUIRED if shape == "2D" or x in ("d16", "d32fs8")]
    lookups = [ExpectBorder(0.4, x, shape, GL.LESS, reference) for x in formats for reference in (0.3, 0.5)]
    return [*lookups, ExpectDepth(START_DEPTH)]


@case(Rule.SHADERS_SEE_DEPTH, over=ONE_FORMAT, each=("2D", "2DArray", "Cube"), apis=("core", "es"))
def incomplete_texture_gives_zero(shape: TextureShape) -> Steps:
    """A texture that lacks an image gives 0, even to a comparison that its depth would pass."""
    funcs = [GL.LESS, None] if shape == "2D" else [GL.LESS]
    lookups = [ExpectIncomplete(0.75, "d24s8", shape, func, flaw=x) for func in funcs for x in FLAWS]
    return [*lookups, ExpectDepth(START_DEPTH)]
