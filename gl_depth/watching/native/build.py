"""Builds the two C files on first use, and gives the variables that bring the watcher into a process."""

from __future__ import annotations

import os
import platform
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

from ...errors import GLDepthError

_HERE = Path(__file__).parent
_START = (
    f"import sys; sys.path.append(sys.argv.pop()); import {__package__}.guest as x; x.main(*sys.argv[1:])"
)


def _libpython() -> Path:
    name = f"libpython{sysconfig.get_config_var('LDVERSION')}.so.1.0"
    for folder in (Path(sys.base_prefix, "lib"), sysconfig.get_config_var("LIBDIR") or ""):
        if (path := Path(folder, name)).is_file():
            return path
    raise GLDepthError(
        f"This Python has no {name}. Install it (on Debian, libpython{sysconfig.get_python_version()}), "
        "or install gl-depth with a Python from uv, or one built with --enable-shared."
    )


def _is_private(folder: Path) -> bool:
    """Whoever can replace the library can run code as this user."""
    for each in (folder, *folder.parents):
        status = each.stat()
        is_sticky = status.st_mode & stat.S_ISVTX and each != folder
        if status.st_uid not in (0, os.geteuid()) or (status.st_mode & 0o022 and not is_sticky):
            return False
    return True


def _cache() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent, name in ((caches, "gl_depth"), (tempfile.gettempdir(), f"gl_depth-{os.geteuid()}")):
        with suppress(OSError):
            (folder := Path(parent, name).resolve()).mkdir(0o700, parents=True, exist_ok=True)
            can_load = not {*" :\t\n"} & {*str(folder)} and not os.statvfs(folder).f_flag & os.ST_NOEXEC
            if can_load and _is_private(folder) and os.access(folder, os.W_OK):
                return folder
    raise GLDepthError(
        "There is no folder for the watcher's library. Set XDG_CACHE_HOME to one that only you can write, "
        "that allows programs, and that has no space or colon in its path."
    )


def _built(name: str, *flags: str) -> Path:
    source = _HERE / f"{name}.c"
    inputs = source.read_bytes() + repr((flags, platform.machine(), platform.libc_ver())).encode()
    if (library := _cache() / f"{name}-{zlib.crc32(inputs):08x}.so").exists():
        return library
    if not (compiler := next(filter(None, map(shutil.which, ("cc", "gcc", "clang"))), None)):
        raise GLDepthError("There is no C compiler. Install one (on Debian, gcc and libc6-dev).")
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        made = Path(folder, library.name)
        command = compiler, "-O2", "-shared", "-fPIC", "-o", str(made), str(source), *flags
        if (done := subprocess.run(command, capture_output=True, text=True, errors="replace")).returncode:
            remedy = "Install the C library's headers (on Debian, libc6-dev)."
            raise GLDepthError(f"{compiler} cannot build the watcher. {remedy}\n{done.stderr.strip()}")
        made.chmod(0o700)
        return made.replace(library)


def variables(address: str) -> dict[str, str]:
    """With these, each process that draws reports to `address`."""
    libc, version = platform.libc_ver() if sys.platform == "linux" else ("", "")
    if libc != "glibc" or tuple(map(int, version.split(".")[:2])) < (2, 34):
        raise GLDepthError("That needs Linux with glibc 2.34 or later. Here, watch one Python script.")
    python = _libpython()
    guest = _built("guest", str(python), f"-Wl,--no-as-needed,--disable-new-dtags,-rpath,{python.parent}")
    words = guest, sys.executable, "-IS", "-Xutf8", "-c", _START, guest, address, _HERE.parents[2]
    return {
        "GL_DEPTH_WATCH": "\t".join(map(str, words)),
        "LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {_built('preload')}".strip(),
        # Or a program with AddressSanitizer would refuse to start behind a preloaded library.
        "ASAN_OPTIONS": f"verify_asan_link_order=0:{os.environ.get('ASAN_OPTIONS', '')}".strip(":"),
    }
