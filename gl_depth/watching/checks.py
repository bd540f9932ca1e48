"""One function for each mistake. A check reads a record, calls no GL, and returns a finding or None.

A check explains only those below it in this file. So put a cause above its consequences.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from enum import Flag, auto
from typing import NamedTuple

from .._driver.bindings import title
from .._driver.enums import GL
from ..diagnostics import WORDING, clear_value_rejects_all, range_collapsed, rejects_all
from ..scoped import DepthFunc
from .call_sites import described, relative
from .projection import Projection
from .records import GREATER, LESSER, Draw, Evidence, Pass, WatchFinding

Function = Callable[..., WatchFinding | None]
Items = Callable[[Pass], Iterable[object]] | None
_VALID_PLANES = "Use 0 < near < far, such as 0.1 and 100, with near as large as the scene allows."
_SIDES: dict[object, str] = {(True,): "nearer than the near", (False,): "beyond the far"}


class Need(Flag):
    """Evidence that the watcher cannot always get."""

    NOTHING = 0
    REPEAT = auto()  # a draw made again, for its fragments
    COUNT = auto()  # whether it has any, and whether any pass
    COLOR = auto()  # the colours in the app's framebuffer
    DEPTH = auto()  # the depths in it
    FORMATS = auto()  # of the app's textures
    ERRORS = auto()
    CLAMP = auto()
    WHOLE_PASS = auto()  # a later draw of the pass may show that all is well
    PIXELS = COLOR | DEPTH
    EVERY_DRAW = REPEAT | WHOLE_PASS


class Check(NamedTuple):
    function: Function
    needs: Need
    explains: list[str]
    each: Items


_CHECKS: list[Check] = []
# Every code that the watcher gives, with its needs. These four need GL calls, so they come from the observer.
CODES = dict.fromkeys(("blit-refused", "read-refused"), Need.ERRORS)
CODES |= dict.fromkeys(("framebuffer-incomplete", "depth-buffer-too-small"), Need.NOTHING)


def check(
    codes: str, needs: Need = Need.NOTHING, explains: str = "", each: Items = None
) -> Callable[[Function], Function]:
    """Later checks do not give the codes that it `explains`. With `each`, it runs on each of those items."""

    def register(function: Function) -> Function:
        _CHECKS.append(Check(function, needs, [*codes.split(), *explains.split()], each))
        CODES.update({code: CODES.get(code, Need.NOTHING) | needs for code in codes.split()})
        return function

    return register


def causes(record: Pass) -> Iterator[tuple[Check, WatchFinding]]:
    """The findings of a pass that no earlier one explains."""
    explained: set[str] = set()
    for one in (x for x in _CHECKS if not (record.is_cut and Need.WHOLE_PASS in x.needs)):
        given = [one.function(record, x) for x in one.each(record)] if one.each else [one.function(record)]
        if found := [x for x in given if x and x.code not in explained]:
            yield from ((one, finding) for finding in found)
            explained.update(one.explains)


@check("clear-blocked", explains="not-cleared mask-off depth-tie")
def clear_blocked(record: Pass) -> WatchFinding | None:
    if not (evidence := record.kept_depth):
        return None
    since = record.blocking_mask
    why = f"has been off since {relative(since)}" if since else "is off"
    message = f"glClear left depth as it was, because the depth mask {why}."
    fix = "Call glDepthMask(GL_TRUE) before the clear."
    return WatchFinding("clear-blocked", message, fix, record.blocked_clear, evidence.picture)


@check("not-cleared", Need.REPEAT | Need.DEPTH, explains="depth-tie")
def not_cleared(record: Pass) -> WatchFinding | None:
    if not (evidence := record.lost_to_old):
        return None
    origin = "was never set" if record.is_unset else "an earlier frame left"
    when = "with GL_DEPTH_BUFFER_BIT at the start of each frame, while that framebuffer is bound"
    if evidence.is_inset:
        origin, when = "the view around it left", "before drawing the inset, under a scissor of its size"
    line, framebuffer = described(evidence.draw.where), title(record.framebuffer)
    message = f"The draw at {line} loses to depth that {origin} in {framebuffer}."
    where = ("" if evidence.is_inset and record.depth_cleared else record.clear) or evidence.draw.where
    return WatchFinding("not-cleared", message, f"Clear depth {when}.", where, evidence.picture)


@check("bad-projection", explains="all-clipped depth-tie")
def refused_projection(record: Pass) -> WatchFinding | None:
    if not record.refused_planes or not record.draws:
        return None
    where, call = record.refused_planes
    message = f"{call} is refused, so the scene is drawn without that projection."
    return WatchFinding("bad-projection", message, _VALID_PLANES, where, record.draws[0].picture)


def _projection_problem(projection: Projection, draw: Draw) -> str | None:
    if not projection.is_finite:
        return "is not finite, as when the near and far planes are equal"
    if not projection.scale:
        return "has its near plane at 0, so every distance gets the same depth"
    near, far = projection.planes
    if projection.scale > 0 and draw.state.func in LESSER and draw.state.range[0] < draw.state.range[1]:
        planes = f"has its near plane at {near:.3g} and its far plane at {far:.3g}"
        return f"{planes}, so farther surfaces get less depth, and win under GL_{draw.state.func.name}"
    return None


@check("bad-projection", Need.WHOLE_PASS, explains="all-clipped clear-value-rejects-all depth-tie")
def bad_projection(record: Pass) -> WatchFinding | None:
    """A sky may use such a matrix on purpose, so report it only if every depth-tested draw has one."""
    draws = [x for x in record.draws if x.projections and ((x.state.test and x.state.write) or x.total == 0)]
    problems = [_projection_problem(projection, draw) for draw in draws for projection in draw.projections]
    if (
        not problems
        or not all(problems)
        or not (record.is_ordered or all(x.total == 0 for x in record.draws))
    ):
        return None
    source = draws[0].projections[0].source
    name = repr(source) if isinstance(source, GL) else f"the uniform {source}"
    where = (isinstance(source, GL) and record.changes.planes) or draws[0].where
    message = f"The projection in {name} {problems[0]}."
    return WatchFinding("bad-projection", message, _VALID_PLANES, where, record.draws[0].picture)


@check(
    "func-never clear-value-rejects-all", Need.COUNT | Need.EVERY_DRAW, explains="bad-projection depth-tie"
)
def nothing_passes(record: Pass) -> WatchFinding | None:
    draws = [x for x in record.tested if x.total]
    if not draws or any(x.passed for x in draws) or record.cleared_to is None:
        return None
    state, picture = replace(draws[0].state, clear_value=record.cleared_to), record.draws[0].picture
    if state.func is DepthFunc.NEVER:
        return WatchFinding.of(WORDING["func-never"], record.changes.func or draws[0].where, picture)
    cannot_pass = rejects_all(state, state.clear_value, state.clear_value) or state.func is DepthFunc.EQUAL
    if cannot_pass and any(x.state.write for x in draws):
        detail = f"Nothing of the draw at {described(draws[0].where)} shows."
        return WatchFinding.of(
            clear_value_rejects_all(state), record.clear or draws[0].where, picture, detail
        )
    return None


@check("bad-projection", Need.PIXELS | Need.COUNT | Need.WHOLE_PASS, explains="range-collapsed depth-tie")
def all_on_far_plane(record: Pass) -> WatchFinding | None:
    """For a projection that the shader works out. A sky lies there too, but fills the viewport."""
    evidence = next(iter(record.ties.values()), None)
    if not evidence or evidence.depth != 1 or evidence.draw.projections or not evidence.draw.state.write:
        return None
    width, height = evidence.draw.viewport[2:]
    if not 1 < (evidence.draw.total or 0) < width * height or any(x.passed for x in record.tested):
        return None
    message = "All that is drawn lands on the far plane, as it does with a near plane at 0."
    return WatchFinding("bad-projection", message, _VALID_PLANES, evidence.draw.where, evidence.picture)


@check("range-collapsed", Need.EVERY_DRAW, explains="depth-tie")
def collapsed_range(record: Pass) -> WatchFinding | None:
    draws = [x for x in record.tested if x.state.write and x.total]
    loses = record.ties or any(x.lost for x in draws)  # ES cannot count a draw that partly passes
    if not draws or not loses or any(x.state.range[0] != x.state.range[1] for x in draws):
        return None
    return WatchFinding.of(range_collapsed(draws[0].state), draws[0].where, record.draws[0].picture)


@check("all-clipped", Need.CLAMP | Need.COUNT | Need.EVERY_DRAW)
def all_clipped(record: Pass) -> WatchFinding | None:
    draws = [x for x in record.draws if x.clipped and x.writes_color]
    if not draws or record.count > len(record.draws) or any(x.total != 0 for x in record.draws):
        return None
    planes = [x.planes for x in draws[0].projections]
    span = " The planes are at {:.3g} and {:.3g}.".format(*sorted(planes[0])) if planes else ""
    slopes = (x.sign * y.scale * (x.state.range[1] - x.state.range[0]) for x in draws for y in x.projections)
    sides = {y for x in draws for y in x.sides or (False, True)} if all(x < 0 for x in slopes) else ()
    side = _SIDES.get(tuple(sides), "beyond the near or far")
    message = f"Nothing shows in {title(record.framebuffer)}: all that is drawn lies {side} plane.{span}"
    fix = "Move the planes so that they enclose the scene, or move the scene between them."
    return WatchFinding("all-clipped", message, fix, draws[0].where, record.draws[0].picture)


@check("no-depth-buffer", Need.REPEAT, explains="func-always mask-off bad-projection")
def no_depth_buffer(record: Pass) -> WatchFinding | None:
    evidence = record.misordered
    if not evidence or record.buffer.bits or not (evidence.draw.state.test or record.depth_cleared):
        return None
    if not evidence.draw.state.test and not evidence.draw.projections:
        return None
    detail = f"A farther surface covers a nearer one in {title(record.framebuffer)}."
    return WatchFinding.of(WORDING["no-depth-buffer"], evidence.draw.where, evidence.picture, detail)


@check("test-disabled", Need.EVERY_DRAW)
def test_disabled(record: Pass) -> WatchFinding | None:
    evidence = record.misordered
    if not evidence or record.is_ordered or record.tested or not record.buffer.bits:
        return None
    if not record.depth_cleared and not evidence.draw.projections:  # a 2D app, which layers by order
        return None
    detail = f"The draw at {described(evidence.draw.where)} puts a farther surface over a nearer one."
    if since := record.changes.test_off:
        detail += f" The test has been off since {relative(since)}."
    elif early := record.test_enabled:
        detail += f" The glEnable at {relative(early)} came while this context was not current."
    return WatchFinding.of(WORDING["test-disabled"], since or evidence.draw.where, evidence.picture, detail)


@check("func-always mask-off", Need.EVERY_DRAW)
def never_ordered(record: Pass) -> WatchFinding | None:
    """The test is on, but no draw both compares and writes."""
    evidence = record.misordered
    if not evidence or record.is_ordered or not evidence.draw.state.test or not record.depth_cleared:
        return None
    is_always = evidence.draw.state.func is DepthFunc.ALWAYS
    if not is_always and record.scene_is_elsewhere and not record.is_window:
        return None  # an off-screen layer need not write depth
    code, where = ("func-always", record.changes.func) if is_always else ("mask-off", record.changes.mask_off)
    detail = f"The draw at {described(evidence.draw.where)} puts a farther surface over a nearer one."
    return WatchFinding.of(WORDING[code], where or evidence.draw.where, evidence.picture, detail)


@check("bad-projection", Need.EVERY_DRAW)
def reversed_order(record: Pass) -> WatchFinding | None:
    """Only for the window: off screen, an app may want to keep the farthest surface."""
    draws = [x for x in record.tested if x.state.write and x.writes_color and x.total]
    if not draws or not record.is_window or (not any(x.lost for x in draws) and len(draws) < 2):
        return None
    for draw in draws:
        rises = draw.state.range[0] < draw.state.range[1]
        keeps_far = draw.state.func in (GREATER if rises else LESSER)
        if not keeps_far or not draw.projections or any(x.scale >= 0 for x in draw.projections):
            return None
    state = draws[0].state
    message = "With this projection and the depth range {:g} to {:g}, GL_{} keeps the farthest surface."
    fix = "Use GL_LESS, a clear to 1 and the range 0 to 1. For reversed-Z, reverse the projection too."
    message = message.format(*state.range, state.func.name)
    return WatchFinding("bad-projection", message, fix, draws[0].where, record.draws[0].picture)


@check("invisible-occluder", Need.REPEAT | Need.DEPTH, each=lambda record: record.hidden.values())
def invisible_occluder(record: Pass, evidence: Evidence) -> WatchFinding:
    what = f"Fragments that are {evidence.through:.0%} transparent"
    message = f"{what} wrote depth, and hide the draw at {described(evidence.draw.where)}."
    fix = "Draw transparent things last, far to near, with the mask off. In a cut-out, discard them."
    return WatchFinding("invisible-occluder", message, fix, evidence.occluder, evidence.picture)


@check("depth-tie", Need.REPEAT | Need.PIXELS, each=lambda record: record.ties.values())
def depth_tie(record: Pass, evidence: Evidence) -> WatchFinding:
    draw, bits = evidence.draw, record.buffer.bits
    to_far = 1 - evidence.depth if draw.sign > 0 else 1 if record.buffer.is_float else evidence.depth
    share = 2.0 ** -min(bits, 24) / max(to_far, 2.0**-24)  # of its distance, in one step of depth
    if evidence.depth == 1 and not draw.passed:
        why = "it lies on the far plane, where the clear is"
        fix = "Draw a sky under GL_LEQUAL. For anything else, move the near plane out from 0."
    elif share > 1e-4 and (draw.projections or to_far < 0.01):
        near = f", with the near plane at {min(draw.projections[0].planes):.3g}," if draw.projections else ""
        why = f"the {bits}-bit buffer is too coarse. One step{near} is {share:.2%} of the distance there"
        fix = "Move the near plane out, or use more depth bits, or reversed-Z with a float buffer."
    else:
        why = "the surfaces coincide"
        fix = "Move one of them, or use glPolygonOffset."
        if draw.state.func in (DepthFunc.LESS, DepthFunc.GREATER):
            fix += f" With the same vertices, GL_{draw.state.func.name[0]}EQUAL lets the later win."
    message = f"This draw loses fragments on equal depth under GL_{draw.state.func.name}, because {why}."
    return WatchFinding("depth-tie", message, fix, draw.where, evidence.picture)


@check("compare-mode", Need.REPEAT | Need.FORMATS, each=lambda record: record.misreads.values())
def compare_mode(record: Pass, draw: Draw) -> WatchFinding:
    lookup = draw.lookups[0]
    message = (
        f"The {lookup.sampler_type} {lookup.uniform} reads depth texture {lookup.texture}, whose "
        f"compare mode is {'on' if lookup.compares else 'off'}, so what it gets is undefined."
    )
    mode = "GL_NONE (in moderngl, compare_func = '')" if lookup.compares else "GL_COMPARE_REF_TO_TEXTURE"
    fix = f"Set GL_TEXTURE_COMPARE_MODE to {mode}, or change the sampler's type."
    return WatchFinding("compare-mode", message, fix, draw.where, draw.picture)
