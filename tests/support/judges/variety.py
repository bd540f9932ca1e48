"""Chooses few cases that between them make every kind of call, and lists the programs that steps can use."""

from enum import Enum
from functools import cache
from itertools import product
from types import SimpleNamespace
from typing import get_args

from starting import egl_session

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Feature
from gl_depth.conformance.cases import catalog
from gl_depth.conformance.cases.combined import FAMILIES
from gl_depth.conformance.cases.search import SearchGenerator
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.entry_points import PLAIN
from gl_depth.conformance.language.rules import Rule
from gl_depth.conformance.language.target import Rect, Storage, Target
from gl_depth.conformance.playback import glsl
from gl_depth.conformance.playback.attachments import Attachments
from gl_depth.conformance.playback.painter import Painter


def _traits(step, target):
    """What can decide a step's functions and enums. Depths and places cannot."""
    choices = [
        (name, value if isinstance(value, (str, bool, Enum, s.Bits)) else value is None)
        for name, value in vars(step).items()
    ]
    kind = type(step)
    if isinstance(step, s.Draw):  # whose choices make their calls one by one
        return {(kind, *choice) for choice in choices}
    if isinstance(step, s.Call) or not target.images:
        return {(kind, *choices)}
    applies = step.applies(target.images[0], target.images[1 % len(target.images)])
    return {(kind, applies, *choices), (kind, applies, target.storage, target.samples > 0)}


def _pool(api):
    """The default cases, and generated ones that reach the oldest drivers where those may not."""
    yield from map(catalog.find, catalog.select(apis=[api]))
    for family in FAMILIES.values():
        alone = (family.plain | {name: x} for name, labels in family.features.items() for x in labels)
        yield from filter(None, (family.case(api, choice) for choice in alone))
    for number in range(2000 if api == "compat" else 0):  # GL 2.1 has only the window
        if SearchGenerator(api, f"{api} 1 {number}").target.storage == "window":
            yield catalog.find(f"{api}/search/1-{number}")


@cache
def cases(api, adapt):
    """Each case, with its traits under the features that they need. The richest come first."""
    found = []
    for case in map(adapt, _pool(api)) if adapt else _pool(api):
        target = case.target
        least = frozenset(target.needs() if case.rule is Rule.SEARCH_MATCHES_MODEL else case.needs)
        kind = (target.storage, target.samples > 0)
        traits = {least: {("attachment", *kind), (*kind, target.format), (target.color, target.colors)}}
        if target.entry_points != PLAIN:
            traits[least].add((case.summary, target.entry_points, *kind))
        for step in case.steps:
            needs = least.union(*(x.needs_on(target) for x in step.parts()))
            traits.setdefault(needs, set()).update(*(_traits(x, target) for x in step.parts()))
        found.append((case, traits))
    return sorted(found, key=lambda x: -sum(map(len, x[1].values())))


def new_session():
    return egl_session(shrink_seconds=0, judges_pixels=False)


def run_new(session, driver, done, start=lambda case: None, adapt=None):
    """Run each case that has a trait outside `done`, add those, and give the results."""
    for case, by_needs in cases(driver.api, adapt):
        traits = [x for needs, x in by_needs.items() if needs <= driver.features and not x <= done]
        if traits:
            start(case)
            result = session.run(case)
            if result.status != "skip":
                done.update(*traits)
            yield result


@cache
def _programs(api):
    """Each program that a draw or a lookup can ask for, with what its step needs."""
    found, asked, whole = set(), [], Rect(0, 0, 2, 2)

    class Deaf:
        gl = property(lambda self: self)

        def __getattr__(self, name):
            return lambda *arguments: 0

    driver = SimpleNamespace(api=api, has=lambda feature: True)
    painter = Painter(SimpleNamespace(gl=Deaf(), driver=driver, program=asked.append), Deaf(), False)
    for primitive, shader, kill, via in product(s.PRIMITIVES, s.SHADERS, s.KILLS, s.VIAS):
        draw = s.Draw(0.5, primitive=primitive, shader=shader, kill=kill, via=via)
        if draw.is_possible and api in s.apis_of(draw.needs()):
            painter.draw(draw, whole, whole, False)
            needs = frozenset({Feature.SHADERS, *draw.needs()})  # before which the painter uses no shader
            found.update((x, needs) for x in asked)
            asked.clear()
    images = {x for storage in get_args(Storage) for x in Target("d24", storage).images}
    for image, lookup, func, sampling in product(
        images, get_args(s.Lookup), (None, GL.LESS), get_args(s.Sampling)
    ):
        step = s.ExpectLookup(lookup=lookup, func=func, sampling=sampling)
        if step.applies(image, image):
            binding = Attachments(image).binding
            program = glsl.looking_up(binding, lookup, image.layer, bool(step.comparison), sampling)
            found.add((program, frozenset(step.needs())))
    return found


def programs(driver):
    """All that generated cases could send, whether or not a default case does."""
    return {
        tuple(program.sources(driver).items())
        for program in {program for program, needs in _programs(driver.api) if needs <= driver.features}
    }
