/* The plugin's dealings with Windows. */
#include "plugin.h"

#include <windows.h>

enum { LONGEST_PATH = 4096, PIPE_BYTES = 1 << 20 };

static SRWLOCK lock = SRWLOCK_INIT;

static struct {
  HANDLE process, pipes[2]; /* by direction */
} helper;

void lock_plugin(void) { AcquireSRWLockExclusive(&lock); }

void unlock_plugin(void) { ReleaseSRWLockExclusive(&lock); }

BOOL WINAPI DllMain(HINSTANCE library, DWORD reason, void *is_exiting) {
  (void)library;
  if (reason == DLL_PROCESS_DETACH && !is_exiting) drop_helper();
  return TRUE;
}

int stderr_is_a_log(void) { return _fileno(stderr) >= 0; }

static HMODULE module_with(const void *address) {
  const DWORD how = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
  HMODULE module = NULL;
  GetModuleHandleExW(how, address, &module);
  return module;
}

/* ParaView's HDF5 has a prefix on every name. */
void *find_in_hdf5(void *caller, const char *name) {
  char prefixed[64];
  snprintf(prefixed, sizeof prefixed, "vtkhdf5_%s", name);
  FARPROC found = GetProcAddress(module_with(caller), name);
  return (void *)(found ? found : GetProcAddress(module_with(caller), prefixed));
}

/* Each library may have a C runtime of its own, with its own heap. */
void *allocate_chunk(void *caller, size_t size) {
  void *(*allocate)(size_t, int) = (void *(*)(size_t, int))find_in_hdf5(caller, "H5allocate_memory");
  return allocate ? allocate(size, 0) : malloc(size);
}

void free_chunk(void *caller, void *chunk) {
  int (*release)(void *) = (int (*)(void *))find_in_hdf5(caller, "H5free_memory");
  if (release) {
    release(chunk);
  } else {
    free(chunk);
  }
}

/* Returns text that the caller frees, or NULL. */
static char *as_utf8(const wchar_t *wide) {
  int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
  char *text = size > 0 ? malloc((size_t)size) : NULL;
  if (text) WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
  return text;
}

char *mesh_path(void) {
  static wchar_t value[32768]; /* the most that a variable holds */
  return GetEnvironmentVariableW(L"MESHZ_MESH_PATH", value, ARRAYSIZE(value)) ? as_utf8(value) : NULL;
}

/* HDF5 keeps a name as it was given: perhaps relative, and in UTF-8 or in the system's code page. */
static void list_file(const char *name, bytes *list) {
  wchar_t given[LONGEST_PATH], whole[LONGEST_PATH];
  int is_known = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, name, -1, given, LONGEST_PATH) ||
                 MultiByteToWideChar(CP_ACP, 0, name, -1, given, LONGEST_PATH);
  DWORD length = is_known ? GetFullPathNameW(given, LONGEST_PATH, whole, NULL) : 0;
  char *path = length > 0 && length < LONGEST_PATH ? as_utf8(whole) : NULL;
  char *longer = path ? realloc(list->data, list->size + strlen(path) + 1) : NULL;
  if (longer) {
    strcpy(longer + list->size, path);
    *list = (bytes){longer, list->size + strlen(path) + 1};
  }
  free(path);
}

/* Windows has no safe way to list a process's files, so this asks HDF5. A dataset can outlive its file's handle. */
int list_open_files(void *caller, bytes *list) {
  typedef intptr_t count_objects(int64_t, unsigned);
  typedef intptr_t list_objects(int64_t, unsigned, size_t, int64_t *);
  typedef intptr_t name_file(int64_t, char *, size_t);
  enum { EVERY_FILE = 0x1f, FILES_AND_DATASETS = 0x3 };
  count_objects *count_of = (count_objects *)find_in_hdf5(caller, "H5Fget_obj_count");
  list_objects *list_of = (list_objects *)find_in_hdf5(caller, "H5Fget_obj_ids");
  name_file *name_of = (name_file *)find_in_hdf5(caller, "H5Fget_name");
  intptr_t count = count_of && list_of && name_of ? count_of(EVERY_FILE, FILES_AND_DATASETS) : 0;
  if (count <= 0) return 0;

  int64_t *objects = calloc((size_t)count, sizeof *objects);
  if (!objects) return fail("out of memory");
  count = list_of(EVERY_FILE, FILES_AND_DATASETS, (size_t)count, objects);
  char name[LONGEST_PATH], last[LONGEST_PATH] = "";
  for (intptr_t i = 0; i < count; i++) {
    if (name_of(objects[i], name, sizeof name) <= 0 || strcmp(name, last) == 0) continue;
    list_file(name, list);
    strcpy(last, name);
  }
  free(objects);
  return 0;
}

/* Looks in the bin folder of the install that this library is in, then beside it, then on the PATH. */
static int find_program(wchar_t path[LONGEST_PATH]) {
  static const wchar_t *const places[] = {L"..\\..\\..\\bin\\meshz.exe", L"meshz.exe"};
  const DWORD room_for_place = 32;
  GetModuleFileNameW(module_with(places), path, LONGEST_PATH - room_for_place);
  wchar_t *slash = wcsrchr(path, L'\\');
  for (size_t i = 0; slash && i < ARRAYSIZE(places); i++) {
    wcscpy(slash + 1, places[i]);
    if (GetFileAttributesW(path) != INVALID_FILE_ATTRIBUTES) return 0;
  }
  /* Not in the working folder, where Windows would look first: that is where other people's files are. */
  static wchar_t folders[32768];
  DWORD has_folders = GetEnvironmentVariableW(L"PATH", folders, ARRAYSIZE(folders));
  return has_folders && SearchPathW(folders, L"meshz.exe", NULL, LONGEST_PATH, path, NULL) ? 0 : -1;
}

/* Makes our end of a pipe, and returns the helper's. Only a pipe with a name can be waited on for a time. */
static HANDLE open_pipe(enum direction direction) {
  static unsigned made;
  char name[96];
  snprintf(name, sizeof name, "\\\\.\\pipe\\meshz-%lu-%p-%u", GetCurrentProcessId(), (void *)&made, made++);
  DWORD way = direction == SEND ? PIPE_ACCESS_OUTBOUND : PIPE_ACCESS_INBOUND;
  HANDLE ours = CreateNamedPipeA(name, way | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE,
                                 PIPE_REJECT_REMOTE_CLIENTS, 1, PIPE_BYTES, PIPE_BYTES, 0, NULL);
  if (ours == INVALID_HANDLE_VALUE) return ours;
  helper.pipes[direction] = ours;
  SECURITY_ATTRIBUTES inherited = {sizeof inherited, NULL, TRUE};
  return CreateFileA(name, direction == SEND ? GENERIC_READ : GENERIC_WRITE, 0, &inherited, OPEN_EXISTING, 0, NULL);
}

/* The helper inherits the two pipes alone, so that it keeps none of the host's files alive. */
static int spawn(const wchar_t *program, HANDLE ends[2]) {
  SIZE_T size = 0;
  InitializeProcThreadAttributeList(NULL, 1, 0, &size);
  STARTUPINFOEXW start = {.StartupInfo = {.cb = sizeof start, .dwFlags = STARTF_USESTDHANDLES}};
  start.StartupInfo.hStdInput = ends[SEND];
  start.StartupInfo.hStdOutput = ends[RECEIVE];
  start.lpAttributeList = malloc(size);
  if (!start.lpAttributeList) return -1;

  InitializeProcThreadAttributeList(start.lpAttributeList, 1, 0, &size);
  UpdateProcThreadAttribute(start.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, ends, 2 * sizeof *ends, NULL,
                            NULL);
  wchar_t line[] = L"meshz plugin --serve=0";
  PROCESS_INFORMATION child;
  /* With no console, a Ctrl-C meant for the host's prompt does not reach it. */
  BOOL has_started = CreateProcessW(program, line, NULL, NULL, TRUE, EXTENDED_STARTUPINFO_PRESENT | DETACHED_PROCESS,
                                    NULL, NULL, &start.StartupInfo, &child);
  if (has_started) {
    CloseHandle(child.hThread);
    helper.process = child.hProcess;
  }
  DeleteProcThreadAttributeList(start.lpAttributeList);
  free(start.lpAttributeList);
  return has_started ? 0 : -1;
}

int launch_helper(void) {
  wchar_t program[LONGEST_PATH];
  if (find_program(program) != 0) return fail("cannot find the helper program meshz.exe; " REINSTALL);

  HANDLE ends[2] = {[RECEIVE] = open_pipe(RECEIVE), [SEND] = open_pipe(SEND)};
  int failed = ends[0] == INVALID_HANDLE_VALUE || ends[1] == INVALID_HANDLE_VALUE || spawn(program, ends) != 0;
  if (failed) fail("cannot start the helper program meshz.exe (error %lu); " REINSTALL, GetLastError());
  for (int i = 0; i < 2; i++) {
    if (ends[i] != INVALID_HANDLE_VALUE) CloseHandle(ends[i]);
  }
  return failed;
}

void note_helper(int64_t pid) { (void)pid; }

int has_helper(void) { return helper.process != NULL; }

/* The helper ends once its pipes are closed. */
void drop_helper(void) {
  HANDLE *handles[] = {&helper.pipes[SEND], &helper.pipes[RECEIVE], &helper.process};
  for (size_t i = 0; i < ARRAYSIZE(handles); i++) {
    if (*handles[i]) CloseHandle(*handles[i]);
    *handles[i] = NULL;
  }
}

/* Waits a second at a time, so that a machine that has slept for hours does not use up the patience at once. */
static enum outcome finish(HANDLE pipe, OVERLAPPED *pending, DWORD *moved) {
  int idle = 0;
  while (idle < PATIENCE_SECONDS && WaitForSingleObject(pending->hEvent, 1000) == WAIT_TIMEOUT) idle++;
  if (idle == PATIENCE_SECONDS) {
    TerminateProcess(helper.process, 1);
    CancelIo(pipe);
  }
  BOOL is_done = GetOverlappedResult(pipe, pending, moved, TRUE);
  return idle == PATIENCE_SECONDS ? helper_stalled() : is_done ? DONE : helper_died();
}

enum outcome transfer(enum direction direction, void *data, size_t size) {
  HANDLE pipe = helper.pipes[direction], event = CreateEventW(NULL, TRUE, FALSE, NULL);
  enum outcome outcome = event ? DONE : helper_died();
  while (size > 0 && outcome == DONE) {
    OVERLAPPED pending = {.hEvent = event};
    DWORD wanted = size < PIPE_BYTES ? (DWORD)size : PIPE_BYTES, moved = 0;
    BOOL is_done = direction == SEND ? WriteFile(pipe, data, wanted, NULL, &pending)
                                     : ReadFile(pipe, data, wanted, NULL, &pending);
    outcome = is_done || GetLastError() == ERROR_IO_PENDING ? finish(pipe, &pending, &moved) : helper_died();
    data = (char *)data + moved;
    size -= moved;
  }
  if (event) CloseHandle(event);
  return outcome;
}
