//go:build !linux || !cgo

package supervisor

import "os"

// Stderr returns the user's standard error.
func Stderr() *os.File { return os.Stderr }
