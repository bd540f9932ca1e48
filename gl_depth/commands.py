"""The commands under the names that programs know. Each takes parsed options, and returns the exit code."""

from .cli.check import check
from .cli.compare import compare
from .cli.info import info
from .cli.listing import list_cases
from .cli.repro import repro

COMMANDS = {"check": check, "info": info, "list": list_cases, "repro": repro, "compare": compare}
