"""The receiver that writes its calls down instead of making them."""

from __future__ import annotations

import ctypes
import json
import math
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import FORMATS, DepthBuffer
from gl_depth._driver.objects import Objects
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.steps import Bits, Getter
from gl_depth.conformance.language.target import Image
from gl_depth.conformance.oracle.forecast import Moment, forecast
from gl_depth.conformance.oracle.model import Allowance
from gl_depth.conformance.oracle.reads import Read, allowed
from gl_depth.conformance.playback.receiver import Receiver

from .languages import Language


class _Code(str):
    """An expression, as opposed to a string to be quoted."""


class Script:
    """The body of a reproducer, and the constants and functions that it uses."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.lines: list[str] = []
        self.constants: dict[str, int] = {}
        self.functions: set[str] = set()
        self._variables: Counter[str] = Counter()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        self.functions.add(name)
        emit = self.expression if name == "glGetUniformLocation" else self.call
        return lambda *arguments: emit(name, *arguments)

    def expression(self, name: str, *arguments: Any) -> _Code:
        return _Code(f"{name}({', '.join(map(self._spell, arguments))})")

    def call(self, name: str, *arguments: Any) -> None:
        self.lines.append(self.language.statement.format(self.expression(name, *arguments)))

    def assign(self, kind: str, name: str, *arguments: Any) -> Any:
        self._variables[kind] += 1
        variable = _Code(f"{kind.lower()}{self._variables[kind]}")
        self.lines.append(self.language.variable.format(variable, self.expression(name, *arguments)))
        return variable

    def _spell(self, value: Any) -> str:
        match value:
            case None:
                return self.language.null
            case _Code():
                return str(value)
            case str():
                return json.dumps(value)
            case bytes():
                return self.language.bytes_prefix + json.dumps(value.decode())
            case IntEnum():
                self.constants[repr(value)] = int(value)
                return repr(value)
            case Bits():
                return " | ".join(map(self._spell, value.members)) or hex(value)
            case float():
                return repr(float(value)) if math.isfinite(value) else self.language.not_finite(value)
            case ctypes.Array():
                items = [
                    self._spell(float(str(np.float32(x)))) if isinstance(x, float) else hex(x) for x in value
                ]
                return self.language.array(value._type_, items)
        return str(int(value))


class _ScriptObjects(Objects):
    def generate(self, kind: str) -> Any:
        self.gl.functions.add(f"glGen{kind}s")
        return self.gl.assign(kind, "generate", _Code(f"glGen{kind}s"))

    def program(self, vertex: str, fragment: str) -> Any:
        return self.gl.assign("program", "link_program", vertex.encode(), fragment.encode())


class Transcript(Receiver):
    """It assumes a driver that has what the case needs, and formats with their nominal sizes."""

    def __init__(self, script: Script, case: Case, number: int = 0) -> None:
        super().__init__()
        self.gl = self._script = script
        self._case, self._number, self._place = case, number, ""
        is_ancient = case.api == "compat" and case.needs() <= {Feature.COMPATIBILITY, Feature.DESKTOP}
        self.driver = Driver(case.api, "", "", "", (1, 1) if is_ancient else (4, 6), frozenset())
        self.make_current()

    def objects(self) -> Objects:
        return _ScriptObjects(self._script)

    def make_current(self) -> None:
        self._script.call("use_context", self._number)

    def second_context(self) -> Receiver:
        return Transcript(self._script, self._case, 1)

    def foresee(self, case: Case, buffers: tuple[DepthBuffer, ...]) -> list[Moment]:
        return forecast(case, buffers, Allowance(case.sharp, self.driver.has(Feature.UNMASKED_BLITS)))

    def announce(self, moment: Moment) -> None:
        self._model = moment.model
        if moment.place != self._place:
            self._place = moment.place
            self._script.lines.append("")
            self._script.call("at", moment.place)

    def describe(self, image: Image, samples: int) -> DepthBuffer:
        if image.format is None:
            return DepthBuffer()
        buffer, is_window = FORMATS[image.format].buffer, image.storage == "window"
        if self.driver.api == "core":
            attachment = GL.DEPTH if is_window else GL.DEPTH_ATTACHMENT
            size = GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE
            self.gl.glGetFramebufferAttachmentParameteriv(
                GL.FRAMEBUFFER, attachment, size, _Code("answer.Integer")
            )
        else:
            self.gl.glGetIntegerv(GL.DEPTH_BITS, _Code("answer.Integer"))
        least = 16 if is_window or image.format == "d32" else buffer.bits
        self._script.call("expect_depth_bits", _Code("answer.Integer[0]"), buffer.bits, least)
        return buffer

    def expect_pixels(self, read: Read) -> None:
        grid = self._model.grids[read.framebuffer]
        self._script.call("read_pixels", read.what, *read.rect, read.layout, read.kind)
        first, second = allowed(read, self._model)
        uniform = (first == first[0, 0]).all() and (second == second[0, 0]).all()
        for cell, block in [((0, 0), read.rect)] if uniform else grid.blocks(read.rect):
            if read.plane == "depth" and math.isfinite(first[cell]):
                self._script.call("expect_depth", *block, first[cell], second[cell])
            elif read.plane != "depth" and second[cell]:
                self._script.call("expect_bits", *block, _Code(hex(first[cell])), _Code(hex(second[cell])))

    def expect_state(self, name: GL, getter: Getter) -> None:
        getattr(self.gl, f"glGet{getter}v")(name, _Code(f"answer.{getter}"))
        for index, (low, high) in enumerate(self._model.reported(name, getter)):
            self._script.call("expect_value", repr(name), _Code(f"answer.{getter}[{index}]"), low, high)

    def expect_error(self) -> None:
        self._script.call("expect_error", self._model.error or 0)
