/* A filter with the id of bitshuffle. Like that one, it puts a number of its own before its parameters each time a
 * dataset is created. It adds the parameter after that to every byte, so a second rewriting changes the values. */
#include <hdf5.h>

#define ID 32008

static herr_t rewrite(hid_t list, hid_t type, hid_t space) {
  (void)space;
  unsigned flags, values[16] = {(unsigned)H5Tget_size(type)};
  size_t count = 15;
  if (H5Pget_filter_by_id2(list, ID, &flags, &count, values + 1, 0, NULL, NULL) < 0) return -1;
  return H5Pmodify_filter(list, ID, flags, count + 1, values);
}

static size_t run(unsigned flags, size_t count, const unsigned values[], size_t size, size_t *capacity, void **chunk) {
  (void)capacity;
  unsigned char key = (unsigned char)values[count > 1], *bytes = *chunk;
  for (size_t i = 0; i < size; i++) bytes[i] += flags & H5Z_FLAG_REVERSE ? -key : key;
  return size;
}

static const H5Z_class2_t description = {H5Z_CLASS_T_VERS, ID, 1, 1, "rewriting", NULL, rewrite, run};

int H5PLget_plugin_type(void) { return H5PL_TYPE_FILTER; }

const void *H5PLget_plugin_info(void) { return &description; }
