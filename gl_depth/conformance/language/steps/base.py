"""What every step has, and the colours and bitfields that steps share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, ClassVar

from gl_depth._driver.enums import GL
from gl_depth._driver.enums import Bit as Bit
from gl_depth._driver.features import APIS, Api, Feature
from gl_depth.conformance.language.target import Image, Rect, Target

Color = tuple[int, int, int, int]  # each channel 0 or 1, which neither dithering nor rounding can change
State = dict[GL, tuple[float, ...]]
RED: Color = (1, 0, 0, 0)
GREEN: Color = (0, 1, 0, 1)
BLUE: Color = (0, 0, 1, 1)
PLAIN_DEPTHS = (0.25, 0.75, 0.5)
PLAIN_DRAW = "glDrawArrays"
# Fields that say where, or with which value. Cases that differ only in these do the same thing.
_INCIDENTAL = {"framebuffer", "context", "size", "rect", "shift", "steps", "only", "reference", "error"}
_INCIDENTAL |= {"z", "depth", "color", "value", "count"}


class Bits(int):
    """A GL bitfield that prints as C spells it."""

    def __or__(self, other: int) -> Bits:
        return Bits(int(self) | other)

    @property
    def members(self) -> list[Bit]:
        members = [bit for bit in Bit if self & bit]
        return members if sum(members) == self else []

    def __repr__(self) -> str:
        return " | ".join(map(repr, self.members)) or hex(self)


DEPTH, STENCIL, COLOR = Bits(Bit.DEPTH_BUFFER_BIT), Bits(Bit.STENCIL_BUFFER_BIT), Bits(Bit.COLOR_BUFFER_BIT)
EVERYTHING = DEPTH | STENCIL | COLOR


def apis_of(needs: Iterable[Feature]) -> frozenset[Api]:
    return frozenset(APIS).intersection(*(feature.value.apis for feature in needs))


def phrase(*words: object) -> str:
    return " ".join(str(word) for word in words if word)


def as_code(function: str, *arguments: Any) -> str:
    def formatted(value: Any) -> str:
        if isinstance(value, bool):
            return "GL_TRUE" if value else "GL_FALSE"
        return f"{value:.8g}" if isinstance(value, float) else repr(value)

    return f"{function}({', '.join(map(formatted, arguments))})"


def small_parts(rect: Rect) -> list[Rect]:
    """For a step whose program would list each pixel of `rect`."""
    return [rect.intersect(Rect(rect.x, rect.y, side, side)) for side in (1, 3, 6) if side < max(rect[2:])]


@dataclass(frozen=True)
class Step:
    """A step needs a `function` or words, which name it. The rest has defaults that suit most steps."""

    wording: ClassVar[str] = ""  # its words, where they are fixed but for fields in braces
    requires: ClassVar[tuple[Feature, ...]] = ()  # whatever its fields hold
    needs_framebuffer: ClassVar[bool] = True
    writes_pixels: ClassVar[bool] = True
    is_depth_tested: ClassVar[bool] = False
    binds_framebuffer: ClassVar[bool] = False  # on its way, which may be all that matters about it
    is_copy: ClassVar[bool] = False  # from the next framebuffer
    resizes: ClassVar[bool] = False

    def needs(self) -> set[Feature]:
        return set(self.requires)

    def needs_on(self, target: Target) -> set[Feature]:
        return self.needs()

    def applies(self, bound: Image, source: Image) -> bool:
        """Whether GL allows it on the bound framebuffer, with `source` the next one. If not it is left out,
        so that any steps make a valid case on any target."""
        return True

    def fits(self, target: Target) -> bool:
        """Whether the target has what it works on. If not, it checks nothing there."""
        return True

    @property
    def is_possible(self) -> bool:
        """Whether GL has a way to do all that it asks at once."""
        return True

    @property
    def hides_blit(self) -> bool:
        """Whether playback makes a blit for it that no step shows."""
        return False

    def parts(self) -> tuple[Step, ...]:
        return (self,)

    def sets(self) -> State:
        """The state that it changes, as glGet should then report it."""
        return {}

    def depths(self) -> dict[str, float]:
        """The depths that it writes or sets, by field."""
        return {name: value for name, value in vars(self).items() if name in ("z", "depth", "near", "far")}

    @property
    def function(self) -> str:
        """The GL function that does its work, if one does."""
        return ""

    def words(self) -> str:
        """What follows the function in its label. They give no depth or place, which other cases change."""
        return self.wording.format_map(vars(self))

    def label(self, function: str = "") -> str:
        """Its name in a sentence, with `function` if that was called in place of its own."""
        own = "a draw" if self.function == PLAIN_DRAW else self.function
        return phrase(own and (function or own), self.words())

    def code(self) -> str:
        """One line of a program. Where it takes many calls, the one that matters and some words."""
        depths = (f"at depth {x:.8g}" for x in self.depths().values())
        return ", ".join(filter(None, (self.label(self.function), phrase(*depths, self._place()))))

    def _place(self) -> str:
        rect = vars(self).get("rect")
        return "over {2} x {3} at ({0}, {1})".format(*rect) if rect else ""

    def traits(self) -> set[object]:
        """What is unusual about it. A step of its class with these traits, or more, does what it does."""
        found: set[object] = set()
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Bits):
                found |= set(value.members)
            elif value != field.default and isinstance(value, (str, GL)):
                found.add((field.name, value))
            elif value != field.default and field.name not in _INCIDENTAL:
                found.add(field.name)
        return found

    def simpler(self) -> list[Steps]:
        """Other steps that could stand in for it in a shrunk case, simplest first.

        None may write by another function, which would only hide the fault.
        """
        return []

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        """What to try in each field while shrinking: its default, or for a depth the plain ones."""
        values = {x.name: [] if x.default is MISSING else [x.default] for x in fields(self)}
        for name in ("z", "depth"):
            if values.get(name) == [] and getattr(self, name) not in PLAIN_DEPTHS:
                values[name] = list(PLAIN_DEPTHS)
        return values

    def __str__(self) -> str:
        shown, by_name = [], False
        for field in fields(self):
            value = getattr(self, field.name)
            if value == field.default:
                by_name = True
            elif field.name == "steps":
                shown.append(", ".join(map(str, value)))
            else:
                shown.append(f"{field.name}={value!r}" if by_name else repr(value))
        return f"{type(self).__name__}({', '.join(shown)})"


Steps = list[Step]


class Group(Step):
    """Has other steps inside it. With a `preposition`, it is named after the last of them."""

    steps: tuple[Step, ...]
    preposition: ClassVar[str] = ""

    def parts(self) -> tuple[Step, ...]:
        return self, *self.steps

    def label(self, function: str = "") -> str:
        if self.preposition and self.steps:
            return phrase(self.steps[-1].label(function), self.preposition, self.words())
        return super().label(function)

    def code(self) -> str:
        inner = "; ".join(x.code() for x in self.steps)
        return phrase(self.preposition, self.function, self.words(), "{", inner, "}")

    def simpler(self) -> list[Steps]:
        options = [list(self.steps)] if self.steps else []
        for place in range(len(self.steps)) if self.steps[1:] else ():
            fewer: dict[str, Any] = {"steps": self.steps[:place] + self.steps[place + 1 :]}
            options.append([replace(self, **fewer)])
        return options


@dataclass(frozen=True)
class Call(Step):
    """One call of the GL function that the class is named for, with its fields as arguments."""

    needs_framebuffer = writes_pixels = False
    reported_as: ClassVar[tuple[GL, ...]] = ()  # the names under which glGet gives its first fields back
    is_operand: ClassVar[bool] = False  # it sets a value that later steps use, and no mode
    is_alias: ClassVar[bool] = False  # for a commoner function that sets the same state

    @property
    def function(self) -> str:
        return f"gl{type(self).__name__}"

    def arguments(self) -> tuple[Any, ...]:
        values = tuple(vars(self).values())
        return values[0] if values and isinstance(values[0], tuple) else values  # a box or a colour is alone

    def sets(self) -> State:
        fields = zip(self.reported_as, vars(self).values(), strict=False)
        return {name: value if isinstance(value, tuple) else (value,) for name, value in fields}

    def code(self) -> str:
        return as_code(self.function, *self.arguments())

    def traits(self) -> set[object]:
        return set() if self.sets() else super().traits()


class LabelledCall(Call):
    """Its arguments are part of its name."""

    def label(self, function: str = "") -> str:
        return as_code(function or self.function, *self.arguments())
