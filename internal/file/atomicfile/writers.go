package atomicfile

import (
	"os"
	"time"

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
		"it changed only %v ago, and a program may still be writing it, "+
			"so it is left alone until it is %v old", max(age, 0).Round(time.Second), least))
}
