/* The plugin's end of the conversation with its helper. docs/spec/helper.md describes the protocol. */
#include "plugin.h"

#define GREETING "meshz-helper-4\n"

enum kind { DECODE = 'd', ENCODE = 'e', RESULT = 'r', FAILURE = 'f', WARNING = 'w' };
enum { PARTS = 4 };

typedef struct {
  uint64_t kind, ticket, sizes[PARTS];
} message_head;

static enum outcome start_helper(void) {
  drop_helper();
  if (launch_helper() != 0) return BROKEN;

  char greeting[sizeof GREETING];
  int64_t pid;
  if (transfer(RECEIVE, greeting, sizeof greeting) != DONE) return BROKEN;
  if (memcmp(greeting, GREETING, sizeof greeting) != 0) {
    fail("the meshz program does not match this plugin; install the two together");
    return BROKEN;
  }
  if (transfer(RECEIVE, &pid, sizeof pid) != DONE) return BROKEN;
  note_helper(pid);
  return DONE;
}

static enum outcome send_request(const request *question) {
  bytes files = {NULL, 0};
  if (list_open_files(question->caller, &files) != 0) return BROKEN;
  char *variable = mesh_path(); /* the host may have set it since the helper started */
  bytes places = {variable, variable ? strlen(variable) : 0};
  message_head head = {question->encode ? ENCODE : DECODE, 1,
                       {question->parameters.size, files.size, places.size, question->chunk.size}};
  bytes parts[] = {{&head, sizeof head}, question->parameters, files, places, question->chunk};
  enum outcome outcome = DONE;
  for (size_t i = 0; i < sizeof parts / sizeof *parts && outcome == DONE; i++) {
    outcome = transfer(SEND, parts[i].data, parts[i].size);
  }
  free(files.data);
  free(variable);
  return outcome;
}

/* Reads past the parts of a message from some number on. */
static enum outcome skip_parts(const message_head *head, int first) {
  char unwanted[256];
  enum outcome outcome = DONE;
  for (int part = first; part < PARTS; part++) {
    for (uint64_t left = head->sizes[part]; left > 0 && outcome == DONE;) {
      size_t size = left < sizeof unwanted ? left : sizeof unwanted;
      outcome = transfer(RECEIVE, unwanted, size);
      left -= size;
    }
  }
  return outcome;
}

static enum outcome pass_on_warning(message_head *head) {
  char text[1024];
  size_t size = head->sizes[0] < sizeof text ? head->sizes[0] : sizeof text;
  enum outcome outcome = transfer(RECEIVE, text, size);
  head->sizes[0] -= size;
  if (outcome == DONE) tell(text, size);
  return outcome;
}

/* Reads signs of life and warnings, until the head of a result or a failure. */
static enum outcome await_reply(message_head *head) {
  for (;;) {
    enum outcome outcome = transfer(RECEIVE, head, sizeof *head);
    if (outcome != DONE || head->kind == RESULT || head->kind == FAILURE) return outcome;
    if (head->kind == WARNING && pass_on_warning(head) != DONE) return BROKEN;
    if (skip_parts(head, 0) != DONE) return BROKEN;
  }
}

static enum outcome receive_reply(void *caller, bytes *answer) {
  message_head head;
  enum outcome outcome = await_reply(&head);
  if (outcome != DONE) return outcome;

  uint64_t size = head.sizes[0];
  answer->data = size > 0 && size <= UINT32_MAX ? allocate_chunk(caller, size) : NULL;
  answer->size = size;
  if (!answer->data) {
    fail("out of memory for a chunk of %llu bytes", (unsigned long long)size);
    return BROKEN;
  }
  if (transfer(RECEIVE, answer->data, size) != DONE || skip_parts(&head, 1) != DONE) return BROKEN;
  if (head.kind == RESULT) return DONE;
  fail("%.*s", (int)(size < INT_MAX ? size : INT_MAX), (char *)answer->data);
  return REFUSED;
}

static enum outcome converse(const request *question, bytes *answer) {
  enum outcome outcome = send_request(question);
  return outcome == DONE ? receive_reply(question->caller, answer) : outcome;
}

int ask_helper(const request *question, bytes *answer) {
  enum outcome outcome = GONE;
  if (has_helper()) outcome = converse(question, answer);
  if (outcome == GONE) {
    outcome = start_helper();
    if (outcome == DONE) outcome = converse(question, answer);
  }
  if (outcome == GONE || outcome == BROKEN) drop_helper();
  return outcome != DONE;
}
