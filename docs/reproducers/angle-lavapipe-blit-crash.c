/* ANGLE on lavapipe: resolving depth crashes after an earlier resolve's stencil source is deleted.
 *
 *   cc angle-lavapipe-blit-crash.c -L$ANGLE -lEGL -lGLESv2
 *   MALLOC_PERTURB_=165 LD_LIBRARY_PATH=$ANGLE ./a.out
 *
 * MALLOC_PERTURB_ makes glibc overwrite freed memory, so that the crash comes every time.
 * Exits 0 on a correct driver and 2 with no context.
 */
#include <EGL/egl.h>
#include <GLES3/gl3.h>
#include <stdio.h>

static void resolve(GLenum format, GLenum attachment, GLbitfield buffers) {
    const GLenum targets[] = {GL_DRAW_FRAMEBUFFER, GL_READ_FRAMEBUFFER};
    GLuint framebuffers[2], renderbuffers[2];
    glGenFramebuffers(2, framebuffers);
    glGenRenderbuffers(2, renderbuffers);
    for (int i = 0; i < 2; i++) {
        glBindFramebuffer(targets[i], framebuffers[i]);
        glBindRenderbuffer(GL_RENDERBUFFER, renderbuffers[i]);
        glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4 * i, format, 40, 24);
        glFramebufferRenderbuffer(targets[i], attachment, GL_RENDERBUFFER, renderbuffers[i]);
    }
    glBlitFramebuffer(0, 0, 40, 24, 0, 0, 40, 24, buffers, GL_NEAREST);
    glDeleteFramebuffers(2, framebuffers);
    glDeleteRenderbuffers(2, renderbuffers);
    glFinish();
}

int main(void) {
    const EGLAttrib on_vulkan[] = {0x3203, 0x3450, 0x348F, 0x31DD, EGL_NONE};
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(0x3202 /* ANGLE */, NULL, on_vulkan);
    if (!eglInitialize(display, NULL, NULL)) return 2;
    EGLContext context = eglCreateContext(display, NULL, NULL, version);
    if (!context || !eglMakeCurrent(display, NULL, NULL, context)) return 2;
    for (int round = 0; round < 50; round++) {
        resolve(GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        for (int i = 0; i < 40; i++) /* a few are not enough */
            resolve(GL_DEPTH_COMPONENT16, GL_DEPTH_ATTACHMENT, GL_DEPTH_BUFFER_BIT);
    }
    printf("No crash on %s\n", glGetString(GL_RENDERER));
    return 0;
}
