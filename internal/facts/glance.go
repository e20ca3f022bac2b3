package facts

import (
	"context"
	"errors"
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/decide/bound"
	"meshz/internal/decide/survey"
	"meshz/internal/fieldio"
	"meshz/internal/file/tree"
)

// How much a glance takes.
const (
	sampleValues = 512
	samplePairs  = 64
	sampleLines  = 32
	longestLine  = 1024
)

// glance is a few values from all over a part. Those of chunks that were not read are NaN.
type glance struct {

	// pairs has, for some axes, values and those that follow them. lines has whole lines.
	pairs, lines map[int][][]float64
}

// probe is a place in a chunk, and where its value is wanted.
type probe struct {
	place int
	value *float64
}

// planner lists the probes of each chunk.
type planner struct {
	chunks *fieldio.Chunks
	box    tree.Box
	probes map[int][]probe
}

// lines asks for some runs of values along an axis, which start at scattered places.
func (p *planner) lines(count, axis, length int) [][]float64 {
	starts := slices.Clone(p.box.Count)
	starts[axis] -= int64(length - 1)
	places := int(tree.Product(starts))
	all := make([][]float64, min(count, places))
	values := slices.Repeat([]float64{math.NaN()}, len(all)*length)
	at := make([]int64, len(starts))
	for i := range all {
		rest := int64(quantize.Scattered(i, places))
		for a := len(at) - 1; a >= 0; a-- {
			at[a], rest = p.box.Start[a]+rest%starts[a], rest/starts[a]
		}

		all[i] = values[i*length:][:length]
		for k := range all[i] {
			chunk, place := p.chunks.Find(at)
			p.probes[chunk] = append(p.probes[chunk], probe{place, &all[i][k]})
			at[axis]++
		}
	}

	return all
}

// look makes the pass that every part needs, for its range, its markers and a glance.
func (s *search) look(ctx context.Context) error {
	plan := &planner{s.chunks, s.box(), map[int][]probe{}}
	single := plan.lines(sampleValues, 0, 1)
	s.glance = glance{pairs: map[int][][]float64{}, lines: map[int][][]float64{}}
	for _, axis := range s.stepAxes() {
		s.glance.pairs[axis] = plan.lines(samplePairs, axis, 2)
	}

	for _, axis := range s.levelAxes() {
		if length := int(s.field.Space.Dims[axis]); length <= longestLine {
			s.glance.lines[axis] = plan.lines(sampleLines, axis, length)
		}
	}

	if err := s.takeCensus(ctx, plan.probes); err != nil {
		return err
	}

	s.sample = slices.Concat(single...)
	s.Markers = survey.Markers(s.census)
	s.Missing = s.Missing.With(s.Markers...)
	s.Spread = bound.Spread{Extent: s.census.Extent(s.Markers), Unit: s.field.Unit()}
	isOrdinary := s.ordinary()
	s.isData = func(x float64) bool { return x == 0 || isOrdinary(x) }
	return nil
}

func (s *search) takeCensus(ctx context.Context, probes map[int][]probe) error {
	params, each := s.chunks.Params, make([]quantize.Census, len(s.list))
	err := s.window.Pass(ctx, s.list, func(i int, data []byte) error {
		each[i] = params.Census(data, s.Missing)
		for _, p := range probes[s.list[i]] {
			*p.value = params.At(data, p.place)
		}

		return nil
	})

	s.census = quantize.Census{}
	for _, census := range each {
		s.census.Add(census)
	}

	return err
}

// box returns the part's share of its dataset.
func (p *Part) box() tree.Box {
	box := tree.Whole(slices.Clone(p.field.Space.Dims))
	if axis := p.field.Axes.Part; axis >= 0 {
		box.Start[axis], box.Count[axis] = int64(p.index), 1
	}

	return box
}

func (p *Part) levelAxes() (axes []int) {
	for axis, length := range p.field.Space.Dims {
		if length > 1 && p.field.IsLevel(axis) {
			axes = append(axes, axis)
		}
	}

	return axes
}

// ordinary returns the test for the values that are neither zero nor missing.
func (p *Part) ordinary() func(float64) bool {
	if p.field.IsPackedInteger() {
		return p.Missing.Test(8)
	}

	return p.Missing.Test(p.field.Type.Size)
}

// typical returns the ordinary values of the sample.
func (p *Part) typical() []float64 {
	isOrdinary := p.ordinary()
	return slices.DeleteFunc(slices.Clone(p.sample), func(x float64) bool { return !isOrdinary(x) })
}

// errRefuted ends a pass at the first value that a fact is not true of.
var errRefuted = errors.New("refuted")

// confirmed turns the outcome of a pass into whether it found the fact true.
func confirmed(err error) (bool, error) {
	if errors.Is(err, errRefuted) {
		return false, nil
	}

	return err == nil, err
}
