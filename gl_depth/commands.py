"""What each `gl-depth` command does. Each takes the parsed options and returns the exit code."""

from .cli.check import check
from .cli.inspect import compare, info, list_cases, repro

COMMANDS = {"check": check, "info": info, "list": list_cases, "repro": repro, "compare": compare}
