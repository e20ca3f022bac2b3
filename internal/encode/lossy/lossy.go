// Package lossy decides how the fields of a file are coded, and codes them.
// A compression and an estimate make the same decisions, on all of the values or on excerpts.
package lossy

import (
	"context"
	"maps"
	"sync"

	"meshz/internal/archive"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/encode/method"
	"meshz/internal/facts"
	"meshz/internal/fieldio"
	"meshz/internal/support/parallel"
)

// Options says how to code the fields of one file.
type Options struct {
	Chooser *method.Chooser
	Work    parallel.Work
	Extent  Extent
	// Spool takes the streams. It is nil where only their sizes are wanted.
	Spool *archive.Spool
	// CopiesOwnMeshes is set where the file is sure to hold a copy of each mesh that is in it.
	CopiesOwnMeshes bool
	// Proposes is set where Run will be given an Aim. Facts then come before means.
	Proposes bool
}

// Encoder codes the fields of one file. It may be run again, and then reads and builds little.
type Encoder struct {
	Options
	survey   *survey.Survey
	weigher  *fieldio.Weigher
	finder   *facts.Finder
	methods  map[*survey.Field]method.Method // by the first field of a site
	excerpts sync.Map
}

// NewEncoder reads nothing yet.
func NewEncoder(s *survey.Survey, options Options) *Encoder {
	e := &Encoder{Options: options, survey: s, methods: map[*survey.Field]method.Method{}}
	if e.Spool == nil {
		e.Spool = new(archive.Spool)
	}

	if e.Extent == Excerpts && isSmall(s) {
		e.Extent = Whole
	}

	e.weigher = &fieldio.Weigher{Survey: s, Threads: e.Work.Threads}
	e.finder = facts.NewFinder(s, facts.Options{
		Traits: e.Chooser.Predictor.Traits, FactsFirst: e.Proposes, WantsLevels: e.Proposes, Some: e.Extent.forFacts,
	})
	return e
}

// Aim gives a lossy part another goal than its own.
type Aim func(*facts.Part, Resolver) (bound.Goal, error)

// Resolver says what bound a goal would come to.
type Resolver func(bound.Goal) (bound.Bound, error)

// Outcome is what came of coding a file's fields.
type Outcome struct {
	// Fields has those that are worth keeping as they are coded, by path, and Meshes what those need.
	Fields map[string]*Field
	Meshes []*method.Mesh
	// ExactFor has the fact for which each of some fields stays exact, by path.
	ExactFor map[string]string

	tried    []*Field
	warnings []error
}

// Run decides and codes each site in turn. The aim may be nil.
func (e *Encoder) Run(ctx context.Context, aim Aim) (*Outcome, error) {
	o := &Outcome{Fields: map[string]*Field{}, ExactFor: map[string]string{}}
	for _, fields := range e.Chooser.BySite(e.survey) {
		decided, err := site{e, fields, aim}.decide(ctx)
		if err != nil {
			return nil, err
		}

		kept := e.worthKeeping(decided.fields)
		if len(kept) > 0 && decided.method.Mesh != nil {
			o.Meshes = append(o.Meshes, decided.method.Mesh)
		}

		maps.Copy(o.Fields, kept)
		o.tried = append(o.tried, decided.fields...)
		o.warnings = append(o.warnings, decided.warnings...)
	}

	for _, f := range o.tried {
		for _, part := range f.Parts {
			if part.Facts.ExactFor != "" {
				o.ExactFor[f.source.Path] = part.Facts.ExactFor
			}
		}
	}

	return o, nil
}

func (e *Encoder) worthKeeping(fields []*Field) map[string]*Field {
	kept := map[string]*Field{}
	for _, f := range fields {
		source := f.source
		if f.isLossy() || source.IsPackedInteger() && f.Bytes() < fieldio.DeflatedBytes(e.survey.File, source.Object) {
			kept[source.Path] = f
		}
	}

	return kept
}

// Bytes returns the size of all the streams.
func (o *Outcome) Bytes() (bytes int64) {
	for _, f := range o.Fields {
		bytes += f.Bytes()
	}

	return bytes
}

// Settle tells a survey which of its fields stay exact for a fact, and what to warn of.
func (o *Outcome) Settle(s *survey.Survey) {
	coded := map[*survey.Field]*Field{}
	for _, f := range o.tried {
		coded[f.source] = f
	}

	var parts []*facts.Part
	for _, source := range s.Fields {
		for i := 0; coded[source] != nil && i < len(source.Parts); i++ {
			known := coded[source].Parts[i].Facts
			if parts = append(parts, known); known.ExactFor != "" {
				source.KeepPartExact(i, known.ExactFor)
			}
		}
	}

	s.Warnings = append(append(s.Warnings, o.warnings...), facts.Losses(parts)...)
}
