"""Writes output files so that a reader sees the old one or the new one, never a part."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from gl_depth.conformance.user_input import UsageError


def _refusal(path: Path, why: str | None) -> UsageError:
    return UsageError(f"Cannot write {path}: {why}. Name a file in a folder that exists and is writeable.")


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/stdout, which must be written to and not replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _beside(path: Path) -> Path:
    return path.resolve().with_name(f".gl-depth-{os.urandom(6).hex()}.tmp")


def check_writeable(path: Path) -> None:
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


def write_atomically(path: Path, text: str) -> None:
    data = text.encode("utf-8", "backslashreplace")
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
            if path.exists():
                shutil.copymode(path, draft)
            draft.replace(path.resolve())
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error.strerror) from None
