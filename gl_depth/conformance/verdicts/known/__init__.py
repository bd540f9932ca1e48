"""The driver faults that a stand-alone reproducer has confirmed, each with its symptom.

The entries are in drivers/. faults.py, deaths.py and refusals.py define the kinds of entry.
"""

from . import drivers, withdrawn
from .faults import FAULTS, Fault, affecting

__all__ = ["FAULTS", "Fault", "affecting", "drivers", "withdrawn"]
