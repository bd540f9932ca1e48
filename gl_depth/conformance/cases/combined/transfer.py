"""Each write of depth to a buffer, against each read or copy out of it."""

from ..named.vocabulary import *
from .family import PLACES, Family, target_for

_DEPTH = 0.7071
_PART, _SMALL = Rect(3, 5, 13, 11), Rect(2, 3, 7, 5)

_WRITES: dict[str, Step] = {
    "drawn": Draw(_DEPTH, _PART, slope=1 / 256),
    "cleared": Clear(DEPTH),
    "buffer-cleared": ClearBuffer(_DEPTH, 0x11),
    "texture-cleared": ClearTexture(_DEPTH),
    "part-cleared": ClearTexture(_DEPTH, _PART),
    "uploaded": Upload(_DEPTH, _SMALL, marked=True),
    "respecified": Upload(_DEPTH, None, marked=True),
    "layers-uploaded": Upload(_DEPTH, _SMALL, marked=True, every_layer=True),
    "layers-respecified": Upload(_DEPTH, None, marked=True, every_layer=True),
    "layers-cleared": ClearTexture(_DEPTH, every_layer=True),
    "layers-part-cleared": ClearTexture(_DEPTH, _PART, every_layer=True),
    "copied-anew": CopyNewTexture(ALL),
    "copied": CopyTexture(_PART, (9, 2)),
    "converted": CopyTexture(ALL),
    "image-copied": CopyImage(_PART, (9, 2)),
    "blitted": Blit(ALL, bits=BOTH),
    "part-blitted": Blit(_PART, (9, 2)),
    "flipped": Blit(_PART, (0, 1), BOTH, flipped=True),
    "mirrored": Blit(Rect(0, 0, 16, 14), (-3, 1), zoom=2, mirrored=True),
    "resolved": Blit(_PART),
    "spread": Blit(ALL),
    "pixels": DrawPixels(_DEPTH, _SMALL, marked=True),
    "zoomed-pixels": DrawPixels(_DEPTH, Rect(1, 2, 14, 10), marked=True, zoom=2),
    "stencil-pixels": DrawPixels(_DEPTH, _SMALL, 0x11, marked=True),
    "copied-pixels": CopyPixels(Rect(1, 4, 12, 9), (20, 7)),
    "copied-stencil-pixels": CopyPixels(Rect(1, 4, 12, 9), (20, 7), with_stencil=True),
}
_READS: dict[str, Step] = {
    "read": ExpectDepth(),
    "read-part": ExpectTransfer(rect=Rect(1, 2, 21, 13)),
    "get-image": ExpectTransfer(whole_texture=True),
    "fetch": ExpectDepth(sampled=True),
    "nearest": ExpectLookup(),
    "gather": ExpectLookup(lookup="gather"),
    "shadow": ExpectLookup(lookup="shadow"),
    "test": Draw(0.5, color=RED),
    "blit-out": Blit(ALL),
    "copy-out": CopyTexture(_PART, (1, 1)),
    "image-out": CopyImage(ALL),
}
_KINDS = {
    "own": None,
    "float": GL.FLOAT,
    "uint": GL.UNSIGNED_INT,
    "ushort": GL.UNSIGNED_SHORT,
    "ubyte": GL.UNSIGNED_BYTE,
    "int": GL.INT,
    "short": GL.SHORT,
    "24-8": GL.UNSIGNED_INT_24_8,
    "32f-8": GL.FLOAT_32_UNSIGNED_INT_24_8_REV,
}
# Each must stop some writes, and make no difference to the others.
_STATES: dict[str, Steps] = {
    "unhindered": [],
    "mask-off": [DepthMask(False)],
    "scissor": [Scissor(Rect(4, 4, 19, 9)), Enable(GL.SCISSOR_TEST)],
    "less": [DepthFunc(GL.LESS)],
    "narrow": [DepthRange(0.5, 0.25), Viewport(Rect(2, 1, 32, 20))],
    "stencil-off": [StencilMask(0), ColorMask((0, 0, 0, 0))],
    "offset": [PolygonOffset(0.0, 2048.0), Enable(GL.POLYGON_OFFSET_FILL), Enable(GL.CULL_FACE)],
}


def _with_data(step: Step, kind: GL | None, mode: TransferMode) -> Step | None:
    if kind is None and mode == "direct":
        return step
    if isinstance(step, DrawPixels) and kind and (kind in PACKED_KINDS) != (step.stencil is not None):
        return None
    if isinstance(step, ExpectTransfer):
        return replace(step, kind=kind or GL.FLOAT, mode=mode)
    return replace(step, kind=kind, mode=mode) if isinstance(step, (Upload, DrawPixels)) else None


def _with_source(target: Target, write: str) -> Target | None:
    target = replace(target, other=target.format)
    if write not in ("converted", "resolved", "spread"):
        return target
    if len(target.images) > 2 or (write == "spread") != (target.samples > 0):
        return None
    if write == "converted":
        return replace(target, other="d24s8" if target.format == "d32fs8" else "d32fs8")
    return replace(target, other_samples=4 - target.samples)


def _recipe(
    format: FormatName,
    attachment: dict[str, Any],
    start: Steps,
    write: str,
    kind_in: GL | None,
    mode_in: TransferMode,
    state: Steps,
    read: Step,
    kind_out: GL | None,
    mode_out: TransferMode,
) -> tuple[Target, Steps] | None:
    entry, leaving = _with_data(_WRITES[write], kind_in, mode_in), _with_data(read, kind_out, mode_out)
    target = target_for(format, attachment, (40, 24))
    if not (entry and leaving and target and (target := _with_source(target, write))):
        return None
    first, source, last = target.images[0], target.images[1], target.images[-1]
    is_copy = leaving.is_copy
    if not entry.applies(first, source) or not (
        leaving.applies(last, first) if is_copy else leaving.applies(first, source)
    ):
        return None
    if isinstance(leaving, Blit) and last.samples > first.samples:  # which "spread" covers
        return None
    if not is_copy and not entry.is_copy:
        target = replace(target, other=None)
    # Looking first leaves the driver a copy that can go stale. Then the source gets something to copy.
    looked = [leaving] if isinstance(leaving, Expectation) else []
    marked = [Bind(1), Draw(0.125, Rect(0, 0, 9, 8)), Bind(0)] if entry.is_copy else []
    steps = [*OVERWRITE, *marked, *start, *looked, ClearDepth(_DEPTH), *state, entry]
    if is_copy:
        return target, [*steps, Bind(len(target.images) - 1), leaving]
    return target, [*steps, *([] if looked else [DepthFunc(GL.LESS), DepthMask(True)]), leaving]


TRANSFER = Family(
    "transfer",
    "Depth that enters a buffer one way has the same value and place when it leaves by another.",
    {
        **PLACES,
        "start": {
            "from-drawn": [Draw(0.25, Rect(0, 0, 8, 24))],
            "from-1": [ClearDepth(1.0), Clear(BOTH)],
            "from-0": clear_to(0.0),
        },
        "write": {name: name for name in _WRITES},
        "kind_in": {f"in-{name}": kind for name, kind in _KINDS.items()},
        "mode_in": {f"in-{name}": name for name in get_args(BasicTransferMode)},
        "state": _STATES,
        "read": _READS,
        "kind_out": {f"out-{name}": kind for name, kind in _KINDS.items() if kind is not GL.FLOAT},
        "mode_out": {f"out-{name}": name for name in get_args(BasicTransferMode)},
    },
    _recipe,
)
