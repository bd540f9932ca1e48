"""Puts a wrong or unusual driver between the suite and the real one.

Derive from `Fault` and write gl* methods, or from a class that intercepts a whole family of calls.
"""

from .changes import afterwards, entered
from .clears import Clears, WholeClears
from .draws import Draws
from .entry_points import Real, injected, intercepts
from .fault import Fault, Stateful
from .framebuffers import Attachments, Blits, EverAttached, Invalidations, Passes
from .queries import Queries, ask, at, floats
from .sampling import Lookups
from .shaders import Programs, Rewriting, Switching
from .textures import Textures, Views
from .transfers import Allocations, Copies, Uploads
