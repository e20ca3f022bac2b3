/* What the plugin does with its host's descriptors and children. */
#include "plugin.h"

extern char **environ;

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

int list_open_files(bytes *list) {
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

int launch_helper(int *socket) {
  char path[PATH_MAX];
  const char *program = find_program(path);
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return fail("cannot start the helper: %s", strerror(errno));
  int ours = move_up(ends[0]);
  int theirs = move_up(ends[1]);
  setsockopt(theirs, SOL_SOCKET, SO_SNDBUF, &(int){4 << 20}, sizeof(int));
  int error = ours < 0 || theirs < 0 ? EMFILE : spawn(program, theirs);
  close(theirs);
  if (error) {
    close(ours);
    return fail("cannot start the helper program %s: %s; install meshz with its plugin, or put it on the PATH",
                program, strerror(error));
  }
  *socket = ours;
  return 0;
}
