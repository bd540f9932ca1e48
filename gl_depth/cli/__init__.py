"""The `gl-depth` command, with a file for each of its commands."""

from .entry import EXIT_INTERRUPTED, EXIT_UNUSABLE, main
from .parser import build_parser

__all__ = ["EXIT_INTERRUPTED", "EXIT_UNUSABLE", "build_parser", "main"]
