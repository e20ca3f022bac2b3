#ifndef MESHZ_PLUGIN_H
#define MESHZ_PLUGIN_H

#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>


#define EXPORTED __attribute__((visibility("default")))

typedef struct {
  void *data;
  size_t size;
} bytes;

typedef struct {
  int encode;
  bytes parameters, chunk;
} request;

/* Functions that return an int give zero for success. */

/* shim.c: keeps the message of a failure, and returns -1. */
int fail(const char *format, ...);

/* helper.c: the caller frees the answer, even after a failure. */
int ask_helper(const request *question, bytes *answer);
void drop_helper(void);

/* host.c */
int list_open_files(bytes *list);
int launch_helper(int *socket);

#endif
