"""Records what each call does to each pixel of a framebuffer. Rows here count from the bottom, as in GL."""

from __future__ import annotations

from .._driver.bindings import bind, bound, can_blit, draw_buffer, functions
from .._driver.enums import GL, Bit
from .._driver.error_flags import take_errors
from .._driver.features import Driver, Feature
from .._driver.formats import DepthBuffer, Size, copy_formats
from .._driver.loader import native
from .._driver.objects import Objects
from .._driver.overrides import Overrides
from .._driver.queries import integer, integers
from .._lazy_numpy import np
from ..readback import read_depth
from . import probes, programs
from .call_sites import Site, call_site
from .history import Event, Frame
from .records import Box, Draw, Image, Mask

Fate = tuple[Mask, str, str]  # where, the outcome and its sentence. The first that holds at a pixel counts
Fragments = tuple[Image, Mask]  # their depth, and where they are
_MARK = 20861 / 65535  # stands for no fragment. A 16-bit buffer holds it exactly
_TESTS: dict[int, str] = {
    GL.NEVER: "able to pass GL_NEVER over",
    GL.LESS: "less than",
    GL.EQUAL: "equal to",
    GL.LEQUAL: "at most",
    GL.GREATER: "greater than",
    GL.NOTEQUAL: "other than",
    GL.GEQUAL: "at least",
    GL.ALWAYS: "drawn over",
}
_STOPPED = (
    ("discarded", "the shader or the alpha test drops {depth}"),
    ("far-clipped", "it is beyond the far plane"),
    ("culled", "face culling drops {depth}, by the order of its vertices"),
)


def _bounds(mask: Mask) -> Box:
    if not (rows := np.flatnonzero(mask.any(axis=1)).tolist()):
        return 0, 0, 0, 0
    columns = np.flatnonzero(mask[rows[0] : rows[-1] + 1].any(axis=0)).tolist()
    return columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1


def _crop(image: Image, box: Box) -> Image:
    return image[box[1] : box[1] + box[3], box[0] : box[0] + box[2]]


def _passes(func: int, new: Image, old: Image) -> Mask:
    """The low three bits of a depth function say whether it passes a less, an equal and a greater depth."""
    return (new < old) & bool(func & 1) | (new > old) & bool(func & 4) | np.equal(new, old) & bool(func & 2)


class Recorder:
    """For one depth buffer. It keeps a copy, so that it reads only what a draw may have changed."""

    def __init__(self, frame: Frame, driver: Driver, size: Size) -> None:
        self.frame, self.driver, self.size, self.whole = frame, driver, size, (0, 0, *size)
        self.depth, self.writer = np.full(size[::-1], np.nan, np.float32), np.zeros(size[::-1], np.uint16)
        self.name, self.buffer, self.objects = 0, DepthBuffer(), Objects(functions(driver))
        self.upload: tuple[str, Site] | None = None  # a call whose effect is yet to be read

    def read(self, box: Box) -> Image:
        depth = probes.stored_depth(self.driver, box) if self.buffer.bits else None
        return np.full(box[:1:-1], np.nan, np.float32) if depth is None else depth

    def add(
        self, call: str, area: Box, outcome: str, text: str, site: Site | None = None, *, writes: bool = False
    ) -> None:
        """An event with one outcome in all of `area`, and wherever else depth has changed."""
        with probes.hiding_errors(self.driver), Overrides(self.driver) as overrides:
            bind(overrides, GL.DRAW_FRAMEBUFFER, self.name)
            after, site = self.read(self.whole), site or call_site()
            if self.buffer.bits and np.isnan(after[0, 0]):  # ES cannot read during the app's query
                self.upload = call, site
                text = text.replace("{after}", "a value that cannot be read")
            text = text if self.buffer.bits or outcome == "unknown" else "there is no depth buffer"
            aimed = probes.inside(area, self.whole) | _passes(GL.NOTEQUAL, after, self.depth)
            if (box := _bounds(aimed))[2]:
                after, fates = _crop(after, box), [(_crop(aimed, box), outcome, text)]
                self._store(call, site, box, fates, after * np.nan, after, writes=writes)

    def _store(
        self, call: str, site: Site, box: Box, fates: list[Fate], depth: Image, after: Image, *, writes: bool
    ) -> None:
        frame, before, writer = self.frame, _crop(self.depth, box), _crop(self.writer, box)
        changed = _passes(GL.NOTEQUAL, after, before)
        self._show(box)
        if integer(GL.SCISSOR_TEST):
            missed = np.any([x[0] for x in fates], axis=0) & ~probes.inside(integers(GL.SCISSOR_BOX, 4), box)
            fates = [(missed & ~changed, "scissored", "it is outside the scissor box"), *fates]
        fate = np.select([x[0] for x in fates], list(np.arange(1, len(fates) + 1)), 0).astype(np.uint8)
        images = (x[::-1].copy() for x in (fate, depth, before, after, writer))
        place, outcomes = (self.size, (box[0], self.size[1] - box[1] - box[3])), [x[1:] for x in fates]
        frame.add(Event(call, site, site.draw, self.name, *place, outcomes, *images))
        is_write = np.array([False, *(writes and x in ("passed", "cleared", "copied") for x, _ in outcomes)])
        writer[is_write[fate] | changed], before[changed] = len(frame.events), after[changed]

    def _show(self, box: Box) -> None:
        """Keep the picture up to date, since a run may end at any call. The window outranks the others."""
        frame = self.frame
        if frame.color is not None and (self.name, self.size) == (frame.framebuffer, frame.size):
            if (color := probes.stored_color(self.driver, box)) is not None:
                _crop(frame.color[::-1], box)[:] = color
        elif frame.color is None or not self.name or (frame.framebuffer and draw_buffer(self.driver)):
            color = probes.stored_color(self.driver, self.whole)
            frame.framebuffer, frame.size = self.name, self.size
            frame.color = None if color is None else color[::-1]
            frame.depth = self.depth[::-1] if self.buffer.bits else None

    def prepare(self) -> bool:
        """Make a buffer like the app's for repeating a draw. Do so before the draw changes the stencil."""
        driver, objects, size = self.driver, self.objects, self.size
        self._is_stenciled = bool(self.buffer.stencil_bits and integer(GL.STENCIL_TEST))
        if (self.buffer.bits and np.isnan(self.depth[0, 0])) or (self._is_stenciled and not can_blit(driver)):
            return False
        samples = 0 if self._is_stenciled and driver.api == "es" else integer(GL.SAMPLES)  # ES copies none
        samples *= driver.has(Feature.FRAMEBUFFERS) or driver.has_extension("EXT_framebuffer_multisample")
        like = copy_formats(driver, self.buffer if self.buffer.bits else DepthBuffer(24), None)[0]
        with Overrides(driver) as overrides:
            take_errors()
            self._own = probes.scratch(overrides, objects, size, {like.attachment: like.internal}, samples)
            if driver.api != "es":
                objects.drop_color(self._own, bound(driver, GL.READ_FRAMEBUFFER))
            if not self.name and driver.has_extension("MESA_framebuffer_flip_y"):  # to round as a window does
                native.glFramebufferParameteri(GL.DRAW_FRAMEBUFFER, GL.FRAMEBUFFER_FLIP_Y_MESA, 1)
            if self._is_stenciled:
                bind(overrides, GL.READ_FRAMEBUFFER, self.name)
                objects.gl.glBlitFramebuffer(*self.whole, *self.whole, Bit.STENCIL_BUFFER_BIT, GL.NEAREST)
            return not take_errors() and bool(probes.describe_framebuffer(driver, self._own).buffer)

    def _lifting(self, count: int) -> Overrides:
        """Turns off the first so many of the causes in _STOPPED."""
        overrides = Overrides(driver := self.driver)
        if count > 0:
            overrides.disable(GL.SAMPLE_ALPHA_TO_COVERAGE, *[GL.ALPHA_TEST] * (driver.api == "compat"))
            overrides.set(GL.CURRENT_PROGRAM, self._without_discard, native.glUseProgram)
        if count > 1 and driver.has(Feature.DEPTH_CLAMP):
            overrides.enable(GL.DEPTH_CLAMP)
        overrides.disable(*[GL.CULL_FACE] * (count > 2))
        return overrides

    def _repeat(self, box: Box, keep: int = GL.ALWAYS, *, lift: int = 0, stencil: bool = False) -> Fragments:
        start = 1.0 if keep == GL.LEQUAL else 0.0 if keep == GL.GEQUAL else _MARK
        with self._lifting(lift) as overrides:
            bind(overrides, GL.DRAW_FRAMEBUFFER, self._own)
            overrides.scissor(box)
            overrides.disable(*[GL.STENCIL_TEST] * (not stencil))
            probes.draw_alone(overrides, self._redraw, keep, start)
            depth, slack = read_depth(box, framebuffer=self._own), 1e-7 * (keep == GL.ALWAYS)
        return depth, (depth < start - slack) | (depth > start + slack)

    def add_draw(self, call: str, draw: Draw, redraw: probes.Redraw, sources: programs.Sources) -> None:
        """Of several fragments at a pixel, the one that came nearest to passing counts."""
        self._redraw = redraw
        self._without_discard = programs.without_discard(self.driver, self.objects, sources)
        with self._lifting(3) as overrides:
            box = probes.reach(overrides, redraw, self.size)
        if not (within := _bounds(aimed := self._repeat(box, lift=3)[1]))[2]:
            return
        box = box[0] + within[0], box[1] + within[1], *within[2:]
        aimed, before, after = _crop(aimed, within), _crop(self.depth, box), self.read(box)
        func = draw.state.func if (is_tested := draw.state.test and self.buffer.bits) else GL.ALWAYS
        depth, covered = self._repeat(box, func if func == GL.ALWAYS else draw.nearest_wins)
        if func in (GL.EQUAL, GL.NOTEQUAL):
            depth = np.where(_passes(func, far := self._repeat(box, GL.GEQUAL)[0], before), far, depth)
        if (aimed & ~covered).any():  # a sky may lie on the far plane itself
            covered |= self._repeat(box)[1]
        # What the app's own draw did outranks the repeat, which may round differently.
        changed = _passes(GL.NOTEQUAL, after, before)
        all_pass = func == GL.ALWAYS or (draw.passed == draw.total and probes.counts_samples(self.driver))
        passed = changed | covered & (_passes(func, depth, before) | all_pass) & (draw.passed != 0)
        depth, test = np.where(changed, after, np.where(covered, depth, np.nan)), _TESTS[func]
        stopped = covered & ~changed & (self._is_stenciled and ~self._repeat(box, stencil=True)[1])
        written = "and is written" if draw.state.write else "but the depth mask is off"
        untested = "the depth test off" if self.buffer.bits else "no depth buffer"
        text = f"{{depth}} is {test} {{before}}, {written}" if is_tested else f"{{depth}}, with {untested}"
        fates = [
            (stopped, "stencil-failed", "the stencil test rejects {depth}"),
            (passed, "passed", text + "; it draws no colour" * (not draw.writes_color)),
            (covered, "depth-failed", f"{{depth}} is not {test} {{before}}, which {{writer}} wrote"),
        ]
        for lift in (x for x in (1, 2, 3) if (aimed & ~covered).any()):
            lost, where = self._repeat(box, lift=lift)
            where, covered = where & ~covered, where | covered
            depth = depth if lift == 2 else np.where(where, lost, depth)
            if lift == 2:
                fates.append((where & draw.is_near(lost), "near-clipped", "it is nearer than the near plane"))
            fates.append((where, *_STOPPED[lift - 1]))
        self._store(call, draw.where, box, fates, depth, after, writes=draw.state.test and draw.state.write)
