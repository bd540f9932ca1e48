"""What the bound framebuffer's depth buffer really is."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..errors import FramebufferError
from .bindings import bind, bound, functions, title
from .enums import GL
from .features import Driver, Feature
from .formats import DepthBuffer
from .overrides import Overrides
from .queries import integer, parameter


def require_complete(driver: Driver, target: GL) -> None:
    if driver.has(Feature.ATTACHMENTS):
        status = functions(driver).glCheckFramebufferStatus(target)
        if status != GL.FRAMEBUFFER_COMPLETE:
            raise FramebufferError(
                f"The {'read' if target is GL.READ_FRAMEBUFFER else 'draw'} framebuffer, "
                f"{title(bound(driver, target))}, is incomplete (status {status:#06x}). "
                "Bind one whose attachments all have storage, and before GL 3 or ES 3 the same size."
            )


def attachment_parameter(driver: Driver, target: GL, attachment: int, pname: int) -> int:
    return parameter(functions(driver).glGetFramebufferAttachmentParameteriv, target, attachment, pname)


def bound_buffer(driver: Driver, target: GL) -> DepthBuffer:
    """Describe the depth buffer of the complete framebuffer that is bound to `target`."""
    is_object = bound(driver, target)
    if not (is_object and driver.has(Feature.FRAMEBUFFERS)) and not driver.has(Feature.GL3):
        with Overrides(driver) as overrides:
            bind(overrides, GL.DRAW_FRAMEBUFFER, is_object)  # GL_DEPTH_BITS describes the draw framebuffer
            return DepthBuffer(integer(GL.DEPTH_BITS), False, integer(GL.STENCIL_BITS))
    return attached_buffer(bool(is_object), partial(attachment_parameter, driver, target))


def attached_buffer(is_object: bool, parameter: Callable[[GL, GL], int]) -> DepthBuffer:
    """`parameter` answers a question about an attachment of a framebuffer object, or of the window."""
    depth, stencil = (GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT) if is_object else (GL.DEPTH, GL.STENCIL)

    def ask(attachment: GL, *questions: GL) -> list[int]:
        # Any other question about a missing attachment is a GL error.
        present = parameter(attachment, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
        return [present and parameter(attachment, question) for question in questions]

    bits, kind = ask(depth, GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE)
    return DepthBuffer(bits, kind == GL.FLOAT, *ask(stencil, GL.FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE))
