package compress

import (
	"cmp"
	"context"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/assemble"
	"meshz/internal/encode/lossy"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
	"meshz/internal/support/problem"
)

// Estimator says what compressing a file would give. Close it before the file.
type Estimator struct {
	Survey *survey.Survey

	run      *run
	deflated map[*tree.Object]int64
}

// Estimate is what an Estimator expects.
type Estimate struct {
	*lossy.Outcome
	assemble.Sizes
}

// NewEstimator surveys a file as Run would. With proposes, it is for trying other goals than the config's.
func (c *Compressor) NewEstimator(
	ctx context.Context, file *archive.File, to assemble.Place, proposes bool,
) (*Estimator, error) {
	options := lossy.Options{Work: c.session.Means(), Extent: lossy.Excerpts, Proposes: proposes}
	r, err := c.newRun(ctx, file, to, options)
	if err != nil {
		return nil, err
	}

	return &Estimator{r.survey, r, map[*tree.Object]int64{}}, nil
}

// Close releases the survey.
func (e *Estimator) Close() { e.Survey.Close() }

// Run makes the decisions of a compression, on excerpts. The aim may be nil.
func (e *Estimator) Run(ctx context.Context, aim lossy.Aim) (Estimate, error) {
	outcome, file, err := e.run.code(ctx, aim)
	if err != nil {
		return Estimate{}, err
	}

	return Estimate{outcome, file.Estimate(e.deflatedBytes)}, nil
}

func (e *Estimator) deflatedBytes(o *tree.Object) int64 {
	if _, isKnown := e.deflated[o]; !isKnown {
		e.deflated[o] = fieldio.DeflatedBytes(e.Survey.File, o)
	}

	return e.deflated[o]
}

// DryRun says what Run would do with a file, and estimates the sizes.
func (c *Compressor) DryRun(ctx context.Context, job session.Job, inPlace bool) (*session.Result, error) {
	file, err := c.session.Open(job.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()

	if reason := alreadyCompressed(file); reason != "" {
		return session.Skip(job, "%s", reason), nil
	}

	if inPlace || job.Output != "" {
		if finished, err := c.session.Foresee(job); err != nil {
			return nil, err
		} else if finished {
			return session.Skip(job, "%s is already there", job.Output), nil
		}
	}

	warnings, err := session.Admit(file, inPlace)
	if err != nil {
		return nil, err
	}

	to := assemble.Place{Target: cmp.Or(job.Output, job.Input), IsOnlyCopy: inPlace}
	estimator, err := c.NewEstimator(ctx, file, to, false)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()

	estimate, err := estimator.Run(ctx, nil)
	if err != nil {
		return nil, err
	}

	if c.options.OnlyIfSmaller && estimate.Total >= file.Size {
		return session.Skip(job, "it would grow from %d to about %d bytes", file.Size, estimate.Total), nil
	}

	if estimate.Total >= file.Size {
		estimator.Survey.Advise(problem.SkipLarger, "it may grow from %d to about %d bytes", file.Size, estimate.Total)
	}

	estimate.Settle(estimator.Survey)
	result := c.describe(estimator.Survey, estimate.Fields, func(path string) int64 { return estimate.Stored[path] })
	result.File, result.Output, result.Status = job.Input, job.Output, session.Planned
	result.MeshBytes, result.Warnings = estimate.Copies, append(warnings, result.Warnings...)
	result.Sized(file.Size, estimate.Total)
	return result, nil
}
