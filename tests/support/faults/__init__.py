"""Driver faults to inject, by topic.

`FAULTS` maps each name to a class for `injected`, and `CAUGHT_BY` to a default case that fails under it.
"""

import importlib
import pkgutil

from .registry import CAUGHT_BY, FAULTS

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f".{_module.name}", __name__)  # which registers its classes
