"""The pytest plugin. Every project that has gl_depth installed loads it, so it imports nothing until used."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .conformance.running.probe import Probe
    from .conformance.running.worker import Worker
    from .context import HeadlessContext


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "gl_context(*args, **kwargs): arguments for gl_depth.headless_context")


@pytest.fixture
def gl_context(request: pytest.FixtureRequest) -> Iterator[HeadlessContext]:
    """A new headless context, with arguments from a `gl_context` mark or an indirect parameter."""
    from .context import headless_context

    mark = request.node.get_closest_marker("gl_context")
    options = {**dict(zip(["api"], mark.args, strict=False)), **mark.kwargs} if mark else {}
    parameter = getattr(request, "param", {})
    options.update({"api": parameter} if isinstance(parameter, str) else parameter)
    with headless_context(**options) as context:
        yield context


@pytest.fixture
def assert_depth() -> Callable[..., None]:
    """gl_depth.testing.assert_depth."""
    from . import testing

    return testing.assert_depth


@pytest.fixture(scope="session")
def _gl_depth_driver() -> Iterator[tuple[Worker, Probe]]:
    from .conformance.running.worker import DriverChoice, Worker

    with closing(Worker(DriverChoice())) as worker:
        yield worker, worker.probe()


def conformance_tests(*patterns: str, strict: bool = False) -> Callable[..., None]:
    """Return a test with one item for each case that `gl-depth check PATTERN...` would run.

    Assign it to a name that starts with `test_`. Unless `strict`, known faults and advisories are xfails.
    """
    from .conformance.cases import catalog
    from .conformance.reports.wording import explain
    from .conformance.verdicts import baseline

    @pytest.mark.parametrize("case_id", catalog.select(patterns))
    def test(case_id: str, _gl_depth_driver: tuple[Worker, Probe]) -> None:
        worker, probe = _gl_depth_driver
        api = catalog.api_of(case_id)
        if api in probe.unavailable:
            pytest.skip(f"the driver has no {api} context")
        result = worker.run(case_id)
        baseline.judge(result, None, strict)
        if result.status == "skip":
            pytest.skip(result.message)
        if result.outcome in ("known", "advisory"):
            pytest.xfail(result.reason or f"Advisory. {result.message}")
        if result.status != "pass":
            pytest.fail(explain(result), pytrace=False)

    return test
