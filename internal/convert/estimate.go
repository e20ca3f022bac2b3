package convert

import (
	"context"
	"slices"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/survey"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// Estimate is the expected outcome for one sample.
type Estimate struct {
	*Sample
	Bound survey.Bound
	Bytes int64
}

// Predictor returns the predictor that the estimate is for.
func (e Estimate) Predictor() Predictor { return e.predictor }

// Estimator predicts the size of a compressed file.
type Estimator struct {
	*survey.Survey
	session *Session
	groups  []sampledGroup
	// ExactBytes is the expected size of each variable that stays exact, by path.
	ExactBytes map[string]int64
}

type sampledGroup struct {
	method   method
	samples  []*Sample
	meshFree func() ([]*Sample, error)
}

// NewEstimator samples the variables of a file that the session's config makes lossy. Close it before the file.
func (s *Session) NewEstimator(ctx context.Context, file *archive.File) (*Estimator, error) {
	surveyed, err := s.surveyToCompress(file)
	if err != nil {
		return nil, err
	}
	e := &Estimator{Survey: surveyed, session: s, ExactBytes: map[string]int64{}}
	for _, fields := range bySite(surveyed) {
		var group sampledGroup
		if group.method, err = s.methodFor(surveyed, fields); err == nil {
			group.samples, err = s.sample(ctx, file, fields, group.method)
		}
		if err != nil {
			surveyed.Close()
			return nil, err
		}
		group.meshFree = sync.OnceValues(func() ([]*Sample, error) {
			return s.sample(ctx, file, fields, method{predictor: MeshFree, domain: group.method.domain})
		})
		e.groups = append(e.groups, group)
	}
	for _, f := range surveyed.Fields {
		if !f.Lossy() {
			e.ExactBytes[f.Path] = exactBytes(file, f.Object)
		}
	}
	return e, nil
}

// exactBytes deflates the middle of a dataset.
func exactBytes(file *archive.File, o *tree.Object) int64 {
	if !o.HasValues() || o.Type.Indirect || len(o.Space.Dims) == 0 || store.Sealed(o) != "" {
		return o.Stored
	}
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, tree.Blocks(o.Space.Dims, nil, max(1<<19/int64(o.Type.Size), 1)))
	data, err := file.ReadAny(o, grid.Cell(grid.Len()/2).Intersect(whole))
	if err != nil {
		return o.Stored
	}
	return int64(float64(o.Bytes()) * float64(filter.Exact(o.Type.Size).Size(data)) / float64(len(data)))
}

// Run estimates each lossy part at the bound that choose gives it, and returns the size of the embedded meshes too.
func (e *Estimator) Run(choose func(*Sample) (survey.Bound, error)) (estimates []Estimate, meshBytes int64, err error) {
	run := func(samples []*Sample) ([]Estimate, int64, error) {
		all, total := make([]Estimate, len(samples)), int64(0)
		err := parallel.Try(len(samples), e.session.Threads, func(i int) (err error) {
			all[i].Sample = samples[i]
			if all[i].Bound, err = choose(samples[i]); err == nil {
				all[i].Bytes, err = samples[i].Bytes(all[i].Bound)
			}
			return err
		})
		for _, estimate := range all {
			total += estimate.Bytes
		}
		return all, total, err
	}
	for _, group := range e.groups {
		best, payload, err := run(group.samples)
		if err != nil {
			return nil, 0, err
		}
		embedded := group.method.mesh.embeddedBytes()
		if e.session.worthRetrying(group.method, payload) {
			samples, err := group.meshFree()
			if err != nil {
				return nil, 0, err
			}
			if free, size, err := run(samples); err == nil && size < payload+embedded {
				best, embedded = free, 0
			}
		}
		estimates, meshBytes = append(estimates, best...), meshBytes+embedded
	}
	return estimates, meshBytes, nil
}

// Overhead estimates the bytes of a compressed file that are not in the streams of its lossy variables or its meshes.
func (e *Estimator) Overhead() int64 {
	const perFile, perObject, perAttribute, perLossy = 2500, 330, 50, 450
	bytes := int64(perFile + len(e.File.UserBlock))
	for o := range e.File.Root.All() {
		size, exact := e.ExactBytes[o.Path]
		if bytes += perObject + size; o.IsVariable() && !exact {
			bytes += perLossy
		}
		for _, a := range o.Attributes {
			bytes += int64(perAttribute + len(a.Name) + len(a.Data))
		}
	}
	return bytes
}

// Plan says what Compress would do with a file, and estimates the sizes.
func (s *Session) Plan(ctx context.Context, job Job) (*Result, error) {
	file, err := s.Open(job.Input)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if reason := alreadyCompressed(file); reason != "" {
		return skipped(job, "%s", reason), nil
	}
	warnings, err := admit(file, s.InPlace)
	if err != nil {
		return nil, err
	}
	estimator, err := s.NewEstimator(ctx, file)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()
	estimates, meshBytes, err := estimator.Run(func(s *Sample) (survey.Bound, error) { return s.Resolve(s.Field.Parts[s.Part].Goal) })
	if err != nil {
		return nil, err
	}
	result, total := &Result{File: job.Input, Output: job.Output, Status: Planned, MeshBytes: meshBytes, Warnings: append(warnings, estimator.Warnings...)}, meshBytes+estimator.Overhead()
	for _, f := range estimator.Fields {
		for part := range f.Parts {
			v := decided(estimator.Survey, f, part)
			v.stored(estimator.ExactBytes[f.Path] / int64(len(f.Parts)))
			if i := slices.IndexFunc(estimates, func(e Estimate) bool { return e.Field == f && e.Part == part }); i >= 0 {
				v.Bound, v.Pwrel, v.Predictor = &estimates[i].Bound.Absolute, estimates[i].Bound.Pointwise, string(estimates[i].predictor)
				v.stored(estimates[i].Bytes)
				total += estimates[i].Bytes
			}
			result.Variables = append(result.Variables, v)
		}
	}
	if s.OnlyIfSmaller && total >= file.Size {
		return skipped(job, "it would grow from %d to about %d bytes", file.Size, total), nil
	}
	result.sized(file.Size, total)
	return result, nil
}
