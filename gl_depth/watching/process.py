"""The watch of one process for `gl-depth watch`. It sends the command all that it sees, as plain data."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from . import page
from .call_sites import described, relative
from .history import Frame
from .records import WatchFinding
from .session import Session

_IDLE_SECONDS = 2.0


class WatchedProcess:
    def __init__(self, options: dict[str, Any], send: Callable[[Any], Any]) -> None:
        """`send` answers with how often the user has asked for the frame that is on screen."""
        self._options, self.send, self._requests = options, send, 0
        self._begin()
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._follow_fork)

    def _begin(self) -> None:
        options, self.is_over = self._options, False
        self.session = Session(
            self._found, options["ignore"], sample=options["sample"], pictures=options["html"]
        )
        self.session.tell = self.tell
        self.frames = self.session.record(options["pixel"], options["frame"], self._recorded)

    def _follow_fork(self) -> None:
        if self.session.is_running:
            self._begin()
            self.session.take_over()

    def tell(self, text: str = "", **news: object) -> None:
        """Each message has the whole status, since a process may end without warning."""
        status = {**self.session.status(), "is_over": self.is_over}
        self.follow(self.send({"process": os.getpid(), "status": status, "text": text, **news}) or 0)

    def follow(self, requests: int) -> None:
        if requests > self._requests:
            self._requests = requests
            self.frames.want_next()

    def _found(self, finding: WatchFinding) -> None:
        text = f"{relative(finding.where)}: {finding.code}: {finding.message}\n  {finding.fix}"
        if (place := described(finding.where)) != relative(finding.where):
            text += f"\n  At {place}."
        self.tell(
            text=text, finding=asdict(finding.plain()), entry=self._options["html"] and page.entry(finding)
        )

    def _recorded(self, frame: Frame) -> None:
        text = "\n".join(x["text"] for x in self.session.pixels if frame.has(x["x"], x["y"]))
        shown = self._options["html"] and all(frame.size) and page.shown(frame)
        self.tell(text=text, pixels=self.session.pixels, shown=shown)

    def keep_in_touch(self) -> None:
        """An app that draws once and waits never ends its pass."""
        while not self.is_over:
            self.session.judge_open_passes(_IDLE_SECONDS)
            self.tell()
            time.sleep(_IDLE_SECONDS / 4)

    def end(self) -> None:
        if not self.is_over:
            self.is_over = True
            self.session.stop()
            self.tell()
