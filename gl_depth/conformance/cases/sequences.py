"""Seeded random cases, and their ids."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from gl_depth._driver.features import APIS
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.rules import Rule

from .basic import BasicGenerator
from .search import SearchGenerator

T = TypeVar("T")

TOPICS: dict[str, tuple[Rule, type[BasicGenerator]]] = {
    "random": (Rule.SEQUENCES_MATCH_MODEL, BasicGenerator),
    "search": (Rule.SEARCH_MATCHES_MODEL, SearchGenerator),
}
_ID = re.compile(
    r"(compat|core|es)/(random|search)/(0|[1-9][0-9]{0,19})-(0|[1-9][0-9]{0,8})(?:-only-([0-9a-f]{1,32}))?"
)


def is_sequence(case_id: str) -> bool:
    return bool(_ID.fullmatch(case_id))


def sequence(case_id: str) -> Case:
    """The case that `api/TOPIC/SEED-N` names. `-only-HEX` keeps the steps whose bits are set."""
    parts = _ID.fullmatch(case_id)
    if not parts:
        raise KeyError(case_id)
    api, (rule, kind) = APIS[APIS.index(parts[1])], TOPICS[parts[2]]
    generator = kind(api, f"{api} {parts[3]} {parts[4]}")
    steps = generator.steps()
    if parts[5]:
        steps = [step for index, step in enumerate(steps) if int(parts[5], 16) >> index & 1]
    return Case(case_id, api, rule, "A random sequence of depth commands.", generator.target, tuple(steps))


def fewest(items: Sequence[T], accepts: Callable[[Sequence[T]], bool]) -> list[T]:
    """Drop runs of items, then single ones, for as long as `accepts` takes what is left."""
    kept, chunk = list(items), max(len(items) // 2, 1)
    while True:
        before = len(kept)
        for end in range(before, 0, -chunk):
            if accepts(fewer := kept[: max(end - chunk, 0)] + kept[end:]):
                kept = fewer
        if chunk == 1 and len(kept) == before:
            return kept
        chunk = max(min(chunk, len(kept)) // 2, 1)


def shrink(case: Case, fails: Callable[[Case], bool], seconds: float) -> Case:
    """Drop steps until none can go without the failure going too, or until the time is up."""
    base, _, only = case.id.partition("-only-")
    whole, deadline = sequence(base), time.monotonic() + seconds

    def keeping(indices: Sequence[int]) -> Case:
        name = f"{base}-only-{sum(1 << index for index in indices):x}"
        return replace(whole, id=name, steps=tuple(whole.steps[index] for index in indices))

    kept = [index for index in range(len(whole.steps)) if not only or int(only, 16) >> index & 1]
    kept = [index for index in kept if whole.steps[index] in case.steps]
    return keeping(fewest(kept, lambda fewer: time.monotonic() < deadline and fails(keeping(fewer))))
