/* Links no GL. It makes a GLX context, and only then loads game.c as a library and runs that. */
#include <GLFW/glfw3.h>
#include <dlfcn.h>
#include <stddef.h>

int main(int count, char **words) {
    glfwInit();
    glfwMakeContextCurrent(glfwCreateWindow(64, 64, "", NULL, NULL));
    return ((int (*)(int, char **))dlsym(dlopen(words[1], RTLD_LAZY), "main"))(count, words);
}
