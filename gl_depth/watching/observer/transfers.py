"""Blits and reads of depth, which the driver may refuse."""

from __future__ import annotations

from dataclasses import replace

from ..._driver.bindings import bind, bound
from ..._driver.enums import GL, Bit
from ..._driver.error_flags import record_again, reports_errors, take_errors
from ..._driver.features import Driver, Feature
from ..._driver.formats import DEPTH_FORMATS
from ..._driver.overrides import Overrides
from ..._driver.queries import current_driver, integers
from .. import probes, refusals
from ..call_sites import call_site, is_our_read
from ..contexts import Context
from ..hooks.calls import Call
from ..hooks.table import Real
from ..records import Picture, WatchFinding
from .base import Arguments, Base, Handler

# Given as a format, any of these means that the app wants depth.
_DEPTH_NAMES = {int(x): x for x in (*DEPTH_FORMATS, GL.DEPTH, GL.DEPTH_ATTACHMENT, Bit.DEPTH_BUFFER_BIT)}


class Transfers(Base):
    def blit(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        recorder, errors = self._recorder(arguments[1] if "Named" in call.name else None), list[int]()
        yield from self._blit(call, arguments, errors)
        if recorder and not errors:
            left, bottom, right, top, buffers = arguments[-6:-1]
            area = min(left, right), min(bottom, top), abs(right - left), abs(top - bottom)
            writes = bool(buffers & Bit.DEPTH_BUFFER_BIT)
            text = "depth becomes {after}" if writes else "without depth, which stays {after}"
            recorder.add(call.name, area, "copied", text, writes=writes)

    def _blit(self, call: Call, arguments: Arguments, errors: list[int]) -> Handler:
        if not arguments[-2] & Bit.DEPTH_BUFFER_BIT or not (context := self._reporting_context()):
            yield
            return
        driver = context.driver
        yield from _noting_errors(driver, errors)
        names = [bound(driver, x) for x in (GL.READ_FRAMEBUFFER, GL.DRAW_FRAMEBUFFER)]
        source, name = arguments[:2] if "Named" in call.name else names
        with probes.hiding_errors(driver), Overrides(driver) as overrides:
            bind(overrides, GL.DRAW_FRAMEBUFFER, name)
            if target := self._target(context, name):  # even if refused: the refusal is the one finding
                target.depth_is_set()
                target.record.is_ordered = True
            if errors:
                ends = probes.describe_framebuffer(driver, source), probes.describe_framebuffer(driver, name)
                self._refused(
                    driver, refusals.blit_refused(call_site(), errors[0], *ends, arguments[-1]), source
                )

    def read(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        if arguments[4] not in _DEPTH_NAMES or not (context := self._reporting_context()):
            return
        driver, errors = context.driver, list[int]()
        yield from _noting_errors(driver, errors)
        if errors:
            with probes.hiding_errors(driver):
                source = probes.describe_framebuffer(driver, name := bound(driver, GL.READ_FRAMEBUFFER))
                finding = refusals.read_refused(
                    call_site(), errors[0], source, _DEPTH_NAMES[arguments[4]], is_es=driver.api == "es"
                )
                self._refused(driver, finding, name)

    def _reporting_context(self) -> Context | None:
        context = None if is_our_read() else self._context()
        if context:
            context.driver = current_driver()
        is_able = context and context.driver.has(Feature.ATTACHMENTS) and reports_errors(context.driver)
        return context if is_able else None

    def _refused(self, driver: Driver, finding: WatchFinding, source: int) -> None:
        if self.pictures and self.schedule.is_sampling:
            with Overrides(driver) as overrides:
                bind(overrides, GL.DRAW_FRAMEBUFFER, source)
                box = tuple(integers(GL.VIEWPORT, 4))
                picture = Picture(probes.stored_color(driver, box), probes.stored_depth(driver, box), None)
                finding = replace(finding, picture=picture)
        self.report(finding)


def _noting_errors(driver: Driver, errors: list[int]) -> Handler:
    """Tell which errors the app's call raises, and leave the flags as they would have been."""
    pending = take_errors()
    try:
        yield
    finally:
        errors += take_errors()
        with Overrides(driver) as overrides:
            overrides.silence_debug_output()
            for error in (*pending, *errors):
                record_again(driver, error)
