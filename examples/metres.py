"""Stored depth is crowded near 1. linearize_depth turns it into metres."""

import numpy as np
import stage
from numpy.typing import NDArray
from OpenGL import GL

from gl_depth import depth_state, linearize_depth, read_depth


def depth_of_scene() -> NDArray[np.float32]:
    stage.begin_frame()
    stage.scene()
    return read_depth()


@depth_state(test=False)
def paint(grey: NDArray[np.float32]) -> None:
    GL.glWindowPos2i(0, 0)
    GL.glDrawPixels(stage.WIDTH, stage.HEIGHT, GL.GL_LUMINANCE, GL.GL_FLOAT, grey)


def paint_metres() -> None:
    metres = linearize_depth(depth_of_scene(), stage.NEAR, stage.FAR)
    paint((metres / 20).astype(np.float32))


stage.show(
    __doc__,
    {
        "read_depth(): 0 is black, 1 is white": lambda: paint(depth_of_scene()),
        "linearize_depth(): 0 m is black, 20 m is white": paint_metres,
    },
)
