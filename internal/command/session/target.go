package session

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"meshz/internal/archive"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/paths"
	"meshz/internal/support/problem"
)

// targetOf follows symbolic links, so that they stay and lead to the result.
func targetOf(job Job) (string, error) {
	path := job.Output
	if job.InPlace() {
		path = job.Input
	}
	if job.Mirror {
		if err := os.MkdirAll(paths.Folder(path), 0o777); err != nil {
			return "", fmt.Errorf("cannot create the folder for %s: %w", path, problem.Plain(err))
		}
	}
	if resolved, err := paths.Real(path); err == nil {
		return resolved, nil
	}
	target, err := paths.InRealFolder(path)
	if err != nil {
		return "", fmt.Errorf("cannot write %s: %w; create its folder first", path, problem.Plain(err))
	}
	return target, nil
}

// Foresee is for a dry run, and writes nothing. It fails as a conversion would for its output,
// and reports one that an earlier run has finished.
func (s *Session) Foresee(job Job) (finished bool, err error) {
	out := &Output{Job: job, Target: job.Output}
	if out.original, err = atomicfile.Observe(job.Input); err != nil {
		return false, problem.Plain(err)
	}
	if !job.Mirror { // or its folder would be made
		if out.Target, err = targetOf(job); err != nil {
			return false, err
		}
	}
	return s.checkTarget(out, Conversion{})
}

// checkTarget refuses a target that must not be replaced, and reports one that an earlier run has finished.
func (s *Session) checkTarget(o *Output, c Conversion) (finished bool, err error) {
	if err := o.original.Unchanged(); err != nil {
		return false, err
	}
	if o.InPlace() {
		if links := o.original.Links(); links > 1 {
			err := fmt.Errorf("it has %d hard links, and the other names would keep the old contents; remove them",
				links)
			return false, problem.With(problem.WriteElsewhere, err)
		}
		return false, nil
	}
	existing, err := os.Lstat(o.Target)
	if err != nil {
		return false, nil //nolint:nilerr // writing will show anything worse than its absence
	}
	mesh, _ := os.Stat(s.Mesh)
	switch {
	case os.SameFile(existing, o.original.FileInfo) && c.IsPartial:
		return false, errIsOutput
	case os.SameFile(existing, o.original.FileInfo):
		return false, problem.With(problem.ConvertInPlace, errors.New("the output is the input itself"))
	case mesh != nil && os.SameFile(existing, mesh):
		return false, fmt.Errorf("the output %s is the mesh file; choose another name", o.Output)
	case !existing.Mode().IsRegular():
		return false, fmt.Errorf("the output %s is not a regular file; choose another name", o.Output)
	case o.Overwrite:
		return false, nil
	case o.Mirror && existing.ModTime().Equal(o.original.ModTime()) && s.converted(o):
		return true, nil
	}
	return false, problem.With(problem.Overwrite, fmt.Errorf("the output %s exists", o.Output))
}

var errIsOutput = errors.New("it is the output too; choose another name for that")

// Spare refuses to write over an input, or over a file that it links to.
func (o *Output) Spare(input *archive.File) error {
	switch existing, _ := os.Stat(o.Target); {
	case existing == nil || o.InPlace():
	case paths.Same(input.Path, o.Target):
		return errIsOutput
	case input.DependsOn(o.Target):
		return fmt.Errorf("it links to %s, which would be overwritten; choose another name for the output", o.Output)
	}
	return nil
}

// converted tells an earlier result from a plain copy of the input, which may have the same time.
func (s *Session) converted(o *Output) bool {
	type state struct {
		isCompressed, isOutdated bool
	}
	var states [2]state
	for i, path := range []string{o.Input, o.Target} {
		file, err := s.Open(path)
		if err != nil {
			return false
		}
		states[i] = state{file.Compressed, file.IsOutdated()}
		_ = file.Close() // only read
	}
	return states[0] != states[1]
}

// explain adds the remedy to a failure to write.
func (o *Output) explain(err error) error {
	errno, ok := errors.AsType[syscall.Errno](err)
	explained := errors.Is(err, atomicfile.ErrUnsynced) || errors.Is(err, problem.ErrMeshMissing)
	if !ok || explained || problem.IsReading(err) {
		return err
	}
	remedy := "check the file system"
	switch {
	case errno == syscall.ENOSPC || errno == syscall.EDQUOT:
		remedy = "free some space there"
	case errno == syscall.EFBIG:
		remedy = "raise the file size limit (ulimit -f)"
	case errno == syscall.EROFS || errors.Is(errno, fs.ErrPermission):
		remedy = "make the folder writable"
	}
	err = fmt.Errorf("cannot convert it into %s: %w; it is unchanged; %s", paths.Folder(o.Target), errno, remedy)
	return problem.With(problem.WriteElsewhere, err)
}
