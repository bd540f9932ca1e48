"""Finds the driver that a run will use, and describes it. Runs in a worker."""

from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from gl_depth._driver import loader
from gl_depth._driver.depth_buffer import bound_buffer
from gl_depth._driver.enums import GL
from gl_depth._driver.features import APIS, Api, Driver
from gl_depth._driver.formats import FORMATS, DepthBuffer
from gl_depth._driver.objects import Objects
from gl_depth.conformance.verdicts.results import Identity
from gl_depth.context.base import Backend, Source, Surface
from gl_depth.context.hardware import is_software, why_no_gpu
from gl_depth.context.headless import bind_framebuffer, has_own_framebuffer
from gl_depth.context.lifetime import Context
from gl_depth.context.origin import renderer_outside
from gl_depth.context.selection import first_that_starts
from gl_depth.errors import GLDepthError, LibraryNotFoundError, NoContextError, UnsupportedError


@dataclass
class Probe:
    """`notes` say why this may not be the driver that was meant."""

    source: str
    backend: Backend
    device: int | None
    folder: str | None
    notes: list[str] = field(default_factory=list)
    drivers: list[Identity] = field(default_factory=list)
    in_full: dict[Api, Driver] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    formats: dict[str, dict[str, DepthBuffer]] = field(default_factory=dict)

    @property
    def is_software(self) -> bool:
        return any(driver.software for driver in self.drivers)


def probe(backend: Backend, device: int | None, apis: tuple[Api, ...], with_formats: bool) -> Probe:
    """Settle on one source for all APIs, so that a run never mixes a GPU with a software fall-back."""

    def try_source(source: Source) -> Probe:
        folder = source.folder or os.environ.get(loader.FOLDER_VARIABLE)
        found = Probe(
            source.name, source.backend, source.device, str(Path(folder).resolve()) if folder else None
        )
        for api in apis:
            try:
                context = Context(source, api, Surface())
            except LibraryNotFoundError:
                raise
            except GLDepthError as error:
                found.unavailable[api] = str(error)
                continue
            with closing(context):
                driver = found.in_full[api] = context.driver
                found.drivers.append(identity_of(context))
                if folder and (file := renderer_outside(folder)):
                    found.notes = [f"The libraries in {folder} pass their calls on to {file}, which renders."]
                if with_formats:
                    found.formats[api] = _formats(driver)
        if not found.drivers:
            raise NoContextError("; ".join(dict.fromkeys(found.unavailable.values())))
        return found

    wanted = "any OpenGL context" if apis == APIS else f"an OpenGL {' or '.join(apis)} context"
    failures: list[tuple[str, GLDepthError]] = []
    try:
        found = first_that_starts(try_source, backend, device, wanted, failures=failures)
    except GLDepthError as error:
        raise type(error)("\n".join([str(error), *why_no_gpu()])) from None
    found.notes += [f"{name} did not start: {x._reason or x}" for name, x in failures]
    if found.is_software and found.backend != "osmesa":
        found.notes += why_no_gpu()
    return found


def identity_of(context: Context) -> Identity:
    """The context must be current."""
    driver = context.driver
    names = driver.vendor, driver.renderer, driver.version
    return Identity(driver.api, *names, is_software(context), context.source.name, loader.active().name)


def _formats(driver: Driver) -> dict[str, DepthBuffer]:
    if not has_own_framebuffer(driver):
        return {"window only": bound_buffer(driver, GL.DRAW_FRAMEBUFFER)}
    found: dict[str, DepthBuffer] = {}
    for name, format in FORMATS.items():
        if driver.has(format.needs):
            try:
                bind_framebuffer(driver, Objects(loader.native), format, (4, 4), 0)
            except UnsupportedError:
                continue
            found[name] = bound_buffer(driver, GL.DRAW_FRAMEBUFFER)
    return found
