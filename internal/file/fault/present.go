//go:build faults

package fault

import "os"

// Injected reports whether a fault has been asked for.
func Injected(f Fault) bool { return os.Getenv("MESHZ_FAULT") == string(f) }
