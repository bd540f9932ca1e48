"""What was seen, as plain data. The checks read these, and call no GL."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from .._driver.formats import DepthBuffer
from .._lazy_numpy import NDArray, np
from ..diagnostics import Finding
from ..scoped import DepthFunc, DepthState
from .call_sites import Site, lines
from .projection import Projection

Mask: TypeAlias = NDArray["np.bool_"]
Image = NDArray[Any]
Box = tuple[int, ...]

LESSER = DepthFunc.LESS, DepthFunc.LEQUAL
GREATER = DepthFunc.GREATER, DepthFunc.GEQUAL


@dataclass(frozen=True)
class Picture:
    """The viewport just after a draw, with row 0 at the bottom."""

    color: Image | None
    depth: Image | None
    marked: Mask | None


@dataclass(frozen=True)
class WatchFinding(Finding):
    """A finding, with the picture that the HTML page shows for it."""

    picture: Picture | None = None

    @classmethod
    def of(cls, plain: Finding, where: str, picture: Picture | None = None, detail: str = "") -> WatchFinding:
        """In diagnose()'s words, with what only the watcher can know."""
        return cls(plain.code, f"{plain.message} {detail}".strip(), plain.fix, where, picture)

    def plain(self) -> Finding:
        stack = [str(x) for x in lines(self.where)]
        frame, draw = getattr(self.where, "frame", None) or self.frame, getattr(self.where, "draw", None)
        return Finding(self.code, self.message, self.fix, stack[0], stack=stack, frame=frame, draw=draw)


@dataclass(frozen=True)
class Lookup:
    uniform: str
    sampler_type: str
    texture: int
    compares: bool
    unit: int
    target: int


@dataclass(frozen=True)
class IsolatedDraw:
    """One draw, repeated into an empty framebuffer: for each pixel, one of its fragments."""

    covered: Mask
    depth: Image
    color: Image


@dataclass
class Draw:
    where: Site
    state: DepthState
    viewport: Box
    writes_color: bool
    blend: int  # the destination's blend factor, or 0 without blending
    primitive_size: int  # vertices: 1, 2 or 3
    projections: list[Projection] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)  # those whose compare mode is wrong
    # Counts of samples, or None if unknown. ES tells only 0 from 1, and a GPU with no queries always gives 1.
    passed: int | None = None
    total: int | None = None
    tied: int = 0  # those that lost, but would pass if they were slightly nearer
    clipped: int = 0  # if there were none: how many there are with depth clamp on
    sides: frozenset[bool] = frozenset()  # is_near() of those, or empty if that is not known
    picture: Picture | None = None

    @property
    def lost(self) -> int:
        return max((self.total or 0) - (self.passed or 0), 0)

    @property
    def sign(self) -> int:
        """1 if the smaller depth wins the test, and -1 if the greater does."""
        return -1 if self.state.func in GREATER else 1

    @property
    def nearest_wins(self) -> int:
        return DepthFunc.GEQUAL if self.sign < 0 else DepthFunc.LEQUAL

    def is_near(self, clamped: Image) -> Mask:
        """Whether depth clamp has put each fragment on the near plane."""
        return self.sign * clamped < self.sign * sum(self.state.range) / 2


@dataclass(frozen=True)
class Evidence:
    """Pixels that came out wrong in one draw. A check turns evidence into a finding."""

    draw: Draw
    picture: Picture | None
    depth: float = 0.0  # what is stored there
    occluder: str = ""  # the line whose transparent fragments hide them
    through: float = 1.0  # the share of them that should show through those
    is_inset: bool = False  # they lost to the depth of the view around them


@dataclass
class StateChanges:
    """The line of the app that last made each change, or "" if none was seen."""

    mask_off: str = ""
    test_off: str = ""
    func: str = ""
    planes: str = ""


@dataclass
class Pass:
    """The draws between two clears of one depth buffer, or of the colour that goes with it."""

    framebuffer: int
    buffer: DepthBuffer
    clear: str = ""  # the app's line that made the clear
    depth_cleared: bool = False
    cleared_to: float | None = None  # if nothing has been written since
    blocked_clear: str = ""  # the line of a depth clear that the mask blocked
    blocking_mask: str = ""  # the line that had turned that mask off
    is_stale: bool = False  # colour was cleared, but the depth that was drawn with it was not
    is_partly_stale: bool = False  # the same, under a scissor
    is_unset: bool = False  # nothing has given the buffer its first contents
    is_cut: bool = False  # some of its draws were not even counted
    is_ordered: bool = False  # some draw tested and wrote depth, or may have
    count: int = 0  # of its draws, whether or not they were examined
    frame: int | None = None  # that of its last examined draw
    draws: list[Draw] = field(default_factory=list)
    changes: StateChanges = field(default_factory=StateChanges)  # as of its first draw
    test_enabled: str = ""  # the line of the last glEnable(GL_DEPTH_TEST), if no context had a use for it
    refused_planes: tuple[str, str] | None = None  # where, and the call
    scene_is_elsewhere: bool = False  # the app draws a scene, ordered by depth, in another framebuffer
    # The first evidence of each kind, from evidence.py.
    kept_depth: Evidence | None = None  # depth that a blocked clear left
    lost_to_old: Evidence | None = None  # fragments that failed against depth from before the pass
    misordered: Evidence | None = None  # farther surfaces over nearer ones
    # For each of the app's call stacks: fragments that failed on equal depth, or behind transparent ones.
    ties: dict[tuple[str, ...], Evidence] = field(default_factory=dict)
    hidden: dict[tuple[str, ...], Evidence] = field(default_factory=dict)
    misreads: dict[str, Draw] = field(default_factory=dict)  # by line: draws with `lookups`

    @property
    def is_window(self) -> bool:
        return self.framebuffer == 0

    @property
    def tested(self) -> list[Draw]:
        return [draw for draw in self.draws if draw.state.test]


@dataclass(frozen=True)
class Framebuffer:
    """An incomplete one has no `buffer`."""

    name: int
    buffer: DepthBuffer | None
    samples: int
