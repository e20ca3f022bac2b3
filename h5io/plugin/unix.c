/* The plugin's dealings with Linux and macOS. */
#include "plugin.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static struct {
  int socket;
  ino_t inode; /* tells the socket from whatever reuses its number, if the host closes it */
  pid_t host;
  int64_t pid;
} helper = {.socket = -1};

void lock_plugin(void) { pthread_mutex_lock(&lock); }

void unlock_plugin(void) { pthread_mutex_unlock(&lock); }

/* A forked child lets go of its parent's helper, which then ends with the parent, and starts its own. */
static void after_fork(void) {
  pthread_mutex_init(&lock, NULL);
  drop_helper();
}

__attribute__((constructor)) static void load(void) { pthread_atfork(NULL, NULL, after_fork); }

__attribute__((destructor)) static void unload(void) {
  if (pthread_mutex_trylock(&lock) != 0) return;
  drop_helper();
  pthread_mutex_unlock(&lock);
}

/* If the host has closed standard error, a data file that it has opened since may have taken the number. */
int stderr_is_a_log(void) {
  struct stat status;
  if (fstat(STDERR_FILENO, &status) != 0) return 0;
  return !S_ISREG(status.st_mode) || (fcntl(STDERR_FILENO, F_GETFL) & O_ACCMODE) == O_WRONLY;
}

void *find_in_hdf5(void *caller, const char *name) {
  Dl_info info;
  void *library = dladdr(caller, &info) ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (!library) return NULL;
  void *found = dlsym(library, name);
  dlclose(library); /* it stays loaded, since it is running */
  return found;
}

void *allocate_chunk(void *caller, size_t size) {
  (void)caller;
  char *block = malloc(size);
#ifdef MADV_HUGEPAGE
  uintptr_t page = (uintptr_t)block & ~(uintptr_t)4095;
  if (block && size >= 4 << 20) madvise((void *)page, size, MADV_HUGEPAGE); /* saves thousands of page faults */
#endif
  return block;
}

void free_chunk(void *caller, void *chunk) {
  (void)caller;
  free(chunk);
}

char *mesh_path(void) {
  char *variable = getenv("MESHZ_MESH_PATH");
  return variable ? strdup(variable) : NULL;
}

static void each_descriptor(void (*visit)(int descriptor, void *data), void *data) {
  DIR *folder = opendir("/dev/fd");
  if (!folder) return;
  for (struct dirent *entry; (entry = readdir(folder));) {
    int descriptor = 0;
    for (const char *digit = entry->d_name; *digit; digit++) descriptor = 10 * descriptor + *digit - '0';
    if (entry->d_name[0] != '.' && descriptor != dirfd(folder)) visit(descriptor, data);
  }
  closedir(folder);
}

static int path_of(int descriptor, char path[PATH_MAX]) {
#ifdef F_GETPATH
  return fcntl(descriptor, F_GETPATH, path) < 0;
#else
  char link[64];
  snprintf(link, sizeof link, "/proc/%d/fd/%d", (int)getpid(), descriptor);
  if (readlink(link, path, PATH_MAX - 1) < 0) return -1;
  /* A file that has been replaced or removed can still be opened through its descriptor. */
  if (access(path, F_OK) != 0) strcpy(path, link);
  return 0;
#endif
}

static void list_file(int descriptor, void *list) {
  char path[PATH_MAX] = "";
  struct stat status;
  if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && path_of(descriptor, path) == 0) {
    fwrite(path, 1, strlen(path) + 1, list);
  }
}

int list_open_files(void *caller, bytes *list) {
  (void)caller;
  FILE *stream = open_memstream((char **)&list->data, &list->size);
  if (!stream) return fail("out of memory");
  each_descriptor(list_file, stream);
  fclose(stream);
  return 0;
}

/* Looks in the bin folder of the install that this library is in, then beside it, then on the PATH. */
static const char *find_program(char path[PATH_MAX]) {
  static const char *const places[] = {"../../../bin/meshz", "meshz"};
  char library[PATH_MAX];
  Dl_info info;
  if (!dladdr(places, &info) || !realpath(info.dli_fname, library)) return "meshz";
  *strrchr(library, '/') = 0;
  for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
    int fits = snprintf(path, PATH_MAX, "%s/%s", library, places[i]) < PATH_MAX;
    if (fits && access(path, X_OK) == 0) return path;
  }
  return "meshz";
}

/* The helper must not keep the host's files, and the locks on them, alive. */
static void close_in_helper(int descriptor, void *actions) {
  if (descriptor > STDERR_FILENO) posix_spawn_file_actions_addclose(actions, descriptor);
}

/* Runs the program, which starts the helper and ends. So a host that waits for its children never waits for that. */
static int spawn(const char *program, int socket) {
  char *arguments[] = {(char *)program, "plugin", "--launch", NULL};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, socket, STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  each_descriptor(close_in_helper, &actions);

  posix_spawnattr_t attributes;
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  /* In a group of its own, a Ctrl-C meant for the host's prompt does not reach it. */
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

  pid_t child;
  int error = posix_spawnp(&child, program, &actions, &attributes, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  while (!error && waitpid(child, NULL, 0) < 0 && errno == EINTR) continue;
  return error;
}

/* Moves a descriptor off the standard streams, to which a host may write even after it has closed them. */
static int move_up(int descriptor) {
  int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(descriptor);
  return moved;
}

int launch_helper(void) {
  char path[PATH_MAX];
  const char *program = find_program(path);
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return fail("cannot start the helper: %s", strerror(errno));
  int ours = move_up(ends[0]);
  int theirs = move_up(ends[1]);
  setsockopt(theirs, SOL_SOCKET, SO_SNDBUF, &(int){4 << 20}, sizeof(int));
#ifdef SO_NOSIGPIPE /* an older macOS may not heed MSG_NOSIGNAL */
  setsockopt(ours, SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
  int error = ours < 0 || theirs < 0 ? EMFILE : spawn(program, theirs);
  close(theirs);
  if (error) {
    close(ours);
    return fail("cannot start the helper program %s: %s; " REINSTALL, program, strerror(error));
  }
  struct stat status;
  fstat(ours, &status);
  helper.socket = ours;
  helper.inode = status.st_ino;
  helper.host = getpid();
  return 0;
}

void note_helper(int64_t pid) { helper.pid = pid; }

static int socket_is_ours(void) {
  struct stat status;
  if (helper.socket < 0 || fstat(helper.socket, &status) != 0) return 0;
  return S_ISSOCK(status.st_mode) && status.st_ino == helper.inode;
}

int has_helper(void) { return helper.host == getpid() && socket_is_ours(); }

/* The helper ends once its socket is closed. */
void drop_helper(void) {
  if (socket_is_ours()) close(helper.socket);
  helper.socket = -1;
  helper.pid = 0;
}

/* Waits a second at a time, so that a job suspended for hours does not use up the patience at once. */
enum outcome transfer(enum direction direction, void *data, size_t size) {
  int idle = 0;
  while (size > 0) {
    ssize_t moved = direction == SEND ? send(helper.socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL)
                                      : recv(helper.socket, data, size, MSG_DONTWAIT);
    if (moved > 0) {
      data = (char *)data + moved;
      size -= (size_t)moved;
      idle = 0;
      continue;
    }
    if (moved == 0 || (errno != EAGAIN && errno != EINTR)) return helper_died();
    idle += poll(&(struct pollfd){helper.socket, direction == SEND ? POLLOUT : POLLIN, 0}, 1, 1000) == 0;
    if (idle == PATIENCE_SECONDS) {
      if (helper.pid > 0) kill((pid_t)helper.pid, SIGKILL); /* its end is open, so the number is still its own */
      return helper_stalled();
    }
  }
  return DONE;
}
