"""glBlitFramebuffer. The source is framebuffer 1."""

from ..._enums import GL
from ..case import START_DEPTH, case
from ..rules import Rule
from ..steps import (
    COLOR,
    STENCIL,
    Bind,
    Blit,
    Clear,
    DepthFunc,
    DepthMask,
    DepthRange,
    Draw,
    ExpectDepth,
    Steps,
    UnmaskedBlit,
)
from ..target import Rect, Target
from .common import DEPTH_FORMATS, INNER, LEFT, TEST_ON, TEXTURES, clear_to, scissored

_SOURCE = START_DEPTH - 1 / 16
_TARGETS = [*DEPTH_FORMATS, *TEXTURES, Target("d24s8", "mip"), Target("d32f", "layer")]


@case(Rule.BLIT_IGNORES_MASK, over=_TARGETS)
def ignores_mask(target: Target) -> Steps:
    """A blit copies depth with writes off, and leaves them off."""
    blitted = [DepthMask(False), UnmaskedBlit(target.whole), ExpectDepth(_SOURCE)]
    return [*blitted, *clear_to(0.25), ExpectDepth(_SOURCE)]


@case(Rule.BLIT_IGNORES_MASK, over=_TARGETS)
def obeys_scissor(target: Target) -> Steps:
    """A blit writes only inside the scissor box."""
    return [*scissored(INNER, Blit(target.whole)), ExpectDepth(_SOURCE, INNER)]


@case(Rule.BLIT_IGNORES_MASK, over=DEPTH_FORMATS)
def ignores_test_and_range() -> Steps:
    """A moved blit copies drawn and cleared depth unchanged, and no stencil or colour with it."""
    source = [Bind(1), Clear(STENCIL | COLOR), *clear_to(0.3), TEST_ON, Draw(0.125, INNER), Bind(0)]
    blitted = [DepthFunc(GL.NEVER), DepthRange(0.5, 0.75), Blit(LEFT, (17, 2))]
    return [*source, *blitted, ExpectDepth(0.125, Rect(20, 7, 13, 11))]
