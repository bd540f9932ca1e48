"""The options that several commands share."""

from __future__ import annotations

from argparse import Namespace

from .._driver.features import APIS, Api
from ..conformance.cases import catalog
from ..conformance.running.worker import DriverChoice
from ..conformance.verdicts import baseline, patterns
from ..conformance.verdicts.expectations import Expectations


def chosen_apis(options: Namespace) -> tuple[Api, ...]:
    return tuple(api for api in APIS if api in (options.api or APIS))


def whole_run(options: Namespace) -> list[str]:
    apis, exclude = chosen_apis(options), options.exclude or ()
    return catalog.select(options.patterns, apis, options.seed, options.sequences, exclude)


def shard_of(ids: list[str], options: Namespace) -> list[str]:
    """Shards are cut before any driver is asked, so that every machine cuts them alike."""
    share, shares = options.shard
    return ids[share - 1 :: shares]


def expectations(options: Namespace) -> Expectations:
    return Expectations(
        baseline.read(*options.baseline) if options.baseline else None,
        options.strict,
        patterns.read(options.skips or [], "skips file"),
        patterns.read(options.flakes or [], "flakes file"),
    )


def chosen_driver(options: Namespace) -> DriverChoice:
    return DriverChoice(
        options.backend,
        options.device,
        options.library_dir,
        options.timeout,
        not getattr(options, "no_pixels", False),
    )
