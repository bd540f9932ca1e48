"""Faults that crash or hang the driver. The symptom of each is that death, in a case with that step."""

from __future__ import annotations

from typing import ClassVar

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case

from .faults import Inert, affecting
from .zink import OVER_SOFTWARE


class Death(Inert):
    status: ClassVar[str] = "crash"
    corrupts_memory: ClassVar[bool] = False

    def befalls(self, case: Case) -> bool:
        raise NotImplementedError


def cause_of_death(case: Case, status: str, renderer: str, version: str) -> str:
    """The name of the listed fault that explains it, if there is one."""
    deaths = (x for x in affecting(renderer, version) if isinstance(x, Death))
    return next((x.name for x in deaths if x.status == status and x.befalls(case)), "")


def memory_faults(renderer: str, version: str) -> list[Death]:
    """Those after which a process cannot be trusted, though it may live on."""
    return [x for x in affecting(renderer, version) if isinstance(x, Death) and x.corrupts_memory]


class LayerCrashes(Death):
    """A geometry shader that picks a layer crashes a framebuffer that has no layers and no colour.
    softpipe takes its highest layer from the colour attachments alone."""

    name = "softpipe-layer-crashes"
    section = "9.8"
    example = "core/combined/draw/d24s8-no-color-via-layer"
    confirmed = "Mesa 22.3.6 and 26.2.6"
    renderer = r"^softpipe\b"

    def befalls(self, case: Case) -> bool:
        return not case.target.color and any(isinstance(x, s.Draw) and x.via == "layer" for x in case.steps)


class StencilBlitCrashes(Death):
    """A blit or texture copy that includes the stencil of a packed buffer crashes.
    It was seen only under drm-shim, with no GPU behind the driver."""

    name = "adreno200-stencil-blit-crashes"
    section = "18.3.1"
    example = "compat/blit/copies-named-buffers-only/d24s8"
    confirmed = "Mesa 26.2.6"
    renderer = r"^FD2[0-9][0-9]$"

    def befalls(self, case: Case) -> bool:
        is_packed = any(image.is_packed for image in case.target.images)
        return any(
            (isinstance(x, s.Blit) and x.bits & s.STENCIL) or (isinstance(x, s.CopyTexture) and is_packed)
            for x in case.steps
        )


class IndirectGeometryCrashes(Death):
    """An indirect draw with a geometry shader crashes on a division by zero.
    It was seen only under drm-shim, with no GPU behind the driver."""

    name = "apple-indirect-geometry-crashes"
    section = "10.4"
    example = "core/combined/draw/d24s8-indirect-via-geometry"
    confirmed = "Mesa 26.2.6"
    renderer = r"^Apple M"

    def befalls(self, case: Case) -> bool:
        indirect = (x for x in case.every_step() if isinstance(x, s.Draw) and x.primitive == "indirect")
        return any(x.via in ("geometry", "layer", "viewport") for x in indirect)


class LayersClearCorrupts(Death):
    """A glClearTexImage or glClearTexSubImage of several layers corrupts the heap.
    It was seen only under drm-shim, with no GPU behind the driver. The suite starts a new process after such
    a case."""

    name = "apple-layers-clear-corrupts-heap"
    section = "8.21"
    example = "core/combined/transfer/d24s8-layer-layers-cleared"
    confirmed = "Mesa 26.2.6"
    renderer = r"^Apple M"
    corrupts_memory = True

    def befalls(self, case: Case) -> bool:
        return any(isinstance(x, s.ClearTexture) and x.every_layer for x in case.steps)


class LevelClearCorrupts(Death):
    """Texture clears at level 1 of immutable storage, or through a view of it, corrupt memory.
    A small texture may only crash later. The suite starts a new process after such a case."""

    name = "zink-level-clear-corrupts-memory"
    section = "8.21"
    example = "core/spelling/texture-commands-find-the-image/d32fs8-mip-layer-128x128-viewed"
    confirmed = "Mesa 25.0.7"
    renderer = OVER_SOFTWARE
    absent_in = 22, 3
    fixed_in = 26, 2
    corrupts_memory = True

    def befalls(self, case: Case) -> bool:
        spelling = case.target.spelling
        is_above = spelling == "viewed" or (spelling == "stored" and case.target.images[0].level > 0)
        return is_above and any(isinstance(x, s.ClearTexture) for x in case.steps)


class DiscardedQueryHangs(Death):
    """The result of an occlusion query never comes if its draw was under rasterizer discard."""

    name = "angle-discarded-query-hangs"
    section = "4.2.3"
    example = "es/search/101-606-only-220010000000"
    confirmed = "ANGLE 2.1.1 (1d3190bf5633) over SwiftShader"
    renderer = r"^ANGLE.*SwiftShader"
    version = ""
    status = "timeout"

    def befalls(self, case: Case) -> bool:
        counts = any(isinstance(x, s.ExpectCount) for x in case.steps)
        return counts and s.Enable(GL.RASTERIZER_DISCARD) in case.steps
