/* The plugin's end of the conversation with its helper. docs/spec/helper.md describes the protocol. */
#include "plugin.h"

#define GREETING "meshz-helper-4\n"
#define PATIENCE_SECONDS 15 /* a working helper shows signs of life several times a second */

enum outcome { DONE, REFUSED, GONE, BROKEN };

enum kind { DECODE = 'd', ENCODE = 'e', RESULT = 'r', FAILURE = 'f' };
enum { PARTS = 4 };

typedef struct {
  uint64_t kind, ticket, sizes[PARTS];
} message_head;

static struct {
  int socket;
  ino_t inode; /* tells the socket from whatever reuses its number, if the host closes it */
  pid_t host;
  int64_t pid;
} helper = {.socket = -1};

static int socket_is_ours(void) {
  struct stat status;
  if (helper.socket < 0 || fstat(helper.socket, &status) != 0) return 0;
  return S_ISSOCK(status.st_mode) && status.st_ino == helper.inode;
}

/* The helper ends once its socket is closed. */
void drop_helper(void) {
  if (socket_is_ours()) close(helper.socket);
  helper.socket = -1;
  helper.pid = 0;
}

/* Waits a second at a time, so that a job suspended for hours does not use up the patience at once. */
static enum outcome transfer(short direction, void *data, size_t size) {
  int idle = 0;
  while (size > 0) {
    ssize_t moved = direction == POLLOUT ? send(helper.socket, data, size, MSG_DONTWAIT | MSG_NOSIGNAL)
                                         : recv(helper.socket, data, size, MSG_DONTWAIT);
    if (moved > 0) {
      data = (char *)data + moved;
      size -= (size_t)moved;
      idle = 0;
      continue;
    }
    if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
      fail("the helper process died; it may have run out of memory, or its install may be broken");
      return GONE;
    }
    idle += poll(&(struct pollfd){helper.socket, direction, 0}, 1, 1000) == 0;
    if (idle == PATIENCE_SECONDS) {
      if (helper.pid > 0) kill((pid_t)helper.pid, SIGKILL); /* its end is open, so the number is still its own */
      fail("the helper process has not answered for %d seconds, and was stopped; try the read again", idle);
      return BROKEN;
    }
  }
  return DONE;
}

static enum outcome start_helper(void) {
  drop_helper();
  if (launch_helper(&helper.socket) != 0) return BROKEN;
  struct stat status;
  fstat(helper.socket, &status);
  helper.inode = status.st_ino;
  helper.host = getpid();

  char greeting[sizeof GREETING];
  if (transfer(POLLIN, greeting, sizeof greeting) != DONE) return BROKEN;
  if (memcmp(greeting, GREETING, sizeof greeting) != 0) {
    fail("the meshz program does not match this plugin; install the two together");
    return BROKEN;
  }
  return transfer(POLLIN, &helper.pid, sizeof helper.pid);
}

static enum outcome send_request(const request *question) {
  bytes files = {NULL, 0};
  if (list_open_files(&files) != 0) return BROKEN;
  char *variable = getenv("MESHZ_MESH_PATH"); /* the host may have set it since the helper started */
  bytes mesh_path = {variable, variable ? strlen(variable) : 0};
  message_head head = {question->encode ? ENCODE : DECODE, 1,
                       {question->parameters.size, files.size, mesh_path.size, question->chunk.size}};
  bytes parts[] = {{&head, sizeof head}, question->parameters, files, mesh_path, question->chunk};
  enum outcome outcome = DONE;
  for (size_t i = 0; i < sizeof parts / sizeof *parts && outcome == DONE; i++) {
    outcome = transfer(POLLOUT, parts[i].data, parts[i].size);
  }
  free(files.data);
  return outcome;
}

static void *allocate(size_t size) {
  char *block = malloc(size);
#ifdef MADV_HUGEPAGE
  uintptr_t page = (uintptr_t)block & ~(uintptr_t)4095;
  if (block && size >= 4 << 20) madvise((void *)page, size, MADV_HUGEPAGE); /* saves thousands of page faults */
#endif
  return block;
}

/* Reads past the parts of a message from some number on. */
static enum outcome skip_parts(const message_head *head, int first) {
  char unwanted[256];
  enum outcome outcome = DONE;
  for (int part = first; part < PARTS; part++) {
    for (uint64_t left = head->sizes[part]; left > 0 && outcome == DONE;) {
      size_t size = left < sizeof unwanted ? left : sizeof unwanted;
      outcome = transfer(POLLIN, unwanted, size);
      left -= size;
    }
  }
  return outcome;
}

/* Passes over signs of life and warnings, until the head of a result or a failure. */
static enum outcome await_reply(message_head *head) {
  for (;;) {
    enum outcome outcome = transfer(POLLIN, head, sizeof *head);
    if (outcome != DONE || head->kind == RESULT || head->kind == FAILURE) return outcome;
    if (skip_parts(head, 0) != DONE) return BROKEN;
  }
}

static enum outcome receive_reply(bytes *answer) {
  message_head head;
  enum outcome outcome = await_reply(&head);
  if (outcome != DONE) return outcome;

  uint64_t size = head.sizes[0];
  answer->data = size > 0 && size <= UINT32_MAX ? allocate(size) : NULL;
  answer->size = size;
  if (!answer->data) {
    fail("out of memory for a chunk of %llu bytes", (unsigned long long)size);
    return BROKEN;
  }
  if (transfer(POLLIN, answer->data, size) != DONE || skip_parts(&head, 1) != DONE) return BROKEN;
  if (head.kind == RESULT) return DONE;
  fail("%.*s", (int)(size < INT_MAX ? size : INT_MAX), (char *)answer->data);
  return REFUSED;
}

static enum outcome converse(const request *question, bytes *answer) {
  enum outcome outcome = send_request(question);
  return outcome == DONE ? receive_reply(answer) : outcome;
}

int ask_helper(const request *question, bytes *answer) {
  enum outcome outcome = GONE;
  if (helper.host == getpid() && socket_is_ours()) outcome = converse(question, answer);
  if (outcome == GONE) {
    outcome = start_helper();
    if (outcome == DONE) outcome = converse(question, answer);
  }
  if (outcome == GONE || outcome == BROKEN) drop_helper();
  return outcome != DONE;
}
