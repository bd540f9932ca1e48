"""Finds the pixels that a draw got wrong, and adds them to its pass as Evidence for the checks."""

from __future__ import annotations

from dataclasses import dataclass, field

from .._driver.bindings import bound, draw_buffer
from .._driver.depth_buffer import attachment_parameter
from .._driver.enums import GL, Factor
from .._driver.features import Driver, Feature
from .._driver.overrides import Overrides
from .._driver.queries import integer, integers
from .._lazy_numpy import np
from ..diagnostics import rejects_all
from ..scoped import DepthFunc
from . import probes
from .programs import is_read
from .records import GREATER, LESSER, Box, Draw, Evidence, Image, IsolatedDraw, Mask, Pass, Picture

_THUMBNAIL = 160  # pixels along the longer side
_FEWEST_PIXELS = 6
_EPSILON = 2e-6  # depths nearer than this may differ by rounding alone
# The share of a draw's samples that must tie to count, for points, lines and polygons.
# It is high for lines, since any outline ties with its surface here and there.
_TIED_SHARE = {1: float("inf"), 2: 0.6, 3: 0.1}
_FIGHTING_SHARE = 0.005  # under GL_LEQUAL, where a sound decal loses nowhere
_VISIBLE = 12  # the least change of colour, out of 255, that counts as harm
_SEE_THROUGH = Factor.ONE, Factor.ONE_MINUS_SRC_ALPHA
_STRICT = DepthFunc.LESS, DepthFunc.GREATER


@dataclass
class ViewportRecord:
    """What a pass has drawn into one viewport, in thumbnails."""

    # These two hold depth, red, green and blue.
    nearest: Image | None = None  # the nearest of the opaque surfaces drawn with no depth ordering
    backdrop: Image | None = None  # a first draw that fills the viewport, such as a sky
    # For each see-through draw: its line, its depth, the depth behind, its tint, and what it lets through.
    panes: list[tuple[str, Image, Image, Image, Image]] = field(default_factory=list)
    old_depth: Image | None = None  # at full size
    under_lines: Image | None = None  # at full size: the depth before the latest run of lines from one place
    signatures: set[object] = field(default_factory=set)  # of the draws that wrote colour
    main_view: ViewportRecord | None = None  # if this is an inset


def resized(image: Image, size: Box) -> Image:
    rows, columns = (
        ((np.arange(n) + 0.5) * image.shape[i] / n).astype(int) for i, n in enumerate(size[::-1])
    )
    return np.asarray(image[rows][:, columns])


def _grown(mask: Mask, *steps: int) -> Mask:
    for step in steps:
        for axis in (0, 1):
            mask = mask | np.roll(mask, step, axis) | np.roll(mask, -step, axis)
    return mask


def _nearer(surface: Image, other: Image | None) -> Image:
    return surface if other is None else np.where(surface[..., :1] < other[..., :1], surface, other)


def orders(draw: Draw, record: Pass) -> bool:
    state = draw.state
    return bool(state.test and state.write and state.func is not DepthFunc.ALWAYS and record.buffer.bits)


class EvidenceCollector:
    """Examines one draw. Call `before` ahead of the draw, and `after` once it is made."""

    def __init__(
        self, driver: Driver, record: Pass, drawn: ViewportRecord, draw: Draw, *, pictures: bool
    ) -> None:
        self.driver, self.record, self.drawn, self.draw = driver, record, drawn, draw
        self.wants_pictures = pictures
        self.box, self.size = draw.viewport, draw.viewport[2:]
        shrink = min(_THUMBNAIL / max(self.size), 1)
        self.thumbnail = tuple(max(round(x * shrink), 1) for x in self.size)
        self.is_tested = draw.state.test and record.buffer.bits > 0
        self.behind: Image | None = None
        self.color_before: Image | None = None  # where the fragments that lost cannot be counted

    def before(self, *, in_detail: bool) -> None:
        record, draw, drawn = self.record, self.draw, self.drawn
        if not self.is_tested or draw.state.func is DepthFunc.ALWAYS:
            return
        is_old = record.blocked_clear or record.is_stale or record.is_unset or drawn.main_view
        if is_old and drawn.old_depth is None:
            drawn.old_depth = self._depth()
        if in_detail and draw.blend in _SEE_THROUGH and draw.state.write and draw.primitive_size == 3:
            depth = self._depth()
            self.behind = None if depth is None else draw.sign * resized(depth, self.thumbnail)
        for last in record.draws[-2:-1] if in_detail else ():
            if draw.primitive_size == 3 and not probes.counts_samples(self.driver):
                self.color_before = self._color()
            if draw.primitive_size == 2 and (last.primitive_size != 2 or last.where != draw.where):
                drawn.under_lines = self._depth()

    def count(self, redraw: probes.Redraw) -> None:
        draw, driver = self.draw, self.driver
        with Overrides(driver) as overrides:
            probes.write_nothing(overrides)
            draw.total = probes.count(driver, redraw, GL.ALWAYS)
            if not draw.total and driver.has(Feature.DEPTH_CLAMP):
                draw.clipped = probes.count(driver, redraw, GL.ALWAYS, clamp=True)
            if not self.is_tested:
                draw.passed = draw.total
            elif draw.lost and draw.state.func in (*LESSER, *GREATER):
                nearly = probes.count(driver, redraw, draw.nearest_wins, nudge=-draw.sign)
                draw.tied = max(nearly - (draw.passed or 0), 0)

    def after(self, redraw: probes.Redraw | None, signature: object) -> None:
        self.redraw = redraw
        record, draw, signature = self.record, self.draw, (signature, self.draw.viewport)
        if self.drawn.main_view and signature in self.drawn.main_view.signatures:
            self.drawn.main_view = None  # it only paints a part of that view again
        may_lose = bool(draw.lost) or (redraw is not None and not probes.counts_samples(self.driver))
        self._old_depth(may_lose=may_lose)
        if redraw and draw.writes_color and draw.total:
            if not record.is_ordered and not record.misordered and draw.primitive_size == 3:
                self._order()
            if draw.state.func in (*LESSER, *GREATER) and draw.where.stack not in record.ties:
                self._tie(is_repeat=signature in self.drawn.signatures)
            if self.is_tested and draw.where.stack not in record.hidden and draw.primitive_size == 3:
                self._occlusion(may_lose=may_lose)
        if draw.writes_color:
            self.drawn.signatures.add(signature)
        if redraw and self.driver.has(Feature.SHADER_BITS):
            draw.lookups = [x for x in draw.lookups if is_read(self.driver, x, self._front)]
        if draw.clipped and record.draws[0].total == 0:
            ends = [self._isolate(self.thumbnail, x, clamp=True) for x in (GL.LEQUAL, GL.GEQUAL)]
            draw.sides = frozenset(y for x in ends if x for y in np.unique(draw.is_near(x.depth[x.covered])))
        if draw.lookups and draw.total != 0:
            record.misreads.setdefault(draw.where, draw)
        if self.wants_pictures and (draw.lookups or len(record.draws) == 1):
            isolated = self._isolate(self.thumbnail, GL.ALWAYS, clamp=bool(draw.clipped))
            draw.picture = self._picture(isolated.covered if isolated else None)

    def _depth(self) -> Image | None:
        return probes.stored_depth(self.driver, self.box)

    def _color(self) -> Image | None:
        return probes.stored_color(self.driver, self.box)

    def _differs(self, color: Image, stored: Image) -> Mask:
        """Whether a viewer would see a change if the draw stored this colour."""
        channels, linear = integers(GL.COLOR_WRITEMASK, 4)[:3], color[..., :3].astype(np.float32)
        if (driver := self.driver).has(Feature.FRAMEBUFFERS) and bound(driver, GL.DRAW_FRAMEBUFFER):
            image, size = (GL.DRAW_FRAMEBUFFER, integer(GL.DRAW_BUFFER0)), GL.FRAMEBUFFER_ATTACHMENT_RED_SIZE
            channels = [x and attachment_parameter(driver, *image, size + i) for i, x in enumerate(channels)]
        encodings = [linear]
        has_srgb = driver.has(Feature.GL3) or driver.has_extension("EXT_framebuffer_sRGB")
        if driver.api == "es" or (
            has_srgb and integer(GL.FRAMEBUFFER_SRGB)
        ):  # a read may or may not decode it
            encodings.append(np.maximum(269 * (linear / 255) ** (1 / 2.4) - 14, 0))
        changes = [np.abs(x - stored[..., :3])[..., np.flatnonzero(channels)] for x in encodings]
        return np.asarray(np.min([x.max(axis=2, initial=0) for x in changes], axis=0) > _VISIBLE)

    def _isolate(self, size: Box, func: int, *, clamp: bool = False) -> IsolatedDraw | None:
        isolated = self.redraw and probes.draw_isolated(self.driver, self.redraw, size, func, clamp)
        if isolated and integer(GL.SCISSOR_TEST):
            isolated.covered[~resized(probes.inside(integers(GL.SCISSOR_BOX, 4), self.box), size)] = False
        return isolated

    def _front(self) -> IsolatedDraw | None:
        return self._isolate(self.thumbnail, self.draw.nearest_wins)

    def _picture(self, marked: Mask | None) -> Picture | None:
        return Picture(self._color(), self._depth(), marked) if self.wants_pictures else None

    def _opaque(self, isolated: IsolatedDraw) -> Mask:
        if self.draw.blend == Factor.ONE_MINUS_SRC_ALPHA:
            return np.logical_and(isolated.covered, isolated.color[..., 3] >= 250)
        return np.logical_and(isolated.covered, not self.draw.blend)

    def _old_depth(self, *, may_lose: bool) -> None:
        """Fragments that lose to what was there before the pass."""
        record, draw, old = self.record, self.draw, self.drawn.old_depth
        if not self.is_tested or draw.state.func not in (*LESSER, *GREATER):
            return
        kept = None if old is None else np.abs(old - draw.state.clear_value) > 1e-4
        if record.blocked_clear and not record.kept_depth and (kept is None or kept.any()):
            record.kept_depth = Evidence(draw, self._picture(kept))
        if old is None or record.lost_to_old or not may_lose:
            return
        is_undefined = record.is_unset and rejects_all(draw.state, old.min(), old.max())
        is_stale = (record.is_stale or self.drawn.main_view) and draw.state.write
        if (is_undefined or is_stale) and (isolated := self._isolate(self.size, draw.nearest_wins)):
            ties_lose = is_undefined or (draw.state.func in _STRICT and draw.writes_color)
            margin = -_EPSILON if ties_lose else self._tolerance(isolated)
            lost = isolated.covered & (draw.sign * (isolated.depth - old) > margin)
            lost &= draw.sign * old < max(draw.sign, 0)  # or it would lose to a clear as well
            # A display list may have cleared it unseen.
            if lost.sum() >= _FEWEST_PIXELS and (lost & (old == self._depth())).sum() >= _FEWEST_PIXELS:
                record.lost_to_old = Evidence(draw, self._picture(lost), is_inset=bool(self.drawn.main_view))

    def _tolerance(self, isolated: IsolatedDraw) -> Image:
        """How far the app's buffer and ours may differ on one surface."""
        depth = np.where(isolated.covered, isolated.depth, np.nan)
        slopes = (np.fmin(*(np.abs(depth - np.roll(depth, x, axis)) for x in (1, -1))) for axis in (0, 1))
        # In pixels. Vertices snap to a grid, and of several samples the one that is read lies off centre.
        shift = 1 if integer(GL.SAMPLE_BUFFERS) else 2 * probes.SNAP
        steps = 4 * 2.0 ** -min(self.record.buffer.bits, 24)
        return np.asarray(steps + shift * sum(map(np.nan_to_num, slopes)))

    def _order(self) -> None:
        """Opaque surfaces that cover nearer ones of another colour."""
        draw, drawn = self.draw, self.drawn
        last, front = (self._isolate(self.thumbnail, func) for func in (GL.ALWAYS, draw.nearest_wins))
        if not last or not front:
            return
        depth = np.where(self._opaque(front), draw.sign * front.depth, np.inf)
        nearest = _nearer(np.dstack([depth, front.color[..., :3]]), drawn.nearest)
        fills = last.covered.mean() >= 0.99
        if fills or (draw.state.test and draw.state.write):
            nearest = _nearer(nearest, drawn.backdrop)
        wrong = self._opaque(last) & (draw.sign * last.depth > nearest[..., 0] + _EPSILON)
        if not draw_buffer(self.driver, 1):  # we see only the first of several outputs
            wrong &= np.abs(last.color[..., :3] - nearest[..., 1:]).max(axis=2) > 2
        if wrong.sum() >= max(_FEWEST_PIXELS, 0.01 * last.covered.sum()):
            self.record.misordered = Evidence(draw, self._picture(wrong))
        elif drawn.nearest is not None or not fills:
            drawn.nearest = nearest
        elif draw.state.write:
            drawn.backdrop = nearest

    def _tie(self, *, is_repeat: bool) -> None:
        """Fragments that lost at the stored depth, and would have changed the colour."""
        draw, total, before = self.draw, self.draw.total or 0, self.color_before
        is_much = draw.tied >= _TIED_SHARE[draw.primitive_size] * total
        may_fight = draw.state.func not in _STRICT and draw.primitive_size == 3
        is_some = may_fight and draw.tied >= max(_FEWEST_PIXELS, _FIGHTING_SHARE * total)
        if not is_much and not is_some and before is None:
            return
        isolated = self._isolate(self.size, GL.ALWAYS if may_fight else draw.nearest_wins)
        depth, color = self.drawn.under_lines if draw.primitive_size == 2 else self._depth(), self._color()
        if not isolated or depth is None or color is None:
            return
        is_masked = draw.passed and any(x.state.write and not x.writes_color for x in self.record.tested)
        if is_masked and not draw.projections and np.unique(depth[isolated.covered]).size == 1:
            return  # a 2D app cuts a shape out of it, as with a stencil
        visible = self._opaque(isolated)
        # A blended colour is not stored even where it wins, so ties must be most of the loss.
        if draw.blend and not is_repeat and (is_much or 2 * draw.tied > draw.lost):
            visible = isolated.covered & (isolated.color[..., 3] > 25)
        gap, tolerance = draw.sign * (isolated.depth - depth), self._tolerance(isolated)
        wrong = visible & self._differs(isolated.color, color) & (np.abs(gap) <= tolerance)
        wrong &= before is None or (color == before).all(axis=2)
        if integer(GL.SAMPLE_BUFFERS):  # edges are mixed with their surroundings
            wrong &= ~_grown(~(wrong if is_repeat else isolated.covered), 1)
        if not is_much:  # surfaces that cross tie only along a band, beside fragments that are well behind
            wrong &= ~_grown(isolated.covered & (gap > tolerance), 1, 2, 4)
        if wrong.sum() >= max(_FEWEST_PIXELS, (_FIGHTING_SHARE if may_fight else 0.05) * visible.sum()):
            self.record.ties[draw.where.stack] = Evidence(
                draw, self._picture(wrong), float(np.median(depth[wrong]))
            )

    def _occlusion(self, *, may_lose: bool) -> None:
        """Fragments that are hidden only by see-through ones, of an earlier draw or of this one."""
        draw, panes = self.draw, self.drawn.panes
        if self.behind is None and not (panes and may_lose):
            return
        if not (front := self._front()):
            return
        suspects = [(front, *x) for x in panes] if may_lose else []
        if self.behind is not None:
            alpha = front.color[..., 3] / np.float32(255)
            through = front.covered * (1 - alpha * (draw.blend != Factor.ONE))
            tint = front.color * (alpha[..., None] if integer(GL.BLEND_SRC_RGB) == Factor.SRC_ALPHA else 1)
            # The soft edge of a cut-out is too thin to count.
            if (clear := (through == 1) | ~_grown(through < 0.15, 1)).any():
                pane = np.where(clear, draw.sign * front.depth, np.inf), self.behind, tint, through
                panes[:] = [*panes[-15:], (draw.where, *pane)]
                if may_lose and (last := self._isolate(self.thumbnail, GL.ALWAYS)):
                    # A see-through object may hide its own far side on purpose.
                    last.covered[~self._opaque(last) & ((through < 1) | tint[..., :3].any(axis=2))] = False
                    suspects.append((last, *panes[-1]))
        for isolated, where, pane_depth, behind, tint, through in suspects:
            own = draw.sign * isolated.depth
            wrong = isolated.covered & (own > pane_depth + _EPSILON) & (own < behind - _EPSILON)
            wrong &= isolated.color[..., 3] > 25 if draw.blend else True
            enough = max(_FEWEST_PIXELS, 0.02 * front.covered.sum())
            if wrong.sum() >= enough and (depth := self._depth()) is not None:
                stored = draw.sign * resized(depth, self.thumbnail)
                wrong &= np.abs(stored - pane_depth) < (own - pane_depth) / 2
                if (color := self._color()) is not None:
                    right = np.minimum(tint + through[..., None] * isolated.color, 255)
                    wrong &= self._differs(right, resized(color, self.thumbnail))
                if wrong.sum() >= enough:
                    picture, share = self._picture(wrong), float(np.median(through[wrong]))
                    self.record.hidden[draw.where.stack] = Evidence(
                        draw, picture, occluder=where, through=share
                    )
                    return
