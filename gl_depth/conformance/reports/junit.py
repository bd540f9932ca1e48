"""JUnit XML, with one testcase for each result."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gl_depth.conformance.user_input import printable
from gl_depth.conformance.verdicts.results import Report, Result

from .wording import OUTCOMES, VERDICTS, explain, fewest_steps, heading


def _notices(report: Report) -> list[Result]:
    """What did not run, since a reader of this file alone would otherwise see only passes."""
    notices = [
        Result(f"{api}/context", "", "skip", f"The driver has no {api} context: {why}")
        for api, why in report.unavailable.items()
    ]
    if report.verdict in ("interrupted", "nothing ran"):
        notices.append(Result("gl_depth/run", "", "skip", f"{VERDICTS[report.verdict]}.", unexpected=True))
    return notices


def render(report: Report) -> str:
    results = [*report.results, *_notices(report)]
    tags = [OUTCOMES[result.outcome].junit_tag for result in results]
    totals = {
        "name": "gl_depth",
        "tests": str(len(tags)),
        "failures": str(tags.count("failure")),
        "errors": str(tags.count("error")),
        "skipped": str(tags.count("skipped")),
        "time": f"{sum(result.seconds for result in report.results):.3f}",
    }
    root = Element("testsuites", totals)
    suite = SubElement(root, "testsuite", totals)
    facts: list[tuple[str, str]] = [("verdict", report.verdict)]
    facts += [(driver.api, f"{driver.renderer}, {driver.version}") for driver in report.drivers]
    facts += [("note", note) for note in report.notes]
    headings: dict[str, str] = {}
    for number, cause in enumerate(report.causes, 1):
        title = heading(cause, number)
        facts.append(("cause" if cause.explained else "unexplained", title))
        lines = "".join(f"{printable(line)}\n" for line in (title, *fewest_steps(cause)))
        headings |= dict.fromkeys(cause.ids, lines)
    properties = SubElement(suite, "properties")
    for name, value in facts:
        SubElement(properties, "property", name=printable(name), value=printable(value))
    for result, tag in zip(results, tags, strict=True):
        name = printable(result.id)
        group = ".".join(name.split("/")[:2])
        case = SubElement(suite, "testcase", classname=group, name=name, time=f"{result.seconds:.4f}")
        if tag:
            excuses = {
                "known": f"Known fault. {result.reason}",
                "advisory": f"Advisory. {result.message}",
                "flaky": f"Listed as flaky. {result.message}",
            }
            message = excuses.get(result.outcome, result.message)
            detail = SubElement(case, tag, message=printable(message), type=result.outcome)
            own = "" if result.status == "skip" else explain(result, report.driver_options)
            detail.text = headings.get(result.id, "") + own
        if result.stderr:
            SubElement(case, "system-err").text = printable(result.stderr, keep="\n\t")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
