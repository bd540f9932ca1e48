"""Turns depth into distances and points, with the matrices that drew it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from ctypes import c_double
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._driver.arguments import as_box, as_float
from ._driver.attachments import smallest_size
from ._driver.enums import GL
from ._driver.features import Feature
from ._driver.formats import FORMATS, FormatName
from ._driver.loader import native
from ._driver.matrices import Matrix, Order, in_rows, is_affine
from ._driver.queries import current_driver, integer, integers
from .errors import UnsupportedError
from .gl import GL_DEPTH_RANGE, glGet
from .linearize import shaped_like, window_depths
from .readback import check_origin, read_depth, reading

if TYPE_CHECKING:
    from ._driver.arguments import Number

Origin = Literal["lower", "upper"]
Floats = NDArray[np.floating[Any]]
_PIXELS_IN_CACHE = 65_536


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

    def __post_init__(self) -> None:
        projection, view = in_rows(self.projection, self.view, self.order)
        projection.flags.writeable = view.flags.writeable = False
        vars(self).update(projection=projection, view=None if self.view is None else view, order="row")

    @classmethod
    def current(cls) -> Camera:
        """The current context's fixed-function matrices, with its clip control and depth range."""
        driver = current_driver()
        if driver.api != "compat":
            raise UnsupportedError(
                f"This {driver.api} context has no fixed-function matrices. "
                "Give Camera the ones that your shader gets."
            )
        projection, view = _gl_matrix(GL.PROJECTION_MATRIX), _gl_matrix(GL.MODELVIEW_MATRIX)
        has_control = driver.has(Feature.CLIP_CONTROL)
        zero_to_one = has_control and integer(GL.CLIP_DEPTH_MODE) == GL.ZERO_TO_ONE
        if has_control and integer(GL.CLIP_ORIGIN) == GL.UPPER_LEFT:
            projection[1] *= -1
        near, far = glGet(GL_DEPTH_RANGE)
        reversed_z = (cls(projection, zero_to_one=zero_to_one, order="row")._far_depth == 0) != (near > far)
        shift = near if zero_to_one else near + far - 1
        projection[2] = (far - near) * projection[2] + shift * projection[3]
        return cls(projection, view, zero_to_one=zero_to_one, order="row", reversed_z=reversed_z)

    @cached_property
    def _to_eye(self) -> Matrix:
        """From x and y in [-1, 1], window depth and 1, to homogeneous eye space."""
        inverse: Matrix = np.linalg.inv(self.projection)
        if not self.zero_to_one:
            inverse[:, 2], inverse[:, 3] = 2 * inverse[:, 2], inverse[:, 3] - inverse[:, 2]
        return inverse

    @cached_property
    def _distance_terms(self) -> Matrix:
        """Its product with such a position is the distance, or in perspective the inverse of that."""
        if is_affine(self.projection):
            terms: Matrix = (1 if self._far_depth else -1) * self._deeper @ self._to_eye[:3]
        else:
            terms = self._to_eye[3] * np.linalg.norm(self.projection[3, :3])
        return terms

    @property
    def _deeper(self) -> Matrix:
        """The way along an orthographic camera's axis in which depth grows."""
        row = self.projection[2, :3]
        is_along_z = not self.projection[:2, 2].any()  # whatever the tilt of the near plane
        direction: Matrix = np.array([0, 0, np.sign(row[2])]) if is_along_z else row / np.linalg.norm(row)
        return direction

    @cached_property
    def _far_depth(self) -> int:
        if not is_affine(self.projection):
            return int(self._distance_terms[2] < 0)
        if self.reversed_z is not None:
            return int(not self.reversed_z)
        # Reversed-Z and a left-handed camera both deepen along +z. Only the first starts at depth 1.
        eye = self.projection[2, 3]
        return int(not (self._deeper[2] == 1 and (eye >= 0.5 if self.zero_to_one else eye > 0)))

    def _along_axis(self) -> tuple[float, float]:
        across, up, slope, start = self._distance_terms
        if abs(across) + abs(up) > 1e-5 * abs(slope):
            raise ValueError("With this oblique near plane, distance depends on the pixel too. Use points().")
        return slope, start

    @overload
    def distance(self, depth: float) -> float: ...
    @overload
    def distance(self, depth: ArrayLike) -> Floats: ...
    def distance(self, depth: ArrayLike) -> float | Floats:
        """The distance along the view axis of a window depth, or of each in an array."""
        given, (slope, start) = window_depths(depth), self._along_axis()
        value = given.astype(np.float64) * slope + start
        with np.errstate(divide="ignore", over="ignore"):
            return shaped_like(given, value if is_affine(self.projection) else 1 / np.maximum(value, 0))

    @cached_property
    def _to_world(self) -> Matrix:
        """As `_to_eye`, but depth counts from the far plane, where sums then lose nothing."""
        matrix = self._to_eye.copy()
        if self._far_depth:
            matrix[:, 2], matrix[:, 3] = -matrix[:, 2], matrix[:, 3] + matrix[:, 2]
        world: Matrix = matrix if self.view is None else np.linalg.solve(self.view, matrix)
        return world

    def points(self, depth: ArrayLike, *, origin: Origin = "lower") -> NDArray[np.float32]:
        """The point at each pixel's centre of an image that fills the viewport, or NaN at the far plane."""
        check_origin(origin)
        given = window_depths(depth)
        if given.ndim != 2:
            raise ValueError(f"depth must be an image of shape (height, width), not {given.shape}.")
        (height, width), matrix = given.shape, self._to_world.copy()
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
            from_far = np.asarray(1 - given[rows] if self._far_depth else given[rows], np.float32)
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
        from_far = 1 - depth if self._far_depth else depth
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
        given, (slope, start) = np.asarray(distance), self._along_axis()
        if given.dtype.kind not in "fiu":
            raise TypeError(f"distance must be a number or an array of numbers, not {given.dtype}")
        away, is_linear = given.astype(np.float64), is_affine(self.projection)
        with np.errstate(divide="ignore"):
            depth = ((away if is_linear else 1 / away) - start) / slope
        if not np.all((abs(depth - 0.5) < 0.5 + 1e-6) & (is_linear or away > 0)):
            near, far = sorted((self.distance(0.0), self.distance(1.0)))
            raise ValueError(f"distance must be between the near and far planes, {near:g} and {far:g}.")
        buffer = FORMATS[depth_format].buffer
        step: Any = 1 / (2**buffer.bits - 1)
        if buffer.is_float:
            step = _float_step(depth)
            if not self.zero_to_one:  # on its way it is a float in [-1, 1], which spoils reversed-Z
                step = np.maximum(step, _float_step(2 * depth - 1) / 2)
        return shaped_like(given, step * abs(slope) * (1 if is_linear else away**2))


def _float_step(value: Any) -> Any:
    return np.spacing(np.minimum(abs(value), 0.75).astype(np.float32)).astype(np.float64)


def _gl_matrix(name: GL) -> Matrix:
    native.glGetDoublev(name, values := (c_double * 16)())
    return np.array(values).reshape(4, 4).T
