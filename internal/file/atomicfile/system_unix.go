//go:build linux || darwin

package atomicfile

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

const canSyncFolders, canRenameOpenFiles = true, true

// setAttribute is a step that tests make fail.
var setAttribute = unix.Fsetxattr

func (o Original) status() *syscall.Stat_t {
	status, _ := o.Sys().(*syscall.Stat_t)
	return status
}

// Links returns the number of names that the file has.
func (o Original) Links() int { return int(o.status().Nlink) }

func hasSameChangeTime(a, b Original) bool { return changeTime(a.status()) == changeTime(b.status()) }

// handOver gives the file's successor its extended attributes, and its owner where that is allowed.
func (o Original) handOver(successor *os.File) error {
	status := o.status()
	if successor.Chown(int(status.Uid), int(status.Gid)) != nil {
		_ = successor.Chown(-1, int(status.Gid)) // only root may give a file away
	}
	return copyExtendedAttributes(o.Path, successor)
}

// touch sets a file's times by the clock of its file server.
func touch(path string) error { return unix.Utimes(path, nil) }

func hasEnded(pid int) bool { return errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) }

// isLockedForWriting looks for the lock that HDF5 takes, and for those of MPI-IO and others.
func isLockedForWriting(file *os.File) bool {
	if errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return true
	}
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN) // closing would release it too
	lock := unix.Flock_t{Type: unix.F_RDLCK}
	return unix.FcntlFlock(file.Fd(), unix.F_GETLK, &lock) == nil && lock.Type != unix.F_UNLCK
}
