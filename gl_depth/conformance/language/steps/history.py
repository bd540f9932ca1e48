"""What a framebuffer and its images can go through. Each step leaves them configured as it found them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from gl_depth._driver.features import Feature
from gl_depth.conformance.language.target import Image, Target

from .base import DEPTH, Group, Step, Steps
from .clears import Clear, ClearBuffer
from .draws import Draw
from .expectations import Expectation, ExpectDepth
from .transfers import Blit, Upload

# Each table has the values of a step, and the words for each.
BUFFERS = {
    "no-color-image": "no colour image and a draw buffer of GL_COLOR_ATTACHMENT0",
    "depth-only": "colour detached and draw and read buffers of GL_NONE",
    "no-draw-buffer": "glDrawBuffers of GL_NONE",
    "zero-draw-buffers": "glDrawBuffers with a count of 0",
    "absent-second-buffer": "draw buffers of GL_NONE and an empty GL_COLOR_ATTACHMENT1, which is read",
    "no-read-buffer": "glReadBuffer(GL_NONE)",
    "other-color": "another colour image attached",
}
CONFIGURATIONS = BUFFERS | {
    "shared": "the depth image attached to a second framebuffer",
    "read-elsewhere": "an incomplete GL_READ_FRAMEBUFFER",
    "no-stencil": "GL_STENCIL_ATTACHMENT detached",
    "stencil-only": "GL_DEPTH_ATTACHMENT detached and stencil kept",
    "no-depth": "the depth image detached",
    "other-depth": "another depth image attached",
    "one-level": "GL_TEXTURE_BASE_LEVEL and GL_TEXTURE_MAX_LEVEL at the attached level",
    "deleted": "the depth image deleted but still attached",
    "next-image": "another level, layer, face or framebuffer's depth image attached",
}
# Under these, nothing that is drawn, cleared or blitted reaches its own depth image.
WITHOUT_DEPTH = ("stencil-only", "no-depth", "other-depth", "next-image")
# What takes the place of the colour renderbuffer.
COLOR_ATTACHMENTS = {
    "color-texture": "a texture for colour",
    "narrow-color": "GL_R8 colour",
    "ten-bit-color": "GL_RGB10_A2 colour",
    "integer-color": "GL_RGBA8UI colour",
    "four-colors": "four colour images",
    "gap": "colour at GL_COLOR_ATTACHMENT2 alone",
}
ATTACHMENT_KINDS = {
    "lone-face": "the only face of a cube map that has an image",
    "face-level": "a face of a cube map's level 1",
    "last-level": "level 3 of a texture",
    "lone-level": "the base level of a texture that has no level 0",
    "no-mipmaps": "a texture that lacks the levels that its filter needs",
    "line": "a 1D texture",
    "line-layer": "a layer of a 1D array",
    "layer-level": "a layer of an array's level 1",
}
REATTACHMENTS = {
    "again": "attaching the depth image that is already attached",
    "detached": "detaching the depth image and attaching it again",
    "depth-first": "attaching depth before colour",
    "separately": "attaching one image to GL_STENCIL_ATTACHMENT and then GL_DEPTH_ATTACHMENT",
    "new-framebuffer": "glDeleteFramebuffers while bound, and attaching its images to a new one",
    "more-levels": "glTexImage2D of another level of the attached texture",
}
REALLOCATIONS = {
    "same": "new storage of the same size and format",
    "grown": "larger storage",
    "shrunk": "smaller storage",
    "empty": "storage after having a size of 0",
    "format": "storage of another format",
    "samples": "storage with another sample count",
    "new-object": "deleting the attached depth image and attaching a new one",
    "attached-first": "its first storage",
    "layers": "more layers",
}
LACKS = {
    "attachments": "no attachment",
    "color-storage": "a colour renderbuffer that has no storage",
    "depth-storage": "a depth renderbuffer that has no storage",
}
StandIn = Literal["renderbuffer", "level", "face", "layer"]
# What may stand in for a step that clears and draws on its way.
_CLEAR_AND_DRAW: list[Steps] = [[Clear(DEPTH)], [Draw(0.25)], [Clear(DEPTH), Draw(0.25)]]
# For a value of any of the tables. ES has no 1D textures, and attaches a face only if the cube is complete.
_MORE_NEEDS: dict[str, tuple[Feature, ...]] = {
    **dict.fromkeys(("no-color-image", "absent-second-buffer"), (Feature.ABSENT_BUFFERS,)),
    **dict.fromkeys(("narrow-color", "integer-color", "samples"), (Feature.GL3,)),
    **dict.fromkeys(("four-colors", "gap"), (Feature.DRAW_BUFFERS,)),
    **dict.fromkeys(("face", "face-level"), (Feature.DEPTH_CUBES,)),
    **dict.fromkeys(("layer", "layer-level"), (Feature.ARRAY_TEXTURES,)),
    "lone-face": (Feature.DEPTH_CUBES, Feature.DESKTOP),
    "line": (Feature.DESKTOP,),
    "line-layer": (Feature.ARRAY_TEXTURES, Feature.DESKTOP),
    "format": (Feature.FLOAT_DEPTH,),
}
_SHARING = ("mip", "face", "layer", "layered")


def _is_attached(image: Image) -> bool:
    return image.format is not None and image.storage != "window"


def _can_be(configuration: str, image: Image) -> bool:
    if configuration in COLOR_ATTACHMENTS:
        return _is_attached(image) and image.is_alone and not image.samples
    return _is_attached(image) and {
        "other-color": image.storage != "layered",
        "no-stencil": image.has_stencil,
        "stencil-only": image.has_stencil,
        "one-level": image.storage == "mip",
        "deleted": image.is_alone and not image.samples,
    }.get(configuration, True)


def _needs(value: str) -> set[Feature]:
    """To take a framebuffer apart in this way, and draw into it."""
    return {Feature.FRAMEBUFFERS, Feature.SHADERS, *_MORE_NEEDS.get(value, ())}


@dataclass(frozen=True)
class Reconfigured(Group):
    """Clear, draw, blit or upload while the bound framebuffer is configured in another way."""

    configuration: str
    steps: tuple[Step, ...]
    preposition = "in"

    def needs(self) -> set[Feature]:
        return _needs(self.configuration)

    def applies(self, bound: Image, source: Image) -> bool:
        if self.configuration == "next-image" and not self._can_borrow(bound, source):
            return False
        return _can_be(self.configuration, bound) and all(
            self._takes(step) and step.applies(bound, source) for step in self.steps
        )

    def _can_borrow(self, bound: Image, source: Image) -> bool:
        is_alike = (bound.format, bound.samples) == (source.format, source.samples) and bound is not source
        is_flat = not {bound.storage, source.storage} & {"window", "layered"}
        # A draw is placed by the size of the framebuffer's own image.
        draws = any(isinstance(step, Draw) for step in self.steps)
        return is_alike and is_flat and (bound.size == source.size or not draws)

    def _takes(self, step: Step) -> bool:
        if isinstance(step, Blit):  # whose source may be another level
            return step.bits == DEPTH and self.configuration not in (*WITHOUT_DEPTH, "one-level")
        if isinstance(step, Upload):
            return self.configuration not in ("deleted", "next-image")
        return isinstance(step, (Clear, Draw)) or (isinstance(step, ClearBuffer) and step.named is None)

    def words(self) -> str:
        return f"a framebuffer with {(CONFIGURATIONS | COLOR_ATTACHMENTS)[self.configuration]}"

    @property
    def hides_blit(self) -> bool:
        return self.configuration == "deleted"  # which saves the image's contents

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        simplest = ["no-draw-buffer", "depth-only"]
        return {} if self.configuration in simplest else {"configuration": simplest}


@dataclass(frozen=True)
class ExpectDepthWith(ExpectDepth):
    """Read depth while the colour images and the draw and read buffers are set in another way."""

    buffers: str = "no-read-buffer"

    def needs(self) -> set[Feature]:
        return _needs(self.buffers)

    def applies(self, bound: Image, source: Image) -> bool:
        return _can_be(self.buffers, bound)

    def words(self) -> str:
        return f"a read of depth with {BUFFERS[self.buffers]}"


@dataclass(frozen=True)
class Reattach(Step):
    """Put the bound framebuffer together again. Its images keep their contents."""

    how: str

    def needs(self) -> set[Feature]:
        return _needs(self.how)

    def applies(self, bound: Image, source: Image) -> bool:
        if self.how == "more-levels":
            return bound.is_texture and bound.is_alone and max(bound.size) > 1
        return _is_attached(bound) and (bound.has_stencil or self.how != "separately")

    def words(self) -> str:
        return REATTACHMENTS[self.how]


@dataclass(frozen=True)
class AttachOver(Step):
    """Attach a depth image of another kind, and then the framebuffer's own straight over it."""

    stand_in: StandIn
    wording = "attaching the depth image in place of a {stand_in}"

    def needs(self) -> set[Feature]:
        return _needs(self.stand_in)

    def applies(self, bound: Image, source: Image) -> bool:
        return _is_attached(bound)


@dataclass(frozen=True)
class ClearLayered(Step):
    """Attach the whole of the bound array or cube map to a new framebuffer, and clear its depth there."""

    depth: float
    function = "glClearBufferfv"
    requires = (Feature.LAYERED,)
    wording = "of a layered attachment"

    def applies(self, bound: Image, source: Image) -> bool:
        return bound.storage in ("face", "cube-array", "mip-layer")


@dataclass(frozen=True)
class ExpectComplete(Expectation):
    """The bound framebuffer says that it is complete, and has the bits that its format promises."""

    function = "glCheckFramebufferStatus"

    def applies(self, bound: Image, source: Image) -> bool:
        return _is_attached(bound)


@dataclass(frozen=True)
class Reallocate(Step):
    """Give the attached depth image other storage, use that, and then give it new storage like its own.

    If `unbound`, another framebuffer is bound whenever storage changes.
    """

    how: str
    unbound: bool = False

    def needs(self) -> set[Feature]:
        return _needs(self.how)

    def applies(self, bound: Image, source: Image) -> bool:
        if not _is_attached(bound):
            return False
        if self.how == "samples":
            return bound.storage == "renderbuffer"
        if self.how == "layers":
            return bound.storage == "layer" and not bound.samples
        if bound.is_alone or self.how in ("new-object", "attached-first"):
            return bound.is_alone
        keeps_size = self.how in ("same", "format")
        return bound.storage in _SHARING and not bound.samples and (keeps_size or bound.storage != "mip")

    def reaches(self, bound: Image, image: Image) -> bool:
        """Whether `image` gets new storage too, as the layers of an array must, or for completeness."""
        if self.how == "same" and bound.storage in ("mip", "face"):
            return image is bound
        return image is bound or (bound.storage in _SHARING and image.storage in _SHARING)

    def words(self) -> str:
        if self.how == "new-object":
            return REALLOCATIONS[self.how]
        whose = "an unbound framebuffer's" if self.unbound else "the attached"
        return f"giving {whose} depth image {REALLOCATIONS[self.how]}"

    def simpler(self) -> list[Steps]:
        return _CLEAR_AND_DRAW


@dataclass(frozen=True)
class UseIncomplete(Step):
    """Clear and draw while the bound framebuffer lacks something, which must only record an error."""

    lack: str

    def needs(self) -> set[Feature]:
        return _needs(self.lack)

    def applies(self, bound: Image, source: Image) -> bool:
        return _is_attached(bound)

    def words(self) -> str:
        return f"glClear and a draw in a framebuffer with {LACKS[self.lack]}"

    def simpler(self) -> list[Steps]:
        return _CLEAR_AND_DRAW


@dataclass(frozen=True)
class AttachKind(Step):
    """Attach a new texture, of a kind that no target has, in place of the bound depth renderbuffer.

    Later steps may clear it, draw to it, blit it and read it.
    """

    kind: str

    def needs(self) -> set[Feature]:
        return _needs(self.kind)

    def applies(self, bound: Image, source: Image) -> bool:
        width, height = bound.size
        fits = height == (width if "face" in self.kind else 1 if "line" in self.kind else height)
        return _is_attached(bound) and bound.storage == "renderbuffer" and not bound.samples and fits

    def words(self) -> str:
        return f"attaching {ATTACHMENT_KINDS[self.kind]}"
