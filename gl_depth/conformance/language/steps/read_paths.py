"""The paths by which depth and stencil are read back, and the steps that insist on one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from gl_depth._driver.features import Driver, Feature
from gl_depth.conformance.language.target import DEFAULT_SIZE, Image, Storage, Target

from .base import Steps
from .expectations import SAMPLING, ExpectDepth, ExpectStencil

# glReadPixels, a blit to a texture that is then read, a shader that samples the attachment itself, or draws
# whose depth or stencil test finds the value bit by bit.
ReadPath = Literal["direct", "copy", "sampler", "test"]
DepthOrStencil = Literal["depth", "stencil"]
# One read path for one plane of one kind of image.
ImageReadPath = tuple[DepthOrStencil, ReadPath, Target]

_READ_LIKE: dict[Storage, Storage] = {"immutable": "texture", "mip-layer": "layer", "last-layer": "layer"}


def path_words(path: ReadPath, is_es: bool = False) -> str:
    copy = "a glBlitFramebuffer copy in a framebuffer with no colour"
    return {
        "direct": "glReadPixels",
        "copy": f"texelFetch on {copy}" if is_es else f"reading {copy}",
        "sampler": SAMPLING,
        "test": "probing with tested draws",
    }[path]


@dataclass(frozen=True)
class ExpectDepthBy(ExpectDepth):
    path: ReadPath | None = None

    def words(self) -> str:
        return path_words(self.path) if self.path else super().words()

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"path": [], "sampled": []}


@dataclass(frozen=True)
class ExpectStencilBy(ExpectStencil):
    path: ReadPath | None = None

    def words(self) -> str:
        return path_words(self.path) if self.path else super().words()

    def simpler(self) -> list[Steps]:
        return [[ExpectStencil()]]

    def simpler_values(self, target: Target) -> dict[str, list[Any]]:
        return super().simpler_values(target) | {"path": []}


def read_paths_for(plane: DepthOrStencil, image: Image, driver: Driver) -> list[ReadPath]:
    """Those that the specification offers, the preferred one first."""
    is_es, is_window = driver.api == "es", image.storage == "window"
    has_shaders = driver.has(Feature.SHADER_BITS)
    can_sample = plane == "depth" or driver.has(Feature.STENCIL_TEXTURES)
    offered: dict[ReadPath, bool] = {
        "direct": not is_es and (is_window or not image.samples),
        "copy": driver.has(Feature.FRAMEBUFFERS) and (can_sample if is_es else not is_window),
        "sampler": has_shaders and plane == "depth" and image.is_sampled,
        # A window's colour need not resolve to RGBA8, and quads cannot tell samples apart.
        "test": not image.samples or (has_shaders and not is_window),
    }
    return [path for path, is_offered in offered.items() if is_offered]


def representative_target(image: Image) -> Target:
    """The small target on which the read paths for `image` are checked."""
    storage = _READ_LIKE.get(image.storage, image.storage)
    kind = Target(image.format, storage, samples=4 * (image.samples > 0), color=storage != "layered")
    return replace(kind, size=(DEFAULT_SIZE[1],) * 2) if storage in ("face", "cube-array") else kind
