package quantize

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/wire"
)

// The encoder's choice of scale. Nothing in this file is part of the format.

// NewScale chooses the scale for values with the given extent. A pointwise bound is a fraction of each value.
// It returns nil where the bound is too fine to be of use.
func NewScale[T wire.Float](values []T, fills *Fills[T], extent Extent, bound float64, pointwise bool) *Scale[T] {
	s := &Scale[T]{
		min:         extent.Min,
		max:         extent.Max,
		origin:      extent.Min,
		logarithmic: pointwise,
		fills:       *fills,
		bound:       bound,
	}
	if extent.Min > extent.Max {
		s.min = 1
		s.max = 1
		s.origin = 1
		s.pitch = 1
		s.logarithmic = false
		return s
	}
	epsilon := 0x1p-24
	if wire.Size[T]() == 8 {
		epsilon = 0x1p-51 // leaves room for the rounding in Value too
	}
	sorted := s.typicalValues(values)
	median := sorted[len(sorted)/2]
	if pointwise {
		s.pitch = 2 * ieee.Log2(1+max(min(bound, 1)-float64(2*epsilon)-0x1p-42, bound/2))
		s.origin = ieee.Log2(math.Abs(median))
	} else {
		// Rounding to the stored type adds error. Half the bound is safe at any magnitude.
		typical := max(-sorted[len(sorted)/64], sorted[len(sorted)-1-len(sorted)/64])
		s.pitch = 2 * min(max(bound-float64(typical*epsilon), bound/2), 2*Huge)
		if median-s.min > s.pitch*0x1p16 {
			s.origin = median // predictions are float32, so keep most values near the origin
		}
	}
	s.pitch = math.Float64frombits(math.Float64bits(s.pitch) >> 32 << 32)
	if s.pitch < 0x1p-1000 {
		return nil
	}
	return s
}

// typicalValues returns up to a few hundred of the ordinary values, sorted.
func (s *Scale[T]) typicalValues(values []T) []float64 {
	var sorted []float64
	for i := range min(len(values), 512) {
		if x := values[Scattered(i, len(values))]; s.fills.Ordinary(x) {
			sorted = append(sorted, float64(x))
		}
	}
	if len(sorted) == 0 {
		return []float64{s.min}
	}
	slices.Sort(sorted)
	return sorted
}
