/* The HDF5 filter plugin. It decodes nothing: it passes each chunk to a `meshz plugin --serve` process.
 * internal/command/pluginserver describes the protocol. It links no libhdf5, so it suits whichever one loads it. */
#define _GNU_SOURCE
#include <H5PLextern.h>
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define FILTER_ID 50266
#define GREETING "meshz-helper-1\n"
#define PATIENCE_SECONDS 15 /* a working helper shows signs of life several times a second */

extern char **environ;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
  int socket;
  ino_t inode; /* tells the socket from whatever reuses its number, if the host closes it */
  pid_t pid, host;
} helper = {.socket = -1};
static char failure[2 * PATH_MAX];

static int fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(failure, sizeof failure, format, arguments);
  va_end(arguments);
  return -1;
}

static int socket_is_ours(void) {
  struct stat status;
  return helper.socket >= 0 && fstat(helper.socket, &status) == 0 && S_ISSOCK(status.st_mode) && status.st_ino == helper.inode;
}

static void stop_helper(void) {
  if (socket_is_ours()) close(helper.socket);
  /* Only a child that has not been reaped is sure to be the helper still. */
  if (helper.pid > 0 && helper.host == getpid() && waitpid(helper.pid, NULL, WNOHANG) == 0) {
    kill(helper.pid, SIGKILL);
    while (waitpid(helper.pid, NULL, 0) < 0 && errno == EINTR) continue;
  }
  helper.socket = -1;
  helper.pid = 0;
}

/* A forked child lets go of its parent's helper, which then ends with the parent, and starts its own. */
static void after_fork(void) {
  pthread_mutex_init(&lock, NULL);
  stop_helper();
}

__attribute__((constructor)) static void load(void) { pthread_atfork(NULL, NULL, after_fork); }

__attribute__((destructor)) static void unload(void) {
  if (pthread_mutex_trylock(&lock) != 0) return;
  stop_helper();
  pthread_mutex_unlock(&lock);
}

/* Waits a second at a time, so that a job suspended for hours does not use up the patience at once. */
static int transfer(int sending, void *data, size_t size) {
  for (int idle = 0; size > 0;) {
    ssize_t moved = sending ? send(helper.socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL) : recv(helper.socket, data, size, MSG_DONTWAIT);
    if (moved > 0) {
      data = (char *)data + moved, size -= (size_t)moved, idle = 0;
    } else if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
      return fail("the meshz helper process died; it may have run out of memory, or its install may be broken");
    } else if (poll(&(struct pollfd){helper.socket, sending ? POLLOUT : POLLIN, 0}, 1, 1000) == 0 && ++idle == PATIENCE_SECONDS) {
      return fail("the meshz helper process has not answered for %d seconds, and was stopped; try the read again", PATIENCE_SECONDS);
    }
  }
  return 0;
}

static void each_descriptor(void (*visit)(int descriptor, void *data), void *data) {
  DIR *folder = opendir("/dev/fd");
  if (!folder) return;
  for (struct dirent *entry; (entry = readdir(folder));) {
    if (entry->d_name[0] != '.' && atoi(entry->d_name) != dirfd(folder)) visit(atoi(entry->d_name), data);
  }
  closedir(folder);
}

/* The helper must not keep the host's files, and the locks on them, alive. */
static void close_in_helper(int descriptor, void *actions) {
  if (descriptor > STDERR_FILENO) posix_spawn_file_actions_addclose(actions, descriptor);
}

static void list_file(int descriptor, void *list) {
  char path[PATH_MAX] = "";
  struct stat status;
  if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return;
#ifdef F_GETPATH
  if (fcntl(descriptor, F_GETPATH, path) < 0) return;
#else
  char link[32];
  snprintf(link, sizeof link, "/dev/fd/%d", descriptor);
  if (readlink(link, path, sizeof path - 1) < 0) return;
#endif
  fwrite(path, 1, strlen(path) + 1, list);
}

/* Looks in the bin folder of the install that this library is in, then beside it, then on the PATH. */
static const char *find_helper(char *path, size_t size) {
  static const char *const places[] = {"../../../bin/meshz", "meshz"};
  char library[PATH_MAX];
  Dl_info info;
  if (!dladdr(&helper, &info) || !realpath(info.dli_fname, library)) return "meshz";
  *strrchr(library, '/') = 0;
  for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
    if (snprintf(path, size, "%s/%s", library, places[i]) < (int)size && access(path, X_OK) == 0) return path;
  }
  return "meshz";
}

static int spawn(const char *program, int socket) {
  char *arguments[] = {"meshz", "plugin", "--serve", NULL};
  posix_spawn_file_actions_t actions;
  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, socket, STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  each_descriptor(close_in_helper, &actions);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  /* In a group of its own, a Ctrl-C meant for the host's prompt does not reach it. */
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  int error = posix_spawnp(&helper.pid, program, &actions, &attributes, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return error;
}

static int start_helper(void) {
  char path[PATH_MAX], greeting[sizeof GREETING];
  const char *program = find_helper(path, sizeof path);
  int ends[2];
  struct stat status;
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return fail("cannot start the meshz helper: %s", strerror(errno));
  fcntl(ends[0], F_SETFD, FD_CLOEXEC);
  setsockopt(ends[1], SOL_SOCKET, SO_SNDBUF, &(int){4 << 20}, sizeof(int));
  fstat(ends[0], &status);
  helper.socket = ends[0], helper.inode = status.st_ino, helper.host = getpid();
  int error = spawn(program, ends[1]);
  close(ends[1]);
  if (error) {
    helper.pid = 0;
    return fail("cannot start the helper program %s: %s; install meshz with its plugin, or put it on the PATH", program, strerror(error));
  }
  if (transfer(0, greeting, sizeof greeting) != 0) return -1;
  if (memcmp(greeting, GREETING, sizeof greeting) != 0) return fail("the helper program %s does not match this plugin; install the two together", program);
  return 0;
}

static int helper_is_ready(void) {
  /* An idle helper says nothing, so anything to read means that it has ended. */
  return helper.host == getpid() && socket_is_ours() && poll(&(struct pollfd){helper.socket, POLLIN, 0}, 1, 0) == 0;
}

static int send_request(int encode, const unsigned *values, size_t count, void *chunk, size_t size) {
  char *paths = NULL;
  size_t paths_size = 0;
  FILE *list = open_memstream(&paths, &paths_size);
  if (!list) return fail("out of memory");
  each_descriptor(list_file, list);
  fclose(list);
  uint64_t head[] = {(uint64_t)encode, count * sizeof *values, paths_size, size};
  int broken = transfer(1, head, sizeof head) || transfer(1, (void *)values, head[1]) || transfer(1, paths, paths_size) || transfer(1, chunk, size);
  free(paths);
  return broken ? -1 : 0;
}

static void *allocate(size_t size) {
  char *block = malloc(size);
#ifdef MADV_HUGEPAGE
  uintptr_t page = (uintptr_t)block & ~(uintptr_t)4095;
  if (block && size >= 4 << 20) madvise((void *)page, size, MADV_HUGEPAGE); /* saves thousands of page faults */
#endif
  return block;
}

/* Returns 0 with the result, 1 if the helper refused the chunk, or -1 if the helper can no longer be used. */
static int receive_reply(char **result, uint64_t *size) {
  char status;
  do {
    if (transfer(0, &status, 1) != 0) return -1;
  } while (status == 'w');
  if (transfer(0, size, sizeof *size) != 0) return -1;
  if (*size == 0 || *size > UINT32_MAX || !(*result = allocate(*size))) return fail("out of memory for a chunk of %llu bytes", (unsigned long long)*size);
  if (transfer(0, *result, *size) != 0) return -1;
  if (status == 'd') return 0;
  fail("%.*s", (int)(*size < sizeof failure ? *size : sizeof failure), *result);
  return 1;
}

/* Tells the library that called the filter, and standard error too, since netCDF drops the library's messages. */
static void report(void *caller) {
  Dl_info info;
  fprintf(stderr, "meshz plugin: %s\n", failure);
  void *library = dladdr(caller, &info) ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (!library) return;
  herr_t (*push)(hid_t, const char *, const char *, unsigned, hid_t, hid_t, hid_t, const char *, ...) = dlsym(library, "H5Epush2");
  hid_t *class = dlsym(library, "H5E_ERR_CLS_g"), *major = dlsym(library, "H5E_PLINE_g"), *minor = dlsym(library, "H5E_CANTFILTER_g");
  if (push && class && major && minor) push(H5E_DEFAULT, "shim.c", "filter", __LINE__, *class, *major, *minor, "meshz: %s", failure);
  dlclose(library);
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **chunk) {
  char *result = NULL;
  uint64_t result_size = 0;
  int outcome = 0;
  pthread_mutex_lock(&lock);
  if (!helper_is_ready()) {
    stop_helper();
    outcome = start_helper();
  }
  if (outcome == 0) outcome = send_request(!(flags & H5Z_FLAG_REVERSE), values, count, *chunk, size);
  if (outcome == 0) outcome = receive_reply(&result, &result_size);
  if (outcome < 0) stop_helper();
  if (outcome != 0) report(__builtin_return_address(0));
  pthread_mutex_unlock(&lock);
  if (outcome != 0) {
    free(result);
    return 0;
  }
  free(*chunk);
  *chunk = result;
  return *capacity = result_size;
}

static const H5Z_class2_t description = {H5Z_CLASS_T_VERS, FILTER_ID, 1, 1, "meshz", NULL, NULL, filter};

H5PL_type_t H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }

const void *H5PLget_plugin_info(void) { return &description; }
