"""The driver faults that a stand-alone reproducer has confirmed, each with its symptom.

The entries are in drivers/. faults.py, crashes.py and signatures.py define the kinds of entry.
"""

from . import drivers, withdrawn
from .faults import FAULTS, Fault, PlayedFault, affecting

__all__ = ["FAULTS", "Fault", "PlayedFault", "affecting", "drivers", "withdrawn"]
