"""The depth range, depth clamp, clip control and polygon offset."""

from .vocabulary import *

# The range that is set, and where it puts a z of 0.25.
_RANGES = {
    "narrow": (DepthRange(0.25, 0.75), 0.375),
    "reversed": (DepthRange(1.0, 0.0), 0.75),
    "collapsed": (DepthRange(0.5, 0.5), 0.5),
    "outside": (DepthRange(-1.0, 3.0), 0.25),
    "rangef": (DepthRangef(0.5, 0.0), 0.375),
    "indexed": (DepthRangeIndexed(0.5, 1.0), 0.625),
    "rangef-outside": (DepthRangef(2.0, -2.0), 0.75),
}


@case(Rule.RANGE_MAPS_DEPTH, over=STATE_ONLY, untouched=True)
def starts_at_zero_to_one() -> Steps:
    """A new context has the range 0 to 1."""
    return [ExpectState(GL.DEPTH_RANGE, (0.0, 1.0))]


@case(Rule.RANGE_MAPS_DEPTH, over=STATE_ONLY, each=GETTERS)
def is_reported(getter: Getter) -> Steps:
    """The query gives near and far in order, reversed or not."""
    reversed_range = [DepthRange(1.0, 0.0), ExpectState(GL.DEPTH_RANGE, (1.0, 0.0), getter)]
    return [DepthRange(0.25, 0.7), ExpectState(GL.DEPTH_RANGE, (0.25, 0.7), getter), *reversed_range]


@case(Rule.RANGE_MAPS_DEPTH, over=KEY_FORMATS + WINDOW, each=_RANGES)
def maps_depth(call: Step, depth: float) -> Steps:
    """A new range moves the next draw's depth, and not the last one's."""
    return [*OVERWRITE, Draw(0.25, LEFT), call, Draw(0.25, RIGHT), ExpectDepth(depth, RIGHT)]


@case(Rule.RANGE_MAPS_DEPTH, over=KEY_FORMATS)
def spares_shader_depth() -> Steps:
    """The range does not apply to gl_FragDepth."""
    return [*OVERWRITE, DepthRange(0.5, 0.75), Draw(0.25, shader="writes-depth"), ExpectDepth(0.25)]


@case(Rule.RANGE_MAPS_DEPTH, over=KEY_FORMATS)
def clip_control_acts_at_once() -> Steps:
    """glClipControl changes the very next draw, without a glDepthRange after it."""
    changed = [ClipControl(GL.ZERO_TO_ONE), Draw(0.75, INNER), Draw(0.25, INNER)]
    back = [ClipControl(GL.NEGATIVE_ONE_TO_ONE), Draw(0.875, BESIDE)]
    return [*OVERWRITE, Draw(0.75), *changed, *back, ExpectDepth(0.5, INNER), ExpectDepth(0.875, BESIDE)]


@case(
    Rule.DEPTH_IS_CLAMPED,
    over=KEY_FORMATS,
    each={"full": (0.0, 1.0), "narrow": (0.25, 0.75), "reversed": (0.75, 0.25)},
)
def clamp_limits_to_range(near: float, far: float) -> Steps:
    """Geometry beyond either plane is drawn at that plane's end of the range, if the mask allows."""
    clamped = [
        *OVERWRITE,
        Enable(GL.DEPTH_CLAMP),
        DepthRange(near, far),
        Draw(-0.25, INNER),
        Draw(1.25, BESIDE),
    ]
    return [*clamped, DepthMask(False), Draw(2.0), ExpectDepth(near, INNER), ExpectDepth(far, BESIDE)]


@case(Rule.DEPTH_IS_CLAMPED, over=DEPTH_FORMATS)
def shader_depth_is_clamped() -> Steps:
    """gl_FragDepth outside [0, 1] is clamped, on float buffers too."""
    drawn = [Draw(-0.5, LEFT, shader="writes-depth"), Draw(1.5, RIGHT, shader="writes-depth")]
    return [*OVERWRITE, *drawn, ExpectDepth(0.0, LEFT), ExpectDepth(1.0, RIGHT)]


@case(Rule.OFFSET_MOVES_DEPTH, over=KEY_FORMATS + WINDOW)
def offset_follows_slope() -> Steps:
    """The factor adds that many times the slope, and only while the offset is enabled."""
    plain = [*OVERWRITE, PolygonOffset(4.0, 0.0), Draw(0.25, LEFT, slope=1 / 256)]
    moved = [Enable(GL.POLYGON_OFFSET_FILL), Draw(0.25, RIGHT, slope=1 / 256)]
    return [
        *plain,
        *moved,
        ExpectDepth(0.25 + 0.5 / 256, Rect(0, 0, 1, 24)),
        ExpectDepth(0.25 + 4.5 / 256, Rect(20, 0, 1, 24)),
    ]


@case(Rule.OFFSET_MOVES_DEPTH, over=DEPTH_FORMATS)
def offset_units_pick_the_winner(target: Target) -> Steps:
    """Negative units move a polygon nearer, and positive ones farther."""
    units = 2.0 ** (21 if target.format == "d32" else 13)  # enough of the least unit to outweigh rounding
    nearer = [PolygonOffset(0.0, -units), Draw(START_DEPTH, LEFT)]
    farther = [PolygonOffset(0.0, units), Draw(START_DEPTH, RIGHT)]
    drawn = [TEST_ON, Enable(GL.POLYGON_OFFSET_FILL), *nearer, *farther]
    return [*drawn, ExpectColor(GREEN, LEFT), ExpectColor(START_COLOR, RIGHT)]


@case(
    Rule.OFFSET_MOVES_DEPTH,
    over=[*KEY_FORMATS, Target("d24"), Target("d32fs8"), *WINDOW],
    each={"flat": 0.0, "sloped": 1 / 512},
)
def decal_wins_by_a_few_units(slope: float) -> Steps:
    """A few units are enough to separate two polygons that are otherwise the same, in any format."""
    wall, decal = Draw(0.3, INNER, BLUE, slope=slope), Draw(0.3, INNER, slope=slope)
    behind = [PolygonOffset(0.0, 4.0), DepthFunc(GL.LEQUAL), replace(decal, color=RED)]
    return [
        TEST_ON,
        wall,
        Enable(GL.POLYGON_OFFSET_FILL),
        PolygonOffset(0.0, -4.0),
        decal,
        *behind,
        ExpectColor(GREEN, INNER),
    ]


@case(Rule.RANGE_MAPS_DEPTH, over=KEY_FORMATS + WINDOW)
def perspective_triangles_cross() -> Steps:
    """Depth is linear across the window whatever w is, so two triangles cross where their planes do."""
    first = Draw(0.0, corners=((-8, -8, 0.1, 1.0), (120, -8, 0.9, 8.0), (-8, 80, 0.1, 0.5)))
    second = Draw(0.0, color=RED, corners=((56, -8, 0.15, 3.0), (56, 80, 0.15, 1.0), (-72, -8, 0.55, 0.25)))
    return [
        TEST_ON,
        first,
        second,
        ExpectColor(GREEN, Rect(0, 0, 18, 24)),
        ExpectColor(RED, Rect(22, 0, 18, 24)),
    ]


@case(Rule.OFFSET_MOVES_DEPTH, over=KEY_FORMATS, each=("points", "lines"))
def offset_spares(primitive: str) -> Steps:
    """Points and lines get no offset, even straight after a sloping polygon that did."""
    offset = [PolygonOffset(1.0, 4096.0), Enable(GL.POLYGON_OFFSET_FILL), Draw(0.25, slope=1 / 128)]
    return [
        *OVERWRITE,
        *offset,
        Draw(0.125, INNER, primitive=primitive),
        ExpectDepth(0.125, Rect(5, 7, 8, 6)),
    ]


_OFFSET_SWITCHES = {
    "triangles": GL.POLYGON_OFFSET_FILL,
    "polygon-lines": GL.POLYGON_OFFSET_LINE,
    "polygon-points": GL.POLYGON_OFFSET_POINT,
}


@case(
    Rule.OFFSET_MOVES_DEPTH,
    over=[Target("d16"), Target("d32f")],
    each=[x for x in _OFFSET_SWITCHES if x != "triangles"],
    apis=("core",),
)
def unfilled_polygons_are_offset(primitive: str) -> Steps:
    """Outlines and corners get the factor and the units from their own switch, and from neither other."""
    own = _OFFSET_SWITCHES[primitive]
    steps: Steps = [*OVERWRITE, Enable(own)]
    # Each term moves depth much farther than a line or a point may stray.
    for row, terms in enumerate([(64.0, 0.0), (-64.0, 0.0), (0.0, 2.0**13)]):
        draw = Draw(0.5, Rect(2, 1 + 8 * row, 16, 7), primitive=primitive, slope=1 / 512 if terms[0] else 0)
        steps += [PolygonOffset(*terms), draw]
    steps += [Disable(own), *(Enable(x) for x in _OFFSET_SWITCHES.values() if x is not own)]
    return [*steps, Draw(0.25, BESIDE, primitive=primitive), ExpectDepth(0.25, Rect(25, 6, 8, 8))]


@case(
    Rule.OFFSET_MOVES_DEPTH,
    over=ONE_FORMAT,
    each=[x for x in _OFFSET_SWITCHES if x != "triangles"],
    apis=("core",),
)
def unfilled_offset_is_clamped(primitive: str) -> Steps:
    """The clamp limits the offset of outlines and corners in each direction."""
    steps: Steps = [*OVERWRITE, Enable(_OFFSET_SWITCHES[primitive])]
    for sign, rect in ((1, INNER), (-1, BESIDE)):
        steps += [PolygonOffsetClamp(0.0, sign * 2.0**30, sign / 8), Draw(0.5, rect, primitive=primitive)]
    return [*steps, ExpectDepth(0.375, Rect(25, 6, 8, 8))]


@case(Rule.RANGE_MAPS_DEPTH, over=PACKED_FORMATS)
def shader_sees_the_range() -> Steps:
    """gl_DepthRange holds the app's range, even after a clear that the driver makes by drawing."""
    cleared = [Draw(0.5), StencilMask(0x0F), Clear(STENCIL), Draw(0.5, LEFT, shader="reads-range")]
    changed = [DepthRange(0.75, 0.25), Draw(0.25, RIGHT, shader="reads-range")]
    return [*OVERWRITE, *cleared, *changed, ExpectDepth(0.5, LEFT), ExpectDepth(0.625, RIGHT)]


@case(
    Rule.DEPTH_IS_CLAMPED,
    over=[Target("d24s8"), Target("d32f")],
    each={"narrow": (0.375, 0.625), "reversed": (0.75, 0.5)},
)
def clamp_follows_clip_control(near: float, far: float) -> Steps:
    """With depth from 0 to 1 in clip space, geometry and shader depth are clamped to the same range."""
    state = [*OVERWRITE, ClipControl(GL.ZERO_TO_ONE), Enable(GL.DEPTH_CLAMP), DepthRange(near, far)]
    written = [Draw(z, Rect(0, y, 3, 2), shader="writes-depth") for z, y in ((0.125, 0), (0.875, 2))]
    return [*state, Draw(0.25, INNER), Draw(1.25, BESIDE), *written, ExpectDepth(near, INNER)]


@case(Rule.OFFSET_MOVES_DEPTH, over=[Target("d16"), Target("d24s8")])
def decal_wins_by_one_unit() -> Steps:
    """One unit parts two flat polygons, whichever way their depth is rounded."""
    walls = [Draw(0.1 + index / 27, Rect(4 * index, 0, 4, 24), BLUE) for index in range(10)]
    offset = [Enable(GL.POLYGON_OFFSET_FILL), PolygonOffset(0.0, -1.0)]
    return [TEST_ON, *walls, *offset, *(replace(wall, color=GREEN) for wall in walls), ExpectColor(GREEN)]


@case(Rule.DEPTH_IS_CLAMPED, over=KEY_FORMATS, apis=("core", "es"))
def shader_depth_is_clamped_before_the_test() -> Steps:
    """A shader's depth beyond 0 or 1 is tested as that end."""
    steps: Steps = [TEST_ON]
    for end, beyond, func in ((1.0, 1.5, GL.LEQUAL), (0.0, -0.5, GL.GEQUAL)):
        steps += [*clear_to(end), Clear(COLOR), DepthFunc(func), Draw(beyond, INNER, shader="writes-depth")]
        steps += [ExpectColor(GREEN, INNER)]
    return steps


@case(Rule.RANGE_MAPS_DEPTH, over=[Target("d24s8"), Target("d32f")], apis=("core", "es"))
def shader_divides_by_w() -> Steps:
    """gl_FragCoord.z over gl_FragCoord.w, as fog and linear depth use it, is depth times the clip-space w."""
    return [*OVERWRITE, Draw(0.75, INNER, shader="depth-over-w"), ExpectDepth(0.375, INNER)]


@case(Rule.RANGE_MAPS_DEPTH, over=ONE_FORMAT, each=("plain", "writes-depth"), apis=("core",))
def sprites_keep_their_size(shader: str) -> Steps:
    """A point sized by gl_PointSize writes its depth over its whole area."""
    sprites = Draw(0.25, Rect(4, 4, 16, 12), primitive="wide-points", shader=shader, sized_by_shader=True)
    return [TEST_ON, sprites, ExpectDepth(0.25, Rect(6, 6, 12, 8))]
