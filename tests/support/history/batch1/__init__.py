"""Faults modelled on fixes in Mesa's history."""

from . import clears, drawing, pixels, sampling

__all__ = ["clears", "drawing", "pixels", "sampling"]
