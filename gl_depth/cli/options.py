"""The options that several commands share."""

from __future__ import annotations

from argparse import Namespace

from .._driver.features import APIS, Api
from ..conformance.cases import catalog
from ..conformance.running.worker import DriverChoice


def chosen_apis(options: Namespace) -> tuple[Api, ...]:
    return tuple(api for api in APIS if api in (options.api or APIS))


def chosen_ids(options: Namespace) -> list[str]:
    """Shards are cut before any driver is asked, so that they fit together across unlike machines."""
    share, shares = options.shard
    ids = catalog.select(options.patterns, chosen_apis(options), options.seed, options.sequences)
    return ids[share - 1 :: shares]


def chosen_driver(options: Namespace) -> DriverChoice:
    return DriverChoice(
        options.backend,
        options.device,
        options.library_dir,
        options.timeout,
        not getattr(options, "no_pixels", False),
    )
