"""`gl-depth watch`: runs an app or any other program, and reports its depth mistakes."""

from __future__ import annotations

import _thread
import argparse
import os
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ..conformance.reports.files import STANDARD_OUTPUT
from ..errors import GLDepthError
from ..watching.hooks import dispatch
from ..watching.native import build, channel, program
from ..watching.process import WatchedProcess
from ..watching.report import Report
from . import python_app


def _destination(path: Path | None) -> Path | int | None:
    """For `-`, standard output holds only the report, and what the app prints goes to standard error."""
    if path != STANDARD_OUTPUT:
        return path and path.absolute()
    output = os.dup(1)
    os.dup2(2, 1)
    return output


def _reach_children(report: Report) -> Callable[[object], object]:
    """Return how they send it their news."""
    os.environ.update(build.variables(address := f"gl-depth-{os.urandom(8).hex()}"))
    channel.serve(address, report.answer)
    return partial(channel.ask, address)


def _watch_program(report: Report, path: str, words: list[str], *, is_gate: bool, wants_frame: bool) -> int:
    def request() -> None:
        report.requests += 1

    try:
        _reach_children(report)
        if reason := program.why_unreachable(path):
            raise GLDepthError(reason)
        code = program.run(path, words, request if wants_frame else None)
    except GLDepthError as error:
        report.give_up(f"Cannot watch {words[0]}. {error}")
    verdict = report.end()
    if code < 0:
        program.die_of(-code)
    return code or verdict * is_gate


def _watch_python(report: Report, own: WatchedProcess, words: list[str], options: argparse.Namespace) -> int:
    def request(*_: object) -> None:
        report.requests += 1
        own.follow(report.requests)

    def end() -> int:
        own.end()
        if why_alone and os.times().children_user > children_before:
            report.note(f"could not watch the app's child processes. {why_alone}")
        return report.end() * int(options.exit_code)

    for name in ("SIGQUIT", "SIGUSR1", "SIGBREAK") if own.frames.wanted else ():
        if (number := getattr(signal, name, 0)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, request)
    try:
        send, why_alone = _reach_children(report), ""
    except GLDepthError as error:
        send, why_alone = lambda _: None, str(error)
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=partial(setattr, own, "send", send))
    children_before = os.times().children_user
    dispatch.stop_outer_watch()
    own.session.start()
    _thread.start_new_thread(own.keep_in_touch, ())
    return python_app.run(words[0], words[1:], end, is_module=options.module)


def watch(options: argparse.Namespace) -> int:
    words = options.app[1:] if options.app[:1] == ["--"] else options.app
    if not words:
        raise GLDepthError("Name what to watch: gl-depth watch PROGRAM [ARGS], or -m MODULE [ARGS].")
    path = None if options.module else program.find(target := words[0])
    if not options.module and not path and not os.access(target, os.R_OK):
        raise GLDepthError(f"Cannot read {target}. Give a program, a Python script, or a module after -m.")
    for file in filter(None, (options.json, options.html)):
        if file.suffix == ".py" or file.resolve() == Path(path or words[0]).resolve():
            raise GLDepthError(f"The report would replace {file}. Give it a file of its own.")
    if options.json and options.json == options.html:
        raise GLDepthError("--json and --html name the same file. Give each its own.")
    wanted = {name: getattr(options, name) for name in ("ignore", "pixel", "frame")}
    wanted.update(sample=options.sample or not options.exit_code, html=bool(options.html))
    report = Report(words[0], wanted, map(_destination, (options.json, options.html)))
    try:
        own = WatchedProcess(wanted, report.answer)
    except ValueError as error:  # an unknown code to ignore, or no such frame
        raise GLDepthError(str(error)) from None
    report.write()
    if path:
        return _watch_program(
            report, path, words, is_gate=options.exit_code, wants_frame=bool(own.frames.wanted)
        )
    return _watch_python(report, own, words, options)
