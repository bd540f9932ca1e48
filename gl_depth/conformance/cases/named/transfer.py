"""Uploads and reads in each type. `combined/transfer` pairs them with everything else."""

from .vocabulary import *

_IN_TEXTURES = [target for target in TEXTURES if target.format != "d32"]
_PLACES = [Rect(5 * index, 3, 4, 3) for index in range(len(FULL_SCALE))]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=_IN_TEXTURES, each={"middle": 0.6, "0": 0.0, "1": 1.0})
def uploads_in_each_type(depth: float) -> Steps:
    """Data of each type is converted to the texture's format."""
    uploads = [
        Upload(depth, place, kind, marked=True) for place, kind in zip(_PLACES, FULL_SCALE, strict=True)
    ]
    return [*uploads, ExpectDepth(depth, Rect(2, 4, 2, 2))]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=TEXTURES, each={"pixels": False, "image": True})
def reads_in_each_type(whole_texture: bool) -> Steps:
    """glReadPixels and glGetTexImage convert each format to each type, 0 and 1 included."""
    ends = [*scissored(INNER, *clear_to(1.0)), *scissored(Rect(20, 0, 3, 3), *clear_to(0.0))]
    reads = [ExpectTransfer(kind=kind, whole_texture=whole_texture) for kind in FULL_SCALE]
    return [*clear_to(0.3), *ends, *reads, ExpectDepth(1.0, INNER)]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=varied(KEY_FORMATS, storage="last-layer", size=(12, 8), color=False))
def reaches_the_last_layer() -> Steps:
    """Layer 255, the last that every driver must have, takes clears, draws and uploads."""
    written = [*clear_to(0.75), TEST_ON, Draw(0.25, Rect(0, 0, 4, 4)), Upload(0.5, Rect(6, 2, 3, 3))]
    return [*written, ExpectDepth(0.25, Rect(0, 0, 4, 4), sampled=True)]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=ONE_FORMAT)
def same_pixels_under_new_scale() -> Steps:
    """glDrawPixels applies the current scale and bias, though it was given the same data before."""
    drawn = [DrawPixels(0.75, Rect(0, 0, 8, 8)), DrawPixels(0.75, Rect(8, 0, 8, 8), mode="scaled")]
    return [*OVERWRITE, *drawn, ExpectDepth(0.5, Rect(8, 0, 8, 8))]


@case(
    Rule.TRANSFERS_KEEP_DEPTH,
    over=[
        *varied(KEY_FORMATS, storage="rectangle"),
        *varied(KEY_FORMATS, storage="cube-array", size=(24, 24)),
        *varied(KEY_FORMATS, storage="layer", samples=4),
    ],
)
def rarer_textures_hold_depth() -> Steps:
    """Rectangles, cube map arrays and multisample arrays take clears, draws and uploads."""
    written = [*clear_to(0.75), *scissored(Rect(0, 0, 3, 3), *clear_to(0.0)), TEST_ON, Draw(0.25, INNER)]
    return [*written, Upload(0.5, Rect(18, 0, 4, 4), marked=True), ExpectDepth(0.25, INNER)]


@case(
    Rule.TRANSFERS_KEEP_DEPTH,
    over=[Target("d16", "texture", size=(13, 6)), Target("d32f", "layer", size=(13, 6))],
    each=get_args(Packing),
    apis=("core", "es"),
)
def uploads_follow_the_packing(packing: Packing, target: Target) -> Steps:
    """Alignment, lengths, skips and a buffer's offset place the data, for a whole level and for part."""
    whole = Upload(0.75, None, mode=packing, marked=True, every_layer=target.storage == "layer")
    part = replace(whole, depth=0.5, rect=Rect(7, 1, 5, 4))
    return [whole, part, ExpectDepth(in_layer(0.5, target.images[0].layer), Rect(9, 3, 3, 2))]


@case(
    Rule.TRANSFERS_KEEP_DEPTH,
    over=[Target("d16", "texture", size=(13, 6)), Target("d24s8", "layer", size=(13, 6))],
    each=get_args(Packing),
    apis=("core",),
)
def reads_follow_the_packing(packing: Packing) -> Steps:
    """Alignment, lengths and skips also apply to reads. A buffer needs no room to pad its last row."""
    reads = [
        ExpectTransfer(kind=kind, mode=packing, whole_texture=whole)
        for kind in (GL.UNSIGNED_SHORT, GL.FLOAT, GL.UNSIGNED_INT_24_8)
        for whole in (False, True)
    ]
    marked = scissored(Rect(1, 2, 4, 3), *clear_to(0.25))
    return [*marked, *reads, ExpectTransfer(0.25, Rect(1, 2, 3, 3), mode=packing)]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=[Target("d16", "texture"), Target("d24s8", "texture")], apis=("core",))
def rows_may_overlap() -> Steps:
    """An upload takes a row length that is less than its width."""
    return [Upload(0.5, INNER, mode="overlapping-buffer"), ExpectDepth(0.5, INNER)]


@case(
    Rule.TRANSFERS_KEEP_DEPTH,
    over=[Target("d16", "texture"), Target("d24s8", "mip")],
    apis=("core",),
)
def rows_may_overlap_both_ways() -> Steps:
    """Reads take such a row length too, with a buffer or without, and so does an upload of a whole level."""
    steps: Steps = []
    for mode, depth in zip(get_args(Overlap), (0.2, 0.8), strict=True):
        steps.append(Upload(depth, None, mode=mode))
        for kind in (GL.UNSIGNED_SHORT, GL.FLOAT, GL.UNSIGNED_INT_24_8):
            read = ExpectTransfer(depth, INNER, kind=kind, mode=mode)
            steps += [read, replace(read, rect=None, whole_texture=True)]
    return steps


@case(Rule.TRANSFERS_KEEP_DEPTH, over=ONE_FORMAT)
def drawn_pixels_follow_the_packing() -> Steps:
    """glDrawPixels takes each alignment, length, skip and offset."""
    drawn = [
        DrawPixels(0.6, Rect(5 * n, 2, 5, 4), kind=GL.UNSIGNED_SHORT, mode=x, marked=x in get_args(Packing))
        for n, x in enumerate(get_args(Packing) + get_args(Overlap))
    ]
    return [*OVERWRITE, *drawn, ExpectDepth(0.6, Rect(0, 4, 40, 2))]
