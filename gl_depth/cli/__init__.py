"""The `gl-depth` command, with a file for each of its commands."""

from .parser import EXIT_INTERRUPTED, EXIT_UNUSABLE, build_parser, main

__all__ = ["EXIT_INTERRUPTED", "EXIT_UNUSABLE", "build_parser", "main"]
