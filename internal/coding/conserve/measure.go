package conserve

import (
	"math"
	"slices"

	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
	"meshz/internal/support/parallel"
)

// How the encoder measures its errors. Nothing in this file is part of the format.

// tally has weighted sums over the ordinary values of one layer. Zeros could only dilute the error.
type tally struct {
	weight  float64
	moving  float64 // the sum of the weights by which a shift counts
	largest float64 // magnitude
	// These change with the shift.
	error  float64
	broken bool // a value is beyond its bound
}

func (t *tally) add(other tally) {
	t.weight += other.weight
	t.moving += other.moving
	t.largest = max(t.largest, other.largest)
	t.error += other.error
	t.broken = t.broken || other.broken
}

// meter adds up the values of one piece.
type meter[T wire.Float] struct {
	*mover[T]
	ordinary *quantize.Fills[T]
	sum      uint64
	// These have one for each layer of the piece.
	amounts []T
	bounds  []float64
	tallies []tally
}

// run is the values of one point in some layers, which all have one weight.
type run[T wire.Float] struct {
	first            int // layer
	values, restored []T
	weight           float64
}

// survey returns each layer's tally with no shift, but for whether it is broken.
func (s *searcher[T]) survey() []tally {
	tallies, _ := s.measure((*meter[T]).survey)
	return tallies
}

// try brings tallies up to date with the shifts, and returns the wire.Sum of the shifted values.
func (s *searcher[T]) try(tallies []tally) uint64 {
	shifted, sum := s.measure((*meter[T]).try)
	for l, t := range shifted {
		tallies[l].error, tallies[l].broken = t.error, t.broken
	}
	return sum
}

func (s *searcher[T]) measure(add func(*meter[T], *run[T])) (tallies []tally, sum uint64) {
	f, all := s.field, pieces(s.field)
	mover := s.shifts.mover(f.Scales)
	meters := make([]*meter[T], len(all))
	parallel.Each(len(all), s.threads, func(i int) {
		meters[i] = s.newMeter(all[i], mover)
		s.addPiece(all[i], meters[i], add)
	})
	tallies = make([]tally, f.Layers())
	for i, m := range meters {
		for l, t := range m.tallies {
			tallies[all[i].outer*f.Inner+l].add(t)
		}
		sum += m.sum
	}
	return tallies, sum
}

func (s *searcher[T]) newMeter(p piece, mover *mover[T]) *meter[T] {
	first, layers := p.outer*s.field.Inner, s.field.Inner
	m := &meter[T]{mover: mover, ordinary: s.fills, amounts: mover.amounts[first:][:layers]}
	m.tallies = make([]tally, layers)
	for l := range layers {
		m.bounds = append(m.bounds, s.limits.BoundOf(first+l))
	}
	return m
}

func (s *searcher[T]) addPiece(p piece, m *meter[T], add func(*meter[T], *run[T])) {
	f, r := s.field, &run[T]{weight: 1}
	length, weighsValues := f.Inner, len(s.Weights) == len(f.Values)
	if weighsValues {
		length = 1
	}
	for point := p.from; point < p.to; point++ {
		for r.first = 0; r.first < f.Inner; r.first += length {
			at := (p.outer*f.Points+point)*f.Inner + r.first
			r.values, r.restored = f.Values[at:][:length], f.Restored[at:][:length]
			if weighsValues {
				r.weight = s.Weights[at]
			} else if s.Weights != nil {
				r.weight = s.Weights[point]
			}
			add(m, r)
		}
	}
}

func (m *meter[T]) survey(r *run[T]) {
	restored, tallies := r.restored[:len(r.values)], m.tallies[r.first:][:len(r.values)]
	ordinary, weight, pointwise := *m.ordinary, r.weight, m.pointwise
	for l, x := range r.values {
		if !ordinary.Ordinary(x) {
			continue
		}
		t, size := &tallies[l], math.Abs(float64(x))
		t.weight += weight
		t.error += float64(weight * (float64(restored[l]) - float64(x)))
		if size > t.largest {
			t.largest = size
		}
		if pointwise {
			t.moving += float64(weight * size)
		} else {
			t.moving += weight
		}
	}
}

func (m *meter[T]) try(r *run[T]) {
	isInside := func(fill T) bool { return fill > m.min && fill < m.max }
	mayBeUsual := !m.pointwise && !slices.ContainsFunc(m.fills, isInside)
	for i := 0; i < len(r.values); i++ {
		if mayBeUsual {
			i = m.tryUsual(r, i)
		}
		if i < len(r.values) {
			m.tryAny(r.first+i, r.values[i], r.restored[i], r.weight)
		}
	}
}

func (m *meter[T]) tryAny(layer int, x, restored T, weight float64) {
	moved := m.move(restored, m.amounts[layer])
	m.sum += wire.Summand(moved)
	if m.ordinary.Ordinary(x) {
		t := &m.tallies[layer]
		t.error += float64(weight * (float64(moved) - float64(x)))
		t.broken = t.broken || !quantize.Near(float64(x), float64(moved), m.bounds[layer], m.pointwise)
	}
}

// tryUsual does what tryAny does, with no call, from some place up to the first value that needs more care.
// It returns the place of that.
func (m *meter[T]) tryUsual(r *run[T], i int) int {
	values, n := r.values, len(r.values)
	restored, amounts := r.restored[:n], m.amounts[r.first:][:n]
	bounds, tallies := m.bounds[r.first:][:n], m.tallies[r.first:][:n]
	lo, hi, weight, sum := m.min, m.max, r.weight, m.sum
	for ; uint(i) < uint(n); i++ {
		moved := restored[i]
		if isInside := moved > lo && moved < hi && moved != 0; isInside {
			moved += amounts[i]
			miss := float64(moved) - float64(values[i])
			if isFree := moved > lo && moved < hi && moved != 0; !isFree || !(math.Abs(miss) < bounds[i]) {
				break
			}
			tallies[i].error += float64(weight * miss)
		} else if stays := moved >= quantize.Huge || moved <= -quantize.Huge || moved == 0; !stays {
			break
		}
		sum += wire.Summand(moved)
	}
	m.sum = sum
	return i
}
