/* The HDF5 filter plugin. It decodes nothing: it passes each chunk to a helper process.
 * It needs neither the library nor the headers of HDF5, so it suits whichever one loads it. */
#include "plugin.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

enum { FILTER_ID = 50266, DECODING = 0x100 };

static char failure[8192];

int fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(failure, sizeof failure, format, arguments);
  va_end(arguments);
  return -1;
}

enum outcome helper_died(void) {
  fail("the helper process died; it may have run out of memory, or its install may be broken");
  return GONE;
}

enum outcome helper_stalled(void) {
  fail("the helper process has not answered for %d seconds, and was stopped; try the read again", PATIENCE_SECONDS);
  return BROKEN;
}

void tell(const char *text, size_t size) {
  if (!stderr_is_a_log()) return;
  fprintf(stderr, "meshz plugin: %.*s\n", (int)size, text);
  fflush(stderr);
}

/* Tells the library that called the filter, and standard error too, since netCDF drops the library's messages. */
static void report(void *caller) {
  typedef int push_error(int64_t, const char *, const char *, unsigned, int64_t, int64_t, int64_t, const char *, ...);
  tell(failure, strlen(failure));
  push_error *push = (push_error *)find_in_hdf5(caller, "H5Epush2");
  int64_t *class = find_in_hdf5(caller, "H5E_ERR_CLS_g");
  int64_t *major = find_in_hdf5(caller, "H5E_PLINE_g");
  int64_t *minor = find_in_hdf5(caller, "H5E_CANTFILTER_g");
  if (push && class && major && minor) {
    push(0, "shim.c", "filter", __LINE__, *class, *major, *minor, "meshz: %s", failure);
  }
}

static size_t filter(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity,
                     void **chunk) {
  void *caller = __builtin_return_address(0);
  request question = {!(flags & DECODING), {(void *)values, count * sizeof *values}, {*chunk, size}, caller};
  bytes answer = {NULL, 0};
  lock_plugin();
  int failed = ask_helper(&question, &answer);
  if (failed) report(caller);
  unlock_plugin();
  if (failed) {
    free_chunk(caller, answer.data);
    return 0;
  }
  free_chunk(caller, *chunk);
  *chunk = answer.data;
  *capacity = answer.size;
  return answer.size;
}

/* HDF5 calls this H5Z_class2_t. */
static const struct {
  int version, id;
  unsigned encodes, decodes;
  const char *name;
  void *can_apply, *set_local;
  size_t (*filter)(unsigned, size_t, const unsigned[], size_t, size_t *, void **);
} description = {1, FILTER_ID, 1, 1, "meshz", NULL, NULL, filter};

EXPORTED int H5PLget_plugin_type(void) { return 0; /* a filter */ }

EXPORTED const void *H5PLget_plugin_info(void) { return &description; }
