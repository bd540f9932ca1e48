"""Sets aside the app's pack state, so that a read puts plain rows into our memory."""

from __future__ import annotations

from .enums import GL
from .features import Feature
from .loader import native
from .overrides import Overrides
from .queries import floats


def pack_tightly(overrides: Overrides) -> None:
    driver = overrides.driver
    if driver.has(Feature.PACK_BUFFERS) or driver.has_extension("NV_pixel_buffer_object"):
        overrides.set(GL.PIXEL_PACK_BUFFER_BINDING, 0, native.glBindBuffer, GL.PIXEL_PACK_BUFFER)
    overrides.set(GL.PACK_ALIGNMENT, 4, native.glPixelStorei, GL.PACK_ALIGNMENT)
    has_rows = not driver.is_es2 or driver.has_extension("NV_pack_subimage")
    zeroed = [GL.PACK_ROW_LENGTH, GL.PACK_SKIP_ROWS, GL.PACK_SKIP_PIXELS] * has_rows
    if driver.api != "es":
        zeroed.append(GL.PACK_SWAP_BYTES)
    if driver.has_extension("MESA_pack_invert"):
        zeroed.append(GL.PACK_INVERT_MESA)
    if driver.has_extension("ANGLE_pack_reverse_row_order"):
        zeroed.append(GL.PACK_REVERSE_ROW_ORDER_ANGLE)
    for pname in zeroed:
        overrides.set(pname, 0, native.glPixelStorei, pname)
    if driver.api == "compat":
        for pname, neutral in ((GL.DEPTH_SCALE, 1.0), (GL.DEPTH_BIAS, 0.0)):
            if (before := floats(pname, 1)[0]) != neutral:
                overrides.callback(native.glPixelTransferf, pname, before)
                native.glPixelTransferf(pname, neutral)
