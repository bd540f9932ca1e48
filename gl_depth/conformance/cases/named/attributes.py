"""Which attribute groups restore each piece of state, from the specification's state tables."""

from .vocabulary import *

_ALL_BITS = 0xFFFFFFFF
_SWITCHES = (*ATTRIBUTE_GROUPS[Bit.ENABLE_BIT], GL.RASTERIZER_DISCARD, GL.SAMPLE_MASK)
# Two calls that set the same state to different values.
_SETTINGS: dict[str, tuple[Call, Call]] = {
    **{x.name.lower().replace("_", "-"): (Enable(x), Disable(x)) for x in _SWITCHES if x is not GL.BLEND},
    "mask": (DepthMask(False), DepthMask(True)),
    "clear-value": (ClearDepth(0.25), ClearDepth(0.75)),
    "func": (DepthFunc(GL.NEVER), DepthFunc(GL.GEQUAL)),
    "range": (DepthRange(0.25, 0.5), DepthRange(0.75, 0.125)),
    "viewport": (Viewport(INNER), Viewport(BESIDE)),
    "clip-control": (ClipControl(GL.ZERO_TO_ONE, GL.UPPER_LEFT), ClipControl(GL.NEGATIVE_ONE_TO_ONE)),
    "culled-faces": (CullFace(GL.FRONT), CullFace(GL.BACK)),
    "offset": (PolygonOffset(1.0, 2.0), PolygonOffset(-4.0, -8.0)),
    "offset-clamp": (PolygonOffsetClamp(1.0, 2.0, 0.25), PolygonOffsetClamp(1.0, 2.0, -0.5)),
    "coverage": (SampleCoverage(0.0, True), SampleCoverage(1.0)),
    "shaded-samples": (MinSampleShading(1.0), MinSampleShading(0.0)),
    "scissor-box": (Scissor(INNER), Scissor(BESIDE)),
    "alpha-func": (AlphaFunc(GL.GREATER), AlphaFunc(GL.ALWAYS)),
    "scale": (PixelTransferf(GL.DEPTH_SCALE, 0.5), PixelTransferf(GL.DEPTH_SCALE, 2.0)),
    "bias": (PixelTransferf(GL.DEPTH_BIAS, 0.25), PixelTransferf(GL.DEPTH_BIAS, 0.5)),
}
_STENCIL_SETTINGS = {
    "func": (StencilFunc(GL.EQUAL, 0x11), StencilFunc(GL.NEVER, 0x22)),
    "op": (StencilOp(GL.REPLACE, GL.INVERT, GL.REPLACE), StencilOp(GL.INVERT, GL.REPLACE, GL.INVERT)),
    "mask": (StencilMask(0x0F), StencilMask(0x33)),
}


def _through_each_group(first: Call, second: Call) -> Steps:
    """Each of the state's own groups alone, and then all the others at once."""
    # glPolygonOffset sets the clamp too, which a driver without glPolygonOffsetClamp cannot report.
    names = [x for x in first.sets() if x is not GL.POLYGON_OFFSET_CLAMP or type(first) is not PolygonOffset]
    own = sorted(bit for bit, members in ATTRIBUTE_GROUPS.items() if names[0] in members)
    steps: Steps = []
    for bits in (*own, _ALL_BITS - sum(own)):
        for before, after in (first, second), (second, first):
            left = (before if bits in own else after).sets()
            steps += [before, PushAttrib(Bits(bits)), after, PopAttrib()]
            steps += [ExpectState(name, left[name]) for name in names]
    return steps


@case(Rule.ATTRIBUTES_RESTORE, over=STATE_ONLY, each=_SETTINGS)
def only_its_groups_restore(first: Call, second: Call) -> Steps:
    """The state is restored by each of its attribute groups, and by no other."""
    return _through_each_group(first, second)


@case(Rule.ATTRIBUTES_RESTORE, over=ONE_FORMAT, each=_STENCIL_SETTINGS)
def only_its_group_restores_stencil(first: Call, second: Call) -> Steps:
    """Stencil state is restored by GL_STENCIL_BUFFER_BIT, and by no other group."""
    return _through_each_group(first, second)


@case(
    Rule.ATTRIBUTES_RESTORE,
    over=ONE_FORMAT + WINDOW,
    each={
        "offset": (Bit.POLYGON_BIT, [Enable(GL.POLYGON_OFFSET_FILL)], [PolygonOffset(0.0, 2.0**23)]),
        "culling": (Bit.POLYGON_BIT, [CullFace(GL.FRONT_AND_BACK)], [Enable(GL.CULL_FACE)]),
        "scissor": (Bit.SCISSOR_BIT, [Scissor(LEFT), Enable(GL.SCISSOR_TEST)], [Scissor(BESIDE)]),
        "range": (Bit.VIEWPORT_BIT, [], [DepthRange(0.5, 1.0)]),
        "test": (Bit.ENABLE_BIT, [], [Disable(GL.DEPTH_TEST)]),
    },
)
def draw_uses_restored_group(bit: Bit, before: Steps, changes: Steps) -> Steps:
    """A draw after a pop uses the restored state, though the draw before it used other state."""
    pushed = [*OVERWRITE, *before, PushAttrib(Bits(bit)), *changes, Draw(0.5, INNER)]
    return [*pushed, PopAttrib(), Draw(0.25, INNER), ExpectDepth(0.25, INNER)]
