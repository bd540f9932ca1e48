"""Explains why depth is not cleared, tested or written."""

from __future__ import annotations

from collections.abc import Iterator
from ctypes import byref, c_ubyte
from dataclasses import dataclass

from ._driver.depth_buffer import bound_buffer, require_complete
from ._driver.enums import GL
from ._driver.features import Driver, Feature
from ._driver.loader import native
from ._driver.queries import current_driver, integer, integers
from .errors import FramebufferError
from .scoped import DepthFunc, DepthState


@dataclass(frozen=True)
class Finding:
    """One cause. `code` is stable; the wording of `message` and `fix` is not."""

    code: str
    message: str
    fix: str

    def __str__(self) -> str:
        return f"{self.code}: {self.message} {self.fix}"


def diagnose() -> list[Finding]:
    """List what in the current state keeps a clear or a draw from using depth. Changes nothing."""
    driver = current_driver()
    return [*_framebuffer(driver), *_depth_state(DepthState.current()), *_coverage(), *_discards(driver)]


def _framebuffer(driver: Driver) -> Iterator[Finding]:
    try:
        require_complete(driver, GL.DRAW_FRAMEBUFFER)
    except FramebufferError:
        yield Finding(
            "framebuffer-incomplete",
            "The draw framebuffer is incomplete, so every clear and draw fails.",
            "Give all attachments storage with one sample count; with no window, bind a framebuffer.",
        )
        return
    buffer = bound_buffer(driver, GL.DRAW_FRAMEBUFFER)
    if not buffer.bits:
        yield Finding(
            "no-depth-buffer",
            "The draw framebuffer has no depth buffer, so every fragment passes and none is stored.",
            "Attach a depth renderbuffer or texture, or ask for depth bits when making the window.",
        )
    stencil_funcs = [GL.STENCIL_FUNC, *([GL.STENCIL_BACK_FUNC] if driver.number >= (2, 0) else [])]
    if (
        buffer.stencil_bits
        and integer(GL.STENCIL_TEST)
        and all(integer(x) == GL.NEVER for x in stencil_funcs)
    ):
        yield Finding(
            "stencil-never",
            "The stencil test rejects every fragment before the depth test.",
            "Call glDisable(GL_STENCIL_TEST), or choose another glStencilFunc.",
        )


def _depth_state(state: DepthState) -> Iterator[Finding]:
    if not state.write:
        yield Finding(
            "mask-off",
            "The depth mask is off, so neither draws nor clears write depth.",
            "Call set_depth_mask(True), or clear with clear_depth_buffer(force=True).",
        )
    raw_mask = c_ubyte()
    native.glGetBooleanv(GL.DEPTH_WRITEMASK, byref(raw_mask))
    if raw_mask.value and raw_mask.value % 2 == 0:
        yield Finding(
            "mask-not-boolean",
            f"The depth mask was set to {raw_mask.value}, and Mesa's draws treat an even mask as off.",
            "Call set_depth_mask(True), or pass GL_TRUE to glDepthMask.",
        )
    if not state.test:
        yield Finding(
            "test-disabled",
            "The depth test is disabled, so draws neither test nor write depth, whatever the mask.",
            "Call glEnable(GL_DEPTH_TEST), or draw inside depth_state(test=True).",
        )
    if state.func is DepthFunc.NEVER:
        yield Finding("func-never", "GL_NEVER rejects every fragment.", "Call glDepthFunc(GL_LESS).")
    if state.func is DepthFunc.ALWAYS:
        yield Finding(
            "func-always",
            "GL_ALWAYS passes every fragment, so later draws cover nearer ones.",
            "Call glDepthFunc(GL_LESS), unless you mean to overwrite depth.",
        )
    nearest, farthest = sorted(state.range)
    if (state.func in (DepthFunc.LESS, DepthFunc.LEQUAL) and state.clear_value <= nearest < farthest) or (
        state.func in (DepthFunc.GREATER, DepthFunc.GEQUAL) and state.clear_value >= farthest > nearest
    ):
        yield Finding(
            "clear-value-rejects-all",
            f"After a clear to {state.clear_value:g}, no depth in the range wins under GL_{state.func.name}.",
            "Clear to 1 with GL_LESS, or to 0 with GL_GREATER for reversed-Z.",
        )
    if nearest == farthest:
        yield Finding(
            "range-collapsed",
            f"The depth range gives every fragment the depth {nearest:g}.",
            "Call glDepthRange(0, 1).",
        )


def _coverage() -> Iterator[Finding]:
    x, y, width, height = integers(GL.VIEWPORT, 4)
    if not width or not height:
        yield Finding(
            "viewport-empty",
            "The viewport is empty, so draws cover no pixel.",
            "Call glViewport with the framebuffer's size.",
        )
    box = left, bottom, box_width, box_height = tuple(integers(GL.SCISSOR_BOX, 4))
    covers = left <= x and bottom <= y and left + box_width >= x + width and bottom + box_height >= y + height
    if integer(GL.SCISSOR_TEST) and not covers:
        yield Finding(
            "scissor-limits",
            f"Clears and draws reach only the scissor box {box}, not the whole viewport.",
            "Call glDisable(GL_SCISSOR_TEST), or clear with clear_depth_buffer(force=True).",
        )


def _discards(driver: Driver) -> Iterator[Finding]:
    if driver.has(Feature.GL3) and integer(GL.RASTERIZER_DISCARD):
        yield Finding(
            "rasterizer-discard",
            "Rasterizer discard drops every draw and clear.",
            "Call glDisable(GL_RASTERIZER_DISCARD).",
        )
    if integer(GL.CULL_FACE) and integer(GL.CULL_FACE_MODE) == GL.FRONT_AND_BACK:
        yield Finding(
            "all-faces-culled", "Both faces of every polygon are culled.", "Call glCullFace(GL_BACK)."
        )
    if driver.api != "compat":
        return
    if integer(GL.ALPHA_TEST) and integer(GL.ALPHA_TEST_FUNC) == GL.NEVER:
        yield Finding(
            "alpha-never",
            "The alpha test rejects every fragment before the depth test.",
            "Call glDisable(GL_ALPHA_TEST), or choose another glAlphaFunc.",
        )
    if integer(GL.LIST_INDEX) and integer(GL.LIST_MODE) == GL.COMPILE:
        yield Finding(
            "compiling-list",
            "A display list is being compiled, so depth calls are recorded and not run.",
            "Call glEndList, then glCallList.",
        )
