"""Finds cases by id, and chooses them by pattern."""

from __future__ import annotations

import difflib
import functools
from collections.abc import Sequence
from fnmatch import fnmatchcase

from gl_depth._driver.features import APIS, Api
from gl_depth.conformance.language.case import RECIPES, Case
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.user_input import DEFAULT_SEQUENCES, UsageError

from . import named as _registered  # noqa: F401
from .sequences import is_sequence, sequence, sequence_id


@functools.cache
def named_cases() -> dict[str, Case]:
    every = [case for expand in RECIPES for case in expand()]
    return {case.id: case for api in APIS for case in every if case.api == api}


def find(case_id: str) -> Case:
    if is_sequence(case_id):
        return sequence(case_id)
    if case_id not in named_cases():
        raise UsageError(f"No case has the id {case_id!r}. {_suggestion(case_id, whole_ids=True)}")
    return named_cases()[case_id]


def rule_of(case_id: str) -> Rule:
    return Rule.SEQUENCES_MATCH_MODEL if is_sequence(case_id) else find(case_id).rule


def api_of(case_id: str) -> Api:
    return APIS[APIS.index(case_id.partition("/")[0])]


def matches(case_id: str, pattern: str) -> bool:
    """Whether `pattern`, a glob, matches a run of whole parts of the id."""
    return fnmatchcase(f"/{case_id}/", f"*/{pattern.strip('/')}/*")


def select(
    patterns: Sequence[str] = (),
    apis: Sequence[Api] = APIS,
    seed: int = 0,
    sequences: int = DEFAULT_SEQUENCES,
) -> list[str]:
    """The ids that any pattern matches, in run order. A pattern that matches nothing is an error."""
    ids: list[str] = []
    for api in (api for api in APIS if api in apis):
        generated = [sequence_id(api, seed, number) for number in range(sequences)]
        asked_for = [x for x in patterns if is_sequence(x) and api_of(x) == api]
        ids += [x for x, case in named_cases().items() if case.api == api]
        ids += dict.fromkeys(generated + asked_for)
    chosen: set[str] = set()
    for pattern in patterns:
        if not (found := [x for x in ids if matches(x, pattern)]):
            where = "" if len(apis) == len(APIS) else f" on {' or '.join(apis)}"
            raise UsageError(f"No case{where} matches {pattern!r}. {_suggestion(pattern)}")
        chosen.update(found)
    return [x for x in ids if x in chosen] if patterns else ids


def _suggestion(text: str, whole_ids: bool = False) -> str:
    length = text.strip("/").count("/") + 1
    split = [x.split("/") for x in named_cases()]
    options = {"/".join(parts[i : i + length]) for parts in split for i in range(len(parts))} | {"random"}
    close = [x for x in named_cases() if matches(x, text)][:3] if whole_ids else []
    close = close or difflib.get_close_matches(text[:200], named_cases() if whole_ids else options, 3)
    hint = f"Did you mean {' or '.join(close)}? " if close and close[0] != text else ""
    return f"{hint}`gl-depth list` shows every id."
