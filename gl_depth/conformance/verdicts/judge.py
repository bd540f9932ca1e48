"""Decides what a mismatch means: advice, a known fault's symptom, or a failure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, product

from gl_depth._driver.features import Driver
from gl_depth._driver.formats import DepthBuffer
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.oracle.model import Model, Tolerance
from gl_depth.conformance.oracle.reference import Snapshot, reference_result

from . import known
from .comparison import Mismatch


class Judge:
    """Holds one case to the narrowest tolerance that explains all it has seen.

    A wider one is tried on the same observation, never on a second run, and the case then goes on under
    it. So an excuse covers its own wrong values and no others.
    """

    def __init__(self, case: Case, driver: Driver, buffers: tuple[DepthBuffer, ...]) -> None:
        self._case, self._buffers = case, buffers
        self._driver = driver
        self.tolerance = Tolerance.of(case, driver)
        self.snapshots = self._allowed = self._reference_result(self.tolerance)
        self.excused: tuple[Snapshot, Mismatch] | None = None

    def _reference_result(self, tolerance: Tolerance) -> list[Snapshot]:
        return reference_result(self._case, self._buffers, tolerance)

    def model_at(self, snapshot: Snapshot) -> Model:
        return self._allowed[snapshot.index].model

    def check_observation(self, snapshot: Snapshot, check: Callable[[Model], None]) -> None:
        """`check` compares something observed at `snapshot` with a model, and raises Mismatch."""
        try:
            check(self.model_at(snapshot))
            return
        except Mismatch as error:
            mismatch = unexplained = error
        for wider in self._wider(snapshot):
            snapshots = self._reference_result(wider)
            try:
                check(snapshots[snapshot.index].model)
            except Mismatch as error:
                unexplained = error
                if wider.symptoms == self.tolerance.symptoms:
                    mismatch = error  # quote what the specification allows, not the strict bound
                continue
            if self.excused is None or (wider.symptoms and not self.tolerance.symptoms):
                self.excused = snapshot, mismatch
            self.tolerance, self._allowed = wider, snapshots
            return
        raise unexplained  # a pixel that no known fault accounts for

    def _wider(self, snapshot: Snapshot) -> Iterator[Tolerance]:
        now, so_far = self.tolerance, self.snapshots[: snapshot.index + 1]
        if now.strict:
            yield replace(now, strict=False)
        suspects = [
            fault
            for fault in known.affecting(self._driver.renderer, self._driver.version)
            if isinstance(fault, known.PlayedFault) and fault not in now.symptoms and fault.may_show(so_far)
        ]
        # Faults that replace a result, and do not just widen it, may exclude each other.
        few = (added for count in (1, 2) for added in combinations(suspects, count))
        for added in (*few, *([tuple(suspects)] if len(suspects) > 2 else [])):
            yield replace(now, strict=False, symptoms=now.symptoms + added)
        rare = []
        if not now.rounds_after_pass and any(x.bits and not x.is_float for x in self._buffers):
            rare.append(replace(now, rounds_after_pass=True))
        if not now.samples_on_edges and any(image.samples for image in self._case.target.images):
            rare += [replace(x, samples_on_edges=True) for x in (now, *rare)]
        for tolerance, added in product(rare, dict.fromkeys([(), tuple(suspects)])):
            yield replace(tolerance, strict=False, symptoms=now.symptoms + added)
