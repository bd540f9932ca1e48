"""One self-contained HTML page."""

from __future__ import annotations

from collections import Counter

from jinja2 import Environment, PackageLoader, StrictUndefined

from gl_depth import __version__
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Report, Result

from . import wording
from .pictures import pictures

_IN_FULL = 3


def _severity(result: Result) -> int:
    return wording.OUTCOMES[result.outcome].rank


def render(report: Report) -> str:
    by_rule: dict[str, list[Result]] = {}
    for result in sorted(report.results, key=_severity):
        by_rule.setdefault(result.rule, []).append(result)
    rules = sorted(
        (rule for rule in Rule if rule.slug in by_rule),
        key=lambda x: min(_severity(by_rule[x.slug][0]), wording.OUTCOMES["skip"].rank),
    )
    groups = [(rule, by_rule[rule.slug], Counter(x.outcome for x in by_rule[rule.slug])) for rule in rules]
    # Pictures are slow to make and to load, so beyond the first few of each rule a failure has one line.
    in_full = {
        x.id
        for _, results, _ in groups
        for x in [x for x in results if x.status != "pass" or x.unexpected][:_IN_FULL]
    }
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    environment.globals["version"] = __version__
    outcomes = sorted(report.counts, key=lambda x: wording.OUTCOMES[x].rank)
    page = environment.get_template("report.html")
    return page.render(
        report=report, groups=groups, in_full=in_full, outcomes=outcomes, wording=wording, pictures=pictures
    )
