"""read_depth on drivers that misreport formats, refuse copies, or write outside the framebuffer."""

import ctypes

import pytest
from conformant.blits import BlitsCompareBothPlanes
from helpers import python
from injection import Fault, injected
from OpenGL import GL
from starting import egl_window
from test_readback import HEIGHT, PICTURE, WIDTH, paint, picture, set_hostile_state, snapshot

import gl_depth as g
from gl_depth._driver.loader import native

SIZE, WHOLE = (WIDTH, HEIGHT), (0, 0, WIDTH, HEIGHT)


def reporting(bits, kind):
    answers = {
        GL.GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE: bits,
        GL.GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE: kind,
    }

    class Misreports(Fault):
        blits = 0

        def glGetFramebufferAttachmentParameteriv(self, target, attachment, name, value):
            self.gl.glGetFramebufferAttachmentParameteriv(target, attachment, name, value)
            if name in answers:
                ctypes.cast(value, ctypes.POINTER(ctypes.c_int))[0] = answers[name]

        def glBlitFramebuffer(self, *arguments):
            Misreports.blits += 1
            self.gl.glBlitFramebuffer(*arguments)

    return Misreports


class RefusesBlits(Fault):
    def glBlitFramebuffer(self, *arguments):
        self.gl.glBlitFramebuffer(*arguments[:-1], GL.GL_LINEAR)  # GL_INVALID_OPERATION for depth


class DropsBlits(Fault):
    def glBlitFramebuffer(self, *arguments):
        pass


class ZeroesOutside(Fault):
    def glReadPixels(self, x, y, width, height, layout, kind, pixels):
        ctypes.memset(pixels, 0, 4 * width * height)
        self.gl.glReadPixels(x, y, width, height, layout, kind, pixels)


def bind_window():
    native.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)


FIXED = GL.GL_UNSIGNED_NORMALIZED


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize(
    ("name", "bits", "kind"),
    [("d24s8", 32, FIXED), ("d24s8", 32, GL.GL_FLOAT), ("d24", 32, FIXED), ("d16", 24, FIXED)],
)
def test_an_attachment_is_copied_in_its_real_format(api, name, bits, kind, samples, monkeypatch):
    driver = reporting(bits, kind)
    with (
        injected(driver, monkeypatch),
        g.headless_context(api, size=SIZE, depth_format=name, samples=samples),
    ):
        paint()
        assert g.read_depth() == picture(name)(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR
        assert driver.blits <= 1


@pytest.mark.parametrize("samples", [0, 4])
@pytest.mark.parametrize(("bits", "kind"), [(32, FIXED), (32, GL.GL_FLOAT), (20, FIXED)])
def test_a_misreported_window(api, bits, kind, samples, monkeypatch):
    with injected(reporting(bits, kind), monkeypatch), egl_window(api, SIZE, samples=samples):
        paint()
        assert g.read_depth() == picture()(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR


@pytest.mark.parametrize("api", ["compat", "core"])
def test_a_window_that_matches_no_texture_format(api, monkeypatch):
    with injected(RefusesBlits, monkeypatch), egl_window(api, SIZE, samples=4):
        paint()
        assert g.read_depth() == picture()(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR


@pytest.mark.parametrize("driver", [RefusesBlits, DropsBlits])
def test_a_failed_copy_raises_and_changes_nothing(api, driver, monkeypatch):
    with injected(driver, monkeypatch), g.headless_context(api, size=SIZE, samples=4):
        queries = [*set_hostile_state(api), GL.GL_UNPACK_SKIP_ROWS, GL.GL_DEBUG_OUTPUT]
        GL.glPixelStorei(GL.GL_UNPACK_SKIP_ROWS, 9)
        GL.glEnable(GL.GL_DEBUG_OUTPUT)
        before = snapshot(queries)
        for pending in (g.GL_NO_ERROR, g.GL_INVALID_ENUM):
            g.glDepthFunc(0 if pending else g.GL_NEVER)
            with pytest.raises(g.FramebufferError, match="copy"):
                g.read_depth(WHOLE)
            assert [g.glGetError(), g.glGetError()] == [pending, g.GL_NO_ERROR]
        assert snapshot(queries) == before


def clear_incomplete_framebuffer():
    GL.glBindFramebuffer(GL.GL_DRAW_FRAMEBUFFER, GL.glGenFramebuffers(1))
    g.glClear(g.GL_DEPTH_BUFFER_BIT)


def overflow_debug_groups():
    for _ in range(GL.glGetInteger(GL.GL_MAX_DEBUG_GROUP_STACK_DEPTH)):
        native.glPushDebugGroup(int(GL.GL_DEBUG_SOURCE_APPLICATION), 0, 0, b"")
    native.glPopDebugGroup()


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (g.GL_INVALID_VALUE, lambda: g.glClear(1)),
        (g.GL_INVALID_OPERATION, lambda: native.glUniform1i(0, 0)),
        (g.GL_INVALID_FRAMEBUFFER_OPERATION, clear_incomplete_framebuffer),
        (g.GL_STACK_UNDERFLOW, lambda: native.glPopDebugGroup()),
        (g.GL_STACK_OVERFLOW, overflow_debug_groups),
    ],
)
def test_a_pending_error_stays_pending(api, error, cause):
    with g.headless_context(api, size=SIZE, samples=4):
        paint()
        cause()
        assert g.read_depth() == picture()(PICTURE)
        assert [g.glGetError(), g.glGetError()] == [error, g.GL_NO_ERROR]


def test_an_error_that_cannot_be_put_back_is_raised(monkeypatch):
    pending = []

    class OutOfMemory(Fault):
        def glGetError(self):
            return pending.pop() if pending else self.gl.glGetError()

    with injected(OutOfMemory, monkeypatch), g.headless_context(samples=4):
        pending.append(g.GL_OUT_OF_MEMORY)
        with pytest.raises(g.GLDepthError, match="GL_OUT_OF_MEMORY"):
            g.read_depth()


@pytest.mark.parametrize("depth", [0.31831, 0.69315])
def test_a_pixel_that_looks_uncopied(depth):
    with g.headless_context(samples=4):
        g.clear_depth_buffer(depth)
        assert g.read_depth() == picture()(depth)


def attach_texture_level(target):
    GL.glBindTexture(target, texture := GL.glGenTextures(1))
    if target == GL.GL_TEXTURE_2D_ARRAY:
        GL.glTexStorage3D(target, 2, GL.GL_DEPTH24_STENCIL8, 16, 16, 2)
        GL.glFramebufferTextureLayer(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, texture, 1, 1)
    else:
        GL.glTexStorage2D(target, 2, GL.GL_DEPTH24_STENCIL8, 16, 16)
        face = GL.GL_TEXTURE_CUBE_MAP_NEGATIVE_Y if target == GL.GL_TEXTURE_CUBE_MAP else target
        GL.glFramebufferTexture2D(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_STENCIL_ATTACHMENT, face, texture, 1)
    GL.glBindTexture(target, 0)


def attach_small_color():
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, name := GL.glGenRenderbuffers(1))
    GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, GL.GL_RGBA8, 8, 8)
    GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_COLOR_ATTACHMENT2, GL.GL_RENDERBUFFER, name)


@pytest.mark.parametrize(
    ("side", "prepare"),
    [
        (32, lambda: None),
        (32, bind_window),
        (8, attach_small_color),
        (8, lambda: attach_texture_level(GL.GL_TEXTURE_2D)),
        (8, lambda: attach_texture_level(GL.GL_TEXTURE_2D_ARRAY)),
        (8, lambda: attach_texture_level(GL.GL_TEXTURE_CUBE_MAP)),
    ],
)
def test_an_oversized_region_is_refused_whatever_the_driver_writes(api, side, prepare, monkeypatch):
    with injected(ZeroesOutside, monkeypatch), g.headless_context(api, size=(32, 32)):
        prepare()
        if prepare is bind_window:
            from OpenGL import EGL

            display, surface = EGL.eglGetCurrentDisplay(), EGL.eglGetCurrentSurface(EGL.EGL_READ)
            EGL.eglQuerySurface(display, surface, EGL.EGL_WIDTH, width := ctypes.c_int())
            side = width.value
        g.clear_depth_buffer(0.25)
        g.glDepthFunc(0)
        assert g.read_depth((0, 0, side, side)) == picture()(0.25)
        for region in ((1, 0, side, side), (0, 1, side, side)):
            with pytest.raises(ValueError, match="outside"):
                g.read_depth(region)
        assert [g.glGetError(), g.glGetError()] == [g.GL_INVALID_ENUM, g.GL_NO_ERROR]


@pytest.mark.parametrize("backend", ["glfw", "osmesa"])
def test_other_window_systems_tell_their_size(backend):
    program = f"""
        from gl_depth._driver.attachments import smallest_size
        from gl_depth._driver.queries import current_driver
        from gl_depth.context.base import Surface
        from gl_depth.context.lifetime import Context
        from gl_depth.context.selection import first_that_starts
        surface = Surface((90, 70))
        context = first_that_starts(lambda x: Context(x, "compat", surface), "{backend}", None, "compat")
        print(*smallest_size(current_driver()))
        context.close()
    """
    assert python(program, display=backend == "glfw") == ["90", "70"]


def test_a_discarded_draw_raises(monkeypatch):
    class DropsDraws(Fault):
        def glDrawArrays(self, *arguments):
            pass

    monkeypatch.setattr("gl_depth.readback._direct_transfer", lambda driver, buffer: None)
    with injected(DropsDraws, monkeypatch), g.headless_context("es", depth_format="d24"):
        with pytest.raises(g.FramebufferError, match="conditional rendering"):
            g.read_depth()
        assert g.glGetError() == g.GL_NO_ERROR


@pytest.mark.gl_context("compat", samples=4)
def test_a_copy_is_not_recorded_in_a_display_list(gl_context):
    GL.glNewList(1, GL.GL_COMPILE)
    with pytest.raises(g.UnsupportedError, match="glEndList"):
        g.read_depth()
    GL.glEndList()


def test_a_texture_is_measured_without_direct_state_access():
    program = """
        import gl_depth as g
        from gl_depth._driver.attachments import smallest_size
        from gl_depth._driver.features import Feature
        from gl_depth._driver.queries import current_driver, integer
        from OpenGL import GL
        with g.headless_context("core"):
            assert not current_driver().has(Feature.NAMED_FRAMEBUFFERS)
            target = GL.GL_TEXTURE_RECTANGLE
            GL.glBindTexture(target, texture := GL.glGenTextures(1))
            depth = GL.GL_DEPTH_COMPONENT
            GL.glTexImage2D(target, 0, depth, 9, 7, 0, depth, GL.GL_FLOAT, None)
            GL.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_STENCIL_ATTACHMENT, GL.GL_RENDERBUFFER, 0)
            GL.glFramebufferTexture2D(GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, target, texture, 0)
            GL.glBindTexture(target, 0)
            size = smallest_size(current_driver())
            print(*size, integer(GL.GL_TEXTURE_BINDING_RECTANGLE), g.glGetError())
    """
    old = {"MESA_GL_VERSION_OVERRIDE": "4.1", "MESA_EXTENSION_OVERRIDE": "-GL_ARB_direct_state_access"}
    assert python(program, env=old | {"PYOPENGL_PLATFORM": "egl"})[-4:] == ["9", "7", "0", "0"]


class BlitsNeedTheSameImages(BlitsCompareBothPlanes):
    """Mesa would also copy a packed image to one of depth alone, which 18.3.1 lets a driver refuse."""

    def glBlitFramebuffer(self, *arguments):
        is_packed = self.ask("glGetTexLevelParameteriv", GL.GL_TEXTURE_2D, 0, GL.GL_TEXTURE_STENCIL_SIZE)
        super().glBlitFramebuffer(*arguments[:-1], arguments[-1] if is_packed else GL.GL_LINEAR)


@pytest.mark.parametrize("name", ["d24s8", "d32fs8"])
def test_a_packed_image_attached_as_depth_alone(api, name, monkeypatch):
    with (
        injected(BlitsNeedTheSameImages, monkeypatch),
        g.headless_context(api, size=SIZE, depth_format=name, samples=4),
    ):
        native.glFramebufferRenderbuffer(GL.GL_FRAMEBUFFER, GL.GL_STENCIL_ATTACHMENT, GL.GL_RENDERBUFFER, 0)
        paint()
        assert g.read_depth() == picture(name)(PICTURE)
        assert g.glGetError() == g.GL_NO_ERROR
