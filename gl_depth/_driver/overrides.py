"""Changes to an app's GL state that are undone at the end of a `with` block."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from ctypes import c_float, c_int
from typing import Any

from .enums import GL
from .features import Driver, Feature
from .loader import native
from .queries import floats, integer, integers


class Overrides(ExitStack):
    """Indexed state is changed at index 0 alone, since the plain setters overwrite every index."""

    def __init__(self, driver: Driver) -> None:
        super().__init__()
        self.driver = driver

    def keep(self, query: int, setter: Callable[..., Any], *leading: int) -> None:
        """Restore this piece of state later, whatever happens to it meanwhile."""
        self.callback(setter, *leading, integer(query))

    def set(self, query: int, value: int, setter: Callable[..., Any], *leading: int) -> None:
        if (before := integer(query)) != value:
            self.callback(setter, *leading, before)
            setter(*leading, value)

    def disable(self, *capabilities: GL) -> None:
        for capability in filter(integer, capabilities):
            self._switch(capability, "glDisable", "glEnable")

    def enable(self, capability: GL) -> None:
        if not integer(capability):
            self._switch(capability, "glEnable", "glDisable")

    def _switch(self, capability: GL, now: str, later: str) -> None:
        ending, index = self._first_index(capability)
        self.callback(getattr(native, later + ending), capability, *index)
        getattr(native, now + ending)(capability, *index)

    def silence_debug_output(self) -> None:
        if self.driver.has_extension("KHR_debug"):
            self.disable(GL.DEBUG_OUTPUT)

    def reach_every_pixel(self) -> None:
        self.disable(GL.SCISSOR_TEST)
        if self.driver.has(Feature.RASTERIZER_DISCARD):
            self.disable(GL.RASTERIZER_DISCARD)

    def test_depth(self, func: int, *, writes: bool) -> None:
        self.enable(GL.DEPTH_TEST)
        self.set(GL.DEPTH_WRITEMASK, writes, native.glDepthMask)
        self.set(GL.DEPTH_FUNC, func, native.glDepthFunc)

    def write_every_channel(self) -> None:
        ending, index = self._first_index(GL.BLEND)
        color_mask = getattr(native, f"glColorMask{ending}")
        self.callback(color_mask, *index, *integers(GL.COLOR_WRITEMASK, 4))
        color_mask(*index, 1, 1, 1, 1)

    def write_no_channel(self) -> None:
        ending, is_indexed = self._first_index(GL.BLEND)
        for index in range(integer(GL.MAX_DRAW_BUFFERS) if is_indexed else 0):
            ask = native.glGetIntegeri_v if ending[0] == "i" else native.glGetIntegerIndexedvEXT
            ask(GL.COLOR_WRITEMASK, index, mask := (c_int * 4)())
            self.callback(getattr(native, f"glColorMask{ending}"), index, *mask)
        if not is_indexed:
            self.callback(native.glColorMask, *integers(GL.COLOR_WRITEMASK, 4))
        native.glColorMask(0, 0, 0, 0)

    def clear_color(self, *color: float) -> None:
        self.callback(native.glClearColor, *floats(GL.COLOR_CLEAR_VALUE, 4))
        native.glClearColor(*color)

    def viewport(self, width: int, height: int) -> None:
        if (suffix := self.driver.viewport_array_suffix) is None:
            self.callback(native.glViewport, *integers(GL.VIEWPORT, 4))
            native.glViewport(0, 0, width, height)
        else:
            viewport = getattr(native, f"glViewportIndexedfv{suffix}")
            self.callback(viewport, 0, (c_float * 4)(*floats(GL.VIEWPORT, 4)))
            viewport(0, (c_float * 4)(0, 0, width, height))

    def scissor(self, box: tuple[int, ...]) -> None:
        ending, index = self._first_index(GL.SCISSOR_TEST)
        setter = getattr(native, f"glScissorIndexed{ending[1:]}") if index else native.glScissor
        self.callback(setter, *index, *integers(GL.SCISSOR_BOX, 4))
        setter(*index, *box)
        self.enable(GL.SCISSOR_TEST)

    def _first_index(self, capability: GL) -> tuple[str, tuple[int, ...]]:
        """The ending of the setter's name, and its index argument if it takes one."""
        suffix = self._indexed_suffix(capability)
        if suffix is None and capability is GL.BLEND and self.driver.has_extension("EXT_draw_buffers2"):
            return "IndexedEXT", (0,)
        return ("", ()) if suffix is None else (f"i{suffix}", (0,))

    def _indexed_suffix(self, capability: GL) -> str | None:
        """How the functions that set one index of `capability` end, or None if it has no indices."""
        driver = self.driver
        if capability is GL.BLEND:
            if driver.number >= ((3, 2) if driver.api == "es" else (3, 0)):
                return ""
            return next(
                (x for x in ("OES", "EXT") if driver.has_extension(f"{x}_draw_buffers_indexed")), None
            )
        return driver.viewport_array_suffix if capability is GL.SCISSOR_TEST else None
