"""The kinds of entry that are recognised by a failure's message, since the oracle cannot play them."""

from __future__ import annotations

import re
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


class Misspelt(Refusal):
    """For a symptom that the oracle cannot play. `message` is a regular expression for the failure.

    With no `storages`, it holds for all.
    """

    spellings: ClassVar[tuple[str, ...]]
    storages: ClassVar[tuple[str, ...]] = ()

    def explains(self, message: str) -> bool:
        return bool(re.search(self.message, message))

    def refuses(self, target: Target) -> bool:
        return target.spelling in self.spellings and target.storage in (self.storages or [target.storage])
