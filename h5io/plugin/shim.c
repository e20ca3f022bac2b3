/* The HDF5 filter plugin. It decodes nothing: it passes each chunk to a helper process.
 * It links no libhdf5, so it suits whichever one loads it. */
#include "plugin.h"

#include <H5PLextern.h>

#define FILTER_ID 50266

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char failure[2 * PATH_MAX];

int fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(failure, sizeof failure, format, arguments);
  va_end(arguments);
  return -1;
}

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
static int stderr_is_a_log(void) {
  struct stat status;
  if (fstat(STDERR_FILENO, &status) != 0) return 0;
  return !S_ISREG(status.st_mode) || (fcntl(STDERR_FILENO, F_GETFL) & O_ACCMODE) == O_WRONLY;
}

/* Tells the library that called the filter, and standard error too, since netCDF drops the library's messages. */
static void report(void *caller) {
  typedef herr_t push_error(hid_t, const char *, const char *, unsigned, hid_t, hid_t, hid_t, const char *, ...);
  if (stderr_is_a_log()) fprintf(stderr, "meshz plugin: %s\n", failure);
  Dl_info info;
  void *library = dladdr(caller, &info) ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (!library) return;
  push_error *push = dlsym(library, "H5Epush2");
  hid_t *class = dlsym(library, "H5E_ERR_CLS_g");
  hid_t *major = dlsym(library, "H5E_PLINE_g");
  hid_t *minor = dlsym(library, "H5E_CANTFILTER_g");
  if (push && class && major && minor) {
    push(H5E_DEFAULT, "shim.c", "filter", __LINE__, *class, *major, *minor, "meshz: %s", failure);
  }
  dlclose(library);
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity,
                     void **chunk) {
  request question = {!(flags & H5Z_FLAG_REVERSE), {(void *)values, count * sizeof *values}, {*chunk, size}};
  bytes answer = {NULL, 0};
  pthread_mutex_lock(&lock);
  int failed = ask_helper(&question, &answer);
  if (failed) report(__builtin_return_address(0));
  pthread_mutex_unlock(&lock);
  if (failed) {
    free(answer.data);
    return 0;
  }
  free(*chunk);
  *chunk = answer.data;
  *capacity = answer.size;
  return answer.size;
}

static const H5Z_class2_t description = {H5Z_CLASS_T_VERS, FILTER_ID, 1, 1, "meshz", NULL, NULL, filter};

EXPORTED H5PL_type_t H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }

EXPORTED const void *H5PLget_plugin_info(void) { return &description; }
