"""The pytest plugin. Every project that has gl_depth installed loads it, so it imports nothing until used."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from .errors import GLDepthError

if TYPE_CHECKING:
    from .conformance.running.probe import Probe
    from .conformance.running.worker import Worker
    from .conformance.verdicts.results import Identity
    from .context import HeadlessContext


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("gl_depth").addoption
    add("--gl-depth-baseline", action="append", default=[], metavar="FILE", help="expect these failures")
    add("--gl-depth-expect-renderer", metavar="REGEX", help="fail unless GL_RENDERER contains a match")
    add("--gl-depth-require-hardware", action="store_true", help="fail on a software renderer")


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
        config = request.config
        if config.getoption("gl_depth_require_hardware") or config.getoption("gl_depth_expect_renderer"):
            from .conformance.running.probe import identity_of

            _require(config, identity_of(context._context))
        yield context


@pytest.fixture
def assert_depth() -> Callable[..., None]:
    """gl_depth.testing.assert_depth."""
    from . import testing

    return testing.assert_depth


@pytest.fixture(scope="session")
def _gl_depth_driver() -> Iterator[tuple[Worker, Probe]]:
    from .conformance.running.worker import Worker, WorkerOptions

    with closing(Worker(WorkerOptions())) as worker:
        yield worker, worker.probe()


def conformance_tests(
    *patterns: str,
    strict: bool = False,
    baseline: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
    expect_renderer: str | None = None,
    require_hardware: bool = False,
) -> Callable[..., None]:
    """Return a test with one item for each case that `gl-depth check PATTERN...` would run.

    Assign it to a name that starts with `test_`. The keywords are that command's options, and add to
    pytest's own `--gl-depth-...`. Expected failures and advisory results are xfails.
    """
    from .conformance.cases import catalog
    from .conformance.reports.wording import explain
    from .conformance.verdicts.baseline import read
    from .conformance.verdicts.expectations import Expectations

    own = [baseline] if isinstance(baseline, (str, PathLike)) else baseline

    @cache
    def expectations(config: pytest.Config) -> Expectations:
        paths = [*own, *(config.invocation_params.dir / x for x in config.getoption("gl_depth_baseline"))]
        return Expectations(read(*map(Path, paths)) if paths else None, strict)

    @pytest.mark.parametrize("case_id", catalog.select(patterns))
    def test(case_id: str, _gl_depth_driver: tuple[Worker, Probe], pytestconfig: pytest.Config) -> None:
        worker, probe = _gl_depth_driver
        options = worker.choice.options(probe)
        with _failing_plainly():
            expected = expectations(pytestconfig)
        for driver in probe.drivers:
            _require(pytestconfig, driver, expect_renderer, require_hardware, probe.notes)
        if (api := catalog.api_of(case_id)) in probe.unavailable:
            for missing in expected.missing([case_id], probe.unavailable):
                pytest.fail(explain(missing, options), pytrace=False)
            pytest.skip(f"the driver has no {api} context")
        with _failing_plainly():
            result = expected.judge(worker.run(case_id))
        if result.unexpected:
            pytest.fail(explain(result, options), pytrace=False)
        if result.status == "skip":
            pytest.skip(result.message)
        if result.status != "pass":
            pytest.xfail(result.reason or f"Advisory. {result.message}")

    return test


@contextmanager
def _failing_plainly(notes: Sequence[str] = ()) -> Iterator[None]:
    try:
        yield
    except (GLDepthError, re.error) as error:
        prefix = "The required renderer is not a regular expression: " * isinstance(error, re.error)
        from .conformance.user_input import printable

        lines = [f"{prefix}{error}", *(f"Note: {printable(note)}" for note in notes)]
        raise pytest.fail.Exception("\n".join(lines), pytrace=False) from None


def _require(
    config: pytest.Config,
    driver: Identity,
    renderer: str | None = None,
    hardware: bool = False,
    notes: Sequence[str] = (),
) -> None:
    from .conformance.verdicts.expectations import require_driver

    hardware = hardware or config.getoption("gl_depth_require_hardware")
    for pattern in (renderer, config.getoption("gl_depth_expect_renderer")):
        with _failing_plainly(notes):
            require_driver(driver, hardware, re.compile(pattern or ""))
