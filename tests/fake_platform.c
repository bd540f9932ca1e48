/* Stands in for OpenGL.framework (-DMACOS) or opengl32.dll (-DWINDOWS), with their traps. */
#include <stdlib.h>
#include <string.h>

static void *current;
static int mask = 1;
int reached_by;

#ifdef MACOS
void *CGLGetCurrentContext(void) { return current; }
int CGLSetCurrentContext(void *context) { current = context; return 0; }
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
#define ENTER(nothing) if (!current) return nothing
#endif

void glDepthMask(unsigned char flag) { ENTER(); mask = flag; }
unsigned glGetError(void) { ENTER(0); return 0; }
void glGetIntegerv(unsigned name, int *value) { ENTER(); *value = name == 0x0B72 ? mask : name == 0x9126; }
const char *glGetString(unsigned name) { ENTER(NULL); return name == 0x1F02 ? "4.1 Metal - 88" : "Apple M2"; }
