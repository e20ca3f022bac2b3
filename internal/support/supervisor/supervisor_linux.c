#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int users_stderr = -1;

static pid_t child;
static const int passed_on[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};

static int has_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

static int never_overcommits(void) {
  char policy = 0;
  int file = open("/proc/sys/vm/overcommit_memory", O_RDONLY);
  int is_known = file >= 0 && read(file, &policy, 1) == 1;
  if (file >= 0) close(file);
  return is_known && policy == '2';
}

/* By default each thread takes 8 MiB of addresses for its stack, and 64 MiB for a heap of its own. */
static void spare_addresses(void) {
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);
#endif
  int (*set_default)(const pthread_attr_t *) = dlsym(RTLD_DEFAULT, "pthread_setattr_default_np"); /* from glibc 2.18 */
  pthread_attr_t attributes;
  if (set_default && pthread_attr_init(&attributes) == 0 && pthread_attr_setstacksize(&attributes, 2 << 20) == 0) {
    set_default(&attributes);
  }
}

/* Go's runtime asks for 512 MiB of addresses for an index. If it is refused, it uses the lowest ones, whatever is there.
 * They are free in a position-independent program, which is what the install script builds. */
static int runtime_would_overwrite_heap(void) {
  const uintptr_t index_bytes = 512 << 20, enough = 1536 << 20;
  struct rlimit limit;
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur < enough && (uintptr_t)sbrk(0) < index_bytes;
}

static void report_no_memory(void) {
  fputs("meshz: out of memory; every file is whole; "
        "raise the limit (ulimit -v), or lower --jobs, --threads or --max-memory\n", stderr);
  _exit(1);
}

static int tells_of_no_memory(const char *said) {
  static const char *const signs[] = {
      "out of memory",     "cannot allocate memory", "failed to reserve", "cannot reserve",
      "cannot map pages",  "pthread_create failed",  "failed to create new OS thread", "failed to allocate",
      "C malloc failed",
  };
  for (size_t i = 0; i < sizeof signs / sizeof *signs; i++) {
    if (strcasestr(said, signs[i])) return 1;
  }
  return 0;
}

static void pass_on(int signal) { kill(child, signal); }

/* Keeps the start of what the child's runtime and libraries say, until it ends. */
static void listen_to(int from, char *said, size_t room) {
  char ignored[4096];
  for (size_t size = 0;;) {
    int is_full = size == room;
    ssize_t got = is_full ? read(from, ignored, sizeof ignored) : read(from, said + size, room - size);
    if (got == 0 || (got < 0 && errno != EINTR)) return;
    if (got > 0 && !is_full) size += (size_t)got;
  }
}

static void supervise(int from) {
  static char said[1 << 16];
  for (size_t i = 0; i < sizeof passed_on / sizeof *passed_on; i++) {
    if (signal(passed_on[i], pass_on) == SIG_IGN) signal(passed_on[i], SIG_IGN);
  }
  listen_to(from, said, sizeof said - 1);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;

  int has_crashed = WIFSIGNALED(status) || WEXITSTATUS(status) > 1;
  if (has_crashed && tells_of_no_memory(said)) report_no_memory();
  fputs(said, stderr);
  if (WIFSIGNALED(status)) {
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
  }
  _exit(WIFEXITED(status) ? WEXITSTATUS(status) : 1);
}

__attribute__((constructor)) static void split(int count, char **arguments) {
  if (!has_limit(RLIMIT_AS) && !has_limit(RLIMIT_DATA) && !never_overcommits()) return;
  if (runtime_would_overwrite_heap()) report_no_memory();
  spare_addresses();
  /* The plugin watches its helper itself, which must know its parent. */
  if (count > 2 && strcmp(arguments[1], "plugin") == 0) return;

  int ends[2];
  pid_t parent = getpid();
  signal(SIGCHLD, SIG_DFL); /* or the child's status could be thrown away */
  if (pipe2(ends, O_CLOEXEC) != 0 || (child = fork()) < 0) return;
  if (child > 0) {
    close(ends[1]);
    supervise(ends[0]);
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  users_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  dup2(ends[1], STDERR_FILENO);
  close(ends[0]);
  close(ends[1]);
}
