"""The GL calls that each step makes. Importing a topic registers its steps."""

from . import (
    bystanders,
    clears,
    draws,
    expectations,
    framebuffers,
    frames,
    homes,
    legacy,
    pasts,
    state,
    transfers,
)
