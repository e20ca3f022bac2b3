package atomicfile

import (
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"meshz/internal/support/problem"
)

// writers is what can be told of the programs that have a file open for writing.
type writers int

const (
	unknownWriters writers = iota
	noWriter
	someWriter
)

func writersOf(path string) writers {
	file, err := os.Open(path)
	if err != nil {
		return unknownWriters
	}
	defer file.Close()
	answer := askForLease(file)
	if answer == unknownWriters && isLockedForWriting(file) {
		return someWriter
	}
	return answer
}

// isLockedForWriting looks for the lock that HDF5 takes, and for those of MPI-IO and others.
func isLockedForWriting(file *os.File) bool {
	if errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_SH|unix.LOCK_NB), unix.EWOULDBLOCK) {
		return true
	}
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN) // closing would release it too
	lock := unix.Flock_t{Type: unix.F_RDLCK}
	return unix.FcntlFlock(file.Fd(), unix.F_GETLK, &lock) == nil && lock.Type != unix.F_UNLCK
}

// MayHaveWriter reports whether the system cannot rule out that some program has the file open for writing.
func (o Original) MayHaveWriter() bool { return writersOf(o.Path) != noWriter }

// CheckAge fails for a file that has changed within some time, by the clock of its own file system.
func (c *Claim) CheckAge(o Original, least time.Duration) error {
	lock, err := os.Stat(c.path(lockSuffix))
	if err != nil {
		return ErrClaimed
	}
	age := lock.ModTime().Sub(o.ModTime())
	if age.Abs() >= least {
		return nil
	}
	return problem.With(problem.LowerMinAge, problem.Busy(
		"it changed only %v ago, and the system does not show whether a program is still writing it, "+
			"so it is left alone until it is %v old", max(age, 0).Round(time.Second), least))
}
