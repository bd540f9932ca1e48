"""Keeps a reproducer's lines short, and its large arrays too."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

_WIDTH = 120
_INDENT = "    "
_LITERAL = r'"(?:[^"\\]|\\.)*"'
_WORD = re.compile(rf'(?:{_LITERAL}|[^" ])+ *')
_LONGEST_TEXT = 90
_MOST_RUNS, _WORDS_PER_RUN = 60, 16


def wrapped(statement: str) -> Iterator[str]:
    """Both languages let a line end at any space within brackets, and join adjacent literals."""
    if len(statement) <= _WIDTH:
        yield statement
        return
    line = indent = statement[: len(statement) - len(statement.lstrip())]
    for word in _WORD.findall(re.sub(_LITERAL, _in_pieces, statement)):
        if len((line + word).rstrip()) > _WIDTH and line.strip():
            yield line.rstrip()
            line = indent + _INDENT
        line += word
    yield line


def _in_pieces(literal: re.Match[str]) -> str:
    is_bytes = literal.string[: literal.start()].endswith("b")
    pieces = re.findall(rf"(?:[^\\]|\\.){{1,{_LONGEST_TEXT}}}(?:(?<= )|$)|(?:[^\\]|\\.)+", literal[0][1:-1])
    return (" b" if is_bytes else " ").join(f'"{x}"' for x in pieces or [""])


class Run(NamedTuple):
    """Each word in it repeats the one that lies `period` before it. With no period, all are the same."""

    start: int
    end: int
    period: int


def runs(array: Any) -> list[Run]:
    """A few loops that fill a ctypes array, or none if it is shorter written out."""
    words = np.ctypeslib.as_array(array)
    words = words.view(f"u{words.itemsize}")
    found: list[Run] = []
    start = 0
    while start < len(words):
        if len(found) >= min(_MOST_RUNS, len(words) // _WORDS_PER_RUN):
            return []
        rest = words[start:]
        choices = [Run(start, start + _leading(rest == rest[0]), 0)]
        for earlier in found:
            alike = rest == words[earlier.start : earlier.start + len(rest)]
            choices.append(Run(start, start + _leading(alike), start - earlier.start))
        found.append(max(choices, key=lambda run: run.end))
        start = found[-1].end
    return found


def _leading(flags: Any) -> int:
    return len(flags) if flags.all() else int(flags.argmin())
