"""What a run produces."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

Status = Literal["pass", "fail", "skip", "crash", "timeout"]
STATUSES: tuple[Status, ...] = ("pass", "fail", "skip", "crash", "timeout")
FAILURES: tuple[Status, ...] = ("fail", "crash", "timeout")


@dataclass(frozen=True)
class Evidence:
    """RGB pictures of the region around the first wrong pixel, bottom row first."""

    what: str
    region: tuple[int, int, int, int]
    expected: bytes
    observed: bytes
    difference: bytes


@dataclass(slots=True)
class Result:
    """`unexpected` says that it makes the run fail, and `known` that a baseline or a known fault excuses it.

    An `advisory` failure is within the specification. `fault` names the known one whose symptom it shows.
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
    advisory: bool = False
    fault: str = ""

    @property
    def breaks_the_rules(self) -> bool:
        """Whether it is a failure that nothing shipped explains."""
        return self.status in FAILURES and not self.advisory and not self.fault

    @property
    def outcome(self) -> str:
        """The status as people see it, with a baseline taken into account."""
        if self.status in FAILURES and not self.unexpected:
            return "advisory" if self.advisory and not self.known else "known"
        return "unexpected pass" if self.status == "pass" and self.unexpected else self.status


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


@dataclass
class Report:
    drivers: list[Identity]
    results: list[Result] = field(default_factory=list)
    unavailable: dict[str, str] = field(default_factory=dict)
    interrupted: bool = False

    @property
    def counts(self) -> Counter[str]:
        return Counter(result.outcome for result in self.results)

    @property
    def verdict(self) -> Literal["pass", "fail", "interrupted", "nothing ran"]:
        if self.interrupted:
            return "interrupted"
        if all(result.status == "skip" for result in self.results):
            return "nothing ran"
        return "fail" if any(result.unexpected for result in self.results) else "pass"
