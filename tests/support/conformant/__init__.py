"""The opposite of injected faults: ways in which sound drivers differ. None may raise an alarm.

Section numbers are those of OpenGL 4.6 core. ANGLE's paths are under src/libANGLE, and CTS is VK-GL-CTS.
"""

import importlib
import pkgutil

from .difference import DIFFERENCES

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f".{_module.name}", __name__)  # which registers its classes
