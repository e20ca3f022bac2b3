//go:build !linux && !darwin

package atomicfile

import (
	"errors"
	"os"
	"time"
)

// These systems show too little of a file to replace it in place. They can only write new ones.

const canSyncFolders, canRenameOpenFiles = false, false

// Shortfall is empty, since nothing is converted in place.
const Shortfall = ""

// Links returns the number of names that the file is known to have.
func (Original) Links() int { return 1 }

func (Original) handOver(*os.File) error {
	return errors.New("files cannot be converted in place on this system; write to another name")
}

func touch(path string) error { return os.Chtimes(path, time.Time{}, time.Now()) }

func hasSameChangeTime(_, _ Original) bool { return true }
func hasEnded(int) bool                    { return false }
func askForLease(*os.File) writers         { return unknownWriters }
func isLockedForWriting(*os.File) bool     { return false }
