"""Kinds of work that apps, browsers and emulators have had to steer around in drivers."""

from itertools import product

from .vocabulary import *

_APIS: tuple[Api, ...] = ("core", "es")
_TEXTURE = Target("d24s8", "texture")


@case_matrix(Rule.COMMANDS_KEEP_ORDER)
def state_outlasts() -> Variants:
    """Work and state that have nothing to do with depth change neither it nor the state that is in force."""
    for name in (name for name, x in UNRELATED.items() if not x.spoils_draws):
        # A program that few other cases use, since linking it again makes a driver compile it again.
        draw = RephrasedDraw(0.5, shader="writes-depth") if name == "relink" else Draw(0.5)
        steps: Steps = [TEST_ON, DepthFunc(GL.GREATER), DepthRange(0.25, 1.0), *clear_to(0.125)]
        steps += [ClearDepth(0.25), replace(draw, z=0.75, rect=INNER)]
        steps += [Despite(name, (replace(draw, rect=LEFT, color=RED),))]
        steps += scissored(BESIDE, Despite(name, (Clear(DEPTH), replace(draw, rect=Rect(0, 0, 40, 9)))))
        steps += [DepthMask(False), Despite(name, (Clear(DEPTH), replace(draw, z=0.375, color=WHITE)))]
        steps += [ExpectDepth(0.25, Rect(21, 9, 17, 12))]
        target = _TEXTURE
        if name == "no-multisample":  # a resolve may show one sample alone
            target, steps = replace(target, samples=4), [*steps, ExpectDepth(sampled=True)]
        for api in _APIS:
            if api in apis_of(Despite(name, ()).needs()):
                yield api, name, target, steps


@case(Rule.CLEAR_IS_BOUNDED, over=[_TEXTURE, Target("d32fs8")], apis=_APIS)
def outlives_other_buffer_clears() -> Steps:
    """glClearBuffer of stencil or of colour, whole or scissored, leaves cleared and drawn depth alone."""
    others = [ClearOther(True), ClearOther(False)]
    drawn = [TEST_ON, Draw(0.25, INNER), *others, ClearStencil(0x11), *scissored(LEFT, *others)]
    return [*clear_to(0.75), *others, *drawn, Draw(0.5, RIGHT), ExpectDepth(0.25, INNER)]


@case(Rule.TEST_COMPARES, over=ONE_FORMAT + WINDOW, apis=("compat", "es"))
def blends_with_what_is_behind() -> Steps:
    """A blended draw is tested and written like any other, and hides nothing that came before it."""
    steps: Steps = [
        ClearColor(BLACK),
        Clear(EVERYTHING),
        TEST_ON,
        Draw(0.75, Rect(0, 0, 40, 20), (1, 1, 0, 1)),
    ]
    for turn, how in enumerate(get_args(Blend)):
        rect = Rect(10 * turn, 2, 10, 22)
        panes = (Draw(0.5, rect, BLUE), Draw(0.625, rect, RED), Draw(0.25, Rect(10 * turn, 8, 5, 8), RED))
        steps += [Blended(how, panes)]
    return [*steps, ExpectColor(WHITE, Rect(0, 2, 10, 18)), ExpectDepth(0.25, Rect(10, 8, 5, 8))]


@case(Rule.TEST_COMPARES, over=[Target("d24s8"), Target("d32f", samples=4)], apis=_APIS)
def query_spans_a_pass() -> Steps:
    """A query adds up what passes in all its draws, and counts no clear, even one that is made by drawing."""
    hidden = Counted((Clear(DEPTH), Draw(0.875)))
    shown = Counted((Draw(0.5, INNER), Clear(DEPTH), Draw(0.25, INNER), Draw(0.375, INNER)))
    passes = [hidden, ExpectCount(0), shown, ExpectCount(2 * 13 * 11), Counted(()), ExpectCount(0)]
    return [TEST_ON, ClearDepth(0.75), *passes, *scissored(LEFT, *passes), ExpectDepth(0.25, INNER)]


@case(Rule.DISCARD_WRITES_NOTHING, over=ONE_FORMAT, each=("plain", "writes-depth"), apis=_APIS)
def discards_whatever_is_written(shader: str) -> Steps:
    """Each mix of depth, colour and stencil writes, from which a GPU decides whether it can test early."""
    depths = [
        (TEST_ON, DepthMask(True)),
        (TEST_ON, DepthMask(False)),
        (Disable(GL.DEPTH_TEST), DepthMask(True)),
    ]
    stencils: list[tuple[Step, Step]] = [(Disable(GL.STENCIL_TEST), StencilMask(0xFF))]
    stencils += [(Enable(GL.STENCIL_TEST), StencilMask(mask)) for mask in (0, 0xFF)]
    steps: Steps = [TEST_ON, Draw(0.25, LEFT), StencilFunc(GL.ALWAYS, 0x11)]
    steps += [StencilOp(GL.KEEP, GL.INVERT, GL.REPLACE)]
    for row, (depth, stencil, colors) in enumerate(product(depths, stencils, (WHITE, BLACK))):
        draw = Draw(0.5, Rect(0, row, 40, 1), RED, shader=shader, kill="discard-stripes")
        steps += [*depth, *stencil, ColorMask(colors), draw]
    # Not every driver can read stencil, so it is shown in colour too.
    shown = [ExpectColor(), StencilMask(0), StencilFunc(GL.EQUAL, 0x11), ColorMask(WHITE), Draw(0.5)]
    return [*steps, *shown, StencilMask(0xFF), ExpectDepth(START_DEPTH, Rect(21, 0, 1, 24))]


@case(Rule.RANGE_MAPS_DEPTH, over=ONE_FORMAT, each=list(PHRASINGS), apis=_APIS)
def shader_depth_in_other_words(phrasing: str) -> Steps:
    """However a shader comes to its gl_FragDepth, that is what is tested and written."""
    draw = RephrasedDraw(0.375, shader=PHRASINGS[phrasing][0], phrasing=phrasing)
    tilted = replace(
        draw, z=0.5, color=RED, corners=((20, 0, 0.125, 1.0), (40, 2, 0.25, 1.0), (24, 24, 0.5, 1.0))
    )
    blends = [Enable(GL.BLEND)] * (phrasing == "second-source")
    return [TEST_ON, Draw(0.25, INNER, BLUE), *blends, draw, tilted, ExpectDepth(0.375, Rect(0, 0, 16, 4))]


@case_matrix(Rule.SHADERS_SEE_DEPTH)
def drawn_from_a_texture() -> Variants:
    """A shader can copy depth, from another texture or, as a pyramid is built, from the level above."""
    pair, pyramid = replace(_TEXTURE, other="d24s8"), Target("d32f", "mip")
    copies = [*product(ROUTES, [pair]), ("fetch", pyramid)]
    for api in _APIS:
        for route, target in copies:
            steps: Steps = [TEST_ON]
            for depth in (0.5, 0.25):  # the second copy must not see the first's source
                steps += [Bind(1), Viewport(Rect(0, 0, *target.images[1].size)), *clear_to(depth)]
                steps += [
                    Draw(depth / 2, Rect(4, 8, 12, 8)),
                    Bind(0),
                    Viewport(target.whole),
                    DrawCopy(route),
                ]
            yield api, route, target, [*steps, ExpectDepth(0.25, BESIDE)]


@case_matrix(Rule.TRANSFERS_KEEP_DEPTH)
def mipmaps_are_generated() -> Variants:
    """Levels that are generated from one depth have that depth, whether it was cleared or drawn."""
    for named, target in product((False, True), [Target("d24", "mip"), Target("d32f", "mip")]):
        steps: Steps = [Bind(1), *clear_to(0.75), Bind(0), GenerateMipmap(named), ExpectDepth(0.75)]
        steps += [TEST_ON, Bind(1), Draw(0.25), GenerateMipmap(named), Bind(0), ExpectDepth(0.25)]
        yield "core", "named" if named else "bound", target, steps


@case(Rule.TEST_COMPARES, over=ONE_FORMAT + WINDOW, apis=("compat", "es"))
def works_past_the_edges() -> Steps:
    """Depth is right where the viewport, or a triangle, reaches outside the framebuffer."""
    corners = ((-90, -40, 0.125, 1.0), (150, -30, 0.5, 2.0), (10, 120, 0.375, 1.0))
    steps: Steps = [TEST_ON, Draw(0.5, corners=corners), ExpectDepth(), Viewport(Rect(-100, -50, 256, 256))]
    steps += [*clear_to(0.75), Draw(0.5, corners=corners, color=RED), Viewport(Rect(-8, -8, 32, 32))]
    return [*steps, Draw(0.125, INNER), ExpectDepth(0.125, INNER)]


@case(
    Rule.TEST_COMPARES,
    over=[Target("d24s8", "mip", size=(2, 2)), Target("d32f", "mip", size=(3, 13))],
    apis=_APIS,
)
def works_in_small_levels() -> Steps:
    """Levels that are smaller than a tile, which a GPU packs together, each keep their own depth."""
    steps: Steps = [TEST_ON]
    for index in (2, 1, 0):
        steps += [
            Bind(index),
            ClearBuffer(0.75 + index / 16, index),
            Draw(0.25 + index / 16, Rect(0, 0, 1, 1)),
        ]
    return [*steps, ExpectDepth(0.25, Rect(0, 0, 1, 1)), ExpectDepth(sampled=True)]


@case(Rule.TRANSFERS_KEEP_DEPTH, over=[Target("d32f", "texture", size=(301, 257), color=False)], apis=_APIS)
def large_uploads_arrive() -> Steps:
    """Data that is too large for a driver's small staging buffer arrives whole."""
    part = Rect(3, 5, 290, 240)
    uploads = [Upload(0.75, None, marked=True), ExpectDepth(), Upload(0.5, part, marked=True), ExpectDepth()]
    return [*uploads, Upload(0.25, part, mode="buffer"), ExpectDepth(0.25, part)]


_LASTING_STATE: dict[str, Steps] = {
    "clamp": [Enable(GL.DEPTH_CLAMP), DepthRange(0.25, 0.5)],
    "clip-control": [ClipControl(GL.ZERO_TO_ONE, GL.UPPER_LEFT)],
    "offset": [PolygonOffset(2.0, 0.0), Enable(GL.POLYGON_OFFSET_FILL)],
    "stencil": [Enable(GL.STENCIL_TEST), StencilFunc(GL.NEVER, 1)],
}


@case_matrix(Rule.STATE_BELONGS_TO_CONTEXT)
def holds_in_each_framebuffer() -> Variants:
    """State set once holds in the window, in a framebuffer of another format, and after switching back."""
    for label, state in _LASTING_STATE.items():
        steps: Steps = [*OVERWRITE, *state]
        for turn in range(3):
            steps += [Bind(turn % 2), Draw(0.75, Rect(0, 6 * turn, 32, 6), slope=1 / 64)]
        steps += [ExpectDepth(START_DEPTH, Rect(0, 18, 40, 6))]
        yield (
            "es" if label in ("offset", "stencil") else "core",
            label,
            replace(WINDOW[0], other="d32f"),
            steps,
        )


@case(Rule.OFFSET_MOVES_DEPTH, over=[Target("d32f", other="d16"), Target("d16", other="d24s8")], apis=_APIS)
def units_follow_the_format() -> Steps:
    """Units that are set once are those of the format in use, though GPUs are given them ready scaled."""
    steps: Steps = [TEST_ON, PolygonOffset(0.0, -4.0)]
    decal = [Enable(GL.POLYGON_OFFSET_FILL), Draw(0.25, INNER, RED), Disable(GL.POLYGON_OFFSET_FILL)]
    for index in (0, 1):
        steps += [Bind(index), Draw(0.25, INNER), *decal]
    return [*steps, ExpectColor(RED, INNER)]


_CUT_OUT, _SOLID = Draw(0.25, INNER, kill="alpha-stripes"), Draw(0.25, INNER)
_DEPTH_ONLY: dict[str, tuple[tuple[Api, ...], Steps]] = {
    "shader-mask": (_APIS, [replace(_SOLID, kill="odd-samples")]),
    "alpha-to-coverage": (_APIS, [Enable(GL.SAMPLE_ALPHA_TO_COVERAGE), _CUT_OUT]),
    "sample-mask": (("es",), [SampleMaski(EVEN_SAMPLES), Enable(GL.SAMPLE_MASK), _SOLID]),
    "depth-per-sample": (("core",), [replace(_SOLID, shader="depth-per-sample")]),
}


@case_matrix(Rule.DISCARD_WRITES_NOTHING)
def samples_survive_without_color() -> Variants:
    """With colour writes off, which lets a driver drop the shader, the same samples get the same depth."""
    for label, (apis, draw) in _DEPTH_ONLY.items():
        steps = [
            TEST_ON,
            ColorMask(BLACK),
            *draw,
            ExpectDepth(START_DEPTH, BESIDE),
            ExpectDepth(sampled=True),
        ]
        yield from ((api, label, replace(_TEXTURE, samples=4), steps) for api in apis)


@case(Rule.COMMANDS_KEEP_ORDER, over=ONE_FORMAT, apis=_APIS)
def state_outlasts_a_dropped_draw() -> Steps:
    """State that is set before or during a draw that makes no fragments holds for the draws after it."""
    steps: Steps = [*clear_to(0.125), TEST_ON, DepthFunc(GL.GREATER), CullFace(GL.FRONT_AND_BACK)]
    steps += [Scissor(Rect(0, 0, 0, 0)), DepthRange(0.25, 0.75)]
    for turn, switch in enumerate((GL.RASTERIZER_DISCARD, GL.CULL_FACE, GL.SCISSOR_TEST)):
        changes: list[Steps] = [[], [DepthRange(0.5, 1 - turn / 8)], [DepthMask(False)], [DepthMask(True)]]
        for row, change in enumerate(changes):
            steps += [Enable(switch), *change, Draw(0.875), Disable(switch)]
            steps += [Draw(0.5, Rect(12 * turn, 6 * row, 12, 6))]
    return [*steps, ExpectDepth(0.5, Rect(0, 0, 12, 6))]
