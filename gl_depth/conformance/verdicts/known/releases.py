"""The releases on which a fault was confirmed. Most are among four of Mesa's."""

from __future__ import annotations

from typing import NamedTuple


class Releases(NamedTuple):
    """`absent_in` and `fixed_in` are the nearest Mesa releases, before and after, that are free of it."""

    confirmed: str
    absent_in: tuple[int, int] | None = None
    fixed_in: tuple[int, int] | None = None


MESA_20_TO_26 = Releases("Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6")
MESA_22_TO_26 = Releases("Mesa 22.3.6, 25.0.7 and 26.2.6")
MESA_20_22_AND_26 = Releases("Mesa 20.3.5, 22.3.6 and 26.2.6")
MESA_22_AND_26 = Releases("Mesa 22.3.6 and 26.2.6")
MESA_25_AND_26 = Releases("Mesa 25.0.7 and 26.2.6")
MESA_26 = Releases("Mesa 26.2.6")
NEW_IN_MESA_25 = Releases("Mesa 25.0.7 and 26.2.6", absent_in=(22, 3))
NEW_IN_MESA_26 = Releases("Mesa 26.2.6", absent_in=(25, 0))
ONLY_MESA_25 = Releases("Mesa 25.0.7", absent_in=(22, 3), fixed_in=(26, 2))
UNTIL_MESA_20 = Releases("Mesa 20.3.5", fixed_in=(22, 3))
UNTIL_MESA_22 = Releases("Mesa 22.3.6", fixed_in=(25, 0))
UNTIL_MESA_25 = Releases("Mesa 25.0.7", fixed_in=(26, 2))
