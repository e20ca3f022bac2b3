package compress

import (
	"context"
	"slices"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/file/filter"
	"meshz/internal/file/store"
	"meshz/internal/file/tree"
	"meshz/internal/support/parallel"
)

// Estimate is the expected outcome for one part of a field.
type Estimate struct {
	*Excerpt
	Bound bound.Bound
	Bytes int64
}

// Estimates is those for some parts.
type Estimates []Estimate

// Of returns the estimate for a part, if it is lossy.
func (all Estimates) Of(f *survey.Field, part int) (Estimate, bool) {
	i := slices.IndexFunc(all, func(e Estimate) bool { return e.Field == f && e.Part == part })
	if i < 0 {
		return Estimate{}, false
	}
	return all[i], true
}

// Bytes returns their sum.
func (all Estimates) Bytes() (bytes int64) {
	for _, e := range all {
		bytes += e.Bytes
	}
	return bytes
}

// Estimator predicts the size of a compressed file.
type Estimator struct {
	*survey.Survey
	compressor *Compressor
	sites      []siteExcerpts
	// exactBytes is the expected size of each variable that stays exact, by path.
	exactBytes map[string]int64
}

type siteExcerpts struct {
	method   method
	excerpts []*Excerpt
	meshFree func() ([]*Excerpt, error)
}

// NewEstimator reads excerpts of the variables that the session's config makes lossy. Close it before the file.
func (c *Compressor) NewEstimator(ctx context.Context, file *archive.File) (*Estimator, error) {
	surveyed, err := c.survey(file)
	if err != nil {
		return nil, err
	}
	e := &Estimator{Survey: surveyed, compressor: c, exactBytes: map[string]int64{}}
	for _, fields := range c.bySite(surveyed) {
		if err := e.addSite(ctx, fields); err != nil {
			e.Close()
			return nil, err
		}
	}
	for _, f := range surveyed.Fields {
		if !f.Lossy() {
			e.exactBytes[f.Path] = exactBytes(file, f.Object)
		}
	}
	return e, nil
}

func (e *Estimator) addSite(ctx context.Context, fields []*survey.Field) error {
	m, err := e.compressor.methodFor(e.Survey, fields)
	if err != nil {
		return err
	}
	excerpts, err := e.excerpts(ctx, fields, m)
	meshFree := sync.OnceValues(func() ([]*Excerpt, error) { return e.excerpts(ctx, fields, m.withoutMesh()) })
	e.sites = append(e.sites, siteExcerpts{m, excerpts, meshFree})
	return err
}

// exactBytes deflates the middle of a dataset.
func exactBytes(file *archive.File, o *tree.Object) int64 {
	const middleBytes = 512 << 10
	if !o.HasValues() || o.Type.Indirect || len(o.Space.Dims) == 0 || store.Sealed(o) != "" {
		return o.Stored
	}
	whole := tree.Whole(o.Space.Dims)
	grid := tree.NewGrid(whole, tree.Blocks(o.Space.Dims, nil, max(middleBytes/int64(o.Type.Size), 1)))
	data, err := file.ReadAny(o, grid.Cell(grid.Len()/2).Intersect(whole))
	if err != nil {
		return o.Stored
	}
	return int64(float64(o.Bytes()) * float64(filter.Exact(o.Type.Size).Size(data)) / float64(len(data)))
}

// Choice gives a part its bound.
type Choice func(*Excerpt) (bound.Bound, error)

// Run estimates each lossy part, and returns the size of the embedded meshes too.
func (e *Estimator) Run(choose Choice) (estimates Estimates, meshBytes int64, err error) {
	for _, site := range e.sites {
		best, err := e.estimate(site.excerpts, choose)
		if err != nil {
			return nil, 0, err
		}
		embedded := site.method.mesh.embeddedBytes()
		if site.method.mayDoWithoutMesh(best.Bytes()) {
			excerpts, err := site.meshFree()
			if err != nil {
				return nil, 0, err
			}
			if free, err := e.estimate(excerpts, choose); err == nil && free.Bytes() < best.Bytes()+embedded {
				best, embedded = free, 0
			}
		}
		estimates = append(estimates, best...)
		meshBytes += embedded
	}
	return estimates, meshBytes, nil
}

func (e *Estimator) estimate(excerpts []*Excerpt, choose Choice) (Estimates, error) {
	all := make(Estimates, len(excerpts))
	err := parallel.Try(len(excerpts), e.compressor.Threads, func(i int) error {
		b, err := choose(excerpts[i])
		if err != nil {
			return err
		}
		bytes, err := excerpts[i].bytes(b)
		all[i] = Estimate{excerpts[i], b, bytes}
		return err
	})
	return all, err
}

// Overhead estimates the bytes of a compressed file that are not in the streams of its lossy variables or its meshes.
func (e *Estimator) Overhead() int64 {
	const perFile, perObject, perAttribute, perLossy = 2500, 330, 50, 450
	bytes := int64(perFile + len(e.File.UserBlock))
	for o := range e.File.Root.All() {
		size, exact := e.exactBytes[o.Path]
		bytes += perObject + size
		if o.IsVariable() && !exact {
			bytes += perLossy
		}
		for _, a := range o.Attributes {
			bytes += int64(perAttribute + len(a.Name) + len(a.Data))
		}
	}
	return bytes
}
