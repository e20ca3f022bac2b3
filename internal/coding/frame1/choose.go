package frame1

import (
	"math"
	"slices"

	"meshz/internal/coding/ieee"
	"meshz/internal/coding/quantize"
	"meshz/internal/coding/wire"
)

// The encoder's choice of frame. Nothing in this file is part of the format.

// Choose chooses the frame for values with the given extent. A pointwise bound is a fraction of each value.
// It returns nil where the bound is too fine to be of use.
func Choose[T wire.Float](
	values []T, fills *quantize.Fills[T], extent quantize.Extent, bound float64, pointwise bool,
) *Frame[T] {
	f := &Frame[T]{
		min:         extent.Min,
		max:         extent.Max,
		origin:      extent.Min,
		logarithmic: pointwise,
		fills:       *fills,
		bound:       bound,
	}
	if extent.Min > extent.Max {
		f.min = 1
		f.max = 1
		f.origin = 1
		f.pitch = 1
		f.logarithmic = false
		return f
	}
	epsilon := 0x1p-24
	if wire.Size[T]() == 8 {
		epsilon = 0x1p-51 // leaves room for the rounding in Value too
	}
	sorted := f.typicalValues(values)
	median := sorted[len(sorted)/2]
	if pointwise {
		f.pitch = 2 * ieee.Log2(1+max(min(bound, 1)-float64(2*epsilon)-0x1p-42, bound/2))
		f.origin = ieee.Log2(math.Abs(median))
	} else {
		// Rounding to the stored type adds error. Half the bound is safe at any magnitude.
		typical := max(-sorted[len(sorted)/64], sorted[len(sorted)-1-len(sorted)/64])
		f.pitch = 2 * min(max(bound-float64(typical*epsilon), bound/2), 2*quantize.Huge)
		if median-f.min > f.pitch*0x1p16 {
			f.origin = median // predictions are float32, so keep most values near the origin
		}
	}
	f.pitch = math.Float64frombits(math.Float64bits(f.pitch) >> 32 << 32)
	if f.pitch < 0x1p-1000 {
		return nil
	}
	return f
}

// Fix has the frame accept nothing but themselves for some values.
func (f *Frame[T]) Fix(values []float64) { f.fixed = values }

// typicalValues returns up to a few hundred of the ordinary values, sorted.
func (f *Frame[T]) typicalValues(values []T) []float64 {
	var sorted []float64
	for i := range min(len(values), 512) {
		if x := values[quantize.Scattered(i, len(values))]; f.fills.Ordinary(x) {
			sorted = append(sorted, float64(x))
		}
	}
	if len(sorted) == 0 {
		return []float64{f.min}
	}
	slices.Sort(sorted)
	return sorted
}
