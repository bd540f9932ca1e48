"""The inside of a worker process: answers pickled requests until its input closes."""

from __future__ import annotations

import gc
import os
import pickle
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from gl_depth._driver.features import Api
from gl_depth.conformance.cases.catalog import find
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.verdicts.results import THE_SUITE, Culprit, Result
from gl_depth.context import egl
from gl_depth.context.base import Source
from gl_depth.context.selection import first_that_starts
from gl_depth.errors import GLDepthError, LibraryNotFoundError, NoContextError

from .hangs import Stall
from .probe import Probe, probe
from .session import Session
from .watchdog import TICK_SECONDS, Watchdog, name_every_call, report_crash
from .worker import WorkerOptions, printed_since

_MOST_LINES = 5


class _Requests:
    """Each method yields its replies."""

    _session: Session | None = None
    _case: Case | None = None

    def __init__(self, replies: _Replies) -> None:
        self._replies = replies

    def trace_crash(self) -> Iterator[None]:
        report_crash(self.whereabouts, self._replies.last_words)
        yield None

    def whereabouts(self) -> Stall:
        return self._session.whereabouts(self._case) if self._session else Stall("set-up")

    def devices(self) -> Iterator[list[str]]:
        try:
            yield [f"{device.index}: {device.name}" for device in egl.devices()]
        except LibraryNotFoundError:
            yield []

    def probe(self, *arguments: Any) -> Iterator[Probe]:
        found = probe(*arguments)
        if found.is_software:  # Mesa falls back by itself, and only prints why
            lines = dict.fromkeys(filter(None, printed_since(2, 0).splitlines()))
            found.notes += [f"While starting, the driver printed: {x}" for x in list(lines)[:_MOST_LINES]]
        yield found

    def open(self, choice: WorkerOptions, source_name: str, api: Api) -> Iterator[tuple[str, str]]:
        def named(source: Source) -> Source:
            if source.name != source_name:
                raise NoContextError(f"the run is on {source_name}")
            return source

        if self._session is None:
            source = first_that_starts(named, choice.backend, choice.device, source_name)
            self._session = Session(source, choice.timeout / 4, choice.judges_pixels)
        self._session.first_drivers = choice.drivers
        driver = self._session.receiver(api).driver
        gc.freeze()  # or each collection would walk all that has been imported
        yield driver.renderer, driver.version

    def run(self, ids: list[str]) -> Iterator[Result]:
        assert self._session
        for case_id in ids:
            before = os.fstat(2).st_size
            self._case = find(case_id)
            result = self._guarded(self._case, self._session.run)
            if result.status == "fail":
                result.stderr = printed_since(2, before)
            yield result

    def attempt(self, case: Case, in_new_context: bool) -> Iterator[Result]:
        assert self._session
        self._case = case
        result = self._guarded(case, partial(self._session.attempt, in_new_context=in_new_context))
        yield replace(result, status="skip") if result.is_own_error else result  # it shows nothing

    def _guarded(self, case: Case, play: Callable[[Case], Result]) -> Result:
        """A broken driver can answer anything. If that trips the suite, it must not pass for a crash."""
        assert self._session
        try:
            return play(case)
        except GLDepthError:
            raise
        except Exception as error:
            self._session.close()
            frame = traceback.extract_tb(error.__traceback__)[-1]
            wrong = f"raised {type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}"
            culprit = Culprit(THE_SUITE, wrong, detail=str(error)[:200])
            message = f"{culprit}. This says nothing of the driver: report it to gl_depth."
            return Result(case.id, case.rule.slug, "fail", message, culprit=culprit)

    def record(self, *arguments: Any) -> Iterator[None]:
        assert self._session
        self._session.record(*arguments)
        yield


def _listen(orders: IO[bytes], waiting: SimpleQueue[Any]) -> None:
    """The input closes when the parent ends, however it ends. A hung driver must not outlive it."""
    try:
        while True:
            waiting.put(pickle.load(orders))
    finally:
        os._exit(0)  # a driver's exit handlers are one more place to hang


class _Replies:
    """The answers, and while one is overdue, where the main thread is."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lock = stream, threading.Lock()
        self.is_busy, self._is_overdue = False, False

    def send(self, answer: object) -> None:
        with self._lock:
            self._is_overdue = False
            self._write((answer, os.fstat(2).st_size))

    def last_words(self, crash: Stall) -> None:
        self._lock.acquire()  # for good: the main thread may not be the one that crashed
        self._write(crash)

    def report_stalls(self, requests: _Requests) -> None:
        watchdog = Watchdog()
        while True:
            time.sleep(TICK_SECONDS)
            with self._lock:  # so that no stall is sent after its case's result
                if self._is_overdue and self.is_busy:
                    self._write(watchdog.poll(requests.whereabouts()))
                self._is_overdue = self.is_busy

    def _write(self, message: object) -> None:
        pickle.dump(message, self._stream)
        self._stream.flush()


def main() -> None:
    orders, replies = os.fdopen(os.dup(0), "rb"), _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # on Windows, a DLL that loads would wait for our read
    os.dup2(2, 1)  # drivers print to standard output too
    gc.set_threshold(20_000)  # cases make many objects and few cycles

    name_every_call()
    requests = _Requests(replies)
    waiting: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(orders, waiting), daemon=True).start()
    threading.Thread(target=replies.report_stalls, args=(requests,), daemon=True).start()
    while True:
        name, arguments = waiting.get()
        replies.is_busy = True
        try:
            for answer in getattr(requests, name)(*arguments):
                replies.send(answer)
        except GLDepthError as error:
            replies.send(error)
        replies.is_busy = False
