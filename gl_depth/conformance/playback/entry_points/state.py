"""Other ways to set state."""

from __future__ import annotations

from ctypes import c_double, c_float, c_int, c_uint
from functools import partialmethod
from typing import Any

from gl_depth._driver.enums import GL

from .rewriter import CallRewriter

_VECTORS: dict[str, Any] = {"fv": c_float, "iv": c_int, "Iiv": c_int, "Iuiv": c_uint}


class Parameter(CallRewriter):
    """The option is what follows "Parameter" in the function's name."""

    def _set(self, stem: str, owner: int, name: GL, value: int) -> None:
        form = self.options[0]
        given = (_VECTORS[form] * 1)(value) if form in _VECTORS else float(value)
        getattr(self.gl, stem + form)(owner, name, given)

    glTexParameteri = partialmethod(_set, "glTexParameter")
    glSamplerParameteri = partialmethod(_set, "glSamplerParameter")


class OneViewport(CallRewriter):
    """Sets viewport 0 alone. The options are "Indexed", "Indexedv" or "Array", and on ES the suffix."""

    def _call(self, function: str, *arguments: Any) -> None:
        getattr(self.gl, function + "".join(self.options[1:]))(*arguments)

    def _set(self, stem: str, letter: str, kind: Any, values: tuple[float, ...]) -> None:
        form, vector = self.options[0], (kind * len(values))(*values)
        if form == "Array":
            self._call(f"{stem}Array{letter * (stem == 'glDepthRange')}v", 0, 1, vector)
        elif form == "Indexedv" and stem != "glDepthRange":
            self._call(f"{stem}Indexed{letter}v", 0, vector)
        else:
            self._call(f"{stem}Indexed{letter}", 0, *vector)

    def glDepthRange(self, *ends: float) -> None:
        is_es = bool(self.options[1:])
        self._set("glDepthRange", "f" * is_es, c_float if is_es else c_double, ends)

    glDepthRangef = glDepthRange

    def glViewport(self, *box: int) -> None:
        self._set("glViewport", "f", c_float, box)

    def glScissor(self, *box: int) -> None:
        self._set("glScissor", "", c_int, box)

    def _switch(self, function: str, capability: GL) -> None:
        if capability == GL.SCISSOR_TEST:
            self._call(f"{function}i", capability, 0)
        else:
            getattr(self.gl, function)(capability)

    glEnable = partialmethod(_switch, "glEnable")
    glDisable = partialmethod(_switch, "glDisable")
