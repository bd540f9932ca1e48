"""The same few scenes, through each entry-point variant."""

from gl_depth.conformance.language.entry_points import ENTRY_POINT_VARIANTS, EntryPointVariant, Subject

from .vocabulary import *

_FACE = Target("d24s8", "face", size=(40, 40))
_RENDERBUFFER, _TEXTURE, _MIP = Target("d24s8"), Target("d24s8", "texture"), Target("d32f", "mip")
_ARRAY, _CUBE_ARRAY = Target("d32fs8", "mip-layer"), Target("d16", "cube-array", size=(40, 40))
_RENDERBUFFERS = [_RENDERBUFFER, Target("d32f", color=False), Target("d24s8", samples=4)]
_FLAT = [_TEXTURE, _MIP, Target("d24", "rectangle")]
_SAMPLES = [Target("d24s8", "texture", samples=4)]
_ARRAYS = [_ARRAY, Target("d24s8", "layered", color=False), _CUBE_ARRAY, Target("d24s8", "layer", samples=4)]
# Large enough that a write to the wrong level leaves the texture's memory.
_LARGE_ARRAY = replace(_ARRAY, size=(128, 128))
_TEXTURES = [*_FLAT, *_SAMPLES, _FACE, *_ARRAYS]
_EVERY_KIND = [*_RENDERBUFFERS, *_TEXTURES, *WINDOW]
# The attachments that a variant or its first rewriter affects, where that is not all of them.
_AFFECTED: dict[str, Callable[[Target], bool]] = {
    "Apart": lambda x: x.images[0].has_stencil and x.storage != "window",
    "created-2d": lambda x: x in (_TEXTURE, _MIP),
    "created-array": lambda x: x == _ARRAY,
    "created-cube": lambda x: x == _FACE,
    "FaceAsLayer": lambda x: x.storage == "face",
    "Immutable": lambda x: x.images[0].is_texture,
    "InvalidateTexture": lambda x: x.images[0].is_texture and x.storage != "layered",
    "OldNamed": lambda x: x.storage != "window",
    "SubImage": lambda x: x.images[0].is_texture,
    "Unsized": lambda x: not x.samples and x.storage != "window",
    "ViaRead": lambda x: x.storage != "window",
    "View": lambda x: x.images[0].is_texture,
    "Whole": lambda x: x in _FLAT + _SAMPLES,
    "ZeroSamples": lambda x: x.storage == "renderbuffer" and not x.samples,
}


def _in_variants(kinds: list[Target], *subjects: Subject) -> list[Target]:
    def targets(label: str, variant: EntryPointVariant) -> Iterator[Target]:
        # Calls by name reach every kind, whatever comes before them.
        first = "Named" if label == "named-unbound" else variant.changes[0].split()[0]
        for kind in filter(_AFFECTED.get(label, _AFFECTED.get(first)), kinds):
            if first == "Unsized":  # which has no float form
                kind = replace(kind, format="d24s8" if kind.images[0].is_packed else "d24")
            yield replace(kind, entry_points=label)

    return [
        x
        for label, variant in ENTRY_POINT_VARIANTS.items()
        if variant.subject in subjects
        for x in targets(label, variant)
    ]


@case(Rule.SPELLINGS_AGREE, over=_in_variants(_EVERY_KIND, "images", "attaching"))
def images_hold_depth(target: Target) -> Steps:
    """However an image is made and attached, it is cleared, tested, blitted and invalidated alike."""
    can_blit = target.storage != "window" and not target.samples and target.entry_points != "unsized"
    return [
        ClearBuffer(0.875, 0x3C),
        *scissored(LEFT, ClearBuffer(0.5)),
        TEST_ON,
        Draw(0.75),
        ExpectDepth(0.75, RIGHT),
        *[Blit(INNER, (2, 1))] * can_blit,
        ExpectDepth(sampled=True),
    ]


@case(
    Rule.SPELLINGS_AGREE,
    over=_in_variants(_EVERY_KIND, "discards") + varied(_EVERY_KIND, entry_points="named-unbound"),
)
def invalidation_spares_the_rest() -> Steps:
    """Whichever call invalidates some contents, the rest is kept, and so is what is written next."""
    return [
        Invalidate(color=True),
        Invalidate(rect=INNER),
        ExpectDepth(START_DEPTH, BESIDE),
        Invalidate(),
        ClearBuffer(0.5, 0x3C),
        TEST_ON,
        Draw(0.25, INNER),
        ExpectDepth(0.25, INNER),
    ]


@case(
    Rule.SPELLINGS_AGREE,
    over=_in_variants([x for x in _EVERY_KIND if not x.samples], "images", "reads"),
)
def transfers_keep_depth(target: Target) -> Steps:
    """However depth is uploaded, copied and read, it keeps its value and its place."""
    anew = [CopyNewTexture(target.whole), ExpectDepth(), Upload(0.875, None)]
    packed = GL.UNSIGNED_INT_24_8
    return [
        *anew * (target.entry_points != "unsized"),  # whose new storage may have another size
        *scissored(BESIDE, *clear_to(0.25)),
        Upload(0.5, INNER, marked=True),
        CopyTexture(Rect(1, 1, 6, 3), (2, 17)),
        ExpectTransfer(0.25, BESIDE),
        ExpectTransfer(kind=packed, mode="buffer"),
        ExpectTransfer(whole_texture=True),
        ExpectTransfer(kind=packed, whole_texture=True),
    ]


@case(
    Rule.SPELLINGS_AGREE,
    over=[
        replace(x, entry_points=y)
        for y in ("stored", "viewed")
        for x in (_TEXTURE, _MIP, _FACE, _LARGE_ARRAY)
    ],
)
def texture_commands_find_the_image() -> Steps:
    """However a texture got its storage, commands that name it reach the right level and layer."""
    cleared = [ClearTexture(0.875, every_layer=True), ClearTexture(0.75), ClearTexture(0.25, INNER)]
    return [*cleared, CopyImage(Rect(1, 1, 6, 3), (2, 17)), ExpectDepth(0.25, INNER)]


@case(
    Rule.SPELLINGS_AGREE,
    over=[Target(entry_points=x) for x in ("stored", "named-unbound", "named-ext", "unit-ext")],
)
def lines_are_uploaded() -> Steps:
    """However a 1D texture is made, it holds its depth."""
    return [*(ExpectUnattachedTexture(0.4, "d16", x) for x in ("1D", "1DArray")), ExpectDepth(START_DEPTH)]


@case(Rule.SPELLINGS_AGREE, over=_in_variants([_RENDERBUFFER, _MIP, *_SAMPLES, *WINDOW], "state"))
def state_applies() -> Steps:
    """However the range, the viewport and the scissor are set, they bear on draws and clears alike."""
    return [
        *scissored(BESIDE, *clear_to(0.875)),
        *OVERWRITE,
        DepthRange(0.75, 0.25),
        *scissored(INNER, Draw(0.25)),
        Viewport(RIGHT),
        DepthRange(0.0, 0.5),
        Draw(0.5, Rect(24, 4, 8, 8)),
        ExpectDepth(0.25, Rect(24, 4, 8, 8)),
    ]


@case(Rule.SPELLINGS_AGREE, over=_in_variants([_TEXTURE], "parameters"))
def parameters_apply() -> Steps:
    """However a texture or a sampler is told to compare, it does."""
    lookups = [ExpectLookup(func=GL.GREATER), ExpectLookup(func=GL.LESS, sampling="sampler")]
    return [*scissored(INNER, *clear_to(0.25)), *lookups, ExpectDepth(0.25, INNER)]


@case(Rule.SPELLINGS_AGREE, over=_in_variants([Target("d24s8"), *WINDOW], "draws"))
def draws_are_tested() -> Steps:
    """Each draw command sees the depth state that was set just before it."""
    return [
        TEST_ON,
        Draw(0.25, INNER),
        DepthMask(False),
        Draw(0.5, color=RED),
        DepthMask(True),
        DepthFunc(GL.GREATER),
        DepthRange(0.5, 1.0),
        Draw(0.5, BESIDE),
        ExpectDepth(0.25, INNER),
        ExpectDepth(0.75, BESIDE),
    ]


@case(
    Rule.SPELLINGS_AGREE,
    over=[replace(x, entry_points=y) for y in ("stored", "named") for x in (_FACE, _ARRAY, _CUBE_ARRAY)],
)
def every_layer_is_attached() -> Steps:
    """A cube map, an array of them or a level of an array is attached whole, and cleared whole."""
    return [ClearLayered(0.875), ExpectDepth(0.875)]
