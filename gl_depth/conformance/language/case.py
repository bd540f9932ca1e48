"""A case, and the decorators that make cases from lists of steps."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

from gl_depth._driver.features import APIS, Api, Feature

from . import steps as s
from .entry_points import ENTRY_POINT_VARIANTS
from .rules import Rule
from .target import Target

# Every framebuffer starts with this, unless its case asks for an untouched context.
START_DEPTH, START_COLOR, START_STENCIL = 0.625, s.BLUE, 0x5A
# What glClear then writes until a case says otherwise, so that a stray clear shows.
CLEAR_COLOR, CLEAR_STENCIL = s.RED, 0xC3


@dataclass(frozen=True)
class Case:
    id: str
    api: Api
    rule: Rule
    summary: str
    target: Target
    steps: tuple[s.Step, ...]
    untouched: bool = False
    strict: bool = False
    audited: bool = True  # whether everything is checked when the steps end

    def every_step(self) -> Iterator[s.Step]:
        return (part for step in self.steps for part in step.parts())

    @cached_property
    def needs(self) -> set[Feature]:
        return self.target.needs().union(*(step.needs_on(self.target) for step in self.every_step()))

    @property
    def apis(self) -> frozenset[Api]:
        variant = ENTRY_POINT_VARIANTS.get(self.target.entry_points)
        return s.apis_of(self.needs).intersection(variant.apis if variant else APIS)

    @property
    def needs_own_context(self) -> bool:
        return self.untouched or any(isinstance(x, s.SwitchContext) for x in self.steps)

    def on(self, api: Api) -> Case:
        """The same steps on another API."""
        twin = replace(self, id=f"{api}/{self.id.partition('/')[2]}", api=api)
        vars(twin)["needs"] = self.needs
        return twin

    def describe(self) -> tuple[str, ...]:
        return tuple(map(str, self.steps))


def fill(target: Target) -> s.Steps:
    """Steps that give every framebuffer known contents, each with a depth of its own."""
    count = len(target.images)
    if not count:
        return []
    steps: s.Steps = [s.ClearColor(START_COLOR), s.ClearStencil(START_STENCIL)]
    for index in range(count):
        steps += [s.Bind(index)] if index else []
        steps += [s.ClearDepth(START_DEPTH - index / 16), s.Clear(s.EVERYTHING)]
    steps += [s.Bind(0)] if count > 1 else []
    return [*steps, s.ClearColor(CLEAR_COLOR), s.ClearStencil(CLEAR_STENCIL), s.ClearDepth(1.0)]


Recipe = Callable[..., s.Steps]
Variants = Iterator[tuple[Api, str, Target, s.Steps]]
RECIPES: dict[str, Callable[[], Iterator[Case]]] = {}  # by topic/name


def _name(rule: Rule, function: Callable[..., Any]) -> str:
    return f"{rule.topic}/{function.__name__.replace('_', '-')}"


def case(
    rule: Rule,
    *,
    over: Sequence[Target],
    each: Mapping[str, Any] | Iterable[str] = (),
    untouched: bool = False,
    strict: bool = False,
    apis: Sequence[Api] = APIS,
) -> Callable[[Recipe], None]:
    """Register a case for every target in `over`, every value in `each`, and every API that has its steps.

    `each` maps labels to values, or lists values that are their own labels. The function's name goes into
    the id and its docstring is the summary. It receives the value first, or a tuple's items, and the target
    if it has a parameter of that name. With `untouched`, the case gets a new context and uninitialised
    framebuffers. A `strict` case, as all on precision are, also gives advice on what the specification allows
    but a good driver does not do.
    """
    strict = strict or rule.topic == "precision"
    values = each if isinstance(each, Mapping) else {x.lower(): x for x in each}

    def expand(recipe: Recipe) -> Iterator[Case]:
        summary = inspect.getdoc(recipe) or ""
        wants_target = "target" in inspect.signature(recipe).parameters
        for (label, value), target in product((values or {"": ()}).items(), over):
            arguments = value if type(value) is tuple else (value,)
            steps = recipe(*arguments, *[target] * wants_target)
            uses_second = any(x.is_copy or isinstance(x, (s.Bind, s.SwapAttachments)) for x in steps)
            if uses_second and len(target.images) == 1:
                target = replace(target, other=target.format)
            variant = "-".join(filter(None, (label, target.label)))
            path = "/".join(filter(None, ("compat", _name(rule, recipe), variant)))
            steps = steps if untouched else fill(target) + steps
            shared = Case(path, "compat", rule, summary, target, tuple(steps), untouched, strict)
            yield from map(shared.on, filter(shared.apis.__contains__, apis))

    return lambda recipe: RECIPES.update({_name(rule, recipe): partial(expand, recipe)})


def case_matrix(rule: Rule) -> Callable[[Callable[[], Variants]], None]:
    """For matrices too large to run on all three APIs. The function gives each case's API and label too."""

    def expand(variants: Callable[[], Variants]) -> Iterator[Case]:
        name, summary = _name(rule, variants), inspect.getdoc(variants) or ""
        for api, label, target, steps in variants():
            case_id = f"{api}/{name}/{label}-{target.label}"
            yield Case(case_id, api, rule, summary, target, (*fill(target), *steps))

    return lambda variants: RECIPES.update({_name(rule, variants): partial(expand, variants)})
