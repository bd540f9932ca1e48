"""One depth image becomes points in the world. From the side, what the camera could not see is missing."""

import numpy as np
import stage
from OpenGL import GL

from gl_depth import Camera, read_depth


def picture() -> None:
    stage.begin_frame()
    stage.scene()


def cloud() -> None:
    picture()
    points = Camera.current().points(read_depth()).reshape(-1, 3)
    pixels = GL.glReadPixels(0, 0, stage.WIDTH, stage.HEIGHT, GL.GL_RGB, GL.GL_UNSIGNED_BYTE)
    colors = np.frombuffer(pixels, np.uint8).reshape(-1, 3)
    seen = ~np.isnan(points[:, 0])

    stage.begin_frame()
    stage.look_from_the_side()
    GL.glBegin(GL.GL_POINTS)
    for color, point in zip(colors[seen][::3].tolist(), points[seen][::3].tolist(), strict=True):
        GL.glColor3ub(*color)
        GL.glVertex3f(*point)
    GL.glEnd()


stage.show(__doc__, {"What the camera sees": picture, "Camera.points(), from the side": cloud})
