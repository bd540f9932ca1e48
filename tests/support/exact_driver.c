/* The real libEGL, made to give exactly the version asked for, as NVIDIA's does.
 * It has nothing newer than $NEWEST (as in 43), and counts the requests. */
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

int requests;
static struct { EGLContext context; char version[32]; } made[64];

EGLContext eglCreateContext(EGLDisplay display, EGLConfig config, EGLContext share, const EGLint *list) {
    int major = 2, minor = 1;
    for (const EGLint *pair = list; *pair != EGL_NONE; pair += 2) {
        if (*pair == EGL_CONTEXT_MAJOR_VERSION) major = pair[1];
        if (*pair == EGL_CONTEXT_MINOR_VERSION) minor = pair[1];
    }
    int slot = requests++ % 64;
    if (10 * major + minor > atoi(getenv("NEWEST"))) return EGL_NO_CONTEXT;
    sprintf(made[slot].version, "%s%d.%d", eglQueryAPI() == EGL_OPENGL_API ? "" : "OpenGL ES ", major, minor);
    return made[slot].context = REAL(eglCreateContext)(display, config, share, list);
}

const char *glGetString(unsigned name) {
    EGLContext current = eglGetCurrentContext();
    for (int age = 1; current && name == 0x1F02 && age <= requests; age++)
        if (made[(requests - age) % 64].context == current) return made[(requests - age) % 64].version;
    return REAL(glGetString)(name);
}
