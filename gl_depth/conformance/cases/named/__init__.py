"""The named cases. Importing a module registers its cases, and they run in this order."""

from importlib import import_module

_MODULES = """
    blit clear context texture_writes errors frame legacy attributes mask order pairs history
    precision range read sampling entry_points test transfer workarounds
"""
for _name in _MODULES.split():
    import_module(f".{_name}", __name__)
