"""Joins the reports of a run's shards, and refuses any that do not make one whole run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace

from gl_depth._driver.features import APIS
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.user_input import MAX_SEQUENCES, UsageError, printable

from .expectations import Expectations, completed
from .migration import migrated
from .results import FAILURES, Cause, Report, Result, Selection, Shard

Named = tuple[str, Report]


def _identity(report: Report) -> dict[str, object]:
    assert report.shard
    assert report.selection
    chosen = asdict(report.selection)
    chosen |= {name: sorted(set(map(str, chosen[name]))) for name in ("patterns", "exclude")}
    drivers = [f"{x.api} on {x.renderer}, {x.version}" for x in report.drivers]
    chosen["list of cases"] = chosen.pop("digest")
    return {"number of shards": report.shard.count, **chosen, "driver": drivers}


def _require_one_whole_run(shards: list[Named]) -> None:
    first_name, first = shards[0]
    seen: dict[int, str] = {}
    for name, report in shards:
        if report.interrupted:
            raise UsageError(f"{name} was interrupted, so it lacks results. Run that shard again.")
        if not (report.shard and report.selection):
            if len(shards) == 1:
                return
            raise UsageError(f"{name} does not say which shard it is. Run it again with this release.")
        for what, value in _identity(report).items():
            if value != (other := _identity(first)[what]):
                raise UsageError(
                    f"{name} is from another run than {first_name}: its {what} is {value!r}, not {other!r}. "
                    "Give every shard the same options, driver and release."
                )
        index, count = report.shard.index, report.shard.count
        if index in seen:
            raise UsageError(f"{seen[index]} and {name} are both shard {index}/{count}. Give each once.")
        if len(report.results) < report.shard.cases and not report.stopped_early:
            raise UsageError(f"{name} lacks some of its {report.shard.cases} results. Run that shard again.")
        seen[index] = name
    if lost := [f"{index}/{count}" for index in range(1, count + 1) if index not in seen]:
        listed = ", ".join(lost[:8]) + ", ..." * (len(lost) > 8)
        raise UsageError(f"The report of shard {listed} is missing. Add it, or run that shard again.")
    for case_id, times in Counter(x.id for _, report in shards for x in report.results).most_common(1):
        if times > 1:
            raise UsageError(f"Two shards have a result for {printable(case_id)}. Run them again.")


def chosen_ids(selection: Selection | None) -> list[str]:
    """The run's ids in order, as far as this release knows them."""
    with suppress(UsageError):
        if selection and selection.sequences <= MAX_SEQUENCES:
            apis = [api for api in APIS if api in selection.apis]
            return catalog.select(
                selection.patterns,
                apis,
                selection.seed,
                selection.sequences,
                selection.exclude,
                selection.quick,
            )
    return []


def _judged(results: list[Result], selection: Selection | None, expected: Expectations) -> list[Result]:
    """The shards' own verdicts stand, but for what `expected` changes."""
    expected = replace(expected, strict=expected.strict or bool(selection and selection.strict))
    results = [expected.skipped(x.id, x.rule) or replace(x) for x in results]
    if expected.baseline is not None:
        return [expected.judge(x) for x in results if x.outcome != "missing"]
    if selection and not selection.with_baseline:
        return list(map(expected.judge, results))
    for result in results:
        result.unexpected |= expected.strict and result.outcome == "advisory"
    return list(map(expected.excuse_if_flaky, results))


def joined(causes: list[Cause], results: list[Result]) -> list[Cause]:
    """One for each key. Its sentence and program are a confirmed one's, if there is one."""
    order = {x.id: index for index, x in enumerate(results) if x.unexpected and x.status in FAILURES}
    alike: dict[str, list[Cause]] = {}
    for cause in causes:
        alike.setdefault(cause.key, []).append(cause)
    return [
        replace(
            min(same, key=lambda x: (not x.confirmed, len(x.steps))), ids=sorted(ids, key=order.__getitem__)
        )
        for same in alike.values()
        if (ids := {x for cause in same for x in cause.ids if x in order}) or not same[0].explained
    ]


def _causes(shards: list[Report], results: list[Result]) -> list[Cause]:
    causes = joined(migrated([x for report in shards for x in report.causes if x.explained]), results)
    left = {x for cause in completed(causes, results) if not cause.explained for x in cause.ids}
    return completed(causes, results, " ".join(dict.fromkeys(_why_unexplained(shards, left))))


def _why_unexplained(shards: list[Report], ids: set[str]) -> Iterator[str]:
    for report in shards:
        searched = {x: cause for cause in report.causes for x in cause.ids}
        for result in (x for x in report.results if x.id in ids):
            if cause := searched.get(result.id):
                yield from filter(None, [cause.reason])
            elif result.unexpected:
                yield "A report is from a release that did not look for causes: run `check` again."
            else:
                yield "No cause was sought for those that were expected where they ran: run `check` on them."


def merged(shards: list[Named], expected: Expectations) -> Report:
    _require_one_whole_run(shards)
    reports = [report for _, report in shards]
    first, ids = reports[0], chosen_ids(reports[0].selection)
    results = _judged([x for report in reports for x in report.results], first.selection, expected)
    done = {result.id for result in results}
    results += expected.missing((x for x in ids if x not in done), first.unavailable)
    order = {case_id: index for index, case_id in enumerate(ids)}
    results.sort(key=lambda result: order.get(result.id, len(order)))
    whole = replace(first, results=results, causes=_causes(reports, results))
    whole.notes = list(dict.fromkeys(note for report in reports for note in report.notes))
    whole.stopped_early = any(report.stopped_early for report in reports)
    if whole.stopped_early and whole.verdict != "fail":
        raise UsageError("A shard was stopped by --fail-fast, so it lacks results. Run it again without.")
    if first.selection:
        whole.shard = Shard(1, 1, len(results))
        whole.selection = replace(
            first.selection,
            strict=first.selection.strict or expected.strict,
            with_baseline=first.selection.with_baseline or expected.baseline is not None,
        )
    return whole
