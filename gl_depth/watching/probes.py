"""Asks the driver about a draw by making it again, with every write off or into a framebuffer of our own."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from ctypes import byref, c_float, c_uint, c_void_p
from itertools import product

from .._driver.bindings import bind, bound, can_blit, draw_buffer, functions
from .._driver.depth_buffer import bound_buffer, require_complete
from .._driver.enums import GL, Bit
from .._driver.error_flags import own_errors, reports_errors, take_errors
from .._driver.features import Driver, Feature
from .._driver.loader import native
from .._driver.objects import Objects
from .._driver.overrides import Overrides
from .._driver.packing import pack_tightly
from .._driver.queries import floats, has_queries, integer, is_counting_samples, parameter
from .._driver.read_paths import scratch_objects
from .._lazy_numpy import np
from ..errors import FramebufferError, GLDepthError
from ..readback import read_depth
from ..scoped import depth_state
from .records import Box, Framebuffer, Image, IsolatedDraw, Mask

Redraw = Callable[[], None]
_UNTOUCHED = (1, 254, 2, 253)
_PIPELINE_STATISTICS = (
    *range(GL.VERTICES_SUBMITTED, GL.CLIPPING_OUTPUT_PRIMITIVES + 1),
    GL.GEOMETRY_SHADER_INVOCATIONS,
)
SNAP = 1 / 256  # of a pixel: the grid that a GPU moves vertices to
_TIE_STEPS = 2  # steps of the buffer, by which two triangulations of one plane may differ


def hiding_errors(driver: Driver) -> AbstractContextManager[None]:
    """Keeps our errors from the app. Older contexts are asked nothing that can fail."""
    return own_errors(driver) if driver.has(Feature.ATTACHMENTS) else nullcontext()


def is_counting(driver: Driver) -> bool:
    """Whether a query or transform feedback of the app's would take note of another draw."""
    if is_counting_samples(driver):
        return True
    has_old_timer = not driver.has(Feature.GL3) and driver.has_extension("EXT_timer_query")
    if has_old_timer and parameter(native.glGetQueryiv, GL.TIME_ELAPSED, GL.CURRENT_QUERY):
        return True  # on GL 2, glGenQueries fails while any query is active
    if not driver.has(Feature.GL3) and not driver.has_extension("EXT_transform_feedback"):
        return False
    targets: list[int] = []
    if driver.api != "es" or driver.number >= (3, 2) or driver.has_extension("EXT_geometry_shader"):
        targets.append(GL.PRIMITIVES_GENERATED)
    if driver.has_extension("ARB_pipeline_statistics_query") and reports_errors(driver):
        targets += _PIPELINE_STATISTICS
    if any(parameter(native.glGetQueryiv, x, GL.CURRENT_QUERY) for x in targets):
        return True
    if driver.api == "es" or driver.number >= (4, 0) or driver.has_extension("ARB_transform_feedback2"):
        return bool(integer(GL.TRANSFORM_FEEDBACK_ACTIVE))
    return bool(integer(GL.TRANSFORM_FEEDBACK_BUFFER_BINDING))  # which is all that GL 3 tells


def lacks(driver: Driver) -> str:
    """What it takes to repeat a draw, and this context has not."""
    if driver.number < (2, 0) or not driver.has(Feature.ATTACHMENTS):
        return "version 2.0" if driver.number < (2, 0) else "EXT_framebuffer_object"
    return " and ".join(str(x) for x in (Feature.DEPTH24, Feature.RGBA8) if not driver.has(x))


def counts_samples(driver: Driver) -> bool:
    return driver.api != "es" and has_queries(driver)


def can_repeat(driver: Driver) -> bool:
    if lacks(driver) or is_counting(driver):
        return False
    if driver.api == "compat" and integer(GL.ATTRIB_STACK_DEPTH) >= integer(GL.MAX_ATTRIB_STACK_DEPTH) - 1:
        return False
    has_pipelines = driver.number >= ((3, 1) if driver.api == "es" else (4, 1))
    has_pipelines |= driver.has_extension("ARB_separate_shader_objects")
    has_pipelines |= driver.api == "es" and driver.has_extension("EXT_separate_shader_objects")
    return not (has_pipelines and integer(GL.PROGRAM_PIPELINE_BINDING))


class OcclusionQuery:
    """An occlusion query, which begins at once. On a GPU that has none, it says that some sample passed."""

    def __init__(self, driver: Driver) -> None:
        self._target = GL.ANY_SAMPLES_PASSED if driver.api == "es" else GL.SAMPLES_PASSED
        self._name, self._gl = c_uint(), functions(driver)
        if has_queries(driver):
            self._gl.glGenQueries(1, byref(self._name))
            self._gl.glBeginQuery(self._target, self._name)

    def finish(self) -> int:
        if not self._name:
            return 1
        self._gl.glEndQuery(self._target)
        self._gl.glGetQueryObjectuiv(self._name, GL.QUERY_RESULT, byref(samples := c_uint()))
        self._gl.glDeleteQueries(1, byref(self._name))
        return samples.value


def write_nothing(overrides: Overrides) -> None:
    overrides.write_no_channel()
    overrides.disable(GL.STENCIL_TEST)
    overrides.test_depth(GL.ALWAYS, writes=False)


def count(driver: Driver, redraw: Redraw, func: int, *, clamp: bool = False, nudge: int = 0) -> int:
    """After write_nothing(). `nudge` moves polygons a little towards larger or smaller depth."""
    with Overrides(driver) as overrides:
        if clamp:
            overrides.enable(GL.DEPTH_CLAMP)
        has_clamp = nudge and driver.has(Feature.OFFSET_CLAMP) and floats(GL.POLYGON_OFFSET_CLAMP, 1)[0]
        if nudge and not integer(GL.POLYGON_OFFSET_FILL) and not has_clamp:
            before = (floats(x, 1)[0] for x in (GL.POLYGON_OFFSET_FACTOR, GL.POLYGON_OFFSET_UNITS))
            overrides.callback(native.glPolygonOffset, *before)
            native.glPolygonOffset(nudge * SNAP, nudge * _TIE_STEPS)
            overrides.enable(GL.POLYGON_OFFSET_FILL)
        overrides.set(GL.DEPTH_FUNC, func, native.glDepthFunc)
        query = OcclusionQuery(driver)
        try:
            redraw()
        finally:
            samples = query.finish()
        return samples


def reach(overrides: Overrides, redraw: Redraw, size: Box) -> Box:
    """A box around the draw. Cutting off empty strips costs less than a read."""
    write_nothing(overrides)
    edges = [0, 0, *size]
    for share, side in product((2, 4, 8), range(4)):
        strip, width = edges.copy(), size[side % 2] // share
        strip[side ^ 2] = edges[side] + (width if side < 2 else -width)
        if 64 <= width < edges[side | 2] - edges[side & 1] - 4:
            overrides.scissor((*strip[:2], strip[2] - strip[0], strip[3] - strip[1]))
            edges[side] = edges[side] if count(overrides.driver, redraw, GL.ALWAYS) else strip[side ^ 2]
    return *edges[:2], edges[2] - edges[0], edges[3] - edges[1]


def inside(area: Sequence[int], box: Box) -> Mask:
    """The pixels of `box` that lie in `area`."""
    columns, rows = (np.arange(box[i + 2]) + box[i] - area[i] for i in (0, 1))
    return np.outer((rows >= 0) & (rows < area[3]), (columns >= 0) & (columns < area[2]))


def scratch(overrides: Overrides, objects: Objects, size: Box, images: dict[GL, GL], samples: int = 0) -> int:
    """Bind a new framebuffer for drawing. No object of ours may outlive the app's call."""
    overrides.keep(GL.RENDERBUFFER_BINDING, objects.gl.glBindRenderbuffer, GL.RENDERBUFFER)
    bind(overrides, GL.DRAW_FRAMEBUFFER, framebuffer := objects.generate("Framebuffer"))
    for attachment, format in images.items():
        image = objects.renderbuffer(format, (size[0], size[1]), samples)
        is_packed = attachment is GL.DEPTH_STENCIL_ATTACHMENT
        for point in (GL.DEPTH_ATTACHMENT, GL.STENCIL_ATTACHMENT) if is_packed else (attachment,):
            objects.attach(point, image)
    overrides.disable(GL.SCISSOR_TEST)
    return framebuffer


def draw_alone(overrides: Overrides, redraw: Redraw, func: int, start: float) -> None:
    """In a scratch framebuffer, over the depth `start`."""
    overrides.test_depth(func, writes=True)
    if overrides.driver.has(Feature.GL3):
        native.glClearBufferfv(GL.DEPTH, 0, byref(c_float(start)))
    else:
        with depth_state(clear_value=start):
            native.glClear(Bit.DEPTH_BUFFER_BIT)
    redraw()


def _read_color(overrides: Overrides, box: Box) -> Image | None:
    pixels = np.zeros((box[3], box[2], 4), np.uint8)
    pack_tightly(overrides)
    take_errors()
    native.glReadPixels(*box, GL.RGBA, GL.UNSIGNED_BYTE, c_void_p(pixels.ctypes.data))
    return None if take_errors() else pixels


def draw_isolated(driver: Driver, redraw: Redraw, size: Box, func: int, clamp: bool) -> IsolatedDraw | None:
    """The draw by itself, unblended, with the viewport scaled to `size`."""
    start = 0.0 if func in (GL.GREATER, GL.GEQUAL) else 1.0
    background = [x / 255 for x in _UNTOUCHED]
    with Overrides(driver) as overrides:
        if not driver.has(Feature.GL3):  # first, since GL may clamp the old value to suit the framebuffer
            overrides.clear_color(*background)
        format = GL.DEPTH_COMPONENT32F if driver.has(Feature.FLOAT_DEPTH) else GL.DEPTH_COMPONENT24
        images = {GL.COLOR_ATTACHMENT0: GL.RGBA8, GL.DEPTH_ATTACHMENT: format}
        bind(overrides, GL.READ_FRAMEBUFFER, scratch(overrides, scratch_objects(overrides), size, images))
        overrides.viewport(*size)
        overrides.disable(GL.BLEND)
        overrides.write_every_channel()
        if clamp:
            overrides.enable(GL.DEPTH_CLAMP)
        if driver.has(Feature.GL3):
            native.glClearBufferfv(GL.COLOR, 0, (c_float * 4)(*background))
        else:
            native.glClear(Bit.COLOR_BUFFER_BIT)
        draw_alone(overrides, redraw, func, start)
        color, depth = _read_color(overrides, (0, 0, *size)), stored_depth(driver, (0, 0, *size))
    if color is None or depth is None:
        return None
    untouched = np.array(_UNTOUCHED, np.uint8).view(np.uint32)
    return IsolatedDraw((depth != start) | (color.view(np.uint32)[..., 0] != untouched), depth, color)


def stored_depth(driver: Driver, box: Box) -> Image | None:
    """The depth in the draw framebuffer, or None if it cannot be read."""
    try:
        if driver.api == "es" and is_counting(driver):  # a read there draws
            return None
        return read_depth(box, framebuffer=bound(driver, GL.DRAW_FRAMEBUFFER))
    except (GLDepthError, ValueError):
        return None


def stored_color(driver: Driver, box: Box) -> Image | None:
    if driver.number < (2, 0) or not driver.has(Feature.ATTACHMENTS) or not reports_errors(driver):
        return None
    if not (buffer := draw_buffer(driver)) or min(box[:2]) < 0:
        return None
    with Overrides(driver) as overrides:
        bind(overrides, GL.READ_FRAMEBUFFER, name := bound(driver, GL.DRAW_FRAMEBUFFER))
        if not driver.is_es2:
            overrides.set(GL.READ_BUFFER, buffer, native.glReadBuffer)
        if not name or not can_blit(driver) or not integer(GL.SAMPLE_BUFFERS):
            return _read_color(overrides, box)
        corners = box[0], box[1], box[0] + box[2], box[1] + box[3]
        resolved = scratch(
            overrides, scratch_objects(overrides), corners[2:], {GL.COLOR_ATTACHMENT0: GL.RGBA8}
        )
        take_errors()
        functions(driver).glBlitFramebuffer(*corners, *corners, Bit.COLOR_BUFFER_BIT, GL.NEAREST)
        bind(overrides, GL.READ_FRAMEBUFFER, resolved)
        return None if take_errors() else _read_color(overrides, box)


def describe_framebuffer(driver: Driver, name: int) -> Framebuffer:
    with Overrides(driver) as overrides:
        bind(overrides, GL.DRAW_FRAMEBUFFER, name)
        try:
            require_complete(driver, GL.DRAW_FRAMEBUFFER)
        except FramebufferError:
            return Framebuffer(name, None, 0)
        samples = integer(GL.SAMPLES) if driver.number >= (1, 3) else 0
        return Framebuffer(name, bound_buffer(driver, GL.DRAW_FRAMEBUFFER), samples)
