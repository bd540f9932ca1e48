"""The driver faults that a stand-alone reproducer has confirmed, each with its symptom."""

from . import angle, deaths, llvmpipe, mesa, softpipe, virgl, zink
from .faults import FAULTS, Fault, affecting

__all__ = ["FAULTS", "Fault", "affecting", "angle", "deaths", "llvmpipe", "mesa", "softpipe", "virgl", "zink"]
