import math

import numpy as np
import pytest

from gl_depth import linearize_depth


@pytest.mark.parametrize(
    ("depth", "near", "far", "options", "distance"),
    [
        (0.0, 1, 9, {}, 1),
        (1.0, 1, 9, {}, 9),
        (0.75, 1, 9, {}, 3),
        (0.25, 1, 9, {"reversed_z": True}, 3),
        (0.75, 2, math.inf, {}, 8),
        (1.0, 2, math.inf, {}, math.inf),
        (0.75, 2, None, {}, 8),
        (1e-30, 2, math.inf, {"reversed_z": True}, 2e30),
        (0.0, 2, math.inf, {"reversed_z": True}, math.inf),
        (0.25, -1, 7, {"orthographic": True}, 1),
        (0.25, -1, 7, {"orthographic": True, "reversed_z": True}, 5),
    ],
)
@pytest.mark.filterwarnings("error")
def test_distances(depth, near, far, options, distance):
    assert linearize_depth(depth, near, far, **options) == pytest.approx(distance, rel=1e-12)
    image = np.full((2, 3), depth, np.float32)
    result = linearize_depth(image, near, far, **options)
    assert (result.dtype, result.shape) == (np.float32, (2, 3))
    assert result == pytest.approx(distance, rel=1e-6)
    assert (image == np.float32(depth)).all()


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        ((0.5, 1, 1), {}, "different"),
        ((0.5, math.nan, 1), {}, "finite"),
        ((0.5, 0, 1), {}, "0 < near"),
        ((0.5, 9, 1), {}, "reversed_z"),
        ((0.5, 1, math.inf), {"orthographic": True}, "finite far"),
        (([0, 65535], 1, 2), {}, "outside"),
    ],
)
def test_bad_arguments(arguments, options, words):
    with pytest.raises(ValueError, match=words):
        linearize_depth(*arguments, **options)
