"""The driver faults that we have confirmed with a stand-alone reproducer."""

from __future__ import annotations

import functools
import json
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from importlib.resources import files

from ..catalog import api_of
from ..results import FAILURES, Identity, Result


@dataclass(frozen=True)
class Fault:
    """It applies to every release whose renderer matches, not only to those in `confirmed`."""

    name: str
    reason: str
    renderer: str
    confirmed: list[str]
    cases: list[str]
    example: str

    def covers(self, case_id: str, renderer: str) -> bool:
        return any(fnmatchcase(case_id, x) for x in self.cases) and bool(re.search(self.renderer, renderer))


@functools.cache
def faults() -> list[Fault]:
    return [Fault(**entry) for entry in json.loads((files(__name__) / "faults.json").read_text("utf-8"))]


def judge(result: Result, drivers: list[Identity]) -> None:
    """A known fault excuses a wrong result but not a crash, and a release may have fixed it."""
    renderer = next(driver.renderer for driver in drivers if driver.api == api_of(result.id))
    fault = next((x for x in faults() if x.covers(result.id, renderer)), None)
    result.known = fault is not None
    result.unexpected = result.status in FAILURES and not (fault and result.status == "fail")
    if fault:
        result.reason = f"{fault.name}: {fault.reason} Confirmed on {', '.join(fault.confirmed)}."
