/* A filter under Blosc's number that fails on a chunk with an odd fifth byte. Like netCDF's Blosc plugin when it cannot
 * shrink one, it then destroys the chunk. It stores any other with its bits inverted. */
#include <H5PLextern.h>
#include <stdlib.h>

static size_t run(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **chunk) {
  (void)count, (void)values, (void)capacity;
  unsigned char *bytes = *chunk;
  if (!(flags & H5Z_FLAG_REVERSE) && bytes[4] % 2) {
    free(*chunk);
    *chunk = NULL;
    return 0;
  }
  for (size_t i = 0; i < size; i++) bytes[i] = (unsigned char)~bytes[i];
  return size;
}

static const H5Z_class2_t description = {H5Z_CLASS_T_VERS, 32001, 1, 1, "declining", NULL, NULL, run};

H5PL_type_t H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }

const void *H5PLget_plugin_info(void) { return &description; }
