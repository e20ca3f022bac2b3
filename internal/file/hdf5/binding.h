#ifndef MESHZ_BINDING_H
#define MESHZ_BINDING_H

#include <hdf5.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MESHZ_FILTER 50266 /* in the range for private use */
#define ZSTANDARD_FILTER 32015
#define MOST_PARAMETERS 256 /* of one filter */

/* What cgo cannot reach on its own: macros, unions and callbacks. */

typedef struct {
  H5O_type_t type;
  haddr_t address;
} object_info;

typedef struct {
  H5L_type_t type;
  H5T_cset_t cset;
  size_t value_size;
} link_info;

/* Names, one after another, each with its terminator. */
typedef struct {
  char *text;
  size_t size, capacity;
} name_list;

enum property_class {
  FILE_CREATE,
  FILE_ACCESS,
  GROUP_CREATE,
  DATASET_CREATE,
  DATASET_ACCESS,
  LINK_CREATE,
  ATTRIBUTE_CREATE,
  TYPE_CREATE
};

void tune_malloc(void);
void enter_library(void);
void last_error(char *out, size_t size);
hid_t new_properties(enum property_class which);
hid_t open_file(const char *path, hid_t access);
hid_t open_reader(uintptr_t reader, haddr_t size, hid_t access);
hid_t create_file(const char *path, hid_t create, hid_t access);
herr_t get_object_info(hid_t object, object_info *out);
herr_t get_member_info(hid_t group, const char *name, object_info *out);
int header_pieces(hid_t object);
herr_t get_link_info(hid_t group, const char *name, link_info *out);
herr_t list_links(hid_t group, int by_creation, name_list *out);
herr_t list_attributes(hid_t object, int by_creation, name_list *out);
herr_t allow_unusual_numbers(hid_t access);
herr_t register_stub(H5Z_filter_t id, const char *name);
herr_t register_own_filters(void);
herr_t register_array_conversion(void);
hid_t with_guard(hid_t list);
int guard_has_run(void);
int superblock_version(hid_t file);
hid_t standard_type(H5T_class_t kind, size_t size, int is_signed, int big_endian);
hid_t object_reference_type(void);
hid_t dereference(hid_t file, H5R_type_t kind, const void *reference);
herr_t encode_properties(hid_t list, void *out, size_t *size);
herr_t encode_space(hid_t space, void *out, size_t *size);

#endif
