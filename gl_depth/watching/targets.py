"""Follows each depth buffer from clear to clear, and judges each pass as it ends."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from .._driver.bindings import draw_buffer
from .._driver.depth_buffer import attachment_parameter
from .._driver.enums import GL
from .._driver.features import Driver
from .call_sites import callers
from .checks import Need, causes
from .evidence import ViewportRecord
from .records import Box, Pass, WatchFinding

Key = tuple[int, ...]
Report = Callable[..., None]  # takes a finding, and any lines that tell it from others of its code and line
_BLANK_PASSES = 30
_IMAGE = (
    GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL,
    GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE,
    GL.FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER,
)


def image_key(driver: Driver, framebuffer: int, attachment: int = GL.DEPTH_ATTACHMENT) -> Key:
    """Framebuffers may share an image, and one may hold many in turn."""
    if framebuffer and attachment:
        target, parts = GL.DRAW_FRAMEBUFFER, _IMAGE[: 2 if driver.is_es2 else 3]
        if kind := attachment_parameter(driver, target, attachment, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE):
            questions = GL.FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, *(parts if kind == GL.TEXTURE else ())
            return kind, *(attachment_parameter(driver, target, attachment, x) for x in questions)
    return (framebuffer,)


def color_key(driver: Driver, framebuffer: int) -> Key:
    return image_key(driver, framebuffer, framebuffer and draw_buffer(driver))


class Target:
    """A depth buffer, or a framebuffer that has none."""

    def __init__(self, record: Pass, report: Report) -> None:
        self._report = report
        self.record = record
        self.viewports: dict[Box, ViewportRecord] = {}
        self.color_images: set[Key] = set()  # the colour images that were drawn along with its depth
        self.pass_number = self.previous_count = 0
        self.scene_is_elsewhere = False
        self.scene_shown_at: int | None = None  # the pass in which the viewer last had a 3D scene to see
        self._blank: WatchFinding | None = None
        self._earlier_views: dict[Box, ViewportRecord] = {}  # of the last pass, if its depth is still there
        self._reported: set[str] = set()
        self._unconfirmed: WatchFinding | None = None
        self._unconfirmed_pass = 0
        self._keeps_depth_on_purpose = False

    def judge(self) -> None:
        record = self.record
        record.scene_is_elsewhere = self.scene_is_elsewhere
        # An object may leave for a moment. Off screen, the scene may be yet to come in another framebuffer.
        is_brief = self.pass_number - (self.scene_shown_at or 0) < _BLANK_PASSES
        may_be_blank = is_brief and (self.scene_shown_at is not None or not record.is_window)
        is_inset = record.lost_to_old and record.lost_to_old.is_inset
        for check, plain in causes(record):
            finding = replace(plain, frame=record.frame)
            if check.each:
                self._report(finding, *callers(finding.where, record.clear or finding.where))
            elif finding.code == "not-cleared" and not (record.is_unset or is_inset):
                # Within a frame, colour may be cleared over depth that is still wanted. The next clear tells.
                if self._unconfirmed and self._unconfirmed_pass != self.pass_number:
                    self._report_once(self._unconfirmed)
                self._unconfirmed, self._unconfirmed_pass = finding, self.pass_number
            elif finding.code == "all-clipped" and may_be_blank:
                self._blank = finding
            else:
                self._report_once(finding)

    def is_suspect(self) -> bool:
        """Whether there will be a new finding, unless a later draw of this pass shows that all is well."""
        new = (check for check, finding in causes(self.record) if finding.code not in self._reported)
        return any(Need.WHOLE_PASS in check.needs for check in new)

    def main_view(self, inset: Box) -> ViewportRecord | None:
        """The view whose depth is still there, if this viewport is an inset of it."""
        x, y, width, height = inset
        for box, view in (self._earlier_views | self.viewports).items():
            is_around = box[0] <= x <= box[0] + box[2] - width and box[1] <= y <= box[1] + box[3] - height
            if view.signatures and is_around and (box != inset or self.record.is_partly_stale):
                return view
        return None

    def finish(self) -> None:
        self.judge()
        if self._blank and self.scene_shown_at is None:
            self._report_once(self._blank)
        if self._unconfirmed and not self._keeps_depth_on_purpose:
            self._report_once(self._unconfirmed)

    def _report_once(self, finding: WatchFinding) -> None:
        code = finding.code
        follows = code in ("not-cleared", "mask-off") and "clear-blocked" in self._reported
        if code not in self._reported and not follows:
            self._reported.add(code)
            self._report(finding)

    def end_pass(self) -> bool:
        """Return whether there was one. What is known of the depth goes on to the next."""
        old = self.record
        if not old.count:
            return False
        self.judge()
        self.previous_count, self.pass_number = old.count, self.pass_number + 1
        self.record = Pass(old.framebuffer, old.buffer, is_unset=old.is_unset, is_stale=old.is_stale)
        self._earlier_views, self.viewports = self.viewports, {}
        return True

    def depth_is_set(self, value: float | None = None) -> None:
        record = self.record
        record.is_stale = record.is_unset = False
        record.blocked_clear, record.cleared_to = "", value
        self._keeps_depth_on_purpose |= self._unconfirmed is not None
        self._unconfirmed, self._earlier_views = None, {}
        self.color_images.clear()

    def forget(self) -> None:
        """The watcher goes idle, so what it knows of this buffer will be out of date."""
        self.judge()
        self.record = Pass(self.record.framebuffer, self.record.buffer, is_cut=True)
        self.viewports, self._earlier_views, self._unconfirmed = {}, {}, None
        self.color_images.clear()
