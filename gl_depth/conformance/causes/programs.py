"""Writes the program for a shrunk case, for the driver that it was shrunk on."""

from __future__ import annotations

import re

from gl_depth.conformance.playback.repro import brief_reproducer, reproducer

from .bench import Specimen


def program(
    specimen: Specimen, summary: str, source: str, language: str = "c", backend: str | None = None
) -> str:
    """`source` names where the run's contexts came from. A program gets its own from EGL or from glfw."""
    backend = backend or ("egl" if source.startswith(("EGL", "OSMesa")) else "glfw")
    device = int(found[1]) if (found := re.match(r"EGL device (\d+)", source)) else 0
    if (failure := specimen.result.failure) and failure.difference:
        return brief_reproducer(specimen.case, failure, summary, language, backend, device)
    return reproducer(specimen.case, language, backend, device)  # no one check shows a crash
