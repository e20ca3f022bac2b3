package convert

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"meshz/internal/archive"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
)

// output is a file being written under a temporary name.
type output struct {
	job      Job
	target   string
	original atomicfile.Original
	claim    *atomicfile.Claim
	file     *os.File
}

// conversion is one direction of converting a file.
type conversion struct {
	// done says why a file needs no work, or returns "".
	done func(input *archive.File) string
	// write makes the new file, and for a conversion in place also checks it.
	write func(input *archive.File, out *output) (*Result, error)
}

// convert runs a conversion so that nothing but a complete result ever has the output's name.
func (s *Session) convert(job Job, c conversion) (*Result, error) {
	out := &output{job: job}
	var err error
	if out.original, err = atomicfile.Observe(job.Input); err != nil {
		return nil, fmt.Errorf("%w; check the path", problem.Plain(err))
	}
	input, err := s.Open(job.Input)
	if err != nil && out.overtaken() {
		return nil, atomicfile.ErrBusy
	} else if err != nil {
		return nil, err
	}
	defer input.Close()
	if out.target, err = targetOf(job); err != nil {
		return nil, err
	}
	if reason := c.done(input); reason != "" {
		atomicfile.Tidy(out.target)
		return skipped(job, "%s", reason), nil
	}
	if out.claim, err = atomicfile.Acquire(out.target); err != nil {
		return nil, out.explain(err)
	}
	defer out.claim.Release()
	if out.overtaken() {
		return nil, atomicfile.ErrBusy
	}
	if finished, err := s.checkTarget(out); err != nil {
		return nil, err
	} else if finished {
		return skipped(job, "%s is already there", job.Output), nil
	}
	warnings, err := admit(input, out.inPlace())
	if err != nil {
		return nil, cmp.Or(out.original.Unchanged(), err)
	}
	if out.file, err = out.claim.Temporary(".tmp", out.original.Mode().Perm()&0o666|0o600); err != nil {
		return nil, out.explain(err)
	}
	defer out.file.Close()

	result, err := c.write(input, out)
	if err != nil {
		if changed := out.original.Unchanged(); changed != nil {
			return nil, changed
		}
		return nil, out.explain(err)
	}
	if result.Status == Skipped {
		return result, nil
	}
	result.Warnings = append(warnings, result.Warnings...)
	written, err := out.file.Stat()
	if err == nil {
		err = out.claim.Commit(out.file, out.original, out.inPlace(), out.inPlace() || job.Mirror && result.Status != Salvaged)
	}
	if err != nil {
		return nil, out.explain(err)
	}
	result.File, result.Output = job.Input, job.Output
	result.sized(input.Size, written.Size())
	return result, nil
}

// admit refuses a file of which a conversion would lose or bury something.
func admit(input *archive.File, inPlace bool) (warnings []string, err error) {
	if err := input.Uncopyable(); err != nil {
		return nil, err
	}
	err = input.CheckTail()
	if errors.Is(err, store.ErrHiddenData) && !inPlace {
		return []string{err.Error() + " (the output keeps those bytes as they are)"}, nil
	}
	return nil, err
}

// overtaken reports whether another run has replaced the input since this one first saw it.
func (o *output) overtaken() bool {
	now, err := os.Stat(o.job.Input)
	return err == nil && !os.SameFile(now, o.original.FileInfo)
}

func (o *output) inPlace() bool { return o.job.Output == "" }

// targetOf follows symbolic links, so that they stay and lead to the result.
func targetOf(job Job) (string, error) {
	path := job.Output
	if path == "" {
		path = job.Input
	}
	if job.Mirror {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return "", fmt.Errorf("cannot create the folder for %s: %w", path, problem.Plain(err))
		}
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return filepath.Abs(resolved)
	}
	folder, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return "", fmt.Errorf("cannot write %s: %w; create its folder first", path, problem.Plain(err))
	}
	return filepath.Abs(filepath.Join(folder, filepath.Base(path)))
}

// checkTarget refuses a target that must not be replaced, and reports one that an earlier run has finished.
func (s *Session) checkTarget(o *output) (finished bool, err error) {
	if err := o.original.Unchanged(); err != nil {
		return false, err
	}
	if o.inPlace() {
		if links := o.original.Links(); links > 1 {
			return false, fmt.Errorf("it has %d hard links, and the other names would keep the old contents; remove them, or use -o", links)
		}
		return false, nil
	}
	existing, err := os.Lstat(o.target)
	if err != nil {
		return false, nil //nolint:nilerr // writing will show anything worse than its absence
	}
	mesh, _ := os.Stat(s.Mesh)
	switch {
	case os.SameFile(existing, o.original.FileInfo):
		return false, errors.New("the output is the input itself; use --in-place")
	case mesh != nil && os.SameFile(existing, mesh):
		return false, fmt.Errorf("the output %s is the mesh file; choose another name", o.job.Output)
	case !existing.Mode().IsRegular():
		return false, fmt.Errorf("the output %s is not a regular file; choose another name", o.job.Output)
	case s.Overwrite:
		return false, nil
	case o.job.Mirror && existing.ModTime().Equal(o.original.ModTime()) && s.converted(o):
		return true, nil
	}
	return false, fmt.Errorf("the output %s exists; add --force to overwrite it", o.job.Output)
}

// converted tells an earlier result from a plain copy of the input, which may have the same time.
func (s *Session) converted(o *output) bool {
	var compressed [2]bool
	for i, path := range []string{o.job.Input, o.target} {
		file, err := s.Open(path)
		if err != nil {
			return false
		}
		compressed[i] = file.Compressed
		_ = file.Close() // only read
	}
	return compressed[0] != compressed[1]
}

// explain adds the remedy to a failure of the file system.
func (o *output) explain(err error) error {
	var errno syscall.Errno
	if !errors.As(err, &errno) || errors.Is(err, atomicfile.ErrUnsynced) {
		return err
	}
	remedy := "check the file system"
	switch {
	case errno == syscall.ENOSPC || errno == syscall.EDQUOT:
		remedy = "free some space there, or write elsewhere with -o"
	case errno == syscall.EFBIG:
		remedy = "raise the file size limit (ulimit -f), or write elsewhere with -o"
	case errno == syscall.EROFS || errors.Is(errno, fs.ErrPermission):
		remedy = "make the folder writable, or write elsewhere with -o"
	}
	return fmt.Errorf("cannot convert it into %s: %w; it is unchanged; %s", filepath.Dir(o.target), errno, remedy)
}

// errReadBack reports a new file that is not what it should be.
func errReadBack(err error) error {
	return fmt.Errorf("the new file failed its check (%w), so the old one is kept; check the disk, and report this if it happens again", err)
}
