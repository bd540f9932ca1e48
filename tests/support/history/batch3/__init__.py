"""Faults modelled on fixes in Mesa's history."""

from . import drawing, sampling, shaders, transfers

__all__ = ["drawing", "sampling", "shaders", "transfers"]
