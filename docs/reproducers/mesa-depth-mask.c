/* Mesa: after glDepthMask(2), a clear writes depth but a draw does not.
 *
 * OpenGL 4.6, section 17.4.2, enables depth writes for every non-zero mask,
 * and section 2.2.1 converts a non-zero boolean to TRUE when it is stored.
 *
 *   cc mesa-depth-mask.c -lEGL -lGL && ./a.out
 *
 * Exits 0 on a correct driver, 1 on a faulty one and 2 with no context.
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>

static float depth(void) {
    float value = -1;
    glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &value);
    return value;
}

int main(void) {
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                             EGL_OPENGL_BIT, EGL_DEPTH_SIZE, 24, EGL_NONE};
    const EGLint size[] = {EGL_WIDTH, 4, EGL_HEIGHT, 4, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    EGLConfig config;
    EGLint count = 0;
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
        !eglChooseConfig(display, wanted, &config, 1, &count) || !count)
        return 2;
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    EGLContext context = eglCreateContext(display, config, NULL, NULL);
    if (!context || !eglMakeCurrent(display, surface, surface, context))
        return 2;
    printf("%s, %s\n", glGetString(GL_RENDERER), glGetString(GL_VERSION));

    const GLboolean masks[] = {1, 2, 3, 128, 255};
    int faulty = 0;
    glEnable(GL_DEPTH_TEST);
    for (int i = 0; i < 5; i++) {
        GLboolean reported;
        glDepthMask(masks[i]);
        glGetBooleanv(GL_DEPTH_WRITEMASK, &reported);
        glClear(GL_DEPTH_BUFFER_BIT);
        float cleared = depth();
        glRectf(-1, -1, 1, 1);
        float drawn = depth();
        printf("mask %3d: query %3d (want 1), clear %.2f (want 1.00), draw %.2f (want 0.50)\n",
               masks[i], reported, cleared, drawn);
        faulty |= reported != GL_TRUE || cleared != 1 || drawn < 0.49f || drawn > 0.51f;
    }
    return faulty;
}
