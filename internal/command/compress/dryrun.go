package compress

import (
	"context"

	"meshz/internal/command/session"
	"meshz/internal/decide/bound"
	"meshz/internal/support/parallel"
)

// DryRun says what Run would do with a file, and estimates the sizes.
func (c *Compressor) DryRun(ctx context.Context, job session.Job, inPlace bool) (*session.Result, error) {
	file, err := c.Open(job.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if reason := alreadyCompressed(file); reason != "" {
		return session.Skip(job, "%s", reason), nil
	}
	warnings, err := session.Admit(file, inPlace)
	if err != nil {
		return nil, err
	}
	estimator, err := c.NewEstimator(ctx, file)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()
	estimates, meshBytes, err := estimator.Run(func(x *Excerpt) (bound.Bound, error) {
		return x.Resolve(x.Field.Parts[x.Part].Goal)
	})
	if err != nil {
		return nil, err
	}
	if c.options.Compact {
		if estimates, err = estimator.countCompact(ctx, estimates); err != nil {
			return nil, err
		}
	}
	total := estimates.Bytes() + meshBytes + estimator.Overhead()
	if c.options.OnlyIfSmaller && total >= file.Size {
		return session.Skip(job, "it would grow from %d to about %d bytes", file.Size, total), nil
	}
	result := &session.Result{File: job.Input, Output: job.Output, Status: session.Planned, MeshBytes: meshBytes}
	result.Variables = estimator.describe(estimates)
	result.Warnings = append(warnings, c.Advice.Messages(estimator.Warnings)...)
	result.InDoubt, result.DoubtBytes = estimator.InDoubt()
	result.Sized(file.Size, total)
	return result, nil
}

func (e *Estimator) describe(estimates Estimates) (variables []session.Variable) {
	for _, f := range e.Fields {
		for part := range f.Parts {
			v := session.Decided(e.Survey, f, part)
			if estimate, lossy := estimates.Of(f, part); lossy && f.Lossy() {
				v.Bound = &estimate.Bound.Absolute
				v.Pwrel = estimate.Bound.Pointwise
				v.Predictor = estimate.predictor
				v.Markers = estimate.Markers
				v.Stored(estimate.Bytes)
				if f.Parts[part].Goal.FollowsRange(estimate.Bound, estimate.spread()) {
					warnOfOutliers(e.Survey, v, estimate.Stretch())
				}
			} else {
				v.Stored(e.exactBytes[f.Path] / int64(len(f.Parts)))
			}
			variables = append(variables, v)
		}
	}
	return variables
}

// countCompact lowers the sizes of the exact variables to what coding makes of them.
// It returns the estimates for those that are lossy.
func (e *Estimator) countCompact(ctx context.Context, estimates Estimates) (lossy Estimates, err error) {
	counting := &compression{packed: map[string]*packedField{}}
	counting.packer = packer{e.compressor, e.Survey, &spool{}, parallel.Work{Advance: func(int64) {}}}
	for _, estimate := range estimates {
		path := estimate.Field.Path
		counting.packed[path] = &packedField{}
		if estimate.Field.Lossy() {
			lossy = append(lossy, estimate)
		} else {
			e.exactBytes[path] = min(e.exactBytes[path], estimate.Bytes)
		}
	}
	coded, _, err := counting.compact(ctx)
	for path, variable := range coded {
		e.exactBytes[path] = variable.Bytes
	}
	return lossy, err
}
