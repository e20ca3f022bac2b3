/* A file driver that gets its bytes from a reader in Go. */
#include "binding.h"
#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

#include "_cgo_export.h"

typedef struct {
  H5FD_t common; /* the library's part comes first */
  uintptr_t reader;
  haddr_t size, end;
} reader_file;

/* What the next open takes. Only one thread at a time is in the library. */
static reader_file next;

static H5FD_t *open_next(const char *name, unsigned flags, hid_t access, haddr_t most) {
  (void)name, (void)flags, (void)access, (void)most;
  reader_file *file = malloc(sizeof *file);
  if (file) *file = next;
  return (H5FD_t *)file;
}

static herr_t close_reader(H5FD_t *file) {
  free(file);
  return 0;
}

static int compare(const H5FD_t *first, const H5FD_t *second) {
  uintptr_t a = ((const reader_file *)first)->reader, b = ((const reader_file *)second)->reader;
  return (a > b) - (a < b);
}

static haddr_t get_end(const H5FD_t *file, H5FD_mem_t kind) {
  (void)kind;
  return ((const reader_file *)file)->end;
}

static herr_t set_end(H5FD_t *file, H5FD_mem_t kind, haddr_t end) {
  (void)kind;
  ((reader_file *)file)->end = end;
  return 0;
}

static haddr_t get_size(const H5FD_t *file, H5FD_mem_t kind) {
  (void)kind;
  return ((const reader_file *)file)->size;
}

static herr_t read_bytes(H5FD_t *file, H5FD_mem_t kind, hid_t transfer, haddr_t at, size_t size, void *out) {
  (void)kind, (void)transfer;
  return meshzReadAt(((reader_file *)file)->reader, (int64_t)at, size, out);
}

static herr_t refuse_write(H5FD_t *file, H5FD_mem_t kind, hid_t transfer, haddr_t at, size_t size, const void *data) {
  (void)file, (void)kind, (void)transfer, (void)at, (void)size, (void)data;
  return -1;
}

static const H5FD_class_t driver = {
#ifdef H5FD_CLASS_VERSION
    .version = H5FD_CLASS_VERSION,
    .value = 266, /* in the range for private use */
#endif
    .name = "meshz reader",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_WEAK,
    .open = open_next,
    .close = close_reader,
    .cmp = compare,
    .get_eoa = get_end,
    .set_eoa = set_end,
    .get_eof = get_size,
    .read = read_bytes,
    .write = refuse_write,
    .fl_map = H5FD_FLMAP_DICHOTOMY,
};

hid_t open_reader(uintptr_t reader, haddr_t size, hid_t access) {
  static hid_t registered;
  if (registered <= 0) registered = H5FDregister(&driver);
  if (registered < 0 || H5Pset_driver(access, registered, NULL) < 0) return -1;
  next = (reader_file){.reader = reader, .size = size};
  return H5Fopen("reader", H5F_ACC_RDONLY, access);
}
