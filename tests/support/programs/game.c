/* A C or C++ program for the watcher. Build it with -DUSE_GLUT, -DUSE_GLFW, -DUSE_SDL or -DUSE_EGL.
   It draws two squares. With the argument "broken", the depth mask is still off at the next clear. */
#include <GL/gl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char **words;
static int frames;

static int has(const char *word) {
    for (char **each = words; *each; each++)
        if (!strcmp(*each, word)) return 1;
    return 0;
}

#ifdef __cplusplus
namespace scene {
#endif
static inline __attribute__((always_inline)) void square(float z, float half, float red) {
    glColor3f(red, 1 - red, 0);
    glBegin(GL_QUADS); /* square */
    for (int i = 0; i < 4; i++) glVertex3f(i % 3 ? half : -half, i < 2 ? -half : half, z);
    glEnd();
}

__attribute__((noinline)) void draw_frame(void) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); /* clear */
    glDepthMask(GL_TRUE);
    square(0.01f * frames, 0.3f, 1); /* near */
    square(0.9f, 0.6f, 0);           /* far */
    if (has("broken")) glDepthMask(GL_FALSE); /* mask */
    unsigned pixels[64 * 64], sum = 0;
    glReadPixels(0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (int i = 0; i < 64 * 64; i++) sum = sum * 31 + pixels[i];
    printf("frame %d: %08x\n", ++frames, sum);
}
#ifdef __cplusplus
}
using scene::draw_frame;
#endif

#if defined USE_GLUT
#include <GL/glut.h>
static void display(void) {
    draw_frame();
    glutSwapBuffers();
    if (frames == 4) exit(0);
    glutPostRedisplay();
}
static void *play(void *unused) {
    int count = 1;
    glutInit(&count, words);
    glutInitDisplayMode(GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowSize(64, 64);
    glutCreateWindow("");
    glutDisplayFunc(display);
    glutMainLoop();
    return NULL;
}
#elif defined USE_GLFW
#include <GLFW/glfw3.h>
static void *play(void *unused) {
    glfwInit();
    GLFWwindow *window = glfwCreateWindow(64, 64, "", NULL, NULL);
    for (glfwMakeContextCurrent(window); frames < 4; glfwSwapBuffers(window)) draw_frame();
    glfwTerminate();
    return NULL;
}
#elif defined USE_SDL
#include <SDL2/SDL.h>
static void *play(void *unused) {
    SDL_Init(SDL_INIT_VIDEO);
    SDL_Window *window = SDL_CreateWindow("", 0, 0, 64, 64, SDL_WINDOW_OPENGL);
    for (SDL_GL_CreateContext(window); frames < 4; SDL_GL_SwapWindow(window)) draw_frame();
    SDL_Quit();
    return NULL;
}
#else
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <time.h>

/* For ci/benchmark: prints the CPU seconds of this whole process, after 3,000 frames of 1,000 draws. */
static void benchmark(EGLDisplay display, EGLSurface surface) {
    static const float triangle[] = {0, 0, 0.05f, 0, 0, 0.05f};
    glEnable(GL_DEPTH_TEST);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, triangle);
    for (; frames < 3000; frames++, eglSwapBuffers(display, surface), glFinish()) {
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        for (int i = 0; i < 1000; i++) {
            glLoadIdentity();
            glTranslatef(i % 40 / 21.0f - 1, i / 40 / 13.0f - 1, i / 1000.0f);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
    }
    printf("%f\n", (double)clock() / CLOCKS_PER_SEC);
}

static void *play(void *unused) {
    EGLint width = has("benchmark") ? 640 : 64, height = has("benchmark") ? 480 : 64;
    EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                       EGL_DEPTH_SIZE, 24, EGL_NONE}, size[] = {EGL_WIDTH, width, EGL_HEIGHT, height, EGL_NONE}, count;
    EGLConfig config;
    EGLDeviceEXT device;
    ((PFNEGLQUERYDEVICESEXTPROC)eglGetProcAddress("eglQueryDevicesEXT"))(1, &device, &count);
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglChooseConfig(display, wanted, &config, 1, &count);
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
    if (has("benchmark")) benchmark(display, surface);
    else for (; frames < (has("short") ? 2 : 4); eglSwapBuffers(display, surface)) draw_frame();
    return NULL;
}
#endif

/* What a guest in this process might disturb. */
static void describe_process(void) {
    for (int number = 1; number < 32; number++) {
        struct sigaction action;
        sigset_t mask;
        sigaction(number, NULL, &action);
        sigprocmask(SIG_BLOCK, NULL, &mask);
        printf("%d%d ", action.sa_handler == SIG_DFL, sigismember(&mask, number));
    }
    printf("\nchild %d, Python %d\n", wait(NULL), !!dlsym(RTLD_DEFAULT, "Py_Initialize"));
    fflush(stdout);
    if (system("env | grep -vE '^(LD_PRELOAD|GL_DEPTH_WATCH|ASAN_OPTIONS|_)=' | sort")) abort();
}

int main(int count, char **arguments) {
    pthread_t thread;
    words = arguments;
    if (has("thread")) pthread_create(&thread, NULL, play, NULL), pthread_join(thread, NULL);
    else play(NULL);
    if (has("describe")) describe_process();
    if (has("python")) { /* the last argument is a libpython, which this program embeds */
        void *python = dlopen(arguments[count - 1], RTLD_NOW | RTLD_GLOBAL);
        ((void (*)(void))dlsym(python, "Py_Initialize"))();
        ((int (*)(const char *))dlsym(python, "PyRun_SimpleString"))(
            "import sys; print(sys.path, sys.flags, sorted(sys.modules), flush=True)");
    }
    fflush(stdout);
    if (has("crash")) raise(SIGSEGV);
    if (has("wait")) pause();
    if (has("_exit")) _exit(0);
    return has("fail") ? 7 : 0;
}
