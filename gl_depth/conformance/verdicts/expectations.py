"""What a user expects of the driver and of each result."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from gl_depth.conformance.cases import catalog
from gl_depth.conformance.user_input import UsageError, printable

from .baseline import Baseline
from .known import FAULTS
from .results import FAILURES, Cause, Identity, Result, cause_key

UNEXPLAINED = "No experiment tied these failures to a cause."
_NOTE = " The baseline expects "


def require_driver(
    driver: Identity, hardware: bool, renderer: re.Pattern[str] | None, version: re.Pattern[str] | None = None
) -> None:
    if hardware and driver.software:
        raise UsageError(
            f"--require-hardware was given, but {printable(driver.renderer)} renders in software. "
            "Check that the GPU's driver is installed and that `gl-depth info` lists its device."
        )
    for what, text, pattern in (
        ("renderer", driver.renderer, renderer),
        ("version", driver.version, version),
    ):
        if pattern and not pattern.search(text):
            raise UsageError(
                f"The {driver.api} {what} is {printable(text)}, which does not match --expect-{what} "
                f"{pattern.pattern!r}. Choose another driver, or another --device from `gl-depth info`."
            )


@dataclass(frozen=True)
class Expectations:
    """`skips` has, for each id to skip, the file and line that say so."""

    baseline: Baseline | None = None
    strict: bool = False
    skips: Mapping[str, str] = field(default_factory=dict)
    flakes: Collection[str] = ()

    def skipped(self, case_id: str, rule: str) -> Result | None:
        place = self.skips.get(case_id)
        return Result(case_id, rule, "skip", f"it is listed in {place}") if place else None

    def judge(self, result: Result) -> Result:
        """A listed case must fail as listed; any other must not fail. With no baseline, known faults may."""
        fault = FAULTS.get(result.fault)
        result.reason = fault.account if fault else ""
        result.message = f" {result.message}".partition(_NOTE)[0].strip()  # from an earlier judgement
        entry = (self.baseline or {}).get(result.id)
        if entry and entry.is_failure:
            result.known, result.reason = True, entry.comment or "Listed in the baseline."
            result.unexpected = result.status not in (*entry.statuses, "skip")
            if result.unexpected:
                remedy = "Remove it from" if result.status == "pass" else "Update"
                note = f"{_NOTE}{entry.status.title()}. {remedy} the baseline."
                result.message = (result.message + note).strip()
        else:
            result.known = bool(result.fault) and self.baseline is None and not self.strict
            counts = self.strict or not result.advisory
            result.unexpected = result.status in FAILURES and not result.known and counts
        return self.excuse_if_flaky(result)

    def excuse_if_flaky(self, result: Result) -> Result:
        result.flaky = result.flaky or result.id in self.flakes
        result.unexpected &= not result.flaky
        return result

    def missing(self, ids: Iterable[str], unavailable: Mapping[str, str]) -> list[Result]:
        """Results for the chosen cases that the baseline has seen run, on an API that no longer starts."""
        results = []
        for case_id in ids:
            api, entry = catalog.api_of(case_id), (self.baseline or {}).get(case_id)
            if api in unavailable and entry and entry.status != "skip" and case_id not in self.skips:
                message = f"The baseline lists it, but the driver has no {api} context: {unavailable[api]}"
                result = Result(case_id, catalog.rule_of(case_id).slug, "skip", message, True, True)
                results.append(self.excuse_if_flaky(result))
        return results


def completed(causes: list[Cause], results: list[Result], why: str = "") -> list[Cause]:
    """Entries that cover every unexpected result: confirmed causes first, and last what has none.

    `why`, or else an entry that is not explained, may say why some were left without.
    """
    why = why or " ".join(cause.reason for cause in causes if not cause.explained)
    causes = [cause for cause in causes if cause.explained]
    covered = {case_id for cause in causes for case_id in cause.ids}
    others: dict[tuple[str, str] | None, list[str]] = {}
    for result in results:
        if result.unexpected and result.id not in covered:
            others.setdefault(_evident_cause(result), []).append(result.id)
    left = others.pop(None, [])
    causes += (Cause(evident[1], ids, key=evident[0]) for evident, ids in others.items() if evident)
    causes.sort(key=lambda cause: (not cause.confirmed, -len(cause.ids)))
    rest = Cause(f"{UNEXPLAINED} {why}".strip(), left, explained=False, key=cause_key("none"), reason=why)
    return [*causes, rest] if left else causes


def _evident_cause(result: Result) -> tuple[str, str] | None:
    """Its key and its sentence, if it takes no experiment to find."""
    if result.status == "pass":
        return cause_key("passes"), "The baseline lists cases that pass: remove them from it."
    if result.status == "skip":
        api = result.id.partition("/")[0]
        text = f"The baseline lists {api} cases, but the driver has no {api} context."
        return cause_key("lacks", api), text
    if result.culprit and result.is_own_error:
        return cause_key(*result.culprit[:2]), result.message
    if fault := FAULTS.get(result.fault):
        return cause_key("known fault", fault.name), f"{fault.headline.rstrip('.')} (known as {fault.name})."
    return None
