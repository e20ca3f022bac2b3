// Package verify checks a file for damage, or measures its errors against its original.
package verify

import (
	"context"
	"errors"
	"fmt"

	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
	"meshz/internal/support/words"
)

// Alone reads all of one file. Damage makes a failed result, not an error.
func Alone(ctx context.Context, s *session.Session, job session.Job) (*session.Result, error) {
	file, err := s.Open(job.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	damage, err := check.Damage(ctx, file, s.Work(job, file, 1))
	if err != nil {
		return nil, err
	}
	result := &session.Result{File: job.Input, Status: session.Verified}
	if !file.Compressed {
		result.Warnings = []string{"it is not compressed, so it has no checksums of meshz's; it was only read through"}
	}
	for _, o := range file.Root.Datasets() {
		if !file.IsCoded(o) && !file.Manifest.HasChecksum(o.Path) && store.MissingFilter(o.Storage) != 0 {
			result.Warnings = append(result.Warnings,
				fmt.Sprintf("the values of %s were not read, since %s", o.Variable(), store.Sealed(o)))
		}
	}
	result.Warnings = append(result.Warnings, file.Changes(nil)...)
	result.Warnings = append(result.Warnings, session.AdviseUpgrade(file)...)
	if len(damage) == 0 {
		result.Warnings = append(result.Warnings, file.Altered().Warnings()...)
		if lost := file.LostFields(); lost != nil {
			s.Fail(result, fmt.Errorf("it no longer has %s; go back to an earlier copy, or if that was meant, "+
				"write the rest anew with `meshz extract --variables`", words.Some(lost)))
		}
		return result, nil
	}
	for _, found := range damage {
		result.Damage = append(result.Damage, found.Error())
	}
	failure := damage[0]
	if len(damage) > 1 {
		failure = fmt.Errorf("%w (and %d more)", failure, len(damage)-1)
	}
	if errors.Is(failure, problem.ErrCorrupt) && !problem.HasRemedy(failure) {
		failure = problem.With(problem.Salvage, failure)
	}
	s.Fail(result, failure)
	return result, nil
}
