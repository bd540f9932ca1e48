"""The kind of entry for a crash or a hang. Its symptom is that death, in a case with certain steps."""

from __future__ import annotations

from dataclasses import dataclass

from gl_depth.conformance.language.case import Case

from .faults import Fault, affecting


@dataclass(frozen=True, eq=False)
class CrashFault(Fault):
    """Its function says whether a case makes the calls that set it off."""

    status: str = "crash"
    corrupts_memory: bool = False


def fault_behind_crash(case: Case, status: str, renderer: str, version: str) -> str:
    """The name of the listed fault that explains it, if there is one. Corrupted memory may crash or hang."""
    crashes = (x for x in affecting(renderer, version) if isinstance(x, CrashFault))
    fitting = (x for x in crashes if x.status == status or x.corrupts_memory)
    return next((x.name for x in fitting if x.function(case)), "")


def memory_faults(renderer: str, version: str) -> list[CrashFault]:
    """Those after which a process cannot be trusted, though it may live on."""
    return [x for x in affecting(renderer, version) if isinstance(x, CrashFault) and x.corrupts_memory]
