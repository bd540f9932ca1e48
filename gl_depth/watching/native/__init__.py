"""Reaches other processes on Linux: a preloaded library starts the watcher in each one that draws."""
