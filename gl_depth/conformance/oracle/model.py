"""One context, as the specification allows it to be."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import singledispatch
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Image, Rect, Target

from .grid import Grid
from .precision import Precision, queried

SWITCHES = (
    GL.DEPTH_TEST,
    GL.SCISSOR_TEST,
    GL.STENCIL_TEST,
    GL.BLEND,
    GL.CULL_FACE,
    GL.POLYGON_OFFSET_FILL,
    GL.POLYGON_OFFSET_LINE,
    GL.POLYGON_OFFSET_POINT,
    GL.ALPHA_TEST,
    GL.SAMPLE_ALPHA_TO_COVERAGE,
    GL.SAMPLE_COVERAGE,
    GL.SAMPLE_MASK,
    GL.SAMPLE_SHADING,
    GL.DEPTH_CLAMP,
    GL.RASTERIZER_DISCARD,
)
# These calls give a used context the state of a new one.
DEPTH_DEFAULTS = (s.DepthMask(True), s.ClearDepth(1.0), s.DepthFunc(GL.LESS), s.DepthRange(0.0, 1.0))
DEFAULTS: tuple[s.Call, ...] = (
    *DEPTH_DEFAULTS,
    s.ColorMask((1, 1, 1, 1)),
    s.ClearColor((0, 0, 0, 0)),
    s.StencilMask(0xFF),
    s.ClearStencil(0),
    s.StencilFunc(GL.ALWAYS, 0),
    s.StencilOp(GL.KEEP, GL.KEEP, GL.KEEP),
    s.PolygonOffset(0.0, 0.0),
    s.ClipControl(GL.NEGATIVE_ONE_TO_ONE),
    s.CullFace(GL.BACK),
    s.AlphaFunc(GL.ALWAYS, 0.0),
    s.SampleCoverage(1.0),
    s.SampleMaski(s.EVERY_SAMPLE),
    s.MinSampleShading(0.0),
    s.PixelTransferf(GL.DEPTH_SCALE, 1.0),
    s.PixelTransferf(GL.DEPTH_BIAS, 0.0),
    *map(s.Disable, SWITCHES),
)
INITIAL_STATE: s.State = {name: value for call in DEFAULTS for name, value in call.sets().items()}


class FaultModel(ABC):
    """What a faulty driver does in place of what the specification says."""

    @abstractmethod
    def applies_to(self, model: Model, step: s.Step) -> bool:
        """Whether the fault bears on this step. It may look at state, but not at pixels."""

    @abstractmethod
    def play(self, model: Model, step: s.Step) -> None:
        """Do what the driver does with a step that the fault applies to.

        For a read, `model` is a copy that only this read is held to.
        """


@dataclass(frozen=True)
class Tolerance:
    """How much a model accepts. `strict` asks for more than the specification does."""

    strict: bool = False
    unmasked_blits: bool = True
    symptoms: tuple[FaultModel, ...] = ()
    round_points: bool = False  # with multisampling
    late_coverage: bool = False  # the sample mask and sample coverage follow early tests
    fixed_point_clear_value: bool = False
    offset_at_vertices: bool = False  # offset depth may be clamped there, and then interpolated
    buffer_clears_escape_discard: bool = False  # OpenGL 3.0 names only glClear among what that stops
    # Conformant everywhere, but rare, and it blurs the edge of every multisampled draw. So it is tried last.
    samples_on_edges: bool = False
    # A fixed-point buffer may be tested as floats, and rounded when a pass ends. That is poor, so advisory.
    rounds_after_pass: bool = False

    @classmethod
    def of(cls, case: Case, driver: Driver) -> Tolerance:
        """What this API and version allow, less what the case cannot show, so that APIs share results."""
        is_desktop = driver.api != "es"
        multisampled = any(image.samples for image in case.target.images)
        draws = [x for x in case.every_step() if isinstance(x, s.Draw)] if multisampled else []
        tests_early = any(x.shader.startswith("tests-early") for x in draws)
        return cls(
            case.strict,
            driver.has(Feature.UNMASKED_BLITS),
            round_points=driver.api == "compat" and any(x.primitive == "wide-points" for x in draws),
            late_coverage=is_desktop and driver.number < (4, 5) and tests_early,
            fixed_point_clear_value=is_desktop and driver.number < (3, 0),
            offset_at_vertices=is_desktop and driver.number < (4, 2),
            buffer_clears_escape_discard=is_desktop and driver.number < (3, 1),
        )


def _may_end_pass(step: s.Step) -> bool:
    """Whether a GPU that draws in tiles has cause to write them out."""
    return isinstance(step, (*s.READS, s.ExpectCount, s.Flush, s.Finish, s.Bind, s.SwapAttachments))


class Model:
    """One context. Where the specification allows several results, it holds all of them."""

    def __init__(self, target: Target, buffers: tuple[DepthBuffer, ...], tolerance: Tolerance) -> None:
        self.target, self.tolerance = target, tolerance
        self.state = INITIAL_STATE.copy()
        self.images = target.images
        self.count: tuple[int, int] | None = None  # how many pixels of the last counted draw passed
        self.grids = [
            Grid(x.size, Precision(buffer, tolerance.strict), target.color, x.samples)
            for x, buffer in zip(target.images, buffers, strict=True)
        ]
        self.bound = self.bound_for_reading = 0
        self.errors: tuple[GL, ...] = ()  # since the last glGetError, in order
        self.attribute_stack: list[s.State] = []
        self._symptoms = tolerance.symptoms
        self.notes: dict[str, Any] = {}  # what symptoms have to remember, each under a key of its own
        self.display_list: tuple[s.Step, ...] = ()
        self.draws: dict[object, int] = {}

    def before(self, step: s.Step) -> Model:
        """A copy to look at later. Its pixels stay true only if `step` reads them."""
        with_pixels = isinstance(step, s.READS)
        twin = object.__new__(Model)
        twin.__dict__ = self.__dict__.copy()
        twin.state, twin.attribute_stack = self.state.copy(), self.attribute_stack[:]
        twin.grids = [grid.copy() for grid in self.grids] if with_pixels else self.grids[:]
        for symptom in self._symptoms if with_pixels else ():
            if symptom.applies_to(twin, step):
                symptom.play(twin, step)
        return twin

    @property
    def grid(self) -> Grid:
        return self.grids[self.bound]

    def is_on(self, name: GL) -> bool:
        return bool(self.state[name][0])

    def box(self, name: GL) -> Rect:
        return Rect(*map(int, self.state[name]))

    @property
    def image(self) -> Image:
        return self.images[self.bound]

    @property
    def source(self) -> int:
        """The framebuffer that copies come from."""
        return (self.bound + 1) % len(self.grids)

    def layers(self, index: int) -> list[Grid]:
        """All that a clear of this framebuffer reaches."""
        return self.grids[:3] if self.images[index].storage == "layered" else [self.grids[index]]

    def level(self, every_layer: bool) -> list[tuple[Image, Grid]]:
        """The bound image, or all the layers of its level."""
        own = self.image
        pairs = zip(self.images, self.grids, strict=True)
        return [
            (x, grid)
            for x, grid in pairs
            if x is own or (every_layer and (x.storage, x.level) == (own.storage, own.level))
        ]

    def drawn_rect(self, draw: s.Draw) -> Rect:
        rect = draw.rect or self.grid.whole
        if draw.corners:
            xs, ys = (sorted(int(corner[axis]) for corner in draw.corners) for axis in (0, 1))
            rect = Rect(xs[0], ys[0], xs[2] - xs[0], ys[2] - ys[0])
        return rect.intersect(self.grid.whole).intersect(self.box(GL.VIEWPORT))

    def source_rect(self, step: s.Blit | s.CopyTexture) -> Rect:
        """What a copy takes. Pixels outside the source are undefined, and only a blit may overhang."""
        rect = step.rect.intersect(self.grids[self.source].whole)
        if isinstance(step, s.Blit):
            return rect
        return rect.intersect(self.grid.whole.moved(-step.shift[0], -step.shift[1]))

    def allows(self, step: s.Step) -> bool:
        if not self.images:
            return True
        if isinstance(step, s.Bind):
            return step.framebuffer < len(self.images)
        if isinstance(step, s.ExpectLookup) and step.sampling == "attached":
            # The lookup's own draw must pass and write nothing, and is read from where it was drawn.
            is_read_only = self.state[GL.DEPTH_FUNC] == (GL.ALWAYS,) and not self.is_on(GL.DEPTH_WRITEMASK)
            is_read_only |= not self.is_on(GL.DEPTH_TEST)
            if not (is_read_only and self.target.color and self.bound == self.bound_for_reading):
                return False
        if isinstance(step, s.CopyPixels) and self.bound_for_reading != self.bound:
            return False
        return step.applies(self.image, self.images[self.source])

    def reported(self, name: GL, getter: s.Getter) -> list[tuple[float, float]]:
        """The bounds of each value that glGet may give, or none if the specification leaves them open."""
        values, strict = self.state.get(name, ()), self.tolerance.strict
        if name is GL.DEPTH_WRITEMASK:
            # Sections 2.2.1 and 2.2.2 convert only between types, so a GLboolean may come back as it went in.
            return [(x != 0, x != 0 if strict else x) for x in values]
        if any(map(math.isnan, values)):
            return []
        fixed_point = name is GL.DEPTH_CLEAR_VALUE and self.tolerance.fixed_point_clear_value
        return [queried(name, x, getter, strict, fixed_point) for x in values]

    def apply(self, step: s.Step) -> None:
        if self.tolerance.rounds_after_pass and _may_end_pass(step):
            for grid in self.grids:
                if not grid.buffer.is_float:
                    grid.cells["draw"] = 0  # so a repeat need not equal what is there
        waiting = self._symptoms
        symptom = next((x for x in waiting if x.applies_to(self, step)), None) if waiting else None
        if symptom is None or isinstance(step, s.Expectation):
            apply_step(step, self)
            return
        self._symptoms = tuple(x for x in waiting if x is not symptom)  # so that it can apply steps itself
        symptom.play(self, step)
        self._symptoms = waiting

    def apply_as_if(self, step: s.Step, *calls: s.Call) -> None:
        """Apply a step under the state that `calls` would set, and leave the state as it was."""
        before = self.state
        self.state = before | {name: value for call in calls for name, value in call.sets().items()}
        self.apply(step)
        self.state = before

    def either(self, first: Callable[[], None], second: Callable[[], None]) -> None:
        """Allow each pixel to hold what one change or the other leaves there."""
        before = [grid.copy() for grid in self.grids]
        first()
        others, self.grids = self.grids, before
        second()
        for grid, other in zip(self.grids, others, strict=True):
            grid.union_with(other)

    def record(self, error: GL) -> None:
        self.errors += (error,)

    @property
    def error(self) -> GL | None:
        """The one error that glGetError must give. A driver with several flags may add the later ones."""
        return self.errors[0] if self.errors else None

    def scissored(self, grid: Grid, rect: Rect) -> Rect:
        rect = rect if rect is grid.whole else rect.intersect(grid.whole)
        return rect.intersect(self.box(GL.SCISSOR_BOX)) if self.is_on(GL.SCISSOR_TEST) else rect


@singledispatch
def apply_step(step: s.Step, model: Model) -> None:
    """Do to the model what the specification says. The modules in `steps` register each kind of step."""
    raise TypeError(f"The oracle has no meaning for {step}")
