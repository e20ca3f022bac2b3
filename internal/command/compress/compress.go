// Package compress directs the compression of a file, or the estimate of what that would give.
package compress

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"meshz/internal/archive"
	"meshz/internal/check"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/assemble"
	"meshz/internal/encode/beside"
	"meshz/internal/encode/lossy"
	"meshz/internal/encode/method"
	"meshz/internal/support/problem"
)

// Options says how to compress. The zero value has the defaults.
type Options struct {
	// Predictor is one of method.PredictorNames.
	Predictor string
	Layout    archive.Layout
	// LinkMesh stores the path and hash of the session's mesh file, not a copy.
	LinkMesh      bool
	LossyRestarts bool
	LossyPacked   bool
	OnlyIfSmaller bool
	// Compact codes the exact variables too.
	Compact bool
	// SingleSteps gives each step its own chunks, so that files of any length can be joined chunk by chunk.
	SingleSteps bool
	// Effort is one of tuning.EffortNames. Where it is empty, the config decides.
	Effort string
}

// Compressor compresses the files of a session. It is safe for concurrent use.
type Compressor struct {
	session *session.Session
	options Options
	chooser *method.Chooser
	meshes  *beside.Finder
}

// New checks the options.
func New(s *session.Session, options Options) (*Compressor, error) {
	options.Layout = cmp.Or(options.Layout, archive.Filter)
	options.Compact = options.Compact || s.Config.Compact
	switch {
	case options.Layout != archive.Filter && options.Layout != archive.Opaque:
		return nil, fmt.Errorf("there is no layout %q; choose filter or opaque", options.Layout)
	case options.Compact && options.Layout == archive.Opaque:
		return nil, errors.New("compact variables need the filter layout; choose one of the two")
	case options.LinkMesh && s.Mesh == "":
		return nil, problem.With(problem.GiveMesh, errors.New("there is no mesh to link to"))
	}
	chooser, err := method.NewChooser(method.Options{
		Predictor: options.Predictor, Effort: options.Effort, LinkMesh: options.LinkMesh, Compact: options.Compact,
		SingleSteps: options.SingleSteps,
		Config:      s.Config, MeshFile: s.MeshFile, Plans: &s.Plans, Threads: s.Threads,
	})
	meshes := &beside.Finder{Plans: &s.Plans, Work: s.Means()}
	s.AtClose(meshes.Close)
	return &Compressor{s, options, chooser, meshes}, err
}

// Run compresses one file.
func (c *Compressor) Run(ctx context.Context, job session.Job) (*session.Result, error) {
	return c.session.Convert(job, session.Conversion{
		Done: alreadyCompressed,
		Write: func(input *archive.File, out *session.Output) (*session.Result, error) {
			return c.compress(ctx, input, out)
		},
	})
}

func alreadyCompressed(input *archive.File) string {
	switch {
	case !input.Compressed:
		return ""
	case input.Manifest.Version == 0:
		return "it is another tool's copy of a compressed file; restore it first"
	}
	return "it is already compressed"
}

// compress has the steps of a compression.
func (c *Compressor) compress(ctx context.Context, input *archive.File, out *session.Output) (*session.Result, error) {
	streams := &archive.Spool{Create: out.Scratch}
	defer streams.Close()

	to := assemble.Place{Target: out.Target, IsOnlyCopy: out.InPlace()}
	r, err := c.newRun(ctx, input, to, lossy.Options{Work: out.Work, Spool: streams})
	if err != nil {
		return nil, err
	}
	defer r.survey.Close()

	outcome, file, err := r.code(ctx, nil)
	if err != nil {
		return nil, err
	}

	outcome.Settle(r.survey)
	out.ChangesLinkable = r.survey.ChangesLinkable
	if err := file.Write(ctx, out.Path(), out.Work); err != nil {
		return nil, err
	}

	streams.Close()
	return c.finish(ctx, r.survey, file.Fields, out)
}

// finish opens the new file to describe it. In place, it first checks it against the original.
func (c *Compressor) finish(
	ctx context.Context, surveyed *survey.Survey, fields map[string]*lossy.Field, out *session.Output,
) (*session.Result, error) {
	written, err := c.session.OpenWritten(out)
	if err != nil {
		return nil, session.FailedCheck(err)
	}
	defer written.Close()
	if before := surveyed.File.Size; written.Size >= before {
		if c.options.OnlyIfSmaller {
			return session.Skip(out.Job, "it would grow from %d to %d bytes", before, written.Size), nil
		}
		surveyed.Advise(problem.SkipLarger, "it has grown from %d to %d bytes", before, written.Size)
	}
	if out.InPlace() && surveyed.IsRestart && surveyed.File.Container.IsClassic() {
		surveyed.Warn("it is a restart file, and is now NetCDF-4; " +
			"a model that reads with PnetCDF needs it restored first")
	}
	if out.InPlace() {
		if err := check.Compressed(ctx, surveyed, written, out.Work); err != nil {
			return nil, session.FailedCheck(err)
		}
	}
	result := c.describe(surveyed, fields, func(path string) int64 { return written.At(path).Stored })
	result.Status = session.Compressed
	result.MeshBytes, result.Breakdown = written.MeshBytes(), session.BreakdownOf(written)
	return result, nil
}
