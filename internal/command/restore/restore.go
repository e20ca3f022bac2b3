// Package restore turns a compressed file back into its original container.
package restore

import (
	"context"
	"errors"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/decide/subset"
	"meshz/internal/file/store"
	"meshz/internal/support/problem"
)

// Options says how to restore. The zero value restores everything.
type Options struct {
	NoProvenance bool
	// Salvage writes fill for whatever is damaged.
	Salvage bool
	// Choice limits the result.
	subset.Choice
}

// Partial reports whether the result may lack something that the input has.
func (o Options) Partial() bool { return o.Salvage || o.Variables != nil || o.Steps != nil }

type restorer struct {
	*session.Session
	options Options
}

// Run restores one file. A salvaged file is a result, not an error.
func Run(ctx context.Context, s *session.Session, options Options, job session.Job) (*session.Result, error) {
	if job.InPlace() && options.Partial() {
		return nil, problem.With(problem.WriteElsewhere,
			errors.New("restoring a part in place would lose the rest; restore it all"))
	}
	if job.InPlace() && !store.HasLibrary {
		return nil, problem.With(problem.WriteElsewhere, fmt.Errorf("restoring in place: %w", store.ErrNeedsLibrary))
	}
	r := restorer{s, options}
	return s.Convert(job, session.Conversion{
		Done:      NotCompressed,
		IsPartial: options.Partial(),
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			return r.restore(ctx, input, out)
		},
	})
}

// NotCompressed says why a file has nothing to restore, or returns "".
func NotCompressed(input *archive.File) string {
	if input.IsDescribed() {
		return ""
	}
	return "it is not compressed"
}

func (r restorer) outline(input *archive.File) (*Outline, error) {
	o, err := NewOutline(r.Session, input, r.options)
	if err == nil {
		o.makeWritable()
	}
	return o, err
}

func (r restorer) restore(ctx context.Context, input *archive.File, out *session.Output) (*session.Result, error) {
	o, err := r.outline(input)
	if err != nil {
		return nil, err
	}
	if !store.HasLibrary && !o.Format.Container.IsClassic() {
		return nil, fmt.Errorf("it restores to %s, and %w", o.Format.Container, store.ErrNeedsLibrary)
	}
	result, err := o.Write(ctx, out)
	if err != nil {
		return nil, err
	}
	if out.InPlace() {
		if err := r.check(ctx, input, out); err != nil {
			return nil, session.FailedCheck(err)
		}
	}
	result.Status = session.Restored
	if result.Damage != nil {
		result.Status = session.Salvaged
	}
	return result, nil
}

func (r restorer) check(ctx context.Context, input *archive.File, out *session.Output) error {
	written, err := r.Open(out.Path())
	if err != nil {
		return err
	}
	defer written.Close()
	want, err := r.outline(input) // again, since writing has used up its tail
	if err != nil {
		return err
	}
	return check.Restored(ctx, input, written, want.Root, want.Format, out.Work)
}
