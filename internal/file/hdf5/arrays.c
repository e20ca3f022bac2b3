/* HDF5 1.10 converts every array in a buffer with one background buffer. Where the arrays hold compounds with
 * variable-length members, it then takes the last array's members for old values of the next, and deletes them
 * from the file. This conversion takes the place of the library's for arrays of compounds. */
#include "binding.h"

static herr_t convert_items(hid_t from, hid_t to, size_t from_size, size_t to_size, size_t arrays, size_t stride,
                            char *buffer) {
  size_t items = arrays * (from_size / H5Tget_size(from));
  size_t room = arrays * (from_size > to_size ? from_size : to_size);
  char *values = calloc(room + 1, 2); /* and then a background of zeros */
  if (!values) return -1;
  for (size_t i = 0; i < arrays; i++) {
    memcpy(values + i * from_size, buffer + i * (stride ? stride : from_size), from_size);
  }
  herr_t status = H5Tconvert(from, to, items, values, values + room, H5P_DEFAULT);
  for (size_t i = 0; i < arrays; i++) {
    memcpy(buffer + i * (stride ? stride : to_size), values + i * to_size, to_size);
  }
  free(values);
  return status;
}

static herr_t convert_arrays(hid_t source, hid_t target, H5T_cdata_t *call, size_t arrays, size_t stride,
                             size_t background_stride, void *buffer, void *background, hid_t transfer) {
  (void)background_stride, (void)background, (void)transfer;
  if (call->command == H5T_CONV_FREE) return 0;
  hid_t from = H5Tget_super(source);
  hid_t to = H5Tget_super(target);
  herr_t status;
  if (call->command == H5T_CONV_INIT) {
    call->need_bkg = H5T_BKG_NO;
    int same_length = H5Tget_size(source) * H5Tget_size(to) == H5Tget_size(target) * H5Tget_size(from);
    status = same_length && H5Tdetect_class(from, H5T_COMPOUND) > 0 ? 0 : -1;
  } else {
    status = convert_items(from, to, H5Tget_size(source), H5Tget_size(target), arrays, stride, buffer);
  }
  H5Tclose(from);
  H5Tclose(to);
  return status;
}

herr_t register_array_conversion(void) {
  hid_t any = H5Tarray_create2(H5T_NATIVE_INT, 1, (hsize_t[]){1});
  herr_t status = H5Tregister(H5T_PERS_SOFT, "meshz arrays", any, any, convert_arrays);
  H5Tclose(any);
  return status;
}
