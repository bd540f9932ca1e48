"""Finds where a failure shows, by varying one thing about its case at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from gl_depth._driver.enums import GL
from gl_depth._driver.features import APIS
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.entry_points import ENTRY_POINT_VARIANTS
from gl_depth.conformance.language.target import DEFAULT_SIZE, Image, Storage, Target

from .predicting import could_show
from .reads import is_unreadable
from .runner import FailingCase, Runner
from .wording import listed

_STORAGES: tuple[Storage, ...] = ("renderbuffer", "texture", "mip", "layer", "face", "layered", "window")
_ALIKE: dict[str, str] = {
    "immutable": "texture",
    "mip-layer": "layer",
    "last-layer": "layer",
    "rectangle": "texture",
    "cube-array": "layer",
}
_PLACES = {
    "renderbuffer": "renderbuffers",
    "texture": "textures",
    "mip": "mip levels",
    "layer": "array layers",
    "face": "cube faces",
    "layered": "layered attachments",
    "window": "windows",
}


@dataclass
class Conditions:
    """For each trait, the values with which the failure showed, those with which the same steps passed,
    and those that were tried but told nothing."""

    shows: dict[str, list[Any]] = field(default_factory=dict)
    hides: dict[str, list[Any]] = field(default_factory=dict)
    unclear: set[str] = field(default_factory=set)

    def allow(self, case: Case) -> bool:
        """Whether `case` has a framebuffer that does not contradict them."""
        return any(
            all(value not in self.hides.get(name, ()) for name, value in _traits(case, image).items())
            for image in case.target.images or (None,)
        )

    @property
    def key(self) -> list[object]:
        """What the experiments ruled out. Where it shows depends on which cases were in the run."""
        hidden = sorted((name, repr(value)) for name, values in self.hides.items() for value in values)
        return [*hidden, *(self.shows["entry_points"][:1] if self.hides.get("entry_points") else ())]

    def __str__(self) -> str:
        limits = [
            _limit(name, self.shows[name], hidden, name not in self.unclear)
            for name, hidden in self.hides.items()
            if hidden
        ]
        return ", ".join(limits)


def _traits(case: Case, image: Image | None) -> dict[str, Any]:
    if image is None:
        return {"api": case.api, "entry_points": case.target.entry_points}
    return {
        "api": case.api,
        "format": image.format,
        "storage": _ALIKE.get(image.storage, image.storage),
        "multisampled": image.samples > 0,
        "color": case.target.color,
        "size": case.target.size,
        "entry_points": case.target.entry_points,
    }


def _limit(name: str, shown: list[Any], hidden: list[Any], is_clear: bool) -> str:
    if name == "multisampled":
        return "only with multisampling" if shown[0] else "not with multisampling"
    if name == "color":
        return "only with a colour buffer" if shown[0] else "only with no colour buffer"
    if name == "entry_points":
        phrases = [ENTRY_POINT_VARIANTS[x].phrase for x in shown]
        return f"with {listed(phrases, 'or')} but not with the usual calls"
    if name == "size":
        return "at {} x {} but not {} x {}".format(*shown[0], *hidden[0])
    word = "in" if name == "storage" else "on"

    def names(values: list[Any], joint: str) -> str:
        words = [_PLACES[x] if name == "storage" else str(x or "no depth buffer") for x in values]
        return f"{word} {listed(sorted(words), joint)}"

    if len(shown) > len(hidden):
        return f"not {names(hidden, 'or')}"
    return (
        f"only {names(shown, 'and')}" if is_clear else f"{names(shown, 'and')} but not {names(hidden, 'or')}"
    )


def _variations(target: Target) -> Iterator[Target]:
    if not target.images or not target.format:
        return
    for format in FORMATS:
        yield replace(target, format=format, other=format if target.other == target.format else target.other)
    for storage in _STORAGES:
        if storage in ("renderbuffer", "texture", "window") or not target.samples:
            size = (max(target.size),) * 2 if storage == "face" else target.size
            if storage != "window" or (max(size) <= 64 and target.color):
                yield replace(target, storage=storage, size=size, color=target.color and storage != "layered")
    if target.storage in ("renderbuffer", "texture", "window", "layer"):
        yield replace(target, samples=0 if target.samples else 4)
    if target.storage not in ("window", "layered"):
        yield replace(target, color=not target.color)
    if target.storage not in ("window", "face"):
        yield replace(target, size=(136, 72) if target.size == DEFAULT_SIZE else DEFAULT_SIZE)


def _moved_to(target: Target, case: Case) -> Case:
    """An offset keeps its size, since a finer format's units would hide what is wrong with it."""
    before, after = (
        24 if not x or FORMATS[x].buffer.is_float else FORMATS[x].buffer.bits
        for x in (case.target.format, target.format)
    )
    steps = (
        replace(x, units=x.units * 2.0 ** (after - before)) if isinstance(x, s.PolygonOffset) else x
        for x in case.steps
    )
    return replace(case, target=target, steps=tuple(steps))


def conditions_of(failing: FailingCase, runner: Runner, whatever_wrote: bool) -> Conditions:
    """With `whatever_wrote`, it shows only where a plain clear and a plain draw both read back wrong."""
    case, read = failing.case, failing.read
    # A separate framebuffer of the same format changes along with the first, in all but its storage.
    target, place = case.target, read.framebuffer if read else 0
    is_twin = place == 1 and target.other == target.format and target.storage in ("renderbuffer", "texture")
    is_elsewhere = read and ((place and not is_twin) or read.given)
    varied = [x for x in _variations(target) if not is_twin or x.storage == target.storage]
    own = _traits(case, None if is_elsewhere else next(iter(case.target.images), None))
    found = Conditions({name: [value] for name, value in own.items()}, {name: [] for name in own})
    for other in [
        *(replace(case, api=api) for api in APIS),
        replace(case, target=replace(case.target, entry_points="plain")),
        *(_moved_to(x, case) for x in varied if not is_elsewhere),
    ]:
        traits = _traits(other, None if is_elsewhere else next(iter(other.target.images), None))
        name = next((name for name in own if traits[name] != own[name]), None)
        if name is None:
            continue
        result = runner.run(other) if _fits(other) else None
        shown = result and runner.alike(failing, other)
        if shown and not (read and whatever_wrote and not is_unreadable(shown, read.plane, runner)):
            found.shows[name].append(traits[name])
        elif result and result.status == "pass" and _differs_in_more(failing, other):
            found.unclear.add(name)
        elif (
            result
            and result.status == "pass"
            and could_show(failing, other)
            and runner.passes(other, failing)
        ):
            found.hides[name].append(traits[name])
        elif not result or result.status != "skip" or (other.api not in other.apis and name == "api"):
            found.unclear.add(name)
    return found


def _differs_in_more(failing: FailingCase, other: Case) -> bool:
    """Whether the one change brings others with it, so that a pass could be their doing."""
    case, read = failing.case, failing.read
    before, after = case.target, other.target
    steps = list(case.every_step())
    state = {name for x in steps for name in x.sets()}
    if (case.api == "es") != (other.api == "es"):  # which reads, sets up and counts by other calls
        return (read.after_blit or not before.color) if read else failing.symptom.check == "count"
    if before.size != after.size:
        return any(x.resizes for x in steps) or (GL.SCISSOR_BOX in state and before.size > after.size)
    if before.storage != after.storage:  # the other framebuffers of a layered one are parts of itself
        return after.storage == "layered" and any(isinstance(x, (s.Bind, s.Blit)) for x in steps)
    if not (before.format and after.format) or before.format == after.format:
        return False
    if not failing.result.difference:  # nothing is asked of the size of a format that GL does not require
        return not after.images[0].is_required_format
    is_float = {FORMATS[x].buffer.is_float for x in (before.format, after.format)}
    return len(is_float) > 1 and GL.POLYGON_OFFSET_UNITS in state and failing.symptom.manner == "inexact"


def _fits(case: Case) -> bool:
    """Whether the target has what the steps work on. A pass without it would say nothing."""
    images = case.target.images
    return not images or all(
        x.fits(case.target)
        and (x.applies(images[0], images[1 % len(images)]) or x.applies(images[-1], images[0]))
        for x in case.steps
    )
