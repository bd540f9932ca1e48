"""How exactly depth is stored and read."""

import math

from .vocabulary import *

# Multiples of the golden ratio have busy low bits. Near 0, a float32 read shows single steps.
_BUSY = [(n * (math.sqrt(5) - 1) / 2) % 1 * scale for scale in (1, 2**-8) for n in range(1, 9)]
_NEAR_ENDS = [
    *(end for bits in (14, 16, 20, 22, 24) for end in (2.0**-bits, 1 - 2.0**-bits)),
    *(0.5 - 2**-25, 0.5, 0.5 + 2**-24, 1e-10, 1e-30, 1e-40, -0.0, 0.0, 1.0),
]
_VALUES = {"busy": _BUSY, "near-ends": _NEAR_ENDS}
_COARSE = [round(depth * 2**24) / 2**24 for depth in (*_BUSY, 2**-24, 2**-16, 1 - 2**-16, 1 - 2**-24)]
_FINE = [*_BUSY[8:], 1001.5 / 2**32, 1e-10]


def _column(index: int) -> Rect:
    return Rect(2 * index, 0, 2, 24)


@case(
    Rule.DEPTH_KEEPS_PRECISION,
    over=DEPTH_FORMATS + TEXTURES + varied(DEPTH_FORMATS, samples=4) + WINDOW,
    each=_VALUES,
)
def whole_clear(values: list[float]) -> Steps:
    """A whole clear keeps every bit that the format has."""
    return [step for depth in values for step in (*clear_to(depth), ExpectDepth(depth))]


@case(Rule.DEPTH_KEEPS_PRECISION, over=TEXTURES, each=_VALUES)
def whole_clear_as_sampled(values: list[float]) -> Steps:
    """A whole clear keeps every bit when a shader reads it. On ES that is the only read with no blit."""
    return [step for depth in values for step in (*clear_to(depth), ExpectDepth(depth, sampled=True))]


def _columns(write: Callable[[float, Rect], Steps], values: list[float]) -> Steps:
    written = [step for index, depth in enumerate(values) for step in write(depth, _column(index))]
    return [*written, ExpectDepth(values[0], _column(0))]


@case(
    Rule.DEPTH_KEEPS_PRECISION,
    over=DEPTH_FORMATS,
    each={x: CLEAR_FORMS[x] for x in ("clear", "depthf", "fv", "fi")},
)
def partial_clear(clear: ClearTo) -> Steps:
    """A scissored clear keeps 24 bits."""
    return _columns(lambda depth, box: scissored(box, *clear(depth)), _COARSE)


@case(Rule.DEPTH_KEEPS_PRECISION, over=DEPTH_FORMATS)
def partial_clear_near_zero() -> Steps:
    """A scissored clear keeps the finer steps that a 32-bit buffer has near 0, which reversed-Z needs."""
    return _columns(lambda depth, box: scissored(box, *clear_to(depth)), _FINE)


@case(
    Rule.DEPTH_KEEPS_PRECISION,
    over=DEPTH_FORMATS,
    each={"rasterized": "plain", "from-shader": "writes-depth"},
)
def drawn_depth(shader: str) -> Steps:
    """A draw keeps 24 bits, less what float32 arithmetic may lose."""
    return [*OVERWRITE, *_columns(lambda depth, rect: [Draw(depth, rect, shader=shader)], _COARSE)]


@case(Rule.DEPTH_KEEPS_PRECISION, over=DEPTH_FORMATS)
def shader_depth_near_zero() -> Steps:
    """gl_FragDepth keeps the finer steps that a 32-bit buffer has near 0."""
    return [*OVERWRITE, *_columns(lambda depth, rect: [Draw(depth, rect, shader="writes-depth")], _FINE)]


def _either_side(depth: float, apart: float) -> Steps:
    nearer = Draw(depth - apart, LEFT, shader="writes-depth")
    farther = Draw(depth + apart, RIGHT, shader="writes-depth")
    return [*clear_to(depth), TEST_ON, nearer, farther, ExpectColor(GREEN, LEFT), ExpectColor(BLUE, RIGHT)]


@case(Rule.DEPTH_KEEPS_PRECISION, over=DEPTH_FORMATS)
def test_tells_neighbours_apart(target: Target) -> Steps:
    """The test separates depths that are three steps apart."""
    return _either_side(0.25, 3 * 2.0 ** (-16 if target.format == "d16" else -24))


@case(Rule.DEPTH_KEEPS_PRECISION, over=DEPTH_FORMATS)
def test_sees_the_low_bits(target: Target) -> Steps:
    """Near 0, where the allowed error is least, the test separates depths that are a few steps apart."""
    return _either_side(2.0**-10, 2.0 ** (-14 if target.format == "d16" else -21))


@case(Rule.DEPTH_KEEPS_PRECISION, over=DEPTH_FORMATS)
def clear_near_one_is_not_one(target: Target) -> Steps:
    """A clear to a few steps below 1 is less than 1. The depth test checks this, since a read may round."""
    depth = 1 - 2.0 ** (-14 if target.format in ("d16", "d32f", "d32fs8") else -20)
    return [
        *clear_to(depth),
        TEST_ON,
        DepthFunc(GL.GREATER),
        Draw(1.0, shader="writes-depth"),
        ExpectColor(GREEN),
    ]


@case(Rule.DEPTH_KEEPS_PRECISION, over=STATE_ONLY, each=[x for x in GETTERS if x != "Boolean"])
def queried_value(getter: Getter) -> Steps:
    """A query of the clear value keeps every bit of a float32."""
    return [
        x for depth in _BUSY for x in (ClearDepth(depth), ExpectState(GL.DEPTH_CLEAR_VALUE, depth, getter))
    ]


@case(Rule.READS_MATCH_BUFFER, over=TEXTURES + varied(TEXTURES, samples=4))
def sampler_sees_each_clear() -> Steps:
    """A shader that samples the depth texture sees the second clear as well as the first."""
    steps: Steps = []
    for depth in (0.25, 0.75, 1.0, 0.0):
        steps += [*clear_to(depth), ExpectDepth(depth, sampled=True)]
    drawn = [*OVERWRITE, Draw(0.5, INNER), DepthMask(False), *clear_to(0.125), Draw(0.75)]
    return [*steps, *drawn, ExpectDepth(sampled=True)]


@case(
    Rule.READS_MATCH_BUFFER,
    over=[*KEY_FORMATS, Target(samples=4), *WINDOW, Target(storage="window", samples=4)],
)
def block_reads_are_not_stretched() -> Steps:
    """Reading a block gives the same pixels as reading each of its columns."""
    stripes = [Draw(0.125 + index / 32, _column(index)) for index in range(20)]
    singles = [ExpectDepth(0.125 + index / 32, Rect(2 * index, 7, 1, 1)) for index in (0, 9, 19)]
    return [*OVERWRITE, *stripes, ExpectDepth(rect=INNER), ExpectDepth(rect=BESIDE), *singles]


_TINY = 1e-10


@case(
    Rule.DEPTH_KEEPS_PRECISION,
    over=varied(FLOAT_FORMATS, storage="texture"),
    each={
        "upload": Upload(_TINY, INNER),
        "texture-clear": ClearTexture(_TINY, INNER),
        "copy": CopyTexture(INNER),
        "image-copy": CopyImage(INNER),
        "blit": Blit(INNER),
    },
)
def transfer_near_zero(transfer: Step) -> Steps:
    """Float depth does not pass through an integer on its way into a float buffer."""
    return [Bind(1), *clear_to(_TINY), Bind(0), transfer, ExpectDepth(_TINY, INNER)]
