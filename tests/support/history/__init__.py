"""Faults modelled on real drivers' bugs.

Batches 1 to 3 each hold 32 fixes drawn at random from Mesa's history. Later ones each hold 20 bugs of closed
drivers, as other projects describe them; where a source names no symptom, the fault has a plausible one.
A language model that had not seen the cases wrote each batch. caught_by.txt names a default case that fails
under each fault, or has a dash if none does.
"""

from . import batch1, batch2, batch3, batch4, batch5, batch6, batch7, batch8
from .bug import BUGS

__all__ = ["BUGS", "batch1", "batch2", "batch3", "batch4", "batch5", "batch6", "batch7", "batch8"]
