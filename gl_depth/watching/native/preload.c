/* Loaded into every process of a watched program. It does nothing until one makes a context current.

   libGLX and libEGL call the two functions of libGLdispatch that it replaces, however the program loaded them. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <execinfo.h>
#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* The watcher sets these. */
unsigned char (*gl_depth_make_current)(void *, void *, int, void *);
void (*gl_depth_on_swap)(void), (*gl_depth_on_exit)(void);

static char *settings; /* with tabs between: the guest library, and the arguments of its Python */
static void *guest;    /* which is guest.c */
static void (*enter_guest)(void);
static int (*is_in_guest)(void);
static pid_t watched;
static sem_t ready;
static struct { size_t start, size, route; } swaps[2];

__attribute__((constructor)) static void keep_settings(void) {
    const char *text = getenv("GL_DEPTH_WATCH"); /* now, since the program may clear its environment */
    settings = text ? strdup(text) : NULL;
}

static void *loaded(const char *library, const char *name) {
    void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
    return handle ? dlsym(handle, name) : NULL;
}

/* A program may bring its own libglvnd under another name. That one is left alone. */
static void *original(const char *name, void *caller) {
    void *function = loaded("libGLdispatch.so.0", name);
    Dl_info info;
    if (function || !dladdr(caller, &info)) return function;
    settings = NULL;
    return loaded(info.dli_fname, name);
}

void gl_depth_ready(void) {
    static const char *names[][2] = {{"libGLX.so.0", "glXSwapBuffers"}, {"libEGL.so.1", "eglSwapBuffers"}};
    for (int i = 0; i < 2; i++) {
        Dl_info info;
        ElfW(Sym) *symbol;
        if (dladdr1(loaded(names[i][0], names[i][1]), &info, (void **)&symbol, RTLD_DL_SYMENT) && symbol)
            swaps[i].start = (size_t)info.dli_saddr, swaps[i].size = symbol->st_size;
    }
    watched = getpid();
    sem_post(&ready);
}

/* Ends the watch of this process, or keeps it from starting. */
void gl_depth_stop(void) {
    void (*on_exit)(void) = gl_depth_on_exit;
    settings = NULL;
    /* A child of vfork shares our memory. A signal's handler may have interrupted the watcher. */
    if (!on_exit || watched != getpid() || is_in_guest()) return;
    gl_depth_on_exit = gl_depth_on_swap = NULL;
    enter_guest();
    on_exit();
}

static void follow_fork(void) { watched = getpid(); }

static void *run_guest(void *arguments) {
    enter_guest();
    ((void (*)(char *))dlsym(guest, "gl_depth_run"))(arguments);
    sem_post(&ready); /* it returns only if it could not start, and has said why */
    return NULL;
}

static void start_guest(void) {
    char *arguments = settings;
    if (!arguments) return;
    /* A namespace has its own libc. So the program shares no locale, heap, library or Python with us. */
    if (!(guest = dlmopen(LM_ID_NEWLM, strsep(&arguments, "\t"), RTLD_NOW))) {
        fprintf(stderr, "gl-depth: cannot start the watcher in process %d: %s\n", getpid(), dlerror());
        return;
    }
    is_in_guest = (int (*)(void))dlsym(guest, "PyGILState_Check");
    enter_guest = (void (*)(void))dlsym(guest, "gl_depth_enter");
    sem_init(&ready, 0, 0);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before); /* so that our thread takes none of the program's signals */
    pthread_t thread;
    /* With a limit, since Python cannot load while this thread is inside a library's constructor. */
    if (!pthread_create(&thread, NULL, run_guest, arguments))
        sem_timedwait(&ready, &(struct timespec){.tv_sec = time(NULL) + 30});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_atfork(NULL, NULL, follow_fork);
    atexit(gl_depth_stop);
}

unsigned char __glDispatchMakeCurrent(void *thread, void *table, int vendor, void *patches) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!gl_depth_make_current) gl_depth_make_current = original(__func__, __builtin_return_address(0));
    pthread_once(&once, start_guest);
    if (enter_guest) enter_guest();
    return gl_depth_make_current(thread, table, vendor, patches);
}

/* Each function of GLX and EGL begins with this. It shows even a swap that the program found with dlsym. */
void __glDispatchCheckMultithreaded(void) {
    static void (*check)(void);
    if (!check) {
        check = original(__func__, __builtin_return_address(0));
        /* Mesa's GLX is about to offer its own glClear to all libraries that load later. Offer libglvnd's first. */
        if (settings && loaded("libGLX.so.0", "glXSwapBuffers")) dlopen("libGL.so.1", RTLD_LAZY | RTLD_GLOBAL);
    }
    check();
    void (*on_swap)(void) = gl_depth_on_swap;
    void *callers[5];
    size_t route = 0;
    for (int i = 0, count = on_swap ? backtrace(callers, 5) : 0; i < count; i++) {
        route += (size_t)callers[i];
        for (int k = 0; k < 2; k++) {
            if ((size_t)callers[i] - swaps[k].start >= swaps[k].size) continue;
            if (!swaps[k].route) swaps[k].route = route; /* one swap comes here by several routes */
            if (swaps[k].route == route) enter_guest(), on_swap();
            return;
        }
    }
}

void _exit(int status) {
    gl_depth_stop();
    for (;;) syscall(SYS_exit_group, status);
}

void _Exit(int status) { _exit(status); }
