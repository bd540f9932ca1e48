"""glBlitFramebuffer. The source is framebuffer 1."""

from .vocabulary import *

_TARGETS = [*DEPTH_FORMATS, *TEXTURES, Target("d24s8", "mip"), Target("d32f", "layer")]


@case(Rule.BLIT_IGNORES_MASK, over=_TARGETS)
def ignores_mask(target: Target) -> Steps:
    """A blit copies depth with writes off, and leaves them off."""
    blitted = [DepthMask(False), UnmaskedBlit(target.whole), ExpectDepth(NEXT_DEPTH)]
    return [*blitted, *clear_to(0.25), ExpectDepth(NEXT_DEPTH)]


@case(Rule.BLIT_IGNORES_MASK, over=_TARGETS)
def obeys_scissor(target: Target) -> Steps:
    """A blit writes only inside the scissor box."""
    return [*scissored(INNER, Blit(target.whole)), ExpectDepth(NEXT_DEPTH, INNER)]


@case(Rule.BLIT_IGNORES_MASK, over=DEPTH_FORMATS)
def ignores_test_and_range() -> Steps:
    """A moved blit copies drawn and cleared depth unchanged, and no stencil or colour with it."""
    source = [Bind(1), Clear(STENCIL | COLOR), *clear_to(0.3), TEST_ON, Draw(0.125, INNER), Bind(0)]
    blitted = [DepthFunc(GL.NEVER), DepthRange(0.5, 0.75), Blit(LEFT, (17, 2))]
    return [*source, *blitted, ExpectDepth(0.125, Rect(20, 7, 13, 11))]


@case(Rule.BLIT_IGNORES_MASK, over=KEY_FORMATS)
def copies_named_buffers_only() -> Steps:
    """A blit of colour and stencil leaves depth alone."""
    return [Blit(LEFT, bits=COLOR), Blit(RIGHT, bits=COLOR | STENCIL), ExpectDepth(START_DEPTH)]


@case(
    Rule.BLIT_IGNORES_MASK,
    over=KEY_FORMATS,
    each={"flipped": (1, True, Rect(2, 8, 5, 3)), "enlarged": (2, False, Rect(2, 1, 10, 6))},
)
def maps_the_rectangle(zoom: int, flipped: bool, corner: Rect) -> Steps:
    """Depth is flipped and enlarged as the two rectangles say."""
    source = [Bind(1), *scissored(Rect(0, 0, 5, 3), *clear_to(0.25)), Bind(0)]
    return [*source, Blit(Rect(0, 0, 16, 10), (2, 1), DEPTH, zoom, flipped), ExpectDepth(0.25, corner)]


@case(Rule.BLIT_IGNORES_MASK, over=PACKED_FORMATS)
def enlarges_both_planes() -> Steps:
    """Depth and stencil that are enlarged together stay aligned."""
    source = [Bind(1), *scissored(Rect(0, 0, 5, 3), ClearBuffer(0.25, 0x11)), Bind(0)]
    return [*source, Blit(Rect(0, 0, 16, 10), (2, 1), BOTH, 2), ExpectDepth(0.25, Rect(2, 1, 10, 6))]


@case(Rule.BLIT_IGNORES_MASK, over=KEY_FORMATS)
def shrinks_without_filtering() -> Steps:
    """Depth that is halved in size keeps its values."""
    source = [Bind(1), *scissored(Rect(4, 2, 8, 6), *clear_to(0.25)), Bind(0)]
    return [*source, Blit(Rect(0, 0, 32, 20), (3, 1), zoom=0.5), ExpectDepth(0.25, Rect(5, 2, 4, 3))]


@case(
    Rule.BLIT_IGNORES_MASK,
    over=[Target("d24s8"), Target("d32f")],
    each={"low": (Rect(-9, -4, 30, 22), (10, 5)), "high": (Rect(2, 3, 50, 30), (-1, -2))},
    apis=("core", "es"),
)
def overhanging_source_keeps_its_place(rect: Rect, shift: tuple[int, int]) -> Steps:
    """A source that reaches outside its framebuffer is neither stretched nor moved."""
    source = [Bind(1), *scissored(INNER, *clear_to(0.25)), Bind(0)]
    return [*source, OverhangingBlit(rect, shift), ExpectDepth(0.25, INNER.moved(*shift))]


@case(
    Rule.BLIT_IGNORES_MASK,
    over=[
        Target("d24s8", "layer", other="d24s8", other_samples=4),
        Target("d32f", "face", size=(40, 40), other="d32f", other_samples=4),
    ],
    apis=("core", "es"),
)
def resolves_into_part_of_a_texture(target: Target) -> Steps:
    """Samples are resolved into one layer or face, and no other."""
    source = len(target.images) - 1
    cleared = [Bind(source), *clear_to(0.125)]
    return [*cleared, Bind(source - 1), Blit(target.whole), ExpectDepth(0.125)]
