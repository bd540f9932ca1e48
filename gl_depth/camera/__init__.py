"""Turns depth into distances and points, with the matrices that drew it."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from ctypes import c_double
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._driver.arguments import as_box, as_float
from .._driver.attachments import smallest_size
from .._driver.enums import GL
from .._driver.features import Feature
from .._driver.formats import FORMATS, FormatName
from .._driver.loader import native
from .._driver.queries import current_driver, integer, integers
from ..errors import UnsupportedError
from ..gl import GL_DEPTH_RANGE, glGet
from ..linearize import as_numbers, check_planes, shaped_like, window_depths
from ..readback import check_origin, read_depth, reading
from . import _conventions, _intrinsics
from ._conventions import warn, warn_of_first
from ._lens import Lens
from ._matrices import Matrix, Order, has_perspective, in_rows, is_identity

if TYPE_CHECKING:
    from .._driver.arguments import Number

Origin = Literal["lower", "upper"]
Floats = NDArray[np.floating[Any]]
_PIXELS_IN_CACHE = 65_536

# A Camera that version 0.2 pickled holds a Lens from there.
sys.modules["gl_depth._driver.lens"] = sys.modules[Lens.__module__]


def _matrix(name: GL) -> Matrix:
    native.glGetDoublev(name, values := (c_double * 16)())
    return np.array(values).reshape(4, 4).T


@dataclass(frozen=True, eq=False)
class Camera:
    """A projection, and perhaps a view. Whatever form they are given in, they are kept as arrays in rows.

    `zero_to_one` says that they were drawn with glClipControl's GL_ZERO_TO_ONE. `order` is needed only
    where the projection does not show it, and `reversed_z` only where an orthographic one does not.
    """

    projection: Any
    view: Any = None
    _: KW_ONLY
    zero_to_one: bool = False
    order: Order | None = None
    reversed_z: bool | None = None
    _size: ClassVar[tuple[int, int] | None] = None  # no field: from_intrinsics sets it on its cameras

    def __post_init__(self) -> None:
        self._take_matrices()
        warn_of_first(
            _conventions.warnings_about_camera(self.projection, self.view, self._lens), calls_deep=2
        )

    def _take_matrices(self) -> None:
        projection, view = in_rows(self.projection, self.view, self.order)
        projection.flags.writeable = view.flags.writeable = False
        vars(self).update(projection=projection, view=None if self.view is None else view, order="row")

    @classmethod
    def _as_drawn(cls, projection: Matrix, view: Matrix, **fields: Any) -> Camera:
        """For matrices from GL or from intrinsics, so that their convention is certain."""
        camera = cls.__new__(cls)
        vars(camera).update(projection=projection, view=view, order="row", **fields)
        camera._take_matrices()
        return camera

    @classmethod
    def current(cls) -> Camera:
        """The current context's fixed-function matrices, with its clip control and depth range."""
        driver = current_driver()
        if driver.api != "compat":
            raise UnsupportedError(
                f"This {driver.api} context has no fixed-function matrices. "
                "Give Camera the ones that your shader gets."
            )
        projection, view = _matrix(GL.PROJECTION_MATRIX), _matrix(GL.MODELVIEW_MATRIX)
        has_control = driver.has(Feature.CLIP_CONTROL)
        zero_to_one = has_control and integer(GL.CLIP_DEPTH_MODE) == GL.ZERO_TO_ONE
        if is_identity(projection) and is_identity(view):
            warn(_conventions.NEVER_SET)
        plain = cls._as_drawn(projection, view, zero_to_one=zero_to_one)
        projection = projection.copy()  # made to draw the same under the default clip origin and depth range
        if has_control and integer(GL.CLIP_ORIGIN) == GL.UPPER_LEFT:
            projection[1] *= -1
        near, far = glGet(GL_DEPTH_RANGE)
        shift = near if zero_to_one else near + far - 1
        projection[2] = (far - near) * projection[2] + shift * projection[3]
        return cls._as_drawn(
            projection,
            view,
            zero_to_one=zero_to_one,
            reversed_z=(plain._lens.far_depth == 0) != (near > far),
            _has_lost_its_eye=plain._has_lost_its_eye,
        )

    @classmethod
    def from_intrinsics(
        cls,
        K: Any,
        size: Sequence[int],
        near: float,
        far: float | None,
        *,
        world_to_camera: Any = None,
    ) -> Camera:
        """A camera in OpenCV's terms: x right, y down, z forward, and pixel centres at whole numbers.

        `size` is (width, height). Points are in the world, or with no pose in that camera frame.
        """
        width, height = _intrinsics.as_size(size)
        matrix, view = _intrinsics.as_intrinsics(K, width), _intrinsics.view_of(world_to_camera)
        near, far = as_float(near, "near"), math.inf if far is None else as_float(far, "far")
        check_planes(near, far, orthographic=False)
        warn_of_first(_intrinsics.warnings_about_size(matrix, width, height))
        projection = _intrinsics.projection_of(matrix, width, height, near, far)
        return cls._as_drawn(projection, view, _size=(width, height))

    @cached_property
    def _lens(self) -> Lens:
        # After gluPerspective with no glMatrixMode, the perspective is in the view.
        holds_view = self.view is not None and has_perspective(self.view)
        matrix = self.projection @ self.view if holds_view else self.projection
        return Lens(matrix, self.zero_to_one, self.reversed_z, holds_view)

    @cached_property
    def _has_lost_its_eye(self) -> bool:
        """As after glOrtho with no glMatrixMode. Without perspective, a product does not show the eye."""
        if self.view is None or self._lens.holds_view or not is_identity(self.projection):
            return False
        return not np.allclose(np.linalg.svd(self.view[:3, :3], compute_uv=False), 1, atol=1e-3)

    def _lens_for_distances(self) -> Lens:
        if self._has_lost_its_eye:
            warn(_conventions.NO_EYE, calls_deep=2)
        return self._lens

    @overload
    def distance(self, depth: float) -> float: ...
    @overload
    def distance(self, depth: ArrayLike) -> Floats: ...
    def distance(self, depth: ArrayLike) -> float | Floats:
        """The distance along the view axis of a window depth, or of each in an array."""
        given = window_depths(depth)
        warn_of_first(_conventions.warnings_about_image(given, self._lens))
        return shaped_like(given, self._lens_for_distances().distance(given.astype(np.float64)))

    @overload
    def depth(self, distance: float) -> float: ...
    @overload
    def depth(self, distance: ArrayLike) -> NDArray[np.float64]: ...
    def depth(self, distance: ArrayLike) -> float | Floats:
        """The window depth, in float64, of a distance along the view axis. NaN outside the planes."""
        away = as_numbers(distance, "distance").astype(np.float64)
        depth = self._lens_for_distances().depth(away)
        warn_of_first(_conventions.warnings_about_distances(away, depth, self._lens))
        return shaped_like(away, depth)

    @cached_property
    def _to_world(self) -> Matrix:
        """As the lens's inverse, but depth counts from the far plane, where sums then lose nothing."""
        matrix = self._lens.inverse.copy()
        if self._lens.far_depth:
            matrix[:, 2], matrix[:, 3] = -matrix[:, 2], matrix[:, 3] + matrix[:, 2]
        is_done = self.view is None or self._lens.holds_view
        world: Matrix = matrix if is_done else np.linalg.solve(self.view, matrix)
        return world

    def points(self, depth: ArrayLike, *, origin: Origin = "lower") -> NDArray[np.float32]:
        """The point at each pixel's centre of an image that fills the viewport, or NaN at the far plane."""
        check_origin(origin)
        given = window_depths(depth)
        if given.ndim != 2:
            raise ValueError(f"depth must be an image of shape (height, width), not {given.shape}.")
        (height, width), matrix = given.shape, self._to_world.copy()
        warn_of_first(_conventions.warnings_about_image(given, self._lens, self._size))
        # In perspective a point is the eye plus a ray over w, and depth changes only w. That saves passes.
        has_eye = abs(matrix[3, 2]) > 1e-9 * abs(matrix[3, 3])
        eye = matrix[:3, 2] / matrix[3, 2] if has_eye else np.zeros(3)
        matrix[:3] -= np.outer(eye, matrix[3])
        xs, ys = ((2 * np.arange(count) + 1) / count - 1 for count in (width, height))
        ys = ys[:, None] if origin == "lower" else -ys[:, None]
        by_column = [(row[0] * xs).astype(np.float32) for row in matrix]
        by_row = [(row[1] * ys + row[3]).astype(np.float32) for row in matrix]
        by_depth, is_oblique = matrix[:, 2].astype(np.float32), by_column[3].any()
        points, step = np.empty((height, width, 3), np.float32), max(_PIXELS_IN_CACHE // max(width, 1), 1)
        for rows in (slice(start, start + step) for start in range(0, height, step)):
            from_far = np.asarray(1 - given[rows] if self._lens.far_depth else given[rows], np.float32)
            w = from_far * by_depth[3]
            w += by_row[3][rows] + by_column[3] if is_oblique else by_row[3][rows]
            np.copyto(w, np.nan, where=(from_far <= 0) | (w <= 0))
            for axis in range(3):
                ray = by_column[axis] + by_row[axis][rows]
                ray /= w
                rest = np.float32(eye[axis]) if has_eye else from_far * by_depth[axis] / w
                np.add(ray, rest, out=points[rows, :, axis])
        return points

    def pick(
        self,
        x: Number,
        y: Number,
        *,
        origin: Origin = "lower",
        framebuffer: Number | None = None,
        viewport: Sequence[int] | None = None,
    ) -> NDArray[np.float64] | None:
        """The point under a framebuffer's pixel, or None for background and outside the viewport.

        A mouse position counts from the top, so needs `origin="upper"`.
        `viewport` is the one that the scene was drawn with, by default GL's current one.
        """
        check_origin(origin)
        box = None if viewport is None else as_box(viewport, "viewport")
        position = as_float(x, "x"), as_float(y, "y")
        if not all(map(math.isfinite, position)):
            raise ValueError(f"x and y must be finite, not {position}.")
        column, row = map(math.floor, position)
        with reading(framebuffer) as (driver, _):
            left, bottom, width, height = box or integers(GL.VIEWPORT, 4)
            size = smallest_size(driver) or (left + width, bottom + height)
            row = row if origin == "lower" else size[1] - 1 - row
            if not (
                max(left, 0) <= column < min(left + width, size[0])
                and max(bottom, 0) <= row < min(bottom + height, size[1])
            ):
                return None
            depth = float(read_depth((column, row, 1, 1))[0, 0])
        from_far = 1 - depth if self._lens.far_depth else depth
        across, up = (2 * (column - left) + 1) / width - 1, (2 * (row - bottom) + 1) / height - 1
        point = self._to_world @ (across, up, from_far, 1)
        return point[:3] / point[3] if from_far > 0 and point[3] > 0 else None

    @overload
    def resolution(self, distance: float, depth_format: FormatName = ...) -> float: ...
    @overload
    def resolution(self, distance: ArrayLike, depth_format: FormatName = ...) -> Floats: ...
    def resolution(self, distance: ArrayLike, depth_format: FormatName = "d24") -> float | Floats:
        """The gap in distance that one step of the buffer stands for there. Closer surfaces may fight."""
        if depth_format not in FORMATS:
            raise ValueError(f"depth_format must be one of {', '.join(FORMATS)}, not {depth_format!r}")
        given = as_numbers(distance, "distance")
        return shaped_like(
            given, self._lens_for_distances().resolution(given.astype(np.float64), depth_format)
        )
