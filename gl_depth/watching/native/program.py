"""Starts a program that is not a Python script, and stands in for it until it ends."""

from __future__ import annotations

import ctypes
import os
import shutil
import signal
import stat
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...errors import GLDepthError

_PR_SET_PDEATHSIG, _PR_SET_DUMPABLE, _PT_INTERP = 1, 4, 3


def _head(path: str | Path) -> bytes:
    with suppress(OSError), Path(path).open("rb") as file:
        return file.read(8192)
    return b""


def find(target: str) -> str | None:
    """The program that this word names, or None if it is for Python to run."""
    if not (path := Path(target)).exists():
        return shutil.which(target)
    if not path.is_file() or path.suffix in (".py", ".pyw", ".zip", ".pyz"):
        return None
    first = (head := _head(path)).partition(b"\n")[0]
    is_program = b"python" not in first if first.startswith(b"#!") else b"\0" in head or path.suffix == ".sh"
    return (target if os.sep in target else f".{os.sep}{target}") if is_program else None


def why_unreachable(program: str) -> str:
    head, ours, status = _head(program), _head(sys.executable), Path(program).stat()
    if not os.access(program, os.X_OK):
        return "It is not executable. Run chmod +x on it."
    if b"\0" not in head or head.startswith(b"#!"):
        return ""
    if (head[:6], head[18:20]) != (ours[:6], ours[18:20]):
        kind = "a 32-bit program" if head[:5] == b"\x7fELF\1" != ours[:5] else "made for another system"
        return f"It is {kind}. Build it for this one, as this Python is built."
    places = (32, 8), (54, 2), (56, 2)  # of e_phoff, e_phentsize and e_phnum
    start, size, count = (int.from_bytes(head[i : i + n], sys.byteorder) for i, n in places)
    kinds = [int.from_bytes(head[start + i * size :][:4], sys.byteorder) for i in range(count)]
    if head[4] == 2 and _PT_INTERP not in kinds:
        return "It is linked statically. Link it dynamically, or if it is a launcher, start it with `env`."
    if status.st_mode & (stat.S_ISUID | stat.S_ISGID):
        return "It is setuid or setgid, so the system loads no watcher into it. Watch a plain copy."
    return ""


def _environment() -> dict[bytes, bytes]:
    """Ours, without the locale that Python sets for itself as it starts."""
    started_with = dict(x.partition(b"=")[::2] for x in Path("/proc/self/environ").read_bytes().split(b"\0"))
    ours = {**os.environb, b"LC_CTYPE": started_with.get(b"LC_CTYPE")}
    return {name: value for name, value in ours.items() if value is not None}


def run(program: str, words: list[str], on_request: Callable[[], None] | None) -> int:
    """Its exit code, or minus the signal that ended it. SIGUSR1 goes to `on_request`, if there is one."""
    names = "SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGALRM", "SIGUSR1", "SIGUSR2", "SIGCHLD"
    before = signal.pthread_sigmask(signal.SIG_BLOCK, awaited := [signal.Signals[x] for x in names])
    prctl = ctypes.CDLL(None).prctl

    def prepare() -> None:
        prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

    try:
        child = subprocess.Popen(words, -1, program, env=_environment(), close_fds=False, preexec_fn=prepare)
    except OSError as error:
        raise GLDepthError(f"Cannot run {program} ({error.strerror}). See that it runs alone.") from None
    while child.poll() is None:
        if not (got := signal.sigtimedwait(awaited, 1)) or got.si_signo == signal.SIGCHLD:
            continue
        if got.si_signo == signal.SIGUSR1 and on_request:
            on_request()
        elif got.si_code <= 0 and got.si_pid != child.pid:  # a terminal's signal has reached it already
            child.send_signal(got.si_signo)
    return child.returncode


def die_of(number: int) -> None:
    """As the program did, but without a core dump to replace its own."""
    ctypes.CDLL(None).prctl(_PR_SET_DUMPABLE, 0)
    with suppress(OSError):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    signal.raise_signal(number)
