"""The body of a reproducer, written one call at a time."""

from __future__ import annotations

import ctypes
import json
import math
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth._driver.objects import Objects, plural
from gl_depth.conformance.language.steps import Bits
from gl_depth.conformance.playback.recording import Sent

from .languages import WORDS, Language
from .layout import runs

_LONGEST_LITERAL = 90
_LONGEST_INLINE_ARRAY = 32
_HELPERS_CALLS = {"attach_shader": ("glCreateShader", "glShaderSource", "glCompileShader", "glAttachShader")}
_SCRATCH = 1 << 12  # eight-byte words, twice a window's pixels


class Code(str):
    """An expression, as opposed to a string to be quoted."""


class _NewName(str):
    """The kind of an object, in place of the address at which a call is to write its name."""


class _LostResult(NamedTuple):
    """What a call gives, where the program keeps it in no variable."""

    function: str


class Script:
    """Its attributes are GL's functions. It notes the constants, functions, helpers and arrays in use."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.is_es2 = self.needs_ext_suffix = False
        self.lines: list[str] = []
        self.calls: list[tuple[str, int]] = []  # each GL function as it is called, and its line
        self.constants: dict[str, int] = {}
        self.functions: set[str] = set()
        self.helpers: set[str] = set()
        self.arrays: dict[str, int] = {}
        self._variables: Counter[str] = Counter()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def emit(*arguments: Any) -> Code | _LostResult:
            if name == "glGetUniformLocation":
                return self.expression(name, *arguments)
            if arguments and isinstance(kind := arguments[-1], _NewName):
                return self.declare(kind, self.language.generated, name, *arguments[:-1])
            self.call(name, *arguments)
            return _LostResult(name)

        return emit

    def expression(self, name: str, *arguments: Any) -> Code:
        (self.functions if name.startswith("gl") else self.helpers).add(name)
        for function in [name] if name.startswith("gl") else _HELPERS_CALLS.get(name, ()):
            self.functions.add(function)
            self.calls.append((function, len(self.lines)))
        return Code(f"{name}({', '.join(map(self.literal, arguments))})")

    def call(self, name: str, *arguments: Any) -> None:
        self.lines += self.language.statement.format(self.expression(name, *arguments)).split("\n")

    def insert(self, place: int, sent: Sent) -> None:
        """Put a recorded call before the one with this place in `calls`. Insert the last one first."""
        line = self.calls[place][1] if place < len(self.calls) else len(self.lines)
        rest, self.lines = self.lines[line:], self.lines[:line]
        del self.calls[place:]
        self.call(sent.function, *map(self._argument, sent.arguments))
        self.lines += rest

    def _argument(self, value: Any) -> Any:
        if value is ...:
            return Code(self.language.offset.format(self.array("i8", _SCRATCH)))
        return (ctypes.c_uint * len(value))(*value) if isinstance(value, list) else value

    def comment(self, text: str) -> None:
        self.lines += ["", self.language.comment.format(text)]

    def declare(self, kind: str, pattern: str, function: str, *arguments: Any) -> Code:
        self.functions.add(function)
        self.calls.append((function, len(self.lines)))
        variable = self._new_variable(kind)
        self.lines.append(pattern.format(variable, function, ", ".join(map(self.literal, arguments))))
        return variable

    def name_array(self, data: Any) -> Code:
        variable, language = self._new_variable("data"), self.language
        if not (loops := runs(data)):
            self.lines.append(language.named_array.format(variable, self._written_out(data)))
            return variable
        self.lines.append(language.zeros(variable, data._type_, len(data)))
        for start, end, period in loops:
            if end == start + 1:
                line = language.statement.format(f"{variable}[{start}] = {self._item(data[start])}")
            else:
                value = f"{variable}[i - {period}]" if period else self._item(data[start])
                line = language.loop.format(start, end, f"{variable}[i] = {value}")
            self.lines.append(line)
        return variable

    def _new_variable(self, kind: str) -> Code:
        self._variables[kind] += 1
        return Code(f"{kind.lower()}{self._variables[kind]}")

    def _written_out(self, data: Any) -> str:
        return self.language.array(data._type_, list(map(self._item, data)))

    def array(self, word: str, length: int) -> Code:
        """A global array of at least this many words of a numpy type."""
        self.arrays[word] = max(self.arrays.get(word, 0), length)
        return Code(WORDS[word][0])

    def source(self, text: str) -> Code:
        """A shader, as adjacent literals."""
        pieces = [""]
        for piece in text.replace("; ", "; \0").replace("\n", "\n\0").split("\0"):
            if len(pieces[-1] + piece) > _LONGEST_LITERAL and pieces[-1]:
                pieces.append("")
            pieces[-1] += piece
        return Code("".join(f"\n    {self.literal(piece.encode())}" for piece in pieces))

    def literal(self, value: Any) -> str:
        match value:
            case None:
                return self.language.null
            case _LostResult():
                raise TypeError(f"A reproducer cannot use the result of {value.function}. Use `declare`.")
            case Code():
                return str(value)
            case str():
                return json.dumps(value)
            case bytes():
                return self.language.bytes_prefix + json.dumps(value.decode())
            case IntEnum():
                self.constants[repr(value)] = int(value)
                return repr(value)
            case Bits():
                return " | ".join(map(self.literal, value.members)) or hex(value)
            case float():
                return repr(float(value)) if math.isfinite(value) else self.language.not_finite(value)
            case ctypes.c_void_p():
                return self.language.offset.format(value.value)
            case ctypes.Array():
                return (
                    self.name_array(value) if len(value) > _LONGEST_INLINE_ARRAY else self._written_out(value)
                )
        return str(int(value))

    def _item(self, value: float) -> str:
        if isinstance(value, int):
            return hex(value)
        text = str(np.float32(value)) if math.isfinite(value) else self.literal(value)
        return text if text == "-0.0" else text.removesuffix(".0")


class ScriptObjects(Objects):
    gl: Script

    def __init__(self, script: Script, checks_links: bool) -> None:
        super().__init__(script)
        self._checks_links = checks_links

    def generate(self, kind: str) -> Any:
        name: Any = getattr(self.gl, f"glGen{plural(kind)}")(1, _NewName(kind))
        self._made.append((kind, name))
        return name

    def delete(self) -> None:
        while self._made:
            kind, name = self._made.pop()
            self.gl.call(f"glDelete{plural(kind)}", 1, Code(self.gl.language.address.format(name)))

    def program(self, sources: dict[GL, str], *, binds_output: bool) -> Any:
        script = self.gl
        program = script.declare("program", script.language.created, "glCreateProgram")
        for stage, source in sources.items():
            script.call("attach_shader", program, stage, script.source(source))
        script.glBindAttribLocation(program, 0, b"position")
        if binds_output:
            script.glBindFragDataLocation(program, 0, b"result")
        script.glLinkProgram(program)
        if self._checks_links:
            script.glGetProgramiv(program, GL.LINK_STATUS, linked := script.array("i4", 1))
            script.call("expect", f"GL_LINK_STATUS of {program}", Code(f"{linked}[0]"), 1, 1)
        return program
