// Package quantize maps stored values to positions on a scale and back, and is the one place
// that decides whether a restored value is acceptable. Predictors only ever propose values.
package quantize

import (
	"math"
	"slices"

	"meshz/internal/coding/wire"
)

// Huge is the magnitude from which a value is taken for a fill, declared or not.
const Huge = 1e30

// Missing says which values of a field stand for no data, beside those that always do.
type Missing struct {
	Values []float64
	// Valid, if not nil, makes everything outside it missing.
	Valid *Extent
}

// With returns the same with more values.
func (m Missing) With(values ...float64) Missing {
	m.Values = slices.Concat(values, m.Values)
	return m
}

// Beyond returns the same with all values outside an extent.
func (m Missing) Beyond(valid Extent) Missing {
	if m.Valid != nil {
		valid = Extent{max(valid.Min, m.Valid.Min), min(valid.Max, m.Valid.Max)}
	}

	m.Valid = &valid
	return m
}

// Test returns the test for ordinary values of some size, once they have been widened.
func (m Missing) Test(size int) func(float64) bool {
	if size == 8 {
		return NewFills[float64](m).Ordinary
	}
	narrow := NewFills[float32](m)
	return func(x float64) bool { return narrow.Ordinary(float32(x)) }
}

// Fills is Missing for one type.
type Fills[T wire.Float] struct {
	values       []T
	above, below T // what an ordinary value must be
}

// NewFills rounds to the stored type, and drops the values that are special anyway.
func NewFills[T wire.Float](missing Missing) *Fills[T] {
	fills := &Fills[T]{above: -Huge, below: Huge}
	if valid := missing.Valid; valid != nil {
		fills.above = max(fills.above, -pastLimit[T](-valid.Min))
		fills.below = min(fills.below, pastLimit[T](valid.Max))
	}
	for _, value := range missing.Values {
		if math.Abs(value) < Huge && fills.Ordinary(T(value)) {
			fills.values = append(fills.values, T(value))
		}
	}
	return fills
}

// pastLimit returns the least value above a limit.
func pastLimit[T wire.Float](limit float64) T {
	rounded := T(min(max(limit, -Huge), Huge))
	switch {
	case float64(rounded) > limit:
		return rounded
	case wire.Size[T]() == 4:
		return T(math.Nextafter32(float32(rounded), math.MaxFloat32))
	}
	return T(math.Nextafter(float64(rounded), math.MaxFloat64))
}

// Ordinary reports whether a value may be approximated: it is not zero, NaN, infinite, huge, invalid or a fill.
func (f *Fills[T]) Ordinary(x T) bool {
	inRange := x < f.below && x > f.above
	if !inRange || x == 0 {
		return false
	}
	for _, fill := range f.values {
		if x == fill {
			return false
		}
	}
	return true
}

// Extent is the range of some ordinary values. With no values, Min is above Max.
type Extent struct{ Min, Max float64 }

// Nothing is the extent of no values.
func Nothing() Extent { return Extent{math.Inf(1), math.Inf(-1)} }

// With covers one more value.
func (e Extent) With(x float64) Extent { return Extent{min(e.Min, x), max(e.Max, x)} }

// Union covers both extents.
func (e Extent) Union(other Extent) Extent {
	return Extent{min(e.Min, other.Min), max(e.Max, other.Max)}
}

// Width returns Max - Min, or zero.
func (e Extent) Width() float64 { return max(e.Max-e.Min, 0) }

// Largest returns the greatest magnitude, or zero.
func (e Extent) Largest() float64 { return max(-e.Min, e.Max, 0) }

// Extent returns the range of the ordinary values.
func (f *Fills[T]) Extent(values []T) Extent {
	l := f.skipping(Nothing())
	for len(values) > 0 {
		values = values[inside(&l, values):]
		n := min(len(values), 32)
		for _, x := range values[:n] {
			if wide := float64(x); (wide < l.min || wide > l.max) && f.Ordinary(x) {
				l.min, l.max = min(l.min, wide), max(l.max, wide)
			}
		}
		values = values[n:]
	}
	return Extent{l.min, l.max}
}

// Near reports whether a restored value is within a bound, which may be a fraction of the original.
func Near(x, restored, bound float64, pointwise bool) bool {
	if pointwise {
		bound = float64(bound*math.Abs(x)) * (1 - 0x1p-50)
		if bound < 0x1p-1000 {
			bound = 0 // too small to have been rounded faithfully
		}
	}
	return Within(x, restored, bound)
}

// Within reports whether a and b are at most bound apart in exact arithmetic.
func Within(a, b, bound float64) bool {
	d := a - b
	if math.Abs(d) != bound {
		return math.Abs(d) < bound
	}
	// The difference was rounded, so at the edge the side of its rounding error decides.
	back := d - a
	lost := (a - (d - back)) - (b + back)
	return lost == 0 || (lost < 0) != (d < 0)
}

// Scattered returns the i-th of a sequence of places that spreads over n, whatever the shape of the array.
func Scattered(i, n int) int {
	const goldenPrime = 2654435761
	return int(uint64(i) * goldenPrime % uint64(n))
}
