"""Whether a case fits within what the current context says that it can do."""

from __future__ import annotations

import functools
from ctypes import c_float, c_int

from gl_depth._driver.enums import GL
from gl_depth._driver.features import Driver, Feature
from gl_depth._driver.formats import FORMATS
from gl_depth.conformance.language import steps as s
from gl_depth.conformance.language.case import Case
from gl_depth.conformance.language.entry_points import ENTRY_POINT_VARIANTS
from gl_depth.conformance.language.target import Image

from .attachments import color_of
from .calls import Calls

COUNTS = range(2**16)
_SIZES = range(16, 2**31)  # no version allows less


class NotSupported(Exception):
    """The driver lacks something that the case needs and the specification does not require."""


class OutOfMemory(NotSupported):
    """Section 2.3.1 lets any command run out, and leaves all results in that context undefined afterwards."""


class Limits:
    def __init__(self, gl: Calls, driver: Driver) -> None:
        self._gl, self._driver = gl, driver
        self._check_image_once = functools.cache(self._check_image)

    def check_support(self, case: Case) -> None:
        """Raise Unrunnable if the case is beyond one of the driver's limits."""
        is_es = self._driver.api == "es"
        variant = ENTRY_POINT_VARIANTS.get(case.target.entry_points)
        extensions = list(variant.extensions if variant else ())
        if any(isinstance(x, s.ExpectMarkedTexels) and x.family == "shadow-lod" for x in case.steps):
            extensions.append(s.SHADOW_LOD)
        for extension in extensions:
            if not self._driver.has_extension(extension):
                raise NotSupported(f"the context lacks GL_{extension}")
        for image in case.target.images:
            if image.storage != "window":
                self._check_image_once(image, color_of(case.target, image))
            elif not s.read_paths_for("depth", image, self._driver):
                raise NotSupported("the context lacks blits, without which multisampled depth cannot be read")
        for step in case.steps:
            if isinstance(step, (s.ExpectDepthBy, s.ExpectStencilBy)):
                plane: s.DepthOrStencil = "depth" if isinstance(step, s.ExpectDepth) else "stencil"
                if step.path not in s.read_paths_for(plane, case.target.images[0], self._driver):
                    raise NotSupported(f"the context's version has no such read path for {plane}")
        if self._driver.is_es2 and Feature.FRAG_DEPTH in case.needs:  # whose highp may be coarse, or missing
            query = "glGetShaderPrecisionFormat", GL.FRAGMENT_SHADER, GL.HIGH_FLOAT, (c_int * 2)()
            if self._gl.ask(*query, valid=COUNTS, otherwise=0) < 23:
                raise NotSupported("the driver's fragment shaders lack single-precision floats")
        draws = [x for x in case.steps if isinstance(x, s.Draw) and (x.counted or not x.is_filled)]
        for primitive, sizes in (
            ("wide-points", GL.ALIASED_POINT_SIZE_RANGE if is_es else GL.POINT_SIZE_RANGE),
            (
                "wide-lines",
                GL.ALIASED_LINE_WIDTH_RANGE if self._driver.number > (1, 1) else GL.SMOOTH_LINE_WIDTH_RANGE,
            ),
            *[("wide-lines", GL.SMOOTH_LINE_WIDTH_RANGE)] * any(x.samples for x in case.target.images),
        ):
            if any(draw.primitive == primitive for draw in draws) and (
                self._gl.ask("glGetFloatv", sizes, valid=range(1, 2**32), otherwise=1, at=1, kind=c_float) < 2
            ):
                raise NotSupported(f"the driver has no {primitive}")
        has_query = any(
            isinstance(x, (s.ConditionFails, s.Counted))
            or (isinstance(x, s.Despite) and x.unrelated == "met-condition")
            for x in case.steps
        )
        if not is_es and (has_query or any(draw.counted for draw in draws)):
            bits = "glGetQueryiv", GL.SAMPLES_PASSED, GL.QUERY_COUNTER_BITS
            if not self._gl.ask(*bits, valid=COUNTS, otherwise=32):
                raise NotSupported("the driver's occlusion queries count nothing")

    def _check_image(self, image: Image, color: tuple[GL, tuple[int, int]] | None) -> None:
        def size(name: GL, at: int = 0) -> int:
            return self._gl.ask("glGetIntegerv", name, valid=_SIZES, otherwise=1024, at=at)

        is_cube = image.storage in ("face", "cube-array")
        side = min(
            size(GL.MAX_RENDERBUFFER_SIZE),
            size(GL.MAX_CUBE_MAP_TEXTURE_SIZE if is_cube else GL.MAX_TEXTURE_SIZE),
        )
        limits = [(side, side), (size(GL.MAX_VIEWPORT_DIMS), size(GL.MAX_VIEWPORT_DIMS, 1))]
        if self._driver.number >= ((3, 1) if self._driver.api == "es" else (4, 3)):  # section 9.4.1
            limits.append((size(GL.MAX_FRAMEBUFFER_WIDTH), size(GL.MAX_FRAMEBUFFER_HEIGHT)))
        width, height = map(min, zip(*limits, strict=True))
        wanted = color[1] if color else image.size
        if wanted[0] > width or wanted[1] > height:
            raise NotSupported(f"the driver allows {width} x {height} pixels")
        if not image.samples:
            return
        if image.format and image.samples > self._most_samples(FORMATS[image.format].internal, image):
            raise NotSupported(f"the driver has no {image.samples}x multisampling")
        if color and image.samples > self._most_samples(color[0], None):
            raise NotSupported(f"the driver has no {image.samples}x multisampling in {color[0]!r}")

    def _most_samples(self, internal: GL, image: Image | None) -> int:
        kind, limit = GL.RENDERBUFFER, GL.MAX_SAMPLES
        if image and image.is_texture:
            is_array = image.storage != "texture"
            kind = GL.TEXTURE_2D_MULTISAMPLE_ARRAY if is_array else GL.TEXTURE_2D_MULTISAMPLE
            limit = GL.MAX_DEPTH_TEXTURE_SAMPLES
        most = self._gl.ask("glGetIntegerv", limit, valid=COUNTS, otherwise=0)
        if self._driver.api == "es" or self._driver.number >= (4, 2):  # from then on it varies by format
            query = "glGetInternalformativ", kind, internal
            if self._gl.ask(*query, GL.NUM_SAMPLE_COUNTS, 1, valid=COUNTS, otherwise=0):
                most = min(most, self._gl.ask(*query, GL.SAMPLES, 1, valid=COUNTS, otherwise=most))
        return most
