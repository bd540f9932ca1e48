"""What all calls share: the thread's state, the current context, and its targets."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

from ..._driver.bindings import bound
from ..._driver.enums import GL
from ..._driver.queries import current_driver, integer
from .. import probes
from ..call_sites import is_our_read
from ..checks import Need
from ..contexts import Context, CurrentHandle, DisplayList
from ..frames import Frames
from ..hooks.calls import Phase
from ..hooks.table import Real, hook_table
from ..recorder import Recorder
from ..records import Pass
from ..schedule import Schedule
from ..targets import Report, Target, image_key

Handler = Iterator[None]
Arguments = tuple[Any, ...]
_MOST_KEPT = 64


class ThreadState(threading.local):
    busy = False  # the calls are the watcher's own, or have been seen on their way in
    primitive: Handler | None = None  # waits for glEnd
    vertices: list[tuple[Real, Arguments]] | None = None
    open_list: DisplayList | None = None


def _evict_oldest(kept: dict[Any, Any], dropped: Callable[[Any], None]) -> None:
    if len(kept) > _MOST_KEPT:
        dropped(kept.pop(next(iter(kept))))


class Base:
    def __init__(self, report: Report, *, pictures: bool, sample: bool) -> None:
        self.report, self.pictures = report, pictures
        self.thread = ThreadState()
        self.schedule, self.frames = Schedule(skips=sample), Frames()
        self.examined: Counter[str] = Counter()
        self.gaps: dict[str, Need] = {}  # why some evidence could not be had
        self._contexts: dict[int, Context] = {}
        self._handle = CurrentHandle()
        self._enabled_at = self.last_draw = ""
        self._enabled_in: Context | None = None
        self._open: set[tuple[int, Phase]] = set()  # threads that are in a primitive or a list
        self._has_idled, self._examined_in = False, 0

    def set_hooks(self) -> None:
        if self.frames.frame:
            self.schedule.is_sampling, self.schedule.is_resting = True, False
        awake = Phase.RESTING if self.schedule.is_resting else Phase.SAMPLING
        phases = awake if self.schedule.is_sampling else Phase.IDLE
        self.frames.is_counted &= phases is Phase.SAMPLING
        for index, (_, needed) in enumerate(list(self._open)):
            phases = phases | needed if index else needed  # so that a list's vertices go unhooked
        if hook_table.listener:
            hook_table.switch(phases)

    def finish(self) -> None:
        for target in self._targets():
            target.finish()

    def _targets(self) -> list[Target]:
        return [x for context in list(self._contexts.values()) for x in list(context.targets.values())]

    def _check_observation(self, phases: Phase, held: bool) -> None:
        (self._open.add if held else self._open.discard)((threading.get_ident(), phases))
        self.set_hooks()

    def pace(self) -> None:
        """After each call: rest if this pass has had its time, and go idle if the sample has."""
        schedule = self.schedule
        schedule.spent = 0.0 if self.frames.frame else schedule.spent  # recording earns no long rest
        if not schedule.is_sampling or self.thread.primitive or self.frames.frame:
            return
        is_overdue = schedule.is_overdue() and not schedule.is_resting
        if is_overdue and any(x.is_suspect() for x in self._targets()):
            if schedule.extend():
                return
            self.finish()
        if (is_done := schedule.has_seen_enough()) or is_overdue:
            schedule.pause(until_next_sample=is_done)
            self.look_away(forget=is_done)
            self.set_hooks()

    def look_away(self, *, forget: bool) -> None:
        self._has_idled, self.frames.is_counted = True, False
        for target in self._targets():
            target.record.is_cut = True
            if forget:
                target.forget()
        for context in list(self._contexts.values()):
            context.is_conditional = False

    def _context(self) -> Context | None:
        """The current one, if it can be asked questions now."""
        if self.thread.primitive or self.thread.open_list is not None or not (handle := self._handle()):
            return None
        if handle not in self._contexts:
            self._contexts[handle] = Context(current_driver())
            _evict_oldest(self._contexts, Context.finish)
        context = self._contexts[handle]
        context.driver = current_driver()  # a new context may have an old one's handle
        return None if context.driver.api == "compat" and integer(GL.LIST_INDEX) else context

    def _recorder(self, framebuffer: int | None = None) -> Recorder | None:
        if not (frame := self.frames.frame) or is_our_read() or not (context := self._context()):
            return None
        name = bound(context.driver, GL.DRAW_FRAMEBUFFER) if framebuffer is None else framebuffer
        return self.frames.recorder(frame, context.driver, id(context), name)

    def _target(self, context: Context, framebuffer: int) -> Target | None:
        """For the framebuffer that is bound for drawing, unless it is incomplete."""
        described = probes.describe_framebuffer(context.driver, framebuffer)
        if not described.buffer:
            return None
        if (key := image_key(context.driver, framebuffer)) not in context.targets:
            context.targets[key] = Target(Pass(framebuffer, described.buffer, is_unset=True), self.report)
            context.targets[key].record.is_cut = self._has_idled
            _evict_oldest(context.targets, Target.finish)
        target = context.by_framebuffer[framebuffer] = context.targets[key]
        _evict_oldest(context.by_framebuffer, lambda _: None)
        target.record.framebuffer, target.record.buffer = framebuffer, described.buffer
        return target
