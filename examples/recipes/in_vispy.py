"""vispy: its commands wait in a queue, and gl_depth's do not."""

import numpy as np
from vispy import app, gloo
from vispy.util.transforms import perspective, translate

from gl_depth import Camera, depth_state, read_depth

canvas = app.Canvas(size=(200, 100), app="glfw", show=True)
projection, view = perspective(45, 2, 0.1, 100), translate((0, 0, -5))
program = gloo.Program(
    "uniform mat4 matrix; uniform float z; attribute vec2 corner;"
    "void main() { gl_Position = matrix * vec4(corner, z, 1.0); }",
    "void main() { gl_FragColor = vec4(1.0); }",
)
program["matrix"] = view @ projection
program["corner"] = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], np.float32)


def draw(z: float) -> None:
    program["z"] = z
    program.draw("triangle_strip")


canvas.set_current()
gloo.set_state(depth_test=True)
gloo.set_viewport(0, 0, *canvas.physical_size)
gloo.clear(depth=True)
canvas.context.flush_commands()  # or the clear would run inside the block, with the mask off
with depth_state(write=False):
    draw(1)  # glass
    canvas.context.flush_commands()
draw(0)
canvas.context.flush_commands()
depth, camera = read_depth(), Camera(projection, view)

print(camera.distance(depth)[62, 112], *camera.points(depth)[62, 112])
