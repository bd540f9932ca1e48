"""Qt: pick in a QOpenGLWidget's mouse handler."""

from OpenGL import GL
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QMatrix4x4, QMouseEvent
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gl_depth import Camera


class View(QOpenGLWidget):  # type: ignore[misc]
    def paintGL(self) -> None:
        self.projection, self.view = QMatrix4x4(), QMatrix4x4()
        self.projection.perspective(45, self.width() / self.height(), 0.1, 100)
        self.view.translate(0, 0, -5)
        GL.glMatrixMode(GL.GL_PROJECTION)
        GL.glLoadMatrixf((self.projection * self.view).data())
        GL.glEnable(GL.GL_DEPTH_TEST)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
        GL.glRectf(-1, -1, 1, 1)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.makeCurrent()
        x, y = (event.position() * self.devicePixelRatio()).toTuple()
        camera = Camera(self.projection, self.view)
        point = camera.pick(x, y, origin="upper", framebuffer=self.defaultFramebufferObject())
        self.doneCurrent()
        assert point is not None
        print(5 - point[2], *point)


app = QApplication()
view = View()
view.resize(200, 100)
view.show()
QTest.qWaitForWindowExposed(view)
app.processEvents()
QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=QPoint(112, 37))
