"""Talks to one worker process, which may crash or hang at any time."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, TYPE_CHECKING, Any

from gl_depth._driver.features import APIS, Api, Driver
from gl_depth._driver.loader import FOLDER_VARIABLE, SYSTEM
from gl_depth.conformance.cases.catalog import api_of, find
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.user_input import UsageError
from gl_depth.conformance.verdicts.known.crashes import CrashFault, fault_behind_crash, memory_faults
from gl_depth.conformance.verdicts.results import Problem, Result, Status, ending_of
from gl_depth.context.base import Backend
from gl_depth.context.origin import DRIVER_FILES, SEARCH_VARIABLE, mesa_drivers_in
from gl_depth.errors import GLDepthError, NoContextError

from .driver_change import DriverChanged
from .hangs import Hangs, Stall

if TYPE_CHECKING:
    from .probe import Probe

# The worker imports what this process imported, and nothing from the current directory.
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker_main import main; main()"
_START_SECONDS = 20  # on top of the time-out, for Python and the driver to load
_MOST_STDERR = 16_384
_MOST_REPEATED, _EARLIER_CASES = 10, 50  # crashes that a worker tries again, and cases that may lead to one
_RECOVERY_SECONDS = 0.0, 0.5, 2.0  # before each new process, while a GPU may be coming back from a reset


@dataclass(frozen=True)
class WorkerOptions:
    """The workers that are given one choice share its `hangs`, and the `drivers` that a probe found."""

    backend: Backend = "auto"
    device: int | None = None
    library_dir: Path | None = None
    timeout: float = 60.0
    judges_pixels: bool = True
    hangs: Hangs = field(default_factory=Hangs, compare=False, repr=False)
    drivers: dict[Api, Driver] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.device is not None and self.backend not in ("auto", "egl"):
            raise UsageError(
                f"Only EGL has devices to choose from. Drop --device, or --backend {self.backend}."
            )
        folder, names = self.library_dir, {name for names in DRIVER_FILES.values() for name in names}
        if folder and not (folder.is_dir() and any(any(folder.glob(name)) for name in names)):
            raise UsageError(
                f"{folder} is not a folder with a GL driver in it. Name the one that holds libEGL, "
                "libGLESv2, libGL, libOSMesa or opengl32.dll."
            )

    def options(self, found: Probe) -> list[str]:
        """The options that bring `gl-depth repro` to the driver that this choice has led to."""
        is_usual = self.backend == "auto" and found.backend == ("egl" if SYSTEM == "unix" else "glfw")
        values = {
            "--backend": None if is_usual else found.backend,
            "--device": found.device or self.device,
            "--library-dir": found.folder,
            "--timeout": None if self.timeout == WorkerOptions.timeout else f"{self.timeout:g}",
        }
        return [word for name, x in values.items() if x is not None for word in (name, str(x))]

    def environment(self) -> dict[str, str]:
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        if self.library_dir:
            folder = str(self.library_dir.resolve())
            environment[FOLDER_VARIABLE] = folder
            environment[SEARCH_VARIABLE] = os.pathsep.join(
                filter(None, (folder, environment.get(SEARCH_VARIABLE)))
            )
            if drivers := mesa_drivers_in(folder):
                environment["LIBGL_DRIVERS_PATH"] = drivers
        return environment


class _Died(Exception):
    def __init__(
        self, status: Status, message: str, stderr: str, where: Stall | None = None, how: str = ""
    ) -> None:
        self.how = how  # the signal or exit code
        self.status, self.message, self.stderr, self.where = status, message, stderr, where or Stall()


class _Process:
    def __init__(self, environment: dict[str, str], hangs: Hangs) -> None:
        self._hangs = hangs
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        self._stderr_seen = 0
        self._replies: SimpleQueue[Any] = SimpleQueue()
        # In a group of its own, so that Ctrl-C reaches only us and is not mistaken for a crash.
        self.popen = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=(self.popen.stdout,), daemon=True).start()

    def _listen(self, stream: IO[bytes]) -> None:
        with stream, suppress(Exception):  # a dying process can cut a reply anywhere
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(EOFError)

    def tell(self, name: str, *arguments: Any) -> None:
        assert self.popen.stdin
        with suppress(OSError):  # its death shows as the end of its replies
            pickle.dump((name, arguments), self.popen.stdin)
            self.popen.stdin.flush()

    def hear(self, seconds: float, patience: float | None = None) -> Any:
        deadline, stall = time.monotonic() + seconds, Stall()
        while True:
            try:
                reply = self._replies.get(timeout=max(deadline - time.monotonic(), 0))
            except Empty:
                raise self._timed_out(stall, seconds) from None
            goes_on = isinstance(reply, Stall) and reply.seconds > stall.seconds
            if stall.function and not goes_on and reply is not EOFError:
                self._hangs.note_return(stall)
            if not isinstance(reply, Stall):
                return self._answer(reply, stall)
            stall = reply
            if stall.seconds >= (limit := self._hangs.seconds_for(stall, seconds, patience)):
                message = (
                    f"At {stall.place}: {stall.call} did not return in {limit:.3g} s. "
                    "It was given up early, since that call has already hung for the whole time-out."
                )
                raise _Died("timeout", message, self.new_stderr(), stall)

    def _timed_out(self, stall: Stall, seconds: float) -> _Died:
        # The call that a slow case happens to be in is not to blame.
        if stall.function and stall.seconds >= seconds / 3:
            self._hangs.note_time_out(stall)
            message = f"At {stall.place}: {stall.call} did not return within the time-out of {seconds:g} s."
            return _Died("timeout", message, self.new_stderr(), stall)
        last = f" It was last seen at {stall.place}, and no one GL call is to blame." * bool(stall.place)
        return _Died("timeout", f"The driver gave no answer in {seconds:g} s.{last}", self.new_stderr())

    def _answer(self, reply: Any, last: Stall) -> Any:
        if reply is EOFError:
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(5)
            how = ending_of(self.popen.returncode)
            place = None if last.backtrace is None else last
            raise _Died("crash", f"The process died ({how}).", self.new_stderr(), place, how)
        answer, self._stderr_seen = reply
        if isinstance(answer, GLDepthError):
            raise answer
        return answer

    def new_stderr(self) -> str:
        return printed_since(self._stderr.fileno(), self._stderr_seen)

    def close(self) -> None:
        self.popen.kill()
        with suppress(subprocess.TimeoutExpired):  # a process stuck in the kernel's driver cannot die
            self.popen.wait(5)
        assert self.popen.stdin
        with suppress(OSError):
            self.popen.stdin.close()
        self._stderr.close()


def printed_since(descriptor: int, offset: int) -> str:
    """The end of what has gone to a worker's standard error, which is a file."""
    end = os.fstat(descriptor).st_size
    os.lseek(descriptor, start := max(offset, end - _MOST_STDERR), os.SEEK_SET)
    return os.read(descriptor, end - start).decode(errors="replace").strip()


class Worker:
    """Starts a process when it needs one, so that a crash or a hang costs only one case."""

    def __init__(self, choice: WorkerOptions, source: str = "") -> None:
        self.choice, self.source = choice, source
        self._process: _Process | None = None
        self._apis: set[Api] = set()  # those that the process has started
        self._names = "", ""  # the renderer and the version
        self._corrupting: list[CrashFault] = []
        self._interrupted = False
        self._recent: deque[str] = deque(maxlen=_EARLIER_CASES)  # the cases that the process has run
        self._repeated = 0

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process, self._apis = None, set()
        self._recent.clear()

    def interrupt(self) -> None:
        """From another thread, end the case in progress."""
        self._interrupted = True
        if process := self._process:
            process.popen.kill()

    def start(self) -> _Process:
        self._process = self._process or _Process(self.choice.environment(), self.choice.hangs)
        if self._interrupted:
            self._process.popen.kill()
        return self._process

    def _ask(self, seconds: float, name: str, *arguments: Any, patience: float | None = None) -> Any:
        self.start().tell(name, *arguments)
        try:
            return self.start().hear(seconds, patience)
        except _Died:
            self.close()
            raise

    def _ask_at_start(self, name: str, *arguments: Any) -> Any:
        try:
            return self._ask(self.choice.timeout + _START_SECONDS, name, *arguments)
        except _Died as death:
            printed = f"\nIt printed:\n{death.stderr}" if death.stderr else ""
            raise NoContextError(
                f"The driver does not start. {death.message} Try another --backend or --device.{printed}"
            ) from None

    def devices(self) -> list[str]:
        names: list[str] = self._ask_at_start("devices")
        return names

    def probe(self, apis: tuple[Api, ...] = APIS, with_formats: bool = False) -> Probe:
        found: Probe = self._ask_at_start(
            "probe", self.choice.backend, self.choice.device, apis, with_formats
        )
        self.source = found.source
        self.choice.drivers.update(found.in_full)
        return found

    def _open(self, api: Api) -> None:
        if api not in self._apis:
            choice = replace(self.choice, library_dir=None, hangs=Hangs())  # only what the process needs
            self._names = self._ask(choice.timeout + _START_SECONDS, "open", choice, self.source, api)
            self._corrupting = memory_faults(*self._names)
            self._apis.add(api)

    def run(self, case_id: str) -> Result:
        return next(self.run_each([case_id]))

    def run_each(self, ids: Sequence[str]) -> Iterator[Result]:
        """The process is given them all at once, so that it never waits for us."""
        done, waits = 0, iter(_RECOVERY_SECONDS)
        while done < len(ids):
            started = time.perf_counter()
            try:
                for api in dict.fromkeys(map(api_of, ids[done:])):
                    self._open(api)
                process = self.start()
                process.tell("run", ids[done:])
                while done < len(ids):
                    started = time.perf_counter()
                    result: Result = process.hear(self.choice.timeout)
                    done += 1
                    self._recent.append(result.id)
                    is_corrupted = self._corrupting and self._close_if_corrupted(find(result.id), result)
                    yield result
                    if is_corrupted:
                        break
            except DriverChanged:
                self.close()
                if (seconds := next(waits, None)) is None:
                    raise
                time.sleep(seconds)
            except (_Died, NoContextError) as error:
                done += 1
                earlier = list(self._recent)
                result = self._crash_result(find(ids[done - 1]), error, started)
                if isinstance(error, _Died) and self._is_worth_repeating(result):
                    self._repeat(result, earlier)
                yield result

    def _is_worth_repeating(self, result: Result) -> bool:
        """A crash after a long wait is a hang that the driver gave up on."""
        is_new_crash = result.status == "crash" and not result.fault and not self._interrupted
        return is_new_crash and result.seconds < self.choice.timeout / 3 and self._repeated < _MOST_REPEATED

    def _repeat(self, result: Result, earlier: list[str]) -> None:
        """Add what new processes show of a crash. It stays a crash whatever they do."""
        self._repeated += 1
        try:
            how, death = "alone", self._death_in([], result.id)
            if not death and earlier:
                how = f"only after earlier cases ({len(earlier)}, from {earlier[0]})"
                death = self._death_in(earlier, result.id)
        except (_Died, GLDepthError):  # before it got to this case
            return
        finally:
            self.close()
        if not death or death.status != "crash":
            result.message += f" In a new process it {'hung' if death else 'did not crash'}."
            return
        where = death.where
        places = f", in {where.call}" * bool(where.function) + f", at {where.place}" * bool(where.place)
        result.message += f" It crashed again in a new process, {how}{places}."
        result.crashed_in, result.backtrace = where.function, where.backtrace or ()

    def _death_in(self, earlier: list[str], case_id: str) -> _Died | None:
        self.close()
        self._ask(self.choice.timeout + _START_SECONDS, "trace_crash")
        for each in earlier:
            self._open(api_of(each))
            self._ask(self.choice.timeout, "run", [each])
        try:
            self._open(api_of(case_id))
            self._ask(self.choice.timeout, "run", [case_id])
        except _Died as death:
            return death
        return None

    def attempt(self, case: Case, in_new_context: bool = False, patience: float | None = None) -> Result:
        """Run a case that need not be in the catalogue.

        A GL function that has had one full time-out is given only `patience` seconds, at any step.
        """
        started = time.perf_counter()
        try:
            self._open(case.api)
            result: Result = self._ask(
                self.choice.timeout, "attempt", case, in_new_context, patience=patience
            )
        except NoContextError as error:  # a variation may ask for an API that the driver lacks
            return Result(case.id, case.rule.slug, "skip", str(error))
        except _Died as error:
            return self._crash_result(case, error, started)
        self._close_if_corrupted(case, result)
        return result

    def record(self, case: Case, seen: Result, path: Path) -> None:
        """Write to `path` every call that the case sends to a new context, as far as it gets."""
        with suppress(_Died, GLDepthError):
            self._open(case.api)
            self._ask(self.choice.timeout, "record", case, seen.failure, path, patience=1.0)
        self.close()

    def _close_if_corrupted(self, case: Case, result: Result) -> bool:
        """Where such a fault does not crash the case, it may leave any value in its pixels."""
        if fault := next((x for x in self._corrupting if x.function(case)), None):
            self.close()
            if result.is_unexcused:
                result.fault = fault.name
        return bool(fault)

    def _crash_result(self, case: Case, error: _Died | NoContextError, started: float) -> Result:
        self.close()
        # This context started earlier. If it no longer does, a case has taken the device down.
        death = error if isinstance(error, _Died) else _Died("crash", str(error), "")
        result = Result(case.id, case.rule.slug, death.status, death.message, stderr=death.stderr)
        result.hung_in, result.hung_at = death.where.function, death.where.number
        result.problem = Problem(death.how, death.message)
        result.fault = fault_behind_crash(case, death.status, *self._names)
        result.seconds, result.steps = time.perf_counter() - started, case.describe()
        return result
