"""Faults modelled on fixes drawn at random from Mesa's history, in batches of 32.

A language model that had not seen the cases wrote each batch. caught_by.txt names a default case that fails
under each fault, or has a dash if none does.
"""

from . import batch1, batch2, batch3
from .bug import BUGS

__all__ = ["BUGS", "batch1", "batch2", "batch3"]
