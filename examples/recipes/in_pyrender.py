"""pyrender: a camera with no far plane."""

import os

os.environ.setdefault("PYOPENGL_PLATFORM", "egl")

import numpy as np
import pyrender
import trimesh

from gl_depth import Camera, linearize_depth, read_depth

scene, pose = pyrender.Scene(), trimesh.transformations.translation_matrix((0, 0, 5))
corners = [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]
scene.add(pyrender.Mesh.from_trimesh(trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)])))
lens = pyrender.PerspectiveCamera(yfov=np.radians(45), znear=0.1)
scene.add(lens, pose=pose)
renderer = pyrender.OffscreenRenderer(200, 100)
renderer.render(scene)

renderer._platform.make_current()
depth = read_depth(framebuffer=renderer._renderer._main_fb)
distance = linearize_depth(depth, lens.znear, lens.zfar)
camera = Camera(lens.get_projection_matrix(200, 100), np.linalg.inv(pose))

print(distance[62, 112], *camera.points(depth)[62, 112])
