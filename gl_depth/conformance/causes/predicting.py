"""Asks the oracle what the wrong pixel of a failure would hold after other steps, or on another target."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.oracle.model import Tolerance
from gl_depth.conformance.oracle.reads import Read, allowed
from gl_depth.conformance.oracle.reference import reference_result
from gl_depth.conformance.verdicts.comparison import wrong_pixels
from gl_depth.conformance.verdicts.symptoms import CLOSE

from .runner import FailingCase


def bounds(failing: FailingCase, case: Case) -> tuple[float, float] | None:
    """What `case` may leave at that pixel, as a Difference has it. None if it has no such pixel."""
    failure, read = failing.result.failure, failing.read
    assert failure
    assert read
    buffers = failure.buffers
    if case.target != failing.case.target:
        buffers = tuple(x.buffer for x in case.target.images)
    if case.api == "es" or case.target.samples:
        read = read._replace(after_blit=read.sample is None)
    ended = replace(case, steps=(*case.steps, s.ExpectEverything()), audited=False)
    model = reference_result(ended, buffers, Tolerance.of(case, failure.driver))[-1].model
    if read.framebuffer >= len(buffers) or model.grids[read.framebuffer].whole.intersect(read.rect).is_empty:
        return None
    first, second = allowed(read, model)
    return first.item(), second.item()


def _rules_out(read: Read, found: tuple[float, float], seen: float) -> bool:
    return bool(wrong_pixels(read.plane, np.array(found[0]), np.array(found[1]), np.array(seen)))


def predicts(failing: FailingCase, case: Case) -> bool:
    """Whether `case` must leave the very value that was seen."""
    if not ((read := failing.read) and (found := bounds(failing, case))):
        return False
    _, _, right, known, seen = failing.found
    if read.plane == "depth":
        is_narrow = found[1] - found[0] < 4 * CLOSE
    else:
        is_narrow = not (int(right) ^ int(seen)) & int(known) & ~int(found[1])  # each wrong bit is predicted
    return is_narrow and not _rules_out(read, found, seen)


def could_show(failing: FailingCase, case: Case) -> bool:
    """Whether `case` would fail on the value that was seen. If not, its passing says nothing."""
    if not ((read := failing.read) and (found := bounds(failing, case))):
        return True
    return _rules_out(read, found, failing.found.seen)
