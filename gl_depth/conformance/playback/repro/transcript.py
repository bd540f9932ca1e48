"""The receiver that writes its calls down instead of making them."""

from __future__ import annotations

import copy
import math
from itertools import groupby
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import DepthBuffer
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import ExpectState, Getter
from gl_depth.conformance.language.target import Image
from gl_depth.conformance.oracle.model import Tolerance
from gl_depth.conformance.oracle.reads import Read, allowed, counted
from gl_depth.conformance.oracle.reference import Snapshot, reference_result
from gl_depth.conformance.playback.driver_receiver import UNWRITTEN
from gl_depth.conformance.playback.pixel_data import QUERY_WORDS, Memory
from gl_depth.conformance.playback.receiver import Measure, Receiver
from gl_depth.conformance.verdicts.comparison import expected_vs_seen, rgba
from gl_depth.conformance.verdicts.results import Failure, Query, Subject

from .script import Code, Script, ScriptObjects

_ANSWER_LENGTH = 17  # a matrix, and one word that no answer reaches
_BRACKETED, _GREEN = "the green that marks a right depth", Code("0x00800000")
ENUM_BITS = Code("0xffff")


class Written(Exception):
    """The one check that was wanted has been written, in this many lines, so the rest is not needed."""


class Transcript(Receiver):
    """Writes every check, for a driver that has what the case needs and formats of their nominal sizes."""

    checks_everything, spoils_answers = True, False

    def __init__(self, script: Script, case: Case, driver: Driver | None = None) -> None:
        super().__init__()
        self.gl = self._script = script
        self._number, self._place = 0, ""
        is_ancient = case.api == "compat" and case.needs <= {Feature.COMPATIBILITY, Feature.DESKTOP}
        self.driver = driver or Driver(case.api, "", "", "", (1, 1) if is_ancient else (4, 6), frozenset())
        script.is_es2 = self.driver.is_es2
        script.needs_ext_suffix = self.driver.has_only_ext_framebuffers
        self.make_current()

    def objects(self) -> Objects:
        return ScriptObjects(self._script, checks_links=self.checks_everything)

    def keep(self, data: Any) -> Any:
        return self._script.name_array(data)

    def make_current(self) -> None:
        self._script.call("use_context", self._number)

    def second_context(self) -> Receiver:
        second = copy.copy(self)
        second.programs, second._number, second._place = {}, 1, ""
        second.make_current()
        return second

    def begin_case(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Snapshot]:
        return reference_result(case, buffers, Tolerance.of(case, self.driver))

    def begin_step(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        if snapshot.place != self._place:
            self._place = snapshot.place
            self._script.lines.append("")
            self._script.call("at", snapshot.place)

    def check_framebuffer(self, image: Image) -> DepthBuffer:
        buffer, is_window, answer = image.buffer, image.storage == "window", self._script.array("i4", 1)

        def ask(attachment: GL, question: GL) -> Code:
            self.gl.glGetFramebufferAttachmentParameteriv(GL.FRAMEBUFFER, attachment, question, answer)
            return Code(f"{answer}[0]")

        if not is_window:
            status = self._script.expression("glCheckFramebufferStatus", GL.FRAMEBUFFER)
            self._script.call("expect", "the framebuffer's status", status, *[GL.FRAMEBUFFER_COMPLETE] * 2)
        if not buffer.bits:
            return buffer
        can_ask = self.driver.has(Feature.FRAMEBUFFERS)
        if not can_ask or (is_window and self.driver.api != "core"):
            self.gl.glGetIntegerv(GL.DEPTH_BITS, answer)
        else:
            ask(GL.DEPTH if is_window else GL.DEPTH_ATTACHMENT, GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE)
        least = 16 if is_window else buffer.bits * (image.is_required_format and self.driver.has(Feature.GL3))
        self._script.call("expect_depth_bits", Code(f"{answer}[0]"), buffer.bits, least)
        if buffer.is_float and not is_window:
            kind = ask(GL.DEPTH_ATTACHMENT, GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE)
            self._script.call("expect", "the type of depth", kind, GL.FLOAT, GL.FLOAT)
        if buffer.stencil_bits and can_ask and not is_window:
            bits = ask(GL.STENCIL_ATTACHMENT, GL.FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE)
            self._script.call("expect", "stencil bits", bits, buffer.stencil_bits, 32)
        return buffer

    def expect_pixels(self, read: Read, call: tuple[Any, ...], memory: Memory) -> None:
        if read.rect.is_empty:
            return
        words = self._script.array(memory.word, memory.length)
        self._script.call("spoil", words)
        self._script.call(*call, words)
        if memory.swapped:
            self._script.call("swap_bytes", words)
        self._check_pixels(read, memory, words)

    def expect_bracketed(self, read: Read, call: tuple[Any, ...], memory: Memory, measure: Measure) -> None:
        self.expect_pixels(read, call, memory)

    def _check_pixels(self, read: Read, memory: Memory, words: Code) -> None:
        if read.by_quads:
            self._script.call(
                "expect_colors", _BRACKETED, words, 0, memory.row, 1, *read.rect, _GREEN, _GREEN
            )
            return
        model = self.snapshot.model
        first, second = allowed(read, model)
        uniform = (first == first[0, 0]).all() and (second == second[0, 0]).all()
        blocks = [((0, 0), read.rect)] if uniform else model.grids[read.framebuffer].blocks(read.rect)
        for (_, low, high), alike in groupby(
            blocks, lambda x: (x[0][0], first[x[0]].item(), second[x[0]].item())
        ):
            rects = [rect for _, rect in alike]
            x, y, _, height = rects[0]
            start = memory.start + (y - read.rect.y) * memory.row + (x - read.rect.x) * memory.step
            place = (read.label, words, start, memory.row, memory.step, x, y, rects[-1].right - x, height)
            if read.plane == "depth" and math.isfinite(low):
                scale = (read.full_scale or 1) << memory.shift
                self._script.call(
                    "expect_depth", *place, float(scale), low, high + (2**memory.shift - 1) / scale
                )
            elif read.plane != "depth" and high:
                check = "expect_colors" if read.plane == "color" else "expect_stencils"
                self._script.call(check, *place, *_in_hex(read, low, high))

    def expect_state(self, name: GL, getter: Getter) -> None:
        if bounds := self.snapshot.model.reported(name, getter):
            answer = self._script.array(QUERY_WORDS[getter], _ANSWER_LENGTH)
            if self.checks_everything or self.spoils_answers:
                self._script.call("spoil", answer)
            getattr(self.gl, f"glGet{getter}v")(name, answer)
            for index, (low, high) in enumerate(bounds):
                self._check(Query(name, getter), (index,), repr(name), f"{answer}[{index}]", low, high)
            if self.checks_everything:
                overrun = Code(f"{answer}[{len(bounds)}] != {answer}[{_ANSWER_LENGTH - 1}]")
                self._script.call("expect", f"writes past {name!r}", overrun, 0, 0)

    def expect_count(self, query: int) -> None:
        self.gl.glGetQueryObjectuiv(query, GL.QUERY_RESULT, answer := self._script.array("u4", 1))
        bounds = counted(self.snapshot.model, self.driver.api == "es")
        self._check("count", (), "the occlusion query", f"{answer}[0]", *bounds)

    def expect_error(self) -> None:
        error, count = int(self.snapshot.model.error or 0), len(self.snapshot.model.errors)
        value: str = self._script.expression("glGetError")
        if count > 1:  # a driver may have a flag for each, and give them in any order
            flags = [f"{self._script.array('i4', count)}[{index}]" for index in range(count)]
            self._script.lines += [self._script.language.statement.format(f"{x} = {value}") for x in flags]
            value = f"{error} * ({' | '.join(f'({x} == {error})' for x in flags)})"
        self._check("error", (), "glGetError", value, error, error)

    def _check(self, subject: Subject, where: tuple[int, ...], what: str, value: str, *bounds: float) -> None:
        if isinstance(subject, Read) and subject.by_quads:
            self._script.call("expect_color", f"{_BRACKETED} at {where}", Code(value), _GREEN, _GREEN)
        elif isinstance(subject, Read) and subject.plane != "depth":
            check = "expect_color" if subject.plane == "color" else "expect_bits"
            self._script.call(check, what, Code(value), *_in_hex(subject, *bounds))
        elif subject == "error":
            error = GL(int(bounds[0])) if bounds[0] else 0
            self._script.call("expect_bits", what, Code(value), error, ENUM_BITS)
        else:
            self._script.call("expect", what, Code(value), *bounds)


def _in_hex(read: Read, *words: float) -> list[Code]:
    return [Code(f"0x{rgba(x)}" if read.plane == "color" else f"{int(x):#04x}") for x in words]


class BareTranscript(Transcript):
    """Writes the calls and no check, which is all that a crash needs."""

    checks_everything = False

    def begin_step(self, snapshot: Snapshot) -> None:
        if snapshot.number == 1:
            self._script.lines.append("")
        self.snapshot = snapshot

    def check_framebuffer(self, image: Image) -> DepthBuffer:
        return image.buffer

    def _check_pixels(self, read: Read, memory: Memory, words: Code) -> None:
        pass

    def _check(self, subject: Subject, where: tuple[int, ...], what: str, value: str, *bounds: float) -> None:
        if subject == "error":
            self._script.call("glGetError")


class BriefTranscript(BareTranscript):
    """Writes the calls that led to a failure on one driver, and the one check that failed."""

    def __init__(self, script: Script, case: Case, failure: Failure) -> None:
        super().__init__(script, case, failure.driver)
        self._failure, self.broken = failure, failure.broken
        self.spoils_answers = bool(failure.difference and failure.difference.seen == UNWRITTEN)

    def begin_case(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Snapshot]:
        return super().begin_case(case, self._failure.buffers)

    def _check_pixels(self, read: Read, memory: Memory, words: Code) -> None:
        found = self._failure.difference
        if not (found and isinstance(failed := found.subject, Read)):
            return
        if (failed.what, failed.framebuffer) != (read.what, read.framebuffer):
            return
        x, y = found.where
        value = f"{words}[{memory.start + (y - read.rect.y) * memory.row + (x - read.rect.x) * memory.step}]"
        if read.full_scale:
            value = f"({value} >> {memory.shift})" if memory.shift else value
            value = f"{value} / {read.full_scale}.0"
        # Not its label: the suite counts framebuffers from 0, which to a reader of the program is the window.
        self._check(found.subject, found.where, f"{read.what} at ({x}, {y})", value)

    def _check(self, subject: Subject, where: tuple[int, ...], what: str, value: str, *bounds: float) -> None:
        found = self._failure.difference if self.snapshot.index == self._failure.index else None
        if found and (subject, where) == (found.subject, found.where):
            self._script.comment(f"On the faulty driver: {expected_vs_seen(found)}.")
            Transcript._check(self, subject, where, what, value, found.first, found.second)
            raise Written(len(self._script.lines))
        is_answer = subject == "count" or isinstance(self.snapshot.step, ExpectState)
        if found and is_answer and found.subject == "error" != subject:
            self.expect_error()  # which the suite asks for when an answer is wrong
        super()._check(subject, where, what, value)
