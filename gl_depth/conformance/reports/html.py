"""One self-contained HTML page."""

from __future__ import annotations

import base64
import io
from collections import Counter

from jinja2 import Environment, PackageLoader, StrictUndefined
from PIL import Image

from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Evidence, Report, Result

from . import wording

# Worst first. Rules and their results are both sorted by it.
_OUTCOMES = ("crash", "timeout", "fail", "unexpected pass", "known", "advisory", "skip", "pass")
_LONGEST_SIDE = 240


def _pictures(evidence: Evidence) -> list[tuple[str, str, int, int]]:
    width, height = evidence.region[2:]
    zoom = max(_LONGEST_SIDE // max(width, height), 1)
    pictures = []
    for title in ("expected", "observed", "difference"):
        png = io.BytesIO()
        image = Image.frombytes("RGB", (width, height), getattr(evidence, title))
        image.transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(png, "PNG")
        pictures.append((title, base64.b64encode(png.getvalue()).decode(), width * zoom, height * zoom))
    return pictures


def _severity(result: Result) -> int:
    return _OUTCOMES.index(result.outcome)


def render(report: Report) -> str:
    by_rule: dict[str, list[Result]] = {}
    for result in sorted(report.results, key=_severity):
        by_rule.setdefault(result.rule, []).append(result)
    rules = sorted(
        (rule for rule in Rule if rule.slug in by_rule),
        key=lambda x: min(_severity(by_rule[x.slug][0]), _OUTCOMES.index("skip")),
    )
    groups = [(rule, by_rule[rule.slug], Counter(x.outcome for x in by_rule[rule.slug])) for rule in rules]
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    outcomes = [outcome for outcome in _OUTCOMES if report.counts[outcome]]
    page = environment.get_template("report.html")
    return page.render(report=report, groups=groups, outcomes=outcomes, wording=wording, pictures=_pictures)
