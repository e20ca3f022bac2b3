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
	// Traits are those of the predictor.
	Traits []bound.Trait
	// FactsFirst gives up a variable's means where they would cost it a fact.
	FactsFirst bool
	// WantsLevels finds the range of each level even where the goal does not need it.
	WantsLevels bool
	// Some, unless it is nil, picks the chunks of a field that are looked at from those of a part.
	Some func(field *survey.Field, chunks []int) []int
}

// NewFinder reads nothing yet.
func NewFinder(s *survey.Survey, options Options) *Finder {
	f := &Finder{survey: s, options: options, exact: exactArrays(s), parts: map[*survey.Field][]*Part{}}
	for _, field := range s.Fields {
		f.parts[field] = make([]*Part, len(field.Parts))
	}

	return f
}

// Part is what is known of one physical variable. It does not change once it has been returned.
type Part struct {
	archive.Facts
	// Markers is the fills that nothing declares. Missing has those, the declared ones, and the runaways.
	Markers []float64
	Missing quantize.Missing
	// Spread is that of the other values.
	Spread bound.Spread
	// Stretch is by how much outliers still widen the range, or zero.
	Stretch float64
	// Goal is what the user asks of it, less what its facts rule out.
	Goal bound.Goal
	// ExactFor is the fact for which it has to stay exact, if any.
	ExactFor string

	field   *survey.Field
	index   int
	options Options
	lost    []loss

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

// Find returns the facts of a part. It looks for them only once.
func (f *Finder) Find(ctx context.Context, window *fieldio.Window, index int) (*Part, error) {
	field := window.Chunks.Field
	if known := f.parts[field][index]; known != nil {
		return known, nil
	}

	part := &Part{field: field, index: index, options: f.options}
	part.Goal, part.Missing = field.Parts[index].Goal, field.Missing(index)
	s := search{Part: part, finder: f, window: window, chunks: window.Chunks, list: f.chunksOf(window.Chunks, index)}
	if err := s.run(ctx); err != nil {
		return nil, fmt.Errorf("%s: %w", field.Name, err)
	}

	f.parts[field][index] = part
	return part, nil
}

func (f *Finder) chunksOf(chunks *fieldio.Chunks, part int) []int {
	if f.options.Some == nil {
		return chunks.OfPart(part)
	}

	return f.options.Some(chunks.Field, chunks.OfPart(part))
}

// WithGoal returns a copy with another goal.
func (p *Part) WithGoal(goal bound.Goal) *Part {
	other := *p
	other.Goal, other.lost = goal, slices.Clone(p.lost)
	return &other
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
	return p.Goal.Lossy() && p.Goal.Facts.Searches() && p.Spread.Width() > 0
}

// searchesFloats is for the facts that packed integers do without, since those keep their order in any case.
func (p *Part) searchesFloats() bool { return p.searches() && !p.field.IsPackedInteger() }

func (p *Part) keepExact(fact string) {
	p.Facts, p.base, p.shared = archive.Facts{}, nil, nil
	p.Goal, p.ExactFor = bound.Goal{Fills: p.Goal.Fills}, fact
}
