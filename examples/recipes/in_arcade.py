"""arcade: its window keeps the matrices, and its clear() writes depth."""

import arcade
from pyglet.math import Mat4, Vec3

from gl_depth import Camera, read_depth

window = arcade.Window(200, 100, antialiasing=False)
window.clear()
window.projection = Mat4.perspective_projection(2, 0.1, 100, 45)
window.view = Mat4.from_translation(Vec3(0, 0, -5))
sprites = arcade.SpriteList()
sprites.append(arcade.SpriteSolidColor(2, 2))
with window.ctx.enabled(window.ctx.DEPTH_TEST):
    sprites.draw()

depth = read_depth(framebuffer=window.ctx.active_framebuffer.glo)
camera = Camera(window.projection, window.view)

print(camera.distance(depth)[62, 112], *camera.points(depth)[62, 112])
