"""Turns `file+0xoffset` into lines. The command does this, so that the program gets no child process."""

from __future__ import annotations

import functools
import mmap
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from subprocess import DEVNULL, PIPE

# Libraries' code that is compiled into a program, by its source or its function.
_LIBRARY_SOURCE = re.compile(
    r"^/usr/(local/)?(include|lib)|^/rustc/|/(\.cargo|\.rustup|\.conan2?|vcpkg\w*|_deps|third_?party|Qt[A-Z]\w+)/"
)
_LIBRARY_FUNCTION = re.compile(
    r"_?(SDL_|glfw|glut?[A-Z]|fgh?[A-Z]|_libc|_rust)|<?(std|core|glow|gl|Q[A-Z]\w+)::"
)


@functools.cache
def _has_symbols(file: str) -> bool:
    """In a stripped file, addr2line would name the nearest function that is exported."""
    with suppress(OSError, ValueError), Path(file).open("rb") as opened:
        return mmap.mmap(opened.fileno(), 0, prot=mmap.PROT_READ).rfind(b"\0.symtab\0") >= 0
    return False


class Symbols:
    def __init__(self, note: Callable[[str], None]) -> None:
        # LLVM's first, since binutils 2.40 can take a header's line for one of the file that includes it.
        self._note, self._tool = note, shutil.which("llvm-addr2line") or shutil.which("addr2line")
        self._readers: dict[str, subprocess.Popen[bytes]] = {}  # kept, since a large file takes long to read
        self._places = functools.cache(self._find_places)

    def _ask(self, file: str, offset: str) -> list[str]:
        """A function and its source line, and the same for each function that it was inlined into."""
        with suppress(OSError):
            if self._tool and file not in self._readers:
                command = self._tool, "--addresses", "--functions", "--inlines", "--demangle", "-e", file
                self._readers[file] = subprocess.Popen(command, -1, None, PIPE, PIPE, DEVNULL)
            if (reader := self._readers.get(file)) and reader.stdin and reader.stdout:
                os.write(
                    reader.stdin.fileno(), f"{offset}\n0x0\n".encode()
                )  # the second shows the first's end
                rows = (os.fsdecode(row).rstrip() for row in reader.stdout)
                next((row for row in rows if row.startswith("0x")), None)
                return list(takewhile(lambda row: not row.startswith("0x"), rows))
        return []

    def _find_places(self, place: str) -> list[tuple[str, bool]]:
        """Each with whether it is the program's own."""
        if not (address := re.fullmatch(r"(.*)\+(0x[0-9a-f]+)", place)):
            return [(place, True)]
        rows, places = self._ask(address[1], address[2]) or ["??", ""], []
        for function, source in zip(rows[::2], rows[1::2], strict=False):
            text = Path(place).name
            if line := re.match(r"[^?].*:[1-9]\d*", source):
                text = os.path.normpath(line[0])
            elif function != "??" and _has_symbols(address[1]):
                text = f"{function} ({text})"
            places.append((text, not (_LIBRARY_SOURCE.search(text) or _LIBRARY_FUNCTION.match(function))))
        return places

    def lines(self, stack: Sequence[str]) -> list[str]:
        """The program's own, with inlined calls, innermost first. If there are none, the innermost of all."""
        places = [x for place in stack for x in self._places(place)]
        lines = [place for place, is_own in places if is_own] or [places[0][0]]
        # Beside code with lines, code without them is a library's, such as a static one built without -g.
        lines = [x for x in lines if re.search(r":\d+$", x)] or lines
        if name := re.search(r"([^(]*)\+0x\w+\)?$", lines[0]):
            remedy = "Build it with -g, and do not strip it." if self._tool else "Install binutils."
            self._note(f"has no source lines for {name[1]}. {remedy}")
        return lines
