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
	"meshz/internal/transfer"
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
		Done:      notCompressed,
		IsPartial: options.Partial(),
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			return r.restore(ctx, input, out)
		},
	})
}

func notCompressed(input *archive.File) string {
	if input.IsDescribed() {
		return ""
	}
	return "it is not compressed"
}

func (r restorer) restore(ctx context.Context, input *archive.File, out *session.Output) (*session.Result, error) {
	o, err := r.outline(input)
	if err != nil {
		return nil, err
	}
	if !store.HasLibrary && !o.format.Container.IsClassic() {
		return nil, fmt.Errorf("it restores to %s, and %w", o.format.Container, store.ErrNeedsLibrary)
	}
	file, err := store.Create(out.Path(), o.root, o.format)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	values := &transfer.Transfer{From: input, To: file, Work: out.Work, Salvage: r.options.Salvage}
	o.list(values)
	if err := values.Run(ctx); err != nil {
		return nil, err
	}
	if err := file.Close(); err != nil {
		return nil, err
	}
	if out.InPlace() {
		if err := r.check(ctx, input, out); err != nil {
			return nil, session.FailedCheck(err)
		}
	}
	result := &session.Result{
		Status:   session.Restored,
		Damage:   append(o.damage, values.Damage...),
		Warnings: append(o.warnings, input.Changes(o.leftOut(input))...),
	}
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
	return check.Restored(ctx, input, written, want.root, want.format, out.Work)
}
