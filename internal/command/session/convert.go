package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"meshz/internal/archive"
	"meshz/internal/file/atomicfile"
	"meshz/internal/file/store"
	"meshz/internal/support/parallel"
	"meshz/internal/support/problem"
)

// Conversion is one direction of converting a file.
type Conversion struct {
	// IsPartial is set where the new file cannot take the place of the input.
	IsPartial bool
	// Done says why a file needs no work, or returns "".
	Done func(input *archive.File) string
	// Write makes the new file, and for a conversion in place also checks it. A skipped result drops the file.
	Write func(input *archive.File, out *Output) (*Result, error)
}

// Output is a file being written under a temporary name.
type Output struct {
	Job
	// Target is where the file will be, with no symbolic link on the way.
	Target string
	// Work is the means for writing the file, and in place for checking it too.
	Work parallel.Work
	// ChangesLinkable is set by a conversion that changes what a file nearby may link to.
	ChangesLinkable bool

	original atomicfile.Original
	claim    *atomicfile.Claim
	file     *os.File
}

// Path returns the temporary name.
func (o *Output) Path() string { return o.file.Name() }

// Scratch creates one more temporary file beside it.
func (o *Output) Scratch() (*os.File, error) { return o.claim.Temporary(".spool", 0o600) }

// Convert runs a conversion so that nothing but a complete result ever has the output's name.
func (s *Session) Convert(job Job, c Conversion) (*Result, error) {
	original, err := atomicfile.Observe(job.Input)
	if err != nil {
		return nil, fmt.Errorf("%w; check the path", problem.Plain(err))
	}
	input, err := s.Open(job.Input)
	if err != nil {
		if original.Replaced() {
			return nil, atomicfile.ErrClaimed
		}
		return nil, err
	}
	defer input.Close()
	target, err := targetOf(job)
	if err != nil {
		return nil, err
	}
	if reason := c.Done(input); reason != "" {
		atomicfile.Tidy(target)
		return Skip(job, "%s", reason), nil
	}

	out := &Output{Job: job, Target: target, original: original}
	out.claim, err = atomicfile.Acquire(target)
	if err != nil {
		return nil, out.explain(err)
	}
	defer out.claim.Release()
	if opened, err := input.Stat(); err != nil || !os.SameFile(opened, original.FileInfo) || original.Replaced() {
		return nil, atomicfile.ErrClaimed
	}
	finished, err := s.checkTarget(out, c)
	if err != nil {
		return nil, err
	}
	if finished {
		return Skip(job, "%s is already there", job.Output), nil
	}
	if err := cmp.Or(out.Spare(input), s.checkIdle(input, out)); err != nil {
		return nil, err
	}
	return s.write(input, out, c)
}

// checkIdle keeps a file from being replaced under a writer that the system does not show, or that may come back.
func (s *Session) checkIdle(input *archive.File, out *Output) error {
	if !out.InPlace() {
		return nil
	}
	mayHaveWriter := out.original.MayHaveWriter()
	switch {
	case mayHaveWriter && input.IsMarkedOpen():
		return store.ErrMarkedOpen
	case mayHaveWriter || s.MinAge > 0:
		return out.claim.CheckAge(out.original, cmp.Or(s.MinAge, DefaultMinAge))
	}
	return nil
}

func (s *Session) write(input *archive.File, out *Output, c Conversion) (*Result, error) {
	warnings, err := Admit(input, out.InPlace())
	if err != nil {
		return nil, out.explainFailure(err)
	}
	out.file, err = out.claim.Temporary(".tmp", out.original.Mode().Perm()&0o666|0o600)
	if err != nil {
		return nil, out.explain(err)
	}
	defer out.file.Close()
	passes := 1
	if out.InPlace() {
		passes = 2
	}
	out.Work = s.Work(out.Job, input, passes)

	result, err := c.Write(input, out)
	if err != nil {
		return nil, out.explainFailure(err)
	}
	if result.Status == Skipped {
		return result, nil
	}
	if err := out.checkDependents(input); err != nil {
		return nil, err
	}
	written, err := out.file.Stat()
	if err == nil {
		keepTime := out.InPlace() || out.Mirror && result.Status != Salvaged
		err = out.claim.Commit(out.file, out.original, out.InPlace(), keepTime)
	}
	if err != nil {
		return nil, out.explain(err)
	}
	result.File = out.Input
	result.Output = out.Output
	result.Warnings = append(warnings, result.Warnings...)
	if out.InPlace() && atomicfile.Shortfall != "" {
		result.Warnings = append(result.Warnings, atomicfile.Shortfall)
	}
	result.Sized(input.Size, written.Size())
	return result, nil
}

// OpenWritten opens a compressed file that has just been written as anyone will once it is in place.
func (s *Session) OpenWritten(out *Output) (*archive.File, error) {
	return archive.Open(out.Path(), archive.Options{Plans: &s.Plans, Threads: s.Threads, Becomes: out.Target})
}

// Admit refuses a file of which a conversion would lose or bury something.
func Admit(input *archive.File, inPlace bool) (warnings []string, err error) {
	if err := input.Uncopyable(); err != nil {
		return nil, err
	}
	err = input.CheckTail()
	if errors.Is(err, store.ErrHiddenData) && !inPlace {
		return []string{err.Error() + " (the output keeps those bytes as they are)"}, nil
	}
	return nil, problem.Reading(err)
}

// explainFailure blames a change of the input if there was one, since that can cause any other failure.
func (o *Output) explainFailure(err error) error {
	if changed := o.original.Unchanged(); changed != nil {
		return changed
	}
	return o.explain(err)
}

// FailedCheck explains why a new file is not taken for the old one.
func FailedCheck(err error) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if err := problem.Reading(err); problem.IsReading(err) {
		return fmt.Errorf("the new file could not be checked, so the old one is kept: %w", err)
	}
	// Whatever is wrong is wrong with the new file, so its kind would mislead.
	return fmt.Errorf("the new file failed its check (%s), so the old one is kept; "+
		"check the disk, and report this if it happens again", err.Error())
}
