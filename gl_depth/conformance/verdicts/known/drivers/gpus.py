"""Crashes in Mesa's drivers for GPUs, which were run over drm-shim."""

from __future__ import annotations

from .vocabulary import *

ADRENO_200, APPLE = Drivers(r"^FD2[0-9][0-9]$"), Drivers(r"^Apple M")


@CrashFault(ADRENO_200, "18.3.1", "compat/blit/copies-named-buffers-only/d24s8", MESA_26)
def adreno200_stencil_blit_crashes(case: Case) -> bool:
    """A blit or texture copy that includes the stencil of a packed buffer crashes.
    It was seen only under drm-shim, with no GPU behind the driver."""
    is_packed = any(image.is_packed for image in case.target.images)
    return any(
        (isinstance(x, s.Blit) and x.bits & s.STENCIL) or (isinstance(x, s.CopyTexture) and is_packed)
        for x in case.steps
    )


@CrashFault(APPLE, "10.4", "core/combined/draw/d24s8-indirect-via-geometry", MESA_26)
def apple_indirect_geometry_crashes(case: Case) -> bool:
    """An indirect draw with a geometry shader crashes on a division by zero.
    It was seen only under drm-shim, with no GPU behind the driver."""
    indirect = (x for x in case.every_step() if isinstance(x, s.Draw) and x.primitive == "indirect")
    return any(x.via in ("geometry", "layer", "viewport") for x in indirect)


@CrashFault(APPLE, "8.21", "core/combined/transfer/d24s8-layer-layers-cleared", MESA_26, corrupts_memory=True)
def apple_layers_clear_corrupts_heap(case: Case) -> bool:
    """A glClearTexImage or glClearTexSubImage of several layers corrupts the heap.
    It was seen only under drm-shim, with no GPU behind the driver. The suite starts a new process after such
    a case."""
    return any(isinstance(x, s.ClearTexture) and x.every_layer for x in case.steps)
