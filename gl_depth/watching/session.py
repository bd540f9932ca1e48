"""One watch, from putting the hooks in to taking them out. Nothing that fails here reaches the app."""

from __future__ import annotations

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

from ..diagnostics import Finding
from . import interrupts
from .call_sites import is_back_in_event_loop, lines
from .checks import CODES, Need
from .frames import Frames
from .history import Frame, parse_pixel
from .hooks import dispatch
from .hooks.bindings import Bindings
from .hooks.calls import Call, Phase
from .hooks.table import Real, hook_table
from .observer import Handler, Observer
from .records import Box, WatchFinding
from .targets import Report

_MOST_FINDINGS = 200
_running: list[Session] = []  # the last one observes, and tells the others what it sees
_hooks = ExitStack()


def say(text: str) -> None:
    with suppress(OSError, ValueError, AttributeError):
        sys.stderr.write(f"{text}\n")
        sys.stderr.flush()


def nothing_seen(has_calls: bool, why: str) -> str:
    return f"saw no {'draw' if has_calls else 'GL call'}, so nothing was checked. {why}"


def coverage(summary: dict[str, Any]) -> str:
    text = "gl-depth: examined {examined[draws]:,} draws in {examined[frames]:,} of {seen[frames]:,} frames."
    return text.format_map(summary)


class Session:
    def __init__(self, found: Report, ignore: Iterable[str], *, sample: bool, pictures: bool = False) -> None:
        self._ignored = {ignore} if isinstance(ignore, str) else set(ignore)
        if unknown := sorted(self._ignored.difference(CODES)):
            known = ", ".join(sorted(CODES))
            raise ValueError(f"There is no code {unknown[0]!r} to ignore. Choose from {known}.")
        self.notes: list[str] = []  # why silence may not mean that all is well
        self.pixels: list[dict[str, Any]] = []
        self._found = found
        sample = sample and all(x._observer.schedule.skips for x in _running)
        self._observer: Observer = Observer(self._report, pictures=pictures, sample=sample)
        self._seen: set[tuple[str, ...]] = set()
        self._lock = threading.RLock()
        self._why_unseen: str = _running[0]._why_unseen if _running else ""
        self._has_failed, self._last_call, self._told_draws = False, 0.0, 0
        self.tell: Callable[[str], object] = lambda text: (
            say(text) if text else None
        )  # with no text, of progress

    def record(self, asked: Iterable[object], number: int | None, then: Callable[[Frame], object]) -> Frames:
        """Call this before `start`. Any frame before the third may turn out to be the last."""

        def show(frame: Frame) -> None:
            self.pixels = [frame.history(*x) for x in pixels]
            outside = "has no pixel {},{}: the frame is {} x {}."
            for note in frame.notes + [outside.format(*x, *frame.size) for x in pixels if not frame.has(*x)]:
                self.note(note)
            then(frame)

        is_wanted = (pixels := [parse_pixel(x) for x in asked]) or self._observer.pictures
        if number is not None and not (isinstance(number, int) and number > 0 and is_wanted):
            raise ValueError(f"Cannot give frame {number!r}. Count from 1, and ask for a pixel or a page.")
        if is_wanted:
            self._observer.frames = Frames(show, range(number or 1, (number or 3) + 1), pixels)
        return self._observer.frames

    def start(self) -> None:
        _running.append(self)
        if hook_table.listener:
            _running[-2].judge_open_passes()
            _running[-2]._observer.look_away(forget=True)
            self._listen()
            return
        _hooks.close()  # those of a watch that has failed
        interrupts.install(_hooks)
        _hooks.callback(hook_table.release)
        try:
            self._listen()
            try:
                dispatch.install(_hooks, _fail, _note)
            except (dispatch.CannotHook, OSError) as reason:
                self._why_unseen = f"Only PyOpenGL, pyglet, moderngl and gl_depth can be seen: {reason}."
            Bindings(_hooks, _fail).install(without_dispatch=bool(self._why_unseen))
        except Exception as error:
            _fail(error)

    @property
    def is_running(self) -> bool:
        return self in _running

    def take_over(self) -> None:
        """In a forked child, keep the parent's hooks but nothing that it has seen."""
        _running[:] = [self]
        self._listen()

    def _listen(self) -> None:
        hook_table.listener = self._on_call
        self._observer.set_hooks()

    def stop(self, *, aloud: bool = True) -> None:
        observer, examined = self._observer, self._observer.examined
        if _running == [self]:
            _hooks.close()
        self.judge_open_passes()
        if (frames := observer.frames).wanted and self._last_call and frames.number < frames.wanted.start:
            self.note(f"never saw frame {frames.wanted.start}: the app ended in frame {frames.number}.")
        frames.finish()
        for reason, need in observer.gaps.items():
            _note(f"could not look for {_needing(need)} in a context that {reason}.")
        if count := examined["unrepeated"]:
            self.note(f"could not repeat {count:,} draws, and may miss {_needing(Need.REPEAT)}.", aloud=aloud)
        # What follows the last swap is a frame only if it has draws.
        examined["seen"] += frames.number - (not frames.draws and (frames.has_swaps or not self._last_call))
        _running.remove(self)
        if _running and hook_table.listener:
            _running[-1]._observer.examined += examined
            _running[-1]._listen()

    def status(self) -> dict[str, Any]:
        examined = {x: self._observer.examined[x] for x in ("frames", "draws")}
        seen = self._observer.examined["seen"] or max(examined["frames"], self._observer.frames.number - 1)
        reach = {
            "has_calls": bool(self._last_call),
            "has_failed": self._has_failed,
            "why_unseen": self._why_unseen,
        }
        return {"notes": self.notes, "seen": {"frames": seen}, "examined": examined, **reach}

    def judge_open_passes(self, idle_for: float = 0.0) -> None:
        """This calls no GL, so any thread may do it."""
        if not is_back_in_event_loop(self._observer.last_draw):
            idle_for *= 5  # the pause may be a load in the middle of a frame
        if not self._has_failed and time.perf_counter() - self._last_call >= idle_for:
            try:
                self._observer.finish()
            except Exception as error:
                _fail(error)

    def _report(self, finding: WatchFinding, *callers: str) -> None:
        key = finding.code, lines(finding.where)[0], *callers
        with self._lock:
            for each in (x for x in _running if key not in x._seen and finding.code not in x._ignored):
                if len(each._seen) < _MOST_FINDINGS:
                    each._seen.add(key)
                    each._found(replace(finding, frame=finding.frame or self._observer.frames.number))
                else:
                    each.note(f"gives only the first {_MOST_FINDINGS} findings.")

    def note(self, text: str, *, aloud: bool = True) -> None:
        if f"The watcher {text}" not in self.notes:
            self.notes.append(f"The watcher {text}")
            if aloud:
                self.tell(f"gl-depth: the watcher {text}")

    def _on_call(self, call: Call, real: Real, arguments: tuple[Any, ...]) -> None:
        """Make the app's call exactly once, whatever else happens."""
        observer = self._observer
        thread = observer.thread
        if thread.busy:
            real(*arguments)
            return
        if call.kind == "vertex":  # far the most frequent, and it cannot fail
            thread.busy = True
            observer.vertex(call, real, arguments)
            real(*arguments)
            thread.busy = False
            return
        handler: Handler | None = None
        # The time since glBegin went on its vertices.
        began = self._last_call = self._last_call if thread.primitive else time.perf_counter()
        try:
            thread.busy = True
            try:
                if thread.open_list is not None:
                    observer.note_in_list(thread.open_list, call, arguments)
                if handler := getattr(observer, call.kind)(call, real, arguments):
                    next(handler, None)
            except Exception as error:
                _fail(error)
            finally:
                real(*arguments)
            try:
                if handler:
                    next(handler, None)
                self._last_call = time.perf_counter()
                observer.schedule.spent += self._last_call - began
                observer.pace()
                if observer.examined["draws"] > 2 * self._told_draws:
                    self._told_draws = observer.examined["draws"]
                    self.tell("")
            except Exception as error:
                _fail(error)
        finally:
            thread.busy = False


def _needing(need: Need) -> str:
    return ", ".join(sorted(code for code, needs in CODES.items() if needs & need))


def _note(text: str) -> None:
    for each in _running:
        each.note(text, aloud=each is _running[-1])


def _fail(error: Exception) -> None:
    if not all(x._has_failed for x in _running):
        _note(f"failed and has stopped looking; the app goes on. ({type(error).__name__}: {error})")
    for each in _running:
        each._has_failed = True
    hook_table.listener = None
    hook_table.switch(Phase(0))


class Findings(list[Finding]):
    """What a watch found. Once it has ended, the JSON report's other keys are attributes."""

    notes: list[str]
    seen: dict[str, int]
    examined: dict[str, int]
    pixels: list[dict[str, Any]]


@contextmanager
def watch(
    *, ignore: Iterable[str] = (), sample: bool = False, pixels: Iterable[Box] = (), frame: int | None = None
) -> Iterator[Findings]:
    """Watch the GL calls made in this block, on any thread. The list is complete when the block ends."""
    findings = Findings()
    session = Session(lambda finding: findings.append(finding.plain()), ignore, sample=sample)
    session.record(pixels, frame, lambda _: None)
    dispatch.stop_outer_watch()
    session.start()
    try:
        yield findings
    finally:
        session.stop(aloud=sample)
        status = session.status()
        vars(findings).update({x: status[x] for x in ("notes", "seen", "examined")}, pixels=session.pixels)
        if not (draws := findings.examined["draws"]) and not status["has_failed"]:
            why = status["why_unseen"] or "The app drew nothing, or drew in another process or past libglvnd."
            session.note(nothing_seen(status["has_calls"], why))
        elif draws and sample:
            say(coverage(status))
    if status["has_failed"] or not draws:
        warnings.warn(" ".join(session.notes), RuntimeWarning, stacklevel=3)


if sys.platform != "win32":  # a forked child is left alone
    os.register_at_fork(after_in_child=lambda: setattr(hook_table, "listener", None))
