"""Finds cases by id, and chooses them by pattern."""

from __future__ import annotations

import difflib
import functools
import re
from collections.abc import Sequence
from fnmatch import fnmatchcase
from importlib.resources import files

from gl_depth._driver.features import APIS, Api
from gl_depth.conformance.language.case import RECIPES, Case
from gl_depth.conformance.language.rules import RULES, Rule
from gl_depth.conformance.user_input import DEFAULT_SEQUENCES, UsageError

from . import named as _registered  # noqa: F401
from .combined import FAMILIES
from .sequences import TOPICS, is_sequence, sequence


@functools.cache
def _cases_named(name: str) -> dict[str, Case]:
    return {case.id: case for case in RECIPES[name]()} if name in RECIPES else {}


@functools.cache
def named_cases() -> dict[str, Case]:
    every = [case for name in RECIPES for case in _cases_named(name).values()]
    return {case.id: case for api in APIS for case in every if case.api == api}


def look_up(case_id: str) -> Case | None:
    if is_sequence(case_id):
        return sequence(case_id)
    api, topic, name, variant, *_ = *case_id.split("/", 3), "", "", ""
    if topic == "combined" and name in FAMILIES and api in APIS:
        choice = FAMILIES[name].choice(variant)
        return FAMILIES[name].case(api_of(case_id), choice) if choice else None
    return _cases_named(f"{topic}/{name}").get(case_id)


def find(case_id: str) -> Case:
    if not (case := look_up(case_id)):
        raise UsageError(f"No case has the id {case_id!r}. {_suggestion(case_id, whole_ids=True)}")
    return case


def rule_of(case_id: str) -> Rule:
    topic = case_id.split("/")[1]
    if topic == "combined":
        return Rule.FEATURES_COMBINE
    return TOPICS[topic][0] if topic in TOPICS else find(case_id).rule


def api_of(case_id: str) -> Api:
    return APIS[APIS.index(case_id.partition("/")[0])]


def matches(case_id: str, pattern: str) -> bool:
    """Whether `pattern`, a glob, matches a run of whole parts of the id, or names its rule."""
    api, _, name = (pattern := pattern.strip("/")).rpartition("/")
    if name in RULES and api in ("", api_of(case_id)) and rule_of(case_id).slug == name:
        return True
    return fnmatchcase(f"/{case_id}/", f"*/{pattern}/*")


def _may_match(name: str, pattern: str) -> bool:
    """False if no id of this topic/name can match, whatever its variant, so its cases need not be built."""
    start = re.split(r"[*?[]", f"{pattern.strip('/')}/")[0]
    if "/" not in start[:-1] or start.split("/")[1] in RULES:  # a variant or a rule can be anywhere
        return True
    heads = (*(f"{api}/{name}/" for api in APIS), f"{name}/", f"{name.partition('/')[2]}/")
    return any(head.startswith(start) or start.startswith(head) for head in heads)


def quick_ids() -> list[str]:
    """ci/choose_quick.py writes them. A line has the start of some ids, and the last part of each."""
    lines = (files(__package__) / "quick.txt").read_text("utf-8").splitlines()
    return [f"{start}/{end}" for start, *ends in map(str.split, lines) for end in ends]


def _listed(patterns: Sequence[str], apis: Sequence[Api], seed: int, sequences: int) -> list[str]:
    names = [name for name in RECIPES if not patterns or any(_may_match(name, x) for x in patterns)]
    listed = [x for name in names for x in _cases_named(name)]
    listed += (x for family in FAMILIES.values() for x in family.default_ids)
    listed += [f"{api}/{topic}/{seed}-{n}" for topic in TOPICS for api in apis for n in range(sequences)]
    return [*listed, *filter(look_up, patterns)]  # those that are generated need not be in the default run


def select(
    patterns: Sequence[str] = (),
    apis: Sequence[Api] = APIS,
    seed: int = 0,
    sequences: int = DEFAULT_SEQUENCES,
    exclude: Sequence[str] = (),
    quick: bool = False,
) -> list[str]:
    """The ids that any pattern matches, in run order. A pattern that matches nothing is an error."""
    if quick and (seed, sequences) != (0, DEFAULT_SEQUENCES):
        raise UsageError("--quick is a fixed part of the default run. Drop it, or --seed and --sequences.")
    listed = quick_ids() if quick else _listed(patterns, apis, seed, sequences)
    ids = [x for api in APIS if api in apis for x in dict.fromkeys(listed) if x.startswith(f"{api}/")]
    chosen = set() if patterns else set(ids)
    for pattern in patterns:
        if not (found := [x for x in ids if matches(x, pattern)]):
            if quick and select([pattern], apis):
                raise UsageError(
                    f"--quick has none of the cases that match {pattern!r}. Drop it to run them."
                )
            where = "" if len(apis) == len(APIS) else f" on {' or '.join(apis)}"
            raise UsageError(f"No case{where} matches {pattern!r}. {_suggestion(pattern)}")
        chosen.update(found)
    for pattern in exclude:
        if not (found := [x for x in ids if matches(x, pattern)]):
            select([pattern])  # it need not match in this run, but a slip of the pen is still an error
        chosen.difference_update(found)
    return [x for x in ids if x in chosen]


def _suggestion(text: str, whole_ids: bool = False) -> str:
    length = text.strip("/").count("/") + 1
    split = [x.split("/") for x in named_cases()]
    options = {"/".join(parts[i : i + length]) for parts in split for i in range(len(parts))}
    options |= {"combined", *TOPICS, *RULES}
    close = [x for x in named_cases() if matches(x, text)][:3] if whole_ids else []
    close = close or difflib.get_close_matches(text[:200], named_cases() if whole_ids else options, 3)
    hint = f"Did you mean {' or '.join(close)}? " if close and close[0] != text else ""
    return f"{hint}`gl-depth list` shows every id."
