"""Clears, and the other calls that decide what a later draw meets."""

from __future__ import annotations

from ctypes import c_float

from ..._driver.bindings import bind, bound
from ..._driver.enums import GL, Bit, Mode
from ..._driver.formats import DEPTH_LAYOUTS
from ..._driver.overrides import Overrides
from ..._driver.queries import floats, integer, integers
from .. import probes, programs
from ..call_sites import call_site, is_our_read
from ..contexts import Context, DisplayList
from ..hooks.calls import Call, Phase
from ..hooks.table import Real
from ..targets import color_key, image_key
from .base import Arguments, Base, Handler


class State(Base):
    def clear(self, call: Call, real: Real, arguments: Arguments, framebuffer: int | None = None) -> Handler:
        if call.name == "glClear":
            color, depth = arguments[0] & Bit.COLOR_BUFFER_BIT, arguments[0] & Bit.DEPTH_BUFFER_BIT
        else:
            color, depth = arguments[:2] == (GL.COLOR, 0), arguments[0] in (GL.DEPTH, GL.DEPTH_STENCIL)
        context = self._context() if (color or depth) and not is_our_read() else None
        if context and not self.frames.has_swaps:
            name = bound(driver := context.driver, GL.DRAW_FRAMEBUFFER) if framebuffer is None else 0
            images = id(context), framebuffer, image_key(driver, name), color_key(driver, name)
            box = integer(GL.SCISSOR_TEST) and tuple(integers(GL.SCISSOR_BOX, 4))
            self.frames.clearing((images, box, color, depth), call_site(), is_whole=bool(color and depth))
        self.schedule.wake()
        self.set_hooks()
        if context and self.schedule.is_sampling:
            context.programs.clear()
            with probes.hiding_errors(context.driver), Overrides(context.driver) as overrides:
                if framebuffer is not None:
                    bind(overrides, GL.DRAW_FRAMEBUFFER, framebuffer)
                value = floats(GL.DEPTH_CLEAR_VALUE, 1)[0] if depth else None
                if depth and call.name != "glClear":
                    value = c_float.from_address(arguments[2]).value if call.name[-1] == "v" else arguments[2]
                self._cleared(context, bool(color), value)
        recorder = self._recorder(framebuffer)
        yield
        if recorder:
            writes = bool(depth and integer(GL.DEPTH_WRITEMASK))
            why = "the depth mask is off" if depth else "colour only" if color else "another buffer only"
            text = "depth becomes {after}" if writes else f"{why}; depth stays {{after}}"
            recorder.add(call.name, recorder.whole, "cleared", text, writes=writes)

    def swap(self, call: Call, real: Real, arguments: Arguments) -> None:
        # The viewer now sees this frame, and the app may not live to its next clear.
        if self.schedule.is_sampling and (context := self._context()) and 0 in context.by_framebuffer:
            context.by_framebuffer[0].judge()
        self.frames.swapped()
        self.set_hooks()

    def link(self, call: Call, real: Real, arguments: Arguments) -> None:
        """An app may detach the shaders straight afterwards."""
        if self.frames.wanted and (context := self._context()):
            with probes.hiding_errors(context.driver):
                context.sources[arguments[0]] = programs.discarding_sources(arguments[0])

    def clear_named(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        return self.clear(call, real, arguments[1:], arguments[0])

    def _cleared(self, context: Context, color: bool, depth: float | None) -> None:
        framebuffer = bound(context.driver, GL.DRAW_FRAMEBUFFER)
        if not (target := self._target(context, framebuffer)):
            return
        if target.end_pass():
            self.schedule.passes[target] += 1
        record, is_scissored = target.record, False
        if integer(GL.SCISSOR_TEST):
            box, view = integers(GL.SCISSOR_BOX, 4), integers(GL.VIEWPORT, 4)
            is_scissored = box[2] < view[2] or box[3] < view[3]
        if not is_scissored:
            record.is_cut = record.is_ordered = False
        if depth is not None or not record.depth_cleared:
            record.clear = call_site()
        if depth is None:
            is_stale = color_key(context.driver, framebuffer) in target.color_images
            record.is_stale |= is_stale and not is_scissored
            record.is_partly_stale = is_stale and is_scissored
            return
        record.depth_cleared = True
        if integer(GL.DEPTH_WRITEMASK) or not record.buffer.bits:
            target.depth_is_set(None if is_scissored else depth)
        elif record.cleared_to != depth:
            record.blocked_clear = record.clear
            record.blocking_mask = context.changes.mask_off

    def switch(self, call: Call, real: Real, arguments: Arguments) -> None:
        if arguments[0] == GL.DEPTH_TEST and not is_our_read():
            context = self._context()
            if call.name == "glEnable":
                self._enabled_at = call_site() if context or not self._handle() else ""
                self._enabled_in = context
                if context:
                    context.changes.test_off = ""
            elif context and integer(GL.DEPTH_TEST):
                context.changes.test_off = call_site()

    def setting(self, call: Call, real: Real, arguments: Arguments) -> None:
        if not is_our_read() and (context := self._context()):
            if call.name == "glDepthFunc":
                context.changes.func = call_site()
            elif not arguments[0] and integer(GL.DEPTH_WRITEMASK):
                context.changes.mask_off = call_site()

    def condition(self, call: Call, real: Real, arguments: Arguments) -> None:
        if context := self._context():
            context.is_conditional = bool(arguments)

    def planes(self, call: Call, real: Real, arguments: Arguments) -> None:
        near, far = arguments[-2:]
        is_refused = near == far or (call.name == "glFrustum" and min(near, far) <= 0)
        if context := self._context():
            if is_refused:
                context.refused_planes = call_site(), f"{call.name} with near {near:g} and far {far:g}"
            elif call.name != "glOrtho":
                context.refused_planes, context.changes.planes = None, call_site()
            elif context.refused_planes and context.refused_planes[0] == call_site():
                context.refused_planes = None

    def upload(self, call: Call, real: Real, arguments: Arguments) -> Handler | None:
        context = self._context() if arguments[-3] in DEPTH_LAYOUTS else None
        has_buffer = context and context.driver.number >= (2, 1) and integer(GL.PIXEL_UNPACK_BUFFER_BINDING)
        if context and (arguments[-1] or has_buffer or call.name.startswith("glClear")):
            return self.copy(call, real, arguments)
        return None

    def copy(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        """Any texture may have been given its depth in this way."""
        if context := self._context():
            for key, target in context.targets.items():
                if key[0] == GL.TEXTURE or call.name.endswith(("Pixels", "Data")):
                    target.depth_is_set()
        self._recorder()
        yield
        for recorder in list(self.frames.recorders.values()):
            recorder.upload = call.name, call_site()
        self._recorder()

    def new_list(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        context = self._context()
        yield
        if context and context.driver.api == "compat" and integer(GL.LIST_INDEX):
            context.lists[arguments[0]] = self.thread.open_list = DisplayList()
            self._check_observation(Phase.IN_LIST, True)

    def note_in_list(self, listed: DisplayList, call: Call, arguments: Arguments) -> None:
        """A list can be run again if it only draws, and sets state that the watcher leaves alone."""
        if call.kind in ("begin", "draw", "shape"):
            listed.mode = max(listed.mode, Mode.TRIANGLES if call.kind == "shape" else arguments[0])
        elif call.name == "glCallList":
            listed.children.add(arguments[0])
        elif call.kind == "switch":
            touched = GL.DEPTH_TEST, GL.STENCIL_TEST, GL.SCISSOR_TEST, GL.BLEND, GL.DEPTH_CLAMP
            listed.is_repeatable &= arguments[0] not in (*touched, GL.POLYGON_OFFSET_FILL)
        elif step := {"glPushMatrix": 1, "glPopMatrix": -1}.get(call.name):
            listed.pushes += step
            listed.is_repeatable &= listed.pushes >= 0
        elif call.name != "glMatrixMode" or arguments[0] not in (GL.MODELVIEW, GL.TEXTURE):
            listed.is_repeatable &= call.kind in ("end", "end_list")

    def end_list(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        yield
        self.thread.open_list = None
        self._check_observation(Phase.IN_LIST, False)

    def listed(self, call: Call, real: Real, arguments: Arguments) -> Handler:
        yield
