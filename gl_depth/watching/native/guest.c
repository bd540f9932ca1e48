/* The first library of the watcher's namespace, linked to libpython. What it defines replaces libc's there. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

/* From Python's stable ABI, so that its headers need not be installed. */
int Py_BytesMain(int, char **), Py_IsInitialized(void), PyGILState_Ensure(void);
void PyGILState_Release(int), PyOS_BeforeFork(void), PyOS_AfterFork_Parent(void), PyOS_AfterFork_Child(void);

/* Signals are the program's, so Python is told that it has set its handlers. */
int sigaction(int number, const struct sigaction *wanted, struct sigaction *before) {
    if (before) *before = (struct sigaction){.sa_handler = SIG_IGN};
    return 0;
}

/* Two libcs would give out the same keys, for the same slots in each thread. */
enum { KEYS = 64 };
static __thread const void *values[KEYS];
static unsigned keys;

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
    return (*key = __atomic_fetch_add(&keys, 1, __ATOMIC_RELAXED)) < KEYS ? 0 : EAGAIN;
}
int pthread_key_delete(pthread_key_t key) { return 0; }
int pthread_setspecific(pthread_key_t key, const void *value) { return values[key] = value, 0; }
void *pthread_getspecific(pthread_key_t key) { return (void *)values[key]; }

/* Our libc did not start this thread, and so has not given it the tables of <ctype.h>. */
void gl_depth_enter(void) { uselocale(LC_GLOBAL_LOCALE); }

/* Opens a library among the program's own. Python's dlopen would load a second GL into this namespace. */
void *gl_depth_open(const char *name, int mode) { return dlmopen(LM_ID_BASE, name, mode | RTLD_NOW); }

static __thread int lock;
static void before_fork(void) {
    gl_depth_enter();
    if (Py_IsInitialized()) lock = PyGILState_Ensure(), PyOS_BeforeFork();
}
static void in_parent(void) {
    if (Py_IsInitialized()) PyOS_AfterFork_Parent(), PyGILState_Release(lock);
}
static void in_child(void) {
    if (Py_IsInitialized()) PyOS_AfterFork_Child(), PyGILState_Release(lock);
}

void gl_depth_run(char *arguments) {
    static char *own[] = {"OPENBLAS_NUM_THREADS=1", NULL}, *words[16];
    int count = 0;
    while (arguments && count < 15) words[count++] = strsep(&arguments, "\t");
    environ = own;
    int (*at_fork)(void (*)(void), void (*)(void), void (*)(void), void *);
    at_fork = dlsym(gl_depth_open("libc.so.6", RTLD_NOLOAD), "__register_atfork");
    at_fork(before_fork, in_parent, in_child, NULL);
    Py_BytesMain(count, words);
}
