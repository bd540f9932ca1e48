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
    """glDrawPixels applies the scale and bias of its own time, though it was given the same data before."""
    drawn = [DrawPixels(0.75, Rect(0, 0, 8, 8)), DrawPixels(0.75, Rect(8, 0, 8, 8), passage="scaled")]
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
