// Package estimate predicts the size of a compressed file from excerpts of its variables.
package estimate

import (
	"context"
	"maps"
	"slices"
	"sync"

	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/compaction"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/memory"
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
	Survey *survey.Survey
	// ExactBytes is the expected size of each variable that stays exact, by path.
	ExactBytes map[string]int64

	chooser *method.Chooser
	weigher *fieldio.Weigher
	finder  *facts.Finder
	work    parallel.Work
	sites   []siteExcerpts
}

type siteExcerpts struct {
	method   method.Method
	excerpts []*Excerpt
	meshFree func() ([]*Excerpt, error)
}

// Options says what to estimate. The zero value is for a compression.
type Options struct {
	// FactsFirst drops the means of a variable where they would cost it a fact.
	FactsFirst bool
}

// New reads excerpts of the variables that go through the codec.
func New(ctx context.Context, surveyed *survey.Survey, chooser *method.Chooser, options Options) (*Estimator, error) {
	e := &Estimator{Survey: surveyed, ExactBytes: map[string]int64{}, chooser: chooser}
	e.weigher = &fieldio.Weigher{Survey: surveyed, Threads: chooser.Options.Threads}
	e.work = parallel.Work{Threads: chooser.Options.Threads, Buffers: new(memory.Pool)}
	e.finder = facts.NewFinder(surveyed, facts.Options{
		IsTraversal: chooser.Predictor.NeedsSimplices, OutweighConserve: options.FactsFirst,
	})
	for _, fields := range chooser.BySite(surveyed) {
		if err := e.addSite(ctx, fields); err != nil {
			return nil, err
		}
	}
	e.finder.Warn()
	for _, f := range surveyed.Fields {
		if !f.Lossy() {
			e.ExactBytes[f.Path] = fieldio.DeflatedBytes(surveyed.File, f.Object)
		}
	}
	return e, nil
}

func (e *Estimator) addSite(ctx context.Context, fields []*survey.Field) error {
	m, err := e.chooser.For(e.Survey, fields)
	if err != nil {
		return err
	}
	excerpts, err := e.excerpts(ctx, fields, m)
	meshFree := sync.OnceValues(func() ([]*Excerpt, error) { return e.excerpts(ctx, fields, m.WithoutMesh()) })
	e.sites = append(e.sites, siteExcerpts{m, excerpts, meshFree})
	return err
}

// Choice gives a part its bound.
type Choice func(*Excerpt) (bound.Bound, error)

// ByGoal is the Choice that compressing makes.
func ByGoal(x *Excerpt) (bound.Bound, error) { return x.Resolve(x.Field.Parts[x.Part].Goal) }

// Run estimates each lossy part, and returns the size of the embedded meshes too.
func (e *Estimator) Run(choose Choice) (estimates Estimates, meshBytes int64, err error) {
	for _, site := range e.sites {
		best, err := e.estimate(site.excerpts, choose)
		if err != nil {
			return nil, 0, err
		}
		embedded := site.method.Mesh.EmbeddedBytes()
		if site.method.MayDoWithoutMesh(best.Bytes(), embedded) {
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
	err := parallel.Try(len(excerpts), e.chooser.Options.Threads, func(i int) error {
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
	bytes := int64(perFile + len(e.Survey.File.UserBlock))
	for o := range e.Survey.File.Root.All() {
		size, exact := e.ExactBytes[o.Path]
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

// CountCompact lowers ExactBytes to what coding makes of each variable. It returns the estimates of the lossy ones.
func (e *Estimator) CountCompact(ctx context.Context, estimates Estimates) (lossy Estimates, err error) {
	isCoded := map[string]bool{}
	for _, estimate := range estimates {
		path := estimate.Field.Path
		isCoded[path] = true
		if estimate.Field.Lossy() {
			lossy = append(lossy, estimate)
		} else {
			e.ExactBytes[path] = min(e.ExactBytes[path], estimate.Bytes)
		}
	}
	sizes, err := compaction.Sizes(ctx, e.Survey, e.chooser, isCoded)
	maps.Copy(e.ExactBytes, sizes)
	return lossy, err
}
