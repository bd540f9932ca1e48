"""pyglet: its mouse counts from the lower left, as GL does."""

import pyglet
from pyglet import gl
from pyglet.math import Mat4, Vec3

from gl_depth import Camera, read_depth

window = pyglet.window.Window(200, 100, config=gl.Config(depth_size=24, double_buffer=True))
window.switch_to()
window.projection = Mat4.perspective_projection(2, 0.1, 100, 45)
window.view = Mat4.from_translation(Vec3(0, 0, -5))
gl.glEnable(gl.GL_DEPTH_TEST)
window.clear()
pyglet.shapes.Rectangle(-1, -1, 2, 2).draw()

camera = Camera(window.projection, window.view)
point = camera.pick(112, 62, framebuffer=0)  # before flip()

assert point is not None
print(camera.distance(read_depth())[62, 112], *point)
