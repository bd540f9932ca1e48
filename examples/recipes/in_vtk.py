"""VTK: depth after an offscreen Render()."""

import vtk

from gl_depth import Camera, read_depth

plane = vtk.vtkPlaneSource(origin=(-1, -1, 0), point1=(1, -1, 0), point2=(-1, 1, 0))
actor = vtk.vtkActor(mapper=(plane >> vtk.vtkPolyDataMapper()).last)
renderer = vtk.vtkRenderer()
renderer.AddActor(actor)
eye = renderer.GetActiveCamera()
eye.SetPosition(0, 0, 5)
eye.SetViewAngle(45)
eye.SetClippingRange(0.1, 100)
window = vtk.vtkRenderWindow(off_screen_rendering=True, size=(200, 100))
window.AddRenderer(renderer)
window.Render()

window.MakeCurrent()
depth = read_depth(framebuffer=window.GetRenderFramebuffer().GetFBOIndex())
projection = eye.GetProjectionTransformMatrix(renderer.GetTiledAspectRatio(), -1, 1)
camera = Camera(projection, eye.GetViewTransformMatrix())

print(camera.distance(depth)[62, 112], *camera.points(depth)[62, 112])
