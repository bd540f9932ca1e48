"""Faults that stop a case at its set-up. The symptom of each is that refusal, of that kind of framebuffer."""

from __future__ import annotations

from typing import ClassVar

from gl_depth._driver.features import Driver
from gl_depth.conformance.language.target import Target

from .faults import Inert, affecting


class Refusal(Inert):
    message: ClassVar[str]

    def explains(self, message: str) -> bool:
        return self.message in message

    def refuses(self, target: Target) -> bool:
        raise NotImplementedError


def cause_of_refusal(target: Target, message: str, driver: Driver) -> str:
    """The name of the listed fault that explains a failure with this message, if there is one."""
    refusals = (x for x in affecting(driver.renderer, driver.version) if isinstance(x, Refusal))
    return next((x.name for x in refusals if x.explains(message) and x.refuses(target)), "")


class MixedAttachmentsIncomplete(Refusal):
    """A multisampled depth texture beside a colour renderbuffer makes a framebuffer incomplete.
    This happens although both have 4 samples at fixed locations. Two textures work, as do a colour texture
    and a depth renderbuffer."""

    name = "angle-mixed-attachments-incomplete"
    section = "9.4.2"
    example = "es/clear/writes-the-value/d24s8-texture-4x"
    confirmed = "the ANGLE 2.1.0 of Debian 11's Chromium, over llvmpipe"
    renderer = r"^ANGLE.*\bOpenGL\b"
    version = r"\bANGLE 2\.1\.0 "
    message = "incomplete for its sample counts"

    def refuses(self, target: Target) -> bool:
        return target.color and any(image.samples and image.is_texture for image in target.images)
