#include "binding.h"

#include <stdio.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, ROOM = 24 << 20 };

static int is_tuned;

void tune_malloc(void) {
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 96 << 20);
  is_tuned = 1;
}

/* Grows the calling thread's heap in one step, and asks for huge pages there. */
static void prepare_heap(void) {
  static __thread void *volatile skipped;
  if (!is_tuned || skipped) return;
  void *volatile block = malloc(ROOM);
  if (!block) return;
  uintptr_t start = ((uintptr_t)block + HUGE_PAGE) / HUGE_PAGE * HUGE_PAGE;
  madvise((void *)start, ROOM - HUGE_PAGE, MADV_HUGEPAGE);
  /* What lies before the first huge page stays taken and untouched, so that the library starts there. */
  skipped = realloc(block, start - (uintptr_t)block);
}
#else
void tune_malloc(void) {}
static void prepare_heap(void) {}
#endif

void enter_library(void) {
  prepare_heap();
  H5open();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

typedef struct {
  char *out;
  size_t size;
} message;

/* Keeps the innermost description, or one that has the system's error in it. */
static herr_t keep_cause(unsigned depth, const H5E_error2_t *entry, void *data) {
  message *m = data;
  if (!entry->desc) return 0;
  if (depth == 0 || strstr(entry->desc, "error message = ")) snprintf(m->out, m->size, "%s", entry->desc);
  return 0;
}

void last_error(char *out, size_t size) {
  message m = {out, size};
  out[0] = 0;
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_cause, &m);
}

hid_t new_properties(enum property_class which) {
  hid_t classes[] = {H5P_FILE_CREATE,    H5P_FILE_ACCESS, H5P_GROUP_CREATE,     H5P_DATASET_CREATE,
                     H5P_DATASET_ACCESS, H5P_LINK_CREATE, H5P_ATTRIBUTE_CREATE, H5P_DATATYPE_CREATE};
  return H5Pcreate(classes[which]);
}

/* From 1.14.4, the library takes a number that leaves most of its bits unused for a sign of damage. */
herr_t allow_unusual_numbers(hid_t access) {
#ifdef H5F_RFIC_UNUSUAL_NUM_UNUSED_NUMERIC_BITS
  return H5Pset_relax_file_integrity_checks(access, H5F_RFIC_UNUSUAL_NUM_UNUSED_NUMERIC_BITS);
#else
  (void)access;
  return 0;
#endif
}

hid_t open_file(const char *path, hid_t access) { return H5Fopen(path, H5F_ACC_RDONLY, access); }

hid_t create_file(const char *path, hid_t create, hid_t access) {
  return H5Fcreate(path, H5F_ACC_TRUNC, create, access);
}

herr_t get_object_info(hid_t object, object_info *out) {
  H5O_info_t info;
  herr_t status = H5Oget_info2(object, &info, H5O_INFO_BASIC);
  if (status >= 0) *out = (object_info){info.type, info.addr};
  return status;
}

herr_t get_member_info(hid_t group, const char *name, object_info *out) {
  H5O_info_t info;
  herr_t status = H5Oget_info_by_name2(group, name, &info, H5O_INFO_BASIC, H5P_DEFAULT);
  if (status >= 0) *out = (object_info){info.type, info.addr};
  return status;
}

int header_pieces(hid_t object) {
  H5O_info_t info;
  return H5Oget_info2(object, &info, H5O_INFO_HDR) < 0 ? -1 : (int)info.hdr.nchunks;
}

herr_t get_link_info(hid_t group, const char *name, link_info *out) {
  H5L_info_t info;
  herr_t status = H5Lget_info(group, name, &info, H5P_DEFAULT);
  if (status >= 0) *out = (link_info){info.type, info.cset, info.u.val_size};
  return status;
}

static herr_t add_name(name_list *list, const char *name) {
  size_t size = strlen(name) + 1;
  if (list->size + size > list->capacity) {
    char *grown = realloc(list->text, list->capacity = 2 * (list->size + size));
    if (!grown) return -1;
    list->text = grown;
  }
  memcpy(list->text + list->size, name, size);
  list->size += size;
  return 0;
}

static herr_t add_link(hid_t group, const char *name, const H5L_info_t *info, void *list) {
  (void)group, (void)info;
  return add_name(list, name);
}

static herr_t add_attribute(hid_t object, const char *name, const H5A_info_t *info, void *list) {
  (void)object, (void)info;
  return add_name(list, name);
}

herr_t list_links(hid_t group, int by_creation, name_list *out) {
  return H5Literate(group, by_creation ? H5_INDEX_CRT_ORDER : H5_INDEX_NAME, H5_ITER_INC, NULL, add_link, out);
}

/* Without tracking, the native order is the one in which readers see compact attributes. */
herr_t list_attributes(hid_t object, int by_creation, name_list *out) {
#if !H5_VERSION_GE(1, 12, 0)
  /* This library crashes as it sorts attributes of which one is too new for it, but not if it only looks at each.
   * A search for a name does that in a header, and a walk in their own order does it in a heap. */
  if (superblock_version(object) > 2) {
    if (H5Aexists(object, "/") < 0) return -1;
    name_list unsorted = {0};
    herr_t status = H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, add_attribute, &unsorted);
    free(unsorted.text);
    if (status < 0) return status;
  }
#endif
  if (by_creation) return H5Aiterate2(object, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, add_attribute, out);
  return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, add_attribute, out);
}

int superblock_version(hid_t file) {
  H5F_info2_t info;
  return H5Fget_info2(file, &info) < 0 ? -1 : (int)info.super.version;
}

hid_t standard_type(H5T_class_t kind, size_t size, int is_signed, int big_endian) {
  hid_t integers[] = {H5T_STD_U8LE, H5T_STD_U16LE, H5T_STD_U32LE, H5T_STD_U64LE};
  hid_t type;
  if (kind == H5T_OPAQUE) {
    type = H5Tcreate(H5T_OPAQUE, size);
    return H5Tset_tag(type, "meshz") < 0 ? -1 : type;
  }
  if (kind == H5T_STRING) {
    type = H5Tcopy(H5T_C_S1);
    return H5Tset_size(type, size) < 0 ? -1 : type;
  }
  if (kind == H5T_FLOAT) {
    type = H5Tcopy(size == 4 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE);
  } else {
    type = H5Tcopy(integers[(size > 1) + (size > 2) + (size > 4)]);
    if (H5Tset_sign(type, is_signed ? H5T_SGN_2 : H5T_SGN_NONE) < 0) return -1;
  }
  return H5Tset_order(type, big_endian ? H5T_ORDER_BE : H5T_ORDER_LE) < 0 ? -1 : type;
}

hid_t object_reference_type(void) { return H5T_STD_REF_OBJ; }

hid_t dereference(hid_t file, H5R_type_t kind, const void *reference) {
  return H5Rdereference2(file, H5P_DEFAULT, kind, reference);
}

herr_t encode_properties(hid_t list, void *out, size_t *size) { return H5Pencode(list, out, size); }

herr_t encode_space(hid_t space, void *out, size_t *size) { return H5Sencode(space, out, size); }
