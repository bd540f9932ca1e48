"""Turns a case into a stand-alone program, by playing it on a receiver that writes calls down."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature, with_ext_suffix
from gl_depth._driver.formats import FORMATS
from gl_depth._driver.prototypes import prototype
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.language.steps import SwitchContext
from gl_depth.conformance.playback.player import play
from gl_depth.conformance.playback.recording import Sent
from gl_depth.conformance.user_input import UsageError
from gl_depth.conformance.verdicts.results import Failure, Result

from .destination import Destination as Destination
from .languages import LANGUAGES, WORDS
from .layout import wrapped
from .script import Script
from .transcript import BriefTranscript, Transcript, Written

# libOpenGL does not export these, so even a program that links to it has to look them up.
_UNEXPORTED = re.compile(r"gl(PolygonOffsetClamp|.*IndirectCount|.*(ARB|EXT|NV|OES))")
_ONE_CHECK = "Exits 1 on the fault, 0 without it, and 2 with no context."
_EVERY_CHECK = (
    "Exits 0 if all is right, 1 on a wrong value, and 2 with no context, unless the driver crashes or hangs."
)
_DEATHS = {
    "crash": "The fault crashes this program. Without it, it runs to its end. It exits 2 with no context.",
    "timeout": "The fault hangs this program. Without it, it runs to its end. It exits 2 with no context.",
}


# A recorded call, and the place in `calls_in` before which it goes.
Insertion = tuple[int, Sent]


class Trace(NamedTuple):
    """A call has hung after `seconds`, or after `patience` if it is the one that is known to."""

    seconds: float
    hangs_in: str
    patience: float
    library: str
    version: tuple[int, int]
    asks_after_calls: bool
    stops_when_wrong: bool


def reproducer(
    case: Case,
    language: str,
    backend: str,
    device: int = 0,
    folder: str | None = None,
    old: Driver | None = None,
) -> str:
    """The whole case, with every check. It is for a recent driver, unless an `old` one is given."""
    case = _valid(case)
    about = [case.id, case.summary, "", case.rule.text, f"({case.rule.citation})"]
    if old:
        about += ["", f"Written for {old.version}."]
    elif case.api == "es" and any(image.has_stencil for image in case.target.images):
        about += [
            "",
            "Reading stencil takes ES 3.1. For an ES 3.0 driver, write this program with --minimal.",
        ]
    where = Destination(backend, device, folder)
    return render(_script(case, None, language, old), case, about, _EVERY_CHECK, where, is_linked=False)


def _script(case: Case, failure: Failure | None, language: str, old: Driver | None = None) -> Script:
    if failure and failure.difference:
        return up_to(failure, case, language, BriefTranscript)
    # No one value shows a crash, or a failure to set up.
    script, case = Script(LANGUAGES[language]), replace(_valid(case), audited=case.audited or not case.steps)
    if failure and not failure.driver.has(Feature.GL3):
        old = failure.driver
    play(case, Transcript(script, case, old), [])
    return script


def calls_in(case: Case, seen: Result) -> list[str]:
    """The GL functions that the program for a failure calls, in order."""
    return [name for name, _ in _script(case, seen.failure, "c").calls]


def code_of(sent: Sent) -> str:
    literal = Script(LANGUAGES["c"]).literal
    words = ("..." if x is ... or isinstance(x, list) else literal(x) for x in sent.arguments)
    return f"{sent.function}({', '.join(words)})"


def functions_of(case: Case, place: int) -> list[str]:
    """The GL functions that one step calls, in order."""
    before, after = Script(LANGUAGES["c"]), Script(LANGUAGES["c"])
    for script, end in ((before, place), (after, place + 1)):
        start = replace(case, steps=case.steps[:end], audited=False)
        play(start, Transcript(script, start), [])
    return re.findall(r"\bgl[A-Z]\w+(?=\()", "\n".join(after.lines[len(before.lines) :]))


def _valid(case: Case) -> Case:
    """Some ids have a step that ES forbids. As in a run, a search makes do without it."""
    forbidden = Feature.EARLY_DEPTH_OUTPUT
    if case.api != "es" or forbidden not in case.needs:
        return case
    if case.rule is not Rule.SEARCH_MATCHES_MODEL:
        raise UsageError(f"{case.id} is always skipped: it needs {forbidden}. Use core/ in place of es/.")
    return replace(case, steps=tuple(x for x in case.steps if forbidden not in x.needs()))


def failure_reproducer(
    case: Case,
    seen: Result,
    summary: str,
    language: str,
    where: Destination,
    added: Sequence[Insertion] = (),
    trace: Trace | None = None,
) -> str:
    """Only what leads to the failure that a run of `case` gave. `trace` needs Python."""
    script = _script(case, seen.failure, language)
    for insertion in reversed(added):
        script.insert(*insertion)
    if not (seen.failure and seen.difference):
        ending = _DEATHS.get(seen.status, _EVERY_CHECK)
        return render(script, case, [summary, "", seen.message], ending, where, False, trace)
    driver = seen.failure.driver
    # Linking is shorter, but libOpenGL reaches only the drivers under libglvnd, which few with ES alone are.
    under_glvnd = case.api != "es" or ("Mesa" in driver.version and "ANGLE" not in driver.renderer)
    is_linked = where.backend == "egl" and not where.folder and under_glvnd
    about = [summary, "", f"Seen on {driver.renderer}, {driver.version}."]
    return render(script, case, about, _ONE_CHECK, where, is_linked, trace)


def up_to(failure: Failure, case: Case, language: str, kind: type[BriefTranscript]) -> Script:
    script = Script(LANGUAGES[language])
    try:
        play(case, kind(script, case, failure), [])
    except Written as written:
        del script.lines[written.args[0] :]  # the tidying up that the exception has passed through
        script.calls = [x for x in script.calls if x[1] < len(script.lines)]
    return script


def _as_comment(line: str) -> str:
    """Leave nothing that could end a comment or a docstring, since a driver's name may be in it."""
    line = line.replace("§", "section ").replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
    return "".join(x if " " <= x <= "~" and x not in '"\\' else "_" for x in line)


def render(
    script: Script,
    case: Case,
    about: list[str],
    ending: str,
    where: Destination,
    is_linked: bool,
    trace: Trace | None = None,
) -> str:
    where.require_able(case)
    names, target = sorted({*script.functions, "glGetString"}), case.target
    is_window = target.storage == "window" and target.format
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["literal"] = script.language.path
    environment.filters["wrapped"] = lambda line: "\n".join(wrapped(line))
    script.constants |= {repr(name): int(name) for name in (GL.RENDERER, GL.VERSION)}
    spelled = with_ext_suffix if script.needs_ext_suffix else str
    program = environment.get_template(script.language.template).render(
        about=[part for line in about for part in textwrap.wrap(_as_comment(line), 100) or [""]],
        ending=ending,
        trace=trace,
        api=case.api,
        is_es2=script.is_es2,
        **where.for_template(case.api),
        is_linked=is_linked,
        contexts=1 + any(isinstance(step, SwitchContext) for step in case.steps),
        window=FORMATS[target.format if is_window and target.format else "d24s8"].buffer,
        samples=target.samples if is_window else 0,
        constants=sorted(script.constants.items()),
        functions={
            name: script.language.declare(name, *prototype(name))
            for name in names
            if not is_linked or script.language.template != "c.jinja" or _UNEXPORTED.fullmatch(spelled(name))
        },
        arrays=[(*WORDS[word], length) for word, length in script.arrays.items()],
        helpers=script.helpers,
        lines=script.lines,
    )
    return spelled(program)
