"""The command's arguments."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path

from .. import __version__
from .._driver.features import APIS
from ..conformance import user_input
from ..context.base import BACKENDS

_EXIT_CODES = """\
exit codes: 0 nothing unexpected; 1 an unexpected failure, crash or time-out;
2 bad usage, no usable driver, the wrong renderer, or no case ran; 130 interrupted"""


def _whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,20}", text) or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"give a whole number from {least} to {most}, not {text!r}")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) <= user_input.MAX_TIMEOUT_SECONDS:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"give seconds above 0 and up to {user_input.MAX_TIMEOUT_SECONDS}, not {text!r}"
    )


def _shard(text: str) -> tuple[int, int]:
    parts = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not parts or not 1 <= int(parts[1]) <= int(parts[2]) <= user_input.MAX_SHARDS:
        raise argparse.ArgumentTypeError(
            f"give I/N with I from 1 to N and N up to {user_input.MAX_SHARDS}, such as 1/3, not {text!r}"
        )
    return int(parts[1]), int(parts[2])


def _regex(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except (re.error, OverflowError, RecursionError) as error:
        raise argparse.ArgumentTypeError(f"{text!r} is not a regular expression ({error})") from None


def _apis(text: str) -> list[str]:
    names = text.split(",")
    if not set(names) <= set(APIS):
        raise argparse.ArgumentTypeError(f"choose from {', '.join(APIS)}, not {text!r}")
    return names


def _add_api(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--api",
        type=_apis,
        action="extend",
        metavar="{compat,core,es}",
        help="use only this API; may be repeated (default: all that the driver offers)",
    )


def _add_selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "patterns",
        nargs="*",
        metavar="PATTERN",
        help="a case id, whole parts of one (core/mask), a glob or a rule",
    )
    _add_api(parser)
    add = parser.add_argument
    add("--quick", action="store_true", help="take a fixed part of the default run, in a fifth of its time")
    add("--exclude", action="append", metavar="PATTERN", help="leave these cases out; may be repeated")
    add("--shard", type=_shard, default=(1, 1), metavar="I/N", help="take share I of N, counted from 1")
    add(
        "--seed",
        type=_whole_number(0, user_input.MAX_SEED),
        default=0,
        help="seed of the random sequences (default: 0)",
    )
    add(
        "--sequences",
        type=_whole_number(0, user_input.MAX_SEQUENCES),
        default=user_input.DEFAULT_SEQUENCES,
        metavar="N",
        help="random sequences for each API (default: %(default)s)",
    )


def _add_driver(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("choosing the driver").add_argument
    add("--backend", choices=BACKENDS, default="auto", help="where contexts come from (default: auto)")
    add("--device", type=_whole_number(0, 63), metavar="N", help="an EGL device, as numbered by `info`")
    add("--library-dir", type=Path, metavar="FOLDER", help="use the driver in this folder, such as ANGLE")
    add("--timeout", type=_seconds, default=60.0, metavar="SECONDS", help="limit for each case (default: 60)")


def _add_check(parser: argparse.ArgumentParser) -> None:
    _add_selection(parser)
    parser.add_argument(
        "--jobs",
        type=_whole_number(1, user_input.MAX_JOBS),
        default=min(os.cpu_count() or 1, 8),
        metavar="N",
        help="worker processes (default: one for each core, up to 8)",
    )
    _add_driver(parser)
    add = parser.add_argument_group("what to expect").add_argument
    add("--require-hardware", action="store_true", help="exit 2 on a software renderer")
    add("--expect-renderer", type=_regex, metavar="REGEX", help="exit 2 unless GL_RENDERER contains a match")
    add("--expect-version", type=_regex, metavar="REGEX", help="the same for GL_VERSION")
    add("--no-pixels", action="store_true", help="judge errors, state and crashes only, as under drm-shim")
    add("--fail-fast", action="store_true", help="stop at the first unexpected result")
    add("--no-causes", action="store_true", help="do not look for the causes of failures")
    add_files(parser)


def add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("expected results (each file option may be repeated)").add_argument
    add("--strict", action="store_true", help="count known faults and advisory results as failures")
    add("--known-faults", action="store_true", help="give each known fault that showed a line in the log")
    for name, text in {
        "baseline": "expect these failures instead of the shipped ones",
        "skips": "skip the cases that a regular expression in it matches",
        "flakes": "report the cases that one matches, but let them change no exit code",
    }.items():
        add(f"--{name}", type=Path, action="append", metavar="FILE", help=text)
    add = parser.add_argument_group("reports (- is standard output)").add_argument
    for name, what in {
        "write-baseline": "this run's failures as a baseline",
        "json": "a JSON report",
        "junit": "JUnit XML",
        "html": "a self-contained page",
        "results-csv": "deqp-runner's results.csv",
    }.items():
        add(f"--{name}", type=Path, metavar="FILE", help=f"write {what}")


def _add_watch(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] (PROGRAM | SCRIPT.py | -m MODULE) [ARGS]"
    add = parser.add_argument
    add("--json", type=Path, metavar="FILE", help="write the findings as JSON")
    add("--html", type=Path, metavar="FILE", help="write a page on which a click gives a pixel's history")
    add(
        "--exit-code",
        action="store_true",
        help="examine every draw; exit 1 for a finding, 2 if none was examined",
    )
    add("--sample", action="store_true", help="with --exit-code, examine only some draws, as other runs do")
    add("--pixel", action="append", default=[], metavar="X,Y", help="give its history; 0,0 is the top left")
    add("--frame", type=int, metavar="N", help="the frame for --pixel and --html (default: the third)")
    add("--ignore", action="append", default=[], metavar="CODE", help="may be repeated")
    add("-m", dest="module", action="store_true", help="the app is a module, as in python -m")
    add("app", nargs=argparse.REMAINDER, metavar="PROGRAM [ARGS]", help="all that follows it is the app's")


def build_parser() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = argparse.ArgumentParser(
        prog="gl-depth", description="Check how an OpenGL driver writes and clears depth.", epilog=_EXIT_CODES
    )
    parser.add_argument("--version", action="version", version=f"gl-depth {__version__}")
    group = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    commands = {
        name: group.add_parser(
            name, help=text, description=text, epilog=_EXIT_CODES if name in ("check", "merge") else None
        )
        for name, text in {
            "watch": "run a program or a Python app, and name its depth mistakes",
            "check": "run the conformance suite",
            "info": "describe the devices and the driver",
            "list": "list case ids with their rules",
            "repro": "print a stand-alone program that shows one case",
            "merge": "join the JSON reports of a run's shards",
            "compare": "show where JSON reports differ",
        }.items()
    }
    _add_watch(commands["watch"])
    _add_check(commands["check"])
    _add_api(commands["info"])
    _add_driver(commands["info"])
    _add_selection(commands["list"])
    add = commands["repro"].add_argument
    add("case_id", metavar="CASE_ID")
    add("--language", choices=("python", "c"), default="python", help="(default: python)")
    add("--minimal", action="store_true", help="shrink the case on this driver, and print only what fails")
    add(
        "--backend",
        choices=BACKENDS,
        default="auto",
        help="how the program gets its context (default: egl, or on Windows and macOS glfw)",
    )
    add("--device", type=_whole_number(0, 63), metavar="N", help="its EGL device (default: 0)")
    add("--library-dir", type=Path, metavar="FOLDER", help="use the driver in this folder")
    add(
        "--timeout",
        type=_seconds,
        default=60.0,
        metavar="SECONDS",
        help="with --minimal, the limit for each try",
    )
    commands["merge"].add_argument("reports", nargs="+", type=Path, metavar="SHARD.json", help="one of each")
    add_files(commands["merge"])
    add = commands["compare"].add_argument
    add("reports", nargs="+", type=Path, metavar="REPORT.json", help="two or more, from `check --json`")
    add("--all", action="store_true", help="give every differing case its own line")
    add("--exit-code", action="store_true", help="exit 1 if the reports differ")
    return parser, commands
