"""The C program in a bug report."""

from gl_depth._driver.enums import GL
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import Getter
from gl_depth.conformance.language.target import Image
from gl_depth.conformance.playback.player import play
from gl_depth.conformance.playback.repro import Destination, render, up_to
from gl_depth.conformance.playback.repro.languages import LANGUAGES
from gl_depth.conformance.playback.repro.script import Script
from gl_depth.conformance.playback.repro.transcript import ENUM_BITS, BareTranscript, BriefTranscript
from gl_depth.conformance.verdicts.results import Query, Result


class CompletenessTranscript(BareTranscript):
    """Checks only that each framebuffer is complete."""

    def check_framebuffer(self, image: Image) -> DepthBuffer:
        status = self._script.expression("glCheckFramebufferStatus", GL.FRAMEBUFFER)
        self._script.call(
            "expect_bits", "the framebuffer's status", status, GL.FRAMEBUFFER_COMPLETE, ENUM_BITS
        )
        return image.buffer


class ReportTranscript(BriefTranscript):
    """Also leaves out queries of state that were right. Run the program to be sure that it still fails."""

    def expect_state(self, name: GL, getter: Getter) -> None:
        if (found := self._failure.difference) and found.subject == Query(name, getter):
            super().expect_state(name, getter)


def report_reproducer(case: Case, seen: Result, about: list[str], where: Destination) -> str:
    """In C, for a bug report to Mesa. It refuses any driver but the one that `where` names."""
    script, ending = Script(LANGUAGES["c"]), "Exits 1 on the fault, 0 without it,"
    if seen.failure and seen.failure.difference:
        script = up_to(seen.failure, case, "c", ReportTranscript)
    elif seen.status == "fail":
        play(case, CompletenessTranscript(script, case), [])
    else:
        ending = "Crashes or hangs on the fault, exits 0 without it,"
        play(case, BareTranscript(script, case), [])
        script.glFinish()
    ending += " and 2 on another driver or with no context."
    return render(script, case, about, ending, where, is_linked=True)
