"""Adds default cases until every two feature values that can meet do: python ci/generate_combinations.py

It only adds, since ids last. Desktop GL and ES are each covered by themselves, and a desktop case runs on the
core profile unless it needs the other.
"""

import random
from collections import deque
from itertools import combinations
from pathlib import Path

from gl_depth._driver.features import Api
from gl_depth.conformance.cases import combined
from gl_depth.conformance.cases.combined.family import Choice, Family

Value = tuple[str, str]
Pair = frozenset[Value]
GROUPS: list[tuple[Api, ...]] = [("core", "compat"), ("es",)]
TRIES = 6


def pairs_in(choice: Choice) -> set[Pair]:
    return set(map(frozenset, combinations(choice.items(), 2)))


def possible_pairs(family: Family, api: Api) -> dict[Pair, Choice]:
    """Each pair that can meet, and a choice that has it, reached by changing one feature at a time."""
    found: dict[Pair, Choice] = dict.fromkeys(pairs_in(family.plain), family.plain)
    waiting: deque[Choice] = deque([family.plain])
    while waiting:
        choice = waiting.popleft()
        for name, labels in family.features.items():
            others = [value for value in choice.items() if value[0] != name]
            for label in labels:
                new = [pair for x in others if (pair := frozenset((x, (name, label)))) not in found]
                if new and family.case(api, changed := {**choice, name: label}):
                    found |= dict.fromkeys(new, changed)
                    waiting.append(changed)
    return found


def grown(
    family: Family, api: Api, seed: Choice, kept: Pair, wanted: set[Pair], chance: random.Random
) -> Choice:
    """Change each other feature to the possible value that meets the most wanted pairs."""
    choice = dict(seed)
    free = [name for name in choice if name not in dict(kept)]
    for name in chance.sample(free, len(free)) + chance.sample(free, len(free)):
        others = [value for value in choice.items() if value[0] != name]
        gains = {x: sum(frozenset(((name, x), y)) in wanted for y in others) for x in family.features[name]}
        for label in sorted(
            gains, key=lambda x: (-gains[x], x != family.plain[name], x != choice[name], chance.random())
        ):
            if label == choice[name] or family.case(api, choice | {name: label}):
                choice[name] = label
                break
    return choice


def missing_pairs(family: Family, apis: tuple[Api, ...]) -> dict[Pair, Choice]:
    missing = possible_pairs(family, apis[-1])
    for case_id in family.default_ids:
        api, _, _, variant = case_id.split("/")
        choice = family.choice(variant)
        assert choice, case_id
        for pair in pairs_in(choice) if api in apis else ():
            missing.pop(pair, None)
    return missing


def additions(family: Family, apis: tuple[Api, ...]) -> list[str]:
    seeds, chance, lines = missing_pairs(family, apis), random.Random(0), []
    wanted = set(seeds)
    # The pairs of the largest features decide how many cases there are, so they go first.
    for pair in sorted(seeds, key=lambda pair: -sum(len(family.features[name]) for name, _ in pair)):
        if pair in wanted:
            tries = [grown(family, apis[-1], seeds[pair], pair, wanted, chance) for _ in range(TRIES)]
            best = max(tries, key=lambda choice: len(pairs_in(choice) & wanted))
            wanted -= pairs_in(best)
            lines.append(f"{next(api for api in apis if family.case(api, best))} {family.variant(best)}\n")
    return lines


if __name__ == "__main__":
    for family in combined.FAMILIES.values():
        lines = [line for apis in GROUPS for line in additions(family, apis)]
        with Path(combined.__file__).with_name(f"{family.name}.txt").open("a", encoding="utf-8") as file:
            file.writelines(lines)
        print(f"{family.name}: added {len(lines)} cases")
