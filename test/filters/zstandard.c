/* HDF5's Zstandard filter on the reference library, by which the tests judge meshz's own. */
#include <hdf5.h>
#include <stdlib.h>
#include <zstd.h>

static size_t run(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **chunk) {
  int reverse = flags & H5Z_FLAG_REVERSE;
  unsigned long long room = reverse ? ZSTD_getFrameContentSize(*chunk, size) : ZSTD_compressBound(size);
  void *result = room < ZSTD_CONTENTSIZE_ERROR ? malloc(room) : NULL;
  if (!result) return 0;
  size = reverse ? ZSTD_decompress(result, room, *chunk, size)
                 : ZSTD_compress(result, room, *chunk, size, count ? (int)values[0] : 3);
  if (ZSTD_isError(size)) {
    free(result);
    return 0;
  }
  free(*chunk);
  *chunk = result;
  *capacity = room;
  return size;
}

static const H5Z_class2_t description = {H5Z_CLASS_T_VERS, 32015, 1, 1, "zstandard", NULL, NULL, run};

int H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }

const void *H5PLget_plugin_info(void) { return &description; }
