"""The inside of a worker process: answers pickled requests until its input closes."""

from __future__ import annotations

import os
import pickle
import sys
from collections.abc import Callable
from typing import Any

from gl_depth._driver.features import Api
from gl_depth.conformance.cases.catalog import find, named_cases
from gl_depth.conformance.playback.prototypes import prototype
from gl_depth.conformance.verdicts.results import Result
from gl_depth.context.base import Backend, Source
from gl_depth.context.selection import first_that_starts
from gl_depth.errors import GLDepthError, NoContextError

from .probe import device_names, probe
from .session import Session


class _Requests:
    def __init__(self) -> None:
        self._session: Session | None = None

    def open(
        self,
        backend: Backend,
        device: int | None,
        source_name: str,
        api: Api,
        timeout: float,
        judges_pixels: bool,
    ) -> None:
        def named(source: Source) -> Source:
            if source.name != source_name:
                raise NoContextError(f"the run is on {source_name}")
            return source

        if self._session is None:
            source = first_that_starts(named, backend, device, source_name)
            self._session = Session(source, timeout / 4, judges_pixels)
        self._session.receiver(api)
        # Import PyOpenGL and build the cases now, outside the first case's time.
        prototype("glClear")
        named_cases()

    def run(self, case_id: str) -> Result:
        assert self._session
        return self._session.run(find(case_id))


def main() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # drivers print to standard output too
    requests = _Requests()
    handlers: dict[str, Callable[..., Any]] = {
        "devices": device_names,
        "probe": probe,
        "open": requests.open,
        "run": requests.run,
    }
    while True:
        try:
            name, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            os._exit(0)  # a driver's exit handlers are one more place to hang
        try:
            reply = handlers[name](*arguments)
        except GLDepthError as error:
            reply = error
        pickle.dump(reply, replies)
        replies.flush()
