"""Skips and flakes: files of regular expressions, one to a line, as deqp-runner reads them."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from gl_depth.conformance.user_input import BYTE_ORDER_MARK, UsageError, lines_of, read_text

Patterns = tuple[re.Pattern[str], ...]

# Where Rust's expressions are spelt otherwise than Python's.
_SPELLINGS = {
    "[:alnum:]": "a-zA-Z0-9",
    "[:alpha:]": "a-zA-Z",
    "[:digit:]": "0-9",
    "[:lower:]": "a-z",
    "[:upper:]": "A-Z",
    "[:xdigit:]": "0-9a-fA-F",
    "[:space:]": r"\s",
    "[:word:]": r"\w",
    r"\z": r"\Z",
}
_SPELT = re.compile("|".join((r"\\\\", *map(re.escape, _SPELLINGS), r"\(\?<(?=\w)")))
_NOT_AN_EXPRESSION = (re.error, OverflowError, RecursionError)


def _compiled(text: str) -> re.Pattern[str]:
    text = _SPELT.sub(lambda found: {**_SPELLINGS, "(?<": "(?P<"}.get(found[0], found[0]), text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about what a later Python may make of [[ or --
        return re.compile(text)


def _pattern(line: str, place: str) -> re.Pattern[str]:
    if re.search(r",\s*(Pass|Fail|Crash|Skip|Flake|Warn|Missing|ExpectedFail|Timeout)$", line):
        raise UsageError(f"{place}: {line[:80]!r} ends with a status, as a baseline's line does. Remove it.")
    with suppress(*_NOT_AN_EXPRESSION):  # no id has a space, so what follows one can only be a comment
        return _compiled(re.split(r"\s+#", line)[0])
    try:
        return _compiled(line)
    except _NOT_AN_EXPRESSION as error:
        raise UsageError(
            f"{place}: {line[:80]!r} is not a regular expression ({error}). Correct it, or start it with #."
        ) from None


def _read(path: Path, what: str, seen: set[Path]) -> Iterator[re.Pattern[str]]:
    text = read_text(path, what)
    seen.add(path.resolve())
    for number, raw in enumerate(lines_of(text), 1):
        line = raw.lstrip(BYTE_ORDER_MARK).strip().rstrip(",;").strip()  # spreadsheets add separators
        line = line[1:-1].strip() if re.fullmatch('".*"', line) else line
        if not line or line.startswith("#"):
            continue
        if not (re.fullmatch(r"[\w./-]{1,200}\.txt", line) and (other := path.parent / line).is_file()):
            yield _pattern(line, f"{path}, line {number}")
        elif other.resolve() not in seen:
            yield from _read(other, what, seen)


def read(paths: list[Path], what: str) -> Patterns:
    return tuple(pattern for path in paths for pattern in _read(path, what, set()))


def any_match(patterns: Patterns, case_id: str) -> bool:
    return any(pattern.search(case_id) for pattern in patterns)
