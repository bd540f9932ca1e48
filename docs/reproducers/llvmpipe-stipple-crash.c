/* llvmpipe crashes when a stippled polygon is the one that overflows its cache of triangle set-ups.
 * Each polygon offset takes one entry, and there are 64.
 *
 *   cc llvmpipe-stipple-crash.c -lEGL -lOpenGL && ./a.out
 *
 * Exits 0 on a correct driver and 2 with no context. Mesa 20.3, 22.3 and 25.0 crash.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>

int main(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_DEPTH_SIZE, 16, EGL_NONE};
    EGLint size[] = {EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_NONE}, count;
    EGLConfig config;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API)) return 2;
    if (!eglChooseConfig(display, wanted, &config, 1, &count) || !count) return 2;
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL))) return 2;

    glEnable(GL_POLYGON_OFFSET_FILL);
    for (int units = 1; units <= 63; units++) {
        glPolygonOffset(0, units);
        glRectf(-1, -1, 1, 1);
    }
    glDisable(GL_POLYGON_OFFSET_FILL);
    glEnable(GL_POLYGON_STIPPLE);
    glBegin(GL_TRIANGLES);
    glVertex2f(-1, -1);
    glVertex2f(1, -0.9f);
    glVertex2f(-0.9f, 1);
    glEnd();
    glFinish();
    printf("No crash on %s\n", glGetString(GL_VERSION));
    return 0;
}
