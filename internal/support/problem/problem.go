// Package problem sorts failures into the kinds that a caller can act on.
package problem

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

// The kinds. A failure of the file system, or a cancelled context, keeps its own error instead.
var (
	// ErrCorrupt means that bytes are not what their writer left.
	ErrCorrupt = errors.New("compressed data is damaged")
	// ErrUnsupported means that a file may be sound, but that this release cannot work on it.
	ErrUnsupported = errors.New("compressed data is in a later format; upgrade meshz")
	// ErrMeshMissing means that a mesh which is needed is not where it should be.
	ErrMeshMissing = errors.New("its mesh is missing")
	// ErrLinkChanged is an ErrMeshMissing where the linked file is there, but no longer has the same values.
	ErrLinkChanged = fmt.Errorf("%w, since the file that it links to has changed", ErrMeshMissing)
	// ErrBusy means that something else is writing the file.
	ErrBusy = errors.New("another program is writing it")
)

// kinded is a message that errors.Is takes for one of the kinds, as well as for whatever the message wraps.
type kinded struct{ message, kind error }

func (k *kinded) Error() string   { return k.message.Error() }
func (k *kinded) Unwrap() []error { return []error{k.message, k.kind} }

// Corrupt is fmt.Errorf for an ErrCorrupt.
func Corrupt(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), ErrCorrupt}
}

// Unsupported is fmt.Errorf for an ErrUnsupported.
func Unsupported(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), ErrUnsupported}
}

// MeshMissing is fmt.Errorf for an ErrMeshMissing.
func MeshMissing(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), ErrMeshMissing}
}

// LinkChanged is fmt.Errorf for an ErrLinkChanged.
func LinkChanged(format string, args ...any) error {
	return With(LocateMeshOrSalvage, &kinded{fmt.Errorf(format, args...), ErrLinkChanged})
}

// Busy is fmt.Errorf for an ErrBusy.
func Busy(format string, args ...any) error {
	return &kinded{fmt.Errorf(format, args...), ErrBusy}
}

var errReading = errors.New("reading failed")

// Reading marks a system error as one of reading, and adds the remedy. It leaves any other error alone.
func Reading(err error) error {
	if _, ok := errors.AsType[syscall.Errno](err); !ok || IsReading(err) {
		return err
	}
	if errors.Is(err, syscall.ENOMEM) {
		return &kinded{fmt.Errorf("%w; give the job more memory, or use fewer threads", err), errReading}
	}
	return &kinded{fmt.Errorf("%w; check its disk or file server, and try again", err), errReading}
}

// IsReading reports whether an error came from Reading.
func IsReading(err error) bool { return errors.Is(err, errReading) }

// Plain drops the operation and path from a system error, for a message that names the file itself.
func Plain(err error) error {
	if pathError, ok := err.(*fs.PathError); ok { //nolint:errorlint // only an unwrapped one can be dropped
		return pathError.Err
	}
	return err
}

// Kind names the kind of a failure for programs, or returns "".
func Kind(err error) string {
	kinds := []struct {
		name string
		kind error
	}{
		{"mesh_missing", ErrMeshMissing},
		{"corrupt", ErrCorrupt},
		{"unsupported", ErrUnsupported},
		{"busy", ErrBusy},
		{"not_found", fs.ErrNotExist},
	}
	for _, k := range kinds {
		if errors.Is(err, k.kind) {
			return k.name
		}
	}
	return ""
}
