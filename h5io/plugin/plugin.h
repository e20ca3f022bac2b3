#ifndef MESHZ_PLUGIN_H
#define MESHZ_PLUGIN_H

#define _GNU_SOURCE
#include <limits.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATIENCE_SECONDS 15 /* a working helper shows signs of life several times a second */
#define REINSTALL "install meshz with its plugin, or put it on the PATH"

typedef struct {
  void *data;
  size_t size;
} bytes;

typedef struct {
  int encode;
  bytes parameters, chunk;
  void *caller; /* some code of the HDF5 library that asks */
} request;

enum outcome { DONE, REFUSED, GONE, BROKEN };
enum direction { RECEIVE, SEND };

/* Functions that return an int give zero for success, unless they ask a question. */

/* shim.c */
int fail(const char *format, ...); /* keeps the message, and returns -1 */
enum outcome helper_died(void);
enum outcome helper_stalled(void);
void tell(const char *text, size_t size);

/* helper.c: the caller gives the answer to free_chunk, even after a failure. */
int ask_helper(const request *question, bytes *answer);

/* unix.c or windows.c: the helper process. */
int launch_helper(void);
void note_helper(int64_t pid);
int has_helper(void);
void drop_helper(void);
enum outcome transfer(enum direction direction, void *data, size_t size);

/* The same: the host. The caller frees a list and a path. */
void lock_plugin(void);
void unlock_plugin(void);
int stderr_is_a_log(void);
void *find_in_hdf5(void *caller, const char *name);
int list_open_files(void *caller, bytes *list);
char *mesh_path(void);
void *allocate_chunk(void *caller, size_t size);
void free_chunk(void *caller, void *chunk);

#endif
