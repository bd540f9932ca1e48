"""Names that are no longer given to any result. Stored reports still have them."""

from __future__ import annotations

from .faults import Drivers, Fault
from .releases import MESA_20_TO_26, MESA_22_AND_26, MESA_22_TO_26

NO_DRIVER = Drivers(r"(?!)")


@Fault(NO_DRIVER, "", "", MESA_20_TO_26)
def mesa_scaled_pixels_round() -> None:
    """glDrawPixels rounds GL_UNSIGNED_SHORT depth to 16 bits after GL_DEPTH_SCALE and GL_DEPTH_BIAS.
    That is within what section 2.3.4.1 allows those two operations."""


@Fault(NO_DRIVER, "", "", MESA_22_AND_26)
def softpipe_partial_clear_falls_short() -> None:
    """A scissored or masked clear of a fixed-point buffer can store one step less than it should.
    That is within the tolerance of a clear that is drawn."""


@Fault(NO_DRIVER, "", "", MESA_22_TO_26)
def zink_empty_polygon_edges_at_zero() -> None:
    """Under glPolygonMode(GL_LINE), the edges of a polygon with no area are drawn at depth 0.
    It is llvmpipe-empty-outline-gets-zero, seen through zink."""
