// Package problem sorts failures into the kinds that a caller can act on.
package problem

import (
	"errors"
	"fmt"
	"io/fs"
)

// The kinds. A failure of the file system, or a cancelled context, keeps its own error instead.
var (
	// ErrCorrupt means that bytes are not what their writer left.
	ErrCorrupt = errors.New("compressed data is damaged")
	// ErrUnsupported means that a file may be sound, but that this release cannot work on it.
	ErrUnsupported = errors.New("compressed data is in a later format; upgrade meshz")
)

// kinded is a message that errors.Is takes for one of the kinds, as well as for whatever the message wraps.
type kinded struct{ message, kind error }

func (k kinded) Error() string   { return k.message.Error() }
func (k kinded) Unwrap() []error { return []error{k.message, k.kind} }

// Corrupt is fmt.Errorf for an ErrCorrupt.
func Corrupt(format string, args ...any) error {
	return kinded{fmt.Errorf(format, args...), ErrCorrupt}
}

// Unsupported is fmt.Errorf for an ErrUnsupported.
func Unsupported(format string, args ...any) error {
	return kinded{fmt.Errorf(format, args...), ErrUnsupported}
}

// Plain drops the operation and path from a system error, for a message that names the file itself.
func Plain(err error) error {
	if pathError, ok := err.(*fs.PathError); ok { //nolint:errorlint // only an unwrapped one can be dropped
		return pathError.Err
	}
	return err
}
