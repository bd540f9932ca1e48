"""`gl-depth list`."""

from __future__ import annotations

from argparse import Namespace

from ..conformance.cases import catalog
from .options import shard_of, whole_run


def list_cases(options: Namespace) -> int:
    ids = shard_of(whole_run(options), options)
    width = max(map(len, ids), default=0)
    for case_id in ids:
        print(f"{case_id:{width}}  {catalog.rule_of(case_id).slug}")
    return 0
