/* The filters that meshz registers with the library. */
#include "binding.h"

#include "_cgo_export.h"

/* A stub lets a dataset be created, and so filled at once if it asks for that, under a filter that is missing.
 * Its chunks are then all written as they were stored. */
static size_t run_stub(unsigned flags, size_t count, const unsigned values[], size_t bytes, size_t *capacity,
                       void **buffer) {
  (void)count, (void)values, (void)capacity, (void)buffer;
  return flags & H5Z_FLAG_REVERSE ? 0 : bytes;
}

herr_t register_stub(H5Z_filter_t id, const char *name) {
  H5Z_class2_t stub = {H5Z_CLASS_T_VERS, id, 1, 1, name, NULL, NULL, run_stub};
  return H5Zregister(&stub);
}

static size_t run_in_go(H5Z_filter_t id, unsigned flags, int level, size_t bytes, size_t *capacity, void **buffer) {
  void *result = NULL;
  size_t size = filterChunk(id, (flags & H5Z_FLAG_REVERSE) != 0, level, *buffer, bytes, &result);
  if (size == 0) return 0;
  H5free_memory(*buffer);
  *buffer = result;
  *capacity = size;
  return size;
}

static size_t run_zstandard(unsigned flags, size_t count, const unsigned values[], size_t bytes, size_t *capacity,
                            void **buffer) {
  return run_in_go(ZSTANDARD_FILTER, flags, count ? (int)values[0] : 0, bytes, capacity, buffer);
}

static size_t run_meshz(unsigned flags, size_t count, const unsigned values[], size_t bytes, size_t *capacity,
                        void **buffer) {
  (void)count, (void)values;
  return run_in_go(MESHZ_FILTER, flags, 0, bytes, capacity, buffer);
}

herr_t register_own_filters(void) {
  H5Z_class2_t zstandard = {H5Z_CLASS_T_VERS, ZSTANDARD_FILTER, 1, 1, "Zstandard", NULL, NULL, run_zstandard};
  H5Z_class2_t meshz = {H5Z_CLASS_T_VERS, MESHZ_FILTER, 1, 1, "meshz", NULL, NULL, run_meshz};
  return H5Zregister(&zstandard) < 0 ? -1 : H5Zregister(&meshz);
}

/* When a dataset is created, each filter may rewrite its parameters, even ones that it has rewritten before, or may
 * refuse them. So the dataset is created with the guard as its only filter. Asked for its own parameters, the guard
 * gives its place to the filters in `guarded`, which the library then has no more occasion to ask. */
#define GUARD_FILTER (MESHZ_FILTER + 1)
static hid_t guarded;
static int has_run;

static herr_t give_place(hid_t list, hid_t type, hid_t space) {
  (void)type, (void)space;
  has_run = 1;
  if (H5Premove_filter(list, GUARD_FILTER) < 0) return -1;
  for (int i = 0; i < H5Pget_nfilters(guarded); i++) {
    unsigned flags, values[MOST_PARAMETERS];
    size_t count = MOST_PARAMETERS;
    H5Z_filter_t id = H5Pget_filter2(guarded, (unsigned)i, &flags, &count, values, 0, NULL, NULL);
    if (id < 0 || count > MOST_PARAMETERS || H5Pset_filter(list, id, flags, count, values) < 0) return -1;
  }
  return 0;
}

hid_t with_guard(hid_t list) {
  H5Z_class2_t guard = {H5Z_CLASS_T_VERS, GUARD_FILTER, 1, 1, "", NULL, give_place, run_stub};
  if (H5Zregister(&guard) < 0) return -1;
  guarded = list;
  has_run = 0;
  hid_t copy = H5Pcopy(list);
  if (copy < 0 || H5Premove_filter(copy, H5Z_FILTER_ALL) < 0) return -1;
  return H5Pset_filter(copy, GUARD_FILTER, H5Z_FLAG_OPTIONAL, 0, NULL) < 0 ? -1 : copy;
}

int guard_has_run(void) { return has_run; }