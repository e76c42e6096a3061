/* Runs the `main` of each shared library that is named, in a process of its own, and prints the
   names of those that end with status 0. */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static int run(char *path) {
  struct rlimit seconds = {2, 2};
  setrlimit(RLIMIT_CPU, &seconds);
  int nowhere = open("/dev/null", O_RDWR);
  for (int stream = 0; stream < 3; stream++) dup2(nowhere, stream);
  void *library = dlopen(path, RTLD_NOW);
  int (*entry)(int, char **, char **) = library ? dlsym(library, "main") : NULL;
  char *arguments[] = {path, NULL};
  return entry ? entry(1, arguments, environ) : 1;
}

int main(int count, char **paths) {
  for (int index = 1; index < count; index++) {
    pid_t child = fork();
    if (child == 0) exit(run(paths[index]));
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child) return 1;
    if (status == 0) dprintf(1, "%s\n", paths[index]);
  }
  return 0;
}
