"""What each `gl-depth` command does. Each takes the parsed options and returns the exit code."""

from .check import check
from .inspect import compare, info, list_cases, repro

COMMANDS = {"check": check, "info": info, "list": list_cases, "repro": repro, "compare": compare}
