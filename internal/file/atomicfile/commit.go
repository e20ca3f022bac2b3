package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"meshz/internal/file/fault"
	"meshz/internal/file/paths"
	"meshz/internal/support/problem"
)

// ErrChanged means that a file was written to while it was being converted.
var ErrChanged = problem.Busy(
	"it is being written, or changed during conversion, and is left alone; run again once its writer has finished",
)

// Original is a file as it was when its conversion began.
type Original struct {
	Path string
	fs.FileInfo
}

// Observe notes the state of a file.
func Observe(path string) (Original, error) {
	info, err := os.Stat(path)
	return Original{path, info}, err
}

// Replaced reports whether another file has taken the name.
func (o Original) Replaced() bool {
	now, err := os.Stat(o.Path)
	return err == nil && !os.SameFile(now, o.FileInfo)
}

// Unchanged fails if the file has changed, or if a process is known to have it open for writing.
func (o Original) Unchanged() error {
	now, err := Observe(o.Path)
	if err != nil || !os.SameFile(o.FileInfo, now.FileInfo) || now.Size() != o.Size() {
		return ErrChanged
	}
	touched := !now.ModTime().Equal(o.ModTime()) || !hasSameChangeTime(now, o)
	if touched || writersOf(o.Path) == someWriter {
		return ErrChanged
	}
	return nil
}

// isAt fails unless a name is the file's own: the same device and inode, and not a link to them.
func (o Original) isAt(path string) error {
	if now, err := os.Lstat(path); err != nil || !os.SameFile(now, o.FileInfo) {
		return ErrChanged
	}
	return nil
}

// The steps that tests make fail.
var (
	syncFile = (*os.File).Sync
	rename   = os.Rename
)

// Commit makes a temporary file the claimed one, provided that the original is unchanged.
// In place, the claimed one must be that original, and it also takes the original's mode, its extended attributes, and
// its owner where that is allowed.
func (c *Claim) Commit(temporary *os.File, original Original, inPlace, keepTime bool) error {
	if inPlace {
		if err := original.handOver(temporary); err != nil {
			return err
		}
		if err := temporary.Chmod(original.Mode()); err != nil && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	if keepTime {
		if err := os.Chtimes(temporary.Name(), time.Time{}, original.ModTime()); err != nil {
			return err
		}
	}
	return c.commit(temporary, func() error {
		if err := original.Unchanged(); err != nil || !inPlace {
			return err
		}
		return original.isAt(c.target)
	})
}

// Create makes a file that is converted from no other.
func Create(target string, write func(file *os.File) error) error {
	c, err := Acquire(target)
	if err != nil {
		return fmt.Errorf("%w; check that its folder exists and is writable", cause(err))
	}
	defer c.Release()
	temporary, err := c.Temporary(".tmp", 0o666)
	if err != nil {
		return err
	}
	defer temporary.Close()
	if err := write(temporary); err != nil {
		return err
	}
	return c.commit(temporary, func() error { return nil })
}

func (c *Claim) commit(temporary *os.File, lastCheck func() error) error {
	fault.Reach("commit")
	if err := syncFile(temporary); err != nil {
		return fmt.Errorf("cannot flush the new file to disk: %w", err)
	}
	if err := lastCheck(); err != nil {
		return err
	}
	if _, err := os.Stat(c.path(lockSuffix)); err != nil {
		return ErrClaimed
	}
	if !canRenameOpenFiles {
		if err := temporary.Close(); err != nil {
			return err
		}
	}
	fault.Reach("rename")
	if err := rename(temporary.Name(), c.target); err != nil {
		return fmt.Errorf("cannot rename the new file into place: %w", cause(err))
	}
	fault.Reach("renamed")
	return syncFolder(paths.Folder(c.target))
}

// ErrUnsynced means that the new file is in place and whole, but that a crash could still bring the old one back.
var ErrUnsynced = errors.New("the new file is complete and in place, but its folder could not be flushed to disk")

func syncFolder(path string) error {
	if !canSyncFolders {
		return nil
	}
	folder, err := os.Open(path)
	if err == nil {
		err = errors.Join(syncFile(folder), folder.Close())
	}
	// Some file systems cannot sync a folder at all.
	if err != nil && !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return fmt.Errorf("%w (%w); check the file system", ErrUnsynced, cause(err))
	}
	return nil
}

// cause drops the operation and the temporary paths from an error of the file system.
func cause(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno
	}
	return err
}
