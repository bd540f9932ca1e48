"""Text and files from outside: their limits, how they are read, and the error for bad ones."""

from __future__ import annotations

import re
from pathlib import Path

from gl_depth.errors import GLDepthError

BYTE_ORDER_MARK = "\ufeff"
DEFAULT_SEQUENCES = 15
MAX_FILE_BYTES = 256 << 20
MAX_JOBS = 256
MAX_SEQUENCES = 100_000
MAX_SEED = 2**64 - 1
MAX_SHARDS = 100_000
MAX_TIMEOUT_SECONDS = 86_400


class UsageError(GLDepthError):
    """An argument or an input file cannot be used."""


def read_as_saved(path: Path, what: str) -> tuple[str, str]:
    """A user's file and its encoding: UTF-8, or the UTF-16 and UTF-32 that Windows tools write.

    Other legacy encodings differ only outside ASCII, where an id never is. Their bytes are kept as escapes.
    """
    try:
        with path.open("rb") as file:
            data = b""
            while len(data) <= MAX_FILE_BYTES >= path.stat().st_size and (more := file.read(16 << 20)):
                data += more
        if max(len(data), path.stat().st_size) > MAX_FILE_BYTES:
            raise UsageError(
                f"The {what} {path} is over {MAX_FILE_BYTES >> 20} MB. Check that it is the right file."
            )
    except OSError as error:
        raise UsageError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from None
    encoding = _encoding(data)
    return data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace"), encoding


def read_text(path: Path, what: str) -> str:
    return read_as_saved(path, what)[0].lstrip(BYTE_ORDER_MARK)


def _encoding(data: bytes) -> str:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith(BYTE_ORDER_MARK.encode(encoding)):
            return encoding
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(b"\0"), "utf-8")


def lines_of(text: str) -> list[str]:
    """As an editor numbers them. str.splitlines would also break at a form feed and the like."""
    return re.split(r"\r\n|\r|\n", text)


def printable(text: str, keep: str = "") -> str:
    """Spell out control characters, so that a driver's text cannot drive a terminal or break a file."""
    return "".join(x if x.isprintable() or x in keep else x.encode("unicode_escape").decode() for x in text)
