/* Stands in for OpenGL.framework (-DMACOS) or opengl32.dll (-DWINDOWS), with their traps. */
#include <stdlib.h>
#include <string.h>

static void *current;
static int mask = 1;
int reached_by;

#ifdef MACOS
void *CGLGetCurrentContext(void) { return current; }
int CGLSetCurrentContext(void *context) { current = context; return 0; }
/* The newest profile of the GPU, or 0 in a virtual machine. The software renderer has them all. */
int gpu_profile = 0x4100, live_objects, refuse_contexts;
static struct renderer { int profile, on_gpu; } chosen;
int CGLChoosePixelFormat(const int *attributes, void **format, int *count) {
    struct renderer wanted = {0x1000, 0};
    for (; *attributes; attributes++) {
        if (*attributes == 99) wanted.profile = *++attributes;
        else if (*attributes == 73) wanted.on_gpu = 1;
        else if (*attributes != 96) return 10000;
    }
    *count = !wanted.on_gpu || wanted.profile <= gpu_profile;
    *format = *count ? &chosen : NULL; /* no match is no error */
    if (*count) chosen = wanted, live_objects++;
    return 0;
}
int CGLDestroyPixelFormat(void *format) { live_objects -= format == &chosen; return 0; }
int CGLCreateContext(void *format, void *share, void **context) {
    if (refuse_contexts || format != &chosen) return 10002;
    *context = format, live_objects++;
    return 0;
}
int CGLDestroyContext(void *context) { live_objects -= context == &chosen; return 0; }
const char *CGLErrorString(int error) { return "invalid pixel format"; }
#define VERSION (chosen.profile == 0x1000 ? "2.1 APPLE" : chosen.profile == 0x3200 ? "3.3 APPLE" : "4.1 Metal")
#define RENDERER (chosen.profile && !chosen.on_gpu ? "Apple Software Renderer" : "Apple M2")
#define ENTER(nothing) if (!current) abort()
#else
static void first_driver(float depth) { reached_by = 1; }
static void second_driver(float depth) { reached_by = 2; }
void *wglGetCurrentContext(void) { return current; }
void *wglGetCurrentDC(void) { return current; }
int wglMakeCurrent(void *dc, void *context) { current = context; return dc == context; }
void *wglGetProcAddress(const char *name) {
    if (!current || strcmp(name, "glClearDepthf")) return current ? (void *)-1 : NULL;
    return current == (void *)1 ? first_driver : second_driver;
}
#define VERSION "4.1"
#define RENDERER "GPU"
#define ENTER(nothing) if (!current) return nothing
#endif

void glDepthMask(unsigned char flag) { ENTER(); mask = flag; }
unsigned glGetError(void) { ENTER(0); return 0; }
void glGetIntegerv(unsigned name, int *value) { ENTER(); *value = name == 0x0B72 ? mask : name == 0x9126; }
const char *glGetString(unsigned name) { ENTER(NULL); return name == 0x1F02 ? VERSION : RENDERER; }
