"""Runs a command, and turns whatever goes wrong into a message and an exit code."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ..conformance import user_input
from ..errors import GLDepthError
from .parser import build_parser

EXIT_UNUSABLE, EXIT_INTERRUPTED = 2, 130
_COMMANDS = {"list": ("listing", "list_cases")}


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser, commands = build_parser()
    if argv and argv[0] in commands:  # so that patterns may stand on both sides of an option
        return commands[argv[0]].parse_intermixed_args(argv[1:], argparse.Namespace(command=argv[0]))
    return parser.parse_args(argv)


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        options = _parse(sys.argv[1:] if argv is None else argv)
        # Imported only now, since --help needs neither numpy nor the cases.
        module, function = _COMMANDS.get(options.command, (options.command, options.command))
        code: int = getattr(import_module(f".{module}", __package__), function)(options)
        sys.stdout.flush()
        return code
    except BrokenPipeError:  # as in `gl-depth list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (GLDepthError, OSError) as error:
        message = user_input.printable(str(error), keep="\n")
        print(f"gl-depth: {message}", file=sys.stderr)
        return EXIT_UNUSABLE
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
