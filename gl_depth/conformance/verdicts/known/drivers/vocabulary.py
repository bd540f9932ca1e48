"""What the files of entries share: the language, the model, and the kinds of entry with their parts."""

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import Image, Rect, Target
from gl_depth.conformance.oracle import raster
from gl_depth.conformance.oracle.grid import ALL_BITS, FIELDS, Grid, forget, write_bits, write_depth
from gl_depth.conformance.oracle.model import Model
from gl_depth.conformance.oracle.precision import ROUNDING, Bounds, Precision, as_float32
from gl_depth.conformance.oracle.steps.clears import Clearing, cleared_cells, clearing
from gl_depth.conformance.verdicts.known.crashes import CrashFault
from gl_depth.conformance.verdicts.known.effects import *
from gl_depth.conformance.verdicts.known.faults import APPLIES, Drivers, Play, PlayedFault
from gl_depth.conformance.verdicts.known.releases import *
from gl_depth.conformance.verdicts.known.signatures import SignatureFault, raised, read_that_gave
from gl_depth.conformance.verdicts.results import Result
