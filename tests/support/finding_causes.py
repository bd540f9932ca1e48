"""Runs cases under an injected fault, and looks for the causes of their failures."""

from dataclasses import replace

import pytest
from faults import FAULTS
from helpers import run
from injection import injected

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.causes.finding import find_causes
from gl_depth.conformance.playback.repro import Destination, failure_reproducer
from gl_depth.conformance.verdicts.expectations import Expectations


def both(*faults):
    """All of these classes or names at once."""
    return type("both", tuple(FAULTS.get(x, x) for x in faults), {})


def only_explained(causes):
    assert not [x.reason for x in causes if "gl_depth itself" in x.reason]
    return [x for x in causes if x.explained]


def search(session, fault, ids):
    with pytest.MonkeyPatch.context() as patch, injected(FAULTS.get(fault, fault), patch):
        results = [Expectations().judge(session.run(catalog.find(x))) for x in ids]
        causes = find_causes(results, session.attempt)
        session.close()
    return results, causes


def causes_under(session, fault, *patterns):
    """`fault` is a class or its name. The causes have no programs."""
    return only_explained(search(session, fault, catalog.select(patterns))[1])


def explained_under(session, fault, ids):
    """The causes with their programs. Each failure must have exactly one."""
    results, causes = search(session, fault, ids)
    assert sorted(x for cause in causes for x in cause.ids) == sorted(x.id for x in results if x.unexpected)
    where = Destination("egl")
    return [replace(x, reproducer=failure_reproducer(*x.shown_by, x.summary, "c", where)) for x in causes]


def compiled(source, folder):
    (folder / "x.c").write_text(source)
    built = run("cc", "-Wall", "-Werror", "x.c", "-lEGL", "-lOpenGL", "-lm", cwd=folder)
    assert built.returncode == 0, built.stderr
    return folder / "a.out"
