package compress

import (
	"context"

	"meshz/internal/archive"
	"meshz/internal/command/session"
	"meshz/internal/encode/estimate"
)

// NewEstimator surveys a file as Run would. Close its survey before the file.
func (c *Compressor) NewEstimator(
	ctx context.Context, file *archive.File, options estimate.Options,
) (*estimate.Estimator, error) {
	surveyed, err := c.survey(file)
	if err != nil {
		return nil, err
	}
	estimator, err := estimate.New(ctx, surveyed, c.chooser, options)
	if err != nil {
		surveyed.Close()
	}
	return estimator, err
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
	warnings, err := session.Admit(file, inPlace)
	if err != nil {
		return nil, err
	}
	estimator, err := c.NewEstimator(ctx, file, estimate.Options{})
	if err != nil {
		return nil, err
	}
	surveyed := estimator.Survey
	defer surveyed.Close()

	estimates, meshBytes, err := estimator.Run(estimate.ByGoal)
	if err == nil && c.options.Compact {
		estimates, err = estimator.CountCompact(ctx, estimates)
	}
	if err != nil {
		return nil, err
	}
	total := estimates.Bytes() + meshBytes + estimator.Overhead()
	if c.options.OnlyIfSmaller && total >= file.Size {
		return session.Skip(job, "it would grow from %d to about %d bytes", file.Size, total), nil
	}
	result := &session.Result{File: job.Input, Output: job.Output, Status: session.Planned, MeshBytes: meshBytes}
	result.Variables = describeEstimates(estimator, estimates)
	warnOfChecksums(surveyed)
	c.noteMeshBeside(surveyed, result)
	result.Warnings = append(warnings, c.session.Advice.Messages(surveyed.Warnings)...)
	result.InDoubt, result.DoubtBytes = surveyed.InDoubt()
	result.Sized(file.Size, total)
	return result, nil
}

func describeEstimates(estimator *estimate.Estimator, estimates estimate.Estimates) (variables []session.Variable) {
	for _, f := range estimator.Survey.Fields {
		for part := range f.Parts {
			v := session.Decided(estimator.Survey, f, part)
			if e, isCoded := estimates.Of(f, part); isCoded && f.Lossy() {
				v.Bound = &e.Bound.Absolute
				v.Pwrel = e.Bound.Pointwise
				v.Predictor = e.Predictor
				v.Markers = e.Facts.Markers
				v.Facts = e.Facts.Names(f.Object)
				v.Stored(e.Bytes)
				warnOfOutliers(estimator.Survey, v, e.Loosening())
			} else {
				v.Stored(estimator.ExactBytes[f.Path] / int64(len(f.Parts)))
			}
			variables = append(variables, v)
		}
	}
	return variables
}
