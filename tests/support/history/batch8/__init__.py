"""Faults modelled on the bugs of closed drivers that other projects work around."""

from . import drawing, framebuffers, sampling, transfers

__all__ = ["drawing", "framebuffers", "sampling", "transfers"]
