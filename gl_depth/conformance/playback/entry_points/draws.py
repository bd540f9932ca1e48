"""Other ways to draw the same vertices."""

from __future__ import annotations

from ctypes import c_int, c_ssize_t, c_uint, c_ushort, sizeof
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth.conformance.language.steps import Mode

from .rewriter import CallRewriter


class OtherDraw(CallRewriter):
    """The option is the function, whose name says which arguments it takes."""

    def glDrawArrays(self, mode: Mode, first: int, count: int) -> None:
        name = self.options[0]
        is_indexed, is_multiple = "Elements" in name, name.startswith("Multi")
        if is_indexed:
            self._fill(GL.ELEMENT_ARRAY_BUFFER, (c_ushort * count)(*range(first, first + count)))
            first = 0
        each = 3 if is_multiple and mode == Mode.TRIANGLES else count
        starts, kind = range(first, first + count, each), [GL.UNSIGNED_SHORT] * is_indexed
        draws = len(starts)
        arguments: list[Any]
        if "Indirect" in name:
            words = [x for start in starts for x in (each, 1, start, 0, *[0] * is_indexed)]
            self._fill(GL.DRAW_INDIRECT_BUFFER, (c_uint * len(words))(*words))
            if is_counted := name.endswith("Count"):
                self._fill(GL.PARAMETER_BUFFER, (c_uint * 1)(draws))
            arguments = [*kind, None, *[0] * is_counted, *[draws, 0] * is_multiple]
        elif is_multiple and is_indexed:
            offsets = (c_ssize_t * draws)(*(x * sizeof(c_ushort) for x in starts))
            arguments = [(c_int * draws)(*[each] * draws), *kind, offsets, draws]
            arguments += [(c_int * draws)()] * ("Base" in name)
        elif is_multiple:
            arguments = [(c_int * draws)(*starts), (c_int * draws)(*[each] * draws), draws]
        else:
            arguments = [0, count - 1] * ("Range" in name)
            arguments += [count, *kind, None] if is_indexed else [first, count]
            arguments += [1] * ("Instanced" in name) + [0] * name.count("Base")
        getattr(self.gl, f"gl{name}")(mode, *arguments)

    def _fill(self, binding: GL, data: Any) -> None:
        self.objects.buffer(binding, sizeof(data), data)
