"""Finds where a failure shows, by varying one thing about its case at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from gl_depth._driver.features import APIS
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.target import DEFAULT_SIZE, Image, Storage, Target

from .bench import Bench, Specimen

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
    """For each trait, the values under which the failure showed, and those under which it did not."""

    shows: dict[str, list[Any]] = field(default_factory=dict)
    hides: dict[str, list[Any]] = field(default_factory=dict)

    def admit(self, case: Case) -> bool:
        images: Sequence[Image | None] = case.target.images or (None,)
        return any(
            all(value not in self.hides.get(name, ()) for name, value in _traits(case, x).items())
            for x in images
        )

    def widen(self, case: Case) -> None:
        """Take in another case in which it showed."""
        for name, value in _traits(case, next(iter(case.target.images), None)).items():
            if value in self.hides.get(name, ()):
                self.hides[name].remove(value)
                self.shows[name].append(value)

    def __str__(self) -> str:
        limits = [_limit(name, self.shows[name], hidden) for name, hidden in self.hides.items() if hidden]
        general = [
            word
            for name, word in (("format", "format"), ("api", "API"))
            if len(self.shows.get(name, ())) > 1 and not self.hides[name]
        ]
        parts = [f"only {', '.join(limits)}"] if limits else []
        return ", ".join(parts + ([f"on every {' and '.join(general)}"] if general else []))


def _traits(case: Case, image: Image | None) -> dict[str, Any]:
    if image is None:
        return {"api": case.api}
    return {
        "api": case.api,
        "format": image.format,
        "storage": _ALIKE.get(image.storage, image.storage),
        "multisampled": image.samples > 0,
        "color": case.target.color,
        "size": case.target.size,
    }


def _limit(name: str, shown: list[Any], hidden: list[Any]) -> str:
    if name == "multisampled":
        return "with multisampling" if shown[0] else "without multisampling"
    if name == "color":
        return "with a colour buffer" if shown[0] else "with no colour buffer"
    if name == "storage":
        names = [_PLACES[x] for x in (hidden if len(hidden) < len(shown) else shown)]
        return f"{'outside' if len(hidden) < len(shown) else 'in'} {_listed(names)}"
    if name == "size":
        return "at {} (not {})".format(
            *(_listed(["{} x {}".format(*size) for size in x]) for x in (shown, hidden))
        )
    return f"on {_listed([str(x or 'no depth buffer') for x in shown])}"


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _variations(target: Target) -> Iterator[Target]:
    if not target.images or not target.format:
        return
    is_plain = target.storage in ("renderbuffer", "texture", "window")
    for format in FORMATS:
        yield replace(target, format=format, other=format if target.other == target.format else target.other)
    for storage in _STORAGES:
        if storage in ("renderbuffer", "texture", "window") or not target.samples:
            size = (max(target.size),) * 2 if storage == "face" else target.size
            if storage != "window" or (max(size) <= 64 and target.color):
                yield replace(target, storage=storage, size=size, color=target.color and storage != "layered")
    if is_plain:
        yield replace(target, samples=0 if target.samples else 4)
    if target.storage not in ("window", "layered"):
        yield replace(target, color=not target.color)
    if target.storage not in ("window", "face"):
        yield replace(target, size=(136, 72) if target.size == DEFAULT_SIZE else DEFAULT_SIZE)


def conditions_of(specimen: Specimen, bench: Bench) -> Conditions:
    case = specimen.case
    own = _traits(case, next(iter(case.target.images), None))
    found = Conditions({name: [value] for name, value in own.items()}, {name: [] for name in own})
    for other in [
        *(replace(case, api=api) for api in APIS),
        *(replace(case, target=x) for x in _variations(case.target)),
    ]:
        traits = _traits(other, next(iter(other.target.images), None))
        name = next((name for name in own if traits[name] != own[name]), None)
        if name is None or other.api not in other.apis or bench.budget <= 0 or not _is_whole(other):
            continue
        result = bench.run(other)
        if Specimen(other, result).symptom == specimen.symptom:
            found.shows[name].append(traits[name])
        elif result.status == "pass" or (result.status == "fail" and not result.breaks_the_rules):
            found.hides[name].append(traits[name])
    return found


def _is_whole(case: Case) -> bool:
    """Whether the target has what the steps work on. A pass without it would say nothing."""
    images = case.target.images
    for step in case.steps if images else ():
        if not step.applies(images[0], images[1 % len(images)]) and not step.applies(images[-1], images[0]):
            return False
        if (isinstance(step, s.ExpectColor) and not case.target.color) or (
            isinstance(step, s.ExpectStencil) and not images[0].has_stencil
        ):
            return False
        if isinstance(step, s.Bind) and step.framebuffer >= len(images):
            return False
    return True
