"""`gl-depth merge`."""

from __future__ import annotations

from argparse import Namespace

from ..conformance.reports import json_report
from ..conformance.verdicts.merging import merged
from .options import expectations
from .outputs import Outputs


def merge(options: Namespace) -> int:
    outputs = Outputs(options)
    report = merged([(str(path), json_report.read(path)) for path in options.reports], expectations(options))
    outputs.terminal.drivers(report.drivers, report.unavailable)
    return outputs.finish(report)
