"""Turns a case into a stand-alone program, by playing it on a receiver that writes calls down."""

from __future__ import annotations

from jinja2 import Environment, PackageLoader, StrictUndefined

from gl_depth.conformance.language.case import Case
from gl_depth.conformance.playback.player import play
from gl_depth.conformance.playback.prototypes import prototype

from .languages import LANGUAGES
from .transcript import Script, Transcript

# What the templates' own helpers call.
_HELPER_FUNCTIONS = ("glGetError", "glGetString", "glReadPixels")
_PROGRAM_FUNCTIONS = (
    "glAttachShader",
    "glBindAttribLocation",
    "glCompileShader",
    "glCreateProgram",
    "glCreateShader",
    "glLinkProgram",
    "glShaderSource",
)


def reproducer(case: Case, language_name: str, backend: str, device: int = 0) -> str:
    script = Script(LANGUAGES[language_name])
    play(case, Transcript(script, case), [])
    has_programs = "glUseProgram" in script.functions
    names = sorted({*script.functions, *_HELPER_FUNCTIONS, *(_PROGRAM_FUNCTIONS if has_programs else ())})
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(script.language.template).render(
        case=case,
        backend=backend,
        device=device,
        samples=case.target.samples if case.target.storage == "window" else 0,
        constants=sorted(script.constants.items()),
        functions={name: script.language.declare(name, *prototype(name)) for name in names},
        has_programs=has_programs,
        lines=script.lines,
    )
