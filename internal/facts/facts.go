// Package facts finds what is exactly true of a field's values, and says how to code them so that it stays true.
// A glance at a few values proposes each fact, and a pass over all of them confirms it. docs/facts.md lists the kinds.
package facts

import (
	"context"
	"fmt"
	"slices"

	"meshz/internal/archive"
	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/support/words"
)

// Finder finds the facts of one file. It is safe for concurrent use on different fields.
type Finder struct {
	survey  *survey.Survey
	options Options
	exact   []*array
	parts   map[*survey.Field][]*Part
}

// Options is what a finder must know of the compression.
type Options struct {
	// IsTraversal is set for the predictor that has no lattice, and one bound for all levels.
	IsTraversal bool
	// OutweighConserve keeps a fact where it and the means cannot both be kept.
	OutweighConserve bool
}

// NewFinder reads nothing yet.
func NewFinder(s *survey.Survey, options Options) *Finder {
	f := &Finder{survey: s, options: options, exact: exactArrays(s), parts: map[*survey.Field][]*Part{}}
	for _, field := range s.Fields {
		f.parts[field] = make([]*Part, len(field.Parts))
	}

	return f
}

// Part is what is known of one physical variable.
type Part struct {
	archive.Facts
	// Markers is the fills that nothing declares. Missing has those, the declared ones, and the runaways.
	Markers []float64
	Missing quantize.Missing
	// Spread is that of the other values.
	Spread bound.Spread
	// Stretch is by how much outliers still widen the range, or zero.
	Stretch float64

	field   *survey.Field
	index   int
	options Options
	lost    []loss
	// exactFor is the fact for which it has to stay exact, if any.
	exactFor string

	// sample is at the places that quantize.Scattered gives, so that those of like arrays go together.
	sample []float64
	isData func(float64) bool
	// holes is Missing with the caps, inner the range of the rest, and fixed its values that must come back exactly.
	holes  quantize.Missing
	inner  quantize.Extent
	fixed  []float64
	slices []quantize.Extent
	base   *array
	// depth is the range of its distances from the base.
	depth float64
	// shared is set where it is on one lattice with other variables.
	shared *bound.Bound
}

// loss is a fact that an option does not allow.
type loss struct{ fact, option string }

// Goal returns what the user asks of the part.
func (p *Part) Goal() bound.Goal { return p.field.Parts[p.index].Goal }

// Find returns the facts of a part, as far as some of its chunks show. It looks for them only once.
func (f *Finder) Find(ctx context.Context, window *fieldio.Window, index int, list []int) (*Part, error) {
	field := window.Chunks.Field
	if known := f.parts[field][index]; known != nil {
		return known, nil
	}

	part := &Part{field: field, index: index, options: f.options, Missing: field.Missing(index)}
	s := search{Part: part, finder: f, window: window, chunks: window.Chunks, list: list}
	if err := s.run(ctx); err != nil {
		return nil, fmt.Errorf("%s: %w", field.Name, err)
	}

	f.parts[field][index] = part
	return part, nil
}

// search is the work on one part.
type search struct {
	*Part
	finder *Finder
	window *fieldio.Window
	chunks *fieldio.Chunks
	list   []int

	glance glance
	census quantize.Census
}

func (s *search) run(ctx context.Context) error {
	steps := []func(context.Context) error{
		s.look, s.findRunaways, s.findEnds, s.findLevels, s.findSums, s.findSlices, s.findBase, s.findOneWay,
	}

	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}

	return nil
}

// searches reports whether there is anything to find. A constant comes back as it is.
func (p *Part) searches() bool {
	return p.Goal().Lossy() && p.Goal().Facts.Searches() && p.Spread.Width() > 0
}

// searchesFloats is for the facts that packed integers do without, since those keep their order in any case.
func (p *Part) searchesFloats() bool { return p.searches() && !p.field.IsPackedInteger() }

// allows reports whether a fact can be kept beside the means, and beside another option if that is named.
// If not, it notes the loss.
func (p *Part) allows(fact, option string) bool {
	goal := &p.field.Parts[p.index].Goal
	if option == "" && p.options.OutweighConserve {
		goal.Conserve = false
	}

	if goal.Conserve {
		option = "conserve"
	}

	if option != "" {
		p.lost = append(p.lost, loss{fact, option})
	}

	return option == ""
}

// againstLattice names an option that does not go with a lattice, if any.
func (p *Part) againstLattice() string {
	switch {
	case p.options.IsTraversal:
		return "the traversal predictor"
	case p.Goal().ByLevel():
		return "a bound for each level"
	}

	return ""
}

// againstShifts names an option that does not let values be moved one by one, if any.
func (p *Part) againstShifts() string {
	if p.Goal().Monotone {
		return "monotone"
	}

	return ""
}

func (p *Part) keepExact(fact string) {
	p.Facts, p.base, p.shared, p.exactFor = archive.Facts{}, nil, nil, fact
	p.field.KeepPartExact(p.index, fact)
}

// found lists the parts that have been looked at, in the order of the file.
func (f *Finder) found() (parts []*Part) {
	for _, field := range f.survey.Fields {
		parts = append(parts, f.parts[field]...)
	}

	return slices.DeleteFunc(parts, func(p *Part) bool { return p == nil })
}

// ExactFor returns, by path, the fact for which each of some fields has to stay exact.
func (f *Finder) ExactFor() map[string]string {
	all := map[string]string{}
	for _, part := range f.found() {
		if part.exactFor != "" {
			all[part.field.Path] = part.exactFor
		}
	}

	return all
}

// Warn adds to the survey a warning for each fact that an option has outweighed.
func (f *Finder) Warn() {
	var losses []loss
	names := map[loss][]string{}
	for _, part := range f.found() {
		for _, lost := range part.lost {
			if names[lost] == nil {
				losses = append(losses, lost)
			}

			names[lost] = append(names[lost], part.field.PartName(part.index))
		}
	}

	for _, lost := range losses {
		f.survey.Warn("%s: %s, but may not afterwards, since that fact cannot be kept with %s; "+
			"to keep it, give the variable a rule without that", words.Some(names[lost]), lost.fact, lost.option)
	}
}
