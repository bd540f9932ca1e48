"""Explains why depth is not cleared, tested or written."""

from __future__ import annotations

from collections.abc import Iterator
from ctypes import byref, c_ubyte
from dataclasses import dataclass, field

from ._driver.attachments import is_compiling_list, reads_window, smallest_size
from ._driver.bindings import bind, bound
from ._driver.depth_buffer import bound_buffer, require_complete
from ._driver.enums import GL
from ._driver.features import Driver, Feature
from ._driver.loader import native
from ._driver.overrides import Overrides
from ._driver.queries import current_driver, integer, integers, is_counting_samples
from .errors import FramebufferError, UnsupportedError
from .readback import read_depth
from .scoped import DepthFunc, DepthState


@dataclass(frozen=True)
class Finding:
    """One cause. `code` is stable; the wording of `message` and `fix` is not."""

    code: str
    message: str
    fix: str
    where: str = ""  # `path:line`, from watch()
    stack: list[str] = field(default_factory=list, compare=False, kw_only=True)  # `where`, then its callers
    frame: int | None = field(default=None, compare=False, kw_only=True)
    draw: int | None = field(default=None, compare=False, kw_only=True)  # in that frame; both count from 1

    def __str__(self) -> str:
        return f"{self.where}{': ' if self.where else ''}{self.code}: {self.message} {self.fix}"


# The findings that diagnose() and the watcher both give, by code.
WORDING = {
    finding.code: finding
    for finding in (
        Finding(
            "framebuffer-incomplete",
            "The draw framebuffer is incomplete, so every clear and draw fails.",
            "Give all attachments storage of one size and sample count; with no window, bind a framebuffer.",
        ),
        Finding(
            "no-depth-buffer",
            "The draw framebuffer has no depth buffer, so every fragment passes and none is stored.",
            "Attach a depth renderbuffer or texture, or ask for depth bits when making the window.",
        ),
        Finding(
            "mask-off",
            "The depth mask is off, so neither draws nor clears write depth.",
            "Call glDepthMask(GL_TRUE). In Python: set_depth_mask(True), or clear_depth_buffer(force=True).",
        ),
        Finding(
            "test-disabled",
            "The depth test is disabled, so draws neither test nor write depth, whatever the mask.",
            "Call glEnable(GL_DEPTH_TEST). In Python, you can also draw inside depth_state(test=True).",
        ),
        Finding(
            "func-never",
            "GL_NEVER rejects every fragment.",
            "Call glDepthFunc(GL_LESS).",
        ),
        Finding(
            "func-always",
            "GL_ALWAYS passes every fragment, so later draws cover nearer ones.",
            "Call glDepthFunc(GL_LESS), unless you mean to overwrite depth.",
        ),
    )
}


def clear_value_rejects_all(state: DepthState) -> Finding:
    return Finding(
        "clear-value-rejects-all",
        f"After a clear to {state.clear_value:g}, no depth in the range wins under GL_{state.func.name}.",
        "Clear to 1 with GL_LESS, or to 0 with GL_GREATER for reversed-Z.",
    )


def range_collapsed(state: DepthState) -> Finding:
    return Finding(
        "range-collapsed",
        f"The depth range gives every fragment the depth {state.range[0]:g}.",
        "Call glDepthRange(0, 1).",
    )


def diagnose() -> list[Finding]:
    """List what in the current state keeps a clear or a draw from using depth. Changes nothing."""
    driver = current_driver()
    state = DepthState.current()
    findings = [*_framebuffer(driver), *_depth_state(state), *_coverage(), *_discards(driver)]
    codes = {finding.code for finding in findings}
    if not codes & {"framebuffer-incomplete", "no-depth-buffer"}:
        with Overrides(driver) as overrides:
            bind(overrides, GL.READ_FRAMEBUFFER, bound(driver, GL.DRAW_FRAMEBUFFER))
            findings += too_small(driver)
            if state.test and not codes & {"clear-value-rejects-all", "range-collapsed"}:
                findings += _stored_depth(driver, state)
    return findings


def _framebuffer(driver: Driver) -> Iterator[Finding]:
    try:
        require_complete(driver, GL.DRAW_FRAMEBUFFER)
    except FramebufferError:
        yield WORDING["framebuffer-incomplete"]
        return
    buffer = bound_buffer(driver, GL.DRAW_FRAMEBUFFER)
    if not buffer.bits:
        yield WORDING["no-depth-buffer"]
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


def too_small(driver: Driver) -> Iterator[Finding]:
    if reads_window(driver) or not (size := smallest_size(driver, others=False)):
        return
    x, y, width, height = integers(GL.VIEWPORT, 4)
    drawn = x + width, y + height
    wanted = tuple(map(min, drawn, smallest_size(driver, depth=False) or drawn))
    if size[0] < wanted[0] or size[1] < wanted[1]:
        yield Finding(
            "depth-buffer-too-small",
            "The depth buffer is {} x {}, so what is drawn beyond that, up to {} x {}, is lost.".format(
                *size, *wanted
            ),
            "Give it new storage whenever the colour buffer or the viewport grows.",
        )


def _stored_depth(driver: Driver, state: DepthState) -> Iterator[Finding]:
    boxes = [integers(GL.VIEWPORT, 4), *([integers(GL.SCISSOR_BOX, 4)] if integer(GL.SCISSOR_TEST) else [])]
    boxes.append([0, 0, *(smallest_size(driver) or integers(GL.MAX_VIEWPORT_DIMS, 2))])
    x, y = (max(box[axis] for box in boxes) for axis in (0, 1))
    right, top = (min(box[axis] + box[axis + 2] for box in boxes) for axis in (0, 1))
    if right <= x or top <= y or not (rejects_all(state, 0, 0) or rejects_all(state, 1, 1)):
        return
    if driver.api == "es" and is_counting_samples(driver):
        return  # a read on ES may draw, which the app's query would count
    try:
        for region in ((x, y, 1, 1), (x, y, right - x, top - y)):  # one pixel nearly always settles it
            depth = read_depth(region)
            if not rejects_all(state, depth.min(), depth.max()):
                return
    except (UnsupportedError, ValueError):
        return
    yield Finding(
        "stored-depth-rejects-all",
        f"The depth buffer holds {depth[0, 0]:g}, against which nothing wins under GL_{state.func.name}.",
        "Clear depth before drawing, with the mask on: clear_depth_buffer(force=True).",
    )


def rejects_all(state: DepthState, least: float, most: float) -> bool:
    nearest, farthest = sorted(state.range)
    if state.func in (DepthFunc.LESS, DepthFunc.LEQUAL):
        return bool(most <= nearest < farthest)
    return state.func in (DepthFunc.GREATER, DepthFunc.GEQUAL) and bool(least >= farthest > nearest)


def _depth_state(state: DepthState) -> Iterator[Finding]:
    if not state.write:
        yield WORDING["mask-off"]
    raw_mask = c_ubyte()
    native.glGetBooleanv(GL.DEPTH_WRITEMASK, byref(raw_mask))
    if raw_mask.value and raw_mask.value % 2 == 0:
        yield Finding(
            "mask-not-boolean",
            f"The depth mask was set to {raw_mask.value}, and Mesa's draws treat an even mask as off.",
            "Call set_depth_mask(True), or pass GL_TRUE to glDepthMask.",
        )
    if not state.test:
        yield WORDING["test-disabled"]
    if state.func is DepthFunc.NEVER:
        yield WORDING["func-never"]
    if state.func is DepthFunc.ALWAYS:
        yield WORDING["func-always"]
    nearest, farthest = sorted(state.range)
    if rejects_all(state, state.clear_value, state.clear_value):
        yield clear_value_rejects_all(state)
    if nearest == farthest:
        yield range_collapsed(state)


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
    if driver.has(Feature.RASTERIZER_DISCARD) and integer(GL.RASTERIZER_DISCARD):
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
    if is_compiling_list(driver):
        yield Finding(
            "compiling-list",
            "A display list is being compiled, so depth calls are recorded and not run.",
            "Call glEndList, then glCallList.",
        )
