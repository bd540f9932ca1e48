"""The GL calls that each step makes. Importing a topic registers its steps."""

from . import clears, draws, expectations, framebuffers, frames, history, kinds, legacy, transfers, unrelated
