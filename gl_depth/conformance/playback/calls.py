"""The GL functions that playback calls on a real context."""

from __future__ import annotations

from collections.abc import Callable, Container
from ctypes import c_int, c_void_p
from functools import partial
from types import FrameType
from typing import Any, NamedTuple

from gl_depth import gl as drop_in
from gl_depth._driver import loader
from gl_depth._driver.enums import GL
from gl_depth._driver.features import with_ext_suffix
from gl_depth._driver.prototypes import SIGNATURES, prototype
from gl_depth.conformance.verdicts.comparison import Mismatch, blaming
from gl_depth.conformance.verdicts.results import Culprit
from gl_depth.errors import UnsupportedError

MOST_ERRORS = 16
UNWRITTEN = -77
_ERROR_NAMES = {x: name for name, x in vars(drop_in).items() if name.startswith("GL_") and 0x500 <= x < 0x600}


def _call(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Its frame is the only record of the call in hand."""
    return function(*arguments)


def named(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    """`function`, such that `call_in` finds its calls."""
    is_named = isinstance(function, partial) and function.func is _call
    return function if is_named else partial(_call, name, function)


def call_in(frame: FrameType | None) -> tuple[str, str] | None:
    """The native function that a thread with this innermost frame is in, and its arguments."""
    values: dict[str, Any] = {}
    while frame:  # to the outermost, which has the arguments as a step gave them
        values = frame.f_locals if frame.f_code is _call.__code__ else values
        frame = frame.f_back
    if "arguments" not in values:
        return None
    if (name := values["name"]) not in SIGNATURES:
        return name, "..."
    return name, ", ".join(map(_formatted, values["arguments"], prototype(name)[1]))


def _formatted(value: Any, kind: Any) -> str:
    # An address says nothing, and differs each time.
    if kind is c_void_p or not isinstance(value, (int, float)):
        return "NULL" if value is None else "<pointer>"
    if isinstance(value, bool):
        return "GL_TRUE" if value else "GL_FALSE"
    return repr(value) if isinstance(value, int) else f"{value:.9g}"


def spelled(name: str, *arguments: Any) -> str:
    """The call, less any last arguments that were left out."""
    return f"{name}({', '.join(map(_formatted, arguments, prototype(name)[1]))})"


def error_name(error: int) -> str:
    return _ERROR_NAMES.get(error, hex(error))


def _depth_mask(flag: int) -> None:
    (drop_in if isinstance(flag, bool) else loader.native).glDepthMask(flag)


class Raised(NamedTuple):
    """The call behind an error, if that is known. `is_own` says that no case is about it."""

    culprit: Culprit | None = None
    place: str = ""
    is_own: bool = False


class Calls:
    """gl_depth's own calls where it has them, so that the suite tests what apps use."""

    def __init__(self, needs_ext_suffix: bool = False) -> None:
        self._needs_ext_suffix = needs_ext_suffix
        self.plain, self.forgives, self.takes_errors_early = self, True, True
        self.worked_around: list[Culprit] = []
        self.waiting: dict[int, Raised] = {}  # errors that were taken before the case asked for them
        self.taken: dict[int, Raised] = {}

    def __getattr__(self, name: str) -> Callable[..., Any]:
        try:
            spelling = with_ext_suffix(name) if self._needs_ext_suffix else name
            native = loader.active().function(spelling, *prototype(name))
        except UnsupportedError:
            raise blaming(Culprit(name, "is missing from the library")) from None
        function = named(name, _depth_mask if name == "glDepthMask" else vars(drop_in).get(name, native))
        setattr(self, name, function)
        return function

    def _flags(self, is_early: bool = True) -> list[int]:
        """A driver may keep several error flags. A lost context reports errors for ever, hence the bound."""
        errors: list[int] = []
        if is_early and not self.plain.takes_errors_early:
            return errors
        while len(errors) < MOST_ERRORS and (error := self.plain.glGetError()):
            errors.append(error)
        if len(errors) == MOST_ERRORS and error != GL.OUT_OF_MEMORY:
            raise blaming(Culprit("glGetError", f"keeps giving {error_name(error)}"))
        return errors

    def hold_errors(self, is_early: bool = True) -> None:
        for error in self._flags(is_early):
            self.waiting.setdefault(error, Raised())

    def take_errors(self) -> list[int]:
        self.hold_errors(is_early=False)
        self.taken, self.waiting = self.waiting, {}
        return list(self.taken)

    def ask(self, *query: Any, valid: Container[int], otherwise: int, at: int = 0, kind: Any = c_int) -> int:
        """Element `at` of the answer to a query of the suite's own. If it has none, `otherwise` will do."""
        self.hold_errors()
        name, answer, wrong = query[0], (kind * 16)(*[UNWRITTEN] * 16), ""
        try:
            if prototype(name)[0]:
                answer[at] = getattr(self.plain, name)(*query[1:])
            else:
                getattr(self.plain, name)(*query[1:], answer)
        except Mismatch as missing:
            self.worked_around += filter(None, [missing.culprit])
            return otherwise
        value = int(answer[at]) if abs(answer[at]) < 2**32 else -1  # as is NaN
        if errors := self._flags():
            wrong = f"raises {error_name(errors[0])}"
        elif value not in valid:
            wrong = "writes nothing" if value == UNWRITTEN else "gives an impossible answer"
        if wrong and not self.waiting:  # after a call was refused, a query may have nothing to describe
            culprit = Culprit(
                name, wrong, spelled(*query), "" if errors or value == UNWRITTEN else str(answer[at])
            )
            if self.forgives and GL.OUT_OF_MEMORY not in errors:
                self.worked_around.append(culprit)
            elif errors:
                self.waiting = dict.fromkeys(errors, Raised(culprit, "set-up", True))
            else:
                raise blaming(culprit, "no answer")
        return value if value in valid else otherwise
