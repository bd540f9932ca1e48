"""Faults modelled on fixes in Mesa's history."""

from . import batches, clears, draws, shaders, transfers

__all__ = ["batches", "clears", "draws", "shaders", "transfers"]
