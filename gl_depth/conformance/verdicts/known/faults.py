"""What an entry in the list says: which drivers have the fault, and exactly what it does."""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.model import FaultModel, Model
from gl_depth.conformance.oracle.reference import Snapshot

from .layers import Interface, Layer, stack
from .releases import Releases

FAULTS: dict[str, Fault] = {}
Play = Iterator[bool]
APPLIES = True
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Drivers(NamedTuple):
    """Patterns for GL_RENDERER and GL_VERSION, and the interfaces `through` which layers above meet it."""

    renderer: str
    version: str = r"\bMesa\b"
    through: tuple[Interface, ...] = ("gl",)


@dataclass(frozen=True, eq=False)
class Fault:
    """Decorates a function, to list a fault under its name.

    The function's docstring says what goes wrong, its first sentence in one line.
    """

    drivers: Drivers
    section: str
    example: str
    releases: Releases
    _: KW_ONLY
    name: str = ""
    text: str = ""
    function: Callable[..., Any] = field(default=lambda *_: ())

    def __call__(self, function: _Function) -> _Function:
        name = function.__name__.replace("_", "-")
        FAULTS[name] = replace(self, name=name, text=inspect.getdoc(function) or "", function=function)
        return function

    @property
    def reason(self) -> str:
        return " ".join(self.text.split())

    @property
    def headline(self) -> str:
        return self.text.partition("\n")[0]

    @property
    def account(self) -> str:
        return f"{self.name}: {self.reason} Confirmed on {self.releases.confirmed}."

    def affects(self, layer: Layer) -> bool:
        renderer, version, through = self.drivers
        absent_in, fixed_in = self.releases.absent_in or (0, 0), self.releases.fixed_in or (9999, 0)
        release = re.search(r"\bMesa (\d+)\.(\d+)", layer.version)
        if release and not absent_in < (int(release[1]), int(release[2])) < fixed_in:
            return False
        is_named = re.search(renderer, layer.renderer, re.IGNORECASE) and re.search(version, layer.version)
        return bool(is_named) and layer.through in (None, *through)

    def seen_in(self, layer: Layer) -> Fault:
        return self


@dataclass(frozen=True, eq=False)
class PlayedFault(Fault, FaultModel):
    """Its function is a generator, which is given the model and each step.

    It yields APPLIES if the fault bears on the step, and until then changes nothing and looks at no pixel.
    After that it does to the model what the driver does, as `FaultModel.play` describes.

    A `hint` picks out a step without which the fault cannot show, if it applies to common steps too.
    `in_vulkan` takes the place of the function, if the Vulkan driver of the same name differs.
    """

    hint: Callable[[Model, s.Step], bool] | None = None
    in_vulkan: Callable[[Model, s.Step], Play] | None = None

    def applies_to(self, model: Model, step: s.Step) -> bool:
        return APPLIES in self.function(model, step)

    def play(self, model: Model, step: s.Step) -> None:
        list(self.function(model, step))

    def may_show(self, snapshots: list[Snapshot]) -> bool:
        """A quick test, which spares most failures a reference result for each known fault."""
        return any(
            (self.hint or self.applies_to)(x.model, step)
            for x in snapshots
            for step in (x.model.display_list if isinstance(x.step, s.CallList) else x.step.parts())
        )

    def seen_in(self, layer: Layer) -> Fault:
        in_vulkan = self.in_vulkan if layer.through == "vulkan" else None
        return replace(self, function=in_vulkan) if in_vulkan else self


@functools.cache
def affecting(renderer: str, version: str) -> tuple[Fault, ...]:
    """The driver's own faults, and those that it passes on from the drivers beneath it."""
    layers = list(stack(Layer(renderer, version)))
    found = ((fault, next(filter(fault.affects, layers), None)) for fault in FAULTS.values())
    return tuple(fault.seen_in(layer) for fault, layer in found if layer)
