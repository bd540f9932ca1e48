"""`gl-depth merge`."""

from __future__ import annotations

from argparse import Namespace

from ..conformance.reports import json_report
from ..conformance.verdicts.merging import chosen_ids, merged
from .options import expectations, rules_of
from .outputs import Outputs


def merge(options: Namespace) -> int:
    outputs = Outputs(options)
    shards = [(str(path), json_report.read(path)) for path in options.reports]

    def rules() -> dict[str, str]:
        """A case of an API that did not start has no result, but may yet be found missing."""
        first = shards[0][1]
        unrun = rules_of(chosen_ids(first.selection)) if first.unavailable else {}
        return unrun | {result.id: result.rule for _, report in shards for result in report.results}

    report = merged(shards, expectations(options, rules, outputs.terminal))
    outputs.terminal.drivers(report.drivers, report.unavailable)
    outputs.terminal.notes(report.notes)
    return outputs.finish(report)
