"""What a framebuffer and its images can go through."""

from __future__ import annotations

from gl_depth._driver.enums import GL
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.oracle.grid import forget, write_depth
from gl_depth.conformance.oracle.model import Model, apply_step

_NO_COLOR = (s.ColorMask((0, 0, 0, 0)),)
_NO_DEPTH = (s.DepthMask(False), s.Disable(GL.DEPTH_TEST))
_NO_STENCIL = (s.StencilMask(0), s.Disable(GL.STENCIL_TEST))
# To a clear or a draw, an image that is out of reach is like one that is neither tested nor written.
_AS_IF: dict[str, tuple[s.Call, ...]] = {
    **dict.fromkeys((*s.BUFFERS, *s.COLOR_ATTACHMENTS, "shared", "next-image"), _NO_COLOR),
    "no-read-buffer": (),
    "no-stencil": _NO_STENCIL,
    "stencil-only": _NO_DEPTH,
    "no-depth": _NO_DEPTH + _NO_STENCIL,
    "other-depth": _NO_DEPTH + _NO_STENCIL + _NO_COLOR,
}


@apply_step.register
def rearranged(step: s.Reconfigured, model: Model) -> None:
    own = model.bound
    if step.configuration == "next-image":
        model.bound = model.source
    for inner in step.steps:
        if isinstance(inner, (s.Blit, s.Upload)):
            model.apply(inner)
        else:
            model.apply_as_if(inner, *_AS_IF.get(step.configuration, ()))
    model.bound = own
    if step.configuration == "deleted":  # a blit then saves what it holds
        cells = model.grid.cells
        write_depth(cells, *model.grid.precision.blitted(cells["low"], cells["high"]))


@apply_step.register
def renew(step: s.Reallocate, model: Model) -> None:
    forget(model.grid.cells, ["color"])
    for image, grid in zip(model.images, model.grids, strict=True):
        if step.reaches(model.image, image):
            forget(grid.cells, ["depth", "stencil"])


@apply_step.register
def use_incomplete(step: s.UseIncomplete, model: Model) -> None:
    model.record(GL.INVALID_FRAMEBUFFER_OPERATION)


@apply_step.register
def clear_layered(step: s.ClearLayered, model: Model) -> None:
    own = model.bound
    for image, _ in model.level(every_layer=True):
        model.bound = model.images.index(image)
        model.apply(s.ClearBuffer(step.depth))
    model.bound = own


@apply_step.register
def attach_kind(step: s.AttachKind, model: Model) -> None:
    forget(model.grid.cells, ["depth", "stencil"])
