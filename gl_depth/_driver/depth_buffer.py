"""What the bound framebuffer's depth buffer really is."""

from __future__ import annotations

from ctypes import byref, c_int

from ..errors import FramebufferError
from .enums import GL
from .features import Driver, Feature
from .formats import DepthBuffer
from .loader import native
from .queries import integer


def require_complete(driver: Driver, target: GL) -> None:
    if driver.has(Feature.FRAMEBUFFERS):
        status = native.glCheckFramebufferStatus(target)
        if status != GL.FRAMEBUFFER_COMPLETE:
            raise FramebufferError(
                f"The {'read' if target is GL.READ_FRAMEBUFFER else 'draw'} framebuffer is incomplete "
                f"(status {status:#06x}). Bind a framebuffer whose attachments all have storage."
            )


def attachment_parameter(target: GL, attachment: int, pname: GL) -> int:
    value = c_int()
    native.glGetFramebufferAttachmentParameteriv(target, attachment, pname, byref(value))
    return value.value


def bound_buffer(driver: Driver, target: GL) -> DepthBuffer:
    """Describe the depth buffer of the complete framebuffer that is bound to `target`."""
    binding = GL.READ_FRAMEBUFFER_BINDING if target is GL.READ_FRAMEBUFFER else GL.DRAW_FRAMEBUFFER_BINDING
    is_object = driver.has(Feature.FRAMEBUFFERS) and integer(binding)
    if not is_object and not driver.has(Feature.GL3):
        return DepthBuffer(integer(GL.DEPTH_BITS), False, integer(GL.STENCIL_BITS))
    depth, stencil = (GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT) if is_object else (GL.DEPTH, GL.STENCIL)

    def ask(attachment: GL, *questions: GL) -> list[int]:
        # Any other question about a missing attachment is a GL error.
        present = attachment_parameter(target, attachment, GL.FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)
        return [present and attachment_parameter(target, attachment, question) for question in questions]

    bits, kind = ask(depth, GL.FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE, GL.FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE)
    return DepthBuffer(bits, kind == GL.FLOAT, *ask(stencil, GL.FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE))
