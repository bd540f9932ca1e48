"""Writes output files so that a reader sees the old one or the new one, never a part."""

from __future__ import annotations

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from gl_depth.conformance.user_input import UsageError

from .streams import discard

STANDARD_OUTPUT = Path("-")


def _refusal(path: Path, why: str | None) -> UsageError:
    return UsageError(f"Cannot write {path}: {why}. Name a file in a folder that exists and is writeable.")


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/stdout, which must be written to and not replaced."""
    is_alias = path == STANDARD_OUTPUT or str(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return is_alias or (path.exists() and not path.is_file() and not path.is_dir())


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".gl-depth-{os.urandom(6).hex()}.tmp")


def check_writeable(path: Path) -> None:
    if path == STANDARD_OUTPUT:
        return
    try:
        if path.is_dir():
            raise _refusal(path, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise _refusal(path, "it is read-only")
        if not _is_stream(path):
            trial = _beside(path)
            trial.touch(exist_ok=False)
            trial.unlink()
    except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links
        raise _refusal(path, getattr(error, "strerror", str(error))) from None


def set_aside(path: Path) -> Path | None:
    """Rename an earlier run's report, which would pass for this run's if this one wrote none."""
    with suppress(OSError, RuntimeError):
        if not _is_stream(path) and path.is_file() and os.access(path, os.W_OK):
            return path.resolve().replace(f"{path.resolve()}.previous")
    return None


def _print(data: bytes) -> None:
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
    except OSError as error:
        discard(sys.stdout)
        raise UsageError(f"Cannot write to standard output: {error.strerror}. Name a file instead.") from None


def write_atomically(path: Path, content: str | bytes, previous: Path | None = None) -> None:
    """`previous` is what was set aside. It gives the new file its permissions, and then goes."""
    data = content if isinstance(content, bytes) else content.encode("utf-8", "backslashreplace")
    if path == STANDARD_OUTPUT:
        _print(data)
        return
    try:
        if _is_stream(path):
            path.write_bytes(data)
            return
        draft = _beside(path)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if (previous or path).exists():
                shutil.copymode(previous or path, draft)
            draft.replace(path.resolve())
            if previous:
                previous.unlink(missing_ok=True)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error.strerror) from None
