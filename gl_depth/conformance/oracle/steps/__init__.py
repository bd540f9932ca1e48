"""What each step does to the model. Importing a topic registers its steps."""

from . import clears, draws, framebuffers, frames, history, legacy, state, transfers
