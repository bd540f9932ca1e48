"""The suite's own reads are GL calls too: which one a failure came from, and what it is made of."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import START_STENCIL, Case
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.grid import Plane
from gl_depth.conformance.oracle.reads import Read

from .runner import FailingCase, Runner

_PLAIN = (s.ExpectDepth, s.ExpectDepthBy, s.ExpectStencil, s.ExpectStencilBy)
_DEPTH_STATE = (GL.DEPTH_WRITEMASK, GL.DEPTH_FUNC, GL.DEPTH_CLEAR_VALUE, GL.DEPTH_RANGE)


def _read_of(failing: FailingCase) -> Read | None:
    read = failing.read
    return read if read and read.plane != "color" and not read.given else None


def path_of(failing: FailingCase) -> s.ReadPath | None:
    """How the wrong depth or stencil was got out of its framebuffer."""
    if not (read := _read_of(failing)):
        return None
    if read.sample is not None:
        return "sampler"
    is_tested = read.tested or read.mask.bit_count() == 1
    return "copy" if read.after_blit else "test" if is_tested else "direct"


def fixed_path(step: s.Step) -> s.ReadPath | None:
    """The read path that a step insists on."""
    return step.path if isinstance(step, (s.ExpectDepthBy, s.ExpectStencilBy)) else None


def _by(path: s.ReadPath, check: s.ExpectDepth | s.ExpectStencil) -> s.Step:
    if isinstance(check, s.ExpectStencil):
        return s.ExpectStencilBy(rect=check.rect, path=path)
    return s.ExpectDepthBy(rect=check.rect, sampled=path == "sampler", path=path)


def with_its_path(check: s.Step, failing: FailingCase) -> s.Step:
    """A plain read leaves the path to the suite. This one insists on the blit or the search that it took."""
    path = path_of(failing)
    if path in ("copy", "test") and isinstance(check, _PLAIN) and type(check) in _PLAIN:
        return _by(path, check)
    return check


def other_paths(check: s.Step, failing: FailingCase) -> Iterator[s.Step]:
    """Reads that could take the place of `check`, and that would fail on the value which it saw."""
    read, failure = _read_of(failing), failing.result.failure
    if not read or read.border or not isinstance(check, (s.ExpectDepth, s.ExpectStencil)):
        return
    assert failure
    found, image = failing.found, failing.case.target.images[read.framebuffer]
    error = min(abs(found.seen - x) for x in (found.first, found.second))
    for path in s.read_paths_for("depth" if read.plane == "depth" else "stencil", image, failure.driver):
        # A resolve may take any sample, and the coarser paths would let a slight error through.
        is_blind = image.samples and path in ("direct", "copy")
        is_coarse = path in ("copy", "test") and error < 4 * 2.0 ** -min(failure.buffers[0].bits, 16)
        if not (is_blind or is_coarse or (path == path_of(failing) and type(check) in _PLAIN)):
            yield _by(path, check)


def sound_path(shrunk: FailingCase, runner: Runner) -> s.ReadPath | None:
    """Another read path that finds the buffer right, and that would have failed on the value seen."""
    *steps, check = shrunk.case.steps or [s.ExpectError(None)]
    # A draw that goes astray may be followed there by the draws that probe.
    draws = any(isinstance(x, s.Draw) for x in shrunk.case.every_step())
    others = (x for x in other_paths(check, shrunk) if not (draws and fixed_path(x) == "test"))
    return next((fixed_path(x) for x in others if runner.passes(shrunk.with_steps(*steps, x), shrunk)), None)


def is_unreadable(failing: FailingCase, plane: Plane, runner: Runner) -> bool:
    """Whether on its framebuffer a read is wrong after a plain clear, and after a plain draw too."""
    values = s.ClearDepth(0.3), s.ClearColor(s.GREEN), s.ClearStencil(START_STENCIL)
    tests = s.Enable(GL.DEPTH_TEST), s.DepthFunc(GL.ALWAYS), s.Enable(GL.STENCIL_TEST)
    marks = s.StencilFunc(GL.ALWAYS, START_STENCIL, 0xFF), s.StencilOp(GL.KEEP, GL.KEEP, GL.REPLACE)
    check: s.Step = {"depth": s.ExpectDepth, "color": s.ExpectColor, "stencil": s.ExpectStencil}[plane]()
    if (read := _read_of(failing)) and read.plane == plane:
        check = next(filter(fixed_path, failing.case.steps), check)
    writes = (*values, s.Clear(s.EVERYTHING), check), (*tests, *marks, s.Draw(0.3), check)
    case = replace(failing.case, audited=False, untouched=False)
    return bool(failing.read) and any(
        all(runner.run(replace(case, target=target, steps=x)).is_unexcused for x in writes)
        for target in (case.target, failing.failing_target)
    )


def parts_of(shrunk: FailingCase) -> Iterator[Case]:
    """Cases that make, as steps of their own, the binds, blits and draws that are hidden in this one.

    Wrong state may be all that is behind a wrong pixel, so they ask for that first.
    """
    case, path = shrunk.case, path_of(shrunk)
    for name in (x for x in _DEPTH_STATE if shrunk.read and any(x in y.sets() for y in case.steps)):
        yield shrunk.with_steps(*case.steps[:-1], s.ExpectState(name))
    if not path or not case.steps:
        return
    *steps, check = case.steps
    target = case.target
    plain = s.ExpectStencil() if isinstance(check, s.ExpectStencil) else s.ExpectDepth()
    pair = replace(target, other=target.other or target.format, other_samples=0 if target.samples else None)
    is_named = bool(fixed_path(check))

    # Where the suite reads directly, so that these do not fail through the very read that is in doubt.
    directly = replace(case, api="core", target=replace(pair, samples=0, other_samples=None))
    if path != "direct":
        yield replace(directly, steps=(*steps, s.Bind(len(pair.images) - 1), s.Bind(0), plain))
    if path == "sampler":
        drawn = (*steps, s.Draw(0.5), s.ExpectColor())
        yield replace(case, target=replace(target, format=None, storage="renderbuffer"), steps=drawn)
    if path == "copy" or any(x.hides_blit for x in steps):
        start = steps if is_named else [s.ClearDepth(0.25), s.ClearStencil(1), s.Clear(s.EVERYTHING)]
        blit = s.Blit(target.whole, bits=s.STENCIL if isinstance(check, s.ExpectStencil) else s.DEPTH)
        where = replace(case, target=pair) if is_named else directly
        for storage, color in product(dict.fromkeys((Target.storage, target.storage)), (True, False)):
            both = replace(where.target, storage=storage, color=color)
            yield replace(where, target=both, steps=(*start, s.Bind(len(both.images) - 1), blit, plain))
    if is_named and path == "copy" and case.api == "es":  # which can only sample its copy
        texture = replace(target, storage="texture", samples=0)
        yield replace(case, target=texture, steps=(*steps, s.ExpectDepth(sampled=True)))
    if any(fixed_path(x) == "test" for x in case.steps):
        state = (
            s.Enable(GL.DEPTH_TEST),
            s.DepthFunc(GL.LEQUAL),
            s.DepthMask(False),
            s.Bind(0),
            s.Clear(s.COLOR),
        )
        start = [s.ClearDepth(0.5), s.Clear(s.EVERYTHING)]
        yield replace(case, steps=(*start, s.Draw(0.25)), audited=True)
        for z in (0.125, 0.875):
            yield replace(case, steps=(*start, *state, s.Draw(z, shader="writes-depth")), audited=True)
        yield replace(directly, steps=(*start, *state, s.Blit(target.whole, bits=s.COLOR)), audited=True)
