"""A glfw window that takes its depth calls from gl_depth: python examples/window.py [FRAMES]

The blue bar is drawn last, yet passes through the orange one, because the depth test sorts them.
"""

import itertools
import math
import sys

import glfw
from OpenGL import GL

from gl_depth import (
    GL_COLOR_BUFFER_BIT,
    GL_DEPTH_BUFFER_BIT,
    GL_DEPTH_WRITEMASK,
    GL_TRUE,
    glClear,
    glClearDepth,
    glDepthMask,
    glGet,
)


def bar(color: tuple[float, float, float], angle: float, tilt: float) -> None:
    GL.glLoadIdentity()
    GL.glRotatef(angle, 0, 0, 1)
    GL.glRotatef(tilt, 0, 1, 0)
    GL.glColor3f(*color)
    GL.glRectf(-0.9, -0.25, 0.9, 0.25)


def main(frames: int | None) -> None:
    if not glfw.init() or not (window := glfw.create_window(480, 480, "gl_depth", None, None)):
        sys.exit("No window could be opened. Run this on a desktop, or under xvfb-run.")
    glfw.make_context_current(window)
    glfw.swap_interval(1)
    GL.glEnable(GL.GL_DEPTH_TEST)
    for frame in itertools.islice(itertools.count(), frames):
        if glfw.window_should_close(window):
            break
        GL.glViewport(0, 0, *glfw.get_framebuffer_size(window))
        glDepthMask(GL_TRUE)
        glClearDepth(1.0)
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
        bar((1.0, 0.6, 0.1), 0, 0)
        bar((0.2, 0.5, 1.0), 30 * math.cos(frame / 60), 30)
        glfw.swap_buffers(window)
        glfw.poll_events()
    print("Depth writes are", "on" if glGet(GL_DEPTH_WRITEMASK) else "off")
    glfw.terminate()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else None)
