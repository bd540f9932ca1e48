"""Small apps in fixed function. Each draws one frame, with its mistake or repaired."""

import re

import numpy as np
from OpenGL import GL as gl
from OpenGL import GLU as glu

SIZE = 64
RED, GREEN, BLUE = (1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)
BOTH = gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT
MISTAKES, CORRECT = {}, {}


def mistake(code):
    return lambda app: MISTAKES.setdefault(app.__name__, (app, code))[0]


def correct(app):
    return CORRECT.setdefault(app.__name__, app)


def store(samples, *image):
    if samples:
        gl.glRenderbufferStorageMultisample(gl.GL_RENDERBUFFER, samples, *image)
    else:
        gl.glRenderbufferStorage(gl.GL_RENDERBUFFER, *image)


def for_version(source, stage):
    """The shader as it is, or in GLSL 1.20 or ES 1.00 if the context has no later one."""
    if not (old := re.match(rb"(OpenGL ES )?2", gl.glGetString(gl.GL_VERSION))):
        return source
    source = re.sub(r"#version.*", "#version 100" if old[1] else "#version 120", source)
    source = re.sub(r"out vec4 color;|layout\S+ |flat ", "", source).replace("color", "gl_FragColor")
    source = re.sub(r"\bin ", "attribute " if stage == gl.GL_VERTEX_SHADER else "varying ", source)
    return source.replace("out ", "varying ")


def framebuffer(depth=gl.GL_DEPTH_COMPONENT24, samples=0, depth_size=SIZE):
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name := gl.glGenFramebuffers(1))
    images = (gl.GL_COLOR_ATTACHMENT0, gl.GL_RGBA8, SIZE), (gl.GL_DEPTH_ATTACHMENT, depth, depth_size)
    for attachment, format, size in images:
        if format:
            gl.glBindRenderbuffer(gl.GL_RENDERBUFFER, image := gl.glGenRenderbuffers(1))
            store(samples, format, size, size)
            gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, attachment, gl.GL_RENDERBUFFER, image)
    gl.glViewport(0, 0, SIZE, SIZE)
    return name


def lens(near=0.5, far=100):
    gl.glMatrixMode(gl.GL_PROJECTION)
    gl.glLoadIdentity()
    glu.gluPerspective(60, 1, near, far)
    gl.glMatrixMode(gl.GL_MODELVIEW)


def flat():
    gl.glMatrixMode(gl.GL_PROJECTION)
    gl.glLoadIdentity()
    gl.glMatrixMode(gl.GL_MODELVIEW)


def set_up():
    framebuffer()
    lens()
    gl.glEnable(gl.GL_DEPTH_TEST)


def quad(distance, color, half=1.0, x=0.0):
    gl.glBegin(gl.GL_QUADS)
    gl.glColor4fv(color)
    for u, v in ((0, 0), (1, 0), (1, 1), (0, 1)):
        gl.glTexCoord2f(u, v)
        gl.glVertex3f(x + (2 * u - 1) * half, (2 * v - 1) * half, -distance)
    gl.glEnd()


def scene(frame=0):
    quad(3 + frame / 4, RED)
    quad(6, GREEN, 2, 1)


def blend():
    gl.glEnable(gl.GL_BLEND)
    gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA)


def pixels():
    return bytes(gl.glReadPixels(0, 0, SIZE, SIZE, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE))


@mistake("clear-blocked")
def glass_leaves_the_mask_off(frame, wrong):
    if not wrong:
        gl.glDepthMask(True)
    gl.glClear(BOTH)  # blocked
    gl.glDepthMask(True)
    scene(frame)
    gl.glDepthMask(False)  # for glass
    quad(2, BLUE, 0.2)


@mistake("not-cleared")
def depth_is_cleared_once(frame, wrong):
    gl.glClear(gl.GL_COLOR_BUFFER_BIT if wrong and frame else BOTH)
    scene(frame)


@mistake("not-cleared")
def depth_is_never_cleared(frame, wrong):
    gl.glClear(gl.GL_COLOR_BUFFER_BIT if wrong else BOTH)
    scene()


@mistake("not-cleared")
def shadow_map_is_cleared_once(frame, wrong):
    screen = gl.glGetIntegerv(gl.GL_DRAW_FRAMEBUFFER_BINDING)
    if not frame:
        framebuffer()
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, screen + 1)
    if not wrong or not frame:
        gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
    gl.glColorMask(0, 0, 0, 0)
    quad(3 + frame, RED)
    gl.glColorMask(1, 1, 1, 1)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, screen)
    gl.glClear(BOTH)
    scene()


@mistake("test-disabled")
def both_fill_the_viewport(frame, wrong):
    (gl.glDisable if wrong else gl.glEnable)(gl.GL_DEPTH_TEST)
    gl.glClear(BOTH)
    quad(2, RED, 9)
    quad(3, GREEN, 9)


@mistake("no-depth-buffer")
def scene_without_depth_is_blitted(frame, wrong):
    screen, source = framebuffer(None), framebuffer(None if wrong else gl.GL_DEPTH_COMPONENT24)
    gl.glClear(BOTH)
    scene()
    gl.glBindFramebuffer(gl.GL_DRAW_FRAMEBUFFER, screen)
    gl.glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, gl.GL_COLOR_BUFFER_BIT, gl.GL_NEAREST)
    if frame < 2:
        gl.glDeleteFramebuffers(2, [screen, source])


@mistake("test-disabled")
def ui_turns_the_test_off(frame, wrong):
    gl.glClear(BOTH)
    scene()
    gl.glDisable(gl.GL_DEPTH_TEST)
    quad(9, BLUE)
    if not wrong:
        gl.glEnable(gl.GL_DEPTH_TEST)


@mistake("test-disabled")
def display_list_is_not_tested(frame, wrong):
    if not frame:
        gl.glNewList(1, gl.GL_COMPILE)
        scene()
        gl.glEndList()
    (gl.glDisable if wrong else gl.glEnable)(gl.GL_DEPTH_TEST)
    gl.glClear(BOTH)
    gl.glCallList(1)


def _with_lens(name, code, near, far):
    def app(frame, wrong):
        lens(*((near, far) if wrong else ()))
        gl.glClear(BOTH)
        scene()

    MISTAKES[name] = app, code


_with_lens("near_is_zero", "bad-projection", 0, 100)
_with_lens("near_is_negative", "bad-projection", -1, 100)
_with_lens("near_is_far", "bad-projection", 5, 5)
_with_lens("planes_are_swapped", "bad-projection", 100, 0.5)
_with_lens("far_is_too_near", "all-clipped", 0.5, 2)


@mistake("invisible-occluder")
def sprite_hides_a_box(frame, wrong):
    texels = np.zeros((2, 2, 4), np.uint8)
    texels[0, 0] = 255
    gl.glTexImage2D(gl.GL_TEXTURE_2D, 0, gl.GL_RGBA, 2, 2, 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, texels)
    for which in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
        gl.glTexParameteri(gl.GL_TEXTURE_2D, which, gl.GL_NEAREST)
    blend()
    if not wrong:
        gl.glEnable(gl.GL_ALPHA_TEST)
        gl.glAlphaFunc(gl.GL_GREATER, 0)
    gl.glClear(BOTH)
    gl.glEnable(gl.GL_TEXTURE_2D)
    quad(3, BLUE)
    gl.glDisable(gl.GL_TEXTURE_2D)
    quad(6, GREEN)


@mistake("depth-tie")
def text_on_its_background(frame, wrong):
    gl.glDepthFunc(gl.GL_LESS if wrong else gl.GL_LEQUAL)
    gl.glClear(BOTH)
    quad(3, RED)
    quad(3, GREEN, 0.5)


@mistake("depth-tie")
def near_is_tiny(frame, wrong):
    lens(1e-5 if wrong else 1, 1000)
    gl.glClear(BOTH)
    quad(30.01, RED, 10)
    quad(30, GREEN, 5)


def _with_setting(code, setter, bad, good):
    def app(frame, wrong):
        gl.glDepthMask(True)
        if code == "mask-off":
            gl.glClear(BOTH)
        getattr(gl, setter)(*(bad if wrong else good))
        if code != "mask-off":
            gl.glClear(BOTH)
        scene()

    MISTAKES[f"{setter}{bad}"] = app, code


_with_setting("clear-value-rejects-all", "glClearDepth", [0], [1])
_with_setting("clear-value-rejects-all", "glDepthFunc", [gl.GL_GREATER], [gl.GL_LESS])
_with_setting("func-never", "glDepthFunc", [gl.GL_NEVER], [gl.GL_LESS])
_with_setting("func-always", "glDepthFunc", [gl.GL_ALWAYS], [gl.GL_LESS])
_with_setting("mask-off", "glDepthMask", [False], [True])
_with_setting("range-collapsed", "glDepthRange", [0, 0], [0, 1])


@mistake("depth-buffer-too-small")
def depth_did_not_grow(frame, wrong):
    if not frame:
        framebuffer(depth_size=SIZE // 2 if wrong else SIZE)
    gl.glClear(BOTH)
    scene()


def error_of(call, *arguments):
    try:
        call(*arguments)
    except gl.GLError as error:
        return error.err
    return 0


@mistake("framebuffer-incomplete")
def depth_has_no_storage(frame, wrong):
    framebuffer(depth_size=0 if wrong else SIZE)
    error_of(gl.glClear, BOTH)
    error = error_of(gl.glDrawArrays, gl.GL_TRIANGLES, 0, 3)
    framebuffer()
    gl.glClear(BOTH)
    return error


@mistake("blit-refused")
def formats_differ(frame, wrong):
    source = framebuffer(gl.GL_DEPTH_COMPONENT16 if wrong else gl.GL_DEPTH_COMPONENT24)
    gl.glClear(BOTH)
    scene()
    framebuffer()
    gl.glClear(BOTH)
    gl.glBindFramebuffer(gl.GL_READ_FRAMEBUFFER, source)
    return error_of(gl.glBlitFramebuffer, *(0, 0, SIZE, SIZE) * 2, gl.GL_DEPTH_BUFFER_BIT, gl.GL_NEAREST)


@mistake("read-refused")
def depth_is_multisampled(frame, wrong):
    framebuffer(samples=4 if wrong else 0)
    gl.glClear(BOTH)
    scene()
    error = error_of(gl.glReadPixels, 0, 0, 1, 1, gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT)
    framebuffer()
    gl.glClear(BOTH)
    return error


@correct
def sky_first_and_overlay_last(frame):
    gl.glClear(BOTH)
    gl.glDisable(gl.GL_DEPTH_TEST)
    quad(1, BLUE, 5)
    gl.glEnable(gl.GL_DEPTH_TEST)
    scene(frame)
    gl.glDisable(gl.GL_DEPTH_TEST)
    quad(9, BLUE)


@correct
def sky_last(frame):
    gl.glClear(BOTH)
    gl.glDepthFunc(gl.GL_LEQUAL)
    gl.glDepthRange(0, 1)
    scene(frame)
    gl.glDepthRange(1, 1)
    quad(1, BLUE, 5)


@correct
def pre_pass(frame):
    gl.glDepthMask(True)
    gl.glDepthFunc(gl.GL_LESS)
    gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
    gl.glColorMask(0, 0, 0, 0)
    scene(frame)
    gl.glColorMask(1, 1, 1, 1)
    gl.glDepthMask(False)
    gl.glDepthFunc(gl.GL_EQUAL)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    scene(frame)


@correct
def colour_is_cleared_over_wanted_depth(frame):
    gl.glDepthFunc(gl.GL_LEQUAL)
    gl.glClear(BOTH)
    scene(frame)
    gl.glClear(gl.GL_COLOR_BUFFER_BIT)
    scene(frame)


@correct
def empty_shadow_map(frame):
    gl.glClear(BOTH)
    gl.glColorMask(0, 0, 0, 0)
    quad(500, RED, 100)
    gl.glColorMask(1, 1, 1, 1)
    gl.glClear(BOTH)
    scene(frame)


@correct
def two_dimensions(frame):
    flat()
    gl.glDisable(gl.GL_DEPTH_TEST)
    gl.glClear(BOTH)
    quad(0, RED, 0.7)
    quad(0, GREEN, 0.3)


@correct
def blended_points_and_glow(frame):
    gl.glDisable(gl.GL_DEPTH_TEST)
    gl.glEnable(gl.GL_BLEND)
    gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE)
    gl.glClear(BOTH)
    gl.glPointSize(20)
    gl.glBegin(gl.GL_POINTS)
    for distance in (2, 3, 4):
        gl.glVertex3f(0, 0, -distance)
    gl.glEnd()
    scene()


@correct
def drawn_twice(frame):
    gl.glClear(BOTH)
    gl.glDisable(gl.GL_BLEND)
    scene()
    scene()
    blend()
    for _ in range(2):
        quad(2, (0, 0, 1, 0.5), 0.5)


@correct
def one_object_out_of_range(frame):
    gl.glClear(BOTH)
    quad(500, BLUE, 100)
    scene()


@correct
def the_only_object_flies_away(frame):
    gl.glClear(BOTH)
    quad(50 + 40 * frame, BLUE, 20)


@correct
def lists_that_change_state(frame):
    if not frame:
        gl.glNewList(1, gl.GL_COMPILE)
        quad(4, RED, 0.3)
        gl.glTranslatef(0.2, 0, 0)
        gl.glEndList()
        gl.glNewList(2, gl.GL_COMPILE)
        gl.glClear(BOTH)
        gl.glEndList()
        gl.glNewList(3, gl.GL_COMPILE)
        gl.glPopMatrix()  # its caller's
        gl.glTranslatef(0.2, 0, 0)
        gl.glPushMatrix()
        gl.glEndList()
    gl.glPushMatrix()
    for name in 2, 1, 3:
        gl.glCallList(name)


@correct
def a_list_clears_and_one_object_hides_another(frame):
    gl.glNewList(1, gl.GL_COMPILE)
    gl.glClear(BOTH)
    gl.glEndList()
    gl.glCallList(1)
    quad(3, RED)
    quad(4, GREEN)


@correct
def a_list_of_points_is_not_tested(frame):
    gl.glNewList(1, gl.GL_COMPILE)
    gl.glBegin(gl.GL_POINTS)
    for distance, color in (3, RED), (6, GREEN):
        gl.glColor4fv(color)
        gl.glVertex3f(0, 0, -distance)
    gl.glEnd()
    gl.glEndList()
    gl.glPointSize(20)
    gl.glDisable(gl.GL_DEPTH_TEST)
    gl.glClear(BOTH)
    gl.glCallList(1)


@mistake("depth-tie")
def nested_lists_move_the_scene(frame, wrong):
    gl.glNewList(1, gl.GL_COMPILE)
    gl.glMatrixMode(gl.GL_MODELVIEW)
    gl.glTranslatef(0, 0, -0.5)
    gl.glCallList(2)
    gl.glEndList()
    gl.glNewList(2, gl.GL_COMPILE)
    quad(3, GREEN)
    gl.glEndList()
    gl.glClear(BOTH)
    quad(3.5 if wrong else 4, RED)
    gl.glCallList(1)


@correct
def stencil_counts_layers(frame):
    if not frame:
        framebuffer(gl.GL_DEPTH24_STENCIL8)
        image = gl.glGetIntegerv(gl.GL_RENDERBUFFER_BINDING)
        gl.glFramebufferRenderbuffer(gl.GL_FRAMEBUFFER, gl.GL_STENCIL_ATTACHMENT, gl.GL_RENDERBUFFER, image)
    gl.glEnable(gl.GL_STENCIL_TEST)
    gl.glStencilOp(gl.GL_INCR, gl.GL_INCR, gl.GL_INCR)
    gl.glClear(BOTH | gl.GL_STENCIL_BUFFER_BIT)
    scene()
    return bytes(gl.glReadPixels(0, 0, SIZE, SIZE, gl.GL_STENCIL_INDEX, gl.GL_UNSIGNED_BYTE))


@correct
def the_app_counts_samples(frame):
    gl.glClear(BOTH)
    gl.glBeginQuery(gl.GL_SAMPLES_PASSED, query := gl.glGenQueries(1)[0])
    scene()
    gl.glEndQuery(gl.GL_SAMPLES_PASSED)
    return int(gl.glGetQueryObjectuiv(query, gl.GL_QUERY_RESULT))
