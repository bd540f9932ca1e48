"""Each kind of depth write, on each kind of texture."""

from itertools import cycle, islice
from typing import cast

from .vocabulary import *

# The cases of a kind go round these. Changing the cycle changes every case.
_MODES: tuple[TransferMode, ...] = (
    *("direct", "buffer", "padded", "unaligned", "aligned", "spaced"),
    *("unaligned-buffer", "aligned-buffer", "spaced-buffer"),
)
# Each kind, where it starts in that cycle, and its formats for core, ES and compat. Only compat has steps
# that need more than OpenGL 3.3.
_KINDS: list[tuple[Target, TransferMode, str, str, str]] = [
    (Target(storage="mip"), "direct", "d16 d24s8 d32f", "d16 d24s8", "d24s8 d32fs8 d24"),
    (Target(storage="layer"), "aligned", "d16 d24s8 d32fs8", "d32f d24", "d16 d24s8 d32f"),
    (Target(storage="mip-layer"), "spaced-buffer", "d32f d24", "d16 d32fs8", "d16 d24s8"),
    (Target(storage="face", size=(24, 24)), "padded", "d32fs8 d24", "d16 d24s8", "d16 d24s8 d32f"),
    (Target(storage="cube-array", size=(24, 24)), "buffer", "d32f", "d16", "d24s8"),
    (Target(storage="layered", color=False), "aligned-buffer", "d32fs8", "", "d16 d32f"),
    (Target(storage="rectangle"), "aligned", "d16", "", "d24s8 d32f"),
    (Target(storage="immutable"), "buffer", "", "d24", "d32f"),
    (Target(storage="texture"), "padded", "", "", "d24s8 d32fs8"),
    (Target(storage="texture", samples=4), "unaligned", "", "", "d16 d24s8"),
    (Target(storage="layer", samples=4), "aligned", "", "", "d24s8 d32f"),
]


def _fills(depth: float, mode: TransferMode) -> list[Step]:
    whole = [Upload(depth, None, mode=mode), ClearTexture(depth), Draw(depth), ClearBuffer(depth)]
    return [Upload(depth, ALL, mode=mode, marked=True), *whole]


def _parts(mode: TransferMode) -> list[Steps]:
    """Each writes a strip of its own, which the smallest level has room for."""
    strips = (Rect(x, 1, 2, 9) for x in range(1, 20, 2))
    return [
        [Blit(next(strips), bits=BOTH)],
        [Upload(0.3, next(strips), mode=mode, marked=True)],
        [CopyTexture(next(strips), (0, 1))],
        [ClearTexture(0.2, next(strips))],
        scissored(next(strips), ClearBuffer(0.1, 0x11)),
        [CopyImage(next(strips), (0, 2))],
        [Draw(0.4, next(strips))],
    ]


def _reads(target: Target, mode: TransferMode) -> Steps:
    reads: Steps = [ExpectTransfer(mode=mode, whole_texture=x) for x in (True, False)]
    if target.storage not in ("texture", "mip", "layer", "face"):  # others would need more shaders
        return [ExpectDepth(), *reads]
    # With the test off nothing is written, whatever the mask, so the texture may stay attached.
    attached = [Disable(GL.DEPTH_TEST), ExpectLookup(sampling="attached"), TEST_ON]
    return [ExpectDepth(sampled=True), *attached, *reads]


def _written_in_parts(api: Api, target: Target, modes: Iterator[TransferMode]) -> Steps:
    images = target.images
    own = range(len(images) - bool(target.other))  # the images of the texture itself

    def supported(steps: Steps, bound: int = 0) -> Steps:
        return [
            step
            for step in steps
            if step.applies(images[bound], images[(bound + 1) % len(images)])
            and api in apis_of(step.needs_on(target))
            and (api == "compat" or not _is_recent(step))
        ]

    steps = list(OVERWRITE)
    for turn, mode in zip(range(5), modes, strict=False):
        fills = [supported([_fills(0.9 - x / 16 - turn / 64, mode)[turn]], x) for x in own]
        if not all(fills):
            continue
        steps += [step for x in reversed(own) for step in (Bind(x), *fills[x])]
        parts = [x for x in map(supported, _parts(mode)) if x]
        steps += [step for n in range(len(parts)) for step in parts[(n + turn) % len(parts)]]
        steps += [*supported(_reads(target, mode)), *clear_to(0.5)]
        steps += [step for x in own[1:] for step in (Bind(x), ExpectDepth())]
    steps += [Bind(own[-1]), *supported([Blit(INNER, bits=BOTH)], own[-1]), ExpectDepth()]
    steps += [Bind(0), ExpectDepth(0.5, Rect(0, 0, 2, 2))]
    if generated := supported([GenerateMipmap()]):
        steps += [Bind(1), Upload(0.7, ALL), Bind(0), *generated, *supported(_reads(target, "direct"))]
    return [*steps, DepthFunc(GL.LESS), Draw(0.6, color=RED)]


def _is_recent(step: Step) -> bool:
    return isinstance(step, (ClearTexture, CopyImage)) or vars(step).get("sampling") == "attached"


@case_matrix(Rule.TRANSFERS_KEEP_DEPTH)
def every_way_in() -> Variants:
    """Each write reaches its own part of one image, and spares the others however they were filled."""
    apis: tuple[Api, ...] = ("core", "es", "compat")
    for kind, first, *lists in _KINDS:
        modes = islice(cycle(_MODES), _MODES.index(first), None)
        for api, names in zip(apis, lists, strict=True):
            for format in cast("list[FormatName]", names.split()):
                target = replace(kind, format=format, other=None if kind.storage == "mip" else format)
                if len(kind.images) > 1 and target.other and not kind.samples:
                    target = replace(target, other_samples=4)  # so that the last blit resolves
                yield api, "parts", target, _written_in_parts(api, target, modes)


@case_matrix(Rule.BLIT_IGNORES_MASK)
def between_rarer_images() -> Variants:
    """Depth is resolved into any level, face or layer, and copied from one to another."""
    formats: tuple[FormatName, ...] = ("d16", "d24s8", "d32f", "d32fs8")
    plans: list[tuple[Api, FormatName, int | None]] = [
        *((api, format, 4) for api in ("core", "es") for format in formats),
        ("core", "d32fs8", None),
        ("es", "d16", None),
    ]
    for api, format, samples in plans:
        target = Target(format, size=(24, 24), other=format, other_samples=samples)
        attachment_kinds = [AttachKind(x) for x in ("last-level", "face-level", "layer-level", "lone-level")]
        steps = list(OVERWRITE)
        for turn, attaching in enumerate(attachment_kinds):
            depth = 0.5 - turn / 16
            steps += [Bind(1), *[attachment_kinds[turn - 1]] * (not samples), ClearBuffer(depth, turn)]
            steps += [Bind(0), attaching, ClearBuffer(0.75, 0x11), Blit(INNER, bits=BOTH)]
            steps += [ExpectDepth(), Blit(target.whole), ExpectDepth(depth)]
        yield api, "levels", target, steps
