"""Proof that the suite can fail."""

import pytest
import scene
from faults import CAUGHT_BY, FAULTS, makers
from injection import Fault, injected
from OpenGL import GL

from gl_depth.conformance.cases import catalog, sequences

INVENTED = {name for name, fault in FAULTS.items() if fault.origin == "invented"}


def first_failure(session, ids):
    return next((result for x in ids if (result := session.run(catalog.find(x))).is_unexcused), None)


def test_each_fault_is_listed_and_its_case_runs_by_default():
    assert CAUGHT_BY.keys() == FAULTS.keys()
    assert set(CAUGHT_BY.values()) - {None} <= set(catalog.select())
    assert all(CAUGHT_BY[name] for name in INVENTED)


@pytest.mark.parametrize("name", [name for name in FAULTS if name not in INVENTED])
def test_its_witness_sees_it_and_only_it(name, monkeypatch):
    fault = FAULTS[name]
    window = {key: getattr(fault, key) for key in ("window", "samples") if hasattr(fault, key)}
    assert not scene.is_witnessed(fault, **window)
    with injected(fault, monkeypatch):
        assert scene.is_witnessed(fault, **window)


@pytest.mark.parametrize("name", [name for name, case_id in CAUGHT_BY.items() if case_id])
def test_the_default_run_catches(name, session, monkeypatch):
    with injected(FAULTS[name], monkeypatch):
        result = session.attempt(catalog.find(CAUGHT_BY[name]))
        session.close()
    assert result.is_unexcused
    assert "expected" in result.message or name not in INVENTED
    # Only the faults that are about errors may be caught by one.
    assert ("glGetError" in result.message) == ("error" in name or "silently" in name)


def test_the_sound_driver_passes_the_cases_that_catch_faults(session):
    results = {x: session.run(catalog.find(x)) for x in sorted(set(CAUGHT_BY.values()) - {None})}
    assert not [x for x, result in results.items() if result.is_unexcused]
    assert {results[CAUGHT_BY[name]].status for name in INVENTED} == {"pass"}


def test_injection_alone_fails_nothing(session, monkeypatch):
    harmless = makers.ignoring_mask(
        "glClear", lambda self, _: not [here(self) for here in makers.PLACES.values()]
    )
    with injected(type("harmless", (Fault,), harmless), monkeypatch):
        assert first_failure(session, catalog.select(["core/mask/clear-is-blocked"])) is None
        session.close()


def test_a_failing_sequence_shrinks_and_runs_again_by_its_id(session, monkeypatch):
    with injected(FAULTS["glClearBufferfv_ignores_mask"], monkeypatch):
        failure = first_failure(session, catalog.select(["core/random"], sequences=500))
        shortest = catalog.find(failure.shortest_id)
        assert session.run(shortest).status == session.run(catalog.find(failure.id)).status == "fail"
        session.close()
    assert failure.steps == shortest.describe()
    assert [type(step).__name__ for step in shortest.steps][-2:] == ["DepthMask", "ClearBuffer"]
    assert len(shortest.steps) == 3 < len(sequences.sequence(failure.id).steps)


def test_a_stuck_driver_fails_only_the_case_that_stuck_it(session, monkeypatch):
    def refuses_less_after_never(self, func):
        if self.get(GL.GL_DEPTH_FUNC) != GL.GL_NEVER:
            self.gl.glDepthFunc(func)

    ids = ["core/test/passes-without-a-buffer/no-depth", "core/mask/draw-is-blocked/d16"]
    with injected(type("stuck", (Fault,), {"glDepthFunc": refuses_less_after_never}), monkeypatch):
        assert [session.run(catalog.find(x)).status for x in ids] == ["fail", "pass"]
        session.close()
