"""Panda3D: read in a display region's draw callback, the one place where its context is current."""

import numpy as np
from direct.showbase.ShowBase import ShowBase
from numpy.typing import NDArray
from panda3d.core import CallbackData, CardMaker, PythonCallbackObject, loadPrcFileData

from gl_depth import Camera, read_depth

loadPrcFileData("", "win-size 200 100\naudio-library-name null")
base = ShowBase()
base.disable_mouse()
card = CardMaker("plane")
card.set_frame(-1, 1, -1, 1)
base.render.attach_new_node(card.generate()).set_p(-90)
base.camera.set_pos_hpr(0, 0, 5, 0, -90, 0)
base.camLens.set_min_fov(45)
base.camLens.set_near_far(0.1, 100)
images: list[NDArray[np.float32]] = []


def after_drawing(data: CallbackData) -> None:
    data.upcall()
    images.append(read_depth())


base.cam.node().get_display_region(0).set_draw_callback(PythonCallbackObject(after_drawing))
base.graphics_engine.render_frame()
base.graphics_engine.render_frame()
projection, view = base.camLens.get_projection_mat(), base.render.get_mat(base.cam)
camera = Camera(np.array(projection), np.array(view), order="column")

print(camera.distance(images[-1])[62, 112], *camera.points(images[-1])[62, 112])
