"""Text and files from outside: their limits, how they are read, and the error for bad ones."""

from __future__ import annotations

from pathlib import Path

from gl_depth.errors import GLDepthError

DEFAULT_SEQUENCES = 15
MAX_FILE_BYTES = 256 << 20
MAX_JOBS = 256
MAX_SEQUENCES = 100_000
MAX_SEED = 2**64 - 1
MAX_SHARDS = 100_000
MAX_TIMEOUT_SECONDS = 86_400


class UsageError(GLDepthError):
    """An argument or an input file cannot be used."""


def read_text(path: Path, what: str) -> str:
    """Read a user's file, in UTF-8 or in the UTF-16 and UTF-32 that Windows tools write."""
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
        if max(len(data), path.stat().st_size) > MAX_FILE_BYTES:
            raise UsageError(
                f"The {what} {path} is over {MAX_FILE_BYTES >> 20} MB. Check that it is the right file."
            )
    except OSError as error:
        raise UsageError(f"Cannot read the {what} {path}: {error.strerror}. Check the path.") from None
    # Other legacy encodings differ only outside ASCII, where an id never is.
    return data.decode(_encoding(data), errors="replace").lstrip("\ufeff")


def _encoding(data: bytes) -> str:
    marks = (("utf-32", b"\xff\xfe\0\0", b"\0\0\xfe\xff"), ("utf-16", b"\xff\xfe", b"\xfe\xff"))
    for encoding, *either_order in marks:
        if data.startswith(tuple(either_order)):
            return encoding
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(b"\0"), "utf-8")


def printable(text: str, keep: str = "") -> str:
    """Spell out control characters, so that a driver's text cannot drive a terminal or break a file."""
    return "".join(x if x.isprintable() or x in keep else x.encode("unicode_escape").decode() for x in text)
