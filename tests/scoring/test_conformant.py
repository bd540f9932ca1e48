"""Proof that the suite passes drivers that differ from llvmpipe only as the specification allows.

Each difference runs on one API and the cases that it can affect. CONFORMANT_EVERYTHING=1 runs it on every
case of every API instead.
"""

import functools
import os
from pathlib import Path

import pytest
import scene
from conformant import DIFFERENCES
from helpers import ROOT, SUPPORT, python
from starting import egl_session

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.oracle import reference
from gl_depth.context import egl

EVERYTHING = os.environ.get("CONFORMANT_EVERYTHING") == "1"
find = functools.cache(catalog.find)  # the oracle knows a case again by the identity of its steps


@pytest.fixture(scope="module", autouse=True)
def oracle_remembers():
    """Many differences run the same cases, and what those allow is worked out once."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reference, "_recent", {})
        if not EVERYTHING:  # which has cases too large to keep
            patch.setattr(reference, "_REMEMBERED", 600)
        yield


@functools.cache
def candidates(api):
    return catalog.select(apis=[api], sequences=10)


@functools.cache
def matching(api, pattern):
    return {x for x in candidates(api) if catalog.matches(x, pattern)}


def chosen(difference):
    if EVERYTHING:
        return catalog.select(apis=difference.apis)
    wanted = set().union(*(matching(difference.api, x) for x in difference.patterns))
    return [*filter(wanted.__contains__, candidates(difference.api)), *difference.ids]


def is_witnessed(difference):
    return scene.is_witnessed(difference, difference.witness_api or difference.api)


def check(name, ids):
    difference = DIFFERENCES[name]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(egl, "_nearest_configs", {})  # or later tests would get this driver's windows
        with difference.in_effect(patch):
            assert is_witnessed(difference)
            with egl_session(shrink_seconds=0) as session:
                results = [session.run(find(x)) for x in ids]
    assert results
    alarms = [
        f"{x.id}: {x.message}" for x in results if x.status == "fail" and not x.advisory and not x.fault
    ]
    assert not alarms, "\n".join([f"{len(alarms)} false alarms in {len(results)} cases", *alarms])
    assert difference.advised in (None, *(x.id for x in results if x.advisory))


@pytest.mark.parametrize("name", DIFFERENCES)
def test_the_difference_is_in_effect_and_raises_no_false_alarm(name):
    difference = DIFFERENCES[name]
    assert not is_witnessed(difference)
    if difference.environment:
        code = f"import sys, test_conformant; test_conformant.check({name!r}, sys.stdin.read().split())"
        path = os.pathsep.join(map(str, (ROOT, SUPPORT, Path(__file__).parent)))
        variables = {**difference.environment, "PYOPENGL_PLATFORM": "egl", "PYTHONPATH": path}
        python(code, env=variables, input="\n".join(chosen(difference)))
    else:
        check(name, chosen(difference))
