"""Scores the search for causes on injected faults: for misplaced failures, and for faults that are split.

The truth about a failure is which of the faults it fails under alone. A cause stands for the fault that most
of its cases have. To score mixes 0 to 9 of two or three faults, each on one case in 30, and then faults
24 to 53 of a shuffled list, each alone:

    python tests/support/mixes.py mixed 0 10 30
    python tests/support/mixes.py alone 24 54 20
"""

import random
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import pytest
from faults import CAUGHT_BY, FAULTS
from finding_causes import only_explained
from injection import injected
from starting import egl_session

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes.finding import find_causes
from gl_depth.conformance.verdicts.expectations import Expectations


class Score(NamedTuple):
    """`counts` has how many failures are right, wrong, unexplained, or `joint`: due to no one fault alone."""

    names: list
    counts: Counter
    causes: list  # each with the fault that it stands for, and the ids that are not that fault's
    unexplained: list
    run_seconds: float
    search_seconds: float

    @property
    def splits(self):
        """How many causes stand for each fault that has any."""
        return Counter(fault for _, fault, _ in self.causes)


def mix(seed):
    return random.Random(seed).sample(sorted(FAULTS), 2 + seed % 2)


def shuffled_faults():
    random.Random(27).shuffle(names := sorted(FAULTS))
    return names


def sample(seed, one_in):
    """Each case that is chosen runs on all its APIs, as in a whole run."""
    ids = catalog.select()
    paths = sorted({x.partition("/")[2] for x in ids})
    chosen = set(random.Random(seed).sample(paths, len(paths) // one_in))
    return [x for x in ids if x.partition("/")[2] in chosen]


def sample_for(name, one_in):
    """A sample seldom meets a narrow fault, so some cases like the one that catches it are added."""
    alike = catalog.select(["/".join(CAUGHT_BY[name].split("/")[1:3])])
    ids = [*sample(0, one_in), *random.Random(0).sample(alike, min(len(alike), 12))]
    return list(dict.fromkeys([*(x for x in ids if not catalog.find(x).target.is_large), CAUGHT_BY[name]]))


@contextmanager
def session_under(names):
    with pytest.MonkeyPatch.context() as patch, ExitStack() as stack:
        for name in names:
            stack.enter_context(injected(FAULTS[name], patch))
        yield stack.enter_context(egl_session())


def score(names, ids):
    with session_under(names) as session:
        started = time.process_time()
        results = [Expectations().judge(session.run(catalog.find(x))) for x in ids]
        ran = time.process_time()
        causes = only_explained(find_causes(results, session.attempt))
        searched = time.process_time()
    truth = {x.id: set() if names[1:] else set(names) for x in results if x.unexpected}
    for name in names if names[1:] else ():
        with session_under([name]) as session:
            for case_id, found in truth.items():
                if session.attempt(catalog.find(case_id)).is_unexcused:
                    found.add(name)
    counts, judged = Counter(joint=sum(not x for x in truth.values())), []
    for cause in causes:
        fault = max(names, key=lambda name: sum(name in truth[x] for x in cause.ids))
        strays = [x for x in cause.ids if truth[x] and fault not in truth[x]]
        counts.update(right=sum(fault in truth[x] for x in cause.ids), wrong=len(strays))
        judged.append((cause, fault, strays))
    explained = {x for cause in causes for x in cause.ids}
    left = [x for x in results if truth.get(x.id) and x.id not in explained]
    counts.update(unexplained=len(left))
    return Score(names, counts, judged, left, ran - started, searched - ran)


if __name__ == "__main__":
    is_mixed = {"mixed": True, "alone": False}[sys.argv[1]]
    first, end, one_in = map(int, sys.argv[2:])
    total, splits = Counter(), Counter()
    for place in range(first, end):
        names = mix(place) if is_mixed else [shuffled_faults()[place]]
        found = score(names, list(dict.fromkeys(x for name in names for x in sample_for(name, one_in))))
        total.update(found.counts, run=found.run_seconds, search=found.search_seconds)
        splits.update(found.splits[name] for name in names)
        print(f"{place}: {', '.join(names)}: {dict(found.counts)}", flush=True)
        for cause, fault, strays in found.causes:
            print(f"  {len(cause.ids)} cases, {len(strays)} wrongly, of {fault}: {cause.summary}")
    print({name: round(value) for name, value in total.items()})
    print("Faults by their number of causes:", dict(sorted(splits.items())))
