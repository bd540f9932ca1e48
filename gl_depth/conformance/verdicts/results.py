"""What a run produces."""

from __future__ import annotations

import hashlib
import signal
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import Getter, ImageReadPath
from gl_depth.conformance.oracle.grid import Plane
from gl_depth.conformance.oracle.reads import Read

Status = Literal["pass", "fail", "skip", "crash", "timeout"]
STATUSES: tuple[Status, ...] = ("pass", "fail", "skip", "crash", "timeout")
FAILURES: tuple[Status, ...] = ("fail", "crash", "timeout")
THE_SUITE = "gl_depth itself"  # as a culprit


class Query(NamedTuple):
    name: GL
    getter: Getter


Subject = Read | Query | Literal["error", "count"]


class Difference(NamedTuple):
    """The first wrong value: of which pixel, or which element of a query.

    `first` and `second` are its least and greatest, or for colour and stencil its bits and which are known.
    """

    subject: Subject
    where: tuple[int, ...]
    first: float
    second: float
    seen: float


@dataclass(frozen=True)
class Evidence:
    """What a Difference holds, for each pixel of the region around the first wrong one, bottom row first."""

    what: str
    plane: Plane
    region: tuple[int, int, int, int]
    first: NDArray[Any]
    second: NDArray[Any]
    observed: NDArray[Any]


@dataclass(frozen=True)
class Failure:
    """Where a case failed: the `index` of its snapshot, and the `number` of its step if it has one.

    `broken` has the read paths that it did without, and `raised_by` the call behind a GL error.
    """

    index: int
    number: int | None
    context: int
    difference: Difference | None
    driver: Driver
    buffers: tuple[DepthBuffer, ...]
    broken: frozenset[ImageReadPath] = frozenset()
    raised_by: str = ""


class Problem(NamedTuple):
    """A failure that no value shows, such as a crash. Failures of one `kind` are alike."""

    kind: str = ""
    text: str = ""


class Culprit(NamedTuple):
    """A function that the suite takes for granted, what it does wrong, and in which `call`, for example."""

    function: str
    wrong: str
    call: str = ""
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.call or self.function} {self.wrong}" + f": {self.detail}" * bool(self.detail)


@dataclass(slots=True)
class Result:
    """`unexpected` says that it makes the run fail, and `known` that a baseline or a known fault excuses it.

    An `advisory` failure is within the specification. `fault` names the known one whose symptom it shows.
    A `flaky` case is listed as such, and is never unexpected. `hung_in` is the GL function that did not
    return, at step `hung_at`. `crashed_in` and the native `backtrace` are from repeating a crash.
    A `culprit` is why it failed, and `worked_around` are those that did no harm.
    """

    id: str
    rule: str
    status: Status
    message: str = ""
    known: bool = False
    unexpected: bool = False
    reason: str = ""
    seconds: float = 0.0
    steps: tuple[str, ...] = ()
    shortest_id: str = ""
    stderr: str = ""
    evidence: Evidence | None = None
    failure: Failure | None = None
    advisory: bool = False
    fault: str = ""
    flaky: bool = False
    hung_in: str = ""
    hung_at: int | None = None
    problem: Problem = Problem()  # noqa: RUF009
    crashed_in: str = ""
    backtrace: tuple[str, ...] = ()
    culprit: Culprit | None = None
    worked_around: tuple[Culprit, ...] = ()

    @property
    def difference(self) -> Difference | None:
        return self.failure.difference if self.failure else None

    @property
    def last_step(self) -> int | None:
        """The number of the step at which it failed or hung, unless in set-up or the closing audit."""
        return self.failure.number if self.failure else self.hung_at

    @property
    def is_own_error(self) -> bool:
        return bool(self.culprit and self.culprit.function == THE_SUITE)

    @property
    def is_unexcused(self) -> bool:
        """Whether it is a failure that nothing shipped explains."""
        return self.status in FAILURES and not self.advisory and not self.fault

    @property
    def outcome(self) -> str:
        """The status as people see it, with a baseline taken into account."""
        if self.status in FAILURES and not self.unexpected:
            return "flaky" if self.flaky else "advisory" if self.advisory and not self.known else "known"
        return (
            {"pass": "unexpected pass", "skip": "missing"}.get(self.status, self.status)
            if self.unexpected
            else self.status
        )


@dataclass(frozen=True)
class Identity:
    """The driver behind one API."""

    api: str
    vendor: str
    renderer: str
    version: str
    software: bool
    source: str
    library: str


@dataclass(frozen=True)
class Cause:
    """`steps` are the fewest that fail, on the API and target in `setting`.

    One that is not `explained` is no cause: it holds the failures that no experiment tied to one.
    `reason` may say why, or why its program has not `confirmed` it. Causes with the same `key` are one,
    whichever shard found them. `shown_by` is the case of its `steps`, with its result.
    """

    summary: str
    ids: list[str]
    steps: tuple[str, ...] = ()
    reproducer: str = ""
    setting: str = ""
    shrunk_from: str = ""
    evidence: Evidence | None = field(default=None, compare=False)
    explained: bool = True
    key: str = ""
    reason: str = ""
    confirmed: bool = False
    shown_by: tuple[Case, Result] | None = field(default=None, compare=False)


def ending_of(code: int | None) -> str:
    """How a process ended, given its return code."""
    with suppress(ValueError):
        if code and code < 0:
            return signal.Signals(-code).name
    return f"exit code {code:#x}" if code and code > 255 else f"exit code {code}"


def cause_key(*facts: object) -> str:
    """Each fact must have the same repr in every process."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Selection:
    """What the shards of one run have in common. `digest` is of all the ids that they divide."""

    patterns: list[str]
    exclude: list[str]
    apis: list[str]
    seed: int
    sequences: int
    digest: str
    no_pixels: bool = False
    strict: bool = False
    with_baseline: bool = False
    quick: bool = False


@dataclass(frozen=True)
class Shard:
    """Share `index` of `count`, which was to give this many results."""

    index: int
    count: int
    cases: int


@dataclass
class Report:
    """`stopped_early` is by --fail-fast, and `interrupted` by a signal.

    `notes` say why the driver may not be the one that was meant. `driver_options` choose it again.
    `arguments` are those of the command that made the report, at the time `made`.
    """

    drivers: list[Identity]
    results: list[Result] = field(default_factory=list)
    unavailable: dict[str, str] = field(default_factory=dict)
    interrupted: bool = False
    causes: list[Cause] = field(default_factory=list)
    stopped_early: bool = False
    selection: Selection | None = None
    shard: Shard | None = None
    notes: list[str] = field(default_factory=list)
    driver_options: list[str] = field(default_factory=list)
    arguments: list[str] = field(default_factory=list, compare=False)
    made: datetime = field(default_factory=lambda: datetime.now(timezone.utc), compare=False)

    @property
    def counts(self) -> Counter[str]:
        return Counter(result.outcome for result in self.results)

    @property
    def skips_over_a_third(self) -> bool:
        return 3 * self.counts["skip"] > len(self.results)

    @property
    def verdict(self) -> Literal["pass", "fail", "interrupted", "nothing ran"]:
        if self.interrupted:
            return "interrupted"
        if any(result.unexpected for result in self.results):
            return "fail"
        return "nothing ran" if all(result.status == "skip" for result in self.results) else "pass"
