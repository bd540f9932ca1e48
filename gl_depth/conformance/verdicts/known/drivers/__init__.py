"""The entries, by driver. Importing a file lists its faults.

The order matters: when either of two faults would explain a result, the one listed first gets the blame.
"""

# ruff: noqa: F401, I001
from . import angle, zink, mesa, mesa_pixels, softpipe, llvmpipe, virgl, zink_deferred_clears, gpus
