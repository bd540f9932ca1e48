"""The versioned JSON report, written and read."""

from __future__ import annotations

import json
from collections.abc import Container
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from gl_depth import __version__
from gl_depth.conformance.user_input import MAX_SHARDS, UsageError, read_text
from gl_depth.conformance.verdicts.migration import migrated
from gl_depth.conformance.verdicts.results import (
    FAILURES,
    STATUSES,
    Cause,
    Identity,
    Report,
    Result,
    Selection,
    Shard,
)

SCHEMA_VERSION = 1


def _types(record: type, names: str = "") -> dict[str, Any]:
    """The types of these fields of a dataclass, or of all."""
    types = get_type_hints(record)
    return {name: types[name] for name in names.split() or types}


_REQUIRED = _types(Result, "id rule status known message") | {"status": str}
_OPTIONAL = _types(
    Result,
    "unexpected reason seconds steps shortest_id stderr advisory fault flaky hung_in crashed_in backtrace",
)
_CAUSE = _types(Cause, "summary ids steps reproducer setting shrunk_from explained confirmed key reason")
_RUN = _types(Report, "unavailable interrupted stopped_early notes driver_options") | {"causes": list}
# What JSON has in place of these types.
_IN_JSON: dict[type, Any] = {tuple: list, float: (int, float)}


def _entry(result: Result) -> dict[str, Any]:
    entry = {key: getattr(result, key) for key in _REQUIRED}
    entry |= {"unexpected": result.unexpected, "seconds": round(result.seconds, 4)}
    return entry | {key: value for key in _OPTIONAL if key not in entry and (value := getattr(result, key))}


def render(report: Report) -> str:
    head = {
        "schema_version": SCHEMA_VERSION,
        "gl_depth_version": __version__,
        "verdict": report.verdict,
        "interrupted": report.interrupted,
        "stopped_early": report.stopped_early,
        **({"selection": asdict(report.selection)} if report.selection else {}),
        **({"shard": asdict(report.shard)} if report.shard else {}),
        "drivers": [asdict(driver) for driver in report.drivers],
        "unavailable": report.unavailable,
        "notes": report.notes,
        "driver_options": report.driver_options,
        "causes": [{key: getattr(cause, key) for key in _CAUSE} for cause in report.causes],
    }
    # One line for each result, for grep and diff.
    results = ",\n".join(f"    {json.dumps(_entry(result))}" for result in report.results)
    return f'{json.dumps(head, indent=2)[:-2]},\n  "results": [\n{results}\n  ]\n}}\n'


class _Malformed(Exception):
    pass


def _fields(data: Any, types: dict[str, Any], place: str, required: Container[str] = ()) -> dict[str, Any]:
    """Those that `data` has. What a list or an object among them holds is made text, if its type says so."""
    if not isinstance(data, dict):
        raise _Malformed(f"{place} is not an object")
    values = {key: data.get(key) for key in types if key in data or key in required}
    for key, value in values.items():
        container = get_origin(types[key])
        kind = container or types[key]
        if value is None or not isinstance(value, _IN_JSON.get(kind, kind)):
            raise _Malformed(f"{place} has no valid {key!r}")
        if container:
            values[key] = {x: str(value[x]) for x in value} if kind is dict else kind(map(str, value))
    return values


def _result(data: Any, place: str) -> Result:
    values = _fields(data, _REQUIRED | _OPTIONAL, place, required=_REQUIRED)
    if values["status"] not in STATUSES:
        raise _Malformed(f"{place} has the unknown status {values['status'][:40]!r}")
    values.setdefault(
        "unexpected", values["status"] in FAILURES and not values["known"] and not values.get("advisory")
    )
    if not 0 <= values.get("seconds", 0) < 1e9:
        raise _Malformed(f"{place} has no valid 'seconds'")
    return Result(**values)


def _report(data: dict[str, Any]) -> Report:
    lists = _fields(data, {"drivers": list, "results": list}, "it", required=("drivers", "results"))
    types = _types(Identity)
    blank = {key: kind() for key, kind in types.items()}
    drivers = [Identity(**blank | _fields(x, types, "a driver")) for x in lists["drivers"]]
    results = [_result(x, f"result {number}") for number, x in enumerate(lists["results"], 1)]
    if len({result.id for result in results}) < len(results):
        raise _Malformed("it has two results for one case")
    others = _fields(data, _RUN, "it")
    causes = (_fields(x, _CAUSE, "a cause") for x in others.get("causes", ()))
    others["causes"] = migrated([Cause(**{"summary": "", "ids": [], **x}) for x in causes])
    if "selection" in data:
        types = _types(Selection)
        chosen = _fields(data["selection"], types, "its selection", required=types.keys() - {"quick"})
        others["selection"] = Selection(**chosen)
    if "shard" in data:
        types = _types(Shard)
        others["shard"] = shard = Shard(**_fields(data["shard"], types, "its shard", required=types))
        if not 1 <= shard.index <= shard.count <= MAX_SHARDS:
            raise _Malformed("its shard is out of range")
    return Report(drivers, results, **others)


def parse(text: str, name: str) -> Report:
    remedy = "Make one with `gl-depth check --json FILE`."
    # Parsed, each object takes some hundred bytes. A real one has a dozen quoted names and values.
    if (brackets := text.count("{") + text.count("[")) > 1_000_000 and text.count('"') < 5 * brackets:
        raise UsageError(f"{name} is a damaged report: it has {brackets:,} nearly empty entries. {remedy}")
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        kind = (
            "empty" if not text.strip() else "truncated or damaged" if text.lstrip()[0] == "{" else "not JSON"
        )
        raise UsageError(f"{name} is {kind} ({error}), so it is no complete report. {remedy}") from None
    version = data.get("schema_version") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise UsageError(f"{name} is not a gl_depth report: it has no valid schema_version. {remedy}")
    if version > SCHEMA_VERSION:
        raise UsageError(
            f"{name} has schema_version {version}, which is newer than the {SCHEMA_VERSION} "
            "that this release reads. Upgrade gl_depth."
        )
    try:
        return _report(data)
    except _Malformed as problem:
        raise UsageError(f"{name} is a damaged report: {problem}. {remedy}") from None


def read(path: Path) -> Report:
    return parse(read_text(path, "report"), str(path))
