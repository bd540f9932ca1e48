"""Faults of one entry point or one lookup."""

from __future__ import annotations

import re
from typing import ClassVar

from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.target import Target
from gl_depth.conformance.oracle.model import Model

from .faults import Fault
from .refusals import Refusal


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


class BoundedReadMissing(Misspelt):
    """glGetnTexImage writes nothing, in a context of OpenGL 4.5 or later.
    glGetnTexImageARB works."""

    name = "mesa-getnteximage-missing"
    section = "8.11.4"
    example = "core/spelling/transfers-keep-depth/d24s8-texture-bounded"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    spellings = ("bounded",)
    # The number is what the suite fills memory with before a read.
    message = r"whole_texture=True.*saw 3\.396151365e\+38|(has no|raised by) glGetnTexImage\b"


class NamedFaceRefused(Misspelt):
    """glTextureSubImage2DEXT refuses a face of a cube map. glTextureImage2DEXT takes it."""

    name = "mesa-named-face-upload-refused"
    section = "8.6"
    example = "compat/spelling/transfers-keep-depth/d24s8-face-40x40-named-ext"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    spellings, storages = ("named-ext",), ("face",)
    message = "saw GL_INVALID_OPERATION, raised by glTextureSubImage2DEXT"


class UnitFaceRefused(Misspelt):
    """glMultiTexImage2DEXT gives a face of a cube map no storage."""

    name = "mesa-unit-face-storage-refused"
    section = "8.5"
    example = "compat/spelling/images-hold-depth/d24s8-face-40x40-unit-ext"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    spellings, storages = ("unit-ext",), ("face",)
    message = r"^At set-up: this framebuffer is incomplete \(status 0x8cd6\)"


class FaceInvalidationRefused(Misspelt):
    """glInvalidateTexSubImage refuses any face of a cube map but the first.
    Its zoffset should select the face."""

    name = "mesa-face-invalidation-refused"
    section = "8.20"
    example = "core/spelling/invalidation-spares-the-rest/d24s8-face-40x40-by-texture"
    confirmed = "Mesa 20.3.5, 22.3.6, 25.0.7 and 26.2.6"
    spellings, storages = ("by-texture",), ("face",)
    message = "saw GL_INVALID_VALUE, raised by glInvalidateTexSubImage"


class ViewReadMissesImage(Misspelt):
    """glReadPixels misses the image of a texture view, if its framebuffer is bound for reading alone.
    The view starts at level 1 and layer 1 of its texture. The read is right once the framebuffer is bound
    for drawing too. Under zink it was seen only with stencil and with float depth."""

    name = "mesa-view-read-misses-image"
    section = "8.18"
    example = "core/spelling/images-hold-depth/d24s8-texture-viewed"
    confirmed = "Mesa 26.2.6"
    absent_in = 25, 0
    spellings = ("viewed", "named-view")
    # Only the closing check reads a framebuffer that is not bound for drawing.
    message = r"^At the end: (depth|stencil) of framebuffer 1 is wrong"


class CubeLevelFromLength(Misspelt):
    """The level that a cube map lookup uses depends on the length of its direction."""

    name = "softpipe-cube-level-from-length"
    section = "8.14.1"
    example = "core/sampling/every-function-finds-its-texel/cube-d24s8"
    confirmed = "Mesa 22.3.6 and 26.2.6"
    renderer = r"^softpipe\b"
    spellings = ("plain", "stored", "named-unbound")
    message = r"ExpectMarkedTexels.*: texture: Cube(Array)? texture's .* saw 0(\.0937\d*)?$"


class ViewFetchesFromFirstLayer(Misspelt):
    """In a view that starts at layer 1 of an array, texelFetch gives the layer before the right one."""

    name = "softpipe-view-fetches-wrong-layer"
    section = "8.18"
    example = "es/spelling/images-hold-depth/d32fs8-mip-layer-oes-texture-view"
    confirmed = "Mesa 22.3.6 and 26.2.6"
    renderer = r"^softpipe\b"
    spellings, storages = ("viewed", "oes-texture-view"), ("mip-layer",)
    message = r"sampled depth of framebuffer 0 is wrong .* saw 0\.5625$"


class VirglViewFetches(ViewFetchesFromFirstLayer):
    """In a view that starts at layer 1 of an array, texelFetch gives the layer before the right one."""

    name = "virgl-view-fetches-wrong-layer"
    example = "core/spelling/images-hold-depth/d32fs8-mip-layer-viewed"
    confirmed = "Mesa 25.0.7"
    fixed_in = 26, 2
    renderer = r"^virgl\b"


class VirglViewReadsZero(Misspelt):
    """On ES, depth that is read back through texture views is 0."""

    name = "virgl-view-samples-zero"
    section = "8.18"
    example = "es/spelling/images-hold-depth/d32f-mip-oes-texture-view"
    confirmed = "Mesa 25.0.7"
    fixed_in = 26, 2
    renderer = r"^virgl\b"
    spellings = ("oes-texture-view",)
    message = r"ExpectDepth\(0\.75.* is wrong at 480 of 480 pixels.* saw 0$"


class VirglViewMissesLevel(Misspelt):
    """In a mipmapped view that starts at level 1, lookups miss the level that they ask for."""

    name = "virgl-view-misses-level"
    section = "8.18"
    example = "core/sampling/immutable-levels-are-found/plain-d24s8-viewed"
    confirmed = "Mesa 25.0.7"
    fixed_in = 26, 2
    renderer = r"^virgl\b"
    spellings = ("viewed",)
    message = r"ExpectMarkedTexels.*: 2D texture's .* saw 0\.0937\d*$"


class IndirectElementsLost(Fault):
    """glDrawElementsIndirect draws nothing. glDrawArraysIndirect and glDrawElements work."""

    name = "angle-indirect-elements-lost"
    section = "10.4"
    example = "es/spelling/draws-are-tested/d24s8-draw-elements-indirect"
    confirmed = "ANGLE 2.1.1 (1d3190bf5633) over lavapipe"
    renderer = r"^ANGLE.*\bVulkan\b"
    version = r"\b1d3190bf5633\b"

    def strikes(self, model: Model, step: s.Step) -> bool:
        return isinstance(step, s.Draw) and model.target.spelling == "draw-elements-indirect"

    def play(self, model: Model, step: s.Step) -> None:
        pass
