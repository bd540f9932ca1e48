"""Gathers what each watched process sends into one log, one JSON report and one page."""

from __future__ import annotations

import json
import os
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from ..errors import GLDepthError
from . import call_sites, page
from .native.symbols import Symbols
from .session import coverage, nothing_seen, say

_UNSEEN = "It drew nothing, or drew in a static, setuid or 32-bit program, or past the system's libglvnd."


class Report:
    """The files are written anew with each finding, since a Python app may end this process unannounced."""

    def __init__(self, app: str, options: dict[str, Any], files: Iterable[Path | int | None]) -> None:
        self.app, self.options, self.requests = app, options, 0
        self.findings: list[dict[str, Any]] = []
        self._files = [x for x in zip(files, (self._as_json, self._as_html), strict=True) if x[0]]
        self._entries: list[object] = []
        self._processes: dict[int, dict[str, Any]] = {}
        self._notes: list[str] = []
        self._said: set[str] = set()
        self._shown: object = None
        self._lock, self._is_over, self._process = threading.RLock(), False, os.getpid()
        self._symbols = Symbols(self.note)
        self._greeting = {"path": sys.path[1:], "options": options, "folder": call_sites.source.folder}

    def answer(self, message: dict[str, Any]) -> object:
        with self._lock:
            if not message:
                return self._greeting
            if "look_up" in message:
                return self._symbols.lines(message["look_up"])
            if not self._is_over:
                self._take(message)
            return self.requests

    def _take(self, message: dict[str, Any]) -> None:
        process = self._processes.setdefault(message["process"], {"pixels": []})
        process.update(message["status"], pixels=message.get("pixels", process["pixels"]))
        self._shown = message.get("shown") or self._shown
        is_new = self._say(message["text"])  # two processes may make the same mistake
        if is_new and "finding" in message:
            self.findings.append(message["finding"])
            self._entries.append(message["entry"])
        if is_new or "shown" in message:
            self._write_or_say()

    def _say(self, text: str) -> bool:
        if is_new := bool(text and text not in self._said):
            self._said.add(text)
            say(text)
        return is_new

    def note(self, text: str) -> None:
        if self._say(f"gl-depth: the watcher {text}"):
            self._notes.append(f"The watcher {text}")

    def summary(self) -> dict[str, Any]:
        parts = self._processes.values()
        notes = dict.fromkeys([*(x for part in parts for x in part["notes"]), *self._notes])
        seen, frames, draws = (
            sum(part[key][name] for part in parts)
            for key, name in (("seen", "frames"), ("examined", "frames"), ("examined", "draws"))
        )
        pixels = [x for part in parts for x in part["pixels"]]
        examined = {"frames": frames, "draws": draws}
        return {"notes": list(notes), "seen": {"frames": seen}, "examined": examined, "pixels": pixels}

    def _as_json(self) -> str:
        return json.dumps({"findings": self.findings, **self.summary()}, indent=2) + "\n"

    def _as_html(self) -> str:
        return page.render(self.app, self._entries, self.summary(), self._shown)

    def write(self) -> None:
        try:
            for destination, text in self._files:
                if destination and (self._is_over or isinstance(destination, Path)):
                    data = text().encode("utf-8", "backslashreplace")
                    with open(destination, "wb") as file:  # noqa: PTH123
                        file.write(data)
        except OSError as error:
            raise GLDepthError(f"Cannot write the report ({error}). Give another path.") from None

    def _write_or_say(self) -> None:
        try:
            self.write()
        except GLDepthError as error:
            say(f"gl-depth: {error}")

    def give_up(self, reason: str) -> NoReturn:
        """The files too must not pass for those of a clean run."""
        self._is_over, self._notes = True, [reason]
        self.write()
        raise GLDepthError(reason) from None

    def end(self) -> int:
        """The verdict: 0 for a clean run, 1 for a finding, and 2 if the watcher failed or saw nothing."""
        if os.getpid() != self._process:  # a forked child's is part of its parent's
            return 0
        with self._lock:
            summary, parts = self.summary(), self._processes.values()
            draws, has_failed = summary["examined"]["draws"], any(x["has_failed"] for x in parts)
            if not self._is_over:
                self._is_over = True
                if any(x["has_calls"] and not x["is_over"] for x in parts):
                    self.note(
                        "may have missed a last pass: a process that drew was killed, or is still running."
                    )
                if not draws and not has_failed:
                    why = next((x["why_unseen"] for x in parts if x["why_unseen"]), _UNSEEN)
                    self.note(nothing_seen(any(x["has_calls"] for x in parts), why))
                if draws and self.options["sample"]:
                    say(coverage(summary))
                self._write_or_say()
            return bool(self.findings) if (draws or self.findings) and not has_failed else 2
