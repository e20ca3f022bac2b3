package supervisor

// #cgo LDFLAGS: -ldl
// extern int users_stderr;
import "C"

import "os"

// Stderr returns the user's standard error. Under a supervisor, descriptor 2 leads to that instead.
func Stderr() *os.File {
	if C.users_stderr < 0 {
		return os.Stderr
	}
	return os.NewFile(uintptr(C.users_stderr), os.Stderr.Name())
}

// keepsDescriptor2 stops the runtime from closing it once os.Stderr is replaced.
var keepsDescriptor2 = os.Stderr //nolint:unused // it is there only to be reachable
