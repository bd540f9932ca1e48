"""Generated cases, in which every value of each feature meets every value of every other."""

from .draw import DRAW
from .family import Family
from .transfer import TRANSFER

FAMILIES: dict[str, Family] = {family.name: family for family in (DRAW, TRANSFER)}
