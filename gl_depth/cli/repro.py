"""`gl-depth repro`."""

from __future__ import annotations

from argparse import Namespace

from ..conformance.cases import catalog


def repro(options: Namespace) -> int:
    from ..conformance.playback.repro import reproducer

    print(
        reproducer(catalog.find(options.case_id), options.language, options.backend, options.device), end=""
    )
    return 0
