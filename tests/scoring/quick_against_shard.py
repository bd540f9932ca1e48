"""Counts the injected faults that --quick and --shard 1/5 each catch: ci/score quick [NUMBER OF FAULTS]

It exits 1 if the shard catches more. A fault that is missed costs a whole run, so all take ten minutes.
"""

import hashlib
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import pytest
from faults import CAUGHT_BY, FAULTS
from injection import injected
from starting import egl_session

from gl_depth.conformance.cases import catalog

PARTS = {"--quick": catalog.select(quick=True), "--shard 1/5": catalog.select()[::5]}


def words(case_id):
    return {*re.split("[/-]", case_id), *case_id.split("/")}


def catches(ids, name):
    """The cases most like one that is known to fail go first, only to save time."""
    known = words(CAUGHT_BY[name])
    cases = map(catalog.find, sorted(ids, key=lambda x: -len(words(x) & known)))
    with injected(FAULTS[name], pytest.MonkeyPatch()), egl_session() as session:
        return any(session.run(case).is_unexcused for case in cases)


def missed_by(name):
    return [part for part, ids in PARTS.items() if not catches(ids, name)]


if __name__ == "__main__":
    number = "".join(sys.argv[1:]) or str(len(FAULTS))
    if not number.isdecimal() or not int(number):
        sys.exit(f"Give a number of faults, such as 100, not {number!r}.")
    catchable = (name for name, case_id in CAUGHT_BY.items() if case_id)
    names = sorted(catchable, key=lambda name: hashlib.sha256(name.encode()).digest())[: int(number)]
    misses = Counter()
    with ProcessPoolExecutor(2) as pool:
        for name, parts in zip(names, pool.map(missed_by, names), strict=True):
            misses.update(parts)
            print(f"{name}: {'missed by ' + ' and '.join(parts) if parts else 'caught by both'}", flush=True)
    for part in PARTS:
        print(
            f"{part} catches {len(names) - misses[part]} of {len(names)} faults that the default run catches."
        )
    sys.exit(misses["--quick"] > misses["--shard 1/5"])
