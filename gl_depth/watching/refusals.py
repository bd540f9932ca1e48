"""Explains why the driver refused a blit or a read of depth."""

from __future__ import annotations

from .._driver.bindings import title
from .._driver.enums import GL, Named
from .._driver.formats import DEPTH_LAYOUTS, DepthBuffer
from ..diagnostics import WORDING
from .records import Framebuffer, WatchFinding


def _format(buffer: DepthBuffer) -> str:
    stencil = f" with {buffer.stencil_bits}-bit stencil" if buffer.stencil_bits else ""
    return f"{buffer.bits}-bit{' float' * buffer.is_float} depth{stencil}"


def _unusable(*framebuffers: Framebuffer) -> tuple[str, str] | None:
    for each in framebuffers:
        if not each.buffer:
            return f"{title(each.name)} is incomplete", WORDING["framebuffer-incomplete"].fix
        if not each.buffer.bits:
            return f"{title(each.name)} has no depth buffer", WORDING["no-depth-buffer"].fix
    return None


def blit_refused(
    where: str, error: int, source: Framebuffer, target: Framebuffer, filter: int
) -> WatchFinding:
    both = f"{title(source.name)} has {{}}, and {title(target.name)} has {{}}"
    if filter != GL.NEAREST:
        why, fix = "depth cannot be filtered", "Pass GL_NEAREST."
    elif unusable := _unusable(source, target):
        why, fix = unusable
    elif source.buffer and target.buffer and source.buffer != target.buffer:
        why = both.format(_format(source.buffer), _format(target.buffer))
        fix = "Give both the same depth and stencil format."
    elif source.samples or target.samples:
        why = both.format(f"{source.samples} samples", target.samples)
        fix = "Blit between equal rectangles, into a framebuffer that is not multisampled."
    else:
        why, fix = "the driver finds that the two do not match", "Blit depth alone, between equal formats."
    return WatchFinding(
        "blit-refused", f"The depth blit raised {GL(error)!r} and copied nothing: {why}.", fix, where
    )


def read_refused(where: str, error: int, source: Framebuffer, format: Named, *, is_es: bool) -> WatchFinding:
    if format not in DEPTH_LAYOUTS:
        why = f"GL_{format.name} is not a format of pixels"
        fix = "Pass GL_DEPTH_COMPONENT as the format; the type sets the size. Or use gl_depth.read_depth()."
    elif unusable := _unusable(source):
        why, fix = unusable
    elif source.samples:
        why = f"{title(source.name)} is multisampled"
        fix = "Blit it to a single-sample framebuffer and read that. In Python, use gl_depth.read_depth()."
    elif is_es:
        why = "OpenGL ES does not read depth in this way"
        fix = "Draw a depth texture as colours, and read those. In Python, use gl_depth.read_depth()."
    else:
        why = f"the size, format, type or pack buffer does not suit {title(source.name)}"
        fix = "Read GL_DEPTH_COMPONENT as GL_FLOAT. In Python, use gl_depth.read_depth()."
    return WatchFinding(
        "read-refused", f"The depth read raised {GL(error)!r} and read nothing: {why}.", fix, where
    )
