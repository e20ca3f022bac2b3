package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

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

func (o Original) status() *syscall.Stat_t {
	status, _ := o.Sys().(*syscall.Stat_t)
	return status
}

// Links returns the number of names that the file has.
func (o Original) Links() int { return int(o.status().Nlink) }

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
	touched := !now.ModTime().Equal(o.ModTime()) || changeTime(now.status()) != changeTime(o.status())
	if touched || hasWriter(o.Path) {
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
// With inherit, it also takes the original's mode, its extended attributes, and its owner where that is allowed.
func (c *Claim) Commit(temporary *os.File, original Original, inherit, keepTime bool) error {
	if inherit {
		status := original.status()
		if temporary.Chown(int(status.Uid), int(status.Gid)) != nil {
			_ = temporary.Chown(-1, int(status.Gid)) // only root may give a file away
		}
		if err := copyExtendedAttributes(original.Path, temporary); err != nil {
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
	return c.commit(temporary, original.Unchanged)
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
	if err := syncFile(temporary); err != nil {
		return fmt.Errorf("cannot flush the new file to disk: %w", err)
	}
	if err := lastCheck(); err != nil {
		return err
	}
	if _, err := os.Stat(c.path(lockSuffix)); err != nil {
		return ErrClaimed
	}
	if err := rename(temporary.Name(), c.target); err != nil {
		return fmt.Errorf("cannot rename the new file into place: %w", cause(err))
	}
	return syncFolder(filepath.Dir(c.target))
}

// ErrUnsynced means that the new file is in place and whole, but that a crash could still bring the old one back.
var ErrUnsynced = errors.New("the new file is complete and in place, but its folder could not be flushed to disk")

func syncFolder(path string) error {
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
