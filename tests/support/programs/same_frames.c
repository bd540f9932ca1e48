/* Preloaded to make a program draw the same frames in each run. It prints a hash of each, and ends the program.
   It hashes the images that a software driver sends to the X server, so it makes no GL call of its own. */
#define _GNU_SOURCE
#include <X11/Xlib.h>
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Libraries, such as the driver and the watcher, get the true answers. */
#define FROM_PROGRAM is_program(__builtin_return_address(0))
static int frames;
static int is_program(void *address) {
    Dl_info info;
    return dladdr(address, &info) && info.dli_fname == program_invocation_name;
}

static struct timespec now(void) { return (struct timespec){1700000000 + frames / 4, frames % 4 * 250000000}; }
pid_t getpid(void) { return FROM_PROGRAM ? 1 : syscall(SYS_getpid); }
int clock_gettime(clockid_t id, struct timespec *out) {
    return FROM_PROGRAM ? *out = now(), 0 : syscall(SYS_clock_gettime, id, out);
}
time_t time(time_t *out) {
    time_t seconds = FROM_PROGRAM ? now().tv_sec : ((typeof(time) *)dlsym(RTLD_NEXT, __func__))(NULL);
    return out ? *out = seconds : seconds;
}
int gettimeofday(struct timeval *out, void *zone) {
    if (!FROM_PROGRAM) return syscall(SYS_gettimeofday, out, zone);
    return *out = (struct timeval){now().tv_sec, now().tv_nsec / 1000}, 0;
}

static void shown(const void *pixels, size_t size) {
    unsigned long hash = 14695981039346656037u;
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)pixels)[i]) * 1099511628211u;
    dprintf(1, "\nframe %016lx\n", hash);
    if (++frames == atoi(getenv("FRAMES")) || clock() > atof(getenv("CPU_SECONDS")) * CLOCKS_PER_SEC) _exit(0);
}

/* What Mesa calls for GLX and for EGL, on a server without shared memory. */
int XPutImage(Display *display, Drawable to, GC gc, XImage *image, int left, int top, int x, int y,
              unsigned width, unsigned height) {
    if (!FROM_PROGRAM) return shown(image->data, image->bytes_per_line * image->height), 0;
    return ((typeof(XPutImage) *)dlsym(RTLD_NEXT, __func__))(display, to, gc, image, left, top, x, y, width, height);
}
int xcb_put_image(void *connection, int format, int to, int gc, int width, int height, int x, int y, int pad,
                  int depth, unsigned size, void *pixels) {
    return shown(pixels, size), 0;
}
