package conserve

import (
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/memory"
	"meshz/internal/support/parallel"
)

// The encoder's search. Nothing in this file is part of the format.

// Goal is how well to keep the means.
type Goal struct {
	// Weights has one for each point, or one for each value, or is nil for equal ones. None is negative or infinite.
	Weights []float64
	// Tolerances has the most by which each layer's mean may move.
	Tolerances []float64
}

// Tolerance is the share of its bound by which a layer's mean may move.
const Tolerance = 1e-3

// Rounding returns by how much a mean may move in any case, for values of some size in bytes and magnitude.
func Rounding(size int, largest float64) float64 {
	if size == 4 {
		return largest * 0x1p-23
	}
	return largest * 0x1p-52
}

// tally is what a trial shift does to one layer.
type tally struct {
	weight, error float64 // weighted sums over its ordinary values. Zeros could only dilute the error.
	moving        float64 // the sum of the weights by which the shift counts
	largest       float64 // magnitude
	broken        bool    // a value is beyond its bound
}

func (t *tally) add(other tally) {
	t.weight += other.weight
	t.error += other.error
	t.moving += other.moving
	t.largest = max(t.largest, other.largest)
	t.broken = t.broken || other.broken
}

type searcher[T wire.Float] struct {
	*Goal
	field   *quantize.Field[T]
	limits  quantize.Limits
	fills   *quantize.Fills[T]
	threads int
	shifts  Shifts[T]
	shrinks []uint8
}

// Search has a field coded with smaller and smaller bounds, until each layer has room for its shift.
// It returns the shifts for the last of those, and the wire.Sum of the values that they give.
func Search[T wire.Float](
	field *quantize.Field[T], limits quantize.Limits, missing quantize.Missing, goal *Goal, threads int,
	code func(shrinks []uint8),
) (*Shifts[T], uint64) {
	const firstShrink = 2
	s := &searcher[T]{Goal: goal, field: field, limits: limits, fills: quantize.NewFills[T](missing), threads: threads}
	s.shifts = Shifts[T]{steps: make([]int, field.Layers()), fills: field.Scales.FillsWithin()}
	s.shrinks = slices.Repeat([]uint8{firstShrink}, field.Layers())
	field.Restored = memory.Make[T](len(field.Values))
	for attempt := 0; ; attempt++ {
		code(s.shrinks)
		if sum, ok := s.solve(attempt); ok {
			return &s.shifts, sum
		}
	}
}

// solve looks for the shifts. Where it finds none for a layer, it makes that layer's bound smaller.
// Values that are held at an end of the range do not move, so it may take a few tries.
func (s *searcher[T]) solve(attempt int) (sum uint64, ok bool) {
	const mostTries = 6
	clear(s.shifts.steps)
	for try := 1; ; try++ {
		var tallies []tally
		tallies, sum = s.measure()
		settled, hopeless := true, false
		for l, t := range tallies {
			if s.isKept(l, t) {
				continue
			}
			settled = false
			steps := s.nextSteps(l, t)
			room := int(s.shrinks[l]) * stepsInPitch / 2 / quantize.Shrinks
			if t.broken || try == mostTries || max(steps, -steps) > room {
				hopeless = true
				s.shrink(l, steps, attempt)
			}
			s.shifts.steps[l] = steps
		}
		if settled || hopeless {
			return sum, settled
		}
	}
}

func (s *searcher[T]) isKept(layer int, t tally) bool {
	const margin = 0.99 // for a check that adds up in another order
	tolerance := max(s.Tolerances[layer], Rounding(wire.Size[T](), t.largest)/2)
	return !t.broken && !(math.Abs(t.error) > margin*tolerance*t.weight)
}

func (s *searcher[T]) nextSteps(layer int, t tally) int {
	steps := math.Round(-t.error / t.moving / unit(s.field.Scales, layer))
	if !(math.Abs(steps) < stepsInPitch) {
		return stepsInPitch
	}
	if steps == 0 {
		steps = math.Copysign(1, -t.error)
	}
	return s.shifts.steps[layer] + int(steps)
}

// shrink makes room for a shift, and more each time, since the errors change with the bound.
// With no bound left a layer is exact, so the search ends.
func (s *searcher[T]) shrink(layer, steps, attempt int) {
	const half = quantize.Shrinks / 2
	now := int(s.shrinks[layer])
	// Errors shrink with the bound, so the shift that is needed does too.
	needed := float64(max(steps, -steps)) / (stepsInPitch / 2) * quantize.Shrinks / float64(quantize.Shrinks-now+1)
	wanted := int(quantize.Shrinks*needed/(1+needed)) + 1 + attempt*attempt/4
	s.shrinks[layer] = uint8(min(max(min(wanted, half), now+1+now/half*attempt), quantize.Shrinks))
}

// measure returns each layer's tally with the shifts as they are, and the wire.Sum of the values.
func (s *searcher[T]) measure() (tallies []tally, sum uint64) {
	f, all := s.field, pieces(s.field)
	m := s.shifts.mover(f.Scales)
	parts, sums := make([][]tally, len(all)), make([]uint64, len(all))
	parallel.Each(len(all), s.threads, func(i int) { parts[i], sums[i] = s.measurePiece(all[i], m) })
	tallies = make([]tally, f.Layers())
	for i, part := range parts {
		for l, t := range part {
			tallies[all[i].outer*f.Inner+l].add(t)
		}
		sum += sums[i]
	}
	return tallies, sum
}

func (s *searcher[T]) measurePiece(p piece, m *mover[T]) (tallies []tally, sum uint64) {
	f := s.field
	tallies = make([]tally, f.Inner)
	amounts, bounds := m.amounts[p.outer*f.Inner:][:f.Inner], make([]float64, f.Inner)
	for l := range bounds {
		bounds[l] = s.limits.BoundOf(p.outer*f.Inner + l)
	}
	isEach := len(s.Weights) == len(f.Values)
	for point := p.from; point < p.to; point++ {
		at := (p.outer*f.Points + point) * f.Inner
		weight := 1.0
		if s.Weights != nil && !isEach {
			weight = s.Weights[point]
		}
		restored := f.Restored[at:][:f.Inner]
		for l, x := range f.Values[at:][:f.Inner] {
			if isEach {
				weight = s.Weights[at+l]
			}
			r := m.move(restored[l], amounts[l])
			bits := wire.Bits(r)
			sum += bits>>32 + bits&math.MaxUint32
			if s.fills.Ordinary(x) {
				tallies[l].count(float64(x), float64(r), weight, bounds[l], m.pointwise)
			}
		}
	}
	return tallies, sum
}

func (t *tally) count(x, restored, weight, bound float64, pointwise bool) {
	size := math.Abs(x)
	t.weight += weight
	t.error += float64(weight * (restored - x))
	if size > t.largest {
		t.largest = size
	}
	if pointwise {
		t.moving += float64(weight * size)
	} else {
		t.moving += weight
	}
	if (pointwise || !(math.Abs(restored-x) < bound)) && !quantize.Near(x, restored, bound, pointwise) {
		t.broken = true
	}
}
