"""The receiver that is a real context."""

from __future__ import annotations

from collections.abc import Callable, Container
from contextlib import suppress
from ctypes import c_uint
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gl_depth._driver.depth_buffer import attached_buffer
from gl_depth._driver.enums import GL
from gl_depth._driver.features import Api, Feature
from gl_depth._driver.formats import FORMATS, DepthBuffer, Format, copy_formats
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Image
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.reads import Read
from gl_depth.conformance.oracle.reference import Snapshot
from gl_depth.conformance.verdicts.comparison import Mismatch, blaming, check_count, check_pixels, check_state
from gl_depth.conformance.verdicts.judge import Judge
from gl_depth.conformance.verdicts.results import Culprit, Difference
from gl_depth.context.base import Source, Surface
from gl_depth.context.lifetime import Context
from gl_depth.errors import UnsupportedError

from .attachments import Attachments
from .calls import Calls, error_name, spelled
from .limits import COUNTS, Limits, NotSupported, OutOfMemory
from .pixel_data import QUERY_WORDS, Memory, memory_for
from .receiver import Measure, Receiver
from .tracing import TracedCalls

UNWRITTEN = 77
_ANSWERS = {getter: np.ctypeslib.as_ctypes_type(np.dtype(word)) * 8 for getter, word in QUERY_WORDS.items()}
_BLANKS = {kind: bytes(kind(*[UNWRITTEN] * 8)) for kind in _ANSWERS.values()}
_FILLER = 0x7F  # no depth, colour or stencil of ours
_NO_COUNT = 0x7F7F7F7F
_RGB = 0xFFFFFF
_MOST_REMEMBERED = 80 * 80
# Those from GL_FRAMEBUFFER_COMPLETE up, then for no window, for sample counts and for layers.
_STATUSES = {*range(0x8CD5, 0x8CDE), 0x8219, GL.FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, 0x8DA8, 0x8DA9}
_BITS = range(33)


def _size(buffer: DepthBuffer) -> str:
    return f"{buffer.bits} {'float ' * buffer.is_float}bits of depth and {buffer.stencil_bits} of stencil"


def _moves_stencil(step: s.Step) -> bool:
    """Whether it is an error, or pointless, without a stencil buffer."""
    if isinstance(step, s.DrawPixels):
        return step.stencil is not None
    if isinstance(step, s.CopyPixels):
        return step.with_stencil
    if isinstance(step, s.ExpectTransfer):
        return step.kind in s.PACKED_KINDS
    return isinstance(step, (s.CopyTexture, s.ExpectStencilBy))


def _require_memory(errors: list[int]) -> None:
    if GL.OUT_OF_MEMORY in errors:
        raise OutOfMemory("the driver ran out of memory")


class DriverReceiver(Receiver):
    gl: Calls
    judge: Judge  # of the case in hand

    def __init__(self, source: Source, api: Api, surface: Surface, judges_pixels: bool = True) -> None:
        super().__init__()
        self.context = Context(source, api, surface)
        self.driver = self.context.driver
        self.gl = Calls(self.driver.has_only_ext_framebuffers)
        if "" in self.driver.extensions:
            asked = "glGetIntegerv" if len(self.driver.extensions) > 1 else "glGetStringi"
            self.gl.worked_around.append(Culprit(asked, "leaves an extension counted but not named"))
        with suppress(Mismatch):
            self.gl.take_errors()  # no case is to blame for what identifying the context left
        self.limits = Limits(self.gl, self.driver)
        self._judges_pixels = judges_pixels
        self._window_format: Format | None = None
        self._window_lacks_alpha = False
        self._window_holds_bytes: bool | None = None
        self._right_answers: set[object] = set()
        self._second: DriverReceiver | None = None
        self._surface = surface

    def close(self) -> None:
        if self._second:
            self._second.close()
        self.context.close()

    def _link(self, sources: dict[GL, str]) -> int:
        """Always traced, since a second look would find the program already made."""
        self.gl.hold_errors()
        gl, rejected = TracedCalls(self.gl, self.driver, lambda: ("", True)), None
        try:
            program = Objects(gl).program(sources, binds_output=self._binds_output)
        except UnsupportedError as error:
            rejected = error
        refused = [x.culprit for x in gl.waiting.values() if x.culprit]
        _require_memory(list(gl.waiting))
        is_linked = not rejected and all(
            x.function.startswith(("glGet", "glBind", "glDelete")) for x in refused
        )
        if culprit := gl.ignored or (None if is_linked else next(iter(refused), None)):
            raise blaming(culprit)
        if rejected:
            raise rejected
        self.gl.worked_around += refused + gl.worked_around
        return program

    def make_current(self) -> None:
        self.context.make_current()

    def second_context(self) -> Receiver:
        self._second = DriverReceiver(
            self.context.source, self.driver.api, self._surface, self._judges_pixels
        )
        self._second.judge, self._second.broken, self._second.gl = self.judge, self.broken, self.gl
        return self._second

    def begin_case(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Snapshot]:
        target = case.target
        if target.storage == "window" and target.format:
            blits = target.other and any(isinstance(x, s.Blit) for x in case.steps)
            if blits and self._find_window_format(buffers[0]) != FORMATS[target.format]:
                raise NotSupported(f"the window is not {target.format}, as a blit would need")
            lacks_stencil = target.images[0].is_packed and not buffers[0].stencil_bits
            if lacks_stencil and any(map(_moves_stencil, case.steps)):
                raise NotSupported("the window has no stencil buffer")
        self.judge = Judge(case, self.driver, buffers)
        return self.judge.snapshots

    @property
    def expected(self) -> Model:
        return self.judge.model_at(self.snapshot)

    def samples(self, asked: int) -> int:
        query = "glGetTexLevelParameteriv", GL.TEXTURE_2D_MULTISAMPLE, 0, GL.TEXTURE_SAMPLES
        return asked and max(asked, min(self.gl.ask(*query, valid=COUNTS, otherwise=asked), 32))

    def copy_format(self, image: Image) -> Format:
        if image.storage != "window":
            return super().copy_format(image)
        if not self._window_format:
            raise NotSupported("a blit refuses to copy the window's depth to any format")
        return self._window_format

    def require_bytes_of_color(self, image: Image) -> None:
        if image.storage == "window" and not self._window_holds_bytes:
            raise NotSupported("the window's colour is not RGBA8, which this read path needs")

    def require_supported_framebuffer(self) -> None:
        if not self.driver.has(Feature.GL3) and self._status() == GL.FRAMEBUFFER_UNSUPPORTED:
            raise NotSupported("the driver does not support these attachments together")

    def require_same_resolution(self, image: Image, before: DepthBuffer) -> None:
        bits = self._bound_buffer(image).bits
        least = FORMATS[image.format].buffer.bits if image.format and image.format != "d32" else 1
        if least <= bits < before.bits:  # section 8.5 lets it vary with the type of the data
            raise NotSupported(f"data of another type gives the texture {bits} bits, not {before.bits}")

    def _integer(self, name: GL, otherwise: int, valid: Container[int] = COUNTS) -> int:
        return self.gl.ask("glGetIntegerv", name, valid=valid, otherwise=otherwise)

    def _status(self) -> int:
        query = "glCheckFramebufferStatus", GL.FRAMEBUFFER
        return self.gl.ask(*query, valid=_STATUSES, otherwise=GL.FRAMEBUFFER_COMPLETE)

    def _attachment(self, point: GL, question: GL, otherwise: int, valid: Container[int]) -> int:
        query = "glGetFramebufferAttachmentParameteriv", GL.DRAW_FRAMEBUFFER, point, question
        return self.gl.ask(*query, valid=valid, otherwise=otherwise)

    def _bound_buffer(self, image: Image) -> DepthBuffer:
        """What the driver says that it gave `image`, or failing that, what was asked for."""
        is_window = image.storage == "window"
        asked = FORMATS[image.format or "d24s8"].buffer if is_window else image.buffer
        bits, stencil = min(asked.bits, 32 if asked.is_float else 24), asked.stencil_bits * image.stencil
        if not self.driver.has(Feature.GL3 if is_window else Feature.FRAMEBUFFERS):
            bits = self._integer(GL.DEPTH_BITS, bits, _BITS)
            is_float = asked.is_float and not is_window
            return DepthBuffer(bits, is_float, self._integer(GL.STENCIL_BITS, stencil, _BITS))

        def parameter(point: GL, question: GL) -> int:
            if question is GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE:
                return self._attachment(point, question, GL.FLOAT * asked.is_float, COUNTS)
            size = bits if point in (GL.DEPTH, GL.DEPTH_ATTACHMENT) else stencil
            is_size = question is not GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE
            return self._attachment(point, question, size, _BITS if is_size else COUNTS)

        return attached_buffer(not is_window, parameter)

    def check_framebuffer(self, image: Image) -> DepthBuffer:
        if image.storage == "window":
            return self._describe_window(image)
        if not self._integer(GL.DRAW_FRAMEBUFFER_BINDING, 1, range(2**31)):
            raise Mismatch("the new framebuffer is not bound", kind="unbound")
        status = self._status()
        if status != GL.FRAMEBUFFER_COMPLETE:
            _require_memory(self.gl.take_errors())
        required = self.driver.has(Feature.GL3) and image.is_required_format
        if status == GL.FRAMEBUFFER_INCOMPLETE_MULTISAMPLE:  # section 9.2.4 rounds each format up by itself
            color, depth = (
                self._attached_samples(x, image) for x in (GL.COLOR_ATTACHMENT0, GL.DEPTH_ATTACHMENT)
            )
            if color and color != depth:
                raise NotSupported(f"colour is given {color} samples and depth {depth}")
            problem = f"this framebuffer is incomplete for its sample counts, though all are {depth}"
            raise Mismatch(problem, kind="sample counts")
        if status != GL.FRAMEBUFFER_COMPLETE:
            problem = f"this framebuffer is incomplete (status {status:#06x})"
            if not required:
                raise NotSupported(problem)
            raise Mismatch(f"{problem}, though its format is required", kind="incomplete")
        found, asked = self._bound_buffer(image), image.buffer
        too_small = found.bits < asked.bits or found.stencil_bits < asked.stencil_bits
        if required and (too_small or (asked.is_float and not found.is_float)):
            raise Mismatch(
                f"the buffer has less than its format promises: expected {_size(asked)}, saw {_size(found)}",
                kind="too few bits",
            )
        return found

    def _describe_window(self, image: Image) -> DepthBuffer:
        if self.driver.has(Feature.ATTACHMENTS):
            if self._status() != GL.FRAMEBUFFER_COMPLETE:
                raise NotSupported("the context has no default framebuffer")
            has_samples = self._integer(GL.SAMPLE_BUFFERS, 0)
            if image.samples and not has_samples:
                raise NotSupported("the default framebuffer cannot be multisampled")
            if not image.samples and has_samples:
                raise NotSupported("the default framebuffer is multisampled, though that was not asked for")
        buffer = self._bound_buffer(image)
        if not buffer.bits:
            raise NotSupported("the default framebuffer has no depth buffer")
        if image.format and image.format != "d24s8" and buffer != FORMATS[image.format].buffer:
            raise NotSupported(f"the driver offers no {image.format} window")
        # A hidden window need not own its pixels. Colour shows that, and leaves depth untouched.
        if self._window_holds_bytes is None:
            self._window_holds_bytes = bool((self._clear_window(image, 0x57 / 255) == 0x57575757).all())
        for level in (1, 0):
            pixels = self._clear_window(image, level)
            if self._judges_pixels and (pixels & _RGB != level * _RGB).any():
                raise NotSupported("the hidden window does not keep its own pixels")
        self._window_lacks_alpha = bool(pixels.any())  # which then reads as 1
        if self.driver.api == "es" and self.driver.has(Feature.FRAMEBUFFERS):
            self._find_window_format(buffer)
        return buffer

    def _clear_window(self, image: Image, level: float) -> NDArray[Any]:
        self.gl.glClearColor(*[level] * 4)
        self.gl.glClear(s.COLOR)
        read = ("glReadPixels", 0, 0, *image.size, GL.RGBA, GL.UNSIGNED_BYTE)
        return self._fetch(read, memory_for(GL.UNSIGNED_INT, image.size))

    def _attached_samples(self, attachment: GL, image: Image) -> int:
        """What the driver says that it gave an attachment of the bound framebuffer."""
        query: tuple[Any, ...] = "glGetRenderbufferParameteriv", GL.RENDERBUFFER, GL.RENDERBUFFER_SAMPLES
        if attachment is GL.DEPTH_ATTACHMENT and image.is_texture:  # which is still bound
            query = "glGetTexLevelParameteriv", Attachments(image).binding, 0, GL.TEXTURE_SAMPLES
        else:
            name = self._attachment(attachment, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, 0, range(2**31))
            self.gl.glBindRenderbuffer(GL.RENDERBUFFER, name)
        return self.gl.ask(*query, valid=COUNTS, otherwise=0)

    def _find_window_format(self, buffer: DepthBuffer) -> Format | None:
        """A blit needs the same format at both ends, and GL cannot name a window's."""
        if self._window_format:
            return self._window_format
        gl, objects = self.gl, self.objects()
        for format in copy_formats(self.driver, buffer, None):
            if bool(format.buffer.stencil_bits) != bool(buffer.stencil_bits):
                continue
            objects.framebuffer(GL.DRAW_FRAMEBUFFER)
            objects.attach(format.attachment, objects.renderbuffer(format.internal, (1, 1)))
            gl.glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, s.DEPTH | s.STENCIL, GL.NEAREST)
            objects.delete()
            if not self.gl.take_errors():
                self._window_format = format
                break
        return self._window_format

    def _fetch(self, call: tuple[Any, ...], memory: Memory, filler: int = _FILLER) -> NDArray[Any]:
        words = np.empty(memory.length, memory.word)
        words.view(np.uint8).fill(filler)
        getattr(self.gl, call[0])(*call[1:], words.ctypes.data)
        return words.byteswap() if memory.swapped else words

    def expect_pixels(self, read: Read, call: tuple[Any, ...], memory: Memory) -> None:
        if self._window_lacks_alpha and self.snapshot.model.images[read.framebuffer].storage == "window":
            read = read._replace(mask=_RGB)
        if read.rect.is_empty:
            return
        observed = memory.pixels(words := self._fetch(call, memory), read.rect[2:])
        if read.full_scale:
            observed = (observed >> memory.shift) / read.full_scale
        if not self._judges_pixels:
            return
        # A case's APIs share its snapshots, and mostly give the same pixels. A blit only widens bounds.
        accepted = self.snapshot.accepted
        pixels = observed.tobytes() if observed.size <= _MOST_REMEMBERED else None
        unblitted = read.after_blit and accepted.get(read._replace(after_blit=False))
        if pixels and pixels in (accepted.get(read), unblitted):
            return
        try:
            self._check_result(lambda model: check_pixels(read, model, observed))
        except Mismatch as error:
            is_filler = error.evidence and (words.view(np.uint8) == _FILLER).all()
            if not is_filler or self._fetch(call, memory, filler=0).any():
                raise
            self._unanswered(error, call, can_go_on=read.plane == "stencil")
            return
        if pixels and not self.judge.excused:
            accepted[read] = pixels

    def expect_bracketed(self, read: Read, call: tuple[Any, ...], memory: Memory, measure: Measure) -> None:
        def whitened() -> Any:
            return memory.pixels(self._fetch(call, memory), read.rect[2:]) & 0x8000 > 0

        if not whitened().all() and self._judges_pixels:
            observed = measure(read.rect, whitened)
            self._check_result(lambda model: check_pixels(read, model, observed))

    def _unanswered(self, error: Mismatch, call: tuple[Any, ...], can_go_on: bool) -> None:
        """The closing audit can do without some answers. A case that asks for one fails."""
        culprit = Culprit(call[0], "writes nothing", spelled(*call))
        is_audit = isinstance(self.snapshot.step, s.ExpectEverything) and self.snapshot.number is None
        if not (can_go_on and is_audit):
            raise Mismatch(f"{culprit}, so {error}", error.difference, error.evidence, culprit=culprit)
        self.gl.worked_around.append(culprit)

    def expect_count(self, query: int) -> None:
        call = "glGetQueryObjectuiv", query, GL.QUERY_RESULT
        self.gl.glGetQueryObjectuiv(*call[1:], count := (c_uint * 1)(_NO_COUNT))
        try:
            if self._judges_pixels:
                self._check_result(lambda model: check_count(model, count[0], self.driver.api == "es"))
        except Mismatch as error:
            if count[0] != _NO_COUNT or (error.difference and error.difference.subject == "error"):
                raise
            self._unanswered(error, call, can_go_on=False)

    def expect_state(self, name: GL, getter: s.Getter) -> None:
        model, kind = self.snapshot.model, _ANSWERS[getter]
        answer = kind.from_buffer_copy(_BLANKS[kind])
        getattr(self.gl, f"glGet{getter}v")(name, answer)
        # Each case ends with the same few queries, and nearly always gets the same answers.
        exchange = name, getter, model.state.get(name), model.tolerance.strict, bytes(answer)
        if exchange in self._right_answers or not (count := len(model.reported(name, getter))):
            return
        try:
            self.judge.check_observation(
                self.snapshot, lambda model: check_state(name, getter, model, answer[:count])
            )
        except Mismatch as error:
            if bytes(answer) != _BLANKS[kind]:
                raise
            if not model.error:
                self.expect_error()
            self._unanswered(error, (f"glGet{getter}v", name), can_go_on=True)
            return
        if any(value != UNWRITTEN for value in answer[count:]):
            raise Mismatch(
                f"glGet{getter}v({name!r}) wrote past its answer: expected {count} values, saw more",
                kind=f"writes past {name!r}",
            )
        if not self.judge.excused:
            self._right_answers.add(exchange)

    def _check_result(self, check: Callable[[Model], None]) -> None:
        """A call that was refused says more than the pixels or the count that it left."""
        try:
            self.judge.check_observation(self.snapshot, check)
        except Mismatch:
            if not self.snapshot.model.error:
                self.expect_error()
            raise

    def expect_error(self) -> None:
        model, errors = self.snapshot.model, self.gl.take_errors()
        _require_memory(errors)
        error, strays = model.error, [x for x in errors if x not in model.errors]
        if strays or (error and error not in errors):
            wrong = next((x for x in strays or errors if x != error), 0)
            found = Difference("error", (), error or 0, error or 0, wrong)
            expected = error_name(error) if error else "no error"
            seen = ", ".join(map(error_name, errors[:3])) or "no error"
            raise Mismatch(f"glGetError is wrong: expected {expected}, saw {seen}", found)
